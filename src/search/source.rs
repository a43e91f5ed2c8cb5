//! Cutting an input into chunks of whole lines.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use super::ordered::Drain;
use crate::nfa::Framing;

/// The first chunk is this small, so that the first match comes out at once.
pub(super) const FIRST_CHUNK: usize = 32 << 10;
/// A read of this size stays in the cache until it has been searched.
pub(super) const READ_SIZE: usize = 256 << 10;

/// Whole lines, within a text that assertions may look at.
#[derive(Clone, Debug)]
pub(super) struct Chunk<'a> {
    pub text: &'a [u8],
    pub range: Range<usize>,
    /// The offset of `text` in the input.
    pub origin: u64,
}

impl Chunk<'_> {
    /// The offset in the input of `text[at]`.
    pub fn offset(&self, at: usize) -> u64 {
        self.origin + at as u64
    }
}

/// Cuts a text that is all in memory.
pub(super) struct SliceCutter<'a> {
    pub text: &'a [u8],
    /// Where the next chunk starts.
    pub at: usize,
    pub chunk_size: usize,
    pub framing: Framing,
    /// Stop before a line that is too long for one worker.
    pub stop_at_long_lines: bool,
}

impl SliceCutter<'_> {
    /// The next chunk, or `None` at the end of the text or before a long line.
    pub fn next(&mut self) -> Option<Range<usize>> {
        let (text, start) = (self.text, self.at);
        let size = if start == 0 { self.chunk_size.min(FIRST_CHUNK) } else { self.chunk_size };
        // Even multiples keep workers out of each other's page tables.
        let wanted = (start - start % size).saturating_add(size).min(text.len());
        let longest = if self.stop_at_long_lines {
            self.chunk_size.max(64).saturating_mul(2)
        } else {
            usize::MAX
        };
        let limit = wanted.saturating_add(longest).min(text.len());
        self.at = match self.framing.line_end(text, wanted.checked_sub(1)?..limit) {
            end if end < limit => end + 1,
            _ if limit == text.len() => limit,
            _ => self.framing.line_start(text, start..wanted),
        };
        (self.at > start).then_some(start..self.at)
    }
}

/// A reader that can tell when a read would have to wait.
pub trait Feed: Read + Send {
    /// Whether the next read may wait for a writer. All results so far are delivered before it.
    fn may_block(&self) -> bool;
}

impl Feed for &File {
    #[cfg(unix)]
    fn may_block(&self) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let at_once = Timespec { tv_sec: 0, tv_nsec: 0 };
        poll(&mut [PollFd::new(self, PollFlags::IN)], Some(&at_once)) != Ok(1)
    }

    #[cfg(not(unix))]
    fn may_block(&self) -> bool {
        !self.metadata().is_ok_and(|metadata| metadata.is_file())
    }
}

impl Feed for &[u8] {
    fn may_block(&self) -> bool {
        false
    }
}

impl Feed for io::Chain<&[u8], &mut (dyn Feed + '_)> {
    fn may_block(&self) -> bool {
        let (head, rest) = self.get_ref();
        head.is_empty() && rest.may_block()
    }
}

/// Reads into `buffer[at..at + size]`, growing it if need be, and returns the count.
pub(super) fn read_at(
    feed: &mut dyn Read,
    buffer: &mut Vec<u8>,
    at: usize,
    size: usize,
) -> io::Result<usize> {
    if buffer.is_empty() {
        // Fresh zeroed pages cost nothing until they are used.
        *buffer = vec![0; 2 * READ_SIZE];
    }
    if let Some(missing) = (at + size).checked_sub(buffer.len()) {
        let too_long =
            |_| io::Error::new(io::ErrorKind::OutOfMemory, "a line is too long to fit in memory");
        buffer.try_reserve(missing).map_err(too_long)?;
        buffer.resize(at + size, 0);
    }
    loop {
        match feed.read(&mut buffer[at..at + size]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Cuts what a reader gives, as it arrives.
pub(super) struct FeedCutter<'a> {
    feed: &'a mut dyn Feed,
    read_size: usize,
    framing: Framing,
    /// The start of a line that the last chunk could not take.
    rest: Vec<u8>,
    /// The offset of `rest` in the input.
    pub offset: u64,
    pub ended: bool,
    pub error: Option<io::Error>,
}

impl<'a> FeedCutter<'a> {
    pub fn new(feed: &'a mut dyn Feed, offset: u64, chunk_size: usize, framing: Framing) -> Self {
        let read_size = chunk_size.min(READ_SIZE);
        Self { feed, read_size, framing, rest: Vec::new(), offset, ended: false, error: None }
    }

    /// Fills the front of `buffer` with the next chunk. Returns its offset and length.
    pub fn next(&mut self, buffer: &mut Vec<u8>, drain: Drain<'_>) -> Option<(u64, usize)> {
        let mut filled = self.rest.len();
        if buffer.len() < filled {
            buffer.resize(filled, 0);
        }
        buffer[..filled].copy_from_slice(&self.rest);
        let end = loop {
            if self.ended {
                break filled;
            }
            if self.feed.may_block() && !drain() {
                return None;
            }
            let count =
                read_at(self.feed, buffer, filled, self.read_size).unwrap_or_else(|error| {
                    // A line that did not fit is not all there, and no shorter line may stand for it.
                    filled = if error.kind() == io::ErrorKind::OutOfMemory { 0 } else { filled };
                    self.error = Some(error);
                    0
                });
            self.ended = count == 0;
            filled += count;
            match self.framing.line_start(buffer, filled - count..filled) {
                end if end > filled - count => break end,
                _ => {}
            }
        };
        self.rest.clear();
        self.rest.extend_from_slice(&buffer[end..filled]);
        self.offset += end as u64;
        (end > 0).then_some((self.offset - end as u64, end))
    }
}

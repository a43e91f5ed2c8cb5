//! Cutting an input into chunks of whole lines, or of whole records.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::units::Starts;
use crate::input::{Feed, READ_SIZE, ReadBuffer, read_at};
use crate::nfa::Framing;
use crate::parallel::Drain;

/// The first chunk of a long text is this small, so that the first match comes out at once.
pub(super) const FIRST_CHUNK: usize = 32 << 10;

/// A followed record counts as whole once its writer has added nothing for this long.
pub const QUIET: Duration = Duration::from_millis(1500);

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
    /// The size of the largest chunks.
    pub chunk_size: usize,
    pub framing: Framing,
    /// Stop before a line that is too long for one worker.
    pub stop_at_long_lines: bool,
}

impl SliceCutter<'_> {
    /// The next chunk of about `size` bytes, or `None` at the end of the text or before a long line.
    pub fn next(&mut self, size: usize, records: Option<Starts<'_>>) -> Option<Range<usize>> {
        let (text, start) = (self.text, self.at);
        let size = if start == 0 && text.len() > READ_SIZE { size.min(FIRST_CHUNK) } else { size };
        // Chunks end at multiples of the chunk size, so that two workers seldom fault in the same
        // page table.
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
        if let Some(mut records) = records {
            self.at = records.first(text, self.at..text.len()).unwrap_or(text.len());
        }
        (self.at > start).then_some(start..self.at)
    }
}

/// What has been read, and is in no chunk yet.
#[derive(Debug, Default)]
pub(super) struct Uncut {
    /// The start of a line or record.
    bytes: Vec<u8>,
    /// Their offset in the input.
    pub offset: u64,
    /// How many of the bytes are whole lines, and how many of those have been searched to fill
    /// `seen`.
    whole: usize,
    judged: usize,
    /// How many of the bytes were whole lines when the writer last went quiet.
    rested: usize,
    /// Which of the query's terms have matched in the record.
    seen: Vec<bool>,
    /// The record's first lines have been selected in an earlier chunk.
    continues: bool,
    /// What takes the place of all but `offset`, if matches may cross lines.
    pub held: Held,
}

/// What has been read, and has not been reported, if matches may cross lines.
#[derive(Debug, Default)]
pub(super) struct Held {
    /// The bytes, after those that the patterns may look back on.
    pub buffer: ReadBuffer,
    pub len: usize,
    /// How many of the bytes are whole lines, and how many of those a round has seen.
    pub whole: usize,
    pub seen: usize,
    /// How many bytes of the input have been dropped.
    pub dropped: u64,
}

impl Uncut {
    pub fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty() && self.held.len == self.held.whole
    }

    /// Whether a record is held that has not been judged as it now stands.
    pub fn awaits_quiet(&self) -> bool {
        self.whole > self.rested
    }
}

/// A chunk at the front of a buffer.
pub(super) struct Cut {
    pub origin: u64,
    pub len: usize,
    /// Any lines before its first record belong to one that is already selected.
    pub continues: bool,
}

/// Cuts what a reader gives, as it arrives.
pub(super) struct FeedCutter<'a> {
    pub feed: &'a mut dyn Feed,
    pub read_size: usize,
    pub longest_line: usize,
    pub framing: Framing,
    /// Hand on part of a record rather than wait, once it is sure to be selected.
    pub is_eager: bool,
    /// Hand on a record once the writer is quiet, if it is selected as it stands.
    pub releases_when_quiet: bool,
    pub invert: bool,
    pub uncut: &'a mut Uncut,
    /// The input has ended or paused.
    pub ended: bool,
    pub error: Option<io::Error>,
}

impl FeedCutter<'_> {
    /// Fills the front of `buffer` with the next chunk.
    pub fn next(
        &mut self,
        buffer: &mut ReadBuffer,
        mut records: Option<Starts<'_>>,
        drain: Drain<'_>,
    ) -> Option<Cut> {
        let uncut = &mut *self.uncut;
        let mut filled = uncut.bytes.len();
        if buffer.grow_to(filled).is_err() {
            (self.error, self.ended) = (Some(io::ErrorKind::OutOfMemory.into()), true);
            return None;
        }
        buffer[..filled].copy_from_slice(&uncut.bytes);
        let mut is_open = false;
        let end = loop {
            if self.ended {
                return None;
            }
            if filled > self.longest_line {
                let (unit, most) =
                    (if records.is_some() { "record" } else { "line" }, self.longest_line);
                let message =
                    format!("a {unit} is longer than {most} bytes, which is half of --memory");
                (self.error, self.ended) = (Some(io::Error::other(message)), true);
                return None;
            }
            if self.feed.may_block() {
                let fresh = std::mem::replace(&mut uncut.judged, uncut.whole)..uncut.whole;
                if let Some(Starts { query, cache }) = records.as_mut()
                    && !fresh.is_empty()
                    && (uncut.continues
                        || (self.is_eager
                            && query.is_surely_selected(cache, buffer, fresh, &mut uncut.seen)))
                {
                    is_open = true;
                    break uncut.whole;
                }
                let pauses = self.feed.pauses();
                if !pauses && !drain() {
                    return None;
                }
                if let Some(records) = records.as_mut().filter(|_| self.releases_when_quiet)
                    && uncut.awaits_quiet()
                    && self.feed.stays_quiet(QUIET)
                {
                    uncut.rested = uncut.whole;
                    if records.selects(&buffer[..uncut.whole]) == Some(!self.invert) {
                        is_open = true;
                        break uncut.whole;
                    }
                }
                if pauses {
                    self.ended = true;
                    break 0;
                }
            }
            let count =
                read_at(self.feed, buffer, filled, self.read_size).unwrap_or_else(|error| {
                    // If the line has not been read to its end, its first part must not be searched
                    // as though it were a whole line.
                    filled = if error.kind() == io::ErrorKind::OutOfMemory { 0 } else { filled };
                    self.error = Some(error);
                    0
                });
            if count == 0 && (self.error.is_some() || !self.feed.pauses()) {
                self.ended = true;
                break filled;
            }
            filled += count;
            let whole = self.framing.line_start(buffer, filled - count..filled);
            if whole == filled - count {
                continue;
            }
            let fresh = std::mem::replace(&mut uncut.whole, whole)..whole;
            match records.as_mut().map_or(Some(whole), |records| records.last(buffer, fresh)) {
                Some(0) => uncut.continues = false,
                Some(end) => break end,
                None => {}
            }
        };
        uncut.bytes.clear();
        uncut.bytes.extend_from_slice(&buffer[end..filled]);
        (end > 0).then(|| {
            let cut = Cut { origin: uncut.offset, len: end, continues: uncut.continues };
            (uncut.offset, uncut.whole) =
                (cut.origin + end as u64, uncut.whole.saturating_sub(end));
            (uncut.judged, uncut.rested, uncut.continues) = (0, 0, is_open);
            uncut.seen.clear();
            cut
        })
    }
}

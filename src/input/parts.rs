//! A regular file that is not mapped, in parts that each worker reads for itself.
//!
//! Copying out of the page cache takes longer than most searches, so one reader would hold up the
//! others. Only the few bytes around a cut are read in turn.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use super::buffer::ReadBuffer;
use super::feed::read_at;
use crate::nfa::Framing;

/// Whether threads can read one file at their own offsets.
pub const CAN_READ_AT_OFFSET: bool = cfg!(unix);

/// Reads a file from an offset on, and leaves its cursor alone.
struct At<'a>(&'a File, u64);

impl Read for At<'_> {
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(self.0, buffer, self.1)
    }

    #[cfg(not(unix))]
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let _ = (self.0, self.1);
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Fills the front of `buffer` with `part` of `file`, and returns its length.
pub fn read_exactly(file: &File, part: Range<u64>, buffer: &mut ReadBuffer) -> io::Result<usize> {
    let len = usize::try_from(part.end - part.start).map_err(|_| io::ErrorKind::OutOfMemory)?;
    let mut filled = 0;
    while filled < len {
        match read_at(&mut At(file, part.start + filled as u64), buffer, filled, len - filled)? {
            0 => return Err(truncation()),
            count => filled += count,
        }
    }
    Ok(len)
}

/// Cuts a range of a file after line ends.
pub struct PartCutter<'a> {
    pub file: &'a File,
    pub rest: Range<u64>,
    pub part_size: usize,
    pub framing: Framing,
}

impl PartCutter<'_> {
    /// The next part, or `None` near the end of the file or after an error. The caller reads the
    /// rest in the ordinary way.
    pub fn next(&mut self, buffer: &mut ReadBuffer) -> Option<Range<u64>> {
        const FIRST_LOOK: u64 = 512;
        const WIDEST_LOOK: u64 = 64 << 10;
        let (mut at, mut look) = (self.rest.start + self.part_size as u64 - 1, FIRST_LOOK);
        while at < self.rest.end {
            let len = read_exactly(self.file, at..self.rest.end.min(at + look), buffer).ok()?;
            let end = self.framing.line_end(buffer, 0..len);
            if end < len {
                let cut = at + end as u64 + 1;
                return Some(std::mem::replace(&mut self.rest.start, cut)..cut);
            }
            (at, look) = (at + len as u64, WIDEST_LOOK.min(8 * look));
        }
        None
    }
}

pub fn truncation() -> io::Error {
    io::Error::other("file was truncated during the search")
}

/// Fails if `file` has become shorter than `len`.
pub fn check_not_truncated(file: &File, len: u64) -> io::Result<()> {
    match file.metadata()?.len() < len {
        true => Err(truncation()),
        false => Ok(()),
    }
}

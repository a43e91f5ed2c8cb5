//! Reading enough of an input to tell what it is.

use std::io::{self, Read};

use super::buffer::ReadBuffer;
use super::decode::{Archive, Layer};
use super::feed::{READ_SIZE, read_at};
use super::sniff::UTF8_MARK;

/// A NUL this early makes the whole input binary.
pub const BINARY_HEAD: usize = 32 << 10;
/// Smaller files are read sooner than they are mapped.
pub const MAP_FROM: usize = 1 << 20;

/// The most layers that are decoded. This allows UTF-16 in a doubly compressed file, and stops a
/// file that decompresses to itself.
pub const MOST_LAYERS: u32 = 3;
/// The most archives within one another.
pub const MOST_NESTING: u32 = 8;

/// What is known of an input before it is read.
#[derive(Clone, Copy)]
pub struct Nature {
    /// A read may wait for a writer.
    pub may_block: bool,
    /// The size that the file system reports, which may be wrong.
    pub len: Option<u64>,
    /// How many more layers may be taken off it.
    pub layers: u32,
    /// How many archives it lies in. `None` if it is not to be opened, should it be one itself.
    pub nesting: Option<u32>,
    /// A longer line is an error. A small archive can hold one of any length.
    pub longest_line: usize,
}

/// Reads the start of an input. Returns the count, and how the input ended if it did.
pub fn read_head(
    feed: &mut dyn Read,
    buffer: &mut ReadBuffer,
    nature: Nature,
) -> (usize, Option<io::Result<()>>) {
    let small_len = nature.len.filter(|&len| len < MAP_FROM as u64);
    let size = small_len.map_or(READ_SIZE, |len| READ_SIZE.max(len as usize + 1));
    let mut filled = 0;
    loop {
        match read_at(feed, buffer, filled, size - filled) {
            Ok(count @ 1..) => filled += count,
            ending => return (filled, Some(ending.map(drop))),
        }
        // If one read returns the whole size of the file, a second read to see the end is not
        // needed.
        if small_len == Some(filled as u64) {
            return (filled, Some(Ok(())));
        }
        let head = &buffer[..filled];
        let is_unclear = nature.layers > 0
            && (Layer::may_follow(head) || (UTF8_MARK.starts_with(head) && head != UTF8_MARK))
            || nature.nesting.is_some() && Archive::may_follow(head);
        if if nature.may_block { !is_unclear } else { filled >= BINARY_HEAD } {
            return (filled, None);
        }
    }
}

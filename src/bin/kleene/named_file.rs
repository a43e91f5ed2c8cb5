//! Reading the whole of a file that an option names. It may be a device that never ends.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};

/// The most bytes in a file of patterns, rules, definitions, globs or flags.
pub const LIST_LIMIT: usize = 128 << 20;

/// The bytes of a file, or of standard input for `-`.
pub fn read(path: &OsStr, limit: usize) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    within(limit, bytes)
}

pub fn within(limit: usize, bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    match bytes.len() <= limit {
        true => Ok(bytes),
        false => Err(io::Error::other(format!("larger than the limit of {limit} bytes"))),
    }
}

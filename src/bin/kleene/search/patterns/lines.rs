//! Reading the files that options name: patterns, rules, definitions and globs.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};

use kleene::internal::decode_lines;

use crate::diagnostic;
use crate::search::failure::Failure;
use crate::search::settings::Settings;

/// The most bytes in such a file.
const FILE_LIMIT: usize = 128 << 20;

/// The lines of a file, or of standard input for `-`, with a newline between them. `None` if there
/// are none. The file gets the same care as one that is searched.
pub fn read_lines(path: &OsStr, settings: &Settings) -> Result<Option<Vec<u8>>, Failure> {
    let read = || {
        let (mut text, most) = (Vec::new(), FILE_LIMIT as u64 + 1);
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        source.take(most).read_to_end(&mut text)?;
        if settings.config.decode && text.len() <= FILE_LIMIT {
            text = decode_lines(text, settings.config.encoding, FILE_LIMIT as u64)?;
        }
        match text.len() {
            ..=FILE_LIMIT => Ok(text),
            _ => Err(io::Error::other(format!("larger than the limit of {FILE_LIMIT} bytes"))),
        }
    };
    let mut text = read().map_err(|error| {
        Failure::new(format!("{}: {}", path.display(), diagnostic::reason(&error)))
    })?;
    let is_empty = text.is_empty();
    text.pop_if(|last| *last == b'\n');
    Ok((!is_empty).then_some(text))
}

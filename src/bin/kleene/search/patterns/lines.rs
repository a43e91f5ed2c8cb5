//! Reading the files that options name: patterns, rules, definitions and globs.

use std::ffi::OsStr;

use kleene::internal::decode_lines;

use crate::diagnostic;
use crate::named_file::{self, LIST_LIMIT};
use crate::search::failure::Failure;
use crate::search::settings::Settings;

/// The lines of a file, or of standard input for `-`, with a newline between them. `None` if there
/// are none. The file gets the same care as one that is searched.
pub fn read_lines(path: &OsStr, settings: &Settings) -> Result<Option<Vec<u8>>, Failure> {
    let read = || {
        let text = named_file::read(path, LIST_LIMIT)?;
        match settings.config.decode {
            true => decode_lines(text, settings.config.encoding, LIST_LIMIT as u64),
            false => Ok(text),
        }
    };
    let mut text = read().map_err(|error| {
        Failure::new(format!("{}: {}", path.display(), diagnostic::reason(&error)))
    })?;
    let is_empty = text.is_empty();
    text.pop_if(|last| *last == b'\n');
    Ok((!is_empty).then_some(text))
}

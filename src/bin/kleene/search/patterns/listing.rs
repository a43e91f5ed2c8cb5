//! The text of patterns, and where each was given.

use std::ffi::OsStr;

use super::lines::read_lines;
use crate::search::failure::Failure;
use crate::search::settings::Settings;

/// The patterns of one argument or file, with a newline between them.
pub struct Listing<'a> {
    /// What a fault in them is blamed on: a file, or else an option if it is not the usual one.
    pub file: Option<&'a OsStr>,
    option: &'static str,
    pub text: Vec<u8>,
    /// A newline is part of the only pattern.
    is_one: bool,
}

/// One pattern, and where it comes from.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub text: &'a [u8],
    pub listing: &'a Listing<'a>,
    pub line: usize,
}

impl<'a> Listing<'a> {
    pub fn of_argument(option: &'static str, text: &OsStr, is_one: bool) -> Self {
        Self { file: None, option, text: text.as_encoded_bytes().to_vec(), is_one }
    }

    pub fn of_file(path: &'a OsStr, settings: &Settings) -> Result<Option<Self>, Failure> {
        let Some(text) = read_lines(path, settings)? else { return Ok(None) };
        if settings.config.decode && (text.contains(&0) || str::from_utf8(&text).is_err()) {
            settings.persona.warn(&format!(
                "{}: not UTF-8 text; if it has another encoding, name it with --encoding",
                path.display()
            ));
        }
        Ok(Some(Self { file: Some(path), option: "", text, is_one: false }))
    }

    pub fn place(&self, line: usize) -> String {
        self.file.map_or(self.option.into(), |path| format!("{}:{line}: ", path.display()))
    }
}

pub fn entries<'a>(listings: &'a [Listing<'a>]) -> impl Iterator<Item = Entry<'a>> + Clone {
    listings.iter().flat_map(|listing| {
        let lines = listing.text.split(|&byte| byte == b'\n' && !listing.is_one).zip(1..);
        lines.map(move |(text, line)| Entry { text, listing, line })
    })
}

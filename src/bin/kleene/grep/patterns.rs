//! Gathering the patterns from arguments and files, and compiling them.

use std::ffi::OsStr;
use std::io::{self, Read};

use kleene::internal::{Kernel, Matcher, Patterns, SyntaxError, Tuning};

use super::args::PatternSource;
use super::settings::Settings;
use super::{Failure, Persona};
use crate::diagnostic;

/// The patterns of one argument or file, with a newline between them.
struct Listing<'a> {
    file: Option<&'a OsStr>,
    text: Vec<u8>,
}

impl Listing<'_> {
    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split(|&byte| byte == b'\n')
    }
}

/// The contents of a file, or of standard input for `-`.
pub fn read_file(path: &OsStr) -> Result<Vec<u8>, Failure> {
    let mut text = Vec::new();
    let read = if path == "-" {
        io::stdin().read_to_end(&mut text).map(|_| text)
    } else {
        std::fs::read(path)
    };
    read.map_err(|error| {
        Failure::new(format!("{}: {}", path.display(), diagnostic::reason(&error)))
    })
}

pub fn compile(sources: &[PatternSource], settings: &Settings) -> Result<Matcher, Failure> {
    let mut listings = Vec::new();
    for source in sources {
        match source {
            PatternSource::Argument(text) => {
                listings.push(Listing { file: None, text: text.as_encoded_bytes().to_vec() })
            }
            PatternSource::File(path) => {
                let mut text = read_file(path)?;
                if !text.is_empty() {
                    text.pop_if(|last| *last == b'\n');
                    listings.push(Listing { file: Some(path), text });
                }
            }
        }
    }
    let texts = listings.iter().flat_map(Listing::lines);
    let patterns = Patterns::parse(texts, settings.syntax)
        .map_err(|error| describe(&error, &listings, settings.persona))?;
    let forced = Kernel::forced().map_err(|error| Failure::new(error.to_string()))?;
    let tuning = Tuning { kernel: forced.unwrap_or_else(Kernel::best), ..Tuning::default() };
    Matcher::new(patterns, settings.framing, tuning)
        .map_err(|error| Failure::new(error.to_string()))
}

fn describe(error: &SyntaxError, listings: &[Listing<'_>], persona: Persona) -> Failure {
    let mut lines = listings.iter().flat_map(|listing| {
        listing.lines().zip(1..).map(|(text, number)| (listing.file, number, text))
    });
    let (file, number, text) =
        lines.nth(error.pattern).expect("the fault is in one of the patterns");
    let place = file.map(|path| format!("{}:{number}: ", path.display())).unwrap_or_default();
    match persona {
        Persona::Kleene => Failure::new(format!(
            "{place}{error}\n{}",
            diagnostic::pointed_at(text, error.span.clone())
        )),
        Persona::Gnu(_) => Failure::new(format!("{place}{error}")),
    }
}

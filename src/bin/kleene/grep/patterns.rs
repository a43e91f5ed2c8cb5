//! Gathering the patterns from arguments and files, and compiling them.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};

use kleene::internal::{Dialect, Kernel, Matcher, Patterns, SyntaxError, Tuning, decode_whole};

use super::args::PatternSource;
use super::settings::Settings;
use super::{Failure, Persona};
use crate::diagnostic;

/// The most bytes in a file of patterns or globs, and the most patterns.
const FILE_LIMIT: usize = 128 << 20;
const COUNT_LIMIT: usize = 5_000_000;

/// The patterns of one argument or file, with a newline between them.
struct Listing<'a> {
    file: Option<&'a OsStr>,
    text: Vec<u8>,
}

/// All the patterns, as text.
pub struct PatternTexts<'a>(Vec<Listing<'a>>);

/// The lines of a file, or of standard input for `-`, with a newline between them. `None` if there
/// are none. The file gets the same care as one that is searched.
pub fn read_lines(path: &OsStr, settings: &Settings) -> Result<Option<Vec<u8>>, Failure> {
    let read = || {
        let (mut text, most) = (Vec::new(), FILE_LIMIT as u64 + 1);
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        source.take(most).read_to_end(&mut text)?;
        if settings.config.decode && text.len() <= FILE_LIMIT {
            text = decode_whole(text, settings.config.encoding, most)?;
        }
        match text.len() {
            ..=FILE_LIMIT => Ok(text),
            _ => Err(io::Error::other(format!("larger than the limit of {FILE_LIMIT} bytes"))),
        }
    };
    let mut text = read().map_err(|error| {
        Failure::new(format!("{}: {}", path.display(), diagnostic::reason(&error)))
    })?;
    if settings.config.decode && text.contains(&b'\r') {
        text.dedup_by(|next, kept| {
            (*kept, *next) == (b'\r', b'\n') && std::mem::replace(kept, b'\n') == b'\r'
        });
    }
    let is_empty = text.is_empty();
    text.pop_if(|last| *last == b'\n');
    Ok((!is_empty).then_some(text))
}

impl<'a> PatternTexts<'a> {
    pub fn gather(sources: &'a [PatternSource], settings: &Settings) -> Result<Self, Failure> {
        let mut listings = Vec::new();
        for source in sources {
            listings.extend(match source {
                PatternSource::Argument(text) => {
                    Some(Listing { file: None, text: text.as_encoded_bytes().to_vec() })
                }
                PatternSource::File(path) => {
                    read_lines(path, settings)?.map(|text| Listing { file: Some(path), text })
                }
            });
        }
        for Listing { file, text } in listings.iter().filter(|_| settings.config.decode) {
            if let Some(path) = file.filter(|_| text.contains(&0) || str::from_utf8(text).is_err())
            {
                settings.persona.warn(&format!(
                    "{}: not UTF-8 text; if it has another encoding, name it with --encoding",
                    path.display()
                ));
            }
        }
        Ok(Self(listings))
    }

    /// Each pattern, with its file and line number.
    fn lines(&self) -> impl Iterator<Item = (&[u8], Option<&OsStr>, usize)> {
        self.0.iter().flat_map(|listing| {
            listing
                .text
                .split(|&byte| byte == b'\n')
                .zip(1..)
                .map(|(text, number)| (text, listing.file, number))
        })
    }

    pub fn are_ascii(&self) -> bool {
        self.0.iter().all(|listing| listing.text.is_ascii())
    }

    pub fn compile(&self, settings: &Settings) -> Result<Matcher, Failure> {
        let (syntax, persona) = (settings.syntax, settings.persona);
        match self
            .0
            .iter()
            .map(|listing| memchr::memchr_iter(b'\n', &listing.text).count() + 1)
            .sum::<usize>()
        {
            2.. if syntax.dialect == Dialect::Perl
                && self
                    .lines()
                    .any(|line| Some(line.0) != self.lines().next().map(|first| first.0)) =>
            {
                return Err(Failure::new("the -P option only supports a single pattern"));
            }
            count if count > COUNT_LIMIT => {
                return Err(Failure::new(format!("more patterns than the limit of {COUNT_LIMIT}")));
            }
            _ => {}
        }
        let patterns = Patterns::parse(self.lines().map(|(text, ..)| text), syntax)
            .map_err(|error| self.describe(&error, persona))?;
        patterns.warnings.iter().for_each(|warning| persona.warn(warning));
        let allows_crlf = settings.config.decode
            && !self.0.iter().any(|listing| syntax.dialect.names_return(&listing.text));
        let framing = if allows_crlf { settings.framing.or_crlf() } else { settings.framing };
        let forced = Kernel::forced().map_err(|error| Failure::new(error.to_string()))?;
        let tuning = Tuning { kernel: forced.unwrap_or_else(Kernel::best), ..Tuning::default() };
        Matcher::new(patterns, framing, tuning).map_err(|error| Failure::new(error.to_string()))
    }

    fn describe(&self, error: &SyntaxError, persona: Persona) -> Failure {
        let (text, file, number) =
            self.lines().nth(error.pattern).expect("the fault is in one of the patterns");
        let place = file.map(|path| format!("{}:{number}: ", path.display())).unwrap_or_default();
        let message =
            if persona == Persona::Kleene { error.explained(text) } else { error.to_string() };
        Failure::new(format!("{place}{message}"))
    }
}

//! --include, --exclude and --exclude-dir, matched by our own engine.
//!
//! These globs are fnmatch's, as in GNU grep. The globset crate would not do: it has no classes
//! such as `[[:digit:]]`, and its `?` is a byte and not a character.

use std::sync::{Mutex, PoisonError};

use kleene::internal::{
    Boundary, Dialect, Finder, Framing, Input, ParseOptions, Patterns, Program, Tuning,
};

use crate::search::failure::Failure;

/// Globs that each include or exclude the names that they match. The last one that matches decides.
#[derive(Debug)]
pub struct Globs {
    includes: Vec<bool>,
    program: Program,
    finder: Mutex<Finder>,
}

impl Globs {
    /// `None` if there are no globs. Each comes with true if it includes.
    pub fn new(globs: &[(String, bool)]) -> Result<Option<Globs>, Failure> {
        if globs.is_empty() {
            return Ok(None);
        }
        let syntax = ParseOptions {
            dialect: Dialect::Extended,
            boundary: Boundary::Line,
            ..ParseOptions::default()
        };
        let patterns = Patterns::parse(globs.iter().map(|(glob, _)| as_regex(glob)), syntax);
        let patterns = patterns
            .map_err(|error| Failure::new(format!("{}: {error}", globs[error.pattern].0)))?;
        let program = Program::new(patterns, Framing::WHOLE, Tuning::default().size_limit);
        Ok(Some(Globs {
            includes: globs.iter().map(|&(_, includes)| includes).collect(),
            program: program.map_err(|error| Failure::new(error.to_string()))?,
            finder: Mutex::new(Finder::new(1 << 20)),
        }))
    }

    /// Whether to keep `path`.
    pub fn admit(&self, path: &[u8]) -> bool {
        self.verdict(path).unwrap_or(!self.includes[0])
    }

    /// Whether the last glob that matches includes. A glob may match all of `path`, or all that follows
    /// some slash.
    pub fn verdict(&self, path: &[u8]) -> Option<bool> {
        let name = as_text(path);
        let mut finder = self.finder.lock().unwrap_or_else(PoisonError::into_inner);
        let mut last = None;
        for start in std::iter::once(0)
            .chain(name.match_indices(std::path::is_separator).map(|(slash, _)| slash + 1))
        {
            let suffix = &name.as_bytes()[start..];
            finder.for_each_end(&self.program, Input::new(suffix, 0..suffix.len()), |glob, _| {
                last = last.max(Some(glob as usize));
                true
            });
        }
        last.map(|glob| self.includes[glob])
    }
}

/// The POSIX extended pattern that matches what `glob` does.
fn as_regex(glob: &str) -> String {
    let (mut regex, mut rest) = (String::new(), glob);
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let literal = match first {
            '*' | '?' => {
                regex += if first == '*' { ".*" } else { "." };
                continue;
            }
            '[' => {
                if let Some((brackets, after)) = brackets(rest) {
                    (regex, rest) = (regex + &brackets, after);
                    continue;
                }
                first
            }
            '\\' => {
                rest.chars().next().inspect(|it| rest = &rest[it.len_utf8()..]).unwrap_or(first)
            }
            other => other,
        };
        if r"\.[*^$+?|(){".contains(literal) {
            regex.push('\\');
        }
        regex.push(literal);
    }
    regex
}

/// The bracket expression whose `[` stands before `text`, and what follows it. `None` if it is not
/// closed or not valid, and the `[` is an ordinary character.
fn brackets(text: &str) -> Option<(String, &str)> {
    let (negation, body) = text.strip_prefix(['!', '^']).map_or(("", text), |body| ("^", body));
    let syntax = ParseOptions { dialect: Dialect::Extended, ..ParseOptions::default() };
    body.match_indices(']').find_map(|(end, _)| {
        let brackets = format!("[{negation}{}", &body[..=end]);
        Patterns::parse([&brackets], syntax).is_ok().then(|| (brackets, &body[end + 1..]))
    })
}

/// A name or a glob as text. Each byte that is not UTF-8 becomes a private-use character of its
/// own, so that it matches only itself.
pub fn as_text(bytes: &[u8]) -> String {
    let private = |&byte: &u8| char::from_u32(0x10_FE00 + u32::from(byte));
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|it| it.valid().chars().chain(it.invalid().iter().filter_map(private)))
        .collect()
}

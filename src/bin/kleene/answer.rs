//! What `kleene lang` and `kleene grammar` share: options, and how answers are printed.

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use clap::{Arg, ArgMatches, arg};
use kleene::grammar::Symbols;
use kleene::internal::{escaped, is_empty_word_sign};
use kleene::lang::{Diagram, Error};

use crate::command::{Source, Trouble, write_error};
use crate::{stdout, values};

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        match error {
            Error::OverBudget(_) => Trouble::new(format!("{error}; --budget raises the limit")),
            _ => Trouble::new(error),
        }
    }
}

impl Source {
    /// An error about this file's text.
    pub fn fault(&self, error: Error) -> Trouble {
        match error {
            Error::Syntax(diagnostic) => self.blame([diagnostic]),
            Error::Unsuitable(reason) => Trouble::new(format!("{}: {reason}", self.name)),
            other => other.into(),
        }
    }
}

pub fn budget_option() -> Arg {
    arg!(--budget <BYTES> "About the most memory for one construction, and time in proportion")
        .value_parser(values::size)
        .default_value("128M")
        .global(true)
}

pub fn budget(args: &ArgMatches) -> usize {
    *args.get_one("budget").expect("it has a default")
}

/// An argument that is required or has a default.
pub fn text<'a>(args: &'a ArgMatches, name: &str) -> &'a str {
    args.get_one::<String>(name).expect("clap has seen to it")
}

pub fn symbols_option() -> Arg {
    arg!(--symbols <HOW> "Whether each word or each letter of a grammar's rules is a symbol")
        .value_parser(["auto", "words", "letters"])
        .default_value("auto")
        .global(true)
}

pub fn symbols(args: &ArgMatches) -> Symbols {
    match text(args, "symbols") {
        "words" => Symbols::Words,
        "letters" => Symbols::Letters,
        _ => Symbols::Auto,
    }
}

/// A word as it was typed. `ε` is the empty one, and so is another sign for that, unless it `is_word`
/// as it stands.
pub fn word(typed: &str, is_word: impl FnOnce(&str) -> bool) -> &str {
    if typed == "ε" || (is_empty_word_sign(typed) && !is_word(typed)) { "" } else { typed }
}

/// A word on one line, with `ε` for the empty one.
pub fn shown(word: &str) -> String {
    match word {
        "" => "ε".into(),
        "ε" => 'ε'.escape_unicode().to_string(),
        _ => escaped(word.as_bytes()),
    }
}

/// The same within a sentence.
pub fn quoted(word: &str) -> String {
    if word.is_empty() { "ε".into() } else { format!("\"{}\"", escaped(word.as_bytes())) }
}

/// Standard output, for answers of any length.
pub struct Answer(BufWriter<stdout::Unbuffered>);

impl Answer {
    pub fn open() -> Result<Self, Trouble> {
        stdout::Unbuffered::open()
            .map(|file| Self(BufWriter::with_capacity(64 << 10, file)))
            .map_err(write_error)
    }

    pub fn write(&mut self, text: impl std::fmt::Display) -> Result<(), Trouble> {
        write!(self.0, "{text}").map_err(write_error)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Trouble> {
        self.0.write_all(bytes).map_err(write_error)
    }

    pub fn line(&mut self, text: impl std::fmt::Display) -> Result<(), Trouble> {
        self.write(format_args!("{text}\n"))
    }

    /// Prints a picture if `format` is `dot` or `svg`, and says whether it is.
    pub fn picture(
        &mut self,
        format: &str,
        diagram: impl FnOnce() -> Diagram,
    ) -> Result<bool, Trouble> {
        match format {
            "dot" => self.write(diagram().to_dot()).map(|()| true),
            "svg" => self.write(diagram().to_svg()?).map(|()| true),
            _ => Ok(false),
        }
    }

    /// The status is 0 for yes and 1 for no.
    pub fn finish(mut self, is_yes: bool) -> Result<ExitCode, Trouble> {
        self.0.flush().map_err(write_error).map(|()| ExitCode::from(u8::from(!is_yes)))
    }
}

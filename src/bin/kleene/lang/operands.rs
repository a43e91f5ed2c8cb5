//! Reading the operands of `kleene lang`.

use std::cell::Cell;

use clap::ArgMatches;
use kleene::grammar::Grammar;
use kleene::lang::{Content, Language, Notation, Reader, Transducer};

use super::slips;
use crate::answer::{budget, symbols, text, word};
use crate::command::{Source, Trouble};
use crate::diagnostic;

pub struct Operands<'a> {
    pub args: &'a ArgMatches,
    pub reader: Reader,
    pub notation: Notation,
    has_read_stdin: Cell<bool>,
}

/// An operand, with its file read.
pub struct Operand {
    pub source: Source,
    pub is_file: bool,
}

impl<'a> Operands<'a> {
    pub fn new(args: &'a ArgMatches) -> Result<Self, Trouble> {
        let notation =
            if args.get_flag("textbook") { Notation::Textbook } else { Notation::Standard };
        let mut reader = Reader::new()
            .with_notation(notation)
            .with_budget(budget(args))
            .with_symbols(symbols(args));
        if let Some(symbols) = args.get_one::<String>("alphabet") {
            reader = reader
                .with_alphabet(symbols)
                .map_err(|error| Trouble::new(format!("--alphabet: {error}")))?;
        }
        Ok(Self { args, reader, notation, has_read_stdin: Cell::new(false) })
    }

    /// `name` stands for a pattern in messages.
    pub fn read(&self, name: &str, typed: &str) -> Result<Operand, Trouble> {
        match typed.strip_prefix('@') {
            Some("-") if self.has_read_stdin.replace(true) => {
                Err(Trouble::new("only one operand can be standard input"))
            }
            Some(path) => Ok(Operand { source: Source::read(path.as_ref())?, is_file: true }),
            None => Ok(Operand {
                source: Source { name: name.into(), text: typed.into() },
                is_file: false,
            }),
        }
    }

    pub fn get(&self, name: &str) -> Result<Operand, Trouble> {
        self.read(name, text(self.args, name))
    }

    pub fn language_of(&self, Operand { source, is_file }: &Operand) -> Result<Language, Trouble> {
        let warn = |slip: String| {
            diagnostic::report("kleene", &[format!("warning: {}: {slip}", source.name).as_bytes()]);
        };
        let pattern = String::from_utf8_lossy(&source.text);
        if *is_file {
            slips::in_jflap(&pattern).map(warn);
            let is_grammar = Content::of(&source.text) == Ok(Content::Grammar);
            if let Some(Ok(grammar)) =
                is_grammar.then(|| Grammar::read(&source.text, symbols(self.args), None))
            {
                source.warn(grammar.warnings().to_vec());
            }
            return self.reader.read(&source.text).map_err(|error| source.fault(error));
        }
        slips::in_pattern(&pattern, self.notation).map(warn);
        self.reader.pattern(&pattern).map_err(|error| source.fault(error))
    }

    /// An operand that can only be a file, so its `@` may be left out.
    pub fn machine(&self, name: &str) -> Result<Operand, Trouble> {
        let typed = text(self.args, name);
        self.read(name, &format!("@{}", typed.strip_prefix('@').unwrap_or(typed)))
    }

    pub fn language(&self, name: &str) -> Result<Language, Trouble> {
        self.language_of(&self.get(name)?)
    }

    /// Each `SYMBOL=TEXT`.
    pub fn images(&self) -> Result<Vec<(char, &'a str)>, Trouble> {
        let image = |typed: &'a String| {
            let mut chars = typed.chars();
            let parts = chars.next().zip(chars.as_str().strip_prefix('='));
            parts
                .map(|(symbol, image)| {
                    (symbol, word(image, |_| self.notation != Notation::Textbook))
                })
                .ok_or_else(|| {
                    Trouble::new(format!("{typed}: expected one symbol, = and its image"))
                })
        };
        self.args.get_many("IMAGE").into_iter().flatten().map(image).collect()
    }
}

pub fn content(Operand { source, is_file }: &Operand) -> Result<Option<Content>, Trouble> {
    is_file.then(|| Content::of(&source.text)).transpose().map_err(|error| source.fault(error))
}

pub fn transducer(Operand { source, .. }: &Operand) -> Result<Transducer, Trouble> {
    Transducer::new(&source.text).map_err(|error| source.fault(error))
}

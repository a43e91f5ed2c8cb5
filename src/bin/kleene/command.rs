//! What the commands other than grep have in common: reading sources, and ending with a message.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use kleene::Diagnostic;
use kleene::internal::decode_whole;

use crate::diagnostic;
use crate::named_file;
use crate::stdout::Stdout;

/// The most bytes in a file of rules, a table or a grammar.
const SOURCE_LIMIT: usize = 128 << 20;

/// Why a command failed, as whole lines for standard error.
#[derive(Debug)]
pub struct Trouble(String);

impl Trouble {
    pub fn new(message: impl std::fmt::Display) -> Self {
        Self(format!("kleene: {message}\n"))
    }

    pub fn of_file(name: impl std::fmt::Display, error: &io::Error) -> Self {
        Self::new(format!("{name}: {}", diagnostic::reason(error)))
    }

    pub fn report(self, status: u8) -> ExitCode {
        diagnostic::write(self.0.as_bytes());
        ExitCode::from(status)
    }
}

/// A file that a command reads whole.
pub struct Source {
    pub name: String,
    pub text: Vec<u8>,
}

impl Source {
    /// Reads a file, or standard input for `-`. It is decompressed, and decoded if it has a mark.
    pub fn read(path: &OsStr) -> Result<Self, Trouble> {
        let name = if path == "-" { "<stdin>".into() } else { path.display().to_string() };
        let read = || {
            let text =
                decode_whole(named_file::read(path, SOURCE_LIMIT)?, None, SOURCE_LIMIT as u64 + 1)?;
            match text.iter().take(16).filter(|&&byte| byte == 0).count() {
                ..=2 => named_file::within(SOURCE_LIMIT, text),
                _ => Err(io::Error::other(
                    "not UTF-8 text; save it as UTF-8, or as UTF-16 with a byte-order mark",
                )),
            }
        };
        read().map_err(|error| Trouble::of_file(&name, &error)).map(|text| Self { name, text })
    }

    /// The diagnostics, each after the file's name.
    pub fn blame(&self, all: impl IntoIterator<Item = Diagnostic>) -> Trouble {
        Trouble(all.into_iter().map(|one| format!("{}:{one}\n", self.name)).collect())
    }

    pub fn warn(&self, all: Vec<Diagnostic>) {
        diagnostic::write(self.blame(all).0.as_bytes());
    }
}

/// Makes a command's help open with examples.
pub fn with_examples(command: clap::Command, lines: &[&str]) -> clap::Command {
    let heading = if lines.len() == 1 { "Example" } else { "Examples" };
    command.before_help(format!("{heading}:\n  {}", lines.join("\n  ")))
}

pub fn write_error(error: io::Error) -> Trouble {
    Trouble::of_file("write error", &error)
}

pub fn print(bytes: &[u8]) -> Result<(), Trouble> {
    let mut stdout = Stdout::open().map_err(write_error)?;
    stdout.write(bytes);
    stdout.finish().map_err(write_error)
}

/// Writes a file whole or not at all. A device, such as `/dev/stdout`, is written as it is.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Trouble> {
    let write = || {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return File::options().write(true).open(path)?.write_all(bytes);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let directory = target.parent().unwrap_or(Path::new("."));
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let mut draft = tempfile::Builder::new().prefix(".kleene").make_in(directory, create)?;
        draft.as_file_mut().write_all(bytes)?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Trouble::of_file(path.display(), &error))
}

//! The error of a search as a whole. Those of one file are events of the transcript.

use std::process::ExitCode;

use super::persona::Persona;
use crate::diagnostic::{self, TROUBLE};

/// What keeps a search from starting.
#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub shows_usage: bool,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), shows_usage: false }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self { message: message.into(), shows_usage: true }
    }

    /// `operands` is how the line of usage ends.
    pub fn report(self, persona: Persona, operands: &str) -> ExitCode {
        if !self.message.is_empty() {
            persona.report(&[self.message.as_bytes()]);
        }
        if self.shows_usage {
            let name = persona.command_name();
            let usage = format!("Usage: {name} [OPTION]... {operands}");
            let hint = format!("Try '{name} --help' for more information.");
            diagnostic::write(format!("{usage}\n{hint}\n").as_bytes());
        }
        ExitCode::from(TROUBLE)
    }
}

/// What `parse` makes of the value of a long option.
pub fn parsed<T>(
    option: &str,
    text: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<T, Failure> {
    parse(text).map_err(|fault| Failure::new(format!("--{option}={text}: {fault}")))
}

/// Whether an option is given, and its name.
pub type Given = (bool, &'static str);

/// Each row has an option, those that it cannot go with, and why.
pub fn refuse_conflicts(conflicts: &[(Given, &[Given], &str)]) -> Result<(), Failure> {
    for ((_, one), others, reason) in conflicts.iter().filter(|((is_given, _), ..)| *is_given) {
        if let Some((_, other)) = others.iter().find(|(is_given, _)| *is_given) {
            return Err(Failure::new(format!("{one} cannot go with {other}: {reason}")));
        }
    }
    Ok(())
}

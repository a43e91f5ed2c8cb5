//! The names that the search answers to.

use kleene::internal::Dialect;

use crate::diagnostic;

/// Which program the user asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Persona {
    Kleene,
    /// GNU grep, with the dialect that its name implies.
    Gnu(Option<Dialect>),
    Ripgrep,
}

impl Persona {
    pub fn called_as(program: &str) -> Option<Persona> {
        match program {
            "grep" => Some(Persona::Gnu(None)),
            "egrep" => Some(Persona::Gnu(Some(Dialect::Extended))),
            "fgrep" => Some(Persona::Gnu(Some(Dialect::Fixed))),
            _ => None,
        }
    }

    pub fn report(self, parts: &[&[u8]]) {
        diagnostic::report(self.program(), parts);
    }

    pub fn warn(self, message: &str) {
        self.report(&[b"warning: ", message.as_bytes()]);
    }

    pub fn command_name(self) -> &'static str {
        if self == Persona::Kleene { "kleene grep" } else { self.program() }
    }

    /// What its messages begin with.
    pub fn program(self) -> &'static str {
        match self {
            Persona::Kleene => "kleene",
            Persona::Gnu(_) => "grep",
            Persona::Ripgrep => "rg",
        }
    }

    pub fn is_gnu(self) -> bool {
        matches!(self, Persona::Gnu(_))
    }
}

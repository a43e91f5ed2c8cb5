//! A transition table, whatever kind of machine it is for, and whatever text it was read from.

use super::chars::Chars;
use super::grid::Span;
use crate::theory::{Error, fault};

/// What a column's moves read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Head {
    Set(Chars),
    /// Nothing, or several characters.
    Word(String),
}

impl Head {
    pub fn of_word(word: String) -> Self {
        word.parse().map_or(Head::Word(word), |c| Head::Set(Chars::single(c)))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub span: Span,
    pub targets: Vec<usize>,
    /// A Mealy machine's output.
    pub output: Option<String>,
    /// Whether a two-way machine's head moves right.
    pub goes_right: Option<bool>,
}

#[derive(Debug)]
pub(super) struct Row {
    pub span: Span,
    pub name: String,
    pub is_start: bool,
    pub is_accepting: bool,
    /// A Moore machine's output.
    pub output: Option<String>,
    /// One for each head.
    pub cells: Vec<Cell>,
}

/// Some state starts. The spans are those of the text, for messages.
#[derive(Debug)]
pub(super) struct Sheet<'a> {
    pub text: &'a str,
    pub heads: Vec<(Head, Span)>,
    pub rows: Vec<Row>,
    /// It is a Mealy or a Moore machine.
    pub has_output: bool,
}

impl Sheet<'_> {
    pub fn fault(&self, span: &Span, message: impl Into<String>) -> Error {
        fault(self.text, span.clone(), message)
    }

    pub fn is_two_way(&self) -> bool {
        !self.has_output
            && self.rows.iter().flat_map(|row| &row.cells).any(|cell| cell.goes_right.is_some())
    }
}

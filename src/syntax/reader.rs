//! A place in a pattern's text, for the parsers that we write ourselves.

use super::text::{Unit, first_char};
use super::{ParseOptions, SyntaxError, limits};

pub(super) struct PatternReader<'a> {
    pub text: &'a [u8],
    pub at: usize,
    unicode: bool,
    /// Roughly the bytes that the tree has taken so far.
    tree_size: usize,
}

impl<'a> PatternReader<'a> {
    pub fn new(text: &'a [u8], syntax: ParseOptions) -> Result<Self, SyntaxError> {
        limits::check_length(text)?;
        Ok(Self { text, at: 0, unicode: syntax.unicode, tree_size: 0 })
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Reads `prefix` if it is next.
    pub fn eat(&mut self, prefix: &[u8]) -> bool {
        let is_next = self.rest().starts_with(prefix);
        self.at += if is_next { prefix.len() } else { 0 };
        is_next
    }

    /// Reads a character, or a byte that is part of none.
    pub fn unit(&mut self) -> Option<Unit> {
        let &byte = self.rest().first()?;
        let whole = first_char(self.rest()).filter(|c| self.unicode || c.is_ascii());
        self.at += whole.map_or(1, char::len_utf8);
        Some(whole.map_or(Unit::Byte(byte), Unit::Char))
    }

    /// Reads a decimal number. One that is too large counts as the largest.
    pub fn number(&mut self) -> Option<u32> {
        let digits =
            &self.rest()[..self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count()];
        self.at += digits.len();
        let append = |number: u32, digit: &u8| {
            number.saturating_mul(10).saturating_add((digit - b'0').into())
        };
        (!digits.is_empty()).then(|| digits.iter().fold(0, append))
    }

    /// Accounts for a class of this many ranges, which began at `start`.
    pub fn charge(&mut self, ranges: usize, start: usize) -> Result<(), SyntaxError> {
        self.tree_size += limits::node_size(ranges);
        limits::check_tree_size(self.tree_size, start..self.at)
    }

    /// A fault in the text from `start` to here.
    pub fn error(&self, start: usize, message: impl ToString) -> SyntaxError {
        SyntaxError::new(start..self.at, message)
    }
}

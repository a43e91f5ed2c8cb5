//! Faults in files of rules, tables and grammars, each with its place.

use std::fmt;
use std::ops::Range;

use super::error::pointed_at;

/// An error or a warning about a place in a text.
///
/// It displays as `line:column: error: message`, and under that the line with carets at the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    line: usize,
    column: usize,
    is_error: bool,
    message: String,
    excerpt: String,
}

impl Diagnostic {
    pub(crate) fn error(text: &[u8], span: Range<usize>, message: impl Into<String>) -> Self {
        let start = span.start.min(text.len());
        let line_start = memchr::memrchr(b'\n', &text[..start]).map_or(0, |at| at + 1);
        let line_end = memchr::memchr(b'\n', &text[start..]).map_or(text.len(), |at| start + at);
        let within = start - line_start..span.end.clamp(start, line_end) - line_start;
        Self {
            line: memchr::memchr_iter(b'\n', &text[..start]).count() + 1,
            column: String::from_utf8_lossy(&text[line_start..start]).chars().count() + 1,
            is_error: true,
            message: message.into(),
            excerpt: pointed_at(&text[line_start..line_end], within),
        }
    }

    pub(crate) fn warning(text: &[u8], span: Range<usize>, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(text, span, message) }
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, column, is_error, message, excerpt } = self;
        let severity = if *is_error { "error" } else { "warning" };
        write!(f, "{line}:{column}: {severity}: {message}\n{excerpt}")
    }
}

impl std::error::Error for Diagnostic {}

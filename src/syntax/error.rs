use std::ops::Range;

/// A fault in a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// The index of the pattern in its list.
    pub pattern: usize,
    /// The bytes of the pattern that are at fault.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub message: String,
    /// A further hint, apart because some messages must be worded as GNU's.
    pub note: Option<String>,
}

impl SyntaxError {
    pub(super) fn new(span: Range<usize>, message: impl ToString) -> Self {
        Self { pattern: 0, span, message: message.to_string(), note: None }
    }
}

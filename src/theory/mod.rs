//! What `lang` and `grammar` share: errors, budgets, the words of their files, and diagrams.

mod diagram;
pub(crate) mod jflap;
mod placement;
mod plane;
mod routing;
mod svg;
mod text;

pub use diagram::Diagram;
pub(crate) use diagram::Shape;
pub use text::is_empty_word_sign;
pub(crate) use text::{
    EMPTY_SET_SIGNS, EMPTY_WORD_SIGNS, decoded, escape_char, fault, indent, is_ellipsis,
    is_epsilon, is_fence, lines, quoted_len, run_of, unescape_first, unescaped,
};

use crate::dfa::{Budget, OverBudget};
use crate::syntax::Diagnostic;

/// About the most bytes that one construction may take, unless the caller says otherwise.
pub(crate) const DEFAULT_BUDGET: usize = 128 << 20;

/// Why a question about a language or a grammar has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A pattern, table or grammar is malformed.
    Syntax(Diagnostic),
    /// A construction or search would take more than its budget.
    OverBudget(String),
    /// The question does not apply to what it was asked of.
    Unsuitable(String),
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Syntax(diagnostic) => diagnostic.fmt(f),
            Self::OverBudget(message) | Self::Unsuitable(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Syntax(diagnostic)
    }
}

impl Error {
    /// Not `From`, which would make the engine's error public.
    pub(crate) fn over_budget(over: OverBudget) -> Self {
        Error::OverBudget(over.to_string())
    }
}

/// The memory and the time that a budget of so many bytes stands for.
pub(crate) fn budget_of(bytes: usize) -> Budget {
    Budget { bytes: bytes.min(u32::MAX as usize), work: 2 * bytes as u64 }
}

/// Adds up the cost of one construction.
#[derive(Debug)]
pub(crate) struct Meter {
    left: usize,
    what: &'static str,
}

impl Meter {
    pub fn new(budget: usize, what: &'static str) -> Self {
        Self { left: budget, what }
    }

    /// Takes off so many bytes, or as many steps of about ten nanoseconds.
    #[inline]
    pub fn spend(&mut self, cost: usize) -> Result<(), Error> {
        let over = || Error::OverBudget(format!("{} is over the budget", self.what));
        self.left = self.left.checked_sub(cost).ok_or_else(over)?;
        Ok(())
    }
}

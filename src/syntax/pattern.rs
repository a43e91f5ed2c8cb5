//! One parsed pattern.
//!
//! Plain text stays apart from trees because lists hold up to millions of strings, and a tree for
//! each would cost more than the search.

use regex_syntax::hir::Hir;

/// One parsed pattern.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A string without operators. Case folding is still to be applied.
    Text(Box<[u8]>),
    /// Anything else.
    Tree(Hir),
}

/// What a parser makes of one pattern.
pub(super) struct Parsed {
    pub pattern: Pattern,
    /// The pattern for PCRE2, if `pattern` is only a stand-in.
    pub backtracking: Option<String>,
    pub warnings: Vec<String>,
}

impl From<Pattern> for Parsed {
    fn from(pattern: Pattern) -> Self {
        Self { pattern, backtracking: None, warnings: Vec::new() }
    }
}

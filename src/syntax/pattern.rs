//! One parsed pattern.
//!
//! Plain text stays apart from trees because lists hold up to millions of strings, and a tree for
//! each would cost more than the search.

use std::sync::Arc;

use regex_syntax::hir::Hir;

/// One parsed pattern.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A string without operators. Case folding is still to be applied.
    Text(Box<[u8]>),
    /// Anything else. A Unicode class takes kilobytes, so the copies of a list share their trees.
    Tree(Arc<Hir>),
}

impl From<Hir> for Pattern {
    fn from(hir: Hir) -> Self {
        Self::Tree(Arc::new(hir))
    }
}

/// What a parser makes of one pattern.
pub(super) struct Parsed {
    pub pattern: Pattern,
    /// The pattern for PCRE2, if `pattern` is only a stand-in.
    pub backtracking: Option<String>,
    /// Set if `pattern` has markers, or has to follow PCRE2 in some other way.
    pub extension: Option<Extension>,
    pub warnings: Vec<String>,
}

impl From<Pattern> for Parsed {
    fn from(pattern: Pattern) -> Self {
        Self { pattern, backtracking: None, extension: None, warnings: Vec::new() }
    }
}

/// What the parser of an extended pattern passes on.
pub(super) struct Extension {
    /// An automaton would be wrong inside a character.
    pub needs_chars: bool,
    /// The pattern for PCRE2, should our engine refuse it.
    pub source: Option<String>,
}

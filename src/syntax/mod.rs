//! Pattern text to syntax trees.
//!
//! Every dialect ends as a regex-syntax [`Hir`], or as plain text where the pattern has no
//! operator. Plain text stays apart because lists hold up to millions of strings, and a tree for
//! each would cost more than the search.

mod ascii;
mod byte_set;
mod error;
mod native;
mod shape;
pub(crate) mod text;
mod trim;

use std::borrow::Cow;

use regex_syntax::hir::Hir;

pub use byte_set::ByteSet;
pub use error::SyntaxError;
pub use shape::Shape;

/// How deep groups and repeats may nest. Every later stage recurses on the tree.
pub const NEST_LIMIT: u32 = 250;

/// The language that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The syntax of regex-syntax.
    #[default]
    Native,
    /// Every byte stands for itself.
    Fixed,
}

/// Which match wins among those that start leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatchRule {
    /// The one that a backtracking matcher would find first, as in Perl.
    #[default]
    LeftmostFirst,
    /// The longest, as in POSIX. The earliest pattern wins a tie.
    LeftmostLongest,
}

/// What must surround a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// Anything.
    #[default]
    None,
    /// No word character on either side (`-w`).
    Word,
    /// The ends of the line (`-x`).
    Line,
}

/// How to read pattern text.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// The language of the patterns.
    pub dialect: Dialect,
    /// Letters match their other cases.
    pub ignore_case: bool,
    /// Patterns and input are UTF-8. Otherwise each byte is a character.
    pub unicode: bool,
    /// What must surround a match.
    pub boundary: Boundary,
}

impl Default for Syntax {
    fn default() -> Self {
        Self {
            dialect: Dialect::Native,
            ignore_case: false,
            unicode: true,
            boundary: Boundary::None,
        }
    }
}

/// One parsed pattern.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A string without operators. Case folding is still to be applied.
    Text(Box<[u8]>),
    /// Anything else.
    Tree(Hir),
}

/// Patterns that are searched for together. A pattern's id is its index.
#[derive(Clone, Debug)]
pub struct Patterns {
    /// The patterns, in order of priority.
    pub items: Vec<Pattern>,
    /// The settings that they were read with.
    pub syntax: Syntax,
    /// Which match wins.
    pub rule: MatchRule,
}

impl Patterns {
    /// Parses every text, stopping at the first fault.
    pub fn parse<T: AsRef<[u8]>>(
        texts: impl IntoIterator<Item = T>,
        syntax: Syntax,
    ) -> Result<Self, SyntaxError> {
        let parse_one = |(index, text): (usize, T)| {
            let text = text.as_ref();
            match syntax.dialect {
                Dialect::Fixed => Ok(Pattern::Text(text.into())),
                Dialect::Native => native::parse(text, syntax),
            }
            .map_err(|error| SyntaxError { pattern: index, ..error })
        };
        let items = texts.into_iter().enumerate().map(parse_one).collect::<Result<_, _>>()?;
        let rule = match syntax.dialect {
            Dialect::Native => MatchRule::LeftmostFirst,
            Dialect::Fixed => MatchRule::LeftmostLongest,
        };
        Ok(Self { items, syntax, rule })
    }

    /// Other patterns under the same settings.
    pub fn with_items(&self, items: Vec<Pattern>) -> Self {
        Self { items, syntax: self.syntax, rule: self.rule }
    }

    /// The tree of one pattern, built on the spot for plain text.
    pub fn tree<'a>(&self, pattern: &'a Pattern) -> Cow<'a, Hir> {
        match pattern {
            Pattern::Text(bytes) => Cow::Owned(text::tree(bytes, self.syntax)),
            Pattern::Tree(hir) => Cow::Borrowed(hir),
        }
    }
}

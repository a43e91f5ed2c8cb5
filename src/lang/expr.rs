//! Regular expressions as trees.

use regex_syntax::hir::{Hir, HirKind};

use super::chars::Chars;
use crate::nfa::Look;
use crate::syntax::{NativeFlags, ParseOptions, Patterns};
use crate::theory::{Error, fault};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expr {
    Set(Chars),
    /// With no parts, the empty word.
    Concat(Vec<Expr>),
    /// With no branches, the empty language.
    Union(Vec<Expr>),
    Repeat(Box<Expr>, u32, Option<u32>),
    Look(Look),
}

impl Expr {
    pub const EMPTY_WORD: Expr = Expr::Concat(Vec::new());
    pub const NOTHING: Expr = Expr::Union(Vec::new());

    /// Reads a pattern in the regex crate's syntax.
    pub fn standard(pattern: &str) -> Result<Self, Error> {
        let syntax = ParseOptions {
            flags: NativeFlags { utf8: true, extended: false, ..NativeFlags::default() },
            ..ParseOptions::default()
        };
        let patterns = Patterns::parse([pattern], syntax)
            .map_err(|error| fault(pattern, error.span, error.message))?;
        Ok(Self::of_tree(&patterns.tree(&patterns.items[0])))
    }

    fn of_tree(tree: &Hir) -> Self {
        match tree.kind() {
            HirKind::Empty => Self::EMPTY_WORD,
            HirKind::Literal(literal) => Self::Concat(
                String::from_utf8_lossy(&literal.0)
                    .chars()
                    .map(|c| Self::Set(Chars::single(c)))
                    .collect(),
            ),
            HirKind::Class(_) => Chars::of_tree(tree).map_or(Self::NOTHING, Self::Set),
            HirKind::Look(look) => Self::Look((*look).into()),
            HirKind::Repetition(repeat) => {
                Self::Repeat(Box::new(Self::of_tree(&repeat.sub)), repeat.min, repeat.max)
            }
            HirKind::Capture(group) => Self::of_tree(&group.sub),
            HirKind::Concat(parts) => Self::Concat(parts.iter().map(Self::of_tree).collect()),
            HirKind::Alternation(branches) => {
                Self::Union(branches.iter().map(Self::of_tree).collect())
            }
        }
    }
}

//! Regular expressions as trees, read from either syntax.

use regex_syntax::hir::{Hir, HirKind};

use super::chars::Chars;
use crate::nfa::Look;
use crate::syntax::{NativeFlags, ParseOptions, Patterns};
use crate::theory::{Error, fault, unescape_first};

/// How deep the groups of a textbook pattern may nest.
const MOST_NESTING: usize = 250;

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

    /// Reads a pattern with `+` for union, `ε` and `∅`.
    pub fn textbook(pattern: &str) -> Result<Self, Error> {
        let mut parser = Textbook { pattern, at: 0 };
        let expr = if pattern.trim().is_empty() { Self::EMPTY_WORD } else { parser.union(0)? };
        parser.peek().map_or(Ok(expr), |_| Err(parser.fault("unopened group")))
    }
}

struct Textbook<'a> {
    pattern: &'a str,
    at: usize,
}

impl Textbook<'_> {
    fn peek(&mut self) -> Option<char> {
        let rest =
            self.pattern[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '·');
        self.at = self.pattern.len() - rest.len();
        rest.chars().next()
    }

    fn eat(&mut self, any_of: &str) -> bool {
        self.peek().filter(|&c| any_of.contains(c)).map(|c| self.at += c.len_utf8()).is_some()
    }

    fn fault(&self, message: &str) -> Error {
        fault(self.pattern, self.at..self.at, message)
    }

    fn union(&mut self, depth: usize) -> Result<Expr, Error> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("+|∪") {
            let mut parts = vec![self.starred(depth)?];
            while self.peek().is_some_and(|c| !"+|∪)".contains(c)) {
                parts.push(self.starred(depth)?);
            }
            branches.push(Expr::Concat(parts));
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Expr::Union(branches) })
    }

    fn starred(&mut self, depth: usize) -> Result<Expr, Error> {
        let atom = match self.peek() {
            None | Some('+' | '|' | '∪' | ')' | '*') => {
                return Err(self.fault("expected a symbol, ε, ∅ or a group; + is union here"));
            }
            Some('(') if depth == MOST_NESTING => {
                return Err(
                    self.fault(&format!("groups nest deeper than the limit of {MOST_NESTING}"))
                );
            }
            Some('(') => {
                let opening = self.at;
                self.at += 1;
                let body = self.union(depth + 1)?;
                self.eat(")")
                    .then_some(body)
                    .ok_or_else(|| fault(self.pattern, opening..opening + 1, "unclosed group"))?
            }
            _ if self.eat("εϵλΛ") => Expr::EMPTY_WORD,
            _ if self.eat("∅") => Expr::NOTHING,
            _ => {
                let (c, len) = unescape_first(&self.pattern[self.at..])
                    .ok_or_else(|| self.fault("malformed escape"))?;
                self.at += len;
                Expr::Set(Chars::single(c))
            }
        };
        let stars = std::iter::from_fn(|| self.eat("*").then_some(())).count();
        Ok(if stars > 0 { Expr::Repeat(Box::new(atom), 0, None) } else { atom })
    }
}

//! Writing an expression that `algebra` has built, in either syntax.

use super::chars::Chars;
use super::expr::Expr;
use super::textbook::is_special;
use crate::theory::{Error, escape_char};

/// How a pattern is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The regex crate's syntax.
    #[default]
    Standard,
    /// Symbols, `+` for union, `*`, parentheses, `ε` and `∅`.
    Textbook,
}

/// A set with more members is not spelled out one by one.
pub(super) const MOST_LISTED: usize = 1000;

/// How tightly a text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Union,
    Concat,
    Atom,
}

impl Notation {
    pub(super) fn spell(self, expr: &Expr) -> Result<String, Error> {
        // As an argument, a pattern must not look like a file or an option.
        let text = self.bound(expr, Binding::Union).ok_or_else(too_large)?;
        Ok(if text.starts_with(['@', '-']) { format!("\\{text}") } else { text })
    }

    /// The same, in parentheses if it is a union.
    pub(super) fn spell_factor(self, expr: &Expr) -> Result<String, Error> {
        self.bound(expr, Binding::Concat).ok_or_else(too_large)
    }

    /// `None` if a set is too large for a textbook's way.
    fn bound(self, expr: &Expr, needed: Binding) -> Option<String> {
        let (text, binding) =
            if self == Notation::Textbook { self.textbook(expr) } else { self.standard(expr) }?;
        Some(if binding < needed { format!("({text})") } else { text })
    }

    fn all(self, exprs: &[Expr], needed: Binding) -> Option<Vec<String>> {
        exprs.iter().map(|expr| self.bound(expr, needed)).collect()
    }

    fn textbook(self, expr: &Expr) -> Option<(String, Binding)> {
        Some(match expr {
            Expr::Set(chars) => {
                let members: Vec<String> = (chars.len() <= MOST_LISTED)
                    .then(|| {
                        chars
                            .iter()
                            .map(|c| escaped(c, &String::from_iter(is_special(c).then_some(c))))
                    })?
                    .collect();
                (members.join("+"), if members.len() == 1 { Binding::Atom } else { Binding::Union })
            }
            Expr::Concat(parts) if parts.is_empty() => ("ε".into(), Binding::Atom),
            Expr::Concat(parts) => (self.all(parts, Binding::Concat)?.concat(), Binding::Concat),
            Expr::Union(branches) if branches.is_empty() => ("∅".into(), Binding::Atom),
            Expr::Union(branches) => {
                (self.all(branches, Binding::Union)?.join("+"), Binding::Union)
            }
            _ => (self.bound(expr.starred()?, Binding::Atom)? + "*", Binding::Concat),
        })
    }

    fn standard(self, expr: &Expr) -> Option<(String, Binding)> {
        Some(match expr {
            Expr::Set(chars) => (set(chars), Binding::Atom),
            Expr::Concat(parts) if parts.is_empty() => ("()".into(), Binding::Atom),
            Expr::Concat(parts) => (self.sequence(parts)?, Binding::Concat),
            Expr::Union(branches) if branches.is_empty() => {
                (Chars::default().to_class(), Binding::Atom)
            }
            _ if matches!(optional_run(expr), Some((_, 2..))) => {
                (self.sequence(expr.parts())?, Binding::Concat)
            }
            Expr::Union(branches) if branches.contains(&Expr::EMPTY_WORD) => {
                let others: Vec<Expr> = branches
                    .iter()
                    .filter(|branch| **branch != Expr::EMPTY_WORD)
                    .cloned()
                    .collect();
                let body =
                    if let [only] = &others[..] { only.clone() } else { Expr::Union(others) };
                (self.bound(&body, Binding::Atom)? + "?", Binding::Concat)
            }
            Expr::Union(branches) => {
                (self.all(branches, Binding::Union)?.join("|"), Binding::Union)
            }
            _ => (self.bound(expr.starred()?, Binding::Atom)? + "*", Binding::Concat),
        })
    }

    /// Writes `x x*` as `x+`, and a run of one part with a count where that is shorter.
    fn sequence(self, mut parts: &[Expr]) -> Option<String> {
        let mut texts = Vec::new();
        while let Some((last, mut before)) = parts.split_last() {
            if let Some((body, optional @ 2..)) = optional_run(last) {
                let least =
                    std::iter::from_fn(|| before.strip_suffix(body).map(|rest| before = rest))
                        .count();
                let atom = self.bound(&Expr::concat(body), Binding::Atom)?;
                texts.push(format!("{atom}{{{least},{}}}", least + optional));
                parts = before;
                continue;
            }
            let body = last.starred().unwrap_or(last);
            let mut count = usize::from(last.starred().is_none());
            while let Some(rest) = before.strip_suffix(body.parts()) {
                (before, count) = (rest, count + 1);
            }
            let follows_star = before.last().is_some_and(|other| other.starred() == Some(body));
            before = &before[..before.len() - usize::from(follows_star)];
            let is_open = follows_star || last.starred().is_some();
            let atom = self
                .bound(body, if is_open || count > 1 { Binding::Atom } else { Binding::Concat })?;
            texts.push(match (count, is_open) {
                (0, _) => atom + "*",
                (1, true) => atom + "+",
                (_, true) => format!("{atom}{{{count},}}"),
                _ if atom.len() * (count - 1) <= 3 => atom.repeat(count),
                _ => format!("{atom}{{{count}}}"),
            });
            parts = before;
        }
        Some(texts.into_iter().rev().collect())
    }
}

/// The `x` of `(x(x(x)?)?)?`, and how often it stands there.
fn optional_run(expr: &Expr) -> Option<(&[Expr], usize)> {
    let Expr::Union(branches) = expr else { return None };
    let parts = match &branches[..] {
        [empty, other] | [other, empty] if *empty == Expr::EMPTY_WORD => other.parts(),
        _ => return None,
    };
    let (last, before) = parts.split_last()?;
    Some(
        optional_run(last)
            .filter(|(body, _)| *body == before)
            .map_or((parts, 1), |(body, count)| (body, count + 1)),
    )
}

fn too_large() -> Error {
    Error::Unsuitable("a class is too large for textbook notation; give a smaller alphabet".into())
}

fn escaped(c: char, special: &str) -> String {
    let mut text = String::new();
    escape_char(c, special, &mut text);
    text
}

fn set(chars: &Chars) -> String {
    match chars.only() {
        Some(' ') => " ".into(),
        Some(c) => escaped(c, ".+*?()|[]{}^$"),
        None if Chars::all().minus(chars).only() == Some('\n') => ".".into(),
        None => match chars.to_class() {
            class
                if class.len() == 4
                    && class[1..].starts_with('\\')
                    && class[2..].starts_with(['w', 'd', 's', 'W', 'D', 'S']) =>
            {
                class[1..3].into()
            }
            class => class,
        },
    }
}

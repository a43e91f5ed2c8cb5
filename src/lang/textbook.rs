//! Reading a pattern as books print it, with `+` for union.

use super::chars::Chars;
use super::expr::Expr;
use crate::theory::{EMPTY_SET_SIGNS, EMPTY_WORD_SIGNS, Error, fault, unescape_first};

/// How deep groups and powers may nest.
const MOST_NESTING: usize = 250;
const UNION: &str = "+|∪∣⋃";
const CONCATENATION: &str = "·∘◦⋅•";
const STAR: &str = "*∗⋆";
const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// Whether a symbol needs a backslash.
pub(super) fn is_special(c: char) -> bool {
    let all = [
        UNION,
        CONCATENATION,
        STAR,
        RAISED_DIGITS,
        EMPTY_SET_SIGNS,
        EMPTY_WORD_SIGNS,
        "(){}Σ⁺?^[.",
    ];
    all.iter().any(|signs| signs.contains(c))
}

/// `Σ` stands for any symbol of `alphabet`.
pub(super) fn read(pattern: &str, alphabet: Option<&Chars>) -> Result<Expr, Error> {
    let mut parser = Parser { pattern, alphabet, at: 0, in_set: false };
    let expr = if pattern.trim().is_empty() { Expr::EMPTY_WORD } else { parser.union(0)? };
    parser.peek().map_or(Ok(expr), |_| Err(parser.fault("unopened group")))
}

struct Parser<'a> {
    pattern: &'a str,
    alphabet: Option<&'a Chars>,
    at: usize,
    /// The innermost group is in braces, where a comma is a union.
    in_set: bool,
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        let rest = self.pattern[self.at..]
            .trim_start_matches(|c: char| c.is_whitespace() || CONCATENATION.contains(c));
        self.at = self.pattern.len() - rest.len();
        rest.chars().next()
    }

    fn eat(&mut self, any_of: &str) -> bool {
        self.peek().filter(|&c| any_of.contains(c)).map(|c| self.at += c.len_utf8()).is_some()
    }

    fn fault(&self, message: &str) -> Error {
        fault(self.pattern, self.at..self.at, message)
    }

    fn ends_branch(&self, c: char) -> bool {
        UNION.contains(c) || c == ')' || (self.in_set && ",}".contains(c))
    }

    fn union(&mut self, depth: usize) -> Result<Expr, Error> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat(UNION) || (self.in_set && self.eat(",")) {
            let mut parts = vec![self.raised(depth)?];
            while self.peek().is_some_and(|c| !self.ends_branch(c)) {
                parts.push(self.raised(depth)?);
            }
            branches.push(Expr::Concat(parts));
        }
        Ok(if branches.len() == 1 { branches.remove(0) } else { Expr::Union(branches) })
    }

    /// An atom with its stars and powers.
    fn raised(&mut self, depth: usize) -> Result<Expr, Error> {
        let mut expr = self.atom(depth)?;
        while let Some((min, max)) = self.exponent()? {
            expr = match expr {
                Expr::Repeat(body, least @ ..=1, None) if max.is_none() => {
                    Expr::Repeat(body, least * min, None)
                }
                _ if expr.depth() > 3 * MOST_NESTING => return Err(self.too_deep()),
                _ => Expr::Repeat(expr.into(), min, max),
            };
        }
        Ok(expr)
    }

    fn exponent(&mut self) -> Result<Option<(u32, Option<u32>)>, Error> {
        self.peek();
        let rest = &self.pattern[self.at..];
        let raised = |c: char| {
            RAISED_DIGITS.chars().position(|it| it == c).map(|it| char::from(b'0' + it as u8))
        };
        let (text, len): (String, _) = match rest.strip_prefix('^') {
            Some(after) => match after.strip_prefix('{').and_then(|it| it.split_once('}')) {
                Some((inner, _)) => (inner.trim().into(), inner.len() + 3),
                None if after.bytes().take_while(u8::is_ascii_digit).count() > 1 => {
                    return Err(self.fault("write the power in braces, as in a^{12} or 0^{2}1"));
                }
                None => after
                    .chars()
                    .next()
                    .map_or((String::new(), 0), |c| (c.into(), 1 + c.len_utf8())),
            },
            None => match rest.chars().next() {
                Some(c) if STAR.contains(c) || c == '⁺' => (c.into(), c.len_utf8()),
                _ => (
                    rest.chars().map_while(raised).collect(),
                    rest.len() - rest.trim_start_matches(|c| raised(c).is_some()).len(),
                ),
            },
        };
        let count = match &*text {
            "+" | "⁺" => Some((1, None)),
            star if star.parse().is_ok_and(|c: char| STAR.contains(c)) => Some((0, None)),
            digits => digits.parse().ok().map(|count| (count, Some(count))),
        };
        self.at += count.map_or(0, |_| len);
        Ok(count)
    }

    fn too_deep(&self) -> Error {
        self.fault(&format!("groups nest deeper than the limit of {MOST_NESTING}"))
    }

    fn atom(&mut self, depth: usize) -> Result<Expr, Error> {
        let next = self.peek().filter(|&c| !self.ends_branch(c) && !STAR.contains(c));
        let c =
            next.ok_or_else(|| self.fault("expected a symbol, ε, ∅ or a group; + is union here"))?;
        // A sign that the alphabet names is a symbol of it.
        let is_sign = "εϵ∅".contains(c) || !self.alphabet.is_some_and(|it| it.contains(c));
        let expr = match c {
            '(' => return self.group(depth, ")"),
            '{' if is_sign && self.pattern[self.at..].contains('}') => {
                return self.group(depth, "}");
            }
            _ if is_sign && EMPTY_WORD_SIGNS.contains(c) => Expr::EMPTY_WORD,
            _ if is_sign && EMPTY_SET_SIGNS.contains(c) => Expr::NOTHING,
            'Σ' | '∑' if is_sign => {
                let unknown = || {
                    self.fault(
                        "Σ is any symbol of the alphabet, so give that, as with --alphabet 01",
                    )
                };
                Expr::Set(self.alphabet.ok_or_else(unknown)?.clone())
            }
            _ => {
                let (c, len) = unescape_first(&self.pattern[self.at..])
                    .ok_or_else(|| self.fault("malformed escape"))?;
                self.at += len;
                return Ok(Expr::Set(Chars::single(c)));
            }
        };
        self.at += c.len_utf8();
        Ok(expr)
    }

    fn group(&mut self, depth: usize, closer: &str) -> Result<Expr, Error> {
        (depth < MOST_NESTING).then_some(()).ok_or_else(|| self.too_deep())?;
        let (opening, outer) = (self.at, std::mem::replace(&mut self.in_set, closer == "}"));
        self.at += 1;
        let body = if self.in_set && self.peek() == Some('}') {
            Expr::NOTHING
        } else {
            self.union(depth + 1)?
        };
        self.in_set = outer;
        self.eat(closer)
            .then_some(body)
            .ok_or_else(|| fault(self.pattern, opening..opening + 1, "unclosed group"))
    }
}

//! The patterns of lex, with flex's extensions.
//!
//! `{name}` is replaced by its definition's text as the parser comes to it. Each byte keeps its
//! offset in the file, so a fault is shown where it was written.

mod characters;
mod habits;

use std::collections::HashMap;
use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, Hir, Repetition};

use super::limits::{self, NEST_LIMIT};
use super::{ParseOptions, SyntaxError, classes, escaped};

/// How to read the patterns of one rule file.
#[derive(Clone, Copy, Debug)]
pub struct LexSyntax<'a> {
    /// Where each definition's text lies in the file.
    pub definitions: &'a HashMap<Vec<u8>, Range<usize>>,
    pub ignore_case: bool,
    pub unicode: bool,
    /// `ab{2}` is `(ab){2}`, as in POSIX.
    pub loose_counts: bool,
    /// Definitions get no parentheses, as in the first lex.
    pub bare_definitions: bool,
}

/// The pattern of one rule.
#[derive(Clone, Debug)]
pub struct LexPattern {
    /// What the token is.
    pub head: Hir,
    /// What must follow it.
    pub tail: Option<Hir>,
    pub at_line_start: bool,
    /// Where it is probably not meant as lex reads it, and why.
    pub habits: Vec<(Range<usize>, String)>,
}

type Parsed<T> = Result<T, SyntaxError>;
/// A tree, and how deep it is.
type Nested = (Hir, u32);

impl LexSyntax<'_> {
    /// Parses the pattern at `start` of `text`, and returns it with its end. `tree_size` adds up
    /// the memory of all the file's patterns.
    pub fn parse(
        self,
        text: &[u8],
        start: usize,
        tree_size: &mut usize,
    ) -> Parsed<(LexPattern, usize)> {
        let flags = Flags { ignore_case: self.ignore_case, dot_all: false, verbose: false };
        let (pending, expanding, habits) = Default::default();
        let mut parser = Parser {
            syntax: self,
            text,
            start,
            at: start,
            pending,
            expanding,
            flags,
            tree_size,
            habits,
        };
        parser.expand()?;
        let at_line_start = parser.eat(b"^");
        let head = parser.side()?;
        let mut tail = parser.eat(b"/").then(|| parser.side()).transpose()?;
        if parser.eat(b"$") {
            tail = Some(Hir::concat(tail.into_iter().chain([Hir::literal(*b"\n")]).collect()));
        }
        match parser.peek(0) {
            Some(b'/') => Err(parser.fault("a rule can have only one trailing context")),
            Some(b')') => Err(parser.fault("unopened group")),
            _ if !parser.pending.is_empty() => Err(parser.blank_in_definition()),
            _ => Ok((LexPattern { head, tail, at_line_start, habits: parser.habits }, parser.at)),
        }
    }
}

/// The length of the name that `bytes` begin with.
pub fn lex_name_len(bytes: impl IntoIterator<Item = u8>) -> usize {
    let is_part = |&(index, byte): &(usize, u8)| {
        byte.is_ascii_alphabetic()
            || byte == b'_'
            || (index > 0 && (byte.is_ascii_digit() || byte == b'-'))
    };
    bytes.into_iter().enumerate().take_while(is_part).count()
}

#[derive(Clone, Copy)]
struct Flags {
    ignore_case: bool,
    dot_all: bool,
    verbose: bool,
}

struct Parser<'a> {
    syntax: LexSyntax<'a>,
    text: &'a [u8],
    start: usize,
    at: usize,
    /// The rest of the definitions being read, the next byte last, each with its offset.
    pending: Vec<(u8, usize)>,
    /// Their names, each with the length that `pending` has after it.
    expanding: Vec<(Vec<u8>, usize)>,
    flags: Flags,
    tree_size: &'a mut usize,
    habits: Vec<(Range<usize>, String)>,
}

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> Option<u8> {
        match ahead.checked_sub(self.pending.len()) {
            None => Some(self.pending[self.pending.len() - 1 - ahead].0),
            Some(beyond) => self.text.get(self.at + beyond).copied(),
        }
    }

    fn ahead(&self, from: usize) -> impl Iterator<Item = u8> {
        (from..).map_while(|ahead| self.peek(ahead))
    }

    fn skip(&mut self, count: usize) {
        let expanded = count.min(self.pending.len());
        self.pending.truncate(self.pending.len() - expanded);
        self.at += count - expanded;
    }

    fn eat(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.ahead(0).take(bytes.len()).eq(bytes.iter().copied());
        self.skip(if is_next { bytes.len() } else { 0 });
        is_next
    }

    /// Skips what comes before `end` within the line, and `end`.
    fn until(&mut self, end: u8) -> Option<String> {
        let bytes: Vec<u8> =
            self.ahead(0).take_while(|&byte| byte != end && byte != b'\n').collect();
        self.skip(bytes.len());
        self.eat(&[end]).then(|| escaped(&bytes))
    }

    fn offset(&self) -> usize {
        self.pending.last().map_or(self.at, |&(_, offset)| offset)
    }

    fn fault(&self, message: &str) -> SyntaxError {
        self.fault_from(self.offset(), message)
    }

    fn fault_from(&self, start: usize, message: impl ToString) -> SyntaxError {
        let end = self.offset();
        SyntaxError::new(
            start..if (start..start + 80).contains(&end) { end } else { start },
            message,
        )
    }

    fn blank_in_definition(&self) -> SyntaxError {
        self.fault("a blank ends the pattern inside this definition; quote or escape it")
    }

    fn charge(&mut self, ranges: usize) -> Parsed<()> {
        *self.tree_size += limits::node_size(ranges);
        limits::check_tree_size(*self.tree_size, self.start..self.start)
    }

    fn class_syntax(&self) -> ParseOptions {
        ParseOptions {
            ignore_case: self.flags.ignore_case,
            unicode: self.syntax.unicode,
            ..ParseOptions::default()
        }
    }

    /// Replaces any `{name}` that comes next.
    fn expand(&mut self) -> Parsed<()> {
        while self.peek(0) == Some(b'{')
            && let len @ 1.. = lex_name_len(self.ahead(1))
        {
            let (start, name) = (self.offset(), self.ahead(1).take(len).collect::<Vec<u8>>());
            self.expanding.retain(|&(_, after)| after < self.pending.len());
            self.skip(1 + len);
            if !self.eat(b"}") {
                return Err(self.fault_from(start, "expected } after the name"));
            }
            let Some(range) = self.syntax.definitions.get(&name) else {
                let hint = match self.text[..start] {
                    [.., b'\\', b'p' | b'P'] => r"; \p{…} needs %option unicode",
                    [.., b'\\', b'u' | b'x'] => "; a code point in braces needs %option unicode",
                    _ => "",
                };
                return Err(
                    self.fault_from(start, format!("undefined name {{{}}}{hint}", escaped(&name)))
                );
            };
            if self.expanding.iter().any(|(outer, _)| *outer == name) {
                return Err(
                    self.fault_from(start, format!("{{{}}} is defined by itself", escaped(&name)))
                );
            }
            // An anchor would be a plain character within parentheses.
            let body = &self.text[range.clone()];
            let is_anchored =
                body.starts_with(b"^") || (body.ends_with(b"$") && !body.ends_with(b"\\$"));
            let is_grouped = !is_anchored && !self.syntax.bare_definitions;
            self.expanding.push((name, self.pending.len()));
            self.pending.extend(is_grouped.then_some((b')', range.end)));
            self.pending.extend(range.clone().rev().map(|offset| (self.text[offset], offset)));
            self.pending.extend(is_grouped.then_some((b'(', range.start)));
            self.charge(range.len())?;
        }
        Ok(())
    }

    /// Skips comments, and under `(?x:` blanks too.
    fn skip_ignored(&mut self) -> Parsed<()> {
        loop {
            let start = self.offset();
            let end: &[u8] = match self.peek(0) {
                Some(b' ' | b'\t' | b'\n') if self.flags.verbose => {
                    self.skip(1);
                    continue;
                }
                _ if self.flags.verbose && self.eat(b"/*") => b"*/",
                _ if self.eat(b"(?#") => b")",
                _ => return Ok(()),
            };
            while !self.eat(end) {
                self.peek(0).ok_or_else(|| self.fault_from(start, "unclosed comment"))?;
                self.skip(1);
            }
        }
    }

    fn ends_at(&self, ahead: usize) -> bool {
        self.peek(ahead).is_none_or(|byte| matches!(byte, b' ' | b'\t' | b'\n'))
    }

    /// The token or its trailing context.
    fn side(&mut self) -> Parsed<Hir> {
        let is_missing = self.ends_at(0) || self.peek(0) == Some(b'/');
        if is_missing { Err(self.fault("expected a pattern")) } else { Ok(self.alternation(0)?.0) }
    }

    fn alternation(&mut self, depth: u32) -> Parsed<Nested> {
        let (mut branches, mut parts, mut height, mut tallest) = (Vec::new(), Vec::new(), 0, 0);
        let mut follows_repeat = false;
        loop {
            self.skip_ignored()?;
            self.expand()?;
            let (start, is_anchor) = (self.offset(), depth == 0 && self.ends_at(1));
            let could_be_lazy = std::mem::take(&mut follows_repeat);
            let (atom, atom_height) = match self.peek(0) {
                None | Some(b' ' | b'\t' | b'\n' | b')' | b'/') => break,
                Some(b'$') if is_anchor => break,
                Some(b'|') => {
                    self.skip(1);
                    branches.push(Hir::concat(std::mem::take(&mut parts)));
                    continue;
                }
                Some(operator @ (b'*' | b'+' | b'?' | b'{')) => {
                    let (min, max) = self.bounds(operator)?;
                    follows_repeat = max != Some(min);
                    if could_be_lazy && operator == b'?' {
                        self.check_lazy_repeat(start);
                    }
                    if operator == b'{' && self.syntax.loose_counts && parts.len() > 1 {
                        (parts, height) = (vec![Hir::concat(parts)], tallest);
                    }
                    let sub =
                        parts.pop().ok_or_else(|| self.fault_from(start, "nothing to repeat"))?;
                    (
                        Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(sub) }),
                        height + 1,
                    )
                }
                Some(_) => self.atom(depth)?,
            };
            (height, tallest) = (atom_height, tallest.max(atom_height));
            self.check_nesting(height, start)?;
            self.charge(0)?;
            parts.push(atom);
        }
        branches.push(Hir::concat(parts));
        Ok((Hir::alternation(branches), tallest))
    }

    fn check_nesting(&self, depth: u32, start: usize) -> Parsed<()> {
        match depth {
            ..=NEST_LIMIT => Ok(()),
            _ => Err(self.fault_from(
                start,
                format!("groups and repeats nest deeper than the limit of {NEST_LIMIT}"),
            )),
        }
    }

    fn bounds(&mut self, operator: u8) -> Parsed<(u32, Option<u32>)> {
        let start = self.offset();
        self.skip(1);
        let count = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+'));
        let counts = match operator {
            b'*' => return Ok((0, None)),
            b'+' => return Ok((1, None)),
            b'?' => return Ok((0, Some(1))),
            _ => self.until(b'}').unwrap_or_default(),
        };
        let bounds = match counts.split_once(',').unwrap_or((&counts, &counts)) {
            ("-" | "+", _) => {
                return Err(self.fault_from(start, "{-} and {+} must stand between two classes"));
            }
            (min, "") => count(min).map(|min| (min, None)),
            (min, max) => count(min)
                .zip(count(max))
                .filter(|(min, max)| min <= max)
                .map(|(min, max)| (min, Some(max))),
        };
        bounds.ok_or_else(|| {
            self.fault_from(start, "expected {name}, {n}, {n,} or {n,m} with n up to m")
        })
    }

    fn atom(&mut self, depth: u32) -> Parsed<Nested> {
        let start = self.offset();
        let class = match self.peek(0) {
            Some(b'(') => return self.group(depth),
            Some(b'"') => {
                self.skip(1);
                let mut parts = Vec::new();
                while !self.eat(b"\"") {
                    let c =
                        self.character().map_err(|error| self.unclosed(error, start, "string"))?;
                    parts.push(self.tree(classes::of_char(c, self.class_syntax()))?);
                }
                return Ok((Hir::concat(parts), 0));
            }
            Some(b'.') => {
                self.skip(1);
                let mut class = if self.flags.dot_all {
                    ClassUnicode::empty()
                } else {
                    classes::range('\n', '\n')
                };
                classes::negate(&mut class);
                class
            }
            _ => match self.class()? {
                Some(class) => self.class_operations(class)?,
                None => {
                    self.check_bare_character();
                    classes::of_char(self.character()?, self.class_syntax())
                }
            },
        };
        Ok((self.tree(class)?, 0))
    }

    fn tree(&mut self, class: ClassUnicode) -> Parsed<Hir> {
        self.charge(class.ranges().len())?;
        Ok(Hir::class(classes::for_syntax(class, self.class_syntax())))
    }

    fn unclosed(&self, error: SyntaxError, start: usize, what: &str) -> SyntaxError {
        match self.peek(0) {
            None | Some(b'\n') => SyntaxError::new(start..start + 1, format!("unclosed {what}")),
            Some(_) => error,
        }
    }

    fn group(&mut self, depth: u32) -> Parsed<Nested> {
        let (start, outer) = (self.offset(), self.flags);
        self.check_nesting(depth + 1, start)?;
        self.skip(1);
        if self.eat(b"?") {
            let mut setting = true;
            while !self.eat(b":") {
                match self.peek(0) {
                    Some(b'i') => self.flags.ignore_case = setting,
                    Some(b's') => self.flags.dot_all = setting,
                    Some(b'x') => self.flags.verbose = setting,
                    Some(b'-') if setting => setting = false,
                    _ => return Err(self.unknown_group()),
                }
                self.skip(1);
            }
        }
        let (body, height) = self.alternation(depth + 1)?;
        self.flags = outer;
        match self.peek(0) {
            _ if self.eat(b")") => Ok((body, height + 1)),
            Some(b'/') => {
                Err(self.fault("trailing context cannot stand within a group; quote a plain /"))
            }
            _ if !self.pending.is_empty() => Err(self.blank_in_definition()),
            _ => Err(SyntaxError::new(start..start + 1, "unclosed group")),
        }
    }
}

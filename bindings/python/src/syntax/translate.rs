//! The engine's tree for a pattern, on one kind of subject.

use kleene::internal::{Around, Marker, negate};
use pyo3::prelude::*;
use regex_syntax::hir::{
    self, Capture, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
    Look, Repetition,
};

use super::class::{Category, Class};
use super::tree::{Count, Node, Position};
use super::unicode::tables;
use crate::surrogates::{Home, SURROGATES};

/// What the bytes of a subject are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    /// Bytes, or a `str` that is all ASCII.
    Narrow,
    Utf8,
    /// UTF-8 in which the characters of a [`Home`] stand for lone surrogates.
    Moved,
}

/// How a subject ends. That decides what `$` must be, which no automaton has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Not in a newline.
    Plain,
    /// In its only newline.
    OneLine,
    /// In any way. This takes a look-ahead, which is slower.
    Any,
    /// It is empty, where `\B` fails before Python 3.14.
    Empty,
}

pub struct Translator<'py> {
    pub py: Python<'py>,
    pub is_text: bool,
    pub alphabet: Alphabet,
    pub ending: Ending,
    pub home: Home,
}

impl Translator<'_> {
    pub fn tree(&self, node: &Node) -> PyResult<Hir> {
        let each = |all: &[Node]| all.iter().map(|it| self.tree(it)).collect::<PyResult<Vec<_>>>();
        Ok(match node {
            &Node::Char(code) => match char::from_u32(code) {
                _ if !self.is_text => Hir::literal([code as u8]),
                Some(c) if c.is_ascii() || self.alphabet == Alphabet::Utf8 => {
                    Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes())
                }
                _ => self.class(&Class { ranges: vec![(code, code)], ..Class::default() })?,
            },
            Node::Class(class) => self.class(class)?,
            Node::At(position) => self.position(*position)?,
            Node::Group(index, body) => {
                Hir::capture(Capture { index: *index, name: None, sub: self.tree(body)?.into() })
            }
            Node::Repeat(count, body) => repeat(*count, self.tree(body)?, body.may_be_empty()),
            Node::Sequence(parts) => self.sequence(parts, each(parts)?)?,
            Node::Choice(branches) => Hir::alternation(each(branches)?),
            Node::Around(around, body) => Marker::Around(*around).over(self.tree(body)?),
            Node::Atomic(body) => Marker::Atomic.over(self.tree(body)?),
        })
    }

    fn position(&self, position: Position) -> PyResult<Hir> {
        Ok(Hir::look(match (position, self.ending) {
            (Position::Start, _) => Look::Start,
            (Position::End, _) | (Position::Dollar, Ending::Plain | Ending::Empty) => Look::End,
            (Position::LineStart, _) => Look::StartLF,
            (Position::LineEnd, _) | (Position::Dollar, Ending::OneLine) => Look::EndLF,
            (Position::Dollar, Ending::Any) => {
                let optional = Count { min: 0, max: Some(1), is_greedy: true };
                let end = vec![repeat(optional, Hir::literal(*b"\n"), false), Hir::look(Look::End)];
                return Ok(around(false, false, Hir::concat(end)));
            }
            (Position::Boundary { .. }, Ending::Empty) => return Ok(Hir::fail()),
            // The engine's own `\b` has other word characters than Python.
            (Position::Boundary { is_negated, is_unicode: true }, _) if self.is_wide() => {
                let way = |follows_word: bool| -> PyResult<Hir> {
                    let ahead = self.no_word(false, follows_word != is_negated)?;
                    Ok(Hir::concat(vec![self.no_word(true, !follows_word)?, ahead]))
                };
                return Ok(Hir::alternation(vec![way(true)?, way(false)?]));
            }
            (Position::Boundary { is_negated: false, .. }, _) => Look::WordAscii,
            (Position::Boundary { is_negated: true, .. }, _) => Look::WordAsciiNegate,
        }))
    }

    fn is_wide(&self) -> bool {
        self.alphabet != Alphabet::Narrow
    }

    /// The assertion that no word character stands on one side, or without `holds` that one does.
    fn no_word(&self, is_behind: bool, holds: bool) -> PyResult<Hir> {
        let words = tables(self.py)?.members(Category::Word).clone();
        Ok(around(is_behind, holds, Hir::class(hir::Class::Unicode(words))))
    }

    /// Beside a word character, `\b` has only its other side to look at.
    fn sequence(&self, parts: &[Node], mut trees: Vec<Hir>) -> PyResult<Hir> {
        const BOUNDARY: Position = Position::Boundary { is_negated: false, is_unicode: true };
        for at in (0..parts.len()).filter(|&at| matches!(parts[at], Node::At(BOUNDARY))) {
            let Some(words) = self.is_wide().then(|| tables(self.py)).transpose()? else { break };
            let words = words.members(Category::Word);
            if trees.get(at + 1).is_some_and(|next| has_at_edge(next, true, words)) {
                trees[at] = self.no_word(true, true)?;
            } else if at > 0 && has_at_edge(&trees[at - 1], false, words) {
                trees[at] = self.no_word(false, true)?;
            }
        }
        Ok(Hir::concat(trees))
    }

    fn class(&self, class: &Class) -> PyResult<Hir> {
        let mut ranges = class.ranges.clone();
        let reaches_beyond = self.is_wide() || ranges.iter().any(|range| range.1 >= 0x80);
        if class.ignores_case && class.is_unicode && reaches_beyond {
            let tables = tables(self.py)?;
            let others = class.ranges.iter().flat_map(|&range| tables.other_cases(range));
            ranges.extend(others.map(|code| (code, code)));
        } else if class.ignores_case {
            for &(low, high) in &class.ranges {
                let letters = [0x41, 0x61].map(|first| (low.max(first), high.min(first + 25)));
                let letters = letters.into_iter().filter(|(low, high)| low <= high);
                ranges.extend(letters.map(|(low, high)| (low ^ 0x20, high ^ 0x20)));
            }
        }
        Ok(Hir::class(match self.is_wide() {
            true => hir::Class::Unicode(self.wide_class(class, &ranges)?),
            false => hir::Class::Bytes(self.narrow_class(class, &ranges)),
        }))
    }

    fn narrow_class(&self, class: &Class, ranges: &[(u32, u32)]) -> ClassBytes {
        let last: u8 = if self.is_text { 0x7F } else { 0xFF };
        let ranges = ranges.iter().filter(|range| range.0 <= last.into());
        let clipped = |&(low, high): &(u32, u32)| (low as u8, high.min(last.into()) as u8);
        let range = |(low, high)| ClassBytesRange::new(low, high);
        let mut all = ClassBytes::new(ranges.map(clipped).map(range));
        for &(category, is_negated) in &class.categories {
            let mut members =
                ClassBytes::new(class.ascii_members(category).iter().copied().map(range));
            if is_negated {
                members.negate();
            }
            all.union(&members);
        }
        if class.is_negated {
            all.negate();
        }
        all.intersect(&ClassBytes::new([range((0, last))]));
        all
    }

    fn wide_class(&self, class: &Class, ranges: &[(u32, u32)]) -> PyResult<ClassUnicode> {
        let mut all = characters(ranges.iter().copied());
        if self.alphabet == Alphabet::Moved {
            let (first, last) = (SURROGATES.start, SURROGATES.end - 1);
            let moved = |(low, high)| (self.home.moved(low), self.home.moved(high));
            let surrogates = ranges.iter().map(|&(low, high)| (low.max(first), high.min(last)));
            all.difference(&characters([moved((first, last))].into_iter()));
            all.union(&characters(surrogates.filter(|(low, high)| low <= high).map(moved)));
        }
        for &(category, is_negated) in &class.categories {
            let ascii = class.ascii_members(category).iter();
            let mut members = match class.is_unicode {
                true => tables(self.py)?.members(category).clone(),
                false => characters(ascii.map(|&(low, high)| (low.into(), high.into()))),
            };
            if is_negated {
                negate(&mut members);
            }
            all.union(&members);
        }
        if class.is_negated {
            negate(&mut all);
        }
        Ok(all)
    }
}

/// The characters in some ranges of code points, which leaves out the surrogates.
fn characters(ranges: impl Iterator<Item = (u32, u32)>) -> ClassUnicode {
    ClassUnicode::new(ranges.filter_map(|(low, high)| {
        let low = char::from_u32(low).unwrap_or('\u{E000}');
        let high = char::from_u32(high).unwrap_or('\u{D7FF}');
        (low <= high).then(|| ClassUnicodeRange::new(low, high))
    }))
}

fn around(is_behind: bool, is_negated: bool, body: Hir) -> Hir {
    Marker::Around(Around { is_behind, is_negated }).over(body)
}

fn repeat(Count { min, max, is_greedy }: Count, body: Hir, may_be_empty: bool) -> Hir {
    let counted = |min, max, sub: Hir| {
        Hir::repetition(Repetition { min, max, greedy: is_greedy, sub: sub.into() })
    };
    // The engine leaves a loop after any empty round, and `re` only after one that was optional.
    if may_be_empty && min > 0 && max.is_none() {
        return Hir::concat(vec![counted(min, Some(min), body.clone()), counted(0, None, body)]);
    }
    counted(min, max, body)
}

/// Whether every match of `tree` has one of `members` at its front, or else at its back.
fn has_at_edge(tree: &Hir, is_front: bool, members: &ClassUnicode) -> bool {
    let inner = |sub: &Hir| has_at_edge(sub, is_front, members);
    let is_within = |mut class: ClassUnicode| {
        class.difference(members);
        class.ranges().is_empty()
    };
    match tree.kind() {
        HirKind::Literal(literal) => {
            let mut chars = str::from_utf8(&literal.0).unwrap_or_default().chars();
            let edge = if is_front { chars.next() } else { chars.next_back() };
            edge.is_some_and(|c| is_within(ClassUnicode::new([ClassUnicodeRange::new(c, c)])))
        }
        HirKind::Class(hir::Class::Unicode(class)) => is_within(class.clone()),
        HirKind::Repetition(repeat) => repeat.min > 0 && inner(&repeat.sub),
        HirKind::Capture(group) => group.index > 0 && inner(&group.sub),
        HirKind::Concat(parts) => inner(&parts[if is_front { 0 } else { parts.len() - 1 }]),
        HirKind::Alternation(branches) => branches.iter().all(inner),
        _ => false,
    }
}

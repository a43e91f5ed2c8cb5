//! What can be said of every match without building an automaton.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::text::{self, Unit};
use super::{ByteSet, Pattern, Patterns};

/// Bounds that hold for all matches of some patterns.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The ASCII bytes that no match contains. Input can be cut at any of them.
    pub barriers: ByteSet,
    /// False if every match has at least one byte.
    pub may_be_empty: bool,
    /// No match is longer. `usize::MAX` stands for no bound.
    pub max_len: usize,
}

impl Patterns {
    /// The bounds on the matches of these patterns.
    pub fn shape(&self) -> Shape {
        let (mut used, mut may_be_empty, mut max_len) = (ByteSet::EMPTY, false, 0);
        for pattern in &self.items {
            let (min, max) = match pattern {
                Pattern::Text(bytes) => (bytes.len(), self.measure_text(bytes, &mut used)),
                Pattern::Tree(hir) => measure(hir, &mut used),
            };
            may_be_empty |= min == 0;
            max_len = max_len.max(max);
        }
        Shape { barriers: ByteSet::ASCII & !used, may_be_empty, max_len }
    }

    fn measure_text(&self, bytes: &[u8], used: &mut ByteSet) -> usize {
        bytes.iter().for_each(|&byte| used.insert(byte));
        if !self.syntax.ignore_case {
            return bytes.len();
        }
        text::for_each_unit(bytes, self.syntax.unicode, |unit| match unit {
            Unit::Char(c) if c.is_ascii_alphabetic() => used.insert(c as u8 ^ 0x20),
            Unit::Char(c) if !c.is_ascii() => {
                add_ascii(&Class::Unicode(text::cases(c, true)), used)
            }
            _ => {}
        });
        // The Kelvin sign, three bytes long, is a case of `k`.
        bytes.len() * 3
    }
}

/// False if every match of `hir` has at least one byte.
pub fn may_be_empty(hir: &Hir) -> bool {
    measure(hir, &mut ByteSet::default()).0 == 0
}

/// The least and greatest length of a match. Adds its ASCII bytes, at least, to `used`.
///
/// regex-syntax has these lengths too, but gives none once any branch cannot match.
fn measure(hir: &Hir, used: &mut ByteSet) -> (usize, usize) {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => (0, 0),
        HirKind::Literal(literal) => {
            *used |= literal.0.iter().copied().collect();
            (literal.0.len(), literal.0.len())
        }
        HirKind::Class(class) => {
            add_ascii(class, used);
            (class.minimum_len().unwrap_or(1), class.maximum_len().unwrap_or(1))
        }
        HirKind::Capture(capture) => measure(&capture.sub, used),
        HirKind::Repetition(repeat) => {
            let (min, max) = measure(&repeat.sub, used);
            let most = repeat.max.map_or(usize::MAX, |most| most as usize);
            (min.saturating_mul(repeat.min as usize), max.saturating_mul(most))
        }
        HirKind::Concat(parts) => parts.iter().fold((0, 0), |sum, part| {
            let (min, max) = measure(part, used);
            (min.saturating_add(sum.0), max.saturating_add(sum.1))
        }),
        HirKind::Alternation(branches) => branches.iter().fold((usize::MAX, 0), |all, branch| {
            let (min, max) = measure(branch, used);
            (min.min(all.0), max.max(all.1))
        }),
    }
}

fn add_ascii(class: &Class, used: &mut ByteSet) {
    match class {
        Class::Bytes(class) => {
            class.iter().for_each(|range| *used |= ByteSet::range(range.start(), range.end()));
        }
        Class::Unicode(class) => {
            for range in class.iter().take_while(|range| range.start().is_ascii()) {
                *used |= ByteSet::range(range.start() as u8, range.end().min('\x7f') as u8);
            }
        }
    }
}

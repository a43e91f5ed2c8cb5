//! What can be said of every match without building an automaton.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::lengths::{add_ascii, measure};
use super::text::{self, Unit};
use super::{ByteSet, Pattern, Patterns};

/// Bounds that hold for all matches of some patterns.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The ASCII bytes that no match contains. Input can be cut at any of them.
    pub barriers: ByteSet,
    /// False if every match has at least one byte.
    pub may_be_empty: bool,
    /// No match is shorter.
    pub min_len: usize,
    /// No match is longer. `usize::MAX` stands for no bound.
    pub max_len: usize,
}

impl Patterns {
    /// The bounds on the matches of these patterns.
    pub fn shape(&self) -> Shape {
        let (mut used, mut may_be_empty, mut max_len) = (ByteSet::EMPTY, false, 0);
        let mut min_len = usize::MAX;
        for pattern in &self.items {
            let (min, max) = match pattern {
                Pattern::Text(bytes) => (bytes.len(), self.measure_text(bytes, &mut used)),
                Pattern::Tree(hir) => measure(hir, &mut used),
            };
            may_be_empty |= min == 0;
            // Another case of a letter may be shorter than the one that is written.
            let may_shrink = self.syntax.ignore_case && matches!(pattern, Pattern::Text(_));
            min_len = min_len.min(if may_shrink { min.div_ceil(3) } else { min });
            max_len = max_len.max(max);
        }
        Shape { barriers: ByteSet::ASCII & !used, may_be_empty, min_len, max_len }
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

impl Patterns {
    /// Whether every match begins with one of a few given characters.
    pub fn begin_with_text(&self) -> bool {
        fn begins(hir: &Hir) -> bool {
            match hir.kind() {
                HirKind::Literal(_) => true,
                HirKind::Class(Class::Unicode(class)) => {
                    class.iter().map(|it| it.len()).sum::<usize>() <= 4
                }
                HirKind::Class(Class::Bytes(class)) => {
                    class.iter().map(|it| it.len()).sum::<usize>() <= 4
                }
                HirKind::Capture(capture) => begins(&capture.sub),
                HirKind::Alternation(branches) => branches.iter().all(begins),
                HirKind::Concat(parts) => parts
                    .iter()
                    .find(|it| it.properties().maximum_len() != Some(0))
                    .is_some_and(begins),
                _ => false,
            }
        }
        self.items.iter().all(|item| !matches!(item, Pattern::Tree(hir) if !begins(hir)))
    }
}

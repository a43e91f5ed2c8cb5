//! The characters around a match.

use std::ops::Range;

use kleene::internal::{Framing, OutputLine, first_char};

/// How much of a line --excerpt keeps.
#[derive(Clone, Copy, Debug)]
pub struct Excerpt {
    /// The characters on each side.
    pub margin: usize,
    /// Characters are UTF-8. A byte that is part of none counts as one.
    pub unicode: bool,
}

impl Excerpt {
    /// The excerpt for `span` of a unit, as offsets in the unit's surroundings.
    pub fn around(
        self,
        framing: Framing,
        unit: &OutputLine<'_>,
        span: Range<usize>,
    ) -> Range<usize> {
        let (text, mut start) = (unit.surroundings, unit.start + span.start);
        for _ in 0..self.margin {
            if text[..start].last().is_none_or(|&byte| framing.is_terminator(byte)) {
                break;
            }
            let is_char = |&len: &usize| len <= start && self.char_len(&text[start - len..]) == len;
            start -=
                if text[start - 1].is_ascii() { 1 } else { (2..=4).find(is_char).unwrap_or(1) };
        }
        start..self.skip(framing, text, unit.start + span.end, self.margin)
    }

    /// What stands for a line without a match: as many characters from `start` on as two margins.
    pub fn front(self, framing: Framing, unit: &OutputLine<'_>, start: usize) -> Range<usize> {
        let start = unit.start + start;
        start..self.skip(framing, unit.surroundings, start, self.margin.saturating_mul(2))
    }

    fn skip(self, framing: Framing, text: &[u8], mut at: usize, count: usize) -> usize {
        for _ in 0..count {
            match text[at..] {
                [] => break,
                [b'\r', b'\n', ..] if framing.is_terminator(b'\n') => break,
                [byte, ..] if framing.is_terminator(byte) => break,
                _ => at += self.char_len(&text[at..]),
            }
        }
        at
    }

    fn char_len(self, text: &[u8]) -> usize {
        if self.unicode && !text[0].is_ascii() {
            first_char(text).map_or(1, char::len_utf8)
        } else {
            1
        }
    }
}

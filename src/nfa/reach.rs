//! The stretches of input that can hold a match.
//!
//! A *cut* is a byte that no match contains, and a *segment* is what lies between two cuts. Each
//! segment can be searched alone.

use std::ops::Range;

use super::framing::Framing;
use crate::syntax::{ByteSet, Shape};

/// How far a match can reach from any of its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The ASCII bytes that no match contains, the terminators among them.
    pub cuts: ByteSet,
    /// No match is longer.
    pub max_len: usize,
    framing: Framing,
    /// The cuts are just the terminators, which memchr can find.
    is_by_lines: bool,
}

impl Reach {
    /// The reach of a match about which nothing is known, except that it stays within its line.
    pub fn of_lines(framing: Framing) -> Self {
        Self { cuts: framing.terminators(), max_len: usize::MAX, framing, is_by_lines: true }
    }

    /// The reach of matches with this shape.
    pub fn new(shape: Shape, framing: Framing) -> Self {
        // The `\r` of a line end is no cut, or an empty segment would lie between it and the `\n`.
        let kept = if framing.is_crlf() { !ByteSet::single(b'\r') } else { ByteSet::ALL };
        let cuts = shape.barriers & kept | framing.terminators();
        Self { cuts, max_len: shape.max_len, framing, is_by_lines: cuts == framing.terminators() }
    }

    /// The same, but for one cut that is no terminator.
    pub fn without_cut(self, byte: u8) -> Self {
        let cuts = self.cuts & !ByteSet::single(byte);
        Self { cuts, is_by_lines: cuts == self.framing.terminators(), ..self }
    }

    /// Whether a match may reach from one end of its line to the other.
    pub fn is_whole_lines(&self) -> bool {
        self.is_by_lines && self.max_len == usize::MAX
    }

    /// The offset after the last cut in `range`, or the range's start.
    #[inline]
    pub fn segment_start(&self, text: &[u8], range: Range<usize>) -> usize {
        if self.is_by_lines {
            return self.framing.line_start(text, range);
        }
        let cut = text[range.clone()].iter().rposition(|&byte| self.cuts.contains(byte));
        range.start + cut.map_or(0, |index| index + 1)
    }

    /// The offset of the first cut in `range`, or the range's end.
    #[inline]
    pub fn segment_end(&self, text: &[u8], range: Range<usize>) -> usize {
        if self.is_by_lines {
            return self.framing.line_end(text, range);
        }
        let cut = text[range.clone()].iter().position(|&byte| self.cuts.contains(byte));
        cut.map_or(range.end, |index| range.start + index)
    }

    /// The part of `bounds` that holds every match which contains offset `at`. Also says whether
    /// that part ends at a cut or with `bounds`, so that later offsets in it add nothing.
    #[inline]
    pub fn around(&self, text: &[u8], bounds: Range<usize>, at: usize) -> (Range<usize>, bool) {
        let start = self.segment_start(text, bounds.start.max(at.saturating_sub(self.max_len))..at);
        let limit = bounds.end.min(at.saturating_add(self.max_len));
        let end = self.segment_end(text, at..limit);
        (start..end, end < limit || end == bounds.end)
    }
}

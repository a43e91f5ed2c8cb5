//! Where the edges of a text are: at its two ends, or at the ends of each line.

use std::ops::Range;

use super::{Neighbour, Side, utf8};
use crate::syntax::{ByteSet, Patterns};

/// How a text divides into the pieces that patterns are matched against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// The two bytes, possibly the same one, that end a line.
    terminators: Option<[u8; 2]>,
    /// A `\r` right before a `\n` belongs to the line's end.
    crlf: bool,
    /// The byte that makes [`Side::LineFeed`].
    line_feed: u8,
}

impl Framing {
    /// The text is one piece.
    pub const WHOLE: Framing = Framing { terminators: None, crlf: false, line_feed: b'\n' };

    /// The text is one piece, with the line feed that the patterns were given. `None` if they also
    /// need that byte, or `\n`, to make another side.
    pub fn whole(patterns: &Patterns) -> Option<Framing> {
        let line_feed = patterns.syntax.flags.line_feed;
        let trees = (0..patterns.items.len())
            .filter(|_| line_feed != b'\n')
            .filter_map(|it| patterns.written(it))
            .map(|hir| hir.properties().look_set());
        let Some(looks) = trees.reduce(|a, b| a.union(b)).filter(|it| it.contains_anchor_lf())
        else {
            return Some(Self::WHOLE);
        };
        let is_wordlike = matches!(Side::of_byte(line_feed), Side::AsciiWord | Side::Broken);
        let clashes = looks.contains_anchor_crlf() || (is_wordlike && looks.contains_word());
        (!clashes).then_some(Framing { line_feed, ..Self::WHOLE })
    }

    /// The same, for patterns that have passed that test or are searched for by lines.
    pub fn of_text(patterns: &Patterns) -> Framing {
        Self::whole(patterns).unwrap_or(Self::WHOLE)
    }

    /// Lines end at `terminator`.
    pub fn lines(terminator: u8) -> Framing {
        Framing { terminators: Some([terminator; 2]), crlf: false, line_feed: b'\n' }
    }

    /// A NUL ends a line too, as it does for grep in a binary file.
    pub fn or_nul(self) -> Framing {
        Framing { terminators: self.terminators.map(|[first, _]| [first, 0]), ..self }
    }

    /// Lines that end at `\n` may end in `\r\n`.
    pub fn or_crlf(self) -> Framing {
        Framing { crlf: self.is_terminator(b'\n'), ..self }
    }

    /// Whether `\r\n` ends a line.
    pub fn is_crlf(self) -> bool {
        self.crlf
    }

    /// The byte that ends lines in text.
    pub fn terminator(self) -> Option<u8> {
        self.terminators.map(|[first, _]| first)
    }

    /// Whether a NUL ends a line beside the [terminator](Self::terminator).
    pub fn splits_at_nul(self) -> bool {
        self.terminators.is_some_and(|[first, second]| first != second)
    }

    /// The bytes that end a line.
    pub fn terminators(self) -> ByteSet {
        self.terminators.into_iter().flatten().collect()
    }

    /// Whether this byte ends a line.
    #[inline]
    pub fn is_terminator(self, byte: u8) -> bool {
        self.terminators.is_some_and(|[first, second]| byte == first || byte == second)
    }

    /// The offset of the first terminator in `range`, or the range's end.
    #[inline]
    pub fn line_end(self, text: &[u8], range: Range<usize>) -> usize {
        let found = self.terminators.and_then(|[a, b]| memchr::memchr2(a, b, &text[range.clone()]));
        found.map_or(range.end, |index| range.start + index)
    }

    /// The offset after the last terminator in `range`, or the range's start.
    #[inline]
    pub fn line_start(self, text: &[u8], range: Range<usize>) -> usize {
        let found =
            self.terminators.and_then(|[a, b]| memchr::memrchr2(a, b, &text[range.clone()]));
        found.map_or(range.start, |index| range.start + index + 1)
    }

    /// `range` without the `\r` of a line end that it stops inside.
    #[inline]
    pub fn without_return(self, text: &[u8], range: Range<usize>) -> Range<usize> {
        let inside = self.crlf && !range.is_empty() && text[range.end - 1..].starts_with(b"\r\n");
        range.start..range.end - usize::from(inside)
    }

    /// The side that one byte makes, without a look at its neighbours.
    #[inline]
    pub fn side_of(self, byte: u8) -> Side {
        match byte {
            _ if self.is_terminator(byte) => Side::Edge,
            _ if byte == self.line_feed => Side::LineFeed,
            b'\n' => Side::AsciiOther,
            _ => Side::of_byte(byte),
        }
    }

    /// The same with the byte's code.
    #[inline]
    pub fn neighbour_of(self, byte: u8) -> Neighbour {
        Neighbour { side: self.side_of(byte), code: byte.into() }
    }

    /// What stands before offset `at`, with its code.
    #[inline]
    pub fn neighbour_before(self, text: &[u8], at: usize) -> Neighbour {
        match text[..at].last() {
            None => Neighbour::EDGE,
            Some(&byte @ 0x80..) if byte != self.line_feed => {
                utf8::neighbour_of(utf8::decode_last(&text[..at]))
            }
            Some(&byte) => self.neighbour_of(byte),
        }
    }

    /// What stands after offset `at`, with its code.
    #[inline]
    pub fn neighbour_after(self, text: &[u8], at: usize) -> Neighbour {
        match text[at..] {
            [] => Neighbour::EDGE,
            [byte @ 0x80..=0xFF, ..] if byte != self.line_feed => {
                utf8::neighbour_of(utf8::decode_long(&text[at..]))
            }
            [b'\r', b'\n', ..] if self.crlf => Neighbour::EDGE,
            [byte, ..] => self.neighbour_of(byte),
        }
    }

    /// What stands on both sides of offset `at`.
    #[inline]
    pub fn neighbours(self, text: &[u8], at: usize) -> (Neighbour, Neighbour) {
        (self.neighbour_before(text, at), self.neighbour_after(text, at))
    }

    /// The side before offset `at`.
    #[inline]
    pub fn before(self, text: &[u8], at: usize) -> Side {
        self.neighbour_before(text, at).side
    }

    /// The side after offset `at`.
    #[inline]
    pub fn after(self, text: &[u8], at: usize) -> Side {
        self.neighbour_after(text, at).side
    }
}

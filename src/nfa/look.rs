//! Assertions, as truth tables.
//!
//! Every assertion (`^`, `$`, `\b` and their kin) depends only on what kind of character stands on
//! each side of a position. There are eight kinds, so an assertion is a table of 64 bits.
//! Reversing it is a transposition, and the DFA can work out which kinds it has to tell apart.

use regex_syntax::hir;

use crate::syntax::{Boundary, ParseOptions};

/// What stands on one side of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Side {
    /// The start or end of the text, or of the line in a search by lines.
    Edge,
    /// `\n`, where it ends no line.
    LineFeed,
    /// `\r`, where it ends no line.
    Return,
    /// An ASCII letter, digit or underscore.
    AsciiWord,
    /// Any other ASCII byte.
    AsciiOther,
    /// Bytes that are no whole character: invalid UTF-8, or part of a character.
    Broken,
    /// A word character beyond ASCII.
    Word,
    /// Any other character beyond ASCII.
    Other,
}

use Side::{AsciiOther, AsciiWord, Broken, Edge, LineFeed, Other, Return, Word};

impl Side {
    /// Every side, in the order of their numbers.
    pub const ALL: [Side; 8] = [Edge, LineFeed, Return, AsciiWord, AsciiOther, Broken, Word, Other];

    /// The side that one byte makes, without a look at its neighbours.
    pub fn of_byte(byte: u8) -> Side {
        match byte {
            b'\n' => LineFeed,
            b'\r' => Return,
            b'0'..=b'9' | b'A'..=b'Z' | b'_' | b'a'..=b'z' => AsciiWord,
            0x80.. => Broken,
            _ => AsciiOther,
        }
    }

    fn is_word(self) -> bool {
        matches!(self, AsciiWord | Word)
    }
}

/// A side, with the character that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neighbour {
    /// Its kind.
    pub side: Side,
    /// The code of the character. Only a peek asks for that, and 0 stands for any ordinary one.
    pub code: u32,
}

impl Neighbour {
    /// The start or end of the text.
    pub const EDGE: Neighbour = Neighbour::of_side(Side::Edge);

    /// Some neighbour that makes `side`.
    pub const fn of_side(side: Side) -> Neighbour {
        Neighbour { side, code: 0 }
    }
}

/// An assertion: the pairs of sides between which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Look(u64);

impl Look {
    fn from_fn(holds: impl Fn(Side, Side) -> bool) -> Look {
        let bit = |n: usize| u64::from(holds(Side::ALL[n / 8], Side::ALL[n % 8])) << n;
        Look((0..64).map(bit).sum())
    }

    /// What the boundary of `syntax` asks of a match's start. Reversed, it applies to the end.
    pub fn before_match(syntax: ParseOptions) -> Option<Look> {
        // A stray byte is no word, but the inside of a character is no place for a match.
        let no_word =
            |before: Side, after| !before.is_word() && (before, after) != (Broken, Broken);
        match syntax.boundary {
            Boundary::None => None,
            Boundary::Line => Some(hir::Look::Start.into()),
            Boundary::Lines => Some(syntax.line_anchors()[0].into()),
            Boundary::Word if syntax.has_wide_words() => Some(Look::from_fn(no_word)),
            Boundary::Word => Some(hir::Look::WordStartHalfAscii.into()),
        }
    }

    /// Whether the assertion holds between these sides.
    #[inline]
    pub fn holds(self, behind: Side, ahead: Side) -> bool {
        self.0 >> (behind as u8 * 8 + ahead as u8) & 1 != 0
    }

    /// The same assertion for a reader that goes the other way.
    pub fn reversed(self) -> Look {
        Look::from_fn(|behind, ahead| self.holds(ahead, behind))
    }

    /// Whether it makes a difference which of the two sides lies behind.
    pub fn tells_apart_behind(self, one: Side, other: Side) -> bool {
        Side::ALL.iter().any(|&ahead| self.holds(one, ahead) != self.holds(other, ahead))
    }

    /// Whether it holds only where one side is an edge.
    pub fn needs_edge(self) -> bool {
        let inner = &Side::ALL[1..];
        inner.iter().all(|&behind| inner.iter().all(|&ahead| !self.holds(behind, ahead)))
    }

    /// Whether characters beyond ASCII have to be decoded to test this assertion.
    pub fn needs_decoding(self) -> bool {
        [self, self.reversed()].iter().any(|look| {
            look.tells_apart_behind(Broken, Word) || look.tells_apart_behind(Broken, Other)
        })
    }
}

impl From<hir::Look> for Look {
    fn from(look: hir::Look) -> Look {
        use hir::Look::*;
        Look::from_fn(|before, after| {
            let ascii = (before == AsciiWord, after == AsciiWord);
            let word = (before.is_word(), after.is_word());
            let inside_crlf = (before, after) == (Return, LineFeed);
            match look {
                Start => before == Edge,
                End => after == Edge,
                StartLF => matches!(before, Edge | LineFeed),
                EndLF => matches!(after, Edge | LineFeed),
                StartCRLF => matches!(before, Edge | LineFeed | Return) && !inside_crlf,
                EndCRLF => matches!(after, Edge | LineFeed | Return) && !inside_crlf,
                WordAscii => ascii.0 != ascii.1,
                WordAsciiNegate => ascii.0 == ascii.1,
                WordStartAscii => !ascii.0 && ascii.1,
                WordEndAscii => ascii.0 && !ascii.1,
                WordStartHalfAscii => !ascii.0,
                WordEndHalfAscii => !ascii.1,
                WordUnicode => word.0 != word.1,
                WordUnicodeNegate => word.0 == word.1 && before != Broken && after != Broken,
                WordStartUnicode => !word.0 && word.1,
                WordEndUnicode => word.0 && !word.1,
                WordStartHalfUnicode => !word.0 && before != Broken,
                WordEndHalfUnicode => !word.1 && after != Broken,
            }
        })
    }
}

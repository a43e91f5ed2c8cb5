//! The text that markers move over, and the streams that describe it.

use std::cell::Cell;

use super::code::{Beyond, LookTest};
use super::positions::Positions;
use crate::dfa::AsciiSet;
use crate::kernel::{ByteTest, Kernel};
use crate::nfa::utf8::side_of;
use crate::nfa::{Framing, Input, Look, Peek, Side};

/// The most words in a set of positions.
pub(super) const MOST_WORDS: usize = 32;
/// The most bytes that markers can move over. The end of the text needs a position too.
pub const LONGEST_WINDOW: usize = 64 * MOST_WORDS - 1;
/// Bytes are read in whole vectors, which may reach this far beyond the window.
const PADDING: usize = 64;

/// A copy of a short text, with what has been found out about its characters.
#[derive(Debug)]
pub(super) struct Window {
    /// The first `len` are followed by one that is no ASCII, and by those of earlier texts.
    pub bytes: Box<[u8; LONGEST_WINDOW + 1 + PADDING]>,
    pub len: usize,
    pub is_ascii: bool,
    /// Unless it is ASCII: the bytes beyond ASCII, those of them that are in characters, and those of
    /// these that begin none.
    foreign: [[u64; MOST_WORDS]; 3],
    kernel: Kernel,
    framing: Framing,
    word_bytes: AsciiSet,
    /// The ASCII bytes that make neither of the two usual sides.
    line_breaks: AsciiSet,
    /// Some byte beyond ASCII ends lines, even within a character.
    has_high_break: bool,
}

impl Window {
    pub fn new(kernel: Kernel, framing: Framing) -> Self {
        let (mut word_bytes, mut line_breaks) = (AsciiSet::default(), AsciiSet::default());
        for byte in 0..0x80 {
            match framing.side_of(byte) {
                Side::AsciiWord => word_bytes.insert(byte),
                Side::AsciiOther => {}
                _ => line_breaks.insert(byte),
            }
        }
        Self {
            bytes: Box::new([0; _]),
            len: 0,
            is_ascii: true,
            foreign: [[0; _]; _],
            kernel,
            framing,
            word_bytes,
            line_breaks,
            has_high_break: (0x80..=0xFF).any(|byte| framing.side_of(byte) != Side::of_byte(byte)),
        }
    }

    #[inline]
    pub fn load(&mut self, text: &[u8]) {
        self.bytes[..text.len()].copy_from_slice(text);
        self.bytes[text.len()] = 0xFF;
        (self.len, self.is_ascii) = (text.len(), text.is_ascii());
        if !self.is_ascii {
            self.decode(text);
        }
    }

    fn decode(&mut self, text: &[u8]) {
        let ([high, in_chars, inner], words) = (&mut self.foreign, text.len().div_ceil(64));
        for (stream, fold, byte) in [(&mut *high, 0x7F, 0xFF), (&mut *inner, 0x3F, 0xBF)] {
            let test = ByteTest { distance: 0, fold, byte };
            self.kernel.mark_pairs([test; 2], &self.bytes[..], &mut stream[..words]);
            stream[words - 1] &= u64::MAX >> (64 * words - text.len());
            stream[words..].fill(0);
        }
        *in_chars = *high;
        if simdutf8::basic::from_utf8(text).is_ok() {
            return;
        }
        let mut end = 0;
        for chunk in text.utf8_chunks() {
            let start = end + chunk.valid().len();
            end = start + chunk.invalid().len();
            for at in start..end {
                in_chars[at / 64] &= !(1 << (at % 64));
                inner[at / 64] &= !(1 << (at % 64));
            }
        }
    }

    /// The character beyond ASCII that is known to begin at offset `at`.
    #[inline(always)]
    fn char_at(&self, at: usize) -> char {
        let more = |code: u32, index: usize| code << 6 | u32::from(self.bytes[at + index] & 0x3F);
        let code = match self.bytes[at].into() {
            first @ ..0xE0 => more(first & 0x1F, 1),
            first @ ..0xF0 => more(more(first & 0xF, 1), 2),
            first => more(more(more(first & 7, 1), 2), 3),
        };
        char::from_u32(code).unwrap_or_default()
    }

    /// The bytes of the characters beyond ASCII that begin `among` some offsets and pass `test`.
    #[inline(always)]
    fn chars<const N: usize>(
        &self,
        among: Positions<N>,
        test: impl Fn(char) -> bool,
    ) -> Positions<N> {
        let inner = self.inner_bytes();
        let firsts = (among & self.foreign(1) & !inner).filter(|at| test(self.char_at(at)));
        firsts | (firsts << 1).through(inner) & inner
    }

    #[inline(always)]
    fn foreign<const N: usize>(&self, kind: usize) -> Positions<N> {
        Positions(std::array::from_fn(|word| self.foreign[kind][word]))
    }

    /// The bytes beyond ASCII, in a window that has some.
    #[inline(always)]
    pub fn high_bytes<const N: usize>(&self) -> Positions<N> {
        self.foreign(0)
    }

    /// The offsets inside characters, in a window that is not ASCII.
    #[inline(always)]
    pub fn inner_bytes<const N: usize>(&self) -> Positions<N> {
        self.foreign(2)
    }

    #[inline(always)]
    fn ascii_members<const N: usize>(&self, set: &AsciiSet) -> Positions<N> {
        let mut members = Positions::NONE;
        self.kernel.mark_members(set, &self.bytes[..], &mut members.0[..self.words::<N>()]);
        members & Positions::below(self.len)
    }

    /// How many words of a set have to be worked out. A short set takes less time than a branch.
    #[inline(always)]
    fn words<const N: usize>(&self) -> usize {
        if N <= 4 { N } else { N.min(self.len.div_ceil(64)) }
    }

    /// The offsets that pass both tests, and perhaps some beyond the end.
    #[inline(always)]
    pub fn pairs<const N: usize>(&self, tests: [ByteTest; 2]) -> Positions<N> {
        let mut passing = Positions::NONE;
        self.kernel.mark_pairs(tests, &self.bytes[..], &mut passing.0[..self.words::<N>()]);
        passing
    }

    /// How many members of `set` there are from offset `at` on.
    #[inline(always)]
    pub fn run_length(&self, set: &AsciiSet, at: usize) -> usize {
        self.kernel.count_members(set, &self.bytes[at..])
    }

    /// The bytes of a class's members. Characters that do not begin `among` some offsets may be missing.
    #[inline(always)]
    pub fn members<const N: usize>(
        &self,
        ascii: &AsciiSet,
        beyond: &Beyond,
        among: Positions<N>,
    ) -> Positions<N> {
        let members = self.ascii_members(ascii);
        match beyond {
            _ if self.is_ascii => members,
            Beyond::Nothing => members,
            Beyond::EveryChar => members | self.foreign(1),
            Beyond::Bytes(high) => {
                members | self.high_bytes().filter(|at| high >> (self.bytes[at] % 128) & 1 != 0)
            }
            Beyond::Chars(ranges) => {
                // Neighbours are mostly of one script, so the last range is tried first.
                let latest = Cell::new(&ranges[0]);
                let holds = |c| (latest.get().0..=latest.get().1).contains(&c);
                members
                    | self.chars(among, |c| {
                        holds(c) || {
                            let range = ranges.get(ranges.partition_point(|it| it.1 < c));
                            latest.set(range.unwrap_or(&ranges[0]));
                            holds(c)
                        }
                    })
            }
        }
    }

    /// The offsets at which an assertion holds. `input` is where the window was copied from.
    #[inline(always)]
    pub fn holding<const N: usize>(&self, assertion: LookTest, input: Input<'_>) -> Positions<N> {
        let LookTest { look, needs_edge } = assertion;
        // Between two ordinary characters a formula decides. Other offsets are tested one by one.
        let (mut holds, mut unusual) = (Positions::NONE, Positions::NONE);
        if !needs_edge {
            let words = self.ascii_members::<N>(&self.word_bytes);
            unusual = self.ascii_members(&self.line_breaks);
            if self.is_ascii {
                holds = between(look, [(Side::AsciiWord, words), (Side::AsciiOther, !words)]);
            } else {
                let (high, chars, inner) = (self.high_bytes(), self.foreign(1), self.inner_bytes());
                let is_word = |c| side_of(Some(c)) == Side::Word;
                let long_words = self.chars(chars, is_word);
                let sides = [
                    (Side::AsciiWord, words),
                    (Side::AsciiOther, !(words | high)),
                    (Side::Word, long_words),
                    (Side::Other, chars & !long_words),
                ];
                holds = between(look, sides) & !inner;
                if look.holds(Side::Broken, Side::Broken) {
                    holds = holds | inner;
                }
                unusual = unusual | if self.has_high_break { high } else { high & !chars };
            }
            unusual = unusual | unusual << 1;
        }
        unusual.set(0, true);
        unusual.set(self.len, true);
        let (framing, Input { text, start, .. }) = (self.framing, input);
        let test =
            |at| look.holds(framing.before(text, start + at), framing.after(text, start + at));
        holds & Positions::below(self.len) & !unusual | unusual.filter(test)
    }

    /// The same for a peek that accepts these ASCII bytes.
    pub fn peeking<const N: usize>(
        &self,
        peek: &Peek,
        accepted: &AsciiSet,
        input: Input<'_>,
    ) -> Positions<N> {
        let mut unusual = self.ascii_members::<N>(&self.line_breaks);
        if !self.is_ascii {
            unusual = unusual | self.high_bytes();
        }
        let holds = self.ascii_members::<N>(accepted);
        let (holds, mut unusual) =
            if peek.is_behind { (holds << 1, unusual << 1) } else { (holds, unusual) };
        unusual.set(0, true);
        unusual.set(self.len, true);
        let test = |at| peek.holds(self.framing.neighbours(input.text, input.start + at));
        holds & Positions::below(self.len) & !unusual | unusual.filter(test)
    }
}

/// The offsets at which `look` holds, given the bytes that make each side.
#[inline(always)]
fn between<const N: usize, const SIDES: usize>(
    look: Look,
    sides: [(Side, Positions<N>); SIDES],
) -> Positions<N> {
    let mut holds = Positions::NONE;
    for (behind, before) in sides {
        for (ahead, after) in sides {
            if look.holds(behind, ahead) {
                holds = holds | before << 1 & after;
            }
        }
    }
    holds
}

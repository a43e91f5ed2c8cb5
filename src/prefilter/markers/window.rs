//! The text that markers move over, and the streams that describe it.

use super::code::{Assertion, Beyond};
use super::positions::Positions;
use crate::dfa::AsciiSet;
use crate::kernel::{ByteTest, Kernel};
use crate::nfa::{Framing, Input, Side};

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
    /// The characters beyond ASCII, each with its offset.
    chars: Vec<(usize, char)>,
    /// Unless it is ASCII: the bytes beyond ASCII, those of them that are in characters, and those of
    /// these that begin none.
    foreign: [[u64; MOST_WORDS]; 3],
    kernel: Kernel,
    framing: Framing,
    word_bytes: AsciiSet,
    /// The ASCII bytes that make neither of the two usual sides.
    line_breaks: AsciiSet,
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
            chars: Vec::new(),
            foreign: [[0; _]; _],
            kernel,
            framing,
            word_bytes,
            line_breaks,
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
        let [mut high, mut in_chars, mut inner] = [Positions::<MOST_WORDS>::NONE; 3];
        self.chars.clear();
        let mut start = 0;
        for chunk in text.utf8_chunks() {
            for (at, c) in chunk.valid().char_indices().filter(|(_, c)| !c.is_ascii()) {
                self.chars.push((start + at, c));
                for index in 0..c.len_utf8() {
                    in_chars.set(start + at + index, true);
                    inner.set(start + at + index, index > 0);
                }
            }
            start += chunk.valid().len();
            (start..start + chunk.invalid().len()).for_each(|at| high.set(at, true));
            start += chunk.invalid().len();
        }
        self.foreign = [(high | in_chars).0, in_chars.0, inner.0];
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

    /// The bytes of a class's members.
    #[inline(always)]
    pub fn members<const N: usize>(&self, ascii: &AsciiSet, beyond: &Beyond) -> Positions<N> {
        let mut members = self.ascii_members(ascii);
        match beyond {
            _ if self.is_ascii => members,
            Beyond::Nothing => members,
            Beyond::EveryChar => members | self.foreign(1),
            Beyond::Bytes(high) => {
                members | self.high_bytes().filter(|at| high >> (self.bytes[at] % 128) & 1 != 0)
            }
            Beyond::Chars(ranges) => {
                // Neighbours are mostly of one script, so the last range is tried first.
                let mut range = &ranges[0];
                for &(at, c) in &self.chars {
                    if !(range.0..=range.1).contains(&c) {
                        range = ranges.get(ranges.partition_point(|it| it.1 < c)).unwrap_or(range);
                    }
                    let is_member = (range.0..=range.1).contains(&c);
                    (at..at + c.len_utf8()).for_each(|at| members.set(at, is_member));
                }
                members
            }
        }
    }

    /// The offsets at which an assertion holds. `input` is where the window was copied from.
    #[inline(always)]
    pub fn holding<const N: usize>(&self, assertion: Assertion, input: Input<'_>) -> Positions<N> {
        let Assertion { look, needs_edge } = assertion;
        // Between two plain ASCII bytes a formula decides. Other offsets are tested one by one.
        let (mut holds, mut unusual) = (Positions::NONE, Positions::NONE);
        if !needs_edge {
            let words = self.ascii_members::<N>(&self.word_bytes);
            let sides = [(Side::AsciiWord, words), (Side::AsciiOther, !words)];
            for ((behind, before), (ahead, after)) in
                sides.iter().flat_map(|a| sides.map(|b| (*a, b)))
            {
                if look.holds(behind, ahead) {
                    holds = holds | before << 1 & after;
                }
            }
            unusual = self.ascii_members(&self.line_breaks);
            unusual = if self.is_ascii { unusual } else { unusual | self.high_bytes() };
            unusual = unusual | unusual << 1;
        }
        unusual.set(0, true);
        unusual.set(self.len, true);
        let (framing, Input { text, start, .. }) = (self.framing, input);
        let test =
            |at| look.holds(framing.before(text, start + at), framing.after(text, start + at));
        holds & Positions::below(self.len) & !unusual | unusual.filter(test)
    }
}

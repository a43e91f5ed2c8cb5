//! From bytes to bit streams: which bytes are in a class, and where some letters stand.

use super::bits::ones;
use super::{Kernel, Level, portable, prefetch};
use crate::syntax::ByteSet;

/// Calls the function of this name in the kernel's own module.
macro_rules! dispatch {
    ($kernel:expr, $name:ident $(::<$($n:ident),*>)? ($($argument:expr),*)) => {
        match $kernel.0 {
            Level::Portable => portable::$name$(::<$($n),*>)?($($argument),*),
            #[cfg(vector)]
            // SAFETY: a `Kernel` of this level is made only after its instructions are detected.
            Level::Vector => unsafe { super::vector::$name$(::<$($n),*>)?($($argument),*) },
            #[cfg(avx2)]
            // SAFETY: as above.
            Level::Avx512 => unsafe { super::avx512::$name$(::<$($n),*>)?($($argument),*) },
        }
    };
}

/// A set of bytes, in the form that takes the fewest instructions to test.
#[derive(Clone, Debug)]
#[cfg_attr(not(vector), allow(dead_code, reason = "only vector code reads the form"))]
pub struct ClassTest {
    pub(super) members: [bool; 256],
    pub(super) form: Form,
    /// All ones if the form describes the bytes that are not members.
    pub(super) flip: u64,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(vector), allow(dead_code, reason = "only vector code reads it"))]
pub(super) enum Form {
    /// The bytes from the first to the second.
    Range(u8, u8),
    /// ASCII bytes whose low halves differ, each at the index of its low half.
    Few([u8; 16]),
    /// For each low half, a bit for each high half of an ASCII byte.
    Ascii([u8; 16]),
    /// The same, and another such table for the bytes beyond ASCII.
    Any([u8; 16], [u8; 16]),
}

impl Form {
    /// The best form for `set`, and its rank among the forms.
    fn of(set: ByteSet) -> (u8, Form) {
        let (mut few, mut bitmaps) = ([0xFF; 16], [[0u8; 16]; 2]);
        for byte in set.iter() {
            few[usize::from(byte & 15)] = byte;
            bitmaps[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
        }
        match set.iter().next().zip(set.iter().last()) {
            Some((low, high)) if usize::from(high - low) + 1 == set.len() => {
                (0, Form::Range(low, high))
            }
            Some((_, 0x80..)) => (3, Form::Any(bitmaps[0], bitmaps[1])),
            _ if bitmaps[0].iter().all(|bits| bits.count_ones() < 2) => (1, Form::Few(few)),
            _ => (2, Form::Ascii(bitmaps[0])),
        }
    }
}

impl ClassTest {
    /// A test for the bytes of `set`.
    pub fn new(set: ByteSet) -> Self {
        let (plain, negated) = (Form::of(set), Form::of(!set));
        let (form, flip) = if negated.0 < plain.0 { (negated.1, !0) } else { (plain.1, 0) };
        Self { members: std::array::from_fn(|byte| set.contains(byte as u8)), form, flip }
    }
}

/// One byte of a string, or two that differ in one bit, as the cases of an ASCII letter do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter {
    /// How far it stands from the start of its string.
    pub distance: u8,
    /// A byte fits if setting the bits of `ignored` turns it into `value`.
    pub value: u8,
    /// See `value`.
    pub ignored: u8,
}

impl Letter {
    /// The letter that fits just the bytes of `set`, if there is one.
    pub fn of(set: ByteSet) -> Option<Self> {
        let (first, last) = set.iter().next().zip(set.iter().last())?;
        let is_pair = set.len() <= 2 && (first ^ last).count_ones() <= 1;
        is_pair.then_some(Self { distance: 0, value: first | last, ignored: first ^ last })
    }
}

/// What [`Kernel::find_line_ends`] has seen on its way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sighted {
    /// A byte beyond ASCII.
    pub non_ascii: bool,
    /// A carriage return.
    pub carriage_return: bool,
}

impl Kernel {
    /// Sets `out` to the bits of the bytes that pass `test`.
    pub fn classify(self, text: &[u8], test: &ClassTest, out: &mut [u64]) {
        let text = &text.as_chunks().0[..out.len()];
        dispatch!(self, classify(text, test, out));
    }

    /// Sets `out` to the bits of the two `terminators`, and looks for a CR if `seeks_return`.
    pub fn find_line_ends(
        self,
        text: &[u8],
        terminators: [u8; 2],
        seeks_return: bool,
        out: &mut [u64],
    ) -> Sighted {
        let find = match (terminators[0] != terminators[1], seeks_return) {
            (false, false) => Self::line_ends::<false, false>,
            (false, true) => Self::line_ends::<false, true>,
            (true, false) => Self::line_ends::<true, false>,
            (true, true) => Self::line_ends::<true, true>,
        };
        find(self, &text.as_chunks().0[..out.len()], terminators, out)
    }

    fn line_ends<const TWO: bool, const CR: bool>(
        self,
        text: &[[u8; 64]],
        terminators: [u8; 2],
        out: &mut [u64],
    ) -> Sighted {
        dispatch!(self, find_line_ends::<TWO, CR>(text, terminators, out))
    }

    /// Keeps the markers at which all the `letters` stand. Returns whether any is left, and how many
    /// letters it has tested on a word. The text must go on for 256 bytes after the stream.
    ///
    /// Only the words that still have a marker are looked at, so the rarest letters should be first.
    pub fn keep_at_letters(
        self,
        text: &[u8],
        letters: &[Letter],
        markers: &mut [u64],
    ) -> (bool, usize) {
        let (mut any, mut tests) = (false, 0);
        for (words, start) in markers.chunks_mut(64).zip((0..).step_by(64 * 64)) {
            let (mut live, mut rest) = (self.occupied(words), letters);
            while live != 0 && !rest.is_empty() {
                let count = rest.len().min(if rest.len() == letters.len() { 3 } else { 4 });
                tests += live.count_ones() as usize * (count + 1);
                let test = [Self::keep::<1>, Self::keep::<2>, Self::keep::<3>, Self::keep::<4>];
                live = test[count - 1](self, &text[start..], rest, live, words);
                rest = &rest[count..];
            }
            any |= live != 0;
        }
        (any, tests)
    }

    fn keep<const N: usize>(
        self,
        text: &[u8],
        letters: &[Letter],
        live: u64,
        words: &mut [u64],
    ) -> u64 {
        let letters: [Letter; N] = std::array::from_fn(|index| letters[index]);
        let still = dispatch!(self, keep_at_letters::<N>(text, letters, live, words));
        still.unwrap_or_else(|| self.occupied(words))
    }

    /// Asks for `text` to be brought from memory, and does not wait for it.
    #[inline]
    pub fn fetch(self, text: &[u8]) {
        text.chunks(64).for_each(|line| prefetch(line.as_ptr()));
    }
}

/// The 64 bytes of one word, and those that its letters can reach.
pub(super) type Stretch = [u8; 64 + 256];

/// Applies `test` to the words that have a bit in `live`. Returns a bit for each that is still not
/// zero, unless it has not kept track.
#[inline(always)]
pub(super) fn keep_passing(
    text: &[u8],
    live: u64,
    words: &mut [u64],
    test: impl Fn(&Stretch) -> u64,
) -> Option<u64> {
    // With a marker in most words, testing them all is quicker than finding those.
    if live.count_ones() as usize * 4 > words.len() * 3 {
        let text = &text[..64 * words.len() + 256];
        for (word, bytes) in words.iter_mut().zip(text.array_windows().step_by(64)) {
            *word &= test(bytes);
        }
        return None;
    }
    let mut still = 0;
    for index in ones(live) {
        words[index] &= test(text[64 * index..].first_chunk().expect("the text goes on"));
        still |= u64::from(words[index] != 0) << index;
    }
    Some(still)
}

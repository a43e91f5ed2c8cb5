//! Testing the bytes of a short text, which has room to read beyond its end.

use super::bits::ByteTest;
use super::{Kernel, Level};
use crate::dfa::AsciiSet;

impl Kernel {
    /// Sets each bit of `stream` to whether that byte of `text` is in `set`.
    #[inline]
    pub fn mark_members(self, set: &AsciiSet, text: &[u8], stream: &mut [u64]) {
        match self.0 {
            Level::Portable => mark(stream, |at| set.contains(text[at])),
            #[cfg(vector)]
            // SAFETY: a `Kernel` above the portable one is made only after its instructions are detected.
            _ => unsafe { super::vector::mark_members(set, text, stream) },
        }
    }

    /// Sets each bit of `stream` to whether that place of `text` passes both tests.
    #[inline]
    pub fn mark_pairs(self, tests: [ByteTest; 2], text: &[u8], stream: &mut [u64]) {
        let passes = |at, it: ByteTest| text[at + usize::from(it.distance)] | it.fold == it.byte;
        match self.0 {
            Level::Portable => mark(stream, |at| passes(at, tests[0]) & passes(at, tests[1])),
            #[cfg(vector)]
            // SAFETY: as above.
            _ => unsafe { super::vector::mark_pairs(tests, text, stream) },
        }
    }

    /// How many members of `set` there are at the front of `text`. At least 32 bytes follow those.
    #[inline]
    pub fn count_members(self, set: &AsciiSet, text: &[u8]) -> usize {
        match self.0 {
            Level::Portable => text.iter().take_while(|&&byte| set.contains(byte)).count(),
            #[cfg(vector)]
            // SAFETY: as above.
            _ => unsafe { super::isa::count_members(set, text) },
        }
    }
}

#[inline]
fn mark(stream: &mut [u64], test: impl Fn(usize) -> bool) {
    for (word, first) in stream.iter_mut().zip((0..).step_by(64)) {
        *word = (0..64).fold(0, |word, bit| word | u64::from(test(first + bit)) << bit);
    }
}

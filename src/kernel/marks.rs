//! The result of running a table: a bit for each byte that ends a matching or undecided segment.

use super::bits::{for_each_passing, ones};

/// The bytes that a lane reads in a round. Their marks fill one `u64`.
pub(super) const WORD: usize = 64;

/// A bit for each byte of a text, and a flag that saves reading and clearing bits that are all 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Bits {
    pub words: Vec<u64>,
    pub in_use: bool,
}

/// The bytes of a text that lead to a tagged state.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// For the hits, and for the maybes.
    pub(super) bits: [Bits; 2],
    /// How many bits come before the one for the text's first byte.
    pub(super) lead: usize,
    /// How many words hold marks. There may be more, which mean nothing.
    pub(super) len: usize,
    /// The address after the latest text.
    pub(super) text_end: usize,
}

impl Marks {
    /// Makes `words` words of zeros.
    pub(super) fn reset(&mut self, words: usize) {
        for bits in &mut self.bits {
            if std::mem::take(&mut bits.in_use) {
                bits.words.clear();
            }
            bits.words.resize(words, 0);
        }
    }

    /// Visits each marked offset in order, with true for a hit.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, bool)) {
        let [hits, maybes] = self.bits.each_ref().map(|bits| &bits.words[..self.len]);
        let mut visit = |at: usize| visit(at - self.lead, hits[at / WORD] >> (at % WORD) & 1 != 0);
        match self.bits.each_ref().map(|bits| bits.in_use) {
            [false, false] => {}
            [true, false] => for_each_bit(self.len, |word| hits[word], &mut visit),
            _ => for_each_bit(self.len, |word| hits[word] | maybes[word], &mut visit),
        }
    }

    /// Visits the offset of each maybe in order.
    #[inline]
    pub fn for_each_maybe(&self, mut visit: impl FnMut(usize)) {
        let Bits { words, in_use } = &self.bits[1];
        for_each_bit(
            if *in_use { self.len } else { 0 },
            |word| words[word],
            |at| visit(at - self.lead),
        );
    }

    /// The number of hits.
    pub fn hit_count(&self) -> usize {
        #[inline(always)]
        fn count(words: &[u64]) -> usize {
            words.iter().map(|word| word.count_ones() as usize).sum()
        }
        let Bits { words, in_use } = &self.bits[0];
        let words = &words[..if *in_use { self.len } else { 0 }];
        #[cfg(avx2)]
        if is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn by_instruction(words: &[u64]) -> usize {
                count(words)
            }
            // SAFETY: the instruction was just detected.
            return unsafe { by_instruction(words) };
        }
        count(words)
    }
}

#[inline]
fn for_each_bit(len: usize, word: impl Fn(usize) -> u64, mut visit: impl FnMut(usize)) {
    let visit_word = |index| ones(word(index)).for_each(|bit| visit(index * WORD + bit));
    for_each_passing(len, |index| word(index) != 0, visit_word);
}

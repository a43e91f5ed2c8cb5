//! Hashing a few bytes at every place, or every second or fourth, and testing a Bloom filter.

use std::ops::Range;

use super::bits::for_each_passing;
use super::{Kernel, Probe, Probes};
use crate::syntax::ByteSet;

/// How many groups of 64 places are searched at a time.
const GROUPS: usize = 64;
/// Where in a hash the numbers of its two bits in the Bloom filter are.
const FIRST_BIT: u32 = 38;
const SECOND_BIT: u32 = 32;

/// How the first bytes at a place, its *gram*, are hashed.
#[derive(Clone, Copy, Debug)]
pub struct GramHasher {
    /// Shifted so that the bytes after the gram fall off the top of the product.
    multiplier: u64,
    case_bits: u64,
    len: usize,
}

impl GramHasher {
    /// A hasher for grams of `len` bytes, from 4 to 8, which may ignore ASCII case.
    pub fn new(len: usize, folded: bool) -> Self {
        let multiplier = 0x9E37_79B9_7F4A_7C15 << (64 - 8 * len);
        Self { multiplier, len, case_bits: if folded { 0x2020_2020_2020_2020 } else { 0 } }
    }

    /// The hash of the gram that `text` starts with. Its high bits are the good ones.
    #[inline]
    pub fn hash(self, text: &[u8]) -> u64 {
        self.mix(text.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..text.len()].copy_from_slice(text);
            padded
        }))
    }

    #[inline(always)]
    fn mix(self, bytes: [u8; 8]) -> u64 {
        (u64::from_le_bytes(bytes) | self.case_bits).wrapping_mul(self.multiplier)
    }
}

/// A set of grams, with false positives.
#[derive(Clone, Debug)]
pub struct Grams {
    hasher: GramHasher,
    /// A Bloom filter. The high bits of a hash pick a word, and lower ones two bits in it.
    words: Vec<u64>,
    shift: u32,
    stride: usize,
    /// Finds the bytes that occur in grams. `None` on the portable kernel.
    letters: Option<Probes>,
}

impl Grams {
    /// An empty set for about `count` grams made of `letters`, to be tested at every `stride`th
    /// place: 1, 2 or 4.
    pub fn new(
        hasher: GramHasher,
        count: usize,
        letters: ByteSet,
        stride: usize,
        kernel: Kernel,
    ) -> Self {
        let bits = count.max(1).ilog2().clamp(10, 20);
        let case = hasher.case_bits as u8;
        let buckets = std::array::from_fn(|byte| {
            u8::from(letters.contains(byte as u8) || letters.contains(byte as u8 ^ case))
        });
        let letters = (kernel != Kernel::PORTABLE)
            .then(|| Probes::new(vec![Probe { distance: 0, buckets }], kernel, false));
        Self { hasher, words: vec![0; 1 << bits], shift: 64 - bits, stride, letters }
    }

    /// Adds the gram with this hash.
    pub fn insert(&mut self, hash: u64) {
        self.words[(hash >> self.shift) as usize] |=
            1 << (hash >> FIRST_BIT & 63) | 1 << (hash >> SECOND_BIT & 63);
    }

    /// Adds to `found` the places in `places` that are multiples of the stride and may hold a gram.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        #[cfg(avx2)]
        if self.letters.is_some() {
            #[target_feature(enable = "bmi1,bmi2,popcnt")]
            fn with_bit_instructions(
                this: &Grams,
                text: &[u8],
                places: Range<usize>,
                found: &mut Vec<usize>,
            ) {
                this.search(text, places, found);
            }
            // SAFETY: there are `letters` only for a vector kernel, and those all require these.
            return unsafe { with_bit_instructions(self, text, places, found) };
        }
        self.search(text, places, found);
    }

    #[inline(always)]
    fn search(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        let mut start = places.start.next_multiple_of(self.stride);
        if let Some(letters) = &self.letters {
            let (mut masks, mut listed) = ([0; GROUPS + 1], [0; GROUPS * 64 + 8]);
            while start + 128 <= text.len().min(places.end + 64) {
                let groups = ((text.len().min(places.end + 64) - start) / 64 - 1).min(GROUPS);
                letters.fill(text, start, &mut masks[..=groups]);
                let count = self.list_runs(&masks[..=groups], &mut listed);
                self.test(text, count, |index| start + usize::from(listed[index]), found);
                start += groups * 64;
            }
        }
        let count = places.end.saturating_sub(start).div_ceil(self.stride);
        self.test(text, count, |index| start + index * self.stride, found);
    }

    /// Lists the sampled places at which a gram's length of letters begins, given where the letters
    /// are. In most text that leaves one place in ten to be hashed.
    #[inline(always)]
    fn list_runs(&self, letters: &[u64], listed: &mut [u16; GROUPS * 64 + 8]) -> usize {
        let (sampled, mut count) = (u64::MAX / ((1 << self.stride) - 1), 0);
        for (first, pair) in (0..).step_by(64).zip(letters.windows(2)) {
            let ones = u128::from(pair[1]) << 64 | u128::from(pair[0]);
            let twos = ones & ones >> 1;
            let fours = twos & twos >> 2;
            let mut places = (fours & fours >> ((self.hasher.len - 4) % 8)) as u64 & sampled;
            // Eight at a time, wanted or not: a branch for each would be mispredicted.
            let end = count + places.count_ones() as usize;
            loop {
                for slot in &mut listed[count..count + 8] {
                    // SAFETY: `slot` is a reference. A plain store would tempt the compiler to
                    // gather the eight in a vector, which takes twice as long.
                    unsafe {
                        std::ptr::write_volatile(slot, first + places.trailing_zeros() as u16)
                    };
                    places &= places.wrapping_sub(1);
                }
                count = end.min(count + 8);
                if places == 0 {
                    break;
                }
            }
        }
        count
    }

    #[inline(always)]
    fn test(
        &self,
        text: &[u8],
        count: usize,
        place: impl Fn(usize) -> usize,
        found: &mut Vec<usize>,
    ) {
        let (hasher, words, shift) = (self.hasher, &self.words[..], self.shift);
        let may_hold = |index| {
            let at = place(index);
            let hash = text
                .get(at..at + 8)
                .and_then(<[u8]>::first_chunk)
                .map_or_else(|| hasher.hash(&text[at..]), |gram| hasher.mix(*gram));
            // SAFETY: `words` has 2^(64 - shift) elements.
            let word = unsafe { words.get_unchecked((hash >> shift) as usize) };
            word >> (hash >> FIRST_BIT & 63) & word >> (hash >> SECOND_BIT & 63) & 1 != 0
        };
        for_each_passing(count, may_hold, |index| found.push(place(index)));
    }
}

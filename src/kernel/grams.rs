//! Hashing a few bytes at every place, or every second or fourth, and testing a table of flags.

use std::ops::Range;

use super::Candidates;

/// How the first bytes at a place, its *gram*, are hashed.
#[derive(Clone, Copy, Debug)]
pub struct GramHasher {
    /// Shifted so that the bytes after the gram fall off the top of the product.
    multiplier: u64,
    case_bits: u64,
}

impl GramHasher {
    /// A hasher for grams of `len` bytes, from 1 to 8, which may ignore ASCII case.
    pub fn new(len: usize, folded: bool) -> Self {
        let multiplier = 0x9E37_79B9_7F4A_7C15 << (64 - 8 * len);
        Self { multiplier, case_bits: if folded { 0x2020_2020_2020_2020 } else { 0 } }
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
    /// 1 where some gram hashes to, by the high bits. Bytes are quicker to test than bits.
    flags: Vec<u8>,
    shift: u32,
    stride: usize,
}

impl Grams {
    /// An empty set for about `count` grams, to be tested at every `stride`th place: 1, 2 or 4.
    pub fn new(hasher: GramHasher, count: usize, stride: usize) -> Self {
        let bits = (count.max(1).ilog2() + 7).clamp(14, 19).max(count.max(1).ilog2() + 4);
        Self { hasher, flags: vec![0; 1 << bits], shift: 64 - bits, stride }
    }

    /// Adds the gram with this hash.
    pub fn insert(&mut self, hash: u64) {
        self.flags[(hash >> self.shift) as usize] = 1;
    }

    /// Adds to `found` the places in `places` that are multiples of the stride and may hold a gram.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Candidates) {
        let start = places.start.next_multiple_of(self.stride);
        let groups = places.end.min(text.len().saturating_sub(7)).saturating_sub(start) / 64;
        match self.stride {
            1 => self.find_groups::<1>(text, start, groups, found),
            2 => self.find_groups::<2>(text, start, groups, found),
            _ => self.find_groups::<4>(text, start, groups, found),
        }
        for at in (start + groups * 64..places.end).step_by(self.stride) {
            if self.flags[(self.hasher.hash(&text[at..]) >> self.shift) as usize] != 0 {
                found.push(at);
            }
        }
    }

    fn find_groups<const STRIDE: usize>(
        &self,
        text: &[u8],
        start: usize,
        groups: usize,
        found: &mut Candidates,
    ) {
        found.extend_with(text, start, groups, |at| {
            let bytes: &[u8; 64 + 7] = text[at..].first_chunk().expect("`find` leaves room");
            (0..64 / STRIDE).rev().fold(0, |places: u64, sample| {
                let gram = bytes[sample * STRIDE..]
                    .first_chunk()
                    .expect("a group has seven bytes to spare");
                let slot = (self.hasher.mix(*gram) >> self.shift) as usize;
                // SAFETY: `flags` has 2^(64 - shift) elements.
                (places << STRIDE) + u64::from(unsafe { *self.flags.get_unchecked(slot) })
            })
        });
    }
}

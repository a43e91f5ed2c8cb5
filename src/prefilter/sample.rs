//! A small copy of the input, on which pieces are counted.
//!
//! Multiplying byte frequencies says that `took=1234` is rare, even in a log that has it on every
//! fourth line. So a strip's occurrences are counted, and frequencies only fill in where the sample
//! is too small to tell.

use std::cell::OnceCell;

use crate::syntax::ByteSet;

/// The sample is made of slices of this length, spread evenly over the text.
const SLICE: usize = 256;
/// The estimate from frequencies weighs as much as a count over this many bytes.
const MODEL_WEIGHT: f32 = 2048.0;
/// A count that would have to test more places than this is extrapolated from so many.
const MOST_TESTS: usize = 256;

/// Some bytes of the input, with their statistics.
#[derive(Debug)]
pub struct Sample {
    text: Vec<u8>,
    /// For each byte value, how many bytes of the text are smaller.
    ranks: [u16; 257],
    chances: [f32; 256],
    /// The offsets of the text, sorted by the byte there.
    sorted: OnceCell<Vec<u16>>,
}

impl Sample {
    /// The most bytes in a sample. One hit in so many bytes costs a search next to nothing.
    pub const SIZE: usize = 16 << 10;

    /// A sample of `text`. If that is short, the frequencies of English and program text dominate.
    pub fn of(text: &[u8]) -> Self {
        let slices = text.chunks(SLICE).step_by(text.len().div_ceil(Self::SIZE).max(1));
        let text = slices.collect::<Vec<_>>().concat();
        let mut ranks = [0; 257];
        text.iter().for_each(|&byte| ranks[usize::from(byte) + 1] += 1);
        let weights: [f32; 256] = std::array::from_fn(|byte| {
            let prior = match byte as u8 {
                b' ' | b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' => 8.0,
                b'a'..=b'z' | b'0'..=b'9' | b'\n' => 2.0,
                b'!'..=b'~' | b'\t' => 0.5,
                _ => 0.0005,
            };
            f32::from(ranks[byte + 1]) + prior
        });
        (1..ranks.len()).for_each(|byte| ranks[byte] += ranks[byte - 1]);
        let total: f32 = weights.iter().sum();
        Self { text, ranks, chances: weights.map(|weight| weight / total), sorted: OnceCell::new() }
    }

    /// The sampled bytes.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The chance that a byte of the input is in `set`.
    pub fn chance(&self, set: ByteSet) -> f32 {
        set.iter().map(|byte| self.chances[usize::from(byte)]).sum()
    }

    /// The occurrences per byte of input of something that the sample has `count` times, and to
    /// which independent bytes would give the chance `product`.
    pub fn blend(&self, count: f32, product: f32) -> f32 {
        (count + raised(product) * MODEL_WEIGHT) / (self.text.len() as f32 + MODEL_WEIGHT)
    }

    /// How often consecutive bytes fit `sets`, per byte of input.
    pub fn rate(&self, sets: &[ByteSet]) -> f32 {
        let chances = || sets.iter().map(|&set| self.chance(set));
        let Some((rarest, _)) = chances().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return 1.0;
        };
        let (places, weight) = self.places(sets[rarest]);
        let starts = places.filter_map(|at| at.checked_sub(rarest));
        let count = starts.filter(|&start| self.text.get(start..).is_some_and(|t| fits(sets, t)));
        self.blend(count.count() as f32 * weight, chances().product())
    }

    /// Some of the offsets whose byte is in `set`, and how many offsets each of them stands for.
    pub fn places(&self, set: ByteSet) -> (impl Iterator<Item = usize>, f32) {
        let sorted = self.sorted.get_or_init(|| {
            let (mut next, mut sorted) = (self.ranks, vec![0; self.text.len()]);
            for (at, &byte) in (0..).zip(&self.text) {
                sorted[usize::from(next[usize::from(byte)])] = at;
                next[usize::from(byte)] += 1;
            }
            sorted
        });
        let of_byte = |byte: u8| {
            &sorted[self.ranks[usize::from(byte)].into()..self.ranks[usize::from(byte) + 1].into()]
        };
        let total: usize = set.iter().map(|byte| of_byte(byte).len()).sum();
        let step = total.div_ceil(MOST_TESTS).max(1);
        (set.iter().flat_map(of_byte).step_by(step).map(|&at| at.into()), step as f32)
    }
}

/// Whether `text` begins with a byte from each of `sets`.
#[inline]
pub fn fits(sets: &[ByteSet], text: &[u8]) -> bool {
    text.len() >= sets.len() && sets.iter().zip(text).all(|(set, &byte)| set.contains(byte))
}

/// A product of chances, raised because the bytes of real text are far from independent.
///
/// This is the power ¾. `powf` would load the maths library, a tenth of the time to start up.
pub fn raised(chance: f32) -> f32 {
    (chance * chance.sqrt()).sqrt()
}

//! Collecting the results of many small tests without stalling the processor.

use super::prefetch;

/// Visits the numbers below `count` that pass `test`, in order.
///
/// The tests go into a word of bits, 64 at a time. A branch on each would be mispredicted, and a
/// store to an address that depends on each makes some processors hold back every later load.
#[inline(always)]
pub(super) fn for_each_passing(
    count: usize,
    test: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize),
) {
    for first in (0..count).step_by(64) {
        let batch = first..count.min(first + 64);
        let passing = batch.rfold(0, |bits, number| bits * 2 + u64::from(test(number)));
        ones(passing).for_each(|bit| visit(first + bit));
    }
}

/// The positions of the set bits, from the lowest.
#[inline(always)]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// Sets each of `masks` to what `test` says of its 64 places, the first of which is `start`.
/// Returns a bit for each mask that is not 0, if there are 1 to 64.
#[inline(always)]
pub(super) fn fill_masks(
    text: &[u8],
    start: usize,
    masks: &mut [u64],
    test: impl Fn(usize) -> u64,
) -> u64 {
    const FETCH_AHEAD: usize = 1024;
    let mut occupied: u64 = 0;
    for (mask, at) in masks.iter_mut().zip((start..).step_by(64)) {
        prefetch(text.as_ptr().wrapping_add(at + FETCH_AHEAD));
        *mask = test(at);
        occupied = occupied.wrapping_mul(2) + u64::from(*mask != 0);
    }
    occupied.reverse_bits() >> (64 - masks.len().min(64))
}

/// A test of one byte.
#[derive(Clone, Debug)]
pub struct Probe {
    /// How far the byte lies after the place tested.
    pub distance: usize,
    /// For each value of the byte, the buckets that allow it.
    pub buckets: [u8; 256],
}

/// A byte at some distance from a place, after the bits of `fold` have been set in it.
#[derive(Clone, Copy, Debug)]
pub struct ByteTest {
    /// How far the byte is from the place.
    pub distance: u8,
    /// The case bit, or nothing.
    pub fold: u8,
    /// What it must be.
    pub byte: u8,
}

//! Probes by two look-ups of 16 entries, one for each half of a byte.

use std::arch::x86_64::*;

use super::table::page;
use crate::kernel::bits::fill_masks;
use crate::kernel::probes::Letters;

/// Fills `masks` as `fill_masks` does, with `N` probes for the test.
///
/// # Safety
///
/// The processor must run this kernel, and every byte that is probed must lie in `text`.
#[target_feature(enable = "avx2")]
pub unsafe fn probe<const N: usize>(
    probes: &[(usize, [[u8; 16]; 2])],
    text: &[u8],
    start: usize,
    masks: &mut [u64],
) -> u64 {
    let tables: [_; N] = std::array::from_fn(|n| (probes[n].0, probes[n].1.map(page)));
    let half = |at: usize| {
        let mut passing = _mm256_set1_epi8(-1);
        for (distance, [by_low, by_high]) in &tables {
            // SAFETY: the caller vouches for these bytes.
            let bytes = unsafe { _mm256_loadu_si256(text.as_ptr().add(at + distance).cast()) };
            let nibble = |bytes| _mm256_and_si256(bytes, _mm256_set1_epi8(15));
            let low = _mm256_shuffle_epi8(*by_low, nibble(bytes));
            let high = _mm256_shuffle_epi8(*by_high, nibble(_mm256_srli_epi16::<4>(bytes)));
            passing = _mm256_and_si256(passing, _mm256_and_si256(low, high));
        }
        u64::from(!_mm256_movemask_epi8(_mm256_cmpeq_epi8(passing, _mm256_setzero_si256())) as u32)
    };
    fill_masks(text, start, masks, |at| half(at) | half(at + 32) << 32)
}

/// The same for probes that each allow one letter.
///
/// # Safety
///
/// As for [`probe`].
#[target_feature(enable = "avx2")]
pub unsafe fn probe_letters<const N: usize>(
    letters: &Letters,
    text: &[u8],
    start: usize,
    masks: &mut [u64],
) -> u64 {
    let all = |byte: u8| _mm256_set1_epi8(byte as i8);
    let foreign = letters.foreign;
    let letters: [_; N] = std::array::from_fn(|n| letters.all[n]);
    // SAFETY: the caller vouches for these bytes.
    let load = |at: usize| unsafe { _mm256_loadu_si256(text.as_ptr().add(at).cast()) };
    let half = |at: usize, folds: bool, foreign: Option<usize>| {
        let passing = letters.iter().fold(all(!0), |passing, letter| {
            let bytes = load(at + usize::from(letter.distance));
            let bytes = if folds { _mm256_or_si256(bytes, all(letter.ignored)) } else { bytes };
            _mm256_and_si256(passing, _mm256_cmpeq_epi8(bytes, all(letter.value)))
        });
        let passing = foreign.map_or(passing, |it| _mm256_or_si256(passing, load(at + it)));
        u64::from(_mm256_movemask_epi8(passing) as u32)
    };
    macro_rules! fill {
        ($($how:expr),*) => {
            fill_masks(text, start, masks, |at| half(at, $($how),*) | half(at + 32, $($how),*) << 32)
        };
    }
    match (letters.iter().any(|letter| letter.ignored != 0), foreign) {
        (false, None) => fill!(false, None),
        (true, None) => fill!(true, None),
        (false, Some(distance)) => fill!(false, Some(distance)),
        (true, Some(distance)) => fill!(true, Some(distance)),
    }
}

//! Probes by two look-ups of 16 entries, one for each half of a byte, or by comparing.

use super::classify::fit;
use crate::kernel::bits::fill_masks;
use crate::kernel::isa::Word;
use crate::kernel::probes::Letters;

/// # Safety
///
/// `text` must have 64 bytes from `at` on.
#[inline(always)]
unsafe fn word_at(text: &[u8], at: usize) -> &[u8; 64] {
    // SAFETY: the caller vouches for these bytes.
    unsafe { &*text.as_ptr().add(at).cast() }
}

/// Fills `masks` as `fill_masks` does, with `N` probes for the test.
///
/// # Safety
///
/// The processor must run this kernel, and every byte that is probed must lie in `text`.
#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub unsafe fn probe<const N: usize>(
    probes: &[(usize, [[u8; 16]; 2])],
    text: &[u8],
    start: usize,
    masks: &mut [u64],
) -> u64 {
    let probes: [_; N] = std::array::from_fn(|n| probes[n]);
    fill_masks(text, start, masks, |at| {
        let mut passing = Word::all(!0);
        for &(distance, pages) in &probes {
            // SAFETY: the caller vouches for these bytes.
            let bytes = Word::of(unsafe { word_at(text, at + distance) });
            passing = passing.and(bytes.by_halves(pages));
        }
        passing.rare_nonzero_bits()
    })
}

/// The same for probes that each allow one letter.
///
/// # Safety
///
/// As for [`probe`].
#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub unsafe fn probe_letters<const N: usize>(
    letters: &Letters,
    text: &[u8],
    start: usize,
    masks: &mut [u64],
) -> u64 {
    let foreign = letters.foreign;
    let letters: [_; N] = std::array::from_fn(|n| letters.all[n]);
    let test = |at: usize, folds: bool, foreign: Option<usize>| {
        // SAFETY: the caller vouches for these bytes.
        let load = |distance: usize| Word::of(unsafe { word_at(text, at + distance) });
        let passing = fit(&letters, folds, load);
        foreign.map_or(passing, |it| passing.or(load(it).is_foreign())).rare_bits()
    };
    match (letters.iter().any(|letter| letter.ignored != 0), foreign) {
        (false, None) => fill_masks(text, start, masks, |at| test(at, false, None)),
        (true, None) => fill_masks(text, start, masks, |at| test(at, true, None)),
        (false, Some(it)) => fill_masks(text, start, masks, |at| test(at, false, Some(it))),
        (true, Some(it)) => fill_masks(text, start, masks, |at| test(at, true, Some(it))),
    }
}

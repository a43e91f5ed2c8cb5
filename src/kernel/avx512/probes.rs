//! Probes by one look-up in a table of 128 or 256 entries.

use std::arch::x86_64::*;

use super::table::{look_up, two_pages};
use crate::kernel::bits::{Probe, fill_masks};

/// Fills `masks` as `fill_masks` does, with `N` probes for the test.
///
/// # Safety
///
/// The processor must run this kernel, and every byte that is probed must lie in `text`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub unsafe fn probe<const N: usize, const WIDE: bool>(
    probes: &[Probe],
    text: &[u8],
    start: usize,
    masks: &mut [u64],
) -> u64 {
    let tables: [_; N] =
        std::array::from_fn(|n| (probes[n].distance, two_pages(probes[n].buckets)));
    fill_masks(text, start, masks, |at| {
        let mut passing = _mm512_set1_epi8(-1);
        for (distance, table) in &tables {
            // SAFETY: the caller vouches for these bytes.
            let bytes = unsafe { _mm512_loadu_si512(text.as_ptr().add(at + distance).cast()) };
            let buckets = match WIDE {
                true => look_up(table, bytes),
                false => _mm512_permutex2var_epi8(table[0][0], bytes, table[0][1]),
            };
            passing = _mm512_and_si512(passing, buckets);
        }
        _mm512_test_epi8_mask(passing, passing)
    })
}

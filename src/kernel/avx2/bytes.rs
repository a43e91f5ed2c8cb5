//! Counting and skipping bytes.

use std::arch::x86_64::*;
use std::mem::transmute;

/// How often `terminator` occurs in `text`, and whether a NUL does. The text has 32 bytes or more.
#[target_feature(enable = "avx2,popcnt")]
pub fn survey(text: &[u8], terminator: u8) -> (usize, bool) {
    let (mut least, mut terminators) = (_mm256_set1_epi8(1), 0);
    let mut add = |block: &[u8; 32], counted_before: usize| {
        // SAFETY: the sizes agree, and any bytes are a valid vector.
        let bytes = unsafe { transmute::<[u8; 32], __m256i>(*block) };
        let found =
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(terminator as i8)));
        terminators += (u64::from(found as u32) >> counted_before).count_ones() as usize;
        least = _mm256_min_epu8(least, bytes);
    };
    let (blocks, rest) = text.as_chunks();
    blocks.iter().for_each(|block| add(block, 0));
    add(text.last_chunk().expect("the caller checks the length"), 32 - rest.len());
    let has_nul = _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, _mm256_setzero_si256())) != 0;
    (terminators, has_nul)
}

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

/// How many bytes at the front of `text`, which has 16 or more, belong to an `AsciiSet`.
#[target_feature(enable = "avx2")]
pub fn span(set: [u8; 16], text: &[u8]) -> usize {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    let vector = |bytes: [u8; 16]| unsafe { std::mem::transmute::<[u8; 16], __m128i>(bytes) };
    let bit_of_high = vector([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
    let outsiders = |bytes: &[u8; 16]| {
        let high = _mm_and_si128(_mm_srli_epi16::<4>(vector(*bytes)), _mm_set1_epi8(15));
        let bits = _mm_and_si128(
            _mm_shuffle_epi8(vector(set), vector(*bytes)),
            _mm_shuffle_epi8(bit_of_high, high),
        );
        _mm_movemask_epi8(_mm_cmpeq_epi8(bits, _mm_setzero_si128())) as u32
    };
    let mut at = 0;
    while let Some(bytes) = text[at..].first_chunk() {
        match outsiders(bytes) {
            0 => at += 16,
            found => return at + found.trailing_zeros() as usize,
        }
    }
    // The last 16 bytes overlap members, which add no outsider.
    let last = text.last_chunk().map_or(0, outsiders) | 1 << 16;
    text.len() - 16 + last.trailing_zeros() as usize
}

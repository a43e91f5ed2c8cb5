//! Counting bytes.

use std::arch::x86_64::*;
use std::mem::transmute;

/// How often `terminator` occurs in `text`, and whether a NUL does.
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
pub fn survey(text: &[u8], terminator: u8) -> (usize, bool) {
    let (mut least, mut terminators) = (_mm512_set1_epi8(1), 0);
    let mut add = |bytes| {
        terminators +=
            _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(terminator as i8)).count_ones() as usize;
        least = _mm512_min_epu8(least, bytes);
    };
    let (blocks, rest) = text.as_chunks();
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    blocks.iter().for_each(|block| add(unsafe { transmute::<[u8; 64], __m512i>(*block) }));
    let filler = _mm512_set1_epi8((terminator.wrapping_add(1) | 1) as i8);
    // SAFETY: the mask covers just the bytes of `rest`, and no others are read.
    add(unsafe { _mm512_mask_loadu_epi8(filler, (1 << rest.len()) - 1, rest.as_ptr().cast()) });
    (terminators, _mm512_testn_epi8_mask(least, least) != 0)
}

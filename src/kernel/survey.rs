//! Counting lines and looking for a NUL, in one pass.

use super::Kernel;
#[cfg(target_arch = "x86_64")]
use super::Level;

/// What a text holds, apart from matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Survey {
    /// How often the terminator occurs.
    pub terminators: usize,
    /// Whether there is a NUL.
    pub has_nul: bool,
}

impl Kernel {
    /// Surveys `text`.
    #[inline]
    pub fn survey(self, text: &[u8], terminator: u8) -> Survey {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of this level is made only after its instructions are detected.
            Level::Avx512 => unsafe { x86::avx512(text, terminator) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx2 if text.len() >= 32 => unsafe { x86::avx2(text, terminator) },
            _ => Survey {
                terminators: memchr::memchr_iter(terminator, text).count(),
                has_nul: memchr::memchr(0, text).is_some(),
            },
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::Survey;

    #[target_feature(enable = "avx2,popcnt")]
    pub fn avx2(text: &[u8], terminator: u8) -> Survey {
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
        Survey { terminators, has_nul }
    }

    #[target_feature(enable = "avx512f,avx512bw,popcnt")]
    pub fn avx512(text: &[u8], terminator: u8) -> Survey {
        let (mut least, mut terminators) = (_mm512_set1_epi8(1), 0);
        let mut add = |bytes| {
            terminators += _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(terminator as i8))
                .count_ones() as usize;
            least = _mm512_min_epu8(least, bytes);
        };
        let (blocks, rest) = text.as_chunks();
        // SAFETY: the sizes agree, and any bytes are a valid vector.
        blocks.iter().for_each(|block| add(unsafe { transmute::<[u8; 64], __m512i>(*block) }));
        let filler = _mm512_set1_epi8((terminator.wrapping_add(1) | 1) as i8);
        // SAFETY: the mask covers just the bytes of `rest`, and no others are read.
        add(unsafe { _mm512_mask_loadu_epi8(filler, (1 << rest.len()) - 1, rest.as_ptr().cast()) });
        Survey { terminators, has_nul: _mm512_testn_epi8_mask(least, least) != 0 }
    }
}

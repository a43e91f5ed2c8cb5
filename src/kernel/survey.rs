//! Counting lines and looking for a NUL, in one pass.

use super::{Kernel, Level};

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
    pub fn survey(self, text: &[u8], terminator: u8) -> Survey {
        let (blocks, rest) =
            if self == Kernel::PORTABLE { (&[][..], text) } else { text.as_chunks::<64>() };
        let Survey { terminators, has_nul } = match self.0 {
            Level::Portable => Survey { terminators: blocks.len(), has_nul: false },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of this level is made only after its instructions are detected.
            Level::Avx2 => unsafe { x86::avx2(blocks, terminator) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Level::Avx512 => unsafe { x86::avx512(blocks, terminator) },
        };
        Survey {
            terminators: terminators + memchr::memchr_iter(terminator, rest).count(),
            has_nul: has_nul || memchr::memchr(0, rest).is_some(),
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::Survey;

    #[target_feature(enable = "avx2,popcnt")]
    pub fn avx2(blocks: &[[u8; 64]], terminator: u8) -> Survey {
        let (wanted, mut least, mut terminators) =
            (_mm256_set1_epi8(terminator as i8), _mm256_set1_epi8(1), 0);
        for block in blocks {
            // SAFETY: the sizes agree, and any bytes are valid vectors.
            for half in unsafe { transmute::<[u8; 64], [__m256i; 2]>(*block) } {
                terminators +=
                    _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, wanted)).count_ones() as usize;
                least = _mm256_min_epu8(least, half);
            }
        }
        let has_nul = _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, _mm256_setzero_si256())) != 0;
        Survey { terminators, has_nul }
    }

    #[target_feature(enable = "avx512f,avx512bw,popcnt")]
    pub fn avx512(blocks: &[[u8; 64]], terminator: u8) -> Survey {
        let (wanted, mut least, mut terminators) =
            (_mm512_set1_epi8(terminator as i8), _mm512_set1_epi8(1), 0);
        for block in blocks {
            // SAFETY: the sizes agree, and any bytes are a valid vector.
            let bytes = unsafe { transmute::<[u8; 64], __m512i>(*block) };
            terminators += _mm512_cmpeq_epi8_mask(bytes, wanted).count_ones() as usize;
            least = _mm512_min_epu8(least, bytes);
        }
        Survey { terminators, has_nul: _mm512_testn_epi8_mask(least, least) != 0 }
    }
}

//! Skipping a run of bytes that all belong to a set of ASCII bytes.

use super::Kernel;
#[cfg(target_arch = "x86_64")]
use super::Level;

/// A set of ASCII bytes: for each low half of a byte, a bit for each high half.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiSet([u8; 16]);

impl AsciiSet {
    /// Adds a byte, unless it is beyond ASCII.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte % 16)] |= 1u8.checked_shl((byte / 16).into()).unwrap_or(0);
    }

    /// How many bytes at the front of `text` are members.
    #[inline]
    pub fn span(&self, text: &[u8], kernel: Kernel) -> usize {
        match kernel.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of these levels is made only after AVX2 is detected.
            Level::Avx2 | Level::Avx512 if text.len() >= 16 => unsafe {
                self.span_by_shuffles(text)
            },
            _ => text
                .iter()
                .take_while(|&&byte| {
                    u32::from(self.0[usize::from(byte % 16)]) >> (byte / 16) & 1 != 0
                })
                .count(),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn span_by_shuffles(&self, text: &[u8]) -> usize {
        use std::arch::x86_64::*;
        // SAFETY: the sizes agree, and any bytes are a valid vector.
        let vector = |bytes: [u8; 16]| unsafe { std::mem::transmute::<[u8; 16], __m128i>(bytes) };
        let bit_of_high = vector([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0]);
        let outsiders = |bytes: &[u8; 16]| {
            let high = _mm_and_si128(_mm_srli_epi16::<4>(vector(*bytes)), _mm_set1_epi8(15));
            let bits = _mm_and_si128(
                _mm_shuffle_epi8(vector(self.0), vector(*bytes)),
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
}

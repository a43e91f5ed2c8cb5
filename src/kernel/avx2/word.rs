//! The small vector interface, for AVX2. NEON's has the same methods.

use std::arch::x86_64::*;
use std::mem::transmute;

/// 16 bytes, in both halves of a vector.
#[inline(always)]
pub(super) fn twice(bytes: [u8; 16]) -> __m256i {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    unsafe { transmute([bytes; 2]) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn by_low_half(page: [u8; 16], bytes: __m256i) -> __m256i {
    _mm256_shuffle_epi8(twice(page), _mm256_and_si256(bytes, _mm256_set1_epi8(15)))
}

/// 64 bytes, or an answer for each of 64 bytes. Here the answer is the byte's top bit.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Word([__m256i; 2]);

impl Word {
    #[inline(always)]
    fn map(self, f: impl Fn(__m256i) -> __m256i) -> Self {
        Self([f(self.0[0]), f(self.0[1])])
    }

    #[inline(always)]
    fn zip(self, other: Self, f: impl Fn(__m256i, __m256i) -> __m256i) -> Self {
        Self([f(self.0[0], other.0[0]), f(self.0[1], other.0[1])])
    }

    /// The first 64 of `bytes`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn of(bytes: &[u8]) -> Self {
        // SAFETY: the sizes agree, and any bytes are valid vectors.
        unsafe { transmute::<[u8; 64], Self>(*bytes.first_chunk().expect("a word has 64 bytes")) }
    }

    /// 64 times one byte.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn all(byte: u8) -> Self {
        Self([_mm256_set1_epi8(byte as i8); 2])
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| _mm256_and_si256(a, b))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| _mm256_or_si256(a, b))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn xor(self, other: Self) -> Self {
        self.zip(other, |a, b| _mm256_xor_si256(a, b))
    }

    /// Which bytes equal `other`'s.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn equals(self, other: Self) -> Self {
        self.zip(other, |a, b| _mm256_cmpeq_epi8(a, b))
    }

    /// Which bytes are `byte`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn is(self, byte: u8) -> Self {
        self.equals(Self::all(byte))
    }

    /// Which bytes are below `low` or above `high`.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn is_outside(self, low: u8, high: u8) -> Self {
        // The subtraction moves the range to the bottom of the signed numbers.
        let moved = self.zip(Self::all(low ^ 0x80), |a, b| _mm256_sub_epi8(a, b));
        moved.zip(Self::all((high - low) ^ 0x80), |a, b| _mm256_cmpgt_epi8(a, b))
    }

    /// Which bytes are beyond ASCII.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn is_foreign(self) -> Self {
        self
    }

    /// The bits that two entries share: that of one page for the low half of each byte, and that of the other
    /// for the high half.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn by_halves(self, [by_low, by_high]: [[u8; 16]; 2]) -> Self {
        self.map(|it| {
            _mm256_and_si256(
                by_low_half(by_low, it),
                by_low_half(by_high, _mm256_srli_epi16::<4>(it)),
            )
        })
    }

    /// The entry of `page` for the low half of each byte, or 0 for a byte beyond ASCII.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn by_low_of_ascii(self, page: [u8; 16]) -> Self {
        self.map(|it| _mm256_shuffle_epi8(twice(page), it))
    }

    /// The entry for the high half.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn by_high(self, page: [u8; 16]) -> Self {
        self.map(|it| by_low_half(page, _mm256_srli_epi16::<4>(it)))
    }

    /// A bit for each answer that is yes.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn bits(self) -> u64 {
        let half = |at: usize| u64::from(_mm256_movemask_epi8(self.0[at]) as u32);
        half(0) | half(1) << 32
    }

    /// The same, where there is seldom one.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn rare_bits(self) -> u64 {
        self.bits()
    }

    /// A bit for each byte that is not 0, where there is seldom one.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn rare_nonzero_bits(self) -> u64 {
        !self.is(0).bits()
    }
}

/// A bit for each of up to 64 words that is not zero. Their number is a multiple of 16.
#[inline]
#[target_feature(enable = "avx2")]
pub fn occupied(words: &[u64]) -> u64 {
    words.as_chunks::<16>().0.iter().rfold(0, |bits, &sixteen| {
        // SAFETY: the sizes agree, and any bits are valid vectors.
        let vectors = unsafe { transmute::<[u64; 16], [__m256i; 4]>(sixteen) };
        let zeros = vectors.iter().rfold(0, |zeros, &four| {
            zeros << 4
                | _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(
                    four,
                    _mm256_setzero_si256(),
                )))
        });
        bits << 16 | u64::from(!zeros as u16)
    })
}

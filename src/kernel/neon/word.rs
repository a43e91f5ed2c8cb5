//! The small vector interface, for NEON. The methods are described in `avx2/word.rs`.
//!
//! No instruction turns answers into bits. So that is done for four vectors together, and only where a
//! cheaper test has found that there are any.

use std::arch::aarch64::*;
use std::mem::transmute;

/// The first 16 of `bytes`.
#[inline(always)]
pub(super) fn vector(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    unsafe { transmute::<[u8; 16], _>(*bytes.first_chunk().expect("the caller has checked")) }
}

/// The first eight bytes of a vector.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn front(bytes: uint8x16_t) -> u64 {
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(bytes))
}

/// 64 bytes, or an answer for each of 64 bytes. Here the answer is all of the byte's bits.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Word(pub(super) [uint8x16_t; 4]);

impl Word {
    #[inline(always)]
    pub(super) fn map(self, f: impl Fn(uint8x16_t) -> uint8x16_t) -> Self {
        self.zip(self, |it, _| f(it))
    }

    #[inline(always)]
    pub(super) fn zip(
        mut self,
        other: Self,
        f: impl Fn(uint8x16_t, uint8x16_t) -> uint8x16_t,
    ) -> Self {
        unroll!(AT in 0..4 { self.0[AT] = f(self.0[AT], other.0[AT]); });
        self
    }

    /// A byte beyond 15 finds 0.
    #[inline]
    #[target_feature(enable = "neon")]
    fn look_up(self, page: [u8; 16]) -> Self {
        self.map(|it| vqtbl1q_u8(vector(&page), it))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub(super) fn is_zero(self) -> bool {
        let [a, b, c, d] = self.0;
        let all = vorrq_u8(vorrq_u8(a, b), vorrq_u8(c, d));
        front(vpmaxq_u8(all, all)) == 0
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn of(bytes: &[u8]) -> Self {
        // SAFETY: the sizes agree, and any bytes are valid vectors.
        unsafe { transmute::<[u8; 64], Self>(*bytes.first_chunk().expect("a word has 64 bytes")) }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn all(byte: u8) -> Self {
        Self([vdupq_n_u8(byte); 4])
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| vandq_u8(a, b))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| vorrq_u8(a, b))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn xor(self, other: Self) -> Self {
        self.zip(other, |a, b| veorq_u8(a, b))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn equals(self, other: Self) -> Self {
        self.zip(other, |a, b| vceqq_u8(a, b))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn is(self, byte: u8) -> Self {
        self.equals(Self::all(byte))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn is_outside(self, low: u8, high: u8) -> Self {
        self.map(|it| vcgtq_u8(vsubq_u8(it, vdupq_n_u8(low)), vdupq_n_u8(high - low)))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn is_foreign(self) -> Self {
        self.map(|it| vcltzq_s8(vreinterpretq_s8_u8(it)))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn by_halves(self, [by_low, by_high]: [[u8; 16]; 2]) -> Self {
        self.and(Self::all(15)).look_up(by_low).and(self.by_high(by_high))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn by_low_of_ascii(self, page: [u8; 16]) -> Self {
        self.and(Self::all(0x8F)).look_up(page)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn by_high(self, page: [u8; 16]) -> Self {
        self.map(|it| vshrq_n_u8::<4>(it)).look_up(page)
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn bits(self) -> u64 {
        // Each answer keeps a bit of its own among eight, and adding neighbours brings those together.
        let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let [a, b, c, d] = self.map(|it| vandq_u8(it, weights)).0;
        let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        front(vpaddq_u8(fours, fours))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn rare_bits(self) -> u64 {
        if self.is_zero() { 0 } else { self.bits() }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    pub fn rare_nonzero_bits(self) -> u64 {
        if self.is_zero() { 0 } else { !self.is(0).bits() }
    }
}

/// A bit for each of up to 64 words that is not zero. Their number is a multiple of 16.
#[inline]
#[target_feature(enable = "neon")]
pub fn occupied(words: &[u64]) -> u64 {
    let mut answers = Word::all(0);
    for (answer, &sixteen) in answers.0.iter_mut().zip(words.as_chunks::<16>().0) {
        // SAFETY: the sizes agree, and any bits are valid vectors.
        let [a, b, c, d, e, f, g, h] = unsafe { transmute::<[u64; 16], [uint8x16_t; 8]>(sixteen) };
        // Three rounds leave the greatest byte of each word.
        let four = |a, b, c, d| vpmaxq_u8(vpmaxq_u8(a, b), vpmaxq_u8(c, d));
        *answer = vpmaxq_u8(four(a, b, c, d), four(e, f, g, h));
    }
    !answers.is(0).bits()
}

//! Skipping for a DFA. Most skips are short, so these start with half a vector.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::word::twice;
use crate::dfa::{AsciiSet, Prefixes};

const BIT_OF_HIGH: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

/// The first offset from `at` on that a test stops at. Each test takes `MORE` bytes beyond those that
/// it gives a bit for, so the last `MORE` offsets are never passed.
#[inline(always)]
fn first_stop<const MORE: usize>(
    text: &[u8],
    mut at: usize,
    of_16: impl Fn(&[u8]) -> u32,
    of_32: impl Fn(&[u8]) -> u32,
) -> usize {
    let Some(last) = text.len().checked_sub(16 + MORE) else { return at };
    while at <= last {
        if let stops @ 1.. = of_16(&text[at..at + 16 + MORE]) {
            return at + stops.trailing_zeros() as usize;
        }
        at += 16;
        while let Some(bytes) = text.get(at..at + 32 + MORE) {
            if let stops @ 1.. = of_32(bytes) {
                return at + stops.trailing_zeros() as usize;
            }
            at += 32;
        }
    }
    // The last bytes overlap some that have been passed.
    let stops = (of_16(&text[last..]) | 1 << 16) >> (at - last).min(16);
    at + stops.trailing_zeros() as usize
}

#[inline(always)]
fn half(bytes: &[u8]) -> __m128i {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    unsafe { transmute::<[u8; 16], _>(*bytes.first_chunk().expect("the caller has checked")) }
}

#[inline(always)]
pub(super) fn whole(bytes: &[u8]) -> __m256i {
    // SAFETY: as above.
    unsafe { transmute::<[u8; 32], _>(*bytes.first_chunk().expect("the caller has checked")) }
}

/// The 32 bytes from offset `at` on, with zeros beyond the text.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn padded(text: &[u8], at: usize) -> __m256i {
    let rest = &text[at.min(text.len())..];
    let len = rest.len().min(32);
    let (lanes, full) =
        (_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32(len as i32 / 4));
    // SAFETY: the mask selects only those lanes of four bytes that lie within `rest`.
    let front =
        unsafe { _mm256_maskload_epi32(rest.as_ptr().cast(), _mm256_cmpgt_epi32(full, lanes)) };
    let last = match text.last_chunk() {
        Some(&bytes) => (u64::from(u32::from_le_bytes(bytes)) << (8 * (len % 4)) >> 32) as i32,
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | i32::from(byte)),
    };
    _mm256_blendv_epi8(front, _mm256_set1_epi32(last), _mm256_cmpeq_epi32(full, lanes))
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn skip_members(set: &AsciiSet, text: &[u8], at: usize) -> usize {
    let of_16 = |bytes: &[u8]| {
        let high = _mm_and_si128(_mm_srli_epi16::<4>(half(bytes)), _mm_set1_epi8(15));
        let bits = _mm_and_si128(
            _mm_shuffle_epi8(half(&set.0), half(bytes)),
            _mm_shuffle_epi8(half(&BIT_OF_HIGH), high),
        );
        _mm_movemask_epi8(_mm_cmpeq_epi8(bits, _mm_setzero_si128())) as u32
    };
    first_stop::<0>(text, at, of_16, |bytes| outsiders(set, bytes))
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn skip_to_prefix(prefixes: &Prefixes, text: &[u8], at: usize) -> usize {
    let of_16 = |bytes: &[u8]| {
        let (mut passing, nibble) = (_mm_set1_epi8(-1), |it| _mm_and_si128(it, _mm_set1_epi8(15)));
        for (distance, [by_low, by_high]) in prefixes.0.iter().enumerate() {
            let bytes = half(&bytes[distance..]);
            let low = _mm_shuffle_epi8(half(by_low), nibble(bytes));
            let high = _mm_shuffle_epi8(half(by_high), nibble(_mm_srli_epi16::<4>(bytes)));
            passing = _mm_and_si128(passing, _mm_and_si128(low, high));
        }
        _mm_movemask_epi8(_mm_cmpeq_epi8(passing, _mm_setzero_si128())) as u32 ^ 0xFFFF
    };
    first_stop::<{ Prefixes::LEN - 1 }>(text, at, of_16, |bytes| prefixed(prefixes, bytes))
}

/// A bit for each of the first 32 bytes that is not in `set`.
#[inline]
#[target_feature(enable = "avx2")]
fn outsiders(set: &AsciiSet, bytes: &[u8]) -> u32 {
    let high = _mm256_and_si256(_mm256_srli_epi16::<4>(whole(bytes)), _mm256_set1_epi8(15));
    let bits = _mm256_and_si256(
        _mm256_shuffle_epi8(twice(set.0), whole(bytes)),
        _mm256_shuffle_epi8(twice(BIT_OF_HIGH), high),
    );
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bits, _mm256_setzero_si256())) as u32
}

/// A bit for each of the first 32 places at which one of the prefixes may stand.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn prefixed(prefixes: &Prefixes, bytes: &[u8]) -> u32 {
    prefixed_in(prefixes, [whole(bytes), whole(&bytes[1..]), whole(&bytes[2..])])
}

/// The same, given the bytes at each distance from the places.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn prefixed_in(prefixes: &Prefixes, bytes: [__m256i; Prefixes::LEN]) -> u32 {
    let (mut passing, nibble) =
        (_mm256_set1_epi8(-1), |it| _mm256_and_si256(it, _mm256_set1_epi8(15)));
    for (bytes, &[by_low, by_high]) in bytes.into_iter().zip(&prefixes.0) {
        let low = _mm256_shuffle_epi8(twice(by_low), nibble(bytes));
        let high = _mm256_shuffle_epi8(twice(by_high), nibble(_mm256_srli_epi16::<4>(bytes)));
        passing = _mm256_and_si256(passing, _mm256_and_si256(low, high));
    }
    !_mm256_movemask_epi8(_mm256_cmpeq_epi8(passing, _mm256_setzero_si256())) as u32
}

#[target_feature(enable = "avx2,bmi1")]
pub fn count_members(set: &AsciiSet, text: &[u8]) -> usize {
    let mut count = 0;
    loop {
        match outsiders(set, &text[count..]) {
            0 => count += 32,
            stops => return count + stops.trailing_zeros() as usize,
        }
    }
}

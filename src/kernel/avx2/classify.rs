//! From bytes to bit streams, 32 bytes at a time.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::table::page;
use crate::kernel::classify::{ClassTest, Form, Letter, Sighted, Stretch, keep_passing};

#[inline]
#[target_feature(enable = "avx2")]
fn halves(bytes: &[u8]) -> [__m256i; 2] {
    // SAFETY: the sizes agree, and any bytes are valid vectors.
    unsafe { transmute::<[u8; 64], _>(*bytes.first_chunk().expect("a word has 64 bytes")) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn top_bits(low: __m256i, high: __m256i) -> u64 {
    u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
}

#[inline]
#[target_feature(enable = "avx2")]
fn all(byte: u8) -> __m256i {
    _mm256_set1_epi8(byte as i8)
}

#[target_feature(enable = "avx2")]
pub fn classify(text: &[[u8; 64]], test: &ClassTest, out: &mut [u64]) {
    macro_rules! fill {
        ($flip:expr, |$bytes:ident| $test:expr) => {{
            let (flip, test) = ($flip, |$bytes| $test);
            for (word, bytes) in out.iter_mut().zip(text) {
                let [low, high] = halves(bytes);
                *word = top_bits(test(low), test(high)) ^ flip;
            }
        }};
    }
    let bit_of_high = page([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let lacks = |row, bytes| {
        let high = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), all(15));
        _mm256_cmpeq_epi8(_mm256_and_si256(row, _mm256_shuffle_epi8(bit_of_high, high)), all(0))
    };
    // A shuffle gives zero for an index with its top bit set, so bytes beyond ASCII find nothing.
    match test.form {
        // The subtraction moves the range to the bottom of the signed numbers.
        Form::Range(low, high) => fill!(!test.flip, |bytes| {
            _mm256_cmpgt_epi8(_mm256_sub_epi8(bytes, all(low ^ 0x80)), all((high - low) ^ 0x80))
        }),
        Form::Few(few) => fill!(test.flip, |bytes| _mm256_cmpeq_epi8(
            _mm256_shuffle_epi8(page(few), bytes),
            bytes
        )),
        Form::Ascii(rows) => {
            fill!(!test.flip, |bytes| lacks(_mm256_shuffle_epi8(page(rows), bytes), bytes))
        }
        Form::Any(ascii, others) => fill!(!test.flip, |bytes| {
            let other = _mm256_shuffle_epi8(page(others), _mm256_xor_si256(bytes, all(0x80)));
            lacks(_mm256_or_si256(_mm256_shuffle_epi8(page(ascii), bytes), other), bytes)
        }),
    }
}

#[target_feature(enable = "avx2")]
pub fn find_line_ends<const TWO: bool, const CR: bool>(
    text: &[[u8; 64]],
    terminators: [u8; 2],
    out: &mut [u64],
) -> Sighted {
    let (mut any, mut returns) = (all(0), all(0));
    let mut ends = |bytes| {
        any = _mm256_or_si256(any, bytes);
        returns = _mm256_or_si256(returns, _mm256_cmpeq_epi8(bytes, all(b'\r')));
        let is = |terminator| _mm256_cmpeq_epi8(bytes, all(terminator));
        if TWO {
            _mm256_or_si256(is(terminators[0]), is(terminators[1]))
        } else {
            is(terminators[0])
        }
    };
    for (word, bytes) in out.iter_mut().zip(text) {
        let [low, high] = halves(bytes);
        *word = top_bits(ends(low), ends(high));
    }
    Sighted {
        non_ascii: _mm256_movemask_epi8(any) != 0,
        carriage_return: CR && _mm256_movemask_epi8(returns) != 0,
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn keep_at_letters<const N: usize>(
    text: &[u8],
    letters: [Letter; N],
    live: u64,
    words: &mut [u64],
) -> Option<u64> {
    let test = |bytes: &Stretch, folds: bool| {
        let mut passing = [all(!0); 2];
        for letter in &letters {
            for (passing, bytes) in passing.iter_mut().zip(halves(&bytes[letter.distance.into()..]))
            {
                let bytes = if folds { _mm256_or_si256(bytes, all(letter.ignored)) } else { bytes };
                *passing = _mm256_and_si256(*passing, _mm256_cmpeq_epi8(bytes, all(letter.value)));
            }
        }
        top_bits(passing[0], passing[1])
    };
    match letters.iter().any(|letter| letter.ignored != 0) {
        true => keep_passing(text, live, words, |bytes| test(bytes, true)),
        false => keep_passing(text, live, words, |bytes| test(bytes, false)),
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
            zeros << 4 | _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(four, all(0))))
        });
        bits << 16 | u64::from(!zeros as u16)
    })
}

//! From bytes to bit streams, a word at a time.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::kernel::classify::{ClassTest, Letter, Sighted, keep_passing};

#[inline]
#[target_feature(enable = "avx512f")]
fn vector(bytes: &[u8]) -> __m512i {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    unsafe { transmute::<[u8; 64], _>(*bytes.first_chunk().expect("a word has 64 bytes")) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn all(byte: u8) -> __m512i {
    _mm512_set1_epi8(byte as i8)
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub fn classify(text: &[[u8; 64]], test: &ClassTest, out: &mut [u64]) {
    // One permutation looks up the low seven bits. Bit 0 of an entry is for the ASCII byte, and bit
    // 1 for the byte that also has the top bit.
    let (ascii, others) = test.members.split_at(128);
    let entries: [u8; 128] =
        std::array::from_fn(|at| u8::from(ascii[at]) | u8::from(others[at]) << 1);
    let (front, back) = (vector(&entries), vector(&entries[64..]));
    for (word, bytes) in out.iter_mut().zip(text) {
        let bytes = vector(bytes);
        let wanted = _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), all(1), all(2));
        *word = _mm512_test_epi8_mask(_mm512_permutex2var_epi8(front, bytes, back), wanted);
    }
}

#[target_feature(enable = "avx512f,avx512bw")]
pub fn find_line_ends<const TWO: bool, const CR: bool>(
    text: &[[u8; 64]],
    terminators: [u8; 2],
    out: &mut [u64],
) -> Sighted {
    let (mut any, mut returns) = (all(0), 0);
    for (word, bytes) in out.iter_mut().zip(text) {
        let bytes = vector(bytes);
        let is = |byte| _mm512_cmpeq_epi8_mask(bytes, all(byte));
        (any, returns) = (_mm512_or_si512(any, bytes), returns | is(b'\r'));
        *word = is(terminators[0]) | if TWO { is(terminators[1]) } else { 0 };
    }
    Sighted { non_ascii: _mm512_movepi8_mask(any) != 0, carriage_return: CR && returns != 0 }
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2")]
pub fn keep_at_letters<const N: usize>(
    text: &[u8],
    letters: [Letter; N],
    live: u64,
    words: &mut [u64],
) -> Option<u64> {
    keep_passing(text, live, words, |bytes| {
        letters.iter().fold(!0, |passing, letter| {
            let bytes =
                _mm512_or_si512(vector(&bytes[letter.distance.into()..]), all(letter.ignored));
            _mm512_mask_cmpeq_epi8_mask(passing, bytes, all(letter.value))
        })
    })
}

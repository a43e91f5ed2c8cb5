//! Testing the bytes of a short text, 32 at a time.

use std::arch::x86_64::*;

use super::skip::{outsiders, whole};
use crate::dfa::AsciiSet;
use crate::kernel::ByteTest;

#[target_feature(enable = "avx2")]
pub fn mark_members(set: &AsciiSet, text: &[u8], stream: &mut [u64]) {
    for (word, bytes) in stream.iter_mut().zip(text.as_chunks::<64>().0) {
        *word = !(u64::from(outsiders(set, bytes)) | u64::from(outsiders(set, &bytes[32..])) << 32);
    }
}

#[target_feature(enable = "avx2")]
pub fn mark_pairs([one, other]: [ByteTest; 2], text: &[u8], stream: &mut [u64]) {
    let passes = |bytes: &[u8], test: ByteTest| {
        let folded = _mm256_or_si256(whole(bytes), _mm256_set1_epi8(test.fold as i8));
        _mm256_cmpeq_epi8(folded, _mm256_set1_epi8(test.byte as i8))
    };
    let words = |test: ByteTest| text[test.distance.into()..].as_chunks::<64>().0;
    for ((word, first), second) in stream.iter_mut().zip(words(one)).zip(words(other)) {
        let half = |at: usize| {
            let both = _mm256_and_si256(passes(&first[at..], one), passes(&second[at..], other));
            u64::from(_mm256_movemask_epi8(both) as u32) << at
        };
        *word = half(0) | half(32);
    }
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

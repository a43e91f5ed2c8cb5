//! Testing the bytes of a short text.

use super::classify::lacks;
use crate::dfa::AsciiSet;
use crate::kernel::ByteTest;
use crate::kernel::isa::Word;

#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub fn mark_members(set: &AsciiSet, text: &[u8], stream: &mut [u64]) {
    for (word, bytes) in stream.iter_mut().zip(text.as_chunks::<64>().0) {
        let bytes = Word::of(bytes);
        *word = !lacks(bytes.by_low_of_ascii(set.0), bytes).bits();
    }
}

#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub fn mark_pairs([one, other]: [ByteTest; 2], text: &[u8], stream: &mut [u64]) {
    let passes = |bytes: &[u8], it: ByteTest| Word::of(bytes).or(Word::all(it.fold)).is(it.byte);
    let words = |test: ByteTest| text[test.distance.into()..].as_chunks::<64>().0;
    for ((word, first), second) in stream.iter_mut().zip(words(one)).zip(words(other)) {
        *word = passes(first, one).and(passes(second, other)).bits();
    }
}

//! From bytes to bit streams.

use crate::kernel::classify::{ClassTest, Form, Letter, Sighted, Stretch, keep_passing};
use crate::kernel::isa::Word;

#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub fn classify(text: &[[u8; 64]], test: &ClassTest, out: &mut [u64]) {
    macro_rules! fill {
        ($flip:expr, |$bytes:ident| $test:expr) => {
            for (word, bytes) in out.iter_mut().zip(text) {
                let $bytes = Word::of(bytes);
                *word = $test.bits() ^ $flip;
            }
        };
    }
    let flip = test.flip;
    match test.form {
        Form::Range(low, high) => fill!(!flip, |bytes| bytes.is_outside(low, high)),
        Form::Few(few) => fill!(flip, |bytes| bytes.by_low_of_ascii(few).equals(bytes)),
        Form::Ascii(rows) => fill!(!flip, |bytes| lacks(bytes.by_low_of_ascii(rows), bytes)),
        Form::Any(ascii, others) => fill!(!flip, |bytes| {
            let other = bytes.xor(Word::all(0x80)).by_low_of_ascii(others);
            lacks(bytes.by_low_of_ascii(ascii).or(other), bytes)
        }),
    }
}

/// Whether each of `rows` lacks the bit that the high half of its byte stands for.
#[inline]
#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub(super) fn lacks(rows: Word, bytes: Word) -> Word {
    const BIT_OF_HIGH: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
    rows.and(bytes.by_high(BIT_OF_HIGH)).is(0)
}

#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub fn find_line_ends<const TWO: bool, const CR: bool>(
    text: &[[u8; 64]],
    [first, second]: [u8; 2],
    out: &mut [u64],
) -> Sighted {
    let (mut any, mut returns) = (Word::all(0), Word::all(0));
    for (word, bytes) in out.iter_mut().zip(text) {
        let bytes = Word::of(bytes);
        (any, returns) = (any.or(bytes), returns.or(bytes.is(b'\r')));
        *word = if TWO { bytes.is(first).or(bytes.is(second)) } else { bytes.is(first) }.bits();
    }
    Sighted { non_ascii: any.is_foreign().bits() != 0, carriage_return: CR && returns.bits() != 0 }
}

/// The places at which all the `letters` stand. `load` gives the bytes at some distance from the places.
#[inline]
#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub(super) fn fit(letters: &[Letter], folds: bool, load: impl Fn(usize) -> Word) -> Word {
    letters.iter().fold(Word::all(!0), |passing, letter| {
        let bytes = load(letter.distance.into());
        passing
            .and(if folds { bytes.or(Word::all(letter.ignored)) } else { bytes }.is(letter.value))
    })
}

#[cfg_attr(avx2, target_feature(enable = "avx2,bmi1,bmi2"))]
#[cfg_attr(neon, target_feature(enable = "neon"))]
pub fn keep_at_letters<const N: usize>(
    text: &[u8],
    letters: [Letter; N],
    live: u64,
    words: &mut [u64],
) -> Option<u64> {
    let test = |bytes: &Stretch, folds| fit(&letters, folds, |at| Word::of(&bytes[at..])).bits();
    match letters.iter().any(|letter| letter.ignored != 0) {
        true => keep_passing(text, live, words, |bytes| test(bytes, true)),
        false => keep_passing(text, live, words, |bytes| test(bytes, false)),
    }
}

//! From bytes to bit streams, with tests that the compiler can turn into vector code.

use crate::kernel::classify::{ClassTest, Letter, Sighted, keep_passing};

/// A bit for each of the 64 offsets that passes `test`.
#[inline(always)]
fn bits(test: impl Fn(usize) -> bool) -> u64 {
    let passes: [u8; 64] = std::array::from_fn(|offset| test(offset).into());
    // The product gathers the lowest bit of each byte in its highest byte.
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    passes.as_chunks().0.iter().rfold(0, |word, eight| word << 8 | gather(eight))
}

pub fn classify(text: &[[u8; 64]], test: &ClassTest, out: &mut [u64]) {
    for (word, bytes) in out.iter_mut().zip(text) {
        *word = bits(|at| test.members[usize::from(bytes[at])]);
    }
}

pub fn find_line_ends<const TWO: bool, const CR: bool>(
    text: &[[u8; 64]],
    terminators: [u8; 2],
    out: &mut [u64],
) -> Sighted {
    for (word, bytes) in out.iter_mut().zip(text) {
        *word = bits(|at| (bytes[at] == terminators[0]) | (TWO & (bytes[at] == terminators[1])));
    }
    let text = text.as_flattened();
    Sighted {
        non_ascii: !text.is_ascii(),
        carriage_return: CR && memchr::memchr(b'\r', text).is_some(),
    }
}

pub fn keep_at_letters<const N: usize>(
    text: &[u8],
    letters: [Letter; N],
    live: u64,
    words: &mut [u64],
) -> Option<u64> {
    keep_passing(text, live, words, |bytes| {
        let fits =
            |at: usize, it: &Letter| bytes[at + usize::from(it.distance)] | it.ignored == it.value;
        bits(|at| letters.iter().fold(true, |all, letter| all & fits(at, letter)))
    })
}

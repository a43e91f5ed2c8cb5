//! Counting bytes.

use std::arch::aarch64::*;

use super::word::{Word, vector};

/// How often `terminator` occurs in `text`, and whether a NUL does. The text has 32 bytes or more.
#[target_feature(enable = "neon")]
pub fn survey(text: &[u8], terminator: u8) -> (usize, bool) {
    let (mut least, mut terminators) = (vdupq_n_u8(1), 0);
    let (words, rest) = text.as_chunks::<64>();
    // Each byte of the sums counts for itself, up to 255. A yes is -1.
    for words in words.chunks(63) {
        let mut sums = vdupq_n_u8(0);
        for bytes in words.iter().map(|bytes| Word::of(bytes)) {
            let ([a, b, c, d], [e, f, g, h]) = (bytes.is(terminator).0, bytes.0);
            sums = vsubq_u8(sums, vaddq_u8(vaddq_u8(a, b), vaddq_u8(c, d)));
            least = vminq_u8(least, vminq_u8(vminq_u8(e, f), vminq_u8(g, h)));
        }
        terminators += usize::from(vaddlvq_u8(sums));
    }
    // The last vector overlaps bytes that are counted already.
    const ONES_LAST: [u8; 32] = *b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01";
    let (vectors, last) = rest.as_chunks::<16>();
    let whole = vectors.iter().map(|bytes| (&bytes[..], 16));
    let mut sums = vdupq_n_u8(0);
    for (bytes, new) in whole.chain([(&text[text.len() - 16..], last.len())]) {
        let found = vceqq_u8(vector(bytes), vdupq_n_u8(terminator));
        sums = vaddq_u8(sums, vandq_u8(found, vector(&ONES_LAST[new..])));
        least = vminq_u8(least, vector(bytes));
    }
    (terminators + usize::from(vaddvq_u8(sums)), vminvq_u8(least) == 0)
}

//! Skipping for a DFA. Only the first stop is wanted, so four bits for each byte will do, and one
//! narrowing shift gives those.

use std::arch::aarch64::*;

use super::word::vector;
use crate::dfa::{AsciiSet, Prefixes};

/// Four bits for each of 16 answers.
#[inline]
#[target_feature(enable = "neon")]
fn nibbles(answers: uint8x16_t) -> u64 {
    vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(answers))))
}

/// The first offset from `at` on that `stops` says yes to. It takes `MORE` bytes beyond the 16 that it
/// answers for, so the last `MORE` offsets are never passed.
#[inline]
#[target_feature(enable = "neon")]
fn first_stop<const MORE: usize>(
    text: &[u8],
    mut at: usize,
    stops: impl Fn(&[u8]) -> uint8x16_t,
) -> usize {
    let Some(last) = text.len().checked_sub(16 + MORE) else { return at };
    while at <= last {
        if let found @ 1.. = nibbles(stops(&text[at..at + 16 + MORE])) {
            return at + found.trailing_zeros() as usize / 4;
        }
        at += 16;
        // A long skip leaves the vector registers only once for 64 bytes.
        while let Some(bytes) = text.get(at..at + 64 + MORE) {
            let half = |at: usize| vorrq_u8(stops(&bytes[at..]), stops(&bytes[at + 16..]));
            if nibbles(vorrq_u8(half(0), half(32))) != 0 {
                break;
            }
            at += 64;
        }
    }
    // The last bytes overlap some that have been passed.
    let found = (u128::from(nibbles(stops(&text[last..]))) | 1 << 64) >> (4 * (at - last).min(16));
    at + found.trailing_zeros() as usize / 4
}

/// Which of the first 16 bytes are not in `set`.
#[inline]
#[target_feature(enable = "neon")]
fn outsiders(set: &AsciiSet, bytes: &[u8]) -> uint8x16_t {
    const BIT_OF_HIGH: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];
    vceqzq_u8(by_halves(&[set.0, BIT_OF_HIGH], bytes))
}

/// For each of the first 16 bytes, the bits that the entries for its two halves share.
#[inline]
#[target_feature(enable = "neon")]
fn by_halves([by_low, by_high]: &[[u8; 16]; 2], bytes: &[u8]) -> uint8x16_t {
    let low = vqtbl1q_u8(vector(by_low), vandq_u8(vector(bytes), vdupq_n_u8(15)));
    vandq_u8(low, vqtbl1q_u8(vector(by_high), vshrq_n_u8::<4>(vector(bytes))))
}

/// At which of the first 16 places one of the prefixes may stand.
#[inline]
#[target_feature(enable = "neon")]
pub(super) fn prefixed(prefixes: &Prefixes, bytes: &[u8]) -> uint8x16_t {
    let buckets = |distance: usize| by_halves(&prefixes.0[distance], &bytes[distance..]);
    vtstq_u8(vandq_u8(buckets(0), buckets(1)), buckets(2))
}

#[target_feature(enable = "neon")]
pub fn skip_members(set: &AsciiSet, text: &[u8], at: usize) -> usize {
    first_stop::<0>(text, at, |bytes| outsiders(set, bytes))
}

#[target_feature(enable = "neon")]
pub fn skip_to_prefix(prefixes: &Prefixes, text: &[u8], at: usize) -> usize {
    first_stop::<{ Prefixes::LEN - 1 }>(text, at, |bytes| prefixed(prefixes, bytes))
}

#[target_feature(enable = "neon")]
pub fn count_members(set: &AsciiSet, text: &[u8]) -> usize {
    skip_members(set, text, 0)
}

//! The sieve for grams, 64 places at a time.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::Range;

use super::skip::{prefixed, whole};
use crate::kernel::sieve::{Alarm, FACTORS, GramSieve, Table, hash_short, holds};

/// How many places are hashed before the first is tested, so that no load waits for a store.
const BLOCK: usize = 256;
const VECTORS: usize = BLOCK / 32;
/// A gram at the last place reaches this far beyond it.
const BEYOND: usize = 4;

/// The cells of every second place of a block, their tags, and what the table holds for them.
struct Lanes([[[u16; 16]; VECTORS]; 3]);

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn sift(sieve: &GramSieve, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
    let (mut padded, mut lanes) = ([0; BLOCK + BEYOND], Lanes([[[0; 16]; _]; _]));
    for start in places.clone().step_by(BLOCK) {
        let len = BLOCK.min(places.end - start);
        let bytes = text[start..].first_chunk().unwrap_or_else(|| {
            padded[..text.len() - start].copy_from_slice(&text[start..]);
            &padded
        });
        let (mut long, mut short, vectors) = ([0; VECTORS], [0; VECTORS], len.div_ceil(32));
        if let Some(table) = &sieve.long {
            look_up::<true, 0>(table, bytes, vectors, &mut lanes, &mut long);
            if sieve.stride == 1 {
                look_up::<true, 1>(table, bytes, vectors, &mut lanes, &mut long);
            }
        }
        if let Some((table, prefixes)) = &sieve.short {
            let (mut likely, mut count) = ([0; VECTORS], 0);
            for index in 0..vectors.min(VECTORS) {
                likely[index] = prefixed(prefixes, &bytes[32 * index..]);
                count += likely[index].count_ones() as usize;
            }
            // A place costs several times as much when it is looked up alone.
            if 6 * count > len {
                look_up::<false, 0>(table, bytes, vectors, &mut lanes, &mut short);
                look_up::<false, 1>(table, bytes, vectors, &mut lanes, &mut short);
            } else if count > 0 {
                for first in (0..BLOCK).step_by(64) {
                    let mut rest = joined(&likely, first);
                    while rest != 0 {
                        let at = first + rest.trailing_zeros() as usize % 64;
                        let hash = hash_short([bytes[at], bytes[at + 1], bytes[at + 2]]);
                        short[at / 32] |= u32::from(holds(table, hash)) << (at % 32);
                        rest &= rest - 1;
                    }
                }
            }
        }
        for first in (0..len).step_by(64) {
            let (long, short) = (joined(&long, first), joined(&short, first));
            let mut rest = (long | short) & u64::MAX >> (first + 64).saturating_sub(len);
            while rest != 0 {
                let at = rest.trailing_zeros() as usize;
                found.push(Alarm::new(
                    start + first + at,
                    long >> at & 1 != 0,
                    short >> at & 1 != 0,
                ));
                rest &= rest - 1;
            }
        }
    }
}

/// The bits for the 64 places from `first` on.
#[inline(always)]
fn joined(bits: &[u32; VECTORS], first: usize) -> u64 {
    u64::from(bits[first / 32]) | u64::from(bits[first / 32 + 1]) << 32
}

/// Sets the bits of `passed` for the even or the odd places that `table` lets through.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn look_up<const LONG: bool, const PARITY: usize>(
    table: &Table,
    bytes: &[u8; BLOCK + BEYOND],
    vectors: usize,
    Lanes([cells, tags, held]): &mut Lanes,
    passed: &mut [u32; VECTORS],
) {
    let (splat, vectors) = (|value: u16| _mm256_set1_epi16(value as i16), vectors.min(VECTORS));
    // SAFETY: the sizes agree, and any bits are valid for both types.
    let words = |vector| unsafe { transmute::<__m256i, [u16; 16]>(vector) };
    // SAFETY: as above.
    let vector = |words| unsafe { transmute::<[u16; 16], __m256i>(words) };
    for index in 0..vectors {
        if !LONG {
            let (at, and) = (32 * index + PARITY, |it, bits| _mm256_and_si256(it, splat(bits)));
            let third = whole(&bytes[at + 2..]);
            let inverse = _mm256_slli_epi16::<5>(_mm256_andnot_si256(third, splat(3)));
            let tag = _mm256_or_si256(_mm256_or_si256(and(third, 0x1F), inverse), splat(0x80));
            (cells[index], tags[index]) = (words(whole(&bytes[at..])), words(tag));
            continue;
        }
        let half = |at| _mm256_or_si256(whole(&bytes[32 * index + PARITY + at..]), splat(0x2020));
        let (front, back) = (half(0), half(2));
        let product = |half, factor| _mm256_mullo_epi16(half, splat(factor));
        cells[index] =
            words(_mm256_add_epi16(product(front, FACTORS[0]), product(back, FACTORS[1])));
        let highs = _mm256_add_epi16(_mm256_srli_epi16::<8>(front), _mm256_srli_epi16::<7>(back));
        let tag = _mm256_add_epi16(highs, _mm256_slli_epi16::<2>(back));
        tags[index] = words(_mm256_or_si256(_mm256_and_si256(tag, splat(0x7F)), splat(0x80)));
    }
    for index in 0..vectors {
        for (held, &cell) in held[index].iter_mut().zip(&cells[index]) {
            // SAFETY: `held` is a reference. A plain store would tempt the compiler to gather the
            // values in a vector, which takes longer.
            unsafe { std::ptr::write_volatile(held, table[usize::from(cell)].into()) };
        }
    }
    for index in 0..vectors {
        let missing = _mm256_andnot_si256(vector(held[index]), vector(tags[index]));
        let both = _mm256_movemask_epi8(_mm256_cmpeq_epi16(missing, _mm256_setzero_si256()));
        passed[index] |= both as u32 & 0x5555_5555 << PARITY;
    }
}

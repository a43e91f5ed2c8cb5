//! The sieve for grams, in blocks of 256 places and then a vector at a time.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::Range;

use super::skip::{padded, prefixed, prefixed_in, whole};
use crate::kernel::cells::{Alarm, Cells, FACTORS, Table, hash_short, holds, raise};

/// How many places are hashed before the first is tested, so that no load waits for a store.
const BLOCK: usize = 256;
const VECTORS: usize = BLOCK / 32;
/// A gram at the last place reaches this far beyond it.
const BEYOND: usize = 4;
/// The bits of the even places.
const EVEN: u32 = 0x5555_5555;

/// The cells of every second place of a block, their tags, and what the table holds for them.
struct Lanes([[[u16; 16]; VECTORS]; 3]);

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn sift(sieve: &Cells, text: &[u8], mut places: Range<usize>, found: &mut Vec<Alarm>) {
    let blocks = places.len().min((text.len() - places.start).saturating_sub(BEYOND)) / BLOCK;
    if blocks > 0 {
        sift_blocks(sieve, text, places.start..places.start + blocks * BLOCK, found);
        places.start += blocks * BLOCK;
    }
    sift_vectors(sieve, text, places, found);
}

/// For short texts. It takes longer for a byte than blocks do, but never waits for a store.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn sift_vectors(sieve: &Cells, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
    let (mut start, mut next) = (places.start, padded(text, places.start));
    while start < places.end {
        let first = std::mem::replace(&mut next, padded(text, start + 32));
        let later = _mm256_permute2x128_si256::<0x21>(first, next);
        let second = _mm256_alignr_epi8::<1>(later, first);
        let third = _mm256_alignr_epi8::<2>(later, first);
        let fourth = _mm256_alignr_epi8::<3>(later, first);
        let wanted = _bzhi_u32(u32::MAX, (places.end - start).min(32) as u32);
        let (mut long, mut short) = (0, 0);
        if let Some(table) = &sieve.long {
            long = held(table, hash::<true>(first, third));
            if sieve.stride == 1 {
                long |= held(table, hash::<true>(second, fourth)) << 1;
            }
        }
        if let Some((table, prefixes)) = &sieve.short {
            short = prefixed_in(prefixes, [first, second, third]) & wanted;
            if short & EVEN != 0 {
                short &= held(table, hash::<false>(first, third)) | !EVEN;
            }
            if short & !EVEN != 0 {
                short &= held(table, hash::<false>(second, fourth)) << 1 | EVEN;
            }
        }
        raise(start, (long & wanted).into(), short.into(), found);
        start += 32;
    }
}

/// A bit at every second place, for the cells that hold their tags.
#[inline]
#[target_feature(enable = "avx2")]
fn held(table: &Table, (cells, tags): (__m256i, __m256i)) -> u32 {
    let (cells, mut low, mut high) = (words(cells), _mm_setzero_si128(), _mm_setzero_si128());
    // SAFETY: it reads through a reference. Plain reads would become slower moves from the vector.
    let read = |lane: usize| table[usize::from(unsafe { std::ptr::read_volatile(&cells[lane]) })];
    unroll!(LANE in 0..8 {
        low = _mm_insert_epi8::<{ 2 * LANE as i32 }>(low, read(LANE).into());
        high = _mm_insert_epi8::<{ 2 * LANE as i32 }>(high, read(8 + LANE).into());
    });
    passing(_mm256_set_m128i(high, low), tags)
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn sift_blocks(sieve: &Cells, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
    let mut lanes = Lanes([[[0; 16]; _]; _]);
    for start in places.step_by(BLOCK) {
        let bytes = text[start..].first_chunk().expect("the caller has checked");
        let (mut long, mut short) = ([0; VECTORS], [0; VECTORS]);
        if let Some(table) = &sieve.long {
            look_up::<true, 0>(table, bytes, &mut lanes, &mut long);
            if sieve.stride == 1 {
                look_up::<true, 1>(table, bytes, &mut lanes, &mut long);
            }
        }
        if let Some((table, prefixes)) = &sieve.short {
            let (mut likely, mut count) = ([0; VECTORS], 0);
            for index in 0..VECTORS {
                likely[index] = prefixed(prefixes, &bytes[32 * index..]);
                count += likely[index].count_ones() as usize;
            }
            // A place costs several times as much when it is looked up alone.
            if 6 * count > BLOCK {
                look_up::<false, 0>(table, bytes, &mut lanes, &mut short);
                look_up::<false, 1>(table, bytes, &mut lanes, &mut short);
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
        for first in (0..BLOCK).step_by(64) {
            raise(start + first, joined(&long, first), joined(&short, first), found);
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
    Lanes([cells, tags, held]): &mut Lanes,
    passed: &mut [u32; VECTORS],
) {
    for index in 0..VECTORS {
        let at = 32 * index + PARITY;
        let (cell, tag) = hash::<LONG>(whole(&bytes[at..]), whole(&bytes[at + 2..]));
        (cells[index], tags[index]) = (words(cell), words(tag));
    }
    for (held, &cell) in held.as_flattened_mut().iter_mut().zip(cells.as_flattened()) {
        // SAFETY: `held` is a reference. A plain store would tempt the compiler to gather the values
        // in a vector, which takes longer.
        unsafe { std::ptr::write_volatile(held, table[usize::from(cell)].into()) };
    }
    for index in 0..VECTORS {
        passed[index] |= passing(vector(held[index]), vector(tags[index])) << PARITY;
    }
}

/// The cells and the tags of the grams that have these first two bytes, and these next two.
#[inline]
#[target_feature(enable = "avx2")]
fn hash<const LONG: bool>(front: __m256i, back: __m256i) -> (__m256i, __m256i) {
    let splat = |value: u16| _mm256_set1_epi16(value as i16);
    let (and, or) =
        (|it, bits| _mm256_and_si256(it, splat(bits)), |it, bits| _mm256_or_si256(it, splat(bits)));
    if !LONG {
        let inverse = _mm256_slli_epi16::<5>(_mm256_andnot_si256(back, splat(3)));
        return (front, or(_mm256_or_si256(and(back, 0x1F), inverse), 0x80));
    }
    let (front, back) = (or(front, 0x2020), or(back, 0x2020));
    let product = |half, factor| _mm256_mullo_epi16(half, splat(factor));
    let highs = _mm256_add_epi16(_mm256_srli_epi16::<8>(front), _mm256_srli_epi16::<7>(back));
    let tags = _mm256_add_epi16(highs, _mm256_slli_epi16::<2>(back));
    (
        _mm256_add_epi16(product(front, FACTORS[0]), product(back, FACTORS[1])),
        or(and(tags, 0x7F), 0x80),
    )
}

/// A bit at every second place, for the lanes of `held` that have all bits of their tags.
#[inline]
#[target_feature(enable = "avx2")]
fn passing(held: __m256i, tags: __m256i) -> u32 {
    let missing = _mm256_andnot_si256(held, tags);
    _mm256_movemask_epi8(_mm256_cmpeq_epi16(missing, _mm256_setzero_si256())) as u32 & EVEN
}

#[inline(always)]
fn words(vector: __m256i) -> [u16; 16] {
    // SAFETY: the sizes agree, and any bits are valid for both types.
    unsafe { transmute(vector) }
}

#[inline(always)]
fn vector(words: [u16; 16]) -> __m256i {
    // SAFETY: as above.
    unsafe { transmute(words) }
}

//! Finding thousands of grams of one to four bytes, by table look-ups.
//!
//! A gram is hashed to a *cell* of a table and to a *tag*. A cell holds the bits of the tags of all its
//! grams, and a place passes if its cell has every bit of its tag. Vector code does the hashing and the
//! testing, so that only the look-up goes place by place.

use std::ops::Range;

use super::{Kernel, Level};
use crate::dfa::Prefixes;

/// The factors for the two halves of a long gram.
pub(super) const FACTORS: [u16; 2] = [0x9E37, 0x15A5];

pub(super) type Table = Box<[u8; 1 << 16]>;

/// A place at which a gram may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alarm(usize);

impl Alarm {
    #[inline(always)]
    pub(super) fn new(at: usize, is_long: bool, is_short: bool) -> Self {
        Self(at << 2 | usize::from(is_long) << 1 | usize::from(is_short))
    }

    /// Its offset.
    #[inline]
    pub fn at(self) -> usize {
        self.0 >> 2
    }

    /// Whether the gram may be one of four bytes.
    #[inline]
    pub fn is_long(self) -> bool {
        self.0 & 2 != 0
    }

    /// Whether it may be a shorter one.
    #[inline]
    pub fn is_short(self) -> bool {
        self.0 & 1 != 0
    }
}

/// A set of grams, with false positives.
#[derive(Debug)]
pub struct GramSieve {
    /// For grams of four bytes, in any ASCII case.
    pub(super) long: Option<Table>,
    /// For shorter grams, whose first two bytes are the cell. Most places fail the prefixes, and need
    /// no look-up.
    pub(super) short: Option<(Table, Prefixes)>,
    /// Long grams are looked for at every place, or at every second.
    pub(super) stride: usize,
    kernel: Kernel,
    /// The cycles that 16 bytes take.
    cost: usize,
}

#[inline(always)]
fn hash_long(gram: [u8; 4]) -> (u16, u8) {
    let [front, back] = [0, 2].map(|at| u16::from_le_bytes([gram[at], gram[at + 1]]) | 0x2020);
    let cell = front.wrapping_mul(FACTORS[0]).wrapping_add(back.wrapping_mul(FACTORS[1]));
    (cell, (front >> 8).wrapping_add(back >> 7).wrapping_add(back << 2) as u8 | 0x80)
}

#[inline(always)]
pub(super) fn hash_short([a, b, c]: [u8; 3]) -> (u16, u8) {
    // Five bits of the byte and the inverse of two, so that few tags are part of another.
    (u16::from_le_bytes([a, b]), c & 0x1F | (!c & 3) << 5 | 0x80)
}

#[inline(always)]
pub(super) fn holds(table: &Table, (cell, tag): (u16, u8)) -> bool {
    tag & !table[usize::from(cell)] == 0
}

impl GramSieve {
    /// A set of `grams`, of which the short ones count in just their own case. Long ones are looked for
    /// at every `stride`th place, where that is 1 or 2.
    pub fn new(mut grams: Vec<&[u8]>, stride: usize, kernel: Kernel) -> Self {
        let empty = || vec![0; 1 << 16].try_into().expect("the length is the array's");
        let add = |table: &mut Table, (cell, tag): (u16, u8)| table[usize::from(cell)] |= tag;
        let (mut long, mut short) = (None, None);
        for gram in grams.iter().filter_map(|gram| gram.first_chunk()) {
            add(long.get_or_insert_with(empty), hash_long(*gram));
        }
        // Grams that are alike share a bucket of the prefixes, which then lets few others through.
        grams.retain(|gram| gram.len() < 4);
        grams.sort_by_cached_key(|gram| (gram.len(), gram.to_ascii_lowercase()));
        for (index, &gram) in grams.iter().enumerate() {
            let (table, prefixes) =
                short.get_or_insert_with(|| (empty(), Prefixes([[[0; 16]; 2]; 3])));
            let any_third = |a, b| (hash_short([a, b, 0]).0, u8::MAX);
            match *gram {
                [a] => (0..=u8::MAX).for_each(|b| add(table, any_third(a, b))),
                [a, b] => add(table, any_third(a, b)),
                _ => add(table, hash_short([gram[0], gram[1], gram[2]])),
            }
            let bucket = 1 << (8 * index / grams.len());
            for (at, [by_low, by_high]) in prefixes.0.iter_mut().enumerate() {
                match gram.get(at) {
                    Some(byte) => {
                        by_low[usize::from(byte % 16)] |= bucket;
                        by_high[usize::from(byte / 16)] |= bucket;
                    }
                    None => by_low.iter_mut().chain(by_high).for_each(|it| *it |= bucket),
                }
            }
        }
        let cost = 20 / stride * usize::from(long.is_some()) + 6 * usize::from(short.is_some());
        let cost = if kernel == Kernel::PORTABLE { 3 * cost } else { cost };
        Self { long, short, stride, kernel, cost }
    }

    /// The cycles that `len` bytes take.
    #[inline]
    pub fn cost(&self, len: usize) -> usize {
        self.cost * len / 16
    }

    /// Appends the alarms in `places`, in order. The stride counts from their start.
    #[inline]
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
        match self.kernel.0 {
            _ if self.long.is_none() && self.short.is_none() => {}
            Level::Portable => self.find_one_by_one(text, places, found),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of these levels is made only after AVX2, BMI and POPCNT are detected.
            Level::Avx2 | Level::Avx512 => unsafe { super::avx2::sift(self, text, places, found) },
        }
    }

    fn find_one_by_one(&self, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
        for at in places.clone() {
            let padded = || std::array::from_fn(|more| text.get(at + more).map_or(0, |&it| it));
            let gram @ [a, b, c, _] = text[at..].first_chunk().copied().unwrap_or_else(padded);
            let is_sampled = (at - places.start) & (self.stride - 1) == 0;
            let is_long =
                is_sampled && self.long.as_ref().is_some_and(|it| holds(it, hash_long(gram)));
            let is_short =
                self.short.as_ref().is_some_and(|it| holds(&it.0, hash_short([a, b, c])));
            if is_long | is_short {
                found.push(Alarm::new(at, is_long, is_short));
            }
        }
    }
}

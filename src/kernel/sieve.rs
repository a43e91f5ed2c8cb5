//! Finding thousands of grams of one to four bytes, by table look-ups.

use std::ops::Range;

use super::cells::{Alarm, Cells, Table, hash_long, hash_short, holds};
use super::{Kernel, Level};
use crate::dfa::Prefixes;

/// A set of grams, with false positives.
#[derive(Debug)]
pub struct GramSieve {
    cells: Cells,
    kernel: Kernel,
    /// The cycles that 16 bytes take.
    cost: usize,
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
        let cost = (cost as f32 * kernel.costs().sieve) as usize;
        Self { cells: Cells { long, short, stride }, kernel, cost }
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
            _ if self.cells.long.is_none() && self.cells.short.is_none() => {}
            Level::Portable => self.find_one_by_one(text, places, found),
            #[cfg(vector)]
            // SAFETY: a `Kernel` above the portable one is made only after its instructions are detected.
            _ => unsafe { super::isa::sift(&self.cells, text, places, found) },
        }
    }

    fn find_one_by_one(&self, text: &[u8], places: Range<usize>, found: &mut Vec<Alarm>) {
        for at in places.clone() {
            let padded = || std::array::from_fn(|more| text.get(at + more).map_or(0, |&it| it));
            let gram @ [a, b, c, _] = text[at..].first_chunk().copied().unwrap_or_else(padded);
            let is_sampled = (at - places.start) & (self.cells.stride - 1) == 0;
            let is_long =
                is_sampled && self.cells.long.as_ref().is_some_and(|it| holds(it, hash_long(gram)));
            let is_short =
                self.cells.short.as_ref().is_some_and(|it| holds(&it.0, hash_short([a, b, c])));
            if is_long | is_short {
                found.push(Alarm::new(at, is_long, is_short));
            }
        }
    }
}

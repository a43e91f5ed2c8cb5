//! The tables of the sieve, which its kernels share.
//!
//! A gram is hashed to a *cell* of a table and to a *tag*. A cell holds the bits of the tags of all its
//! grams, and a place passes if its cell has every bit of its tag. Vector code does the hashing and the
//! testing, so that only the look-up goes place by place.

use crate::dfa::Prefixes;

/// The factors for the two halves of a long gram.
pub(super) const FACTORS: [u16; 2] = [0x9E37, 0x15A5];

pub(super) type Table = Box<[u8; 1 << 16]>;

/// A place at which a gram may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alarm(u64);

impl Alarm {
    #[inline(always)]
    pub(super) fn new(at: usize, is_long: bool, is_short: bool) -> Self {
        Self((at as u64) << 2 | u64::from(is_long) << 1 | u64::from(is_short))
    }

    /// Its offset.
    #[inline]
    pub fn at(self) -> usize {
        (self.0 >> 2) as usize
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

/// The cells of a set of grams.
#[derive(Debug)]
pub struct Cells {
    /// For grams of four bytes, in any ASCII case.
    pub(super) long: Option<Table>,
    /// For shorter grams, whose first two bytes are the cell. Most places fail the prefixes, and need
    /// no look-up.
    pub(super) short: Option<(Table, Prefixes)>,
    /// Long grams are looked for at every place, or at every second.
    pub(super) stride: usize,
}

#[inline(always)]
pub(super) fn hash_long(gram: [u8; 4]) -> (u16, u8) {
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

/// Appends an alarm for each place from `start` on that has a bit in either mask.
#[cfg(vector)]
#[inline(always)]
pub(super) fn raise(start: usize, long: u64, short: u64, found: &mut Vec<Alarm>) {
    let mut rest = long | short;
    while rest != 0 {
        let at = rest.trailing_zeros() as usize;
        found.push(Alarm::new(start + at, long >> at & 1 != 0, short >> at & 1 != 0));
        rest &= rest - 1;
    }
}

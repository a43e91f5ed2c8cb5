//! The portable kernel: eight walks interleaved in one loop, on a table of any size.
//!
//! The eight loads of a step do not depend on each other, so they overlap, cache misses included.

use crate::dfa::{MAYBE, Rows, TAG_MASK, cold_path};
use crate::kernel::lanes::{self, Lanes, Round, RoundMarks};
use crate::kernel::marks::WORD;
use crate::kernel::{Marks, prefetch};

/// As many states as stay in registers on x86-64.
const STREAMS: usize = 8;

/// A view of [`Rows`], dense or lazy, for walking by bytes.
pub struct Streams<'a> {
    rows: &'a Rows,
    /// For each byte, the table from its column on. That takes an addition out of each step.
    columns: [*const u32; 256],
}

impl<'a> Streams<'a> {
    /// Roughly the cycles that a byte takes while the table is in the nearest cache.
    pub const COST: f32 = 1.3;

    /// `classes` gives the column of each byte.
    pub fn new(rows: &'a Rows, classes: &[u8; 256]) -> Self {
        assert!(classes.iter().all(|&class| usize::from(class) < rows.columns()));
        Self {
            rows,
            columns: classes.map(|class| rows.words().as_ptr().wrapping_add(class.into())),
        }
    }

    /// Walks `text` from the state `entry`, fills `marks`, and returns the last state.
    pub fn scan(&self, text: &[u8], entry: u32, marks: &mut Marks) -> u32 {
        assert!(self.rows.is_in_bounds(entry));
        lanes::scan(self, text, entry, marks)
    }

    #[inline(always)]
    fn next(&self, state: usize, byte: u8) -> u32 {
        let column = self.columns[usize::from(byte)];
        // SAFETY: `column` points into the table's first `columns` words. `state` is the entry,
        // which `scan` checked, or a word of the table. `Rows` keeps a whole row after each.
        unsafe { *column.add(state) }
    }
}

impl Lanes<STREAMS> for Streams<'_> {
    type State = u32;

    const WORDS_PER_ROUND: usize = 2;

    #[inline(never)]
    fn round(
        &self,
        round: &Round<'_, STREAMS>,
        states: &mut [u32; STREAMS],
        marks: &mut RoundMarks<STREAMS>,
    ) -> [bool; 2] {
        // With the words side by side on the stack, no register is spent on a pointer to each.
        let words: [[u8; WORD]; STREAMS] = std::array::from_fn(|lane| {
            prefetch(round.upcoming.wrapping_add(lane * WORD));
            *round.word(lane)
        });
        *marks = [[0; STREAMS]; 2];
        let mut current = states.map(|state| state as usize);
        #[expect(clippy::needless_range_loop, reason = "it indexes the inner arrays")]
        for at in 0..WORD {
            unroll!(LANE in 0..8 {
                current[LANE] = self.next(current[LANE], words[LANE][at]) as usize;
                if current[LANE] as u32 & TAG_MASK != 0 {
                    cold_path();
                    marks[usize::from(current[LANE] as u32 & MAYBE != 0)][LANE] |= 1 << at;
                }
            });
        }
        *states = current.map(|state| state as u32);
        marks.each_ref().map(|kind| kind.iter().fold(0, |any, word| any | word) != 0)
    }

    #[inline(always)]
    fn step(&self, state: u32, byte: u8) -> (u32, u32) {
        let next = self.next(state as usize, byte);
        (next, next & TAG_MASK)
    }
}

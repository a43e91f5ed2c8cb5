//! The NEON kernel: 64 lanes in four vectors, for tables of up to 256 transitions.
//!
//! `tbl` looks up in a *page* of 64 bytes, and `tbx` does the same but keeps what it has where the index
//! is beyond the page. So the index is lowered by 64 for each further page. A look-up is slow to
//! answer, and the four vectors do not wait for each other.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::word::Word;
use crate::kernel::lanes::{self, Lanes, Round, RoundMarks};
use crate::kernel::marks::WORD;
use crate::kernel::shuffles::{ByteTable, riffle};
use crate::kernel::{Marks, prefetch};

const LANES: usize = 64;

/// A table of 256 bytes.
type Pages = [uint8x16x4_t; 4];

fn pages(bytes: &[u8]) -> Pages {
    let mut padded = [0u8; 256];
    padded[..bytes.len()].copy_from_slice(bytes);
    // SAFETY: the sizes agree, and any bytes are valid vectors.
    unsafe { transmute(padded) }
}

/// Looks up in the first `N` pages, at least one. An index beyond those finds 0.
#[inline]
#[target_feature(enable = "neon")]
fn look_up<const N: usize>(pages: &Pages, indices: uint8x16_t) -> uint8x16_t {
    let mut found = vqtbl4q_u8(pages[0], indices);
    unroll!(PAGE in 0..4 {
        if (1..N).contains(&PAGE) {
            found = vqtbx4q_u8(found, pages[PAGE], vsubq_u8(indices, vdupq_n_u8(64 * PAGE as u8)));
        }
    });
    found
}

/// A small table, packed for this kernel.
#[derive(Clone, Debug)]
pub struct PackedTable {
    pub table: ByteTable,
    /// For each byte, where its column starts, less `foreign_start`.
    column_starts: Pages,
    /// That of the first byte beyond ASCII. Unless the table `is_wide`, all those share it.
    foreign_start: u8,
    is_wide: bool,
    cells: Pages,
}

impl PackedTable {
    /// Packs `table` if it fits.
    #[target_feature(enable = "neon")]
    pub fn new(table: ByteTable) -> Option<Self> {
        let starts = table.column_starts();
        let foreign_start = starts[128];
        (table.cells.len() <= 256).then(|| Self {
            column_starts: pages(&starts.map(|start| start.wrapping_sub(foreign_start))),
            foreign_start,
            is_wide: starts[128..].iter().any(|&start| start != foreign_start),
            cells: pages(&table.cells),
            table,
        })
    }

    pub fn page_count(&self) -> usize {
        self.table.cells.len().div_ceil(64) + if self.is_wide { 4 } else { 2 }
    }

    pub fn scan(&self, text: &[u8], entry: u8, marks: &mut Marks) -> u8 {
        lanes::scan(self, text, entry, marks)
    }

    /// Sets the word for each step to the start of the column that each lane reads then. `N` pages of
    /// column starts are needed.
    #[inline(never)]
    #[target_feature(enable = "neon")]
    fn transpose<const N: usize>(&self, round: &Round<'_, LANES>, trail: &mut [Word; WORD]) {
        let zip = |a, b| (vzip1q_u8(a, b), vzip2q_u8(a, b));
        let (starts, foreign) = (self.column_starts, vdupq_n_u8(self.foreign_start));
        let mut rows = [Word::all(0); 16];
        for group in 0..4 {
            for (row, lane) in rows.iter_mut().zip(16 * group..) {
                prefetch(round.upcoming.wrapping_add(lane * WORD));
                *row = Word::of(round.word(lane))
                    .map(|it| vaddq_u8(look_up::<N>(&starts, it), foreign));
            }
            for (quarter, steps) in trail.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                let block = std::array::from_fn::<_, 16, _>(|lane| rows[lane].0[quarter]);
                let block = riffle(riffle(riffle(riffle(block, zip), zip), zip), zip);
                steps.iter_mut().zip(block).for_each(|(step, columns)| step.0[group] = columns);
            }
        }
    }

    /// Takes all the steps through `N` pages, and puts the states that they lead to in their place.
    /// Returns the highest of those.
    #[inline(never)]
    #[target_feature(enable = "neon")]
    fn walk<const N: usize>(&self, trail: &mut [Word; WORD], entry: Word) -> u8 {
        // With a variable for each vector, the states stay in registers from step to step.
        let (cells, [mut a, mut b, mut c, mut d]) = (self.cells, entry.0);
        let next = |state, column| look_up::<N>(&cells, vaddq_u8(state, column));
        let mut highest = vdupq_n_u8(0);
        for Word(step) in trail {
            (a, b, c, d) = (next(a, step[0]), next(b, step[1]), next(c, step[2]), next(d, step[3]));
            *step = [a, b, c, d];
            highest = vmaxq_u8(highest, vmaxq_u8(vmaxq_u8(a, b), vmaxq_u8(c, d)));
        }
        vmaxvq_u8(highest)
    }

    #[target_feature(enable = "neon")]
    fn run(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        let (trail, entry) = (&mut [Word::all(0); WORD], Word::of(states));
        match self.is_wide {
            true => self.transpose::<4>(round, trail),
            false => self.transpose::<2>(round, trail),
        }
        let highest = match self.table.cells.len().div_ceil(64) {
            ..=1 => self.walk::<1>(trail, entry),
            2 => self.walk::<2>(trail, entry),
            3 => self.walk::<3>(trail, entry),
            _ => self.walk::<4>(trail, entry),
        };
        // SAFETY: the sizes agree.
        *states = unsafe { transmute::<Word, [u8; LANES]>(trail[WORD - 1]) };
        self.table.mark(highest >= self.table.first_maybe, marks, |first| marks_from(trail, first))
    }
}

/// For each lane, a bit for each step that has led to a state from `first` on.
#[inline]
#[target_feature(enable = "neon")]
fn marks_from(trail: &[Word; WORD], first: u8) -> [u64; LANES] {
    let (zip, mut words) = (|a, b| (vzip1q_u8(a, b), vzip2q_u8(a, b)), [[0; 16]; 4]);
    for (group, words) in words.iter_mut().enumerate() {
        // The bits stay in their lanes: each answer goes in at the top, and the earlier ones move down.
        let shift_in =
            |bits, step: &Word| vsriq_n_u8::<1>(vcgeq_u8(step.0[group], vdupq_n_u8(first)), bits);
        let bits = std::array::from_fn(|eighth| {
            trail[8 * eighth..][..8].iter().fold(vdupq_n_u8(0), shift_in)
        });
        // SAFETY: the sizes agree.
        *words = unsafe {
            transmute::<[uint8x16_t; 8], [u64; 16]>(riffle(riffle(riffle(bits, zip), zip), zip))
        };
    }
    // SAFETY: the sizes agree.
    unsafe { transmute(words) }
}

impl Lanes<LANES> for PackedTable {
    type State = u8;

    const WORDS_PER_ROUND: usize = 6;

    #[inline(always)]
    fn round(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        // SAFETY: this is compiled only for processors that have NEON.
        unsafe { self.run(round, states, marks) }
    }

    #[inline(always)]
    fn step(&self, state: u8, byte: u8) -> (u8, u32) {
        self.table.step(state, byte)
    }
}

//! The AVX2 kernel: 32 lanes, for tables of up to 256 transitions.
//!
//! `vpshufb` looks up in a *page* of only 16 bytes, and gives 0 for a negative index. So the index
//! is lowered by 16 for each further page, every page holds its difference from the page before,
//! and the XOR of all the answers is the entry wanted. Equal neighbouring pages cost nothing.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::word::twice;
use crate::kernel::lanes::{self, Lanes, Round, RoundMarks};
use crate::kernel::marks::WORD;
use crate::kernel::shuffles::{ByteTable, lane_at, position_of, riffle};
use crate::kernel::{Marks, prefetch};

const LANES: usize = 32;

/// A table of up to 256 bytes, as the pages that differ from the one before them.
#[derive(Clone, Debug)]
struct Lookup {
    /// For the indices below 128 and for the rest: each page with its first index.
    halves: [Vec<(__m256i, __m256i)>; 2],
}

impl Lookup {
    fn new(bytes: &[u8]) -> Self {
        let mut halves = [Vec::new(), Vec::new()];
        for (pages, half) in halves.iter_mut().zip(bytes.chunks(128)) {
            let mut previous = [0; 16];
            for (first, part) in (0..).step_by(16).zip(half.chunks(16)) {
                let mut current = previous;
                current[..part.len()].copy_from_slice(part);
                if current != previous {
                    let difference = std::array::from_fn(|index| current[index] ^ previous[index]);
                    pages.push((twice(difference), twice([first; 16])));
                }
                previous = current;
            }
        }
        Self { halves }
    }

    fn page_count(&self) -> usize {
        self.halves[0].len() + self.halves[1].len()
    }

    /// Looks up `N` vectors of indices, so that each page is loaded once for them all.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn get<const N: usize>(&self, mut indices: [__m256i; N]) -> [__m256i; N] {
        let mut found = [_mm256_setzero_si256(); N];
        for pages in &self.halves {
            for &(page, first) in pages {
                for (found, &index) in found.iter_mut().zip(&indices) {
                    let part = _mm256_shuffle_epi8(page, _mm256_subs_epi8(index, first));
                    *found = _mm256_xor_si256(*found, part);
                }
            }
            indices = indices.map(|index| _mm256_xor_si256(index, _mm256_set1_epi8(i8::MIN)));
        }
        found
    }
}

/// A small table, packed for this kernel. One exists only on a processor that can run it.
#[derive(Clone, Debug)]
pub struct PackedTable {
    pub table: ByteTable,
    column_starts: Lookup,
    cells: Lookup,
}

impl PackedTable {
    /// Packs `table` if it fits.
    ///
    /// # Safety
    ///
    /// The processor must have AVX2.
    pub unsafe fn new(table: ByteTable) -> Option<Self> {
        (table.cells.len() <= 256).then(|| Self {
            column_starts: Lookup::new(&table.column_starts()),
            cells: Lookup::new(&table.cells),
            table,
        })
    }

    pub fn page_count(&self) -> usize {
        self.column_starts.page_count() + self.cells.page_count()
    }

    pub fn scan(&self, text: &[u8], entry: u8, marks: &mut Marks) -> u8 {
        #[target_feature(enable = "avx2")]
        fn scan(this: &PackedTable, text: &[u8], entry: u8, marks: &mut Marks) -> u8 {
            lanes::scan(this, text, entry, marks)
        }
        // SAFETY: `new` requires these instructions.
        unsafe { scan(self, text, entry, marks) }
    }

    #[inline(never)]
    #[target_feature(enable = "avx2")]
    fn run(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        let zip = |a, b| (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b));
        let by_position: [u8; LANES] =
            std::array::from_fn(|position| states[lane_at::<LANES>(position)]);
        // SAFETY: the sizes agree, and any bytes are a valid vector.
        let mut current: __m256i = unsafe { transmute(by_position) };
        // Each vector holds input at first, and then the states that this input led to.
        let mut trail = [[_mm256_setzero_si256(); 16]; 4];
        #[expect(clippy::needless_range_loop, reason = "it indexes the inner arrays")]
        for index in 0..16 {
            // SAFETY: the sizes agree, and any bytes are valid vectors.
            let [low, high] = [index, index + 16].map(|at| unsafe {
                transmute::<[u8; WORD], [__m128i; 4]>(*round.word(lane_at::<LANES>(at)))
            });
            unroll!(QUARTER in 0..4 { trail[QUARTER][index] = _mm256_set_m128i(high[QUARTER], low[QUARTER]); });
        }
        let mut highest = _mm256_setzero_si256();
        for (quarter, block) in trail.iter_mut().enumerate() {
            *block = riffle(riffle(riffle(riffle(*block, zip), zip), zip), zip);
            for (eighth, vectors) in (quarter * 2..).zip(block.as_chunks_mut::<8>().0) {
                let columns = self.column_starts.get(*vectors);
                unroll!(STEP in 0..8 {
                    prefetch(round.upcoming.wrapping_add((eighth * 4 + STEP / 2) * WORD));
                    [current] = self.cells.get([_mm256_add_epi8(current, columns[STEP])]);
                    (vectors[STEP], highest) = (current, _mm256_max_epu8(highest, current));
                });
            }
        }
        // SAFETY: the sizes agree.
        let by_position: [u8; LANES] = unsafe { transmute(current) };
        *states = std::array::from_fn(|lane| by_position[position_of::<LANES>(lane)]);

        let last_before = |first: u8| _mm256_set1_epi8(first as i8 - 1);
        let tagged =
            _mm256_movemask_epi8(_mm256_cmpgt_epi8(highest, last_before(self.table.first_maybe)));
        let words_from = |first: u8| {
            // A comparison gives -1, so this doubles the bits and adds one.
            let shift_in = |bits, &state| {
                _mm256_sub_epi8(
                    _mm256_add_epi8(bits, bits),
                    _mm256_cmpgt_epi8(state, last_before(first)),
                )
            };
            let bits = std::array::from_fn(|eighth| {
                trail.as_flattened()[eighth * 8..][..8]
                    .iter()
                    .rfold(_mm256_setzero_si256(), shift_in)
            });
            // SAFETY: the sizes agree.
            unsafe {
                transmute::<[__m256i; 8], [u64; LANES]>(riffle(riffle(riffle(bits, zip), zip), zip))
            }
        };
        self.table.mark(tagged != 0, marks, words_from)
    }
}

impl Lanes<LANES> for PackedTable {
    type State = u8;

    const WORDS_PER_ROUND: usize = 2;

    #[inline(always)]
    fn round(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        // SAFETY: `new` requires these instructions.
        unsafe { self.run(round, states, marks) }
    }

    #[inline(always)]
    fn step(&self, state: u8, byte: u8) -> (u8, u32) {
        self.table.step(state, byte)
    }
}

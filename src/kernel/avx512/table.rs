//! The AVX-512 VBMI kernel: 64 lanes.
//!
//! One `vpermi2b` looks up 64 bytes in a *page* of 128. Up to 256 transitions fit two pages and
//! are indexed by column start + state. A larger table has whole columns on each page, and a lane
//! takes its answer from the page that its byte selects.

use std::arch::x86_64::*;
use std::mem::{MaybeUninit, transmute};

use crate::kernel::lanes::{self, Lanes, Round, RoundMarks};
use crate::kernel::marks::WORD;
use crate::kernel::shuffles::{ByteTable, lane_at, position_of, riffle};
use crate::kernel::{Marks, prefetch};

const LANES: usize = 64;
const PAGE: usize = 128;

/// With more pages than this, the portable kernel is faster.
const MOST_PAGES: usize = 24;

type Quarters = [[__m512i; 16]; 4];

const fn vector(bytes: [u8; 64]) -> __m512i {
    // SAFETY: the sizes agree, and any bytes are a valid vector.
    unsafe { transmute(bytes) }
}

/// The orders that take states from lanes to positions, and back.
const LANE_AT: __m512i = order(false);
const POSITION_OF: __m512i = order(true);

const fn order(inverse: bool) -> __m512i {
    let (mut bytes, mut index) = ([0; LANES], 0);
    while index < LANES {
        bytes[index] =
            if inverse { position_of::<LANES>(index) } else { lane_at::<LANES>(index) } as u8;
        index += 1;
    }
    vector(bytes)
}

/// 128 bytes to look up in.
pub(super) type Page = [__m512i; 2];

/// Splits a table into pages, filling the last with zeros.
fn pages(bytes: &[u8]) -> impl Iterator<Item = Page> {
    bytes.chunks(PAGE).map(|part| {
        let mut page = [0u8; PAGE];
        page[..part.len()].copy_from_slice(part);
        // SAFETY: the sizes agree, and any bytes are valid vectors.
        unsafe { transmute(page) }
    })
}

/// Looks up each byte of `indices` in a table of 256.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn look_up(table: &[Page; 2], indices: __m512i) -> __m512i {
    let halves = table.map(|[low, high]| _mm512_permutex2var_epi8(low, indices, high));
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), halves[0], halves[1])
}

/// A table of 256 bytes as two pages.
pub(super) fn two_pages(bytes: [u8; 256]) -> [Page; 2] {
    // SAFETY: the sizes agree, and any bytes are valid vectors.
    unsafe { transmute(bytes) }
}

/// A small table, packed for this kernel. One exists only on a processor that can run it.
#[derive(Clone, Debug)]
pub struct Avx512 {
    pub table: ByteTable,
    /// For each byte, its column's start if there are at most two pages, or else its column.
    by_byte: [Page; 2],
    /// With more than two pages: where each column starts on its page, and which page that is.
    column_start: __m512i,
    column_page: __m512i,
    pages: Vec<Page>,
    is_wide: bool,
}

impl Avx512 {
    /// Packs `table` if it fits.
    ///
    /// # Safety
    ///
    /// The processor must have AVX-512 F, BW and VBMI.
    pub unsafe fn new(table: ByteTable) -> Option<Self> {
        let per_page = PAGE / table.states;
        let by_column = |value: &dyn Fn(usize) -> usize| {
            pages(&std::array::from_fn::<u8, 64, _>(|column| value(column) as u8)).next()
        };
        let [column_start, _] = by_column(&|column| column % per_page * table.states)?;
        let [column_page, _] = by_column(&|column| column / per_page)?;
        let (by_byte, pages): (_, Vec<Page>) = if table.cells.len() <= 2 * PAGE {
            (table.column_starts(), pages(&table.cells).collect())
        } else {
            (table.classes, table.cells.chunks(per_page * table.states).flat_map(pages).collect())
        };
        let fits = pages.len() <= 2
            || (pages.len() <= MOST_PAGES && table.cells.len() / table.states <= 64);
        let is_wide = by_byte[128..].iter().any(|&column| column != by_byte[128]);
        fits.then_some(Self {
            table,
            by_byte: two_pages(by_byte),
            column_start,
            column_page,
            pages,
            is_wide,
        })
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn scan(&self, text: &[u8], entry: u8, marks: &mut Marks) -> u8 {
        #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
        fn scan(this: &Avx512, text: &[u8], entry: u8, marks: &mut Marks) -> u8 {
            lanes::scan(this, text, entry, marks)
        }
        // SAFETY: `new` requires these instructions.
        unsafe { scan(self, text, entry, marks) }
    }

    /// `PAGES` is the number of pages, or 0 for more than there is code for. `WIDE` says that the
    /// bytes beyond ASCII are not all in one column.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn next<const PAGES: usize, const WIDE: bool>(
        &self,
        pages: &[Page],
        states: __m512i,
        bytes: __m512i,
    ) -> __m512i {
        let [ascii, high] = self.by_byte;
        let by_byte = match WIDE {
            true => look_up(&self.by_byte, bytes),
            false => {
                let column = _mm512_permutex2var_epi8(ascii[0], bytes, ascii[1]);
                _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), column, high[0])
            }
        };
        match PAGES {
            1 => {
                _mm512_permutex2var_epi8(pages[0][0], _mm512_add_epi8(states, by_byte), pages[0][1])
            }
            2 => look_up(&[pages[0], pages[1]], _mm512_add_epi8(states, by_byte)),
            _ => {
                let cells =
                    _mm512_add_epi8(states, _mm512_permutexvar_epi8(by_byte, self.column_start));
                let page_of = _mm512_permutexvar_epi8(by_byte, self.column_page);
                let mut next = _mm512_permutex2var_epi8(pages[0][0], cells, pages[0][1]);
                for (number, &[low, high]) in (1..).zip(&pages[1..]) {
                    let is_here = _mm512_cmpeq_epi8_mask(page_of, _mm512_set1_epi8(number));
                    next = _mm512_mask_blend_epi8(
                        is_here,
                        next,
                        _mm512_permutex2var_epi8(low, cells, high),
                    );
                }
                next
            }
        }
    }

    #[inline(never)]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn run<const PAGES: usize, const WIDE: bool>(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        let pages = if PAGES == 0 { &self.pages[..] } else { &self.pages[..PAGES] };
        let zip = |a, b| (_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b));
        let first_hit = _mm512_set1_epi8(self.table.first_hit as i8);
        let first_maybe = _mm512_set1_epi8(self.table.first_maybe as i8);
        let mut current = _mm512_permutexvar_epi8(LANE_AT, vector(*states));
        // Byte `n` of vector `e` holds the marks of position `n` for the `e`th eight steps.
        let (mut hits, mut maybes) = ([_mm512_setzero_si512(); 8], [_mm512_setzero_si512(); 8]);
        let mut quarters = MaybeUninit::uninit();
        for (quarter, block) in load_quarters(round, &mut quarters).iter().enumerate() {
            let block = riffle(riffle(riffle(riffle(*block, zip), zip), zip), zip);
            for (eighth, bytes) in (quarter * 2..).zip(block.as_chunks::<8>().0) {
                let (mut hit_bits, mut tagged_bits) =
                    (_mm512_setzero_si512(), _mm512_setzero_si512());
                unroll!(STEP in 0..8 {
                    prefetch(round.upcoming.wrapping_add((eighth * 8 + STEP) * WORD));
                    current = self.next::<PAGES, WIDE>(pages, current, bytes[STEP]);
                    let add_bit = |bits, first| {
                        let reached = _mm512_cmpge_epu8_mask(current, first);
                        _mm512_mask_add_epi8(bits, reached, bits, _mm512_set1_epi8((1u8 << STEP) as i8))
                    };
                    (hit_bits, tagged_bits) = (add_bit(hit_bits, first_hit), add_bit(tagged_bits, first_maybe));
                });
                (hits[eighth], maybes[eighth]) =
                    (hit_bits, _mm512_xor_si512(tagged_bits, hit_bits));
            }
        }
        // SAFETY: the sizes agree.
        *states = unsafe {
            transmute::<__m512i, [u8; LANES]>(_mm512_permutexvar_epi8(POSITION_OF, current))
        };
        let store = |bits: [__m512i; 8], words: &mut [u64; LANES]| {
            let any =
                bits.iter().fold(_mm512_setzero_si512(), |any, &bits| _mm512_or_si512(any, bits));
            _mm512_test_epi64_mask(any, any) != 0 && {
                // SAFETY: the sizes agree.
                *words = unsafe {
                    transmute::<[__m512i; 8], [u64; LANES]>(riffle(
                        riffle(riffle(bits, zip), zip),
                        zip,
                    ))
                };
                true
            }
        };
        [store(hits, &mut marks[0]), store(maybes, &mut marks[1])]
    }
}

/// Loads the round's words, each once. Vector `v` of quarter `q` gets the `q`th 16 bytes for the
/// positions `v`, `v + 16`, `v + 32` and `v + 48`.
#[inline]
#[target_feature(enable = "avx512f")]
fn load_quarters<'q>(
    round: &Round<'_, LANES>,
    space: &'q mut MaybeUninit<Quarters>,
) -> &'q Quarters {
    let first = space.as_mut_ptr().cast::<__m512i>();
    for index in 0..16 {
        let [a, b, c, d] =
            [0, 16, 32, 48].map(|block| vector(*round.word(lane_at::<LANES>(block + index))));
        let fronts = [_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0x44>(c, d)];
        let backs = [_mm512_shuffle_i64x2::<0xEE>(a, b), _mm512_shuffle_i64x2::<0xEE>(c, d)];
        for (half, [ab, cd]) in [fronts, backs].into_iter().enumerate() {
            // SAFETY: the indices are below 64, the number of vectors in `space`.
            unsafe {
                first.add(half * 32 + index).write(_mm512_shuffle_i64x2::<0x88>(ab, cd));
                first.add(half * 32 + 16 + index).write(_mm512_shuffle_i64x2::<0xDD>(ab, cd));
            }
        }
    }
    // SAFETY: the loop has written all 64.
    unsafe { space.assume_init_ref() }
}

impl Lanes<LANES> for Avx512 {
    type State = u8;

    const WORDS_PER_ROUND: usize = 2;

    #[inline(always)]
    fn round(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
        marks: &mut RoundMarks<LANES>,
    ) -> [bool; 2] {
        let run = match (self.pages.len(), self.is_wide) {
            (1, false) => Self::run::<1, false>,
            (1, true) => Self::run::<1, true>,
            (2, false) => Self::run::<2, false>,
            (2, true) => Self::run::<2, true>,
            (3, false) => Self::run::<3, false>,
            (4, false) => Self::run::<4, false>,
            _ => Self::run::<0, true>,
        };
        // SAFETY: `new` requires these instructions.
        unsafe { run(self, round, states, marks) }
    }

    #[inline(always)]
    fn step(&self, state: u8, byte: u8) -> (u8, u32) {
        self.table.step(state, byte)
    }
}

//! The AVX-512 VBMI kernel: 64 lanes.
//!
//! One `vpermi2b` looks up 64 bytes in a *page* of 128. Up to 256 transitions fit two pages and
//! are indexed by column start + state. A larger table has whole columns on each page, and a lane
//! takes its answer from the page that its byte selects.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::lanes::{self, Lanes, Marks, Round, RoundMarks, WORD};
use super::prefetch;
use super::shuffles::{ByteTable, by_lane, riffle};

const LANES: usize = 64;
const PAGE: usize = 128;

/// With more pages than this, the portable kernel is faster.
const MOST_PAGES: usize = 24;

/// 128 bytes to look up in.
pub(super) type Page = [__m512i; 2];

/// Splits a table into pages, filling the last with zeros.
pub(super) fn pages(bytes: &[u8]) -> impl Iterator<Item = Page> {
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
pub(super) struct Avx512 {
    pub table: ByteTable,
    /// For each byte, its column's start if there are at most two pages, or else its column.
    by_byte: [Page; 2],
    /// With more than two pages: where each column starts on its page, and which page that is.
    column_start: __m512i,
    column_page: __m512i,
    pages: Vec<Page>,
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
        fits.then_some(Self {
            table,
            by_byte: two_pages(by_byte),
            column_start,
            column_page,
            pages,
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

    /// `PAGES` is 1, 2, or 0 for any larger number.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn next<const PAGES: usize>(&self, pages: &[Page], states: __m512i, bytes: __m512i) -> __m512i {
        let by_byte = look_up(&self.by_byte, bytes);
        match PAGES {
            1 => {
                _mm512_permutex2var_epi8(pages[0][0], _mm512_add_epi8(states, by_byte), pages[0][1])
            }
            2 => look_up(&[pages[0], pages[1]], _mm512_add_epi8(states, by_byte)),
            _ => {
                let cells =
                    _mm512_add_epi8(states, _mm512_permutexvar_epi8(by_byte, self.column_start));
                let page_of = _mm512_permutexvar_epi8(by_byte, self.column_page);
                let (mut next, mut number) = (_mm512_setzero_si512(), _mm512_setzero_si512());
                for &[low, high] in pages {
                    let is_here = _mm512_cmpeq_epi8_mask(page_of, number);
                    next = _mm512_mask_blend_epi8(
                        is_here,
                        next,
                        _mm512_permutex2var_epi8(low, cells, high),
                    );
                    number = _mm512_add_epi8(number, _mm512_set1_epi8(1));
                }
                next
            }
        }
    }

    #[inline(never)]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn run<const PAGES: usize, const MAYBES: bool>(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
    ) -> Option<RoundMarks<LANES>> {
        let pages = if PAGES == 0 { &self.pages[..] } else { &self.pages[..PAGES] };
        let zip = |a, b| (_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b));
        let first_hit = _mm512_set1_epi8(self.table.first_hit as i8);
        let first_maybe = _mm512_set1_epi8(self.table.first_maybe as i8);
        // SAFETY: the sizes agree, and any bytes are a valid vector.
        let mut current: __m512i = unsafe { transmute(*states) };
        // Byte `n` of vector `e` holds the marks of lane `n` for the `e`th eight steps.
        let (mut hits, mut tagged) = ([_mm512_setzero_si512(); 8], [_mm512_setzero_si512(); 8]);
        for quarter in 0..4 {
            let mut block = [_mm512_setzero_si512(); 16];
            for (lane, vector) in block.iter_mut().enumerate() {
                prefetch(round.upcoming.wrapping_add((quarter * 16 + lane) * WORD));
                // SAFETY: a word has four quarters of 16 bytes.
                let load = |lane| unsafe {
                    _mm_loadu_si128(round.word(lane).as_ptr().add(quarter * 16).cast())
                };
                *vector = _mm512_castsi128_si512(load(lane));
                *vector = _mm512_mask_broadcast_i32x4(*vector, 0x00F0, load(lane + 16));
                *vector = _mm512_mask_broadcast_i32x4(*vector, 0x0F00, load(lane + 32));
                *vector = _mm512_mask_broadcast_i32x4(*vector, 0xF000, load(lane + 48));
            }
            let block = riffle(riffle(riffle(riffle(block, zip), zip), zip), zip);
            for half in 0..2 {
                let (mut hit_bits, mut tagged_bits) =
                    (_mm512_setzero_si512(), _mm512_setzero_si512());
                for step in 0..8 {
                    current = self.next::<PAGES>(pages, current, block[half * 8 + step]);
                    let add_bit = |bits, first| {
                        let reached = _mm512_cmpge_epu8_mask(current, first);
                        _mm512_mask_add_epi8(
                            bits,
                            reached,
                            bits,
                            _mm512_set1_epi8((1u8 << step) as i8),
                        )
                    };
                    hit_bits = add_bit(hit_bits, first_hit);
                    tagged_bits = if MAYBES { add_bit(tagged_bits, first_maybe) } else { hit_bits };
                }
                (hits[quarter * 2 + half], tagged[quarter * 2 + half]) = (hit_bits, tagged_bits);
            }
        }
        // SAFETY: the sizes agree.
        *states = unsafe { transmute::<__m512i, [u8; LANES]>(current) };
        let any =
            tagged.iter().fold(_mm512_setzero_si512(), |any, &bits| _mm512_or_si512(any, bits));
        if _mm512_test_epi8_mask(any, any) == 0 {
            return None;
        }
        let words = |bits: [__m512i; 8]| {
            // SAFETY: the sizes agree.
            by_lane(unsafe {
                transmute::<[__m512i; 8], [u64; LANES]>(riffle(riffle(riffle(bits, zip), zip), zip))
            })
        };
        let maybes = std::array::from_fn(|eighth| _mm512_xor_si512(tagged[eighth], hits[eighth]));
        Some(RoundMarks { hits: words(hits), maybes: words(maybes) })
    }
}

impl Lanes<LANES> for Avx512 {
    type State = u8;

    const WORDS_PER_ROUND: usize = 2;

    #[inline(always)]
    fn round(
        &self,
        round: &Round<'_, LANES>,
        states: &mut [u8; LANES],
    ) -> Option<RoundMarks<LANES>> {
        // SAFETY: `new` requires these instructions.
        unsafe {
            match (self.pages.len(), self.table.has_maybes()) {
                (1, false) => self.run::<1, false>(round, states),
                (1, true) => self.run::<1, true>(round, states),
                (2, false) => self.run::<2, false>(round, states),
                (2, true) => self.run::<2, true>(round, states),
                _ => self.run::<0, true>(round, states),
            }
        }
    }

    #[inline(always)]
    fn step(&self, state: u8, byte: u8) -> (u8, u32) {
        self.table.step(state, byte)
    }
}

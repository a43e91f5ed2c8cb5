//! The kernel for lexers: six walks of a table in one loop, keeping every transition taken.
//!
//! Each lane but the first starts from a guess. Afterwards it is walked again from its neighbour's
//! last state, until the two walks meet.

/// The bits of a transition that are its target. The two above are the caller's.
pub const TARGET: u16 = 0x3FFF;

const LANES: usize = 6;

/// A table with a column after another, so that a state is an index as it is.
///
/// Each column stands four times, once for each value of the two bits. So a whole transition is an
/// index too, which saves a third of the instructions.
#[derive(Clone, Debug)]
pub struct Tracer {
    cells: Vec<u16>,
    /// Where each byte's column begins.
    columns: [usize; 256],
}

impl Tracer {
    /// `given` has `states` transitions for each class.
    pub fn new(given: &[u16], states: usize, classes: &[u8; 256]) -> Self {
        const COPY: usize = TARGET as usize + 1;
        // As many columns as fit share the room between two copies.
        let offset =
            |class: usize| class / (COPY / states) * 4 * COPY + class % (COPY / states) * states;
        let columns = classes.map(|class| offset(class.into()));
        let mut cells = vec![0; offset(given.len() / states) + 4 * COPY];
        for (class, column) in given.chunks(states).enumerate() {
            (0..4).for_each(|copy| {
                cells[offset(class) + copy * COPY..][..states].copy_from_slice(column)
            });
        }
        assert!(columns.iter().all(|column| column + usize::from(u16::MAX) < cells.len()));
        Self { cells, columns }
    }

    /// The transition from the target of `from`.
    #[inline]
    pub fn next(&self, from: u16, byte: u8) -> u16 {
        self.cells[self.columns[usize::from(byte)] + usize::from(from)]
    }

    /// Walks as much of `text` from `entry` as suits the lanes, a multiple of 64 that may be 0, and
    /// returns that count. `trace[64 + n]` is then the transition on byte `n`.
    pub fn trace(&self, text: &[u8], entry: u16, trace: &mut Vec<u16>) -> usize {
        // Lanes that lie a multiple of 4 KiB apart would compete for the same cache sets.
        match text.len() / LANES {
            5536.. => self.in_lanes::<5536>(text, entry, trace),
            672.. => self.in_lanes::<672>(text, entry, trace),
            96.. => self.in_lanes::<96>(text, entry, trace),
            _ => 0,
        }
    }

    fn in_lanes<const LANE: usize>(&self, text: &[u8], entry: u16, trace: &mut Vec<u16>) -> usize {
        let len = LANES * LANE;
        trace.resize(trace.len().max(64 + len), 0);
        let (text, trace) = (&text[..len], &mut trace[64..][..len]);
        let columns = self.columns.map(|column| self.cells.as_ptr().wrapping_add(column));
        let mut states = [usize::from(entry); LANES];
        // Two stores to one cache line go as one.
        for pair in 0..LANE / 2 {
            crate::kernel::prefetch(text.as_ptr().wrapping_add(len + 2 * LANES * pair));
            unroll!(N in 0..6 {
                for at in [N * LANE + 2 * pair, N * LANE + 2 * pair + 1] {
                    // SAFETY: `new` has checked that any `u16` leads to a cell in any column.
                    trace[at] = unsafe { *columns[usize::from(text[at])].add(states[N]) };
                    states[N] = trace[at].into();
                }
            });
        }
        for start in (LANE..len).step_by(LANE) {
            let mut cell = trace[start - 1];
            for (slot, &byte) in trace[start..start + LANE].iter_mut().zip(&text[start..]) {
                cell = self.next(cell, byte);
                if (std::mem::replace(slot, cell) ^ cell) & TARGET == 0 {
                    break;
                }
            }
        }
        len
    }
}

/// The top bits of 64 transitions, and the bits below those.
#[inline]
pub fn high_bits(cells: &[u16; 64]) -> [u64; 2] {
    let mut bits = [0; 2];
    #[cfg(target_arch = "x86_64")]
    for (index, part) in cells.as_chunks::<16>().0.iter().enumerate() {
        use std::arch::x86_64::*;
        // SAFETY: SSE2 is part of x86-64, the sizes agree, and any bits are a valid vector.
        let masks = unsafe {
            let [low, high] = std::mem::transmute::<[u16; 16], [__m128i; 2]>(*part);
            let bytes = _mm_packus_epi16(_mm_srli_epi16::<8>(low), _mm_srli_epi16::<8>(high));
            [_mm_movemask_epi8(bytes), _mm_movemask_epi8(_mm_add_epi8(bytes, bytes))]
        };
        bits = [0, 1].map(|which| bits[which] | (masks[which] as u64) << (16 * index));
    }
    #[cfg(not(target_arch = "x86_64"))]
    for (index, &cell) in cells.iter().enumerate() {
        bits = [0, 1].map(|which| bits[which] | u64::from(cell >> (15 - which) & 1) << index);
    }
    bits
}

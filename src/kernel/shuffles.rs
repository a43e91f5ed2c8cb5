//! What the vector kernels for tables share.
//!
//! A vector holds one state for each lane, a byte each, and a step is a table look-up by byte
//! shuffle. The input has to be transposed first, so that a vector holds one byte from each lane.

use crate::dfa::{HIT, MAYBE, SegmentTable};

/// A segment table with a byte for each state, and the tagged states last.
#[derive(Clone, Debug)]
pub struct ByteTable {
    /// The column of each byte.
    pub classes: [u8; 256],
    /// The transitions, column after column.
    pub cells: Vec<u8>,
    pub states: usize,
    /// Where the states tagged [`MAYBE`] begin, and after them those tagged [`HIT`].
    pub first_maybe: u8,
    pub first_hit: u8,
    /// The number that each state of the source table has here, and the other way round.
    pub renamed: Vec<u8>,
    pub original: Vec<u32>,
}

impl ByteTable {
    /// Signed comparisons need the top bit of a state clear.
    pub const MOST_STATES: usize = 127;

    pub fn new(source: &SegmentTable) -> Option<Self> {
        let states =
            Some(source.table.state_count()).filter(|&count| count <= Self::MOST_STATES)?;
        let labels = &source.table.labels;
        let with_tag = |tag| (0..states as u32).filter(move |&state| labels[state as usize] == tag);
        let original: Vec<u32> = [0, MAYBE, HIT].into_iter().flat_map(with_tag).collect();
        let mut renamed = vec![0; states];
        for (new, &old) in (0..).zip(&original) {
            renamed[old as usize] = new;
        }
        let cell = |column: usize, old: u32| renamed[source.table.row(old)[column] as usize];
        let columns = 0..source.table.columns;
        let cells = columns.flat_map(|c| original.iter().map(move |&old| cell(c, old))).collect();
        let first_maybe = with_tag(0).count() as u8;
        let first_hit = first_maybe + with_tag(MAYBE).count() as u8;
        Some(Self {
            classes: source.classes,
            cells,
            states,
            first_maybe,
            first_hit,
            renamed,
            original,
        })
    }

    /// For each byte, where its column starts in `cells`. Meaningful up to 256 cells.
    pub fn column_starts(&self) -> [u8; 256] {
        self.classes.map(|class| class.wrapping_mul(self.states as u8))
    }

    /// Fills the marks of a round, as `Lanes::round` does. `from` gives the steps of each lane that have led
    /// to a state from some number on.
    #[inline(always)]
    pub(super) fn mark<const N: usize>(
        &self,
        has_tagged: bool,
        marks: &mut [[u64; N]; 2],
        from: impl Fn(u8) -> [u64; N],
    ) -> [bool; 2] {
        if !has_tagged {
            return [false; 2];
        }
        marks[0] = from(self.first_hit);
        if self.first_maybe == self.first_hit {
            return [true, false];
        }
        let tagged = from(self.first_maybe);
        marks[1] = std::array::from_fn(|lane| tagged[lane] ^ marks[0][lane]);
        [true, tagged != marks[0]]
    }

    /// The state after `byte`, and its tag.
    #[inline(always)]
    pub fn step(&self, state: u8, byte: u8) -> (u8, u32) {
        let next = self.cells
            [usize::from(self.classes[usize::from(byte)]) * self.states + usize::from(state)];
        let is_hit = next >= self.first_hit;
        (next, u32::from(is_hit) * HIT + u32::from(!is_hit && next >= self.first_maybe) * MAYBE)
    }
}

/// One round of a perfect shuffle: vector `i` is interleaved with vector `i + N / 2`.
///
/// Within each 128-bit block, log₂ N rounds transpose N vectors.
#[inline(always)]
pub(super) fn riffle<V: Copy, const N: usize>(
    vectors: [V; N],
    zip: impl Fn(V, V) -> (V, V),
) -> [V; N] {
    let mut result = vectors;
    for index in 0..N / 2 {
        (result[2 * index], result[2 * index + 1]) = zip(vectors[index], vectors[index + N / 2]);
    }
    result
}

/// The lane that byte `position` of a vector of `N` works for.
///
/// Marks come out as eight vectors with a byte for each position, and three riffles turn those into
/// a word for each. This order makes the words come out by lane.
#[cfg(avx2)]
pub(super) const fn lane_at<const N: usize>(position: usize) -> usize {
    position % 16 / 2 * (N / 8) + position / 16 * 2 + position % 2
}

/// The inverse of [`lane_at`].
#[cfg(avx2)]
pub(super) const fn position_of<const N: usize>(lane: usize) -> usize {
    lane % (N / 8) / 2 * 16 + lane / (N / 8) * 2 + lane % 2
}

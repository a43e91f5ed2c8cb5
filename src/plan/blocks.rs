//! How far ahead to search while the matches of a whole text are listed one by one.

use super::thresholds::{CROWDED, FARTHEST_CUT, FIRST_BLOCK, LARGEST_BLOCK, LONG_HOP};

/// The pace of one listing. Blocks grow, so the first match costs little and the rest are found at
/// the speed of the kernels.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    size: usize,
    /// The average distance between the latest literals.
    hop: usize,
    /// The matches found in the current block.
    pub matches: usize,
    /// The bytes of that block that lay in an earlier piece of a stream.
    carried: usize,
    /// The block before held so many matches that the DFA reads this one on its own.
    pub is_crowded: bool,
}

impl Blocks {
    /// The pace at the start.
    pub const START: Self =
        Self { size: FIRST_BLOCK, hop: 2 * LONG_HOP, matches: 0, carried: 0, is_crowded: false };

    /// The pace for a range all of whose matches are wanted.
    pub const FULL: Self = Self { size: LARGEST_BLOCK, hop: 0, ..Self::START };

    /// Whether literals have been far enough apart to go from one to the next.
    #[inline]
    pub(super) fn hops_pay(&self) -> bool {
        self.hop >= LONG_HOP
    }

    /// How far the DFA reads past a literal before the next is looked for.
    #[inline]
    pub fn lead_after_hop(&self) -> usize {
        if self.hops_pay() { 0 } else { FIRST_BLOCK }
    }

    /// How long a block that aims at `size` may grow to reach a cut. That must not cost much more
    /// than the way so far.
    #[inline]
    pub fn longest(size: usize) -> usize {
        size + FARTHEST_CUT.min(3 * size)
    }

    /// Notes that the next literal was `len` bytes away.
    #[inline]
    pub fn note_hop(&mut self, len: usize) {
        self.hop = (7 * self.hop + len.min(8 * LONG_HOP)) / 8;
    }

    /// The pace for the next piece of a stream, after a last block of `len` bytes.
    pub fn carried_over(self, len: usize) -> Self {
        Self { carried: len, ..self }
    }

    /// Ends a block of `len` bytes. Returns the size to aim at for the next.
    #[inline]
    pub fn advance(&mut self, len: usize) -> usize {
        let size = self.size;
        *self = Self {
            size: LARGEST_BLOCK.min(size * 4),
            hop: self.hop,
            matches: 0,
            carried: 0,
            // A few matches in a row say nothing about the text after them.
            is_crowded: self.matches * CROWDED > (self.carried + len).max(FIRST_BLOCK / 4),
        };
        size
    }
}

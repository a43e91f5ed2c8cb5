//! One search, as the ranking sees it.

use std::sync::Arc;

use super::part::Part;
use super::tables::{self, TableStore};
use super::thresholds::{ALARM, COMPARISON, LARGEST_BUDGET};
use crate::dfa::Budget;
use crate::kernel::{Dense, Kernel};
use crate::nfa::{Direction, Reach};
use crate::prefilter::{BitProgram, Filter, Piece, Sample};
use crate::syntax::ByteSet;

/// A search of one text for one part of the patterns.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    /// The patterns.
    pub part: &'a Part,
    /// The bytes to search.
    pub text: &'a [u8],
    /// Where the input is cut into segments: at line ends, or wherever no match can be.
    pub reach: Reach,
    pub(super) kernel: Kernel,
    pub(super) store: &'a TableStore,
    /// How many bytes of input are known to be coming.
    pub(super) expected: u64,
}

impl Task<'_> {
    /// A filter for the piece of this `rank` in rarity, or for the last if there are fewer. The planner
    /// takes rank 0, and tests the others too.
    pub fn filter(&self, sample: &Sample, rank: usize) -> Option<Arc<Filter>> {
        let (program, alarm_cost) = (&self.part.program, (ALARM + COMPARISON) as f32);
        let filter = |piece| Filter::new(piece, program.framing(), self.kernel, sample, alarm_cost);
        Piece::rarest(program.patterns(), sample, rank).and_then(filter).map(Arc::new)
    }

    /// The patterns as a program over bit streams, if they are few and short enough.
    pub fn bits(&self, sample: &Sample) -> Option<Arc<BitProgram>> {
        BitProgram::new(&self.part.program, self.kernel, sample).map(Arc::new)
    }

    /// The minimal table for the scripts in the text, if it fits the largest budget.
    pub fn table(&self) -> Option<Arc<Dense>> {
        self.build(tables::alphabet_of(&Sample::of(self.text)), LARGEST_BUDGET).map(Arc::new)
    }

    pub(super) fn build(&self, alphabet: ByteSet, budget: Budget) -> Option<Dense> {
        let automaton = self.part.program.automaton(Direction::Forward);
        let table = tables::minimal(automaton, self.reach.cuts, alphabet, budget).ok()?;
        Some(Dense::new(table, self.kernel))
    }
}

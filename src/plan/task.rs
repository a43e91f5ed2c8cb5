//! One search, as the ranking sees it.

use std::sync::Arc;

use regex_syntax::hir::HirKind;

use super::tables::{self, TableStore};
use super::thresholds::{ALARM, COMPARISON, LARGEST_BUDGET};
use crate::dfa::{Budget, Program};
use crate::kernel::{Dense, Kernel};
use crate::nfa::{Direction, Reach};
use crate::prefilter::{BitProgram, Filter, MOST_STRIPS, Piece, RuleIndex, Sample};
use crate::syntax::{ByteSet, Pattern, Patterns};

/// Some of the patterns, which are searched for in one pass.
///
/// A part only has to find where its patterns match at all. So it leaves out what cannot change
/// that, such as a `.*` at either end.
#[derive(Debug)]
pub struct Part {
    /// The patterns.
    pub program: Arc<Program>,
    /// How far their matches reach.
    pub reach: Reach,
    /// Present if the patterns are a long list, and each has a literal.
    pub index: Option<Arc<RuleIndex>>,
    /// The tables that cut the input into lines, and those that cut it wherever no match can be.
    pub(super) tables: [TableStore; 2],
}

impl Part {
    /// One part for `program`, or two if only some patterns of a long list have literals.
    pub(super) fn divide(program: &Arc<Program>, kernel: Kernel, index: Option<bool>) -> Vec<Part> {
        let framing = program.framing();
        let compile = |patterns| Arc::new(Program::unchecked(patterns, framing));
        let all = program.patterns().trimmed().map_or_else(|| Arc::clone(program), compile);
        let all = spread(all.patterns()).map_or(all, compile);
        let part = |program: Arc<Program>, index| {
            let reach = Reach::new(program.patterns().shape(), framing);
            Part { program, reach, index, tables: Default::default() }
        };
        let count = all.patterns().items.len();
        let is_long = index.unwrap_or(count > MOST_STRIPS);
        let index = is_long.then(|| Arc::new(RuleIndex::new(Arc::clone(&all), kernel)));
        match index.filter(|index| index.unfiltered.len() < count) {
            Some(index) if !index.unfiltered.is_empty() => {
                let others = part(Arc::clone(index.unfiltered_program()), None);
                vec![part(Arc::new(all.subset(index.filed())), Some(index)), others]
            }
            index => vec![part(all, index)],
        }
    }
}

/// The patterns with each long alternation as a list of its branches, if there is one.
fn spread(patterns: &Patterns) -> Option<Patterns> {
    fn branches(pattern: &Pattern) -> Option<impl Iterator<Item = Pattern>> {
        let Pattern::Tree(hir) = pattern else { return None };
        let HirKind::Alternation(branches) = hir.kind() else { return None };
        (branches.len() > MOST_STRIPS).then(|| branches.iter().cloned().map(Pattern::Tree))
    }
    patterns.items.iter().find_map(branches).is_some().then(|| {
        let spread = |item| branches(item).map_or_else(|| vec![item.clone()], Iterator::collect);
        patterns.with_items(patterns.items.iter().flat_map(spread).collect())
    })
}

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
    /// Filters for up to `count` pieces, the rarest first.
    pub fn filters(&self, sample: &Sample, count: usize) -> Vec<Arc<Filter>> {
        let (program, alarm_cost) = (&self.part.program, (ALARM + COMPARISON) as f32);
        let filter = |piece| Filter::new(piece, program.framing(), self.kernel, sample, alarm_cost);
        let pieces = Piece::rarest(program.patterns(), sample, count);
        pieces.into_iter().filter_map(filter).map(Arc::new).collect()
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

//! Running a table over every byte: a minimal one, or the lazy one as it stands.

use std::ops::Range;

use super::pass::{Goal, Pass, dfa_cost};
use crate::dfa::{HIT, Lazy, MAYBE, Segments};
use crate::kernel::{Dense, Marks, Streams};
use crate::nfa::Direction;
use crate::plan::Allowance;
use crate::plan::thresholds::LAZY_TABLE_BYTE;
use crate::plan::thresholds::TABLE_SLICE;
use crate::syntax::ByteSet;

/// One thread's state for running tables with one set of cuts.
#[derive(Debug, Default)]
pub struct TableCache {
    lazy: Option<Box<Lazy<Segments>>>,
    /// The lazy table has overflowed, and builds no transition for this many bytes.
    resting: usize,
    marks: Marks,
}

impl TableCache {
    /// Searches `range`, which starts a segment. Returns its end.
    pub fn run(&mut self, pass: &mut Pass<'_>, table: &Dense, range: Range<usize>) -> usize {
        let entry = table.start(pass.framing.before(pass.text, range.start));
        let exit = table.scan(&pass.text[range.clone()], entry, &mut self.marks);
        pass.spent += (table.cost() * range.len() as f32) as usize;
        harvest(pass, &self.marks, range.clone(), table.tag_at_end(exit), Pass::is_match);
        range.end
    }

    /// Searches `range`, or as many segments at its front as `allowance` pays for. Returns the
    /// offset of the rest.
    pub fn run_lazily(
        &mut self,
        pass: &mut Pass<'_>,
        range: Range<usize>,
        allowance: Allowance,
    ) -> usize {
        let mut start = range.start;
        while start < range.end && pass.spent <= allowance.for_bytes(start - range.start) {
            let cut =
                pass.reach.segment_end(pass.text, range.end.min(start + TABLE_SLICE)..range.end);
            let end = range.end.min(cut + 1);
            self.run_slice(pass, start..end);
            start = end;
        }
        start
    }

    /// A segment that needs a missing transition comes out as a maybe. Walking that segment alone
    /// then builds the transition.
    fn run_slice(&mut self, pass: &mut Pass<'_>, range: Range<usize>) {
        let Self { lazy, resting, marks } = self;
        let lazy = lazy.get_or_insert_with(|| {
            let automaton = pass.part.program.automaton(Direction::Forward);
            let segments = Segments::new(automaton, pass.reach.cuts, ByteSet::ALL);
            Box::new(Lazy::new(segments, pass.tuning.cache_limit))
        });
        let entry = lazy.start_at(pass.text, range.start, 0);
        let classes = lazy.machine().classes();
        let exit =
            Streams::new(lazy.rows(), classes.map()).scan(&pass.text[range.clone()], entry, marks);
        let last_tag = lazy.label(lazy.rows().next(exit, classes.count()));
        lazy.count_read(range.len());
        pass.spent += (LAZY_TABLE_BYTE * range.len() as f32) as usize;
        *resting = resting.saturating_sub(range.len());
        harvest(pass, marks, range, last_tag, |pass, segment| {
            let is_whole =
                pass.text.get(segment.end).is_none_or(|&byte| pass.reach.cuts.contains(byte));
            if *resting == 0 && is_whole {
                let before = lazy.steps();
                let outcome = lazy.learn(pass.text, segment.clone());
                // A young table has many maybes and will soon have none. So only the transitions
                // that go beyond the usual number count against it.
                let excess = lazy.steps() - before;
                pass.spent += if excess > 0 { dfa_cost(excess + segment.len() as u64) } else { 0 };
                match outcome {
                    Ok(Some(matches)) => return matches,
                    Ok(None) => {}
                    Err(gave_up) => *resting = gave_up.rest,
                }
            }
            pass.is_match(segment)
        });
    }
}

/// Reports the marked segments, with `decide` for the maybes.
fn harvest<'a>(
    pass: &mut Pass<'a>,
    marks: &Marks,
    range: Range<usize>,
    last_tag: u32,
    mut decide: impl FnMut(&mut Pass<'a>, Range<usize>) -> bool,
) {
    let mut floor = range.start;
    let mut settle = |pass: &mut Pass<'a>, end: usize, is_hit: bool| {
        if !is_hit {
            floor = pass.reach.segment_start(pass.text, floor..end);
        }
        if is_hit || decide(pass, floor..end) {
            pass.report(floor, end);
        }
        floor = end + 1;
    };
    if pass.goal == Goal::Count {
        pass.found.count += marks.hit_count();
        marks.for_each_maybe(|at| settle(pass, range.start + at, false));
    } else {
        marks.for_each(|at, is_hit| settle(pass, range.start + at, is_hit));
    }
    // The last segment has no cut to be marked at. Its tag holds if the input ends there.
    let ends_input = range.end == pass.text.len();
    if last_tag & (HIT | MAYBE) != 0 && !pass.framing.is_terminator(pass.text[range.end - 1]) {
        settle(pass, range.end, last_tag == HIT && ends_input);
    }
}

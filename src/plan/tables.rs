//! Running a table over every byte: the dense one if there is one, or else the lazy one.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::promote::{self, Asked, LARGEST_BUDGET};
use super::selector::Pass;
use super::windows::Goal;
use super::{Backoff, When};
use crate::dfa::{HIT, Lazy, MAYBE, Segments};
use crate::kernel::{Dense, Kernel, Marks, Streams};
use crate::nfa::Direction;
use crate::syntax::ByteSet;

/// Up to this many bytes, a plain lazy DFA is done before a table would be set up.
const FEW_BYTES: usize = 4 << 10;

/// A shorter range has no room for lanes, and a plain lazy DFA can stop at a line's first match.
pub const SHORT: usize = 768;

/// One thread's tables for one way of cutting the input.
#[derive(Debug, Default)]
pub struct Tables {
    dense: Option<Arc<Dense>>,
    dense_backoff: Backoff,
    /// A dense table was asked for in vain.
    refused: bool,
    lazy: Option<Lazy<Segments>>,
    /// How many bytes to search line by line before the lazy table gets another try.
    lazy_rest: usize,
    bytes_seen: usize,
    marks: Marks,
}

impl Tables {
    /// Roughly the cycles that a byte takes. Until a table has been tried, hopes for a small one.
    pub fn cost(&self, kernel: Kernel) -> f32 {
        match &self.dense {
            Some(dense) => dense.cost(),
            None if self.lazy_rest > 0 => 10.0 * Streams::COST,
            None if self.refused => 1.5 * Streams::COST,
            None => kernel.least_table_cost(),
        }
    }

    /// Searches `range`, which starts a segment.
    pub fn scan(&mut self, pass: &mut Pass<'_>, range: Range<usize>) {
        let tuning = pass.selector.tuning;
        if range.len() < SHORT
            && tuning.dense != When::Always
            && tuning.lazy_streams != When::Always
        {
            return scan_by_lines(pass, range);
        }
        if self.dense.is_none() {
            self.promote(pass, range.clone());
        }
        self.bytes_seen = self.bytes_seen.saturating_add(range.len());
        let streams = match tuning.lazy_streams {
            When::Worthwhile => self.bytes_seen > FEW_BYTES,
            when => when == When::Always,
        };
        if let Some(dense) = &self.dense {
            let behind = pass.selector.framing.before(pass.text, range.start);
            let exit = dense.scan(&pass.text[range.clone()], dense.start(behind), &mut self.marks);
            let last_tag = dense.tag_at_end(exit);
            let unsure = harvest(pass, &self.marks, range.clone(), last_tag, Pass::is_match);
            if unsure > FEW_BYTES.max(range.len() / 4) && tuning.dense != When::Always {
                // The input has changed its script, and a table for the new one may do better.
                self.dense = None;
                self.dense_backoff.fail();
            }
        } else if streams && self.lazy_rest == 0 {
            self.scan_lazily(pass, range);
        } else {
            self.lazy_rest = self.lazy_rest.saturating_sub(range.len());
            scan_by_lines(pass, range);
        }
    }

    fn promote(&mut self, pass: &Pass<'_>, range: Range<usize>) {
        let selector = pass.selector;
        let promotion = &selector.promotions[usize::from(pass.goal == Goal::Windows)];
        promotion.count(range.len());
        let budget = match selector.tuning.dense {
            When::Always => Some(LARGEST_BUDGET),
            // The first bytes are searched lazily, so that an early match needs no table.
            When::Worthwhile if self.bytes_seen > 0 => {
                promotion.budget(selector.expected.load(Ordering::Relaxed))
            }
            _ => None,
        };
        let Some(budget) = budget.filter(|_| self.dense_backoff.allows(range.len())) else {
            return;
        };
        let (alphabet, kernel) = (promote::alphabet_of(&pass.text[range]), selector.tuning.kernel);
        let automaton = selector.program.automaton(Direction::Forward);
        let build = || promote::build(automaton, pass.reach.cuts, alphabet, kernel, budget).ok();
        match promotion.table(alphabet, budget, build) {
            Asked::Ready(table) => (self.dense, self.refused) = (Some(table), false),
            Asked::Busy => {}
            Asked::Refused => {
                self.refused = true;
                self.dense_backoff.fail();
            }
        }
    }

    /// Walks the lazy table as it stands. A segment that needs a missing transition comes out as a
    /// maybe, and walking it alone builds the transition.
    fn scan_lazily(&mut self, pass: &mut Pass<'_>, range: Range<usize>) {
        let selector = pass.selector;
        let lazy = self.lazy.get_or_insert_with(|| {
            let automaton = selector.program.automaton(Direction::Forward);
            Lazy::new(
                Segments::new(automaton, pass.reach.cuts, ByteSet::ALL),
                selector.tuning.cache_limit,
            )
        });
        let entry = lazy.start_after(selector.framing.before(pass.text, range.start), 0);
        let classes = lazy.machine().classes();
        let exit = Streams::new(lazy.rows(), classes.map()).scan(
            &pass.text[range.clone()],
            entry,
            &mut self.marks,
        );
        let last_tag = lazy.label(lazy.rows().next(exit, classes.count()));
        lazy.count_read(range.len());
        let rest = &mut self.lazy_rest;
        harvest(pass, &self.marks, range, last_tag, |pass, segment| {
            let is_whole =
                pass.text.get(segment.end).is_none_or(|&byte| pass.reach.cuts.contains(byte));
            if *rest == 0 && is_whole {
                match lazy.learn(pass.text, segment.clone()) {
                    Ok(matches) => return matches,
                    Err(gave_up) => *rest = gave_up.rest,
                }
            }
            pass.is_match(segment)
        });
    }
}

/// Reports the marked segments, with `decide` for the maybes. Returns the bytes that those had.
fn harvest<'a>(
    pass: &mut Pass<'a>,
    marks: &Marks,
    range: Range<usize>,
    last_tag: u32,
    mut decide: impl FnMut(&mut Pass<'a>, Range<usize>) -> bool,
) -> usize {
    let (mut floor, mut unsure) = (range.start, 0);
    let mut settle = |pass: &mut Pass<'a>, end: usize, is_hit: bool| {
        if !is_hit {
            floor = pass.reach.segment_start(pass.text, floor..end);
            unsure += end - floor;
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
    if last_tag & (HIT | MAYBE) != 0
        && !pass.selector.framing.is_terminator(pass.text[range.end - 1])
    {
        settle(pass, range.end, last_tag == HIT && ends_input);
    }
    unsure
}

fn scan_by_lines(pass: &mut Pass<'_>, range: Range<usize>) {
    let mut start = range.start;
    while start < range.end {
        let end = pass.selector.framing.line_end(pass.text, start..range.end);
        if pass.goal == Goal::Windows {
            pass.found.add(start..end);
        } else if pass.is_match(start..end) {
            pass.report(start, end);
        }
        start = end + 1;
    }
}

//! The main loop: ask for a plan, run it, and report what it cost.

use std::ops::Range;

use super::bits;
use super::filtered::FilterCache;
use super::pass::{Found, Goal, Pass};
use super::rules::{self, RuleSearch};
use super::tables::TableCache;
use crate::dfa::Finder;
use crate::plan::thresholds::{INDEX_BYTE, LINE_END};
use crate::plan::{Allowance, Part, Plan, Planner, Question, Ranking, Rows, Tuning, Verify};
use crate::prefilter::BitCache;

/// One thread's state for one part of the patterns.
#[derive(Debug)]
pub struct PartCache {
    finders: [Finder; 2],
    filters: FilterCache,
    streams: BitCache,
    rules: Option<Box<RuleSearch>>,
    /// For lines, and for windows.
    questions: [(Ranking, TableCache); 2],
}

impl PartCache {
    pub fn new(tuning: &Tuning) -> Self {
        Self {
            finders: [(); 2].map(|()| tuning.finder()),
            filters: FilterCache::default(),
            streams: BitCache::default(),
            rules: None,
            questions: Default::default(),
        }
    }

    /// Adds to `found` what `range` holds.
    ///
    /// For lines, the range must be whole lines. For windows it may start and end between any two
    /// characters, and a match that ends exactly with it is certain to be found only at a cut.
    pub fn scan(
        &mut self,
        (planner, part): (&Planner, &Part),
        goal: Goal,
        text: &[u8],
        mut range: Range<usize>,
        found: &mut Found,
    ) {
        if range.is_empty() {
            return;
        }
        let Self { finders, filters, streams, rules, questions } = self;
        let (ranking, tables) = &mut questions[usize::from(goal == Goal::Windows)];
        let task = planner.task(part, question(goal), &text[range.clone()]);
        let (tuning, framing, reach) = (&planner.tuning, part.program.framing(), task.reach);
        let mut pass =
            Pass { part, tuning, framing, goal, reach, text, found, finders, spent: 0, owed: 0 };
        ranking.prepare(&task, tuning);
        while !range.is_empty() {
            let ((plan, allowance), rest) = (ranking.choose(range.len()), range.clone());
            let reached = match plan {
                Plan::Filter(filter, verify) => {
                    filters.run(&mut pass, &**filter, filter.cost, *verify, rest, allowance)
                }
                Plan::Index(index) => {
                    filters.run(&mut pass, &**index, INDEX_BYTE, Verify::Window, rest, allowance)
                }
                Plan::Rules(set) => rules::run(&mut pass, (set, rules), rest, allowance),
                Plan::Bits(program) => bits::run(&mut pass, (program, streams), rest, allowance),
                Plan::Table(table) => tables.run(&mut pass, table, rest),
                Plan::LazyTable => tables.run_lazily(&mut pass, rest, allowance),
                Plan::Dfa | Plan::TaggedDfa => by_lines(&mut pass, rest, allowance),
            };
            ranking.record(
                reached - range.start,
                std::mem::take(&mut pass.spent),
                std::mem::take(&mut pass.owed),
            );
            range.start = reached;
        }
    }

    pub fn bytes_seen(&self) -> u64 {
        self.questions.iter().map(|(ranking, _)| ranking.bytes_seen).sum()
    }

    /// Describes how `text` has been searched for `goal`. `name` tells a pattern from its index.
    pub fn explain(
        &mut self,
        (planner, part): (&Planner, &Part),
        goal: Goal,
        text: &[u8],
        name: &dyn Fn(u32) -> String,
        rows: &mut Rows,
    ) {
        let ranking = &mut self.questions[usize::from(goal == Goal::Windows)].0;
        if ranking.explain(&planner.task(part, question(goal), text), rows) {
            rules::describe(&mut self.rules, (part, &planner.tuning), name, rows);
        }
    }
}

fn question(goal: Goal) -> Question {
    if goal == Goal::Windows { Question::Spans } else { Question::Lines }
}

/// Runs the lazy DFA on each line. Returns the offset of the first line that it has left.
fn by_lines(pass: &mut Pass<'_>, range: Range<usize>, allowance: Allowance) -> usize {
    let mut start = range.start;
    while start < range.end && pass.spent <= allowance.for_bytes(start - range.start) {
        let end = pass.framing.line_end(pass.text, start..range.end);
        pass.spent += LINE_END;
        if pass.goal == Goal::Windows {
            pass.add_window(start..end);
        } else if pass.is_match(start..end) {
            pass.report(start, end);
        }
        start = end + 1;
    }
    start.min(range.end)
}

//! Running a prefilter, and checking what it finds.

use std::ops::Range;

use super::outward::Outward;
use super::pass::{Goal, Pass, dfa_cost};
use crate::plan::thresholds::{
    ALARM, COMPARISON, FILTER_BLOCK, FILTER_START, LINE_END, SKIPPED_ALARM,
};
use crate::plan::{Allowance, Verify};
use crate::prefilter::{Hit, Prefilter};

/// One thread's buffers and DFAs for checking alarms.
#[derive(Debug, Default)]
pub struct FilterCache {
    alarms: Vec<usize>,
    checker: Checker,
}

/// Judges the hits of one range.
#[derive(Debug, Default)]
struct Checker {
    outward: Outward,
    /// The line of the latest hit that needed one.
    line: Range<usize>,
    /// The cycles that the halves have spent on that line.
    spent_on_line: usize,
}

impl FilterCache {
    /// Searches `range`, or as many segments at its front as `allowance` pays for. Returns the
    /// offset of the rest. The prefilter itself takes `byte_cost` cycles a byte.
    pub fn run(
        &mut self,
        pass: &mut Pass<'_>,
        prefilter: &impl Prefilter,
        byte_cost: f32,
        verify: Verify,
        range: Range<usize>,
        allowance: Allowance,
    ) -> usize {
        let (Self { alarms, checker }, text) = (self, pass.text);
        checker.line = range.start..range.start;
        pass.spent += FILTER_START;
        // Lines before `floor` are reported. Alarms before `settled` can add nothing.
        let (mut floor, mut settled) = (range.start, range.start);
        let mut block = range.start..range.start;
        while block.end.max(settled) < range.end {
            block.start = block.end.max(settled);
            block.end = range.end.min(block.start + FILTER_BLOCK);
            let allowed = allowance.for_bytes(block.end - range.start);
            alarms.clear();
            prefilter.find(text, block.clone(), alarms);
            pass.spent += (byte_cost * block.len() as f32) as usize + SKIPPED_ALARM * alarms.len();
            for &at in alarms.iter() {
                if at < settled {
                    continue;
                }
                if pass.spent > allowed {
                    return pass.reach.segment_start(text, floor..at);
                }
                let mut verdict = Some(false);
                let compared = prefilter.confirm(text, &range, at, |hit| {
                    verdict = checker.judge(pass, hit, verify, range.end, at);
                    verdict != Some(false)
                });
                pass.spent += ALARM + COMPARISON * compared;
                if verdict == Some(false) {
                    continue;
                }
                if pass.goal == Goal::Windows {
                    settled = pass.add_window_around(&range, at);
                    continue;
                }
                if verdict.is_none() {
                    let (window, is_closed) = pass.part.reach.around(text, floor..range.end, at);
                    // A window can be a line of megabytes, which a table would read much faster.
                    let cost = dfa_cost(window.len() as u64);
                    if cost > allowance.for_bytes(window.end.max(block.end) - range.start) {
                        pass.spent += cost;
                        return pass.reach.segment_start(text, floor..at);
                    }
                    settled = if is_closed { window.end } else { at };
                    if !pass.is_match(window) {
                        continue;
                    }
                }
                let end = pass.framing.line_end(text, at..range.end);
                pass.spent += LINE_END;
                pass.report(floor, end);
                (floor, settled) = (end + 1, end + 1);
            }
        }
        range.end
    }
}

impl Checker {
    /// Whether a hit at `at` is part of a match. `None` leaves that to the DFA on its window.
    #[inline]
    fn judge(
        &mut self,
        pass: &mut Pass<'_>,
        hit: Hit,
        verify: Verify,
        end: usize,
        at: usize,
    ) -> Option<bool> {
        match hit {
            Hit::Match => Some(true),
            Hit::Split(split, start) if verify == Verify::Outward => {
                let (line, before) = (self.line_at(pass, at, end), pass.spent);
                // With many hits in a line, a `.*` would be read again and again.
                if self.spent_on_line > 2 * dfa_cost(line.len() as u64) {
                    return None;
                }
                let verdict = self.outward.matches(pass, split, line, start);
                self.spent_on_line += pass.spent - before;
                verdict
            }
            _ => None,
        }
    }

    /// The line that holds offset `at`, within a range that goes on to `end`.
    #[inline]
    fn line_at(&mut self, pass: &mut Pass<'_>, at: usize, end: usize) -> Range<usize> {
        if at >= self.line.end {
            let start = pass.framing.line_start(pass.text, self.line.end..at);
            (self.line, self.spent_on_line) = (start..pass.framing.line_end(pass.text, at..end), 0);
            pass.spent += 2 * LINE_END;
        }
        self.line.clone()
    }
}

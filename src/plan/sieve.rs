//! Running a filter or a dictionary, for as long as it beats the table.

use std::ops::Range;

use super::dictionary::{Dictionary, RuleCaches};
use super::filter::{Filter, Verdict};
use super::frequencies::Frequencies;
use super::selector::Pass;
use super::tables::SHORT;
use super::windows::Goal;
use super::{Backoff, When};

/// Candidates are collected for this many bytes, and tested while those are in the nearest cache.
const BLOCK: usize = 16 << 10;
/// Roughly the cycles for testing a candidate, for starting a DFA, and for each byte that it reads.
const CANDIDATE_COST: usize = 20;
const START_COST: usize = 60;
const BYTE_COST: usize = 6;
/// What a filter may lose against the table before it is turned off.
const GRACE: f32 = 40_000.0;

/// One thread's filter, made for the input that this thread has seen.
#[derive(Debug, Default)]
pub struct Sieve {
    filter: Option<Filter>,
    /// The size of the sample that the filter was chosen by. Zero calls for a new choice.
    sample_len: usize,
    bytes_seen: usize,
    backoff: Backoff,
    candidates: Vec<usize>,
    rules: RuleCaches,
}

/// A way to find places and test them.
trait Source {
    fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>);
    fn confirm(
        &mut self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        spent: &mut usize,
    ) -> Verdict;
}

impl Source for &Filter {
    fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        Filter::find(self, text, places, found);
    }

    #[inline]
    fn confirm(&mut self, text: &[u8], bounds: &Range<usize>, at: usize, _: &mut usize) -> Verdict {
        Filter::confirm(self, text, bounds, at)
    }
}

impl Source for (&Dictionary, Option<&mut RuleCaches>) {
    fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        self.0.find(text, places, found);
    }

    #[inline]
    fn confirm(
        &mut self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        spent: &mut usize,
    ) -> Verdict {
        self.0.confirm(text, bounds, at, self.1.as_deref_mut(), spent)
    }
}

impl Sieve {
    /// Searches `range`, or the segments at its front. Returns the offset of the rest.
    ///
    /// `table_cost` is the cycles that a byte would take without a filter.
    pub fn scan(&mut self, pass: &mut Pass<'_>, range: Range<usize>, table_cost: f32) -> usize {
        // A table for a long list misses the cache at most steps, if it can be built at all.
        const LARGE_TABLE_COST: f32 = 12.0;
        let (selector, sample) = (pass.selector, &pass.text[range.clone()]);
        let when = selector.tuning.filter;
        // A DFA has read a few short lines before a filter would be chosen.
        self.bytes_seen = self.bytes_seen.saturating_add(range.len());
        let is_early =
            when == When::Worthwhile && self.bytes_seen < SHORT && selector.dictionary.is_none();
        if is_early || when == When::Never || !self.backoff.allows(range.len()) {
            return range.start;
        }
        // A short text is read by a plain DFA, at the pace of one load a byte.
        let table_cost =
            if range.len() < SHORT { table_cost.max(BYTE_COST as f32) } else { table_cost };
        let gain = |saved: f32| if when == When::Always { f32::INFINITY } else { saved };
        let rest = if let Some(dictionary) = selector.dictionary() {
            if !dictionary.begin(sample, &mut self.rules) {
                return range.start;
            }
            let rules = (pass.goal != Goal::Windows).then_some(&mut self.rules);
            run(
                (dictionary, rules),
                pass,
                range.clone(),
                gain(LARGE_TABLE_COST),
                &mut self.candidates,
            )
        } else {
            if self.sample_len * 4 <= sample.len().min(Frequencies::SAMPLE) {
                let patterns = selector.program.patterns();
                self.filter =
                    Filter::new(patterns, selector.framing, selector.tuning.kernel, sample);
                self.sample_len = sample.len().max(64);
            }
            match &self.filter {
                Some(filter) if gain(table_cost - filter.cost) > 0.0 => run(
                    filter,
                    pass,
                    range.clone(),
                    gain(table_cost - filter.cost),
                    &mut self.candidates,
                ),
                _ => range.start,
            }
        };
        if rest < range.end {
            self.backoff.fail();
            // Choosing anew costs as much as scanning megabytes, so it waits for the longer pauses.
            if self.backoff.failures > 5 {
                self.sample_len = 0;
            }
        } else {
            self.backoff.succeed();
        }
        rest
    }
}

/// Tests the candidates of `source` until that has cost more than `gain` cycles a byte.
fn run(
    mut source: impl Source,
    pass: &mut Pass<'_>,
    range: Range<usize>,
    gain: f32,
    candidates: &mut Vec<usize>,
) -> usize {
    let (text, selector) = (pass.text, pass.selector);
    // Lines before `floor` are reported. Candidates before `settled` can add nothing.
    let (mut floor, mut settled, mut spent) = (range.start, range.start, 0);
    let mut block = range.start..range.start;
    while block.end.max(settled) < range.end {
        block.start = block.end.max(settled);
        block.end = range.end.min(block.start + BLOCK);
        let affordable = (gain * (block.end - range.start) as f32 + GRACE) as usize;
        candidates.clear();
        source.find(text, block.clone(), candidates);
        for &at in candidates.iter() {
            spent += 4;
            if at < settled {
                continue;
            }
            if spent > affordable {
                return pass.reach.segment_start(text, floor..at);
            }
            spent += CANDIDATE_COST;
            match source.confirm(text, &range, at, &mut spent) {
                Verdict::Nothing => continue,
                _ if pass.goal == Goal::Windows => {
                    // What the latest window covers need not be read again.
                    let covered =
                        pass.found.ranges.last().map_or(0, |last| last.end).clamp(range.start, at);
                    let (window, is_closed) = pass.reach.around(text, covered..range.end, at);
                    (settled, spent) =
                        (if is_closed { window.end } else { at }, spent + window.len());
                    pass.found.add(window);
                    continue;
                }
                Verdict::Piece => {
                    let (window, is_closed) = selector.own_reach.around(text, floor..range.end, at);
                    spent += START_COST + BYTE_COST * window.len();
                    settled = if is_closed { window.end } else { at };
                    if !pass.is_match(window) {
                        continue;
                    }
                }
                Verdict::Match => {}
            }
            let end = selector.framing.line_end(text, at..range.end);
            pass.report(floor, end);
            (floor, settled) = (end + 1, end + 1);
        }
    }
    range.end
}

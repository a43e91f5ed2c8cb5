//! The second step on a chunk: what it needs from the chunks before it, and leaves to those after.
//!
//! This is the only part of a search that runs in input order, so it does no more than walk a few
//! lines of context.

use std::collections::VecDeque;
use std::ops::Range;

use super::chunks::Chunk;
use super::config::{Binary, Config, Report};
use super::driver::Driver;
use super::scanned::Scanned;
use super::seam::Seam;
use super::units::Units;
use crate::nfa::Framing;

/// The state of a search between two chunks.
#[derive(Debug, Default)]
pub(super) struct Carry {
    /// How many lines came before, if lines are numbered.
    pub lines: u64,
    pub selected: u64,
    pub is_binary: bool,
    pub binary_match: bool,
    pub first_nul: Option<u64>,
    pub resume_at: Option<u64>,
    /// The search is over, and later chunks are ignored.
    pub done: bool,
    pub binary: Binary,
    pub seam: Seam,
    context: Context,
    /// Once the search is to stop, how many more lines it reports.
    last_lines: Option<usize>,
}

/// What context needs to know of the lines before a chunk.
#[derive(Debug, Default)]
pub(super) struct Context {
    /// How many lines are still due after the last selected one.
    pub owed: usize,
    /// The offset after the last line reported.
    pub reported_to: Option<u64>,
    /// The last lines that were not reported, in case a selected one follows.
    pub held: VecDeque<Vec<u8>>,
}

/// What a chunk needs to format its output.
#[derive(Debug, Default)]
pub(super) struct Lead {
    pub lines: u64,
    pub context: Context,
    /// Nothing is reported from here on, because the input is binary or the search has stopped.
    pub text_end: usize,
}

impl Carry {
    /// The state before the first chunk of an input, which may be known to have a NUL at some offset.
    pub fn new(config: &Config, binary: Binary, first_nul: Option<u64>) -> Self {
        let is_binary = first_nul.is_some() && binary != Binary::Split;
        let done = config.max_count == Some(0) || (is_binary && binary == Binary::Skip);
        Self { is_binary, first_nul, done, binary, ..Self::default() }
    }

    /// Moves over a chunk, and drops from `scanned` the runs that are not to be reported.
    #[inline(never)]
    pub fn advance(&mut self, driver: &Driver, chunk: &Chunk<'_>, scanned: &mut Scanned) -> Lead {
        let (config, framing) = (&driver.config, driver.query.framing());
        if self.done {
            scanned.runs.clear();
            return Lead::default();
        }
        let wanted_end = self.limit(driver, chunk, scanned);
        self.first_nul = self.first_nul.or(scanned.first_nul.map(|nul| chunk.offset(nul)));
        let first_nul = scanned.first_nul.filter(|_| self.binary != Binary::Split);
        let text_end = match first_nul {
            _ if self.is_binary => chunk.range.start,
            Some(nul) => framing.line_start(chunk.text, chunk.range.start..nul),
            None => chunk.range.end,
        };
        self.is_binary |= first_nul.is_some();
        let is_withheld = scanned.runs.last().is_some_and(|run| run.range.end > text_end);
        if self.binary == Binary::Skip && text_end < wanted_end {
            (self.selected, self.resume_at, self.done) = (0, None, true);
        } else if is_withheld && config.report != Report::Count {
            (self.binary_match, self.done) = (true, true);
        }
        let mut text_end =
            if self.last_lines.is_some() { text_end.min(wanted_end) } else { text_end };
        // A block is reported whole or not at all.
        if let Some(block) = scanned.blocks.iter().rfind(|it| is_withheld && it.start < text_end) {
            text_end = if block.end >= text_end { block.start } else { text_end };
        }
        scanned.runs.retain_mut(|run| {
            run.range.end = run.range.end.min(text_end);
            run.range.start < text_end && config.report != Report::Count
        });

        let lead = Lead {
            lines: self.lines,
            context: self.pass_context(config, framing, chunk, scanned, text_end),
            text_end,
        };
        self.lines += scanned.lines;
        self.done |= self.resume_at.is_some() && self.last_lines.unwrap_or(self.context.owed) == 0;
        lead
    }

    /// Where the search stops within a chunk, and how many more lines it reports if those may be selected.
    fn stop_in(
        &self,
        driver: &Driver,
        chunk: &Chunk<'_>,
        scanned: &Scanned,
    ) -> Option<(usize, Option<usize>)> {
        let (config, Range { start, end }) = (&driver.config, chunk.range.clone());
        let first = scanned.runs.first().map(|run| run.range.clone());
        let at_gap = match first {
            _ if !config.stops_at_gap => None,
            first if self.selected > 0 && first.as_ref().is_none_or(|it| it.start > start) => {
                Some(start)
            }
            first => first.map(|it| it.end).filter(|&it| it < end),
        };
        let max = config.max_count.filter(|&max| self.selected + scanned.selected >= max);
        let at_max = max.map(|max| {
            let left = usize::try_from(max.saturating_sub(self.selected)).unwrap_or(usize::MAX);
            // The seam has dropped the matches that are too many.
            let mut left = if driver.counts_matches() {
                usize::MAX
            } else {
                left.saturating_add(scanned.continues.into())
            };
            let units = Units { framing: driver.query.framing(), starts: &scanned.starts };
            let ends = scanned.runs.iter().map_while(|run| {
                (left > 0).then(|| units.skip(chunk.text, run.range.clone(), &mut left))
            });
            let selects_on = config.selects_in_last_context && !config.passthru;
            (ends.last().unwrap_or(start), selects_on.then_some(config.after))
        });
        at_max.into_iter().chain(at_gap.map(|at| (at, Some(1)))).min_by_key(|&(at, _)| at)
    }

    /// Counts the selected lines, and drops those after the search has stopped. Returns the end of what is wanted.
    fn limit(&mut self, driver: &Driver, chunk: &Chunk<'_>, scanned: &mut Scanned) -> usize {
        let (text, Range { start: mut stop, end }) = (chunk.text, chunk.range.clone());
        if self.resume_at.is_none() {
            let Some(found) = self.stop_in(driver, chunk, scanned) else {
                self.selected += scanned.selected;
                return end;
            };
            (stop, self.last_lines) = found;
            self.resume_at = Some(chunk.offset(stop));
        }
        let units = Units { framing: driver.query.framing(), starts: &scanned.starts };
        let stop = self.last_lines.as_mut().map_or(stop, |left| units.skip(text, stop..end, left));
        let mut uncounted = usize::MAX;
        scanned.runs.retain_mut(|run| {
            run.range.end = run.range.end.min(stop);
            units.skip(text, run.range.clone(), &mut uncounted);
            run.range.start < stop
        });
        self.selected += match driver.counts_matches() {
            true => scanned.selected,
            false => ((usize::MAX - uncounted) as u64).saturating_sub(scanned.continues.into()),
        };
        stop
    }

    /// Returns the context that the chunk starts with, and keeps the one that it ends with.
    fn pass_context(
        &mut self,
        config: &Config,
        framing: Framing,
        chunk: &Chunk<'_>,
        scanned: &Scanned,
        text_end: usize,
    ) -> Context {
        let (context, units) = (&mut self.context, Units { framing, starts: &scanned.starts });
        context.owed = if config.passthru { usize::MAX } else { context.owed };
        let mut before =
            Context { owed: context.owed, reported_to: context.reported_to, held: VecDeque::new() };
        let mut reported = chunk.range.start;
        if let Some(last) = scanned.runs.last() {
            before.held = std::mem::take(&mut context.held);
            (reported, context.owed) = (last.range.end, config.after);
        }
        reported = units.skip(chunk.text, reported..text_end, &mut context.owed);
        if reported > chunk.range.start {
            context.reported_to = Some(chunk.offset(reported));
        }
        if self.is_binary {
            context.owed = 0;
        }
        let (mut start, _) = units.skip_back(chunk.text, reported..text_end, config.before);
        while start < text_end {
            let end = units.skip(chunk.text, start..text_end, &mut 1);
            context.held.push_back(chunk.text[start..end].to_vec());
            start = end;
        }
        context.held.drain(..context.held.len().saturating_sub(config.before));
        before
    }
}

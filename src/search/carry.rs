//! The second step on a chunk: what it needs from the chunks before it, and leaves to those after.
//!
//! This is the only part of a search that runs in input order, so it does no more than walk a few
//! lines of context.

use std::collections::VecDeque;

use super::chunks::Chunk;
use super::config::{Binary, Config, Report};
use super::scanned::Scanned;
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
    context: Context,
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
    /// Nothing is reported from here on, because the input is binary.
    pub text_end: usize,
}

impl Carry {
    /// The state before the first chunk of an input that is or is not known to be binary.
    pub fn new(config: &Config, is_binary: bool) -> Self {
        let done = config.max_count == Some(0) || (is_binary && config.binary == Binary::Skip);
        Self { is_binary: is_binary && config.binary != Binary::Split, done, ..Self::default() }
    }

    /// Moves over a chunk, and drops from `scanned` the runs that are not to be reported.
    #[inline(never)]
    pub fn advance(
        &mut self,
        config: &Config,
        framing: Framing,
        chunk: &Chunk<'_>,
        scanned: &mut Scanned,
    ) -> Lead {
        if self.done {
            scanned.runs.clear();
            return Lead::default();
        }
        let wanted_end = self.limit(config, framing, chunk, scanned);
        self.first_nul = self.first_nul.or(scanned.first_nul.map(|nul| chunk.offset(nul)));
        let first_nul = scanned.first_nul.filter(|_| config.binary != Binary::Split);
        let text_end = match first_nul {
            _ if self.is_binary => chunk.range.start,
            Some(nul) => framing.line_start(chunk.text, chunk.range.start..nul),
            None => chunk.range.end,
        };
        self.is_binary |= first_nul.is_some();
        let is_withheld = scanned.runs.last().is_some_and(|run| run.range.end > text_end);
        if config.binary == Binary::Skip && text_end < wanted_end {
            (self.selected, self.resume_at, self.done) = (0, None, true);
        } else if is_withheld && config.report != Report::Count {
            (self.binary_match, self.done) = (true, true);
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
        self.done |= self.resume_at.is_some() && self.context.owed == 0;
        lead
    }

    /// Counts the selected lines and applies `max_count`. Returns the end of what is wanted.
    fn limit(
        &mut self,
        config: &Config,
        framing: Framing,
        chunk: &Chunk<'_>,
        scanned: &mut Scanned,
    ) -> usize {
        let Some(max) = config.max_count.filter(|&max| self.selected + scanned.selected >= max)
        else {
            self.selected += scanned.selected;
            return chunk.range.end;
        };
        let mut left = usize::try_from(max - self.selected).unwrap_or(usize::MAX);
        left = left.saturating_add(usize::from(scanned.continues));
        let (mut end, units) = (chunk.range.start, Units { framing, starts: &scanned.starts });
        scanned.runs.retain_mut(|run| {
            if left == 0 {
                return false;
            }
            end = units.skip(chunk.text, run.range.clone(), &mut left);
            run.range.end = end;
            true
        });
        self.selected = max;
        self.resume_at.get_or_insert(chunk.offset(end));
        end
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

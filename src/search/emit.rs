//! The third step on a chunk: handing its selected lines and their context to the format.

use std::ops::Range;

use super::carry::{Lead, skip_lines, skip_lines_back};
use super::scan::Run;
use super::source::Chunk;
use super::{Format, Line, Report, Searcher};
use crate::plan::Scratch;

pub(super) struct Emitter<'a, F: Format> {
    pub searcher: &'a Searcher,
    pub scratch: &'a mut Scratch,
    pub spans: &'a mut Vec<Range<usize>>,
    pub format: &'a F,
    pub batch: &'a mut F::Batch,
}

impl<F: Format> Emitter<'_, F> {
    pub fn emit(&mut self, chunk: &Chunk<'_>, runs: &[Run], lead: Lead) {
        let (config, framing) = (&self.searcher.config, self.searcher.matcher.framing());
        let Lead { lines, mut context, text_end } = lead;
        if self.searcher.lists_spans_alone() {
            return self.matches(chunk, runs, lines + 1);
        }
        // The next line that has not been reported, and its number.
        let (mut at, mut number) = (chunk.range.start, lines + 1);
        for run in runs {
            if config.gaps {
                let after_end =
                    skip_lines(framing, chunk.text, at..run.range.start, &mut context.owed);
                if after_end > at {
                    self.each_line(chunk, at..after_end, number, false);
                    context.reported_to = Some(chunk.offset(after_end));
                }
                let (start, count) =
                    skip_lines_back(framing, chunk.text, after_end..run.range.start, config.before);
                context.held.drain(..context.held.len().saturating_sub(config.before - count));
                let mut offset = chunk.offset(start)
                    - context.held.iter().map(|line| line.len() as u64).sum::<u64>();
                if context.reported_to != Some(offset) {
                    self.format.gap(self.batch);
                }
                number = (lines + 1 + run.line).wrapping_sub((count + context.held.len()) as u64);
                for text in std::mem::take(&mut context.held) {
                    let held = Chunk { text: &text, range: 0..text.len(), origin: offset };
                    number = self.each_line(&held, 0..text.len(), number, false);
                    offset += text.len() as u64;
                }
                self.each_line(chunk, start..run.range.start, number, false);
                (context.owed, context.reported_to) =
                    (config.after, Some(chunk.offset(run.range.end)));
            }
            if !self.format.lines(self.batch, &chunk.text[run.range.clone()]) {
                number = self.each_line(chunk, run.range.clone(), lines + 1 + run.line, true);
            }
            at = run.range.end;
        }
        let after_end = skip_lines(framing, chunk.text, at..text_end, &mut context.owed);
        self.each_line(chunk, at..after_end, number, false);
    }

    /// Reports each run as a line that is one match. The chunk starts in line `number`.
    pub fn matches(&mut self, chunk: &Chunk<'_>, runs: &[Run], number: u64) {
        for Run { range, line } in runs {
            let (text, whole) = (&chunk.text[range.clone()], 0..range.len());
            let (number, offset) = (number + line, chunk.offset(range.start));
            self.format.line(
                self.batch,
                Line { text, number, offset, selected: true, spans: std::slice::from_ref(&whole) },
            );
        }
    }

    /// Reports the lines of `range`, the first with `number`. Returns the number of the next.
    #[inline]
    fn each_line(
        &mut self,
        chunk: &Chunk<'_>,
        range: Range<usize>,
        mut number: u64,
        selected: bool,
    ) -> u64 {
        let Searcher { matcher, config, .. } = self.searcher;
        let wants_spans = config.report != Report::Lines && selected != config.invert;
        let mut start = range.start;
        self.spans.clear();
        while start < range.end {
            let end = skip_lines(matcher.framing(), chunk.text, start..range.end, &mut 1);
            if wants_spans {
                self.spans.clear();
                matcher.spans(self.scratch, chunk.text, start..end, |span| {
                    self.spans.push(span.start - start..span.end - start);
                    true
                });
            }
            let (text, offset) = (&chunk.text[start..end], chunk.offset(start));
            self.format
                .line(self.batch, Line { text, number, offset, selected, spans: self.spans });
            (start, number) = (end, number.wrapping_add(1));
        }
        number
    }
}

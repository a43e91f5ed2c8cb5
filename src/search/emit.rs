//! The third step on a chunk: handing its selected lines and their context to the format.

use std::ops::Range;

use super::carry::Lead;
use super::chunks::Chunk;
use super::config::Report;
use super::driver::Driver;
use super::output::{Format, OutputLine};
use super::scanned::{Run, Scanned};
use super::units::Units;
use crate::engine::{QueryCache, Undecided};

pub(super) struct Emitter<'a, F: Format> {
    pub driver: &'a Driver,
    pub cache: &'a mut QueryCache,
    pub spans: &'a mut Vec<Range<usize>>,
    /// The offsets and the ids of the labels that lie ahead.
    pub labels: (&'a [usize], &'a [u32]),
    pub format: &'a F,
    pub batch: &'a mut F::Batch,
    pub overflow: Overflow<'a, F::Batch>,
}

/// The most bytes for a batch, and what has to take them once it holds more.
type Overflow<'a, B> = (usize, &'a mut dyn FnMut(&mut B));

impl<'a, F: Format> Emitter<'a, F> {
    pub fn emit(
        &mut self,
        chunk: &Chunk<'_>,
        scanned: &Scanned,
        lead: Lead,
    ) -> Result<(), Undecided> {
        let (config, runs) = (&self.driver.config, &scanned.runs);
        let units = Units { framing: self.driver.query.framing(), starts: &scanned.starts };
        let Lead { lines, mut context, text_end } = lead;
        if self.driver.lists_spans_alone() {
            self.matches(chunk, runs, lines + 1);
            return Ok(());
        }
        // The next line that has not been reported, and its number.
        let (mut at, mut number) = (chunk.range.start, lines + 1);
        let by_blocks =
            self.driver.query.is_multiline() && !config.invert && config.report != Report::Lines;
        let mut ahead = (&scanned.blocks[..], &scanned.matches[..]);
        for run in runs {
            if config.gaps {
                let after_end = units.skip(chunk.text, at..run.range.start, &mut context.owed);
                if after_end > at {
                    self.each_line(chunk, units, at..after_end, number, false)?;
                    context.reported_to = Some(chunk.offset(after_end));
                }
                let (start, count) =
                    units.skip_back(chunk.text, after_end..run.range.start, config.before);
                context.held.drain(..context.held.len().saturating_sub(config.before - count));
                let mut offset = chunk.offset(start)
                    - context.held.iter().map(|line| line.len() as u64).sum::<u64>();
                if context.reported_to != Some(offset) {
                    self.format.gap(self.batch);
                }
                let held_lines: u64 = context.held.iter().map(|text| units.lines_in(text, 1)).sum();
                let own_lines = units.lines_in(&chunk.text[start..run.range.start], count);
                number = (lines + 1 + run.line).wrapping_sub(held_lines + own_lines);
                for text in std::mem::take(&mut context.held) {
                    let held = Chunk { text: &text, range: 0..text.len(), origin: offset };
                    let alone =
                        Units { starts: if units.starts.is_empty() { &[] } else { &[0] }, ..units };
                    number = self.each_line(&held, alone, 0..text.len(), number, false)?;
                    offset += text.len() as u64;
                }
                self.each_line(chunk, units, start..run.range.start, number, false)?;
                (context.owed, context.reported_to) =
                    (config.after, Some(chunk.offset(run.range.end)));
            }
            if self.format.lines(self.batch, &chunk.text[run.range.clone()]) {
            } else if by_blocks {
                number = self.each_block(chunk, &mut ahead, run.range.end, lines + 1 + run.line);
            } else {
                number =
                    self.each_line(chunk, units, run.range.clone(), lines + 1 + run.line, true)?;
            }
            at = run.range.end;
        }
        let after_end = units.skip(chunk.text, at..text_end, &mut context.owed);
        self.each_line(chunk, units, at..after_end, number, false).map(drop)
    }

    /// Reports each run as a line that is one match. The chunk starts in line `number`.
    pub fn matches(&mut self, chunk: &Chunk<'_>, runs: &[Run], number: u64) {
        for Run { range, line } in runs {
            let (text, whole) = (&chunk.text[range.clone()], 0..range.len());
            let (number, offset) = (number + line, chunk.offset(range.start));
            let (spans, surroundings, start) =
                (std::slice::from_ref(&whole), chunk.text, range.start);
            let line = OutputLine {
                text,
                number,
                offset,
                selected: true,
                spans,
                patterns: &[],
                surroundings,
                start,
            };
            self.format.line(self.batch, line);
            self.make_room();
        }
    }

    #[inline]
    fn make_room(&mut self) {
        if F::size(self.batch) > self.overflow.0 {
            (self.overflow.1)(self.batch);
        }
    }

    /// Reports the units of `range`, the first in line `number`. Returns the number of the next.
    #[inline]
    fn each_line(
        &mut self,
        chunk: &Chunk<'_>,
        units: Units<'_>,
        range: Range<usize>,
        mut number: u64,
        selected: bool,
    ) -> Result<u64, Undecided> {
        let config = &self.driver.config;
        let wants_spans = config.report != Report::Lines && selected != config.invert;
        let (mut start, surroundings) = (range.start, chunk.text);
        self.spans.clear();
        while start < range.end {
            let end = units.skip(chunk.text, start..range.end, &mut 1);
            let outcome =
                if wants_spans { self.find_spans(chunk.text, start..end) } else { Ok(()) };
            let patterns = if selected { self.patterns_at(start) } else { &[] };
            let (text, offset, spans) =
                (&chunk.text[start..end], chunk.offset(start), &self.spans[..]);
            let line =
                OutputLine { text, number, offset, selected, spans, patterns, surroundings, start };
            self.format.line(self.batch, line);
            // The line was selected, so it is printed even if its spans are incomplete.
            outcome?;
            self.make_room();
            (start, number) = (end, number.wrapping_add(units.lines_in(text, 1)));
        }
        Ok(number)
    }

    /// Reports those of the blocks `ahead` that start before `end`, each with its matches, and drops them.
    /// The first is in line `number`. Returns the number of the line after the last.
    fn each_block(
        &mut self,
        chunk: &Chunk<'_>,
        (blocks, matches): &mut (&[Range<usize>], &[Range<usize>]),
        end: usize,
        mut number: u64,
    ) -> u64 {
        let keeps_empty = self.driver.config.report == Report::LinesAndAllSpans;
        while let Some(block) = blocks.first().filter(|block| block.start < end) {
            let count = matches.iter().take_while(|span| span.start <= block.end).count();
            let (start, surroundings) = (block.start, chunk.text);
            let own = matches[..count].iter().filter(|span| keeps_empty || !span.is_empty());
            self.spans.clear();
            self.spans.extend(own.map(|span| span.start - start..span.end - start));
            let (text, offset) = (&chunk.text[start..end.min(block.end + 1)], chunk.offset(start));
            let (spans, patterns) = (&self.spans[..], &[][..]);
            let line = OutputLine {
                text,
                number,
                offset,
                selected: true,
                spans,
                patterns,
                surroundings,
                start,
            };
            self.format.line(self.batch, line);
            self.make_room();
            number += self.driver.count_lines(text).0;
            (*blocks, *matches) = (&blocks[1..], &matches[count..]);
        }
        number
    }

    /// The labels of the line that starts at this offset.
    #[inline]
    fn patterns_at(&mut self, start: usize) -> &'a [u32] {
        let (starts, ids) = self.labels;
        let first = starts.iter().take_while(|&&other| other < start).count();
        let end = first + starts[first..].iter().take_while(|&&other| other == start).count();
        self.labels = (&starts[end..], &ids[end..]);
        &ids[first..end]
    }

    fn find_spans(&mut self, text: &[u8], unit: Range<usize>) -> Result<(), Undecided> {
        let Self { driver: Driver { query, config, .. }, cache, spans, .. } = self;
        spans.clear();
        let mut add = |span: Range<usize>| {
            spans.push(span.start - unit.start..span.end - unit.start);
            true
        };
        match config.report {
            Report::LinesAndAllSpans => {
                query.main().spans_with_empty(cache.main(), text, unit.clone(), &mut add)?
            }
            _ => query.main().spans(cache.main(), text, unit.clone(), &mut add)?,
        }
        if config.report == Report::LinesAndHighlights {
            query.required_spans(cache, text, unit.clone(), add)?;
            spans.sort_by_key(|span| span.start);
            spans.dedup_by(|next, kept| {
                let overlaps = next.start < kept.end;
                kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
                overlaps
            });
        }
        Ok(())
    }
}

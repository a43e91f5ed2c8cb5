//! The first step on a chunk: finding its selected lines, with no knowledge of other chunks.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::chunks::Chunk;
use super::config::{Binary, Report};
use super::driver::Driver;
use super::scanned::{Run, Scanned};
use crate::engine::{QueryCache, Undecided};

/// A chunk is matched and surveyed in blocks of this size, so that it comes from memory only once.
const BLOCK: usize = 256 << 10;

impl Driver {
    /// Scans a chunk, and cuts it short before a unit that cannot be decided, or once what it has found
    /// takes more than `room` bytes. With `continues`, any
    /// lines before its first record belong to one that is already selected.
    pub(super) fn scan(
        &self,
        cache: &mut QueryCache,
        chunk: &mut Chunk<'_>,
        (continues, room): (bool, usize),
        cancelled: &AtomicBool,
        scanned: &mut Scanned,
    ) {
        let mut error = None;
        loop {
            let outcome = match self.query.has_records() {
                _ if self.query.is_multiline() => break self.scan_matches(chunk, scanned),
                true => self.scan_records(cache, chunk, continues, scanned),
                false => self.scan_blocks(cache, chunk, room, cancelled, scanned),
            };
            let Err(undecided) = outcome else { break };
            let record = scanned.starts.iter().rfind(|&&start| start <= undecided.line_start);
            chunk.range.end = *record.unwrap_or(&undecided.line_start);
            error = Some(undecided.error);
        }
        scanned.error = error;
        self.find_selected_nul(chunk.text, scanned);
    }

    /// Where NULs do not end lines, only one in a selected line makes the input binary.
    pub(super) fn find_selected_nul(&self, text: &[u8], scanned: &mut Scanned) {
        if self.minds_nul() && !self.query.framing().splits_at_nul() {
            let nul_in = |Run { range, .. }: &Run| {
                memchr::memchr(0, &text[range.clone()]).map(|nul| range.start + nul)
            };
            scanned.first_nul = scanned.runs.iter().find_map(nul_in);
        }
    }

    /// Selects by the matches across lines that `scanned` has been given.
    fn scan_matches(&self, chunk: &Chunk<'_>, scanned: &mut Scanned) {
        let (config, text) = (&self.config, chunk.text);
        scanned.clear();
        if !chunk.range.is_empty() && (config.report != Report::Count || config.invert) {
            self.find_blocks(chunk, scanned);
            let blocks = std::mem::take(&mut scanned.blocks);
            self.list_units(&blocks, text, chunk.range.clone(), scanned);
            scanned.blocks = blocks;
        }
        let lines_in =
            |Run { range, .. }: &Run| self.count_lines(&text[range.start..range.end - 1]).0 + 1;
        scanned.has_match = !scanned.matches.is_empty();
        scanned.selected = match config.invert {
            true => scanned.runs.iter().map(lines_in).sum(),
            false => scanned.whole_matches(),
        };
    }

    fn scan_records(
        &self,
        cache: &mut QueryCache,
        Chunk { text, range, .. }: &Chunk<'_>,
        continues: bool,
        scanned: &mut Scanned,
    ) -> Result<(), Undecided> {
        scanned.clear();
        if range.is_empty() {
            return Ok(());
        }
        let (mut lines, mut records) = (Vec::new(), Vec::new());
        // The starts are noted even after a failure, since they say where to cut the chunk.
        let outcome = self.query.record_starts(cache, text, range.clone(), &mut lines);
        let is_headless = lines.first().is_none_or(|first| first.start > range.start);
        scanned.starts.extend(is_headless.then_some(range.start));
        scanned.starts.extend(lines.iter().map(|line| line.start));
        outcome?;
        self.query.records(cache, text, range.clone(), &scanned.starts, &mut records)?;
        scanned.continues = continues && is_headless;
        if scanned.continues {
            // The first lines of this record are out, so the rest follows whatever it holds.
            records.retain(|record| record.start > range.start);
            if !self.config.invert {
                records.insert(0, range.start..scanned.starts.get(1).unwrap_or(&range.end) - 1);
            }
        }
        self.list_units(&records, text, range.clone(), scanned);
        scanned.selected -= u64::from(scanned.continues);
        Ok(())
    }

    /// Stops early if no more of the chunk can be wanted, or once `cancelled` is set.
    fn scan_blocks(
        &self,
        cache: &mut QueryCache,
        chunk: &mut Chunk<'_>,
        room: usize,
        cancelled: &AtomicBool,
        scanned: &mut Scanned,
    ) -> Result<(), Undecided> {
        let (config, text, end) = (&self.config, chunk.text, chunk.range.end);
        scanned.clear();
        // A block can have a match for each byte.
        let block_len =
            if config.report == Report::Count { BLOCK } else { BLOCK.min(room / size_of::<Run>()) };
        let mut start = chunk.range.start;
        while start < end && !cancelled.load(Ordering::Relaxed) {
            if scanned.bytes() > room {
                (chunk.range.end, scanned.is_full) = (start, true);
                break;
            }
            let block = match start + block_len {
                middle if middle + block_len / 4 >= end => start..end,
                middle => start..end.min(self.query.framing().line_end(text, middle..end) + 1),
            };
            start = block.end;
            if config.report == Report::Count && !config.may_stop() {
                self.count_block(cache, text, block, scanned)?;
            } else if self.lists_spans_alone() {
                self.list_spans(cache, text, block, scanned)?;
            } else {
                let mut lines = std::mem::take(&mut scanned.block_lines);
                if config.labels {
                    self.query.labelled_lines(
                        cache,
                        (text, block.clone()),
                        &mut lines,
                        &mut scanned.labels,
                    )?;
                } else {
                    self.query.lines(cache, text, block.clone(), &mut lines)?;
                }
                self.list_units(&lines, text, block, scanned);
                scanned.block_lines = lines;
            }
            if config.after == 0 && config.max_count.is_some_and(|max| scanned.selected >= max) {
                break;
            }
        }
        Ok(())
    }

    fn count_block(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        block: Range<usize>,
        scanned: &mut Scanned,
    ) -> Result<(), Undecided> {
        let (matching, before) = (self.query.count(cache, text, block.clone())?, scanned.lines);
        if self.config.invert || self.config.binary == Binary::Skip {
            self.survey(text, block.clone(), scanned);
        }
        self.add_selected(matching, text, block, before, scanned);
        Ok(())
    }

    /// Records `matching`, the units of `block` that the query selects, or under `invert` the
    /// others.
    fn list_units(
        &self,
        matching: &[Range<usize>],
        text: &[u8],
        block: Range<usize>,
        scanned: &mut Scanned,
    ) {
        let (config, before) = (&self.config, scanned.lines);
        let surveys_units =
            config.line_numbers && (!scanned.starts.is_empty() || self.query.is_multiline());
        let (mut gap_start, mut gap_line, mut surveyed) = (block.start, before, block.start);
        for line in matching {
            let end = block.end.min(line.end + 1);
            if config.line_numbers {
                self.survey(
                    text,
                    std::mem::replace(&mut surveyed, line.start)..line.start,
                    scanned,
                );
            }
            match config.invert {
                true => scanned.add_lines(gap_start..line.start, gap_line),
                false => scanned.add_lines(line.start..end, scanned.lines),
            }
            if surveys_units {
                self.survey(text, std::mem::replace(&mut surveyed, line.end)..line.end, scanned);
            }
            (gap_start, gap_line) = (end, scanned.lines + 1);
        }
        if config.invert {
            scanned.add_lines(gap_start..block.end, gap_line);
        }
        let wants_nul = config.report != Report::Count || config.binary == Binary::Skip;
        if config.line_numbers
            || config.invert
            || (wants_nul && self.query.framing().splits_at_nul())
        {
            self.survey(text, surveyed..block.end, scanned);
        }
        self.add_selected(matching.len(), text, block, before, scanned);
    }

    fn list_spans(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        block: Range<usize>,
        scanned: &mut Scanned,
    ) -> Result<(), Undecided> {
        let mut surveyed = block.start;
        self.query.main().spans(cache.main(), text, block.clone(), |span| {
            if self.config.line_numbers {
                self.survey(
                    text,
                    std::mem::replace(&mut surveyed, span.start)..span.start,
                    scanned,
                );
            }
            scanned.runs.push(Run { range: span, line: scanned.lines });
            true
        })?;
        (scanned.selected, scanned.has_match) =
            (scanned.runs.len() as u64, !scanned.runs.is_empty());
        if self.config.line_numbers || self.query.framing().splits_at_nul() {
            self.survey(text, surveyed..block.end, scanned);
        }
        Ok(())
    }

    /// Adds the selected units of `block` to the total. `before` is the line count at the block's
    /// start.
    fn add_selected(
        &self,
        matching: usize,
        text: &[u8],
        block: Range<usize>,
        before: u64,
        scanned: &mut Scanned,
    ) {
        let unterminated = !self.query.framing().is_terminator(text[block.end - 1]);
        scanned.has_match |= matching > 0;
        let all = match scanned.starts.len() {
            0 => scanned.lines - before + u64::from(unterminated),
            records => records as u64,
        };
        // The subtraction can go wrong only if a mapped file changed between the two passes.
        scanned.selected +=
            if self.config.invert { all.saturating_sub(matching as u64) } else { matching as u64 };
    }

    #[inline]
    fn survey(&self, text: &[u8], range: Range<usize>, scanned: &mut Scanned) {
        let (lines, first_nul) = self.count_lines(&text[range.clone()]);
        scanned.lines += lines;
        scanned.first_nul = scanned.first_nul.or(first_nul.map(|nul| range.start + nul));
    }

    /// How many lines end in `text`, and the first NUL that ends one.
    #[inline]
    pub(super) fn count_lines(&self, text: &[u8]) -> (u64, Option<usize>) {
        let framing = self.query.framing();
        let survey = self
            .query
            .main()
            .planner
            .tuning
            .kernel
            .survey(text, framing.terminator().unwrap_or(b'\n'));
        if !survey.has_nul || !framing.splits_at_nul() {
            return (survey.terminators as u64, None);
        }
        let nuls = memchr::memchr_iter(0, text).count();
        ((survey.terminators + nuls) as u64, memchr::memchr(0, text))
    }
}

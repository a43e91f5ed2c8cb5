//! Matches across lines, and across the seams between chunks.
//!
//! A worker lists the matches that start in its chunk, guessing that no earlier one reaches into it.
//! In input order the guess is checked: if an earlier match does, the chunk is listed again from that
//! match's end until the two listings meet. The chunk's ends are then moved so that matches which are
//! reported together lie in one chunk, and from there on it is a chunk like any other.

use std::ops::Range;

use super::chunks::Chunk;
use super::config::Report;
use super::driver::Driver;
use super::scanned::Scanned;
use crate::engine::{QueryCache, Sequel, Undecided};
use crate::nfa::Framing;

/// A guess reads this far beyond its chunk at most. If every chunk could read to the end of the
/// input, the search would be quadratic.
const HORIZON: usize = 64 << 10;

type Span = Range<usize>;

/// Where the listing of a text stands between two chunks.
#[derive(Debug, Default)]
pub(super) struct Seam {
    /// No further match starts before this.
    pub at: usize,
    /// The lines before this have gone into chunks.
    pub given: usize,
    /// The matches that have gone into none yet.
    pending: Vec<Span>,
    /// So many of the first are known to be one block.
    joined: usize,
    latest_end: Option<usize>,
    /// How many matches there have been, and where the search ends once that is `max_count`.
    count: u64,
    stop: Option<usize>,
}

/// The matches of a chunk, if the listing comes to it with no match under way.
pub(super) struct Guess {
    from: usize,
    /// No further match starts before this.
    reached: usize,
}

/// The start of the line in which `span` starts.
fn first_line_start(framing: Framing, text: &[u8], floor: usize, span: &Span) -> usize {
    framing.line_start(text, floor.min(span.start)..span.start)
}

/// The offset after the last line that `span` has a part in.
pub(super) fn last_line_end(framing: Framing, text: &[u8], span: &Span) -> usize {
    let last = span.start.max(span.end.saturating_sub(1));
    text.len().min(framing.line_end(text, last..text.len()) + 1)
}

impl Driver {
    /// Adds matches to `spans` as [`Matcher::list_across`](crate::engine::Matcher::list_across) finds
    /// them, up to one that `is_known`. Under `invert`, a match takes the rest of its last line with it.
    fn list(
        &self,
        cache: &mut QueryCache,
        (text, sequel): (&[u8], Sequel),
        mut part: Range<usize>,
        spans: &mut Vec<Span>,
        mut is_known: impl FnMut(&Span) -> bool,
    ) -> Result<Option<usize>, Undecided> {
        let (framing, main) = (self.query.framing(), self.query.main());
        let ends_with_line = text.last().is_none_or(|&last| framing.is_terminator(last));
        loop {
            let (mut floor, mut restarts) = (part.start, false);
            let listed =
                main.list_across(cache.main(), (text, sequel), part.clone(), |mut span| {
                    if span.start < floor || (span.start == text.len() && ends_with_line) {
                        restarts = span.start < floor && span.end > floor;
                        return !restarts;
                    }
                    if self.config.invert {
                        span.end = last_line_end(framing, text, &span);
                        floor = span.end;
                    }
                    let is_new = !is_known(&span);
                    spans.extend(is_new.then_some(span));
                    is_new
                })?;
            match restarts {
                true if floor <= part.end => part.start = floor,
                true => return Ok(Some(floor)),
                false => return Ok(listed.map(|reached| reached.max(floor))),
            }
        }
    }

    /// Sets `spans` to a guess at the matches of a chunk. The listing is known to have got to `at`.
    pub(super) fn guess(
        &self,
        cache: &mut QueryCache,
        (Chunk { text, range, .. }, sequel): (&Chunk<'_>, Sequel),
        at: usize,
        spans: &mut Vec<Span>,
    ) -> Guess {
        let from = range.start.max(at);
        let horizon = text.len().min(range.end + HORIZON);
        let horizon = last_line_end(self.query.framing(), text, &(horizon..horizon));
        let is_whole = sequel == Sequel::Nothing && horizon == text.len();
        let seen = match is_whole && !self.query.main().program().patterns().has_stand_ins() {
            true => (*text, sequel),
            false => (&text[..horizon], Sequel::Unknown { most_kept: usize::MAX }),
        };
        spans.clear();
        let listed =
            (from <= range.end).then(|| self.list(cache, seen, from..range.end, spans, |_| false));
        Guess { from, reached: listed.and_then(|it| it.ok().flatten()).unwrap_or(from) }
    }
}

impl Seam {
    /// Takes in the true matches of a chunk, given the guess in `scanned`. Then moves the chunk to the
    /// lines that are ready, and leaves their matches in `scanned`.
    pub fn settle(
        &mut self,
        (driver, cache): (&Driver, &mut QueryCache),
        (chunk, sequel): (&mut Chunk<'_>, Sequel),
        guess: Guess,
        scanned: &mut Scanned,
    ) -> Result<(), Undecided> {
        let (old, text) = (self.pending.len(), chunk.text);
        let outcome = self.extend((driver, cache), (chunk, sequel), guess, &scanned.matches);
        self.count_from(old, driver, text);

        let is_last = sequel == Sequel::Nothing && self.at > text.len();
        let end = match chunk.range.end {
            end if end == text.len() && is_last => end,
            end => {
                let decided = end.min(self.at).max(self.given);
                self.cut(driver, text, driver.query.framing().line_start(text, self.given..decided))
            }
        };
        chunk.range = std::mem::replace(&mut self.given, end)..end;
        let is_whole = |it: &Span| it.end <= end && (it.start < end || end == text.len());
        let whole = self.pending.partition_point(is_whole);
        scanned.matches.clear();
        scanned.matches.extend(self.pending.drain(..whole));
        self.joined = self.joined.saturating_sub(whole);
        scanned.is_cut = self.pending.first().is_some_and(|span| span.start < end);
        if scanned.is_cut {
            scanned.matches.push(std::mem::replace(&mut self.pending[0].start, end)..end);
        }
        outcome
    }

    /// Lists on to the end of the chunk, with as much of the guess as is right.
    fn extend(
        &mut self,
        (driver, cache): (&Driver, &mut QueryCache),
        (chunk, sequel): (&Chunk<'_>, Sequel),
        guess: Guess,
        guessed: &[Span],
    ) -> Result<(), Undecided> {
        let (text, end) = ((chunk.text, sequel), chunk.range.end);
        // An earlier chunk waits for more input.
        if self.at < guess.from {
            return Ok(());
        }
        let mut next = guessed.partition_point(|span| span.start < self.at);
        let mut agrees = guessed[..next].last().is_none_or(|span| span.end <= self.at);
        if !agrees && self.at <= end {
            let is_known = |found: &Span| {
                next += guessed[next..].iter().take_while(|it| it.start < found.start).count();
                guessed.get(next) == Some(found)
            };
            let reached = driver.list(cache, text, self.at..end, &mut self.pending, is_known)?;
            (self.at, agrees) = (reached.unwrap_or(self.at), reached.is_none());
        }
        if agrees {
            self.pending.extend_from_slice(&guessed[next..]);
            self.at = self.at.max(guess.reached);
        }
        if agrees && self.at <= end {
            let reached = driver.list(cache, text, self.at..end, &mut self.pending, |_| false)?;
            self.at = reached.unwrap_or(self.at);
        }
        Ok(())
    }

    /// Counts the pending matches from index `new` on. Drops those that are not to be reported: an empty one
    /// right after another, and any that goes beyond the line in which `max_count` is reached.
    fn count_from(&mut self, new: usize, driver: &Driver, text: &[u8]) {
        let (most, mut kept) = (driver.config.max_count.filter(|_| !driver.config.invert), new);
        for index in new..self.pending.len() {
            let span = self.pending[index].clone();
            if self.latest_end.replace(span.end) == Some(span.end)
                || self.stop.is_some_and(|stop| span.end > stop || span.start >= stop)
            {
                continue;
            }
            self.count += 1;
            if Some(self.count) == most {
                self.stop = Some(last_line_end(driver.query.framing(), text, &span));
            }
            (self.pending[kept], kept) = (span, kept + 1);
        }
        self.pending.truncate(kept);
    }

    /// The last line start up to `end` that divides no block.
    fn cut(&mut self, driver: &Driver, text: &[u8], mut end: usize) -> usize {
        if matches!(driver.config.report, Report::Count | Report::Lines) {
            return end;
        }
        let (framing, joins) = (driver.query.framing(), driver.config.joins_blocks);
        let joins = joins && self.stop.is_none_or(|stop| stop > end);
        let before = self.pending.partition_point(|span| span.start < end);
        for (index, span) in self.pending[..before].iter().enumerate().rev() {
            if span.start < end && last_line_end(framing, text, span) + usize::from(joins) <= end {
                return end;
            }
            // A block that never ends must not be walked again for each chunk.
            let first = if index < self.joined { &self.pending[0] } else { span };
            if first.start < end {
                end = first_line_start(framing, text, self.given, first);
            }
            if index < self.joined {
                break;
            }
        }
        self.joined = before;
        end
    }

    /// Takes note that the text has lost its first `len` bytes.
    pub fn shift_back(&mut self, len: usize) {
        let ends = self.pending.iter_mut().flat_map(|span| [&mut span.start, &mut span.end]);
        ends.chain([&mut self.at, &mut self.given]).for_each(|offset| *offset -= len);
        self.latest_end = self.latest_end.and_then(|end| end.checked_sub(len));
        self.stop = self.stop.map(|stop| stop.saturating_sub(len));
    }
}

impl Driver {
    /// Sets `scanned.blocks` to the stretches of lines that its matches lie in, each without its last
    /// terminator. Matches that share a line are one block.
    pub(super) fn find_blocks(&self, chunk: &Chunk<'_>, scanned: &mut Scanned) {
        let (framing, text, mut end) = (self.query.framing(), chunk.text, chunk.range.start);
        let Scanned { matches, blocks, .. } = scanned;
        for span in matches.iter() {
            if span.end.max(span.start + 1) <= end {
                continue;
            }
            let start = first_line_start(framing, text, end, span);
            let joins = start < end || (start == end && self.config.joins_blocks);
            end = last_line_end(framing, text, span);
            let content_end = end - usize::from(framing.is_terminator(text[end - 1]));
            match blocks.last_mut() {
                Some(last) if joins => last.end = content_end,
                _ => blocks.push(start..content_end),
            }
        }
    }
}

//! Matches across lines, and across the seams between chunks.
//!
//! A worker lists the matches that start in its chunk, guessing that no earlier one reaches into it.
//! In input order the guess is checked: if an earlier match does, the chunk is listed again from that
//! match's end until the two listings meet. The chunk's ends are then moved so that matches which are
//! reported together lie in one chunk, and from there on it is a chunk like any other.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::blocks::{first_line_start, last_line_end};
use super::config::Report;
use super::driver::Driver;
use super::scanned::Scanned;
use crate::engine::{QueryCache, Sequel, Undecided};
use crate::parallel::{Relay, Turn};

/// A guess reads this far beyond its chunk at most. If every chunk could read to the end of the
/// input, the search would be quadratic.
const HORIZON: usize = 64 << 10;

type Span = Range<usize>;

/// Where the listing of a text stands between two chunks.
#[derive(Debug, Default)]
pub(super) struct Seam {
    /// The listing goes on from here.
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
#[derive(Debug)]
pub(super) struct Guess {
    chunk: Range<usize>,
    /// Where the listing began.
    from: usize,
    pub matches: Vec<Span>,
    /// The listing goes on from here.
    reached: usize,
}

/// The seams of one text, which its workers share.
pub(super) struct Seams<'a> {
    driver: &'a Driver,
    text: (&'a [u8], Sequel),
    pub relay: Relay<Seam>,
    /// Nothing before this needs a guess.
    listed_to: AtomicUsize,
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
        let ends_with_line = || text.last().is_none_or(|&last| framing.is_terminator(last));
        // A listing leaves out an empty match right after another, but under `invert` that begins a line of its own.
        let minds_empty = self.config.invert && main.may_report_empty();
        loop {
            let (mut floor, mut restarts) = (part.start, false);
            let listed =
                main.list_across(cache.main(), (text, sequel), part.clone(), |mut span| {
                    if span.start < floor || (span.start == text.len() && ends_with_line()) {
                        restarts =
                            span.start < floor && span.end + usize::from(minds_empty) > floor;
                        return !restarts;
                    }
                    let end = span.end;
                    if self.config.invert {
                        span.end = last_line_end(framing, text, &span);
                        floor = span.end;
                    }
                    let is_new = !is_known(&span);
                    spans.extend(is_new.then_some(span));
                    // The next match must not even be tried in that line.
                    let is_out_of_step = main.moves_start() || (minds_empty && end == floor);
                    restarts = is_new && floor > part.start && is_out_of_step;
                    is_new && !restarts
                })?;
            match restarts {
                true if floor <= part.end => part.start = floor,
                true => return Ok(Some(floor)),
                false => return Ok(listed.map(|reached| reached.max(floor))),
            }
        }
    }
}

impl<'a> Seams<'a> {
    pub fn new(driver: &'a Driver, text: (&'a [u8], Sequel), seam: Seam) -> Self {
        Self { driver, text, listed_to: seam.at.into(), relay: Relay::new(seam) }
    }

    /// `matches` is a buffer.
    pub fn guess(
        &self,
        cache: &mut QueryCache,
        chunk: Range<usize>,
        mut matches: Vec<Span>,
    ) -> Guess {
        let (query, (text, sequel)) = (&self.driver.query, self.text);
        let from = chunk.start.max(self.listed_to.load(Ordering::Relaxed));
        let mut horizon = text.len().min(chunk.end + HORIZON);
        if self.driver.config.invert {
            horizon = last_line_end(query.framing(), text, &(horizon..horizon));
        }
        let is_whole = sequel == Sequel::Nothing && horizon == text.len();
        let seen = match is_whole && !query.main().program().patterns().has_stand_ins() {
            true => self.text,
            false => (&text[..horizon], Sequel::Unknown { most_kept: usize::MAX }),
        };
        matches.clear();
        let list = || self.driver.list(cache, seen, from..chunk.end, &mut matches, |_| false);
        let is_useful = from <= chunk.end && query.main().can_begin_at(text, from);
        let reached = is_useful.then(list).and_then(|it| it.ok().flatten());
        Guess { chunk, from, matches, reached: reached.unwrap_or(from) }
    }

    /// Puts a guess right, in its turn. Returns the lines that are ready, and leaves their matches in `scanned`.
    pub fn settle(
        &self,
        turn: Turn<'_, Seam>,
        cache: &mut QueryCache,
        guess: Guess,
        scanned: &mut Scanned,
    ) -> (Range<usize>, Option<Undecided>) {
        turn.take(|seam| {
            let old = seam.pending.len();
            let fault = seam.extend((self.driver, cache), self.text, &guess).err();
            seam.count_from(old, self.driver, self.text.0);
            // If the listing waits for more input, it will come to none of the later chunks.
            let is_waiting = seam.at < guess.chunk.end;
            self.listed_to.store(if is_waiting { usize::MAX } else { seam.at }, Ordering::Relaxed);
            scanned.matches = guess.matches;
            (seam.give(self.driver, self.text, guess.chunk.end, scanned), fault)
        })
    }
}

impl Seam {
    /// Gives out the lines up to `end` that are ready, and puts their matches in `scanned`.
    fn give(
        &mut self,
        driver: &Driver,
        (text, sequel): (&[u8], Sequel),
        mut end: usize,
        scanned: &mut Scanned,
    ) -> Range<usize> {
        if sequel != Sequel::Nothing || self.at <= text.len() || end < text.len() {
            let decided = self.given..end.min(self.at).max(self.given);
            end = self.cut(driver, text, driver.query.framing().line_start(text, decided));
        }
        let is_whole = |it: &Span| it.end <= end && (it.start < end || end == text.len());
        let whole = self.pending.partition_point(is_whole);
        scanned.matches.clear();
        scanned.matches.extend(self.pending.drain(..whole));
        self.joined = self.joined.saturating_sub(whole);
        scanned.is_cut = self.pending.first().is_some_and(|span| span.start < end);
        if scanned.is_cut {
            scanned.matches.push(std::mem::replace(&mut self.pending[0].start, end)..end);
        }
        std::mem::replace(&mut self.given, end)..end
    }

    /// Lists on to the end of the chunk, with as much of the guess as is right.
    fn extend(
        &mut self,
        (driver, cache): (&Driver, &mut QueryCache),
        text: (&[u8], Sequel),
        guess: &Guess,
    ) -> Result<(), Undecided> {
        let (guessed, end) = (&guess.matches, guess.chunk.end);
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
        if self.stop.is_some_and(|stop| stop <= self.at) {
            self.at = self.at.max(text.len() + 1);
        }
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

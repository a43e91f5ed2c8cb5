//! Matching on input that arrives in pieces.
//!
//! Up to the last byte that no match can contain, everything is decided, and the usual engine lists
//! it. An [`OpenListing`] reads what follows, and keeps its state for the next piece.

use std::sync::Arc;

use super::cursor::Cursor;
use super::open_listing::OpenListing;
use super::text::{Engine, RegexCache};
use crate::nfa::Match;

/// How many bytes before the undecided ones are kept, for assertions to look back on.
const LOOK_BEHIND: usize = 4;
/// So many more bytes than needed may be kept, while the DFA does not know where its threads began.
const SLACK: usize = 4 << 10;

/// A search in progress. It reports each match by its offset in the input and its bytes.
pub struct StreamSearch {
    engine: Arc<Engine>,
    cache: RegexCache,
    /// Where the latest listing ended.
    cursor: Option<Cursor>,
    open: OpenListing,
    /// With this many bytes undecided, it is time to find out how many really are.
    most_kept: usize,
    buffer: Vec<u8>,
    /// The offset of `buffer` in the input. All other offsets are within `buffer`.
    origin: u64,
    /// The end of the latest match, in the input.
    latest_end: Option<u64>,
}

impl StreamSearch {
    /// A search at the start of an input, for a pattern that the automata run themselves.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            cache: engine.cache(),
            engine,
            cursor: None,
            open: OpenListing::new(0),
            most_kept: SLACK,
            buffer: Vec::new(),
            origin: 0,
            latest_end: None,
        }
    }

    /// How many bytes may still be part of an unreported match.
    pub fn held_back(&self) -> usize {
        self.buffer
            .len()
            .saturating_sub(self.open.earliest_start(self.engine.program(), &self.buffer))
    }

    /// Whether more than `limit` bytes are held back. This is quicker than counting them.
    pub fn holds_more_than(&self, limit: usize) -> bool {
        self.buffer.len().saturating_sub(self.open.undecided) > limit && self.held_back() > limit
    }

    /// Takes in more input, and reports the matches that it decides.
    pub fn feed(&mut self, bytes: &[u8], report: &mut impl FnMut(u64, &[u8])) {
        let new = self.buffer.len();
        self.buffer.extend_from_slice(bytes);
        let reach = self.engine.matcher.planner.reach;
        let after_cut = reach.segment_start(&self.buffer, new..self.buffer.len());
        if after_cut > new {
            self.list(after_cut - 1, report);
            self.open.restart(after_cut);
        }
        while let Some(found) =
            self.open.next(self.engine.program(), self.cache.finder(), &self.buffer)
        {
            self.report(found, report);
        }
        if self.buffer.len() > self.open.undecided + self.most_kept {
            self.open.tighten(self.engine.program(), &self.buffer);
            self.most_kept = 2 * self.buffer.len().saturating_sub(self.open.undecided) + SLACK;
        }
        self.forget();
    }

    /// Ends the input, and reports the remaining matches.
    pub fn finish(mut self, report: &mut impl FnMut(u64, &[u8])) {
        self.list(self.buffer.len(), report);
    }

    /// Reports the undecided matches up to `end`, where a cut or the end of the input is.
    fn list(&mut self, end: usize, report: &mut impl FnMut(u64, &[u8])) {
        let (matcher, range) = (&self.engine.matcher, self.open.undecided..end);
        let mut cursor = match &self.cursor {
            Some(earlier) => matcher.cursor_after(earlier, range),
            None => matcher.cursor(range),
        };
        // With the cut itself in range, the search for windows knows that the last one is complete.
        let seen_to = self.buffer.len().min(end + 1);
        while let Some(found) =
            self.engine.next(&mut self.cache, &mut cursor, &self.buffer, seen_to)
        {
            self.report(found, report);
        }
        self.cursor = Some(cursor);
    }

    fn report(&mut self, found: Match, report: &mut impl FnMut(u64, &[u8])) {
        let (start, end) = (self.origin + found.start as u64, self.origin + found.end as u64);
        // As in a listing, an empty match right after another is left out.
        if self.latest_end.replace(end) != Some(end) {
            report(start, &self.buffer[found.start..found.end]);
        }
    }

    /// Drops what is decided, once that is most of the buffer.
    fn forget(&mut self) {
        let decided = self.open.undecided.saturating_sub(LOOK_BEHIND);
        if decided >= self.buffer.len() / 2 {
            self.buffer.drain(..decided);
            self.open.shift_back(decided);
            self.origin += decided as u64;
        }
    }
}

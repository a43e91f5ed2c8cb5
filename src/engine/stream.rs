//! Matching on input that arrives in pieces.
//!
//! Up to the last byte that no match can contain, everything is decided, and the usual engine lists
//! it. What follows is simulated, because the simulation knows where each of its threads began, and
//! so exactly how much has to be kept.

use std::sync::Arc;

use super::text::{Engine, RegexCache};
use crate::nfa::{Direction, Framing, Input, Match, Simulation};

/// How many bytes before the undecided ones are kept, for assertions to look back on.
const LOOK_BEHIND: usize = 4;

/// A search in progress. It reports each match by its offset in the input and its bytes.
pub struct StreamSearch {
    pub engine: Arc<Engine>,
    cache: RegexCache,
    simulation: Simulation,
    buffer: Vec<u8>,
    /// The offset of `buffer` in the input. All other offsets are within `buffer`.
    origin: u64,
    /// No unreported match starts before this.
    undecided: usize,
    /// The end of the latest match, in the input.
    latest_end: Option<u64>,
}

impl StreamSearch {
    /// A search at the start of an input.
    pub fn new(engine: Arc<Engine>) -> Self {
        let (cache, mut simulation) = (engine.cache(), Simulation::default());
        simulation.begin(0, None);
        Self {
            engine,
            cache,
            simulation,
            buffer: Vec::new(),
            origin: 0,
            undecided: 0,
            latest_end: None,
        }
    }

    /// How many bytes may still be part of an unreported match.
    pub fn held_back(&self) -> usize {
        self.buffer.len().saturating_sub(self.undecided)
    }

    /// Takes in more input, and reports the matches that it decides.
    pub fn feed(&mut self, bytes: &[u8], report: &mut impl FnMut(u64, &[u8])) {
        let new = self.buffer.len();
        self.buffer.extend_from_slice(bytes);
        let reach = self.engine.matcher.planner.reach;
        let after_cut = reach.segment_start(&self.buffer, new..self.buffer.len());
        if after_cut > new {
            self.list(after_cut - 1, report);
            self.undecided = after_cut;
            self.simulation.begin(after_cut, None);
        }
        self.simulate(report);
        self.forget();
    }

    /// Ends the input, and reports the remaining matches.
    pub fn finish(mut self, report: &mut impl FnMut(u64, &[u8])) {
        self.list(self.buffer.len(), report);
    }

    /// Reports the undecided matches up to `end`, where a cut or the end of the input is.
    fn list(&mut self, end: usize, report: &mut impl FnMut(u64, &[u8])) {
        let mut cursor = self.engine.matcher.cursor(self.undecided..end);
        // With the cut itself in range, the search for windows knows that the last one is complete.
        let seen_to = self.buffer.len().min(end + 1);
        while let Some(found) =
            self.engine.next(&mut self.cache, &mut cursor, &self.buffer, seen_to)
        {
            self.report(found, report);
        }
    }

    fn simulate(&mut self, report: &mut impl FnMut(u64, &[u8])) {
        let engine = Arc::clone(&self.engine);
        let (nfa, rule) =
            (engine.program().automaton(Direction::Forward).nfa(), engine.patterns().rule);
        // A word boundary cannot be tested before a character whose last bytes are still to come.
        let is_cut_off = |&start: &usize| {
            str::from_utf8(&self.buffer[start..])
                .is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none())
        };
        let cut_off = (self.buffer.len().saturating_sub(3)..self.buffer.len()).find(is_cut_off);
        let known_to = cut_off
            .filter(|_| nfa.looks().iter().any(|look| look.needs_decoding()))
            .unwrap_or(self.buffer.len());
        while self.simulation.advance(
            nfa,
            Framing::WHOLE,
            rule,
            Input::new(&self.buffer, 0..self.buffer.len()),
            known_to,
        ) {
            let found = self
                .simulation
                .best()
                .expect("a search that is not anchored ends only with a match");
            self.report(found, report);
            self.simulation.begin(found.end + usize::from(found.start == found.end), Some(found));
        }
        self.undecided = self.simulation.earliest_start();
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
        let decided = self.undecided.saturating_sub(LOOK_BEHIND);
        if decided >= self.buffer.len() / 2 {
            self.buffer.drain(..decided);
            self.simulation.shift_back(decided);
            (self.origin, self.undecided) =
                (self.origin + decided as u64, self.undecided - decided);
        }
    }
}

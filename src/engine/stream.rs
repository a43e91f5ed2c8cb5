//! Matching on input that arrives in pieces.
//!
//! Up to the last byte that no match can contain, everything is decided, and the usual engine lists
//! it. The DFA reads what follows, and keeps its state for the next piece. If the DFA gives up, or
//! reads too much twice, the NFA is simulated up to the next such byte.

use std::sync::Arc;

use super::cursor::Cursor;
use super::text::{Engine, RegexCache};
use crate::dfa::{GaveUp, Listing, Walk};
use crate::nfa::{Direction, Input, Match, Simulation, utf8};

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
    walk: Option<Walk>,
    /// How many more bytes the DFA may read twice. At 0 the simulation has taken over.
    allowance: usize,
    /// With this many bytes undecided, it is time to find out how many really are.
    most_kept: usize,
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
    /// A search at the start of an input, for a pattern that the automata run themselves.
    pub fn new(engine: Arc<Engine>) -> Self {
        Self {
            cache: engine.cache(),
            engine,
            cursor: None,
            walk: None,
            allowance: Listing::ALLOWANCE,
            most_kept: SLACK,
            simulation: Simulation::default(),
            buffer: Vec::new(),
            origin: 0,
            undecided: 0,
            latest_end: None,
        }
    }

    /// How many bytes may still be part of an unreported match.
    pub fn held_back(&self) -> usize {
        self.buffer.len().saturating_sub(self.earliest_start())
    }

    /// Whether more than `limit` bytes are held back. This is quicker than counting them.
    pub fn holds_more_than(&self, limit: usize) -> bool {
        self.buffer.len().saturating_sub(self.undecided) > limit && self.held_back() > limit
    }

    /// Where the oldest live thread began. The simulation works that out if the DFA has lost track.
    fn earliest_start(&self) -> usize {
        if self.walk.is_none_or(|walk| walk.is_at_origin) {
            return self.undecided;
        }
        let mut simulation = Simulation::default();
        simulation.begin(self.undecided, None);
        advance(&self.engine, &mut simulation, &self.buffer);
        simulation.earliest_start()
    }

    /// Takes in more input, and reports the matches that it decides.
    pub fn feed(&mut self, bytes: &[u8], report: &mut impl FnMut(u64, &[u8])) {
        let new = self.buffer.len();
        self.buffer.extend_from_slice(bytes);
        let reach = self.engine.matcher.planner.reach;
        let after_cut = reach.segment_start(&self.buffer, new..self.buffer.len());
        if after_cut > new {
            self.list(after_cut - 1, report);
            (self.undecided, self.walk, self.allowance) = (after_cut, None, Listing::ALLOWANCE);
        }
        if self.allowance > 0 && (self.walk_on(report).is_err() || self.allowance == 0) {
            (self.walk, self.allowance) = (None, 0);
            self.simulation.begin(self.undecided, None);
        }
        if self.allowance == 0 {
            self.simulate(report);
        }
        self.forget();
    }

    /// Ends the input, and reports the remaining matches.
    pub fn finish(mut self, report: &mut impl FnMut(u64, &[u8])) {
        self.list(self.buffer.len(), report);
    }

    /// Reports the undecided matches up to `end`, where a cut or the end of the input is.
    fn list(&mut self, end: usize, report: &mut impl FnMut(u64, &[u8])) {
        let (matcher, range) = (&self.engine.matcher, self.undecided..end);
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

    fn walk_on(&mut self, report: &mut impl FnMut(u64, &[u8])) -> Result<(), GaveUp> {
        let known_to = known_to(&self.engine, &self.buffer);
        while self.allowance > 0 && self.undecided < known_to {
            let input = Input::new(&self.buffer, self.undecided..known_to);
            let resumed =
                self.cache.finder().resume(self.engine.program(), input, &mut self.walk)?;
            let Some((found, reached)) = resumed else { break };
            self.report(found, report);
            self.allowance =
                Listing::allowance_after(self.allowance, self.undecided, found, reached);
            self.undecided = found.end + usize::from(found.start == found.end);
        }
        self.undecided = self.walk.map_or(self.undecided, |walk| walk.origin);
        if self.buffer.len() > self.undecided + self.most_kept {
            self.undecided = self.earliest_start();
            self.walk.iter_mut().for_each(|walk| walk.origin = self.undecided);
            self.most_kept = 2 * (self.buffer.len() - self.undecided) + SLACK;
        }
        Ok(())
    }

    fn simulate(&mut self, report: &mut impl FnMut(u64, &[u8])) {
        while advance(&self.engine, &mut self.simulation, &self.buffer) {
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
            self.walk.iter_mut().for_each(|walk| walk.shift_back(decided));
            (self.origin, self.undecided) =
                (self.origin + decided as u64, self.undecided - decided);
        }
    }
}

/// How much of `text` can be searched. A word boundary cannot be tested before a character whose last
/// bytes are still to come.
fn known_to(engine: &Engine, text: &[u8]) -> usize {
    let len = utf8::complete_len(text);
    let decodes = || engine.program().automaton(Direction::Forward).nfa().needs_decoding();
    if len < text.len() && decodes() { len } else { text.len() }
}

/// Simulates as much of `text` as is known. Says whether a match is certain.
fn advance(engine: &Engine, simulation: &mut Simulation, text: &[u8]) -> bool {
    let (program, input) = (engine.program(), Input::new(text, 0..text.len()));
    let nfa = program.automaton(Direction::Forward).nfa();
    simulation.advance(
        nfa,
        program.framing(),
        engine.patterns().rule,
        input,
        known_to(engine, text),
    )
}

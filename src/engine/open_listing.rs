//! Listing the matches of a text that may go on.
//!
//! The DFA reads as far as the text is known, and keeps its state for when there is more. A match is
//! given once no later byte can change it. If the DFA gives up, or reads too much twice, the NFA is
//! simulated.

use crate::dfa::{Finder, GaveUp, Listing, Program, Walk};
use crate::nfa::{Direction, Input, Match, Simulation, utf8};

/// Where such a listing stands. Each call gets the text so far.
#[derive(Debug, Default)]
pub(super) struct OpenListing {
    /// No match that is still to come starts before this.
    pub undecided: usize,
    walk: Option<Walk>,
    /// How many more bytes the DFA may read twice.
    allowance: usize,
    is_simulating: bool,
    simulation: Simulation,
}

impl OpenListing {
    pub fn new(at: usize) -> Self {
        Self { undecided: at, allowance: Listing::ALLOWANCE, ..Self::default() }
    }

    /// Goes on from an offset at which no match has begun.
    pub fn restart(&mut self, at: usize) {
        *self = Self { simulation: std::mem::take(&mut self.simulation), ..Self::new(at) };
    }

    /// The next match that is certain. It may be an empty one right after another.
    pub fn next(&mut self, program: &Program, finder: &mut Finder, text: &[u8]) -> Option<Match> {
        if !self.is_simulating {
            if let Some(Ok(found)) = (self.allowance > 0).then(|| self.walk(program, finder, text))
            {
                return found;
            }
            (self.walk, self.is_simulating) = (None, true);
            self.simulation.begin(self.undecided, None);
        }
        if !advance(program, &mut self.simulation, text) {
            self.undecided = self.simulation.earliest_start();
            return None;
        }
        let found =
            self.simulation.best().expect("only a match ends a search that is not anchored");
        self.undecided = found.end + usize::from(found.start == found.end);
        self.simulation.begin(self.undecided, Some(found));
        Some(found)
    }

    fn walk(
        &mut self,
        program: &Program,
        finder: &mut Finder,
        text: &[u8],
    ) -> Result<Option<Match>, GaveUp> {
        let known_to = known_to(program, text);
        if self.undecided >= known_to {
            return Ok(None);
        }
        let input = Input::new(text, self.undecided..known_to);
        let Some((found, reached)) = finder.resume(program, input, &mut self.walk)? else {
            self.undecided = self.walk.map_or(self.undecided, |walk| walk.origin);
            return Ok(None);
        };
        self.allowance = Listing::allowance_after(self.allowance, self.undecided, found, reached);
        self.undecided = found.end + usize::from(found.start == found.end);
        Ok(Some(found))
    }

    /// Where the oldest live thread began. The simulation works that out if the DFA has lost track.
    pub fn earliest_start(&self, program: &Program, text: &[u8]) -> usize {
        if self.walk.is_none_or(|walk| walk.is_at_origin) {
            return self.undecided;
        }
        let mut simulation = Simulation::default();
        simulation.begin(self.undecided, None);
        advance(program, &mut simulation, text);
        simulation.earliest_start()
    }

    /// Moves `undecided` up to the earliest start.
    pub fn tighten(&mut self, program: &Program, text: &[u8]) {
        self.undecided = self.earliest_start(program, text);
        self.walk.iter_mut().for_each(|walk| walk.origin = self.undecided);
    }

    /// Takes note that the text has lost its first `len` bytes.
    pub fn shift_back(&mut self, len: usize) {
        self.simulation.shift_back(len);
        self.walk.iter_mut().for_each(|walk| walk.shift_back(len));
        self.undecided -= len;
    }
}

/// How much of `text` can be searched. A word boundary cannot be tested before a character whose last
/// bytes are still to come.
fn known_to(program: &Program, text: &[u8]) -> usize {
    let len = utf8::complete_len(text);
    let decodes = || program.automaton(Direction::Forward).nfa().needs_decoding();
    if len < text.len() && decodes() { len } else { text.len() }
}

/// Simulates as much of `text` as is known. Says whether a match is certain.
fn advance(program: &Program, simulation: &mut Simulation, text: &[u8]) -> bool {
    let (nfa, input) =
        (program.automaton(Direction::Forward).nfa(), Input::new(text, 0..text.len()));
    let rule = program.patterns().rule;
    simulation.advance(nfa, program.framing(), rule, input, known_to(program, text))
}

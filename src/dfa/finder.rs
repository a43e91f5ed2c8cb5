//! Exact spans, with the NFA simulation behind the DFAs.
//!
//! A forward DFA finds where the leftmost match ends. A reverse DFA then runs back from there, and
//! its longest match is the start. When either thrashes, the simulation answers instead.

use std::sync::Arc;

use super::{GaveUp, Lazy, Policy, Program, Subsets};
use crate::nfa::{Direction, Input, Match, PatternId, Simulation};

/// Simulating the NFA on one byte takes about as long as this many steps through a table.
const STEPS_TO_SIMULATE: u64 = 8;

/// Where a listing of matches stands.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    /// The next match starts here or later.
    at: usize,
    previous: Option<Match>,
    /// How many more bytes the DFA may read in vain.
    allowance: usize,
    /// The DFA has read too much in vain, and `previous` came from the simulation.
    simulating: bool,
    is_likely: bool,
}

impl Listing {
    /// A listing that begins at offset `at`.
    pub fn new(at: usize) -> Self {
        Self { at, previous: None, allowance: 1 << 16, simulating: false, is_likely: false }
    }

    /// Moves on to `at`, before which no match starts and at which one probably does.
    #[inline]
    pub fn skip_to(&mut self, at: usize) {
        // The simulation's doomed threads are tied to the end of the latest match.
        if !self.simulating && at > self.at {
            (self.at, self.is_likely) = (at, true);
        }
    }

    /// A listing whose first match probably starts right at `at`. If it does, that saves
    /// running the reverse DFA.
    pub fn likely_at(at: usize) -> Self {
        Self { is_likely: true, ..Self::new(at) }
    }
}

/// One thread's caches for searching with one [`Program`].
#[derive(Clone, Debug)]
pub struct Finder {
    cache_limit: usize,
    any: Option<Box<Lazy<Subsets>>>,
    forward: Option<Box<Lazy<Subsets>>>,
    reverse: Option<Box<Lazy<Subsets>>>,
    simulation: Simulation,
    /// How many bytes to simulate before the DFAs get another try.
    rest: usize,
    bytes_simulated: u64,
}

impl Finder {
    /// Empty caches, each of which may grow to `cache_limit` bytes.
    pub fn new(cache_limit: usize) -> Self {
        let (any, forward, reverse, simulation) = Default::default();
        Self { cache_limit, any, forward, reverse, simulation, rest: 0, bytes_simulated: 0 }
    }

    /// The work of [`Self::is_match`] so far, as in `Lazy::steps`.
    #[inline]
    pub fn steps(&self) -> u64 {
        let by_dfas: u64 = self.any.iter().chain(&self.reverse).map(|dfa| dfa.steps()).sum();
        by_dfas + self.bytes_simulated * STEPS_TO_SIMULATE
    }

    /// Whether `input` holds a match. Reading stops at the first byte that settles it.
    #[inline]
    pub fn is_match(&mut self, program: &Program, input: Input<'_>) -> bool {
        if Self::is_best_read_backwards(program, input)
            && let Some(start) = self.with_dfas(input, |this| this.start_of(program, input, true))
        {
            return start.is_some();
        }
        let mut found = false;
        self.for_each_end(program, input, |_, _| {
            found = true;
            false
        });
        found
    }

    /// Reports the pattern and end of every match, overlapping too, until `report` returns false.
    /// If the DFA gives up midway, the reports start again.
    #[inline]
    pub fn for_each_end(
        &mut self,
        program: &Program,
        input: Input<'_>,
        mut report: impl FnMut(PatternId, usize) -> bool,
    ) {
        let scanned = self.with_dfas(input, |this| {
            let dfa =
                lazy(&mut this.any, program, Direction::Forward, Policy::All, this.cache_limit);
            dfa.scan::<false>(input, |dfa, state, end| {
                Subsets::matches(dfa.key(state)).iter().all(|&pattern| report(pattern, end))
            })
        });
        if scanned.is_none() {
            self.bytes_simulated += (input.end - input.start) as u64;
            let nfa = program.automaton(Direction::Forward).nfa();
            self.simulation.for_each_end(nfa, program.framing(), input, report);
        }
    }

    /// Whether all of an anchored `input` is a match.
    pub fn spans_all(&mut self, program: &Program, input: Input<'_>) -> bool {
        let mut reaches_end = false;
        self.for_each_end(program, input, |_, end| {
            reaches_end = end == input.end;
            !reaches_end
        });
        reaches_end
    }

    /// The leftmost match under the patterns' rule.
    #[inline]
    pub fn find(&mut self, program: &Program, input: Input<'_>) -> Option<Match> {
        match self.with_dfas(input, |this| this.find_by_dfa(program, input)) {
            Some((found, _)) => found,
            None => self.simulate(program, input, None),
        }
    }

    /// The next of the matches that do not overlap. An empty match right after another is left
    /// out. A whole listing takes linear time, provided that this finder serves nothing else
    /// meanwhile and `input` stays the same.
    #[inline]
    pub fn next(
        &mut self,
        program: &Program,
        input: Input<'_>,
        listing: &mut Listing,
    ) -> Option<Match> {
        // Reading past a match is repaid by progress, at about the simulation's cost per byte.
        const ALLOWANCE_PER_BYTE: usize = 32;
        while listing.at <= input.end {
            let rest = Input { start: listing.at, ..input };
            let by_dfa = match listing.simulating || listing.allowance == 0 {
                true => None,
                false => self.with_dfas(rest, |this| {
                    let mut attempt = Input {
                        anchored: std::mem::take(&mut listing.is_likely) || rest.anchored,
                        ..rest
                    };
                    loop {
                        match this.find_by_dfa(program, attempt)? {
                            (None, _) if attempt.anchored != rest.anchored => attempt = rest,
                            result => return Ok(result),
                        }
                    }
                }),
            };
            let found = if let Some((found, reached)) = by_dfa {
                let found = found?;
                let earned = (found.end - rest.start + 1).saturating_mul(ALLOWANCE_PER_BYTE);
                listing.allowance =
                    listing.allowance.saturating_add(earned).saturating_sub(reached - found.end);
                found
            } else {
                let carried = listing.previous.filter(|_| listing.simulating);
                listing.simulating = true;
                self.simulate(program, rest, carried)?
            };
            let is_empty = found.start == found.end;
            listing.at = found.end + usize::from(is_empty);
            let previous = listing.previous.replace(found);
            if !is_empty || previous.is_none_or(|previous| previous.end != found.end) {
                return Some(found);
            }
        }
        None
    }

    /// Runs `search` unless the DFAs are resting. `None` means that the simulation must answer.
    #[inline]
    fn with_dfas<T>(
        &mut self,
        input: Input<'_>,
        search: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Option<T> {
        if self.rest > 0 {
            self.rest = self.rest.saturating_sub(input.end - input.start + 1);
            return None;
        }
        search(self).map_err(|gave_up| self.rest = gave_up.rest).ok()
    }

    /// The match, and how far the forward DFA read.
    #[inline]
    fn find_by_dfa(
        &mut self,
        program: &Program,
        mut input: Input<'_>,
    ) -> Result<(Option<Match>, usize), GaveUp> {
        if Self::is_best_read_backwards(program, input) {
            let Some(start) = self.start_of(program, input, false)? else {
                return Ok((None, input.end));
            };
            input = Input { start, anchored: true, ..input };
        }
        let policy = program.patterns().rule.into();
        let forward =
            lazy(&mut self.forward, program, Direction::Forward, policy, self.cache_limit);
        let (is_list, mut pattern, mut end) = (program.patterns().items.len() > 1, 0, None);
        let reached = forward.scan::<false>(input, |dfa, state, at| {
            (pattern, end) = (if is_list { dfa.label(state) >> 2 } else { 0 }, Some(at));
            true
        })?;
        let mut found = end.map(|end| Match { pattern, start: input.start, end });
        if let Some(found) = found.as_mut().filter(|_| !input.anchored && !program.starts_at_edge())
        {
            found.start = self
                .start_of(program, Input { end: found.end, ..input }, false)?
                .unwrap_or(input.start);
        }
        Ok((found, reached))
    }

    /// A match of `x$` can only end with the input, so nothing before it has to be read.
    #[inline]
    fn is_best_read_backwards(program: &Program, input: Input<'_>) -> bool {
        program.ends_at_edge() && !program.starts_at_edge() && !input.anchored
    }

    /// The leftmost start of a match that ends with `input`, or if `any` will do, the first found.
    #[inline]
    fn start_of(
        &mut self,
        program: &Program,
        input: Input<'_>,
        any: bool,
    ) -> Result<Option<usize>, GaveUp> {
        let reverse =
            lazy(&mut self.reverse, program, Direction::Reverse, Policy::All, self.cache_limit);
        let mut found = None;
        reverse.scan::<true>(Input { anchored: true, ..input }, |_, _, start| {
            found = Some(start);
            !any
        })?;
        Ok(found)
    }

    fn simulate(
        &mut self,
        program: &Program,
        input: Input<'_>,
        previous: Option<Match>,
    ) -> Option<Match> {
        let nfa = program.automaton(Direction::Forward).nfa();
        self.simulation.find_next(nfa, program.framing(), program.patterns().rule, input, previous)
    }
}

#[inline]
fn lazy<'a>(
    slot: &'a mut Option<Box<Lazy<Subsets>>>,
    program: &Program,
    direction: Direction,
    policy: Policy,
    limit: usize,
) -> &'a mut Lazy<Subsets> {
    #[cold]
    fn new(
        program: &Program,
        direction: Direction,
        policy: Policy,
        limit: usize,
    ) -> Box<Lazy<Subsets>> {
        Box::new(Lazy::new(Subsets::new(Arc::clone(program.automaton(direction)), policy), limit))
    }
    match slot {
        Some(dfa) => dfa,
        None => slot.insert(new(program, direction, policy, limit)),
    }
}

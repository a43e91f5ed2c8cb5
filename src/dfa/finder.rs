//! Exact spans, with the NFA simulation behind the DFAs.
//!
//! A forward DFA finds where the leftmost match ends. Unless it knows the start too, a reverse DFA
//! runs back from there to its longest match. When either thrashes, the simulation answers instead.

use std::sync::Arc;

use super::{GaveUp, Lazy, Policy, Program, Skips, Stop, Subsets, Walk};
use crate::nfa::{Direction, Input, Match, PatternId, Simulation};

/// Simulating the NFA on one byte takes about as long as this many steps through a table.
const STEPS_TO_SIMULATE: u64 = 8;

/// One thread's caches for searching with one [`Program`].
#[derive(Clone, Debug)]
pub struct Finder {
    cache_limit: usize,
    skips: Option<Skips>,
    any: Option<Box<Lazy<Subsets>>>,
    forward: Option<Box<Lazy<Subsets>>>,
    reverse: Option<Box<Lazy<Subsets>>>,
    /// Where the matches of a listing that was read from behind start, the leftmost last.
    pub(super) starts: Vec<usize>,
    simulation: Simulation,
    /// How many bytes to simulate before the DFAs get another try.
    rest: usize,
    bytes_simulated: u64,
}

impl Finder {
    /// Empty caches, each of which may grow to `cache_limit` bytes.
    pub fn new(cache_limit: usize) -> Self {
        let (any, forward, reverse, simulation) = Default::default();
        Self {
            cache_limit,
            skips: None,
            any,
            forward,
            reverse,
            starts: Vec::new(),
            simulation,
            rest: 0,
            bytes_simulated: 0,
        }
    }

    /// Lets the DFAs skip with a kernel's vector code.
    pub fn with_skips(self, skips: Option<Skips>) -> Self {
        Self { skips, ..self }
    }

    /// The work of [`Self::is_match`] so far, as in `Lazy::steps`.
    #[inline]
    pub fn steps(&self) -> u64 {
        let by_dfas: u64 = self.any.iter().chain(&self.reverse).map(|dfa| dfa.steps()).sum();
        by_dfas + self.bytes_simulated * STEPS_TO_SIMULATE
    }

    /// The memory that its states take.
    #[inline]
    pub fn bytes(&self) -> usize {
        [&self.any, &self.forward, &self.reverse].into_iter().flatten().map(|it| it.bytes()).sum()
    }

    /// How many transitions the DFA that finds spans in `direction` has built.
    #[inline]
    pub fn transitions_built(&self, direction: Direction) -> u64 {
        let dfa = if direction == Direction::Forward { &self.forward } else { &self.reverse };
        dfa.as_ref().map_or(0, |it| it.transitions_built)
    }

    /// Whether the states of [`Self::for_each_end`] have outgrown their cache.
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.any.as_ref().is_some_and(|dfa| dfa.clearings > 1)
    }

    /// How many bytes its DFAs and its simulation have passed over.
    pub fn bytes_read(&self) -> u64 {
        let dfas = [&self.any, &self.forward, &self.reverse].into_iter().flatten();
        dfas.map(|dfa| dfa.bytes_read).sum::<u64>() + self.bytes_simulated
    }

    /// Whether `input` holds a match. Reading stops at the first byte that settles it.
    #[inline(always)]
    pub fn is_match(&mut self, program: &Program, input: Input<'_>) -> bool {
        if Self::is_best_read_backwards(program, input)
            && let Some(start) = self.with_dfas(input, |this| this.start_of(program, input, true))
        {
            return start.is_some();
        }
        let by_dfa = self.with_dfas(
            input,
            #[inline(always)]
            |this| {
                let limits = (this.cache_limit, this.skips);
                let dfa = lazy(&mut this.any, program, Direction::Forward, Policy::All, limits);
                let mut walk = dfa.begin(input);
                if dfa.advance::<true>(&mut walk, input.text, input.end, usize::MAX)? == Stop::End {
                    dfa.finish(&mut walk, input.text)?;
                }
                Ok(walk.best().is_some())
            },
        );
        by_dfa.unwrap_or_else(|| {
            let mut found = false;
            self.simulate_ends(program, input, |_, _| {
                found = true;
                false
            });
            found
        })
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
            let dfa = lazy(
                &mut this.any,
                program,
                Direction::Forward,
                Policy::All,
                (this.cache_limit, this.skips),
            );
            dfa.scan::<false>(input, |dfa, state, end| {
                Subsets::matches(dfa.key(state)).iter().all(|&pattern| report(pattern, end))
            })
        });
        if scanned.is_none() {
            self.simulate_ends(program, input, report);
        }
    }

    #[inline(never)]
    fn simulate_ends(
        &mut self,
        program: &Program,
        input: Input<'_>,
        report: impl FnMut(PatternId, usize) -> bool,
    ) {
        self.bytes_simulated += (input.end - input.start) as u64;
        let nfa = program.automaton(Direction::Forward).nfa();
        self.simulation.for_each_end(nfa, program.framing(), input, report);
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
    pub fn find(&mut self, program: &Program, input: Input<'_>) -> Option<Match> {
        self.find_near(program, input, usize::MAX).unwrap_or_default()
    }

    /// The same, if the DFAs can settle it with the bytes before offset `limit`.
    #[inline]
    pub fn find_before(
        &mut self,
        program: &Program,
        input: Input<'_>,
        limit: usize,
    ) -> Option<Option<Match>> {
        self.with_dfas(Input { end: limit, ..input }, |this| {
            let forward = this.forward(program);
            let mut walk = forward.begin(input);
            let stop = forward.advance::<false>(&mut walk, input.text, limit, usize::MAX)?;
            (stop == Stop::Settled).then(|| this.match_of(program, input, &walk)).transpose()
        })?
    }

    /// [`Self::find`], and how many bytes were read for it.
    #[inline]
    pub fn find_counted(&mut self, program: &Program, input: Input<'_>) -> (Option<Match>, u64) {
        let read = |dfa: &Option<Box<Lazy<Subsets>>>| dfa.as_ref().map_or(0, |it| it.bytes_read);
        let read = |this: &Self| read(&this.forward) + read(&this.reverse);
        let (before, found) = (read(self), self.find(program, input));
        // The simulation keeps no count, and may have read everything.
        let simulated = if self.is_resting() { input.end - input.start } else { 0 };
        (found, read(self) - before + simulated as u64)
    }

    /// Like [`Self::find`], but it may give up at an offset from `pause_at` on, before which no match starts.
    #[inline(always)]
    pub fn find_near(
        &mut self,
        program: &Program,
        input: Input<'_>,
        pause_at: usize,
    ) -> Result<Option<Match>, usize> {
        match self.with_dfas(
            input,
            #[inline(always)]
            |this| this.find_by_dfa(program, input, pause_at),
        ) {
            Some((_, at, Stop::Paused)) => Err(at),
            Some((found, ..)) => Ok(found),
            None => Ok(Match::rebuilt(self.simulate(program, input, None))),
        }
    }

    /// An offset in `input` before which no match starts that reaches the input's end.
    #[inline(never)]
    pub fn reach_back(&mut self, program: &Program, input: Input<'_>) -> usize {
        self.with_dfas(input, |this| this.reverse(program).reach_back(input)).unwrap_or(input.start)
    }

    /// Goes on with a search of a text that is still growing, from `input.start` if there is no
    /// `walk` yet. Returns a match once no later byte can change it, and then ends the walk.
    pub fn resume(
        &mut self,
        program: &Program,
        input: Input<'_>,
        walk: &mut Option<Walk>,
    ) -> Result<Option<(Match, usize)>, GaveUp> {
        let forward = self.forward(program);
        let mut own = walk.take().unwrap_or_else(|| forward.begin(input));
        let stop = forward.advance::<false>(&mut own, input.text, input.end, usize::MAX)?;
        match if forward.is_final(&own) { Stop::Settled } else { stop } {
            Stop::Settled if own.best().is_some() => {
                return Ok(self.match_of(program, input, &own)?.map(|found| (found, own.at)));
            }
            // An anchored pattern has failed, and nothing more can match.
            Stop::Settled => (own.at, own.origin, own.is_at_origin) = (input.end, input.end, true),
            _ => own.is_at_origin = forward.is_at_origin(&own) || own.origin == own.at,
        }
        *walk = Some(own);
        Ok(None)
    }

    /// Whether a DFA has thrashed lately, so that the simulation answers.
    #[inline(always)]
    pub(super) fn is_resting(&self) -> bool {
        self.rest > 0
    }

    /// Runs `search` unless the DFAs are resting. `None` means that the simulation must answer.
    #[inline(always)]
    pub(super) fn with_dfas<T>(
        &mut self,
        input: Input<'_>,
        search: impl FnOnce(&mut Self) -> Result<T, GaveUp>,
    ) -> Option<T> {
        if self.is_resting() {
            self.rest = self.rest.saturating_sub(input.end - input.start + 1);
            return None;
        }
        search(self).map_err(|gave_up| self.rest = gave_up.rest).ok()
    }

    /// The match, how far the forward DFA read, and why it stopped.
    #[inline(always)]
    pub(super) fn find_by_dfa(
        &mut self,
        program: &Program,
        mut input: Input<'_>,
        pause_at: usize,
    ) -> Result<(Option<Match>, usize, Stop), GaveUp> {
        if Self::is_best_read_backwards(program, input) {
            let start = self.start_of(program, input, false)?;
            // Only the forward DFA knows which pattern of a list has won.
            let Some(start) = start.filter(|_| program.patterns().items.len() > 1) else {
                let found = start.map(|start| Match { pattern: 0, start, end: input.end });
                return Ok((found, input.end, Stop::End));
            };
            input = Input { start, anchored: true, ..input };
        }
        let forward = self.forward(program);
        let mut walk = forward.begin(input);
        let stop = forward.advance::<false>(&mut walk, input.text, input.end, pause_at)?;
        if stop == Stop::End {
            forward.finish(&mut walk, input.text)?;
        }
        Ok((self.match_of(program, input, &walk)?, walk.at, stop))
    }

    #[inline(always)]
    fn forward(&mut self, program: &Program) -> &mut Lazy<Subsets> {
        let (policy, limits) = (program.patterns().rule.into(), (self.cache_limit, self.skips));
        lazy(&mut self.forward, program, Direction::Forward, policy, limits)
    }

    #[inline(always)]
    pub(super) fn reverse(&mut self, program: &Program) -> &mut Lazy<Subsets> {
        lazy(&mut self.reverse, program, Direction::Reverse, Policy::All, (self.cache_limit, None))
    }

    /// The best match of a walk. If the walk does not know its start, the reverse DFA finds it.
    #[inline(always)]
    fn match_of(
        &mut self,
        program: &Program,
        input: Input<'_>,
        walk: &Walk,
    ) -> Result<Option<Match>, GaveUp> {
        let Some((pattern, start, end)) = walk.best() else { return Ok(None) };
        let start = match start {
            None if !input.anchored && !program.starts_at_edge() => {
                self.start_of(program, Input::new(input.text, walk.origin..end), false)?
            }
            known => known,
        };
        Ok(Some(Match { pattern, start: start.unwrap_or(walk.origin), end }))
    }

    /// A match of `x$` can only end with the input, so nothing before it has to be read.
    #[inline]
    fn is_best_read_backwards(program: &Program, input: Input<'_>) -> bool {
        program.ends_at_edge() && !program.starts_at_edge() && !input.anchored
    }

    /// The leftmost start of a match that ends with `input`, or if `any` will do, the first found.
    #[inline(never)]
    fn start_of(
        &mut self,
        program: &Program,
        input: Input<'_>,
        any: bool,
    ) -> Result<Option<usize>, GaveUp> {
        let mut found = None;
        self.reverse(program).scan::<true>(Input { anchored: true, ..input }, |_, _, start| {
            found = Some(start);
            !any
        })?;
        Ok(found)
    }

    #[inline(never)]
    pub(super) fn simulate(
        &mut self,
        program: &Program,
        input: Input<'_>,
        previous: Option<Match>,
    ) -> Option<Match> {
        let nfa = program.automaton(Direction::Forward).nfa();
        self.simulation.find_next(nfa, program.framing(), program.patterns().rule, input, previous)
    }
}

#[inline(always)]
fn lazy<'a>(
    slot: &'a mut Option<Box<Lazy<Subsets>>>,
    program: &Program,
    direction: Direction,
    policy: Policy,
    limits: (usize, Option<Skips>),
) -> &'a mut Lazy<Subsets> {
    #[cold]
    fn new(
        program: &Program,
        direction: Direction,
        policy: Policy,
        (limit, skips): (usize, Option<Skips>),
    ) -> Box<Lazy<Subsets>> {
        let subsets = Subsets::new(Arc::clone(program.automaton(direction)), policy);
        Box::new(Lazy::new(subsets.tracking(), limit).with_skips(skips))
    }
    match slot {
        Some(dfa) => dfa,
        None => slot.insert(new(program, direction, policy, limits)),
    }
}

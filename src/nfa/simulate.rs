//! Running the NFA itself, one byte at a time, with all its threads in step.
//!
//! A step costs O(m) for m states, and no memory grows with the input. This is the fallback when a
//! DFA's cache thrashes.
//!
//! It is also what makes listing all matches linear. To be sure of a match, a search may have to
//! read far past its end, and the next search would read the same bytes again: `.*[^A-Z]|[A-Z]` on
//! n capitals takes n²/2 steps. But the threads that outlived the match are now known to fail. The
//! next search carries these *doomed* threads along, drops any thread that joins them, and stops
//! when only they are left. A byte is read again only if its doomed set grows: at most m times.

use super::{Closure, Framing, Input, Match, Neighbour, Nfa, PatternId, State, StateId};
use crate::syntax::MatchRule;

#[derive(Clone, Copy, Debug)]
struct Thread {
    state: StateId,
    start: usize,
}

/// A search under way, which can be paused between any two bytes.
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    closure: Closure,
    /// The offset that the threads stand at, and the one from which a match may start.
    at: usize,
    from: usize,
    /// Doomed threads first, then the live ones from the most preferred down.
    threads: Vec<Thread>,
    doomed: usize,
    next: Vec<Thread>,
    best: Option<Match>,
    /// The threads that were running one byte after the end of `best`.
    outlived: Vec<Thread>,
    /// Those of the search before, which are doomed when this one reaches the offset.
    inherited: (Vec<Thread>, usize),
}

impl Simulation {
    /// The leftmost match under `rule`.
    pub fn find(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        rule: MatchRule,
        input: Input<'_>,
    ) -> Option<Match> {
        self.find_next(nfa, framing, rule, input, None)
    }

    /// Like `find`, in a listing of matches. `previous` is as for [`Self::begin`].
    pub fn find_next(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        rule: MatchRule,
        input: Input<'_>,
        previous: Option<Match>,
    ) -> Option<Match> {
        self.begin(input.start, previous);
        self.advance(nfa, framing, rule, input, input.end + 1);
        self.best
    }

    /// Starts a search at offset `from`. `previous` is what this simulation found last, in the same
    /// text, and `from` is its end or the offset after that.
    pub fn begin(&mut self, from: usize, previous: Option<Match>) {
        std::mem::swap(&mut self.inherited.0, &mut self.outlived);
        self.inherited.1 = previous.map_or(usize::MAX, |previous| previous.end + 1);
        (self.at, self.from, self.doomed, self.best) = (from, from, 0, None);
        self.threads.clear();
    }

    /// Reads up to offset `until`, and says whether the answer is certain. The start of `input` is
    /// not used.
    pub fn advance(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        rule: MatchRule,
        input: Input<'_>,
        until: usize,
    ) -> bool {
        loop {
            let at = self.at;
            let may_start = self.best.is_none() && (!input.anchored || at == self.from);
            let is_certain = !may_start && self.threads.len() == self.doomed;
            if is_certain || at >= until {
                return is_certain;
            }
            if at == self.inherited.1 {
                self.doomed = self.inherited.0.len();
                self.threads.splice(..0, self.inherited.0.drain(..));
            }
            if may_start {
                self.threads.push(Thread { state: nfa.start(), start: at });
            }
            let byte = input.text[..input.end].get(at).copied();
            if let Some((pattern, start)) =
                self.step(nfa, rule, nfa.sides(framing, input.text, at), byte)
            {
                self.best = Some(Match { pattern, start, end: at });
                self.outlived.clone_from(&self.threads);
                if at + 1 == self.inherited.1 {
                    self.outlived.extend(&self.inherited.0);
                }
            }
            self.at += 1;
        }
    }

    /// The best match so far.
    pub fn best(&self) -> Option<Match> {
        self.best
    }

    /// No match that this search may end with starts before this offset.
    pub fn earliest_start(&self) -> usize {
        let live = self.threads.get(self.doomed).map(|thread| thread.start);
        live.or(self.best.map(|best| best.start)).unwrap_or(self.at)
    }

    /// Lowers every offset, after the front of the text has been dropped.
    pub fn shift_back(&mut self, by: usize) {
        let threads = self.threads.iter_mut().map(|thread| &mut thread.start);
        let best = self.best.iter_mut().flat_map(|best| [&mut best.start, &mut best.end]);
        // What would fall below 0 is no longer used. An offset that has been passed stays passed.
        self.inherited.1 = self.inherited.1.checked_sub(by).unwrap_or(usize::MAX);
        for offset in threads.chain(best).chain([&mut self.at, &mut self.from]) {
            *offset = offset.saturating_sub(by);
        }
    }

    /// Moves every thread over `byte`. Returns the pattern and start of the best match before it.
    fn step(
        &mut self,
        nfa: &Nfa,
        rule: MatchRule,
        sides: (Neighbour, Neighbour),
        byte: Option<u8>,
    ) -> Option<(PatternId, usize)> {
        let mut matched: Option<(PatternId, usize)> = None;
        let was_doomed = std::mem::take(&mut self.doomed);
        self.closure.start_round(nfa);
        for (index, &Thread { state, start }) in self.threads.iter().enumerate() {
            self.closure.follow(nfa, state, sides, |id| {
                let beaten = matched.is_some_and(|(_, winner)| match rule {
                    MatchRule::LeftmostFirst => true,
                    MatchRule::LeftmostLongest => winner < start,
                });
                match (nfa.state(id), byte) {
                    _ if beaten => {}
                    (State::Match(pattern), _) => {
                        matched = Some((matched.map_or(pattern, |m| m.0.min(pattern)), start));
                    }
                    (_, None) => {}
                    (_, Some(byte)) => {
                        nfa.step(id, byte, |state| self.next.push(Thread { state, start }));
                    }
                }
            });
            if index < was_doomed {
                self.doomed = self.next.len();
            }
        }
        std::mem::swap(&mut self.threads, &mut self.next);
        self.next.clear();
        matched
    }

    /// Reports the pattern and end of every match, overlapping too, until `report` returns false.
    pub fn for_each_end(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        input: Input<'_>,
        mut report: impl FnMut(PatternId, usize) -> bool,
    ) {
        self.threads.clear();
        for at in input.start..=input.end {
            if !input.anchored || at == input.start {
                self.threads.push(Thread { state: nfa.start(), start: at });
            }
            let sides = nfa.sides(framing, input.text, at);
            let byte = input.text[..input.end].get(at).copied();
            let mut wanted = !self.threads.is_empty();
            self.closure.start_round(nfa);
            for Thread { state, start } in self.threads.drain(..) {
                self.closure.follow(nfa, state, sides, |id| match (nfa.state(id), byte) {
                    (State::Match(pattern), _) => wanted = wanted && report(pattern, at),
                    (_, None) => {}
                    (_, Some(byte)) => {
                        nfa.step(id, byte, |state| self.next.push(Thread { state, start }));
                    }
                });
            }
            std::mem::swap(&mut self.threads, &mut self.next);
            if !wanted {
                return;
            }
        }
    }
}

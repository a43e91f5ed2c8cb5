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

use super::{Closure, Framing, Input, Match, Nfa, PatternId, Side, State, StateId};
use crate::syntax::MatchRule;

#[derive(Clone, Copy, Debug)]
struct Thread {
    state: StateId,
    start: usize,
}

/// The space that a simulation works in.
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    closure: Closure,
    /// Doomed threads first, then the live ones from the most preferred down.
    threads: Vec<Thread>,
    next: Vec<Thread>,
    /// The threads that were running one byte after the end of the latest match.
    outlived: Vec<Thread>,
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
        self.outlived.clear();
        self.search(nfa, framing, rule, input, input.start)
    }

    /// Like `find`, in a listing of matches. `previous` is what this simulation returned last, for
    /// the same text and end, and `input` starts no earlier than its end.
    pub fn find_next(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        rule: MatchRule,
        input: Input<'_>,
        previous: Match,
    ) -> Option<Match> {
        self.search(nfa, framing, rule, input, previous.end + 1)
    }

    /// The threads in `outlived` are doomed at offset `doomed_at`.
    fn search(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        rule: MatchRule,
        input: Input<'_>,
        doomed_at: usize,
    ) -> Option<Match> {
        let mut best: Option<Match> = None;
        let mut inherited = std::mem::take(&mut self.outlived);
        let mut doomed = 0;
        self.threads.clear();
        for at in input.start.min(doomed_at)..=input.end {
            if at == doomed_at {
                doomed = inherited.len();
                self.threads.splice(..0, inherited.drain(..));
            }
            let may_start = best.is_none() && (!input.anchored || at <= input.start);
            if may_start && at >= input.start {
                self.threads.push(Thread { state: nfa.start(), start: at });
            } else if !may_start && self.threads.len() == doomed {
                break;
            }
            let sides = sides(nfa, framing, input.text, at);
            let byte = input.text[..input.end].get(at).copied();
            let matched = self.step(nfa, rule, sides, byte, &mut doomed);
            if let Some((pattern, start)) = matched {
                best = Some(Match { pattern, start, end: at });
                self.outlived.clone_from(&self.threads);
                if at + 1 == doomed_at {
                    self.outlived.extend(&inherited);
                }
            }
        }
        best
    }

    /// Moves every thread over `byte`. Returns the pattern and start of the best match before it.
    fn step(
        &mut self,
        nfa: &Nfa,
        rule: MatchRule,
        sides: (Side, Side),
        byte: Option<u8>,
        doomed: &mut usize,
    ) -> Option<(PatternId, usize)> {
        let mut matched: Option<(PatternId, usize)> = None;
        let was_doomed = std::mem::take(doomed);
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
                *doomed = self.next.len();
            }
        }
        std::mem::swap(&mut self.threads, &mut self.next);
        self.next.clear();
        matched
    }

    /// Reports the pattern of every match, overlapping ones too, until `report` returns false.
    pub fn for_each_pattern(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        input: Input<'_>,
        mut report: impl FnMut(PatternId) -> bool,
    ) {
        self.threads.clear();
        for at in input.start..=input.end {
            if !input.anchored || at == input.start {
                self.threads.push(Thread { state: nfa.start(), start: at });
            }
            let sides = sides(nfa, framing, input.text, at);
            let byte = input.text[..input.end].get(at).copied();
            let mut wanted = !self.threads.is_empty();
            self.closure.start_round(nfa);
            for Thread { state, start } in self.threads.drain(..) {
                self.closure.follow(nfa, state, sides, |id| match (nfa.state(id), byte) {
                    (State::Match(pattern), _) => wanted = wanted && report(pattern),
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

fn sides(nfa: &Nfa, framing: Framing, text: &[u8], at: usize) -> (Side, Side) {
    if nfa.looks().is_empty() {
        return (Side::Edge, Side::Edge);
    }
    (framing.before(text, at), framing.after(text, at))
}

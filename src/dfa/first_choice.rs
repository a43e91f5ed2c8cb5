//! Captures in one pass, by always taking the preferred way on.
//!
//! A backtracking matcher tries the preferred way first. If that path reaches a match, nothing had
//! to be taken back, and the groups that it passed are the answer. The path is deterministic, so it
//! is a DFA: a state is one NFA state, with the slots saved on the way to it. This covers every
//! one-pass pattern, and ambiguous ones too on the inputs where the first guess is right.
//!
//! A key is the flags, the NFA state, and the slots to set to the offset before the last byte.

use std::sync::Arc;

use super::{Automaton, Lazy, Machine, Rows, TAG_MASK};
use crate::nfa::{Closure, Input, Side, State, StateId};

const SIDE_MASK: u32 = 7;
/// The path must run to a given end, and passes over matches before it.
const TO_END: u32 = 8;
/// The path has left out another way that was open.
const HAD_CHOICE: u32 = 16;
const MATCHED: u32 = 32;
const STUCK: u32 = 64;

const SAVES: u32 = 1;
const STOPS: u32 = 2;

/// Where following the preferred path led.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walked {
    /// To a match that ends at this offset.
    To(usize),
    /// Nowhere, and there is no other path.
    NoMatch,
    /// Nowhere, but another path might match.
    Unsure,
}

/// The machine of preferred paths. A second set of columns means "end here, before this symbol".
#[derive(Clone, Debug)]
pub struct FirstChoice {
    automaton: Arc<Automaton>,
    closure: Closure,
}

impl FirstChoice {
    /// The machine for an automaton that saves groups.
    pub fn new(automaton: Arc<Automaton>) -> Self {
        Self { automaton, closure: Closure::default() }
    }
}

impl Machine for FirstChoice {
    fn columns(&self) -> usize {
        2 * self.automaton.column_count()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let (automaton, nfa) = (&*self.automaton, &self.automaton.nfa);
        let must_end = column >= automaton.column_count();
        let symbol = automaton.symbol(column % automaton.column_count());
        let may_end = must_end || key[0] & TO_END == 0;
        let sides = (Side::ALL[(key[0] & SIDE_MASK) as usize], symbol.near);
        let flags = key[0] & (TO_END | HAD_CHOICE);
        let mut offer = |own_flags: u32, target: StateId, saved: &[u32]| match next.first_mut() {
            Some(flags) => *flags |= HAD_CHOICE,
            None => next.extend([flags | own_flags, target.0].iter().chain(saved)),
        };
        self.closure.start_round(nfa);
        self.closure.follow_saving(nfa, StateId(key[1]), sides, |id, saved| {
            match (nfa.state(id), symbol.byte) {
                (State::Match(_), _) if may_end => offer(MATCHED, id, saved),
                (_, Some(byte)) if !must_end => nfa.step(id, byte, |target| {
                    offer(automaton.remembered(symbol.far) as u32, target, saved)
                }),
                _ => {}
            }
        });
        if next.is_empty() {
            next.extend([flags | STUCK, 0]);
        }
    }

    fn label(&self, key: &[u32]) -> u32 {
        if key[0] & (MATCHED | STUCK) != 0 { STOPS } else { u32::from(key.len() > 2) * SAVES }
    }

    fn work(&self) -> u64 {
        self.closure.work
    }
}

impl Lazy<FirstChoice> {
    /// Follows the preferred path from the start of `input`, setting `slots` on the way. With
    /// `to_end`, only a match that ends with `input` counts.
    #[inline]
    pub fn walk(&mut self, input: Input<'_>, to_end: bool, slots: &mut [usize]) -> Walked {
        let (text, end) = (input.text, input.end);
        let behind = self.machine().automaton.framing.before(text, input.start);
        let mut state = self.start(behind as usize * 2 + usize::from(to_end), |machine, key| {
            let automaton = &machine.automaton;
            key.extend([
                automaton.remembered(behind) as u32 | if to_end { TO_END } else { 0 },
                automaton.nfa.start().0,
            ]);
        });
        let mut at = input.start;
        loop {
            let (automaton, rows) = (&*self.machine().automaton, self.rows());
            let (mut column, mut next);
            loop {
                if at == end {
                    let ahead = if at == text.len() {
                        automaton.end_column()
                    } else {
                        automaton.column(text, at)
                    };
                    column = automaton.column_count() + ahead;
                    next = rows.next(state, column);
                    break;
                }
                column = automaton.column(text, at);
                next = rows.next(state, column);
                if next == state && state & TAG_MASK == 0 {
                    // Within a field the state stays the same, so no load waits for another.
                    let row = rows.row(state);
                    at += 1;
                    while at < end && row[automaton.column(text, at)] == state {
                        at += 1;
                    }
                    continue;
                }
                if next & STOPS != 0 {
                    break;
                }
                if next & SAVES != 0 {
                    self.save(next, at, slots);
                }
                (state, at) = (next, at + 1);
            }
            if next == Rows::UNKNOWN {
                let Ok(built) = self.next(state, column, at - input.start) else {
                    return Walked::Unsure;
                };
                next = built;
            }
            self.save(next, at, slots);
            if next & TAG_MASK == STOPS {
                self.count_read(at - input.start);
                return match self.key(next)[0] {
                    flags if flags & MATCHED != 0 => Walked::To(at),
                    flags if flags & HAD_CHOICE != 0 => Walked::Unsure,
                    _ => Walked::NoMatch,
                };
            }
            (state, at) = (next, at + 1);
        }
    }

    #[inline]
    fn save(&self, state: u32, at: usize, slots: &mut [usize]) {
        self.key(state)[2..].iter().for_each(|&slot| slots[slot as usize] = at);
    }
}

//! Captures in one pass, by always taking the preferred way on.
//!
//! A backtracking matcher tries the preferred way first. If that path reaches a match, nothing had
//! to be taken back, and the groups that it passed are the answer. The path is deterministic, so it
//! is a DFA: a state is one NFA state, with the slots saved on the way to it. This covers every
//! one-pass pattern, and ambiguous ones too on the inputs where the first guess is right.
//!
//! A key is the flags, the NFA state, and the slots to set to the offset before the last byte.

use std::sync::Arc;

use super::{Automaton, Lazy, Machine};
use crate::nfa::{Closure, Side, State, StateId};

const SIDE_MASK: u32 = 7;
/// The path must run to a given end, and passes over matches before it.
const TO_END: u32 = 8;
/// The path has left out another way that was open.
const HAD_CHOICE: u32 = 16;
const MATCHED: u32 = 32;
const STUCK: u32 = 64;

/// The tag of a state that sets slots.
const SAVES: u32 = 1;
/// The tag of a state that ends the path.
pub const STOPS: u32 = 2;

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

    /// The column for reading each offset of `text`.
    #[inline(always)]
    pub fn columns_of<'a>(&'a self, text: &'a [u8]) -> impl Fn(usize) -> usize + Copy + 'a {
        self.automaton.columns_of(text)
    }

    /// The column for ending at offset `at`.
    #[inline(never)]
    pub fn last_column(&self, text: &[u8], at: usize) -> usize {
        let automaton = &self.automaton;
        automaton.column_count()
            + if at == text.len() { automaton.end_column() } else { automaton.column(text, at) }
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

    /// If a state sets just one slot, its label has that slot's number, plus one, above the tag.
    fn label(&self, key: &[u32]) -> u32 {
        let tag =
            if key[0] & (MATCHED | STUCK) != 0 { STOPS } else { u32::from(key.len() > 2) * SAVES };
        if let [slot] = key[2..] { (slot + 1) << 2 | tag } else { tag }
    }

    fn work(&self) -> u64 {
        self.closure.work
    }
}

impl Lazy<FirstChoice> {
    /// The state at offset `at`. With `to_end`, the path passes over matches until it is ended.
    #[inline]
    pub fn start_walk(&mut self, text: &[u8], at: usize, to_end: bool) -> u32 {
        let behind = self.machine().automaton.framing.before(text, at);
        self.start(behind as usize * 2 + usize::from(to_end), |machine, key| {
            let automaton = &machine.automaton;
            key.extend([
                automaton.remembered(behind) as u32 | if to_end { TO_END } else { 0 },
                automaton.nfa.start().0,
            ]);
        })
    }

    /// Sets the slots of a state that was reached from offset `at`.
    #[inline(always)]
    pub fn save(&self, state: u32, at: usize, slots: &mut [usize]) {
        match (self.label(state) >> 2).checked_sub(1) {
            Some(only) => slots[only as usize] = at,
            None => self.key(state)[2..].iter().for_each(|&slot| slots[slot as usize] = at),
        }
    }

    /// What a state that [`STOPS`] at offset `at` means.
    #[inline]
    pub fn outcome(&self, state: u32, at: usize) -> Walked {
        match self.key(state)[0] {
            flags if flags & MATCHED != 0 => Walked::To(at),
            flags if flags & HAD_CHOICE != 0 => Walked::Unsure,
            _ => Walked::NoMatch,
        }
    }
}

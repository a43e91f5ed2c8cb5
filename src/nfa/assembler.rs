//! Adding states to an NFA under a size limit.

use rustc_hash::FxHashSet;

use super::Edge;
use super::look::Look;
use super::{Direction, Nfa, State, StateId};
use crate::syntax::{ByteSet, MatchRule};

/// The most bytes that an NFA may take unless the caller says otherwise.
pub const DEFAULT_SIZE_LIMIT: usize = 256 << 20;

/// The NFA would be larger than its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge {
    /// The limit, in bytes.
    pub limit: usize,
}

impl std::fmt::Display for TooLarge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the compiled pattern would exceed the size limit of {} bytes", self.limit)
    }
}

impl std::error::Error for TooLarge {}

pub(super) type Built = Result<StateId, TooLarge>;

/// An NFA under construction.
pub(super) struct Assembler {
    pub nfa: Nfa,
    pub rule: MatchRule,
    limit: usize,
    byte_sets: FxHashSet<ByteSet>,
}

impl Assembler {
    pub fn new(direction: Direction, rule: MatchRule, limit: usize) -> Self {
        let nfa = Nfa {
            states: Vec::new(),
            edges: Vec::new(),
            looks: Vec::new(),
            peeks: Vec::new(),
            byte_sets: Vec::new(),
            start: StateId(0),
            direction,
            starts_at_edge: false,
        };
        // State ids and edge indices must fit 32 bits.
        let limit = limit.min(u32::MAX as usize);
        Self { nfa, rule, limit, byte_sets: FxHashSet::default() }
    }

    pub fn is_reverse(&self) -> bool {
        self.nfa.direction == Direction::Reverse
    }

    /// Fails if `more` further states would not fit.
    pub fn check_room(&self, more: usize) -> Result<(), TooLarge> {
        let states = self.nfa.states.len().saturating_add(more);
        let bytes = states.saturating_mul(size_of::<State>());
        let fits = bytes.saturating_add(size_of_val(&self.nfa.edges[..])) <= self.limit;
        if fits { Ok(()) } else { Err(TooLarge { limit: self.limit }) }
    }

    pub fn next_id(&self) -> StateId {
        StateId(self.nfa.states.len() as u32)
    }

    pub fn push(&mut self, state: State) -> Built {
        self.check_room(1)?;
        let id = self.next_id();
        self.nfa.states.push(state);
        Ok(id)
    }

    /// Records that some state tells these bytes from all others.
    pub fn distinguish(&mut self, set: ByteSet) {
        self.byte_sets.insert(set);
    }

    /// A state with these edges, which are sorted by their low byte.
    pub fn edges(&mut self, edges: impl Iterator<Item = Edge>, exit: StateId) -> Built {
        let first = self.nfa.edges.len();
        self.nfa.edges.extend(edges);
        if let [Edge { low, high, back: 0 }] = self.nfa.edges[first..] {
            self.nfa.edges.pop();
            return self.push(State::Range { low, high, next: exit });
        }
        let len = u16::try_from(self.nfa.edges.len() - first);
        let len = len.map_err(|_| TooLarge { limit: self.limit })?;
        self.push(State::Edges { len, first: first as u32, exit })
    }

    /// A state that moves on single bytes. Of two moves on one byte, the earlier is preferred.
    pub fn switch(&mut self, moves: &mut [(u8, StateId)]) -> Built {
        moves.sort_by_key(|&(byte, _)| byte);
        let (id, exit) = (self.next_id(), moves.first().map_or(StateId(0), |&(_, to)| to));
        let back = |to: StateId| if to == exit { 0 } else { id.0 - to.0 };
        self.edges(
            moves.iter().map(|&(byte, to)| Edge { low: byte, high: byte, back: back(to) }),
            exit,
        )
    }

    /// A state that goes on to every one of `branches`, the first preferred.
    pub fn any_of(&mut self, branches: &[StateId]) -> Built {
        let Some((&last, earlier)) = branches.split_last() else { return self.switch(&mut []) };
        earlier.iter().rev().try_fold(last, |rest, &branch| self.push(State::Split(branch, rest)))
    }

    pub fn look(&mut self, look: Look, next: StateId) -> Built {
        let looks = &mut self.nfa.looks;
        let index = looks.iter().position(|&known| known == look).unwrap_or_else(|| {
            looks.push(look);
            looks.len() - 1
        });
        self.push(State::Look { index: index as u8, next })
    }

    pub fn literal(&mut self, bytes: &[u8], next: StateId) -> Built {
        back_to_front(self.is_reverse(), bytes.iter()).try_fold(next, |next, &byte| {
            self.distinguish(ByteSet::single(byte));
            self.push(State::Range { low: byte, high: byte, next })
        })
    }

    /// The finished automaton.
    pub fn finish(self) -> Nfa {
        Nfa { byte_sets: self.byte_sets.into_iter().collect(), ..self.nfa }
    }
}

/// The parts of a sequence in the order of compiling, which is opposite to the order of reading.
pub(super) fn back_to_front<T>(
    is_reverse: bool,
    mut parts: impl DoubleEndedIterator<Item = T>,
) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || if is_reverse { parts.next() } else { parts.next_back() })
}

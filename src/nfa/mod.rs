//! Thompson's ε-NFA over bytes.
//!
//! A pattern of size m becomes O(m) states. Each either reads a byte or moves on without reading,
//! and a [`State::Split`] prefers its first branch, which is all that leftmost-first matching
//! needs. The automata in `dfa` are built from this one, and [`Simulation`] runs it directly.

mod assembler;
mod closure;
mod compile;
mod framing;
mod groups;
mod look;
mod peek;
mod reach;
mod simulate;
mod size;
mod trie;
pub(crate) mod utf8;

pub use assembler::{DEFAULT_SIZE_LIMIT, TooLarge};
pub use closure::Closure;
pub use framing::Framing;
pub use groups::{GroupFinder, UNSET};
pub use look::{Look, Neighbour, Side};
pub use peek::{Assertion, Peek};
pub use reach::Reach;
pub use simulate::Simulation;

use crate::syntax::ByteSet;

/// The index of a state in its NFA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StateId(pub u32);

/// The index of a pattern in its list.
pub type PatternId = u32;

/// Which way an automaton reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From a match's start to its end.
    Forward,
    /// From a match's end to its start.
    Reverse,
}

/// Where a pattern matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    /// The pattern that matched.
    pub pattern: PatternId,
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Match {
    /// A copy that is made field by field. Where the result of a call joins one in registers, this
    /// keeps both out of memory, in which a wide load would have to wait for narrow stores.
    #[inline(always)]
    pub(crate) fn rebuilt(found: Option<Self>) -> Option<Self> {
        let Self { pattern, start, end } = found?;
        Some(Self { pattern, start, end })
    }
}

/// What to search: a part of a text. Assertions see the bytes around that part too.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The whole text.
    pub text: &'a [u8],
    /// No match starts before this offset.
    pub start: usize,
    /// No match ends after this offset.
    pub end: usize,
    /// A match must begin at `start`.
    pub anchored: bool,
}

impl<'a> Input<'a> {
    /// A search for matches anywhere within `range`.
    pub fn new(text: &'a [u8], range: std::ops::Range<usize>) -> Self {
        Self { text, start: range.start, end: range.end, anchored: false }
    }
}

/// One state of an [`Nfa`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum State {
    /// Reads a byte in `low..=high`.
    Range { low: u8, high: u8, next: StateId },
    /// Reads a byte by any of `len` edges, which start at `first` in the NFA's list.
    Edges { len: u16, first: u32, exit: StateId },
    /// Goes on to both states, and prefers the first.
    Split(StateId, StateId),
    /// Goes on if the assertion with this index holds.
    Look { index: u8, next: StateId },
    /// Goes on if the peek with this index holds.
    Peek { index: u32, next: StateId },
    /// Notes the offset in a slot, two of which make a group, and goes on.
    Save { slot: u32, next: StateId },
    /// The pattern has matched.
    Match(PatternId),
}

/// A move on a byte in `low..=high`.
///
/// The target lies `back` states before the source, and 0 means the source's `exit`. With no
/// absolute ids in them, all copies of a class such as `\w` share one list of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Edge {
    low: u8,
    high: u8,
    back: u32,
}

impl Edge {
    #[inline]
    fn target(self, source: StateId, exit: StateId) -> StateId {
        if self.back == 0 { exit } else { StateId(source.0 - self.back) }
    }
}

/// An ε-NFA for one or more patterns.
#[derive(Clone, Debug)]
pub struct Nfa {
    states: Vec<State>,
    edges: Vec<Edge>,
    looks: Vec<Look>,
    peeks: Vec<Peek>,
    byte_sets: Vec<ByteSet>,
    start: StateId,
    direction: Direction,
    starts_at_edge: bool,
}

impl Nfa {
    /// The state in which every match begins.
    pub fn start(&self) -> StateId {
        self.start
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The way this automaton reads.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// Whether every match begins at the edge of the text or line.
    pub fn starts_at_edge(&self) -> bool {
        self.starts_at_edge
    }

    /// The distinct assertions, each turned to face the direction of reading.
    pub fn looks(&self) -> &[Look] {
        &self.looks
    }

    /// The distinct peeks, turned likewise.
    pub fn peeks(&self) -> &[Peek] {
        &self.peeks
    }

    /// Whether there are assertions of either kind.
    #[inline]
    pub fn has_assertions(&self) -> bool {
        !self.looks.is_empty() || !self.peeks.is_empty()
    }

    /// Whether characters beyond ASCII have to be decoded to test them.
    pub fn needs_decoding(&self) -> bool {
        self.looks.iter().any(|look| look.needs_decoding())
            || self.peeks.iter().any(Peek::needs_decoding)
    }

    /// Bytes that belong to the same ones of these sets are treated alike by every state.
    pub fn byte_sets(&self) -> &[ByteSet] {
        &self.byte_sets
    }

    /// What stands before and after `at`, as far as any assertion cares.
    #[inline]
    pub fn sides(&self, framing: Framing, text: &[u8], at: usize) -> (Neighbour, Neighbour) {
        if self.has_assertions() {
            framing.neighbours(text, at)
        } else {
            (Neighbour::EDGE, Neighbour::EDGE)
        }
    }

    /// The state with this id.
    #[inline]
    pub(crate) fn state(&self, id: StateId) -> State {
        self.states[id.0 as usize]
    }

    /// Visits the moves of a state, each as its lowest byte, its highest, and its target.
    pub fn for_each_edge(&self, from: StateId, mut visit: impl FnMut(u8, u8, StateId)) {
        match self.state(from) {
            State::Range { low, high, next } => visit(low, high, next),
            State::Edges { len, first, exit } => {
                for edge in &self.edges[first as usize..][..len.into()] {
                    visit(edge.low, edge.high, edge.target(from, exit));
                }
            }
            _ => {}
        }
    }

    /// Visits the states that `from` reaches by reading `byte`, the preferred one first.
    #[inline]
    pub fn step(&self, from: StateId, byte: u8, mut visit: impl FnMut(StateId)) {
        match self.state(from) {
            State::Range { low, high, next } if low <= byte && byte <= high => visit(next),
            State::Edges { len, first, exit } => {
                let edges = &self.edges[first as usize..][..len.into()];
                for edge in edges.iter().take_while(|edge| edge.low <= byte) {
                    if byte <= edge.high {
                        visit(edge.target(from, exit));
                    }
                }
            }
            _ => {}
        }
    }
}

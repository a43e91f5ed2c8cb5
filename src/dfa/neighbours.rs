//! The kinds of neighbour that the assertions of an NFA tell apart.
//!
//! A DFA state remembers only the kind of what lies behind it, so the fewer kinds the fewer states.

use super::interner::Interner;
use crate::nfa::{Framing, Neighbour, Nfa, Side, State, StateId};

#[derive(Debug)]
pub(super) struct Kinds {
    /// One neighbour of each kind. The edge is kind 0.
    samples: Vec<Neighbour>,
    /// The kind of each side, where no peek has a say.
    of_side: [u32; 8],
    peeks: Option<Box<Peeks>>,
}

/// What is needed beyond the sides if there are peeks.
#[derive(Debug)]
struct Peeks {
    of_byte: [u32; 256],
    /// The kind of each wide group.
    of_wide: Vec<u32>,
    /// From each of these codes on, characters are exceptions to the set of peeks with this number.
    stretches: Vec<(u32, u32)>,
    /// A code for each such set.
    codes: Vec<u32>,
    /// Whether an assertion can be reached from each NFA state without reading.
    asks: Vec<bool>,
}

impl Kinds {
    pub fn new(nfa: &Nfa, framing: Framing) -> Self {
        let of_side = Side::ALL.map(|side| {
            let alike =
                |&other: &Side| nfa.looks().iter().all(|l| !l.tells_apart_behind(side, other));
            Side::ALL.into_iter().find(alike).unwrap_or(side) as u32
        });
        if nfa.peeks().is_empty() {
            return Self {
                samples: Side::ALL.map(Neighbour::of_side).into(),
                of_side,
                peeks: None,
            };
        }
        let (stretches, codes) = stretches(nfa);
        let (mut samples, mut known) = (Vec::new(), Interner::default());
        let mut kind = |neighbour: Neighbour| {
            let behind = nfa.peeks().iter().filter(|peek| peek.is_behind);
            let answers = behind.map(|peek| peek.accepts(neighbour).into());
            let (kind, is_new) = known
                .intern(&answers.chain([of_side[neighbour.side as usize]]).collect::<Vec<_>>());
            samples.extend(is_new.then_some(neighbour));
            kind
        };
        kind(Neighbour::EDGE);
        let of_byte = std::array::from_fn(|byte| kind(framing.neighbour_of(byte as u8)));
        let wide = codes.iter().flat_map(|&code| WIDE_SIDES.map(|side| Neighbour { side, code }));
        let of_wide = wide.map(kind).collect();
        let peeks = Peeks { of_byte, of_wide, stretches, codes, asks: asks(nfa) };
        Self { samples, of_side, peeks: Some(Box::new(peeks)) }
    }

    /// A neighbour of this kind.
    pub fn sample(&self, kind: u32) -> Neighbour {
        self.samples[kind as usize]
    }

    /// The kind of a neighbour that lies behind.
    #[inline]
    pub fn of(&self, neighbour: Neighbour) -> u32 {
        match (&self.peeks, neighbour.side) {
            (None, side) | (_, side @ Side::Edge) => self.of_side[side as usize],
            (Some(peeks), Side::Word | Side::Other) => peeks.of_wide[self.wide_group(neighbour)],
            (Some(peeks), Side::Broken) => peeks.of_byte[0x80],
            (Some(peeks), _) => peeks.of_byte[neighbour.code as usize],
        }
    }

    /// The same, or 0 if none of `threads` could ask. Otherwise a peek for digits anywhere in a
    /// pattern would double the states of every `.*` in it.
    pub fn for_threads(&self, neighbour: Neighbour, mut threads: impl Iterator<Item = u32>) -> u32 {
        match &self.peeks {
            Some(peeks) if !threads.any(|id| peeks.asks.get(id as usize) == Some(&true)) => 0,
            _ => self.of(neighbour),
        }
    }

    /// The characters beyond ASCII fall into so many groups that no assertion divides.
    #[inline]
    pub fn wide_groups(&self) -> usize {
        self.peeks.as_ref().map_or(WIDE_SIDES.len(), |peeks| peeks.of_wide.len())
    }

    /// The group of such a character.
    #[inline]
    pub fn wide_group(&self, Neighbour { side, code }: Neighbour) -> usize {
        let set = self.peeks.as_ref().map_or(0, |peeks| {
            peeks.stretches[peeks.stretches.partition_point(|&(from, _)| from <= code) - 1].1
        });
        2 * set as usize + usize::from(side == Side::Other)
    }

    /// A character of this group.
    pub fn wide_sample(&self, group: usize) -> Neighbour {
        let code = self.peeks.as_ref().map_or(0, |peeks| peeks.codes[group / 2]);
        Neighbour { side: WIDE_SIDES[group % 2], code }
    }
}

const WIDE_SIDES: [Side; 2] = [Side::Word, Side::Other];

fn stretches(nfa: &Nfa) -> (Vec<(u32, u32)>, Vec<u32>) {
    let ranges = nfa.peeks().iter().flat_map(|peek| peek.exceptions());
    let ends = ranges.flat_map(|range| [range.start().into(), u32::from(range.end()) + 1]);
    let mut starts: Vec<u32> = ends.chain([0]).collect();
    starts.sort_unstable();
    starts.dedup();
    let (mut codes, mut known) = (Vec::new(), Interner::default());
    let numbered = |code: u32| {
        let peeks = (0..).zip(nfa.peeks()).filter(|(_, peek)| peek.is_exception(code));
        let (set, is_new) = known.intern(&peeks.map(|(index, _)| index).collect::<Vec<_>>());
        codes.extend(is_new.then_some(code));
        (code, set)
    };
    (starts.into_iter().map(numbered).collect(), codes)
}

fn asks(nfa: &Nfa) -> Vec<bool> {
    let (mut asks, mut has_grown) = (vec![false; nfa.state_count()], true);
    // Only the turn of a loop leads to a later state, so a few rounds settle it.
    while std::mem::take(&mut has_grown) {
        for id in 0..asks.len() {
            let of = |next: StateId| asks[next.0 as usize];
            let now = match nfa.state(StateId(id as u32)) {
                State::Look { .. } => true,
                State::Peek { index, next } => nfa.peeks()[index as usize].is_behind || of(next),
                State::Split(one, other) => of(one) || of(other),
                State::Save { next, .. } => of(next),
                State::Range { .. } | State::Edges { .. } | State::Match(_) => false,
            };
            has_grown |= std::mem::replace(&mut asks[id], now) != now;
        }
    }
    asks
}

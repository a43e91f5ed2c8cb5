//! How generated code tests for a set of bytes: one byte at a time, or many in a run.

use crate::lex::automaton::LexAutomaton;
use crate::lex::findings::DEAD;
use crate::syntax::ByteSet;

/// With more ranges than this, testing many bytes at once costs more than the branches it saves.
const MOST_RANGES: usize = 6;

/// The bytes on which a state stays.
#[derive(Debug)]
pub(in crate::lex) struct Run {
    pub bytes: ByteSet,
    /// The first byte is tested alone. A predicted branch is over sooner than a test of many bytes,
    /// and most runs of blanks or digits are empty. The rest of a name seldom is.
    pub peeks: bool,
    /// If it stays on characters of several bytes too, what takes over at the first of them.
    pub characters: Option<ShiftDfa>,
}

impl Run {
    pub(super) fn new(automaton: &LexAutomaton, state: u32) -> Option<Self> {
        let bytes = Some(automaton.bytes_between(state, state)).filter(|it| !it.is_empty())?;
        let letters = (bytes & (ByteSet::range(b'a', b'z') | ByteSet::range(b'A', b'Z'))).len();
        let is_name = letters >= 26 && (bytes & ByteSet::ASCII).len() <= 80;
        Some(Self { bytes, peeks: !is_name, characters: ShiftDfa::new(automaton, state, bytes) })
    }
}

/// A DFA of up to ten states, with a word for each byte. A state is a multiple of six, and the word
/// shifted down by that has the next one in its low six bits. So a step takes one cycle and no
/// branch, however the text mixes characters. State 0 is dead, and state 6 lies between characters.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::lex) struct ShiftDfa(pub Box<[u64; 256]>);

impl ShiftDfa {
    /// `None` unless all that `home` takes beyond ASCII leads straight back to it, and to no match before.
    fn new(automaton: &LexAutomaton, home: u32, stays: ByteSet) -> Option<Self> {
        (stays & !ByteSet::ASCII).is_empty().then_some(())?;
        let (mut states, mut rows) = (vec![DEAD, home], Box::new([0; 256]));
        for index in 1.. {
            let Some(&state) = states.get(index) else { break };
            for byte in (0..=255).filter(|&it| state != home || it > 127 || stays.contains(it)) {
                let next = automaton.next(state, byte);
                if !states.contains(&next) {
                    (states.len() < 10 && byte > 127 && !automaton.accepts(next)).then_some(())?;
                    states.push(next);
                }
                let number = states.iter().position(|&known| known == next)? as u64;
                rows[usize::from(byte)] |= (6 * number) << (6 * index);
            }
        }
        // With a loop that passes home by, a run could read far ahead in vain, again and again.
        let step = |away: Vec<u32>| {
            let is_next =
                |&to: &u32| away.iter().any(|&from| !automaton.bytes_between(from, to).is_empty());
            states[2..].iter().copied().filter(is_next).collect()
        };
        let still_away = (0..states.len()).fold(states[2..].to_vec(), |away, _| step(away));
        (states.len() > 2 && still_away.is_empty()).then_some(Self(rows))
    }
}

/// A set as a few ranges, which arithmetic can test many bytes against.
#[derive(Debug)]
pub(in crate::lex) struct Ranges {
    /// The set is what lies outside them.
    pub is_negated: bool,
    pub plain: Vec<(u8, u8)>,
    /// These are of small letters, and stand for both cases.
    pub caseless: Vec<(u8, u8)>,
}

impl Ranges {
    /// The part of `set` within `universe`, if few ranges make it up.
    pub fn new(set: ByteSet, universe: ByteSet) -> Option<Self> {
        let ways = [(false, set), (true, !set)].into_iter().flat_map(|(is_negated, bytes)| {
            let bytes = bytes & universe;
            let pairs = (b'a'..=b'z').filter(|&it| bytes.contains(it) && bytes.contains(it ^ 0x20));
            [ByteSet::EMPTY, pairs.collect()].map(|small| {
                let both = small | small.iter().map(|letter| letter ^ 0x20).collect();
                Self { is_negated, plain: ranges(bytes & !both), caseless: ranges(small) }
            })
        });
        let count = |way: &Self| way.plain.len() + way.caseless.len();
        // A range that reaches an end of the universe takes one comparison, not two.
        let cost = |&(low, high): &(u8, u8)| match () {
            () if low == 0 || !universe.contains(high.saturating_add(1)) => 2,
            () if low == high => 3,
            () => 4,
        };
        let fitting = ways.filter(|way| (1..=MOST_RANGES).contains(&count(way)));
        fitting.min_by_key(|way| way.plain.iter().chain(&way.caseless).map(cost).sum::<u32>())
    }
}

fn ranges(set: ByteSet) -> Vec<(u8, u8)> {
    let bytes = Vec::from_iter(set.iter());
    bytes.chunk_by(|one, next| one + 1 == *next).map(|run| (run[0], run[run.len() - 1])).collect()
}

/// A test of one byte.
#[derive(Clone, Copy, Debug)]
pub(in crate::lex) enum Test {
    Is(u8),
    Within(u8, u8),
    /// A bit in one of the tables of [`Sets`].
    Bit {
        table: usize,
        mask: u8,
    },
}

/// The sets that are neither one byte nor one range. Eight share a table.
#[derive(Debug, Default)]
pub(in crate::lex) struct Sets(Vec<ByteSet>);

impl Sets {
    pub fn test(&mut self, bytes: ByteSet) -> Test {
        match ranges(bytes)[..] {
            [(low, high)] if low == high => return Test::Is(low),
            [(low, high)] => return Test::Within(low, high),
            _ => {}
        }
        let index = self.0.iter().position(|&known| known == bytes).unwrap_or_else(|| {
            self.0.push(bytes);
            self.0.len() - 1
        });
        Test::Bit { table: index / 8, mask: 1 << (index % 8) }
    }

    pub fn tables(&self) -> impl Iterator<Item = [u32; 256]> {
        self.0.chunks(8).map(|sets| {
            std::array::from_fn(|byte| {
                sets.iter()
                    .zip(0..)
                    .map(|(set, bit)| u32::from(set.contains(byte as u8)) << bit)
                    .sum()
            })
        })
    }
}

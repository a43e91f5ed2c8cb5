//! Keywords by perfect hash, as a lexer written by hand has them.
//!
//! In the DFA the keywords are a tree of states that *shadow* the state of names: they take the same
//! bytes, and differ only in the rule that wins. Walking that tree mispredicts a branch at nearly
//! every name. So the code skips to the word's end as if it were a name, and then looks it up.

use std::collections::BTreeMap;

use crate::lex::automaton::LexAutomaton;
use crate::lex::findings::DEAD;
use crate::syntax::ByteSet;

/// A key is a word's bytes from the lowest up, zeros, and its length in the highest byte. A word
/// that is too long for that is told by the DFA.
const KEY_LEN: usize = 16;
/// A rule such as `[a-z]{4}` has too many words for a table. This bounds those of one first byte,
/// with their beginnings.
const MOST_PREFIXES: usize = 2048;
const MOST_WORDS: usize = 4096;

#[derive(Debug)]
pub(in crate::lex) struct Words {
    /// The state of names, and its rule.
    pub state: u32,
    pub other: usize,
    /// A start state from which the DFA tells the same.
    pub start: u32,
    /// The bits that each byte gains in a key: 0x20 if case does not matter.
    pub fold: u8,
    pub longest: usize,
    /// The hash is the sum of the key's halves, each times one of these.
    pub factors: [u64; 2],
    /// The hash's top bits choose one of these, which is XORed to the bits below to give a slot.
    pub displacements: Vec<u32>,
    /// A key and its rule. A free slot has the key 0.
    pub slots: Vec<(u128, usize)>,
    /// Each first byte, with its state.
    firsts: Vec<(u8, u32)>,
}

type Entries = BTreeMap<Vec<u8>, usize>;

impl Words {
    /// The tables for one start state, each with the first bytes that lead to it.
    pub(super) fn find(automaton: &LexAutomaton, start: u32) -> Vec<(ByteSet, Self)> {
        let mut by_name: BTreeMap<u32, ByteSet> = BTreeMap::new();
        let mut names: BTreeMap<u32, Option<u32>> = BTreeMap::new();
        for byte in 0..=255 {
            let first = automaton.next(start, byte);
            if let Some(name) = *names.entry(first).or_insert_with(|| name_state(automaton, first))
            {
                by_name.entry(name).or_default().insert(byte);
            }
        }
        let table = |(name, candidates): (u32, ByteSet)| {
            let stays = automaton.bytes_between(name, name);
            let ways = [0, 0x20].map(|fold| Shadows { automaton, start, name, stays, fold });
            let listed = ways.into_iter().map(|shadows| (shadows.list(candidates), shadows));
            let ((firsts, entries), shadows) = listed
                .filter(|((_, entries), _)| (1..=MOST_WORDS).contains(&entries.len()))
                .min_by_key(|((firsts, entries), _)| (!firsts.len(), entries.len()))?;
            Some((firsts, Self::new(&shadows, firsts, &entries)?))
        };
        by_name.into_iter().filter_map(table).collect()
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.state == other.state && self.firsts == other.firsts
    }

    /// How far the hash is shifted down for the displacement's index, and for the slot.
    pub fn shifts(&self) -> [u32; 2] {
        let upper = 64 - self.displacements.len().ilog2();
        [upper, upper - self.slots.len().ilog2()]
    }

    fn new(shadows: &Shadows<'_>, firsts: ByteSet, entries: &Entries) -> Option<Self> {
        let Shadows { automaton, start, name, fold, .. } = *shadows;
        let key = |word: &[u8]| {
            let mut bytes = [0; KEY_LEN];
            bytes[..word.len()].copy_from_slice(word);
            bytes[KEY_LEN - 1] = word.len() as u8;
            u128::from_le_bytes(bytes)
        };
        let short = entries.iter().filter(|(word, _)| word.len() < KEY_LEN);
        let keys: Vec<(u128, usize)> = short.map(|(word, &rule)| (key(word), rule)).collect();
        let size = (keys.len() + keys.len() / 4).next_power_of_two().max(8);
        let mut words = Self {
            state: name,
            other: automaton.winner(name)?,
            start,
            fold,
            longest: entries.keys().map(Vec::len).max()?,
            factors: [0x9E37_79B9_7F4A_7C15, 0xC2B2_AE3D_27D4_EB4F],
            displacements: vec![0; size / 2],
            slots: vec![(0, 0); size],
            firsts: firsts.iter().map(|byte| (byte, automaton.next(start, byte))).collect(),
        };
        let is_placed = (0..100).any(|_| {
            words.factors = words.factors.map(|factor| factor.wrapping_mul(0xD134_2543_DE82_EF95));
            words.place(&keys).is_some()
        });
        is_placed.then_some(words)
    }

    /// Hash and displace: the fullest buckets choose their slots first.
    fn place(&mut self, keys: &[(u128, usize)]) -> Option<()> {
        let ([upper, lower], size) = (self.shifts(), self.slots.len());
        let mut buckets = Vec::from_iter((0..self.displacements.len()).map(|it| (it, Vec::new())));
        for &entry @ (key, _) in keys {
            let hash = (key as u64).wrapping_mul(self.factors[0]);
            let hash = hash.wrapping_add(((key >> 64) as u64).wrapping_mul(self.factors[1]));
            let (bucket, slot) =
                (&mut buckets[(hash >> upper) as usize].1, (hash >> lower) as usize);
            bucket.iter().all(|&(known, _)| known != slot % size).then_some(())?;
            bucket.push((slot % size, entry));
        }
        buckets.sort_by_key(|(_, bucket)| !bucket.len());
        self.slots.fill((0, self.other));
        for (index, bucket) in buckets {
            let fits = |&by: &usize| bucket.iter().all(|(slot, _)| self.slots[slot ^ by].0 == 0);
            let displacement = (0..size).find(fits)?;
            bucket.into_iter().for_each(|(slot, entry)| self.slots[slot ^ displacement] = entry);
            self.displacements[index] = displacement as u32;
        }
        Some(())
    }
}

/// The looping state that most bytes lead to from `first`, if it accepts.
fn name_state(automaton: &LexAutomaton, first: u32) -> Option<u32> {
    let mut targets = Vec::from_iter((0..=127).map(|byte| automaton.next(first, byte)));
    targets.retain(|&next| next != DEAD);
    targets.sort_unstable();
    let name = targets.chunk_by(u32::eq).max_by_key(|run| run.len())?[0];
    (automaton.accepts(name) && automaton.table.row(name).contains(&name)).then_some(name)
}

/// The search for the states that shadow `name`.
struct Shadows<'a> {
    automaton: &'a LexAutomaton,
    start: u32,
    name: u32,
    stays: ByteSet,
    fold: u8,
}

impl Shadows<'_> {
    /// Those of the `candidates` that lead only through shadows, and the keywords that they begin.
    fn list(&self, candidates: ByteSet) -> (ByteSet, Entries) {
        let (mut firsts, mut entries) = (ByteSet::EMPTY, Entries::new());
        for byte in candidates.iter().filter(|&byte| self.folds_well(self.start, candidates, byte))
        {
            if let Some(found) = self.behind(byte) {
                firsts.insert(byte);
                entries.extend(found);
            }
        }
        (firsts, entries)
    }

    /// Whether `byte` does the same as any other of `bytes` that is the same in a key.
    fn folds_well(&self, state: u32, bytes: ByteSet, byte: u8) -> bool {
        let next = |byte| self.automaton.next(state, byte);
        !bytes.contains(byte ^ self.fold) || next(byte) == next(byte ^ self.fold)
    }

    fn behind(&self, first: u8) -> Option<Entries> {
        let Self { automaton, name, stays, fold, .. } = *self;
        let mut pending = vec![(automaton.next(self.start, first), vec![first | fold])];
        let (mut entries, mut room) = (Entries::new(), MOST_PREFIXES);
        while let Some((state, word)) = pending.pop() {
            if state == name {
                continue;
            }
            let rule = automaton.winner(state).filter(|_| word.len() < 4 * KEY_LEN)?;
            for byte in 0..=255 {
                let next = automaton.next(state, byte);
                if !stays.contains(byte) {
                    (next == automaton.next(name, byte)).then_some(())?;
                    continue;
                }
                self.folds_well(state, stays, byte).then_some(())?;
                if next != name && (byte & fold == fold || !stays.contains(byte | fold)) {
                    room = room.checked_sub(1)?;
                    pending.push((next, [&word[..], &[byte | fold]].concat()));
                }
            }
            if Some(rule) != automaton.winner(name) {
                entries.insert(word, rule);
            }
        }
        Some(entries)
    }
}

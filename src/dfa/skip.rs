//! Passing over text in which a DFA has nothing to do.
//!
//! A step of a DFA waits for the step before. There are two places where the next states are known
//! without that wait: a state that loops to itself, and the *idle* state, in which no match has
//! begun. The tests for both are described here, and the kernels have vector code for them.

use crate::nfa::{Nfa, State, StateId};
use crate::syntax::ByteSet;

/// A set of ASCII bytes: for each low half of a byte, a bit for each high half.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiSet(pub [u8; 16]);

impl AsciiSet {
    /// Adds `byte`, if it is ASCII.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte % 16)] |= 1u8.checked_shl((byte / 16).into()).unwrap_or(0);
    }
}

/// What the first bytes of a match can be. The ways to begin are dealt into eight buckets. For each
/// byte there are two tables, by its low and high half, of the buckets that allow it.
#[derive(Clone, Debug)]
pub struct Prefixes(pub [[[u8; 16]; 2]; Self::LEN]);

impl Prefixes {
    /// How many bytes are tested.
    pub const LEN: usize = 3;

    /// `None` if a match can be empty, or can begin in too many ways.
    pub(super) fn of(nfa: &Nfa) -> Option<Self> {
        let mut ways: Vec<(ByteSet, Vec<StateId>)> = Vec::new();
        for (bytes, target) in edges_from(nfa, vec![nfa.start()])? {
            match ways.iter_mut().find(|(_, targets)| targets[0] == target) {
                Some((all, _)) => *all |= bytes,
                None => ways.push((bytes, vec![target])),
            }
        }
        // A large class begins in dozens of ways beyond ASCII. They must not blur the other buckets.
        let is_foreign = |way: &mut (ByteSet, _)| (way.0 & ByteSet::ASCII).is_empty();
        let mut foreign = None;
        if ways.len() > 8 {
            foreign =
                ways.extract_if(.., is_foreign).reduce(|a, b| (a.0 | b.0, [a.1, b.1].concat()));
        }
        let shared = 8 - usize::from(foreign.is_some());
        let buckets = ways.into_iter().zip((0..shared).cycle()).chain(foreign.map(|way| (way, 7)));
        let mut tables = [[[0; 16]; 2]; Self::LEN];
        for ((mut bytes, targets), bucket) in buckets {
            let mut targets = Some(targets);
            for [by_low, by_high] in &mut tables {
                for byte in bytes.iter() {
                    by_low[usize::from(byte % 16)] |= 1 << bucket;
                    by_high[usize::from(byte / 16)] |= 1 << bucket;
                }
                let edges = targets.and_then(|targets| edges_from(nfa, targets));
                let union = |edges: &Vec<(ByteSet, _)>| {
                    edges.iter().fold(ByteSet::EMPTY, |all, it| all | it.0)
                };
                bytes = edges.as_ref().map_or(ByteSet::ALL, union);
                targets = edges.map(|edges| edges.into_iter().map(|(_, target)| target).collect());
            }
        }
        Some(Self(tables))
    }
}

/// The edges that leave `states` if every assertion holds. `None` if a match may end there instead,
/// or if there are too many to be worth testing.
fn edges_from(nfa: &Nfa, mut states: Vec<StateId>) -> Option<Vec<(ByteSet, StateId)>> {
    const MOST_EDGES: usize = 400;
    let (mut seen, mut edges) = (rustc_hash::FxHashSet::default(), Vec::new());
    while let Some(id) = states.pop() {
        match nfa.state(id) {
            _ if !seen.insert(id.0) => {}
            State::Match(_) => return None,
            _ if edges.len() > MOST_EDGES => return None,
            State::Split(one, other) => states.extend([one, other]),
            State::Look { next, .. } | State::Save { next, .. } => states.push(next),
            _ => nfa.for_each_edge(id, |low, high, to| edges.push((ByteSet::range(low, high), to))),
        }
    }
    Some(edges)
}

/// A kernel's code for the two tests. Each takes a text and an offset in it, and returns a later
/// offset or the same. It may stop early, but never passes a byte that it should not.
#[derive(Clone, Copy, Debug)]
pub struct Skips {
    /// Passes over members of the set.
    pub members: fn(&AsciiSet, &[u8], usize) -> usize,
    /// Passes over places where none of the prefixes stands.
    pub to_prefix: fn(&Prefixes, &[u8], usize) -> usize,
}

/// One DFA's use of [`Skips`].
#[derive(Clone, Debug, Default)]
pub(super) struct Skipper {
    pub skips: Option<Skips>,
    /// For each state by number, the bytes that it has been seen to stay on.
    pub stays: Vec<AsciiSet>,
    /// The bytes that the search for prefixes has saved lately, less what it has cost. While this is
    /// not positive, the search is off.
    credit: isize,
    has_begun: bool,
}

impl Skipper {
    /// A run must be this long before a vector is quicker than single bytes.
    const SHORT_RUN: usize = 4;
    /// A search for a prefix takes as long as reading this many bytes.
    const CALL: isize = 10;
    /// After a loss, so many chances to skip go by before the next try.
    const REST: isize = 200;
    /// Working out the prefixes is put off until the DFA has read this many bytes.
    const WARM_UP: u64 = 400;

    /// The first offset from `at` on whose byte does not leave a state as it is.
    #[inline(always)]
    pub fn stay(
        &mut self,
        text: &[u8],
        mut at: usize,
        number: impl Fn() -> u32,
        stays_on: impl Fn(usize) -> bool,
    ) -> usize {
        let mut single = Self::SHORT_RUN;
        loop {
            let limit = if self.skips.is_some() { text.len().min(at + single) } else { text.len() };
            while at < limit {
                if !stays_on(at) {
                    return at;
                }
                at += 1;
            }
            let Some(skips) = self.skips.filter(|_| at < text.len()) else { return at };
            let number = number() as usize;
            if self.stays.len() <= number {
                std::hint::cold_path();
                self.stays.resize(number + 1, AsciiSet::default());
            }
            at = (skips.members)(&self.stays[number], text, at);
            if at == text.len() || !stays_on(at) {
                return at;
            }
            // The set lacks this byte. If it can never hold it, more such bytes are likely to follow.
            self.stays[number].insert(text[at]);
            (at, single) = (at + 1, if text[at].is_ascii() && text.len() >= 16 { 0 } else { 16 });
        }
    }

    /// The next offset from `at` on where a match may begin, or `None` if it is not worth a search.
    /// `read` is how many bytes the DFA has read.
    #[inline(always)]
    pub fn next_start<'a>(
        &mut self,
        text: &[u8],
        at: usize,
        read: u64,
        prefixes: impl Fn() -> Option<&'a Prefixes>,
    ) -> Option<usize> {
        if self.credit <= 0 {
            self.credit += 1;
            if self.credit <= 0 || (!self.has_begun && read < Self::WARM_UP) {
                self.credit = self.credit.min(0);
                return None;
            }
            (self.credit, self.has_begun) = (4 * Self::CALL, true);
        }
        let Some((skips, prefixes)) = self.skips.and_then(|skips| Some((skips, prefixes()?)))
        else {
            self.credit = isize::MIN;
            return None;
        };
        let found = (skips.to_prefix)(prefixes, text, at);
        self.credit = (self.credit + (found - at) as isize - Self::CALL).min(Self::REST);
        self.credit = if self.credit > 0 { self.credit } else { -Self::REST };
        Some(found)
    }
}

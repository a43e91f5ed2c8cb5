//! How a match can begin, in a form that a kernel can test at many places at once.

use crate::nfa::{Nfa, State, StateId};
use crate::syntax::ByteSet;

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
            State::Look { next, .. } | State::Peek { next, .. } | State::Save { next, .. } => {
                states.push(next)
            }
            _ => nfa.for_each_edge(id, |low, high, to| edges.push((ByteSet::range(low, high), to))),
        }
    }
    Some(edges)
}

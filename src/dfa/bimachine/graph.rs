//! The nodes of one pass, and the order in which their values can be worked out.
//!
//! A loop whose round can be empty would be a circle of nodes that read nothing, and PCRE2 leaves a loop
//! after an empty round. So such nodes are copied, once for each number of open rounds that have read
//! nothing yet. The result has no such circles, and each node comes after those that it goes on to
//! without reading.

use rustc_hash::FxHashMap;

use crate::nfa::Assertion;

/// The target of a link that a node lacks.
pub(super) const NOWHERE: u32 = u32::MAX;

/// What a node does before it goes on to `next`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Ends the pattern, or the body of a look-around.
    Accept,
    /// Reads a unit, if this fact holds of it.
    Read(u32),
    /// Goes on if this fact holds, or if it does not.
    Test { fact: u32, is_negated: bool },
    /// Tries `other` first.
    Prefer,
    /// Tries `other` too, where it makes no difference which succeeds.
    Either,
    /// Asks whether the body that begins at `other` succeeds. With `saves`, the walk has to follow it.
    Ask { is_negated: bool, saves: bool },
    /// Has the walk follow the body with this number in the next pass.
    Descend(u32),
    /// Notes the offset in a slot.
    Save(u32),
    /// Enters an atomic group.
    Enter,
    /// Leaves one.
    Leave,
    /// Begins a round that may be empty. Only while compiling.
    Round,
    /// Ends it: goes to `other` if it was empty. Only while compiling.
    Turn,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub action: Action,
    pub next: u32,
    pub other: u32,
}

/// Something that is true or false at each position.
#[derive(Clone, Debug)]
pub(super) enum Fact {
    /// The unit to be read is in one of these ranges.
    Member(Box<[(u32, u32)]>),
    Assertion(Assertion),
    /// The body with this number in the next pass succeeds.
    Body(u32),
}

/// The nodes that are worked out together. Even passes hold what looks ahead, and odd ones what looks
/// behind.
#[derive(Debug, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub facts: Vec<Fact>,
    /// Where each body begins. The first pass has one, the pattern.
    pub roots: Vec<u32>,
    /// For each node, those whose value can come from it.
    pub sources: Vec<Vec<u32>>,
    /// The nodes that have a value whatever follows.
    pub seeds: Vec<u32>,
}

/// The graph without `Round` and `Turn`, in order. `None` if that takes more than `room` nodes.
pub(super) fn ordered(draft: Graph, room: usize) -> Option<Graph> {
    // A place is a node of the draft, and how many of the rounds around it have read nothing.
    type Place = (u32, u8);
    let settle = |(mut id, mut empty): Place| loop {
        (id, empty) = match draft.nodes.get(id as usize) {
            Some(&Node { action: Action::Round, next, .. }) => (next, empty + 1),
            Some(&Node { action: Action::Turn, next, .. }) if empty == 0 => (next, 0),
            Some(&Node { action: Action::Turn, other, .. }) => (other, empty - 1),
            _ => return (id, if id == NOWHERE { 0 } else { empty }),
        };
    };
    let mut ids = FxHashMap::from_iter([((NOWHERE, 0), NOWHERE)]);
    let (mut nodes, mut stack) = (Vec::new(), Vec::new());
    let mut starts: Vec<Place> = draft.roots.iter().map(|&root| settle((root, 0))).collect();
    while let Some(place) =
        stack.last().copied().or_else(|| starts.pop().inspect(|&it| stack.push(it)))
    {
        if ids.contains_key(&place) {
            stack.pop();
            continue;
        }
        let node = draft.nodes[place.0 as usize];
        let links = match node.action {
            Action::Read(_) => [(NOWHERE, 0); 2],
            Action::Ask { .. } => [(node.next, place.1), (node.other, 0)],
            _ => [(node.next, place.1), (node.other, place.1)],
        };
        match links.map(settle).map(|link| ids.get(&link).copied().ok_or(link)) {
            [Err(missing), _] | [_, Err(missing)] => stack.push(missing),
            [Ok(next), Ok(other)] => {
                (nodes.len() < room).then(|| ids.insert(place, nodes.len() as u32))?;
                let reads = matches!(node.action, Action::Read(_));
                starts.extend(reads.then(|| settle((node.next, 0))));
                nodes.push(Node { next: if reads { node.next } else { next }, other, ..node });
            }
        }
    }
    let (mut sources, mut seeds) = (vec![Vec::new(); nodes.len()], Vec::new());
    for (id, node) in (0..).zip(&mut nodes) {
        match node.action {
            Action::Read(_) => node.next = ids[&settle((node.next, 0))],
            Action::Accept | Action::Leave => seeds.push(id),
            Action::Prefer | Action::Either => sources[node.other as usize].push(id),
            _ => {}
        }
        sources.get_mut(node.next as usize).into_iter().for_each(|list| list.push(id));
    }
    let roots = draft.roots.iter().map(|&root| ids[&settle((root, 0))]).collect();
    Some(Graph { nodes, facts: draft.facts, roots, sources, seeds })
}

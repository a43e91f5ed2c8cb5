//! After an empty match, `re` tries for a longer one at the same place. That takes a second pattern,
//! with only the ways through the first that are not empty.

use kleene::internal::Around;

use super::escapes::{Fault, Read};
use super::tree::{Count, Node};

/// The most nodes in all the ways through one node.
const LARGEST: u64 = 100_000;

/// A way through a pattern, and whether it reads nothing.
type Way = (bool, Node);

/// The pattern for the second try. `None` if every longer way has its turn before any empty one.
pub fn solid(tree: &Node) -> Read<Option<Node>> {
    if !may_prefer_empty(tree) {
        return Ok(None);
    }
    let longer = ways(tree)?.into_iter().filter(|way| !way.0);
    Ok(Some(Node::Choice(longer.map(|way| way.1).collect())))
}

fn may_prefer_empty(node: &Node) -> bool {
    let inner = || node.children().iter().any(may_prefer_empty);
    match node {
        _ if !node.may_be_empty() || node.widths().1 == 0 => false,
        Node::Choice(branches) => branches.iter().rev().skip(1).any(Node::may_be_empty) || inner(),
        Node::Repeat(count, body) => !count.is_greedy || body.may_be_empty(),
        // In `a?b?`, all the ways with an `a` come before the empty one.
        _ => inner(),
    }
}

/// The ways through a node, in order of preference.
fn ways(node: &Node) -> Read<Vec<Way>> {
    let then = |first: Node, second: &Node| Node::Sequence(vec![first, second.clone()]);
    let mut all = match node {
        _ if !node.may_be_empty() || node.widths().1 == 0 => {
            return Ok(vec![(node.may_be_empty(), node.clone())]);
        }
        Node::Group(number, body) => {
            let grouped = |(is_empty, way): Way| (is_empty, Node::Group(*number, way.into()));
            ways(body)?.into_iter().map(grouped).collect()
        }
        Node::Choice(branches) => branches.iter().map(ways).collect::<Read<Vec<_>>>()?.concat(),
        // Only the first way that matches counts.
        Node::Atomic(body) => {
            let (mut all, mut barred) = (Vec::new(), Vec::new());
            for (is_empty, way) in ways(body)? {
                let atomic = Node::Atomic(way.clone().into());
                all.push((is_empty, then(Node::Sequence(barred.clone()), &atomic)));
                barred
                    .push(Node::Around(Around { is_behind: false, is_negated: true }, way.into()));
                check(&all)?;
            }
            all
        }
        Node::Repeat(count, body) => {
            let fewer = Count {
                min: count.min.saturating_sub(1),
                max: count.max.map(|it| it - 1),
                ..*count
            };
            let again = Node::Repeat(fewer, body.clone());
            if count.min > 0 {
                let rest = Count { min: 0, max: count.max.map(|max| max - count.min), ..*count };
                (count.min <= 1000).then_some(()).ok_or(TOO_MANY)?;
                let mut rounds = vec![Node::clone(body); count.min as usize];
                rounds.push(Node::Repeat(rest, body.clone()));
                return ways(&Node::Sequence(rounds));
            }
            // An empty round ends the loop.
            let looped =
                |(is_empty, way)| (is_empty, if is_empty { way } else { then(way, &again) });
            let mut all = Vec::from_iter(ways(body)?.into_iter().map(looped));
            all.insert(if count.is_greedy { all.len() } else { 0 }, (true, Node::EMPTY));
            all
        }
        _ => {
            let (first, rest) = match node.children() {
                [only] => return ways(only),
                parts => parts.split_at(parts.len() / 2),
            };
            let [first, rest] = [first, rest].map(|half| Node::Sequence(half.to_vec()));
            let (later, mut all) = (ways(&rest)?, Vec::new());
            for (is_empty, way) in ways(&first)? {
                match is_empty {
                    true => all.extend(later.iter().map(|end| (end.0, then(way.clone(), &end.1)))),
                    false => all.push((false, then(way, &rest))),
                }
                check(&all)?;
            }
            all
        }
    };
    // After an empty way that always holds, another empty one leads to nothing new.
    let mut is_settled = false;
    all.retain(|(is_empty, way)| {
        let is_kept = !(*is_empty && is_settled);
        is_settled |= *is_empty && !way.has(&|it| matches!(it, Node::At(_) | Node::Around(..)));
        is_kept
    });
    check(&all).map(|()| all)
}

const TOO_MANY: Fault =
    Fault::Unsupported("listing the matches of a pattern with so many ways to match nothing");

fn check(ways: &[Way]) -> Read<()> {
    let mut nodes = 0;
    ways.iter().for_each(|way| way.1.for_each(&mut |_| nodes += 1));
    (nodes <= LARGEST).then_some(()).ok_or(TOO_MANY)
}

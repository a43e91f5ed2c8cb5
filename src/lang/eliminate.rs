//! From an automaton to an expression, by eliminating its states one after another.
//!
//! Each way through a state `q` becomes a direct move: `in loop* out`. The result depends much on
//! the order, so the state that adds least goes first.

use std::collections::{BTreeMap, BTreeSet};

use super::enfa::Enfa;
use super::expr::Expr;
use crate::theory::{Error, Meter};

/// Every later step recurses on the expression, and nothing deeper could be read back.
pub(super) const MOST_DEPTH: usize = 240;

/// An eliminated state, and the moves that this made: from, to and label.
pub(super) type Step = (usize, Vec<(usize, usize, Expr)>);

struct Graph {
    /// Each label comes with its size.
    moves: Vec<BTreeMap<usize, (Expr, usize)>>,
    sources: Vec<BTreeSet<usize>>,
    meter: Meter,
}

/// The two states after the automaton's own are a new start and a new end.
pub(super) fn eliminate(
    nfa: &Enfa,
    budget: usize,
    mut steps: Option<&mut Vec<Step>>,
) -> Result<Expr, Error> {
    let (start, end) = (nfa.states.len(), nfa.states.len() + 1);
    let mut graph = Graph {
        moves: vec![BTreeMap::new(); end + 1],
        sources: vec![BTreeSet::new(); end + 1],
        meter: Meter::new(budget, "the regex"),
    };
    let backwards = nfa.reversed();
    let [reached, live] = [nfa, &backwards]
        .map(|nfa| BTreeSet::from_iter(nfa.reach(nfa.starts.iter().copied(), true)));
    let useful = &reached & &live;
    for &from in &useful {
        nfa.labelled_moves(from)
            .chain(nfa.states[from].is_accepting.then_some((end, Expr::EMPTY_WORD)))
            .filter(|(to, _)| *to == end || useful.contains(to))
            .try_for_each(|(to, label)| graph.add(from, to, &label))?;
    }
    nfa.starts
        .iter()
        .filter(|&state| useful.contains(state))
        .try_for_each(|&state| graph.add(start, state, &Expr::EMPTY_WORD))?;

    let mut weights: Vec<_> = (0..start).map(|state| graph.weight(state)).collect();
    let mut queue: BTreeSet<_> = useful.iter().map(|&state| (weights[state], state)).collect();
    while let Some((_, state)) = queue.pop_first() {
        let made = graph.bypass(state)?;
        for other in made.iter().flat_map(|&(from, to)| [from, to]).collect::<BTreeSet<_>>() {
            if other < start && queue.remove(&(weights[other], other)) {
                weights[other] = graph.weight(other);
                queue.insert((weights[other], other));
            }
        }
        if let Some(steps) = &mut steps {
            steps.push((
                state,
                made.into_iter()
                    .map(|(from, to)| (from, to, graph.moves[from][&to].0.clone()))
                    .collect(),
            ));
        }
    }
    Ok(graph.moves[start].remove(&end).map_or(Expr::NOTHING, |(expr, _)| expr))
}

impl Graph {
    fn add(&mut self, from: usize, to: usize, label: &Expr) -> Result<(), Error> {
        let all = self.moves[from]
            .get(&to)
            .map_or_else(|| label.clone(), |(known, _)| Expr::union([known, label]));
        let size = all.size();
        self.meter.spend(size * size_of::<Expr>())?;
        if all.depth() > MOST_DEPTH {
            return Err(Error::Unsuitable(
                "the regex would nest too deeply to be read back".into(),
            ));
        }
        self.moves[from].insert(to, (all, size));
        self.sources[to].insert(from);
        Ok(())
    }

    /// How much longer the labels get if a state is eliminated, and then how long its own are.
    fn weight(&self, state: usize) -> (usize, usize) {
        let size = |from: usize, to: usize| self.moves[from].get(&to).map_or(0, |&(_, size)| size);
        let ins: Vec<usize> = self.sources[state]
            .iter()
            .filter(|&&from| from != state)
            .map(|&from| size(from, state))
            .collect();
        let outs: Vec<usize> = self.moves[state]
            .keys()
            .filter(|&&to| to != state)
            .map(|&to| size(state, to))
            .collect();
        let (into, out_of) = (ins.iter().sum::<usize>(), outs.iter().sum::<usize>());
        let more = |count: usize| count.saturating_sub(1);
        (
            into * more(outs.len())
                + out_of * more(ins.len())
                + size(state, state) * more(ins.len() * outs.len()),
            into + out_of,
        )
    }

    /// Returns the pairs of states whose move has changed.
    fn bypass(&mut self, state: usize) -> Result<Vec<(usize, usize)>, Error> {
        let (mut outs, mut made) = (std::mem::take(&mut self.moves[state]), Vec::new());
        let around = outs.remove(&state).map_or(Expr::EMPTY_WORD, |(label, _)| label.star());
        outs.keys().for_each(|&to| _ = self.sources[to].remove(&state));
        for from in std::mem::take(&mut self.sources[state]) {
            let Some((into, _)) = self.moves[from].remove(&state) else { continue };
            for (&to, (out_of, _)) in &outs {
                self.add(from, to, &Expr::concat([&into, &around, out_of]))?;
                made.push((from, to));
            }
        }
        Ok(made)
    }
}

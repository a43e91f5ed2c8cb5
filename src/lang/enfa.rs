//! Automata over characters with ε-moves: what every operand becomes first.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::chars::{Chars, Columns};
use super::dfa::Dfa;
use super::expr::Expr;
use crate::dfa::{Nondeterministic, Powerset, Table};
use crate::theory::{Error, Meter, budget_of};

/// Roughly the bytes of a state with a move or two.
pub(super) const STATE_COST: usize = 128;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub is_accepting: bool,
    /// A label's index, and the target.
    pub moves: Vec<(usize, usize)>,
    pub silent: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Enfa {
    pub alphabet: Chars,
    /// Each lies within the alphabet. One that no move has still gets a column of its own.
    pub labels: Vec<Chars>,
    label_indices: BTreeMap<Chars, usize>,
    pub states: Vec<State>,
    /// The names of the first states. The others have numbers.
    pub names: Vec<String>,
    pub starts: Vec<usize>,
}

impl Enfa {
    pub fn add_state(&mut self) -> usize {
        self.states.push(State::default());
        self.states.len() - 1
    }

    /// The index of a label, whose characters join the alphabet.
    pub fn label(&mut self, chars: &Chars) -> usize {
        self.label_indices.get(chars).copied().unwrap_or_else(|| {
            self.alphabet = self.alphabet.union(chars);
            self.labels.push(chars.clone());
            self.label_indices.insert(chars.clone(), self.labels.len() - 1);
            self.labels.len() - 1
        })
    }

    pub fn add_move(&mut self, from: usize, chars: &Chars, to: usize) {
        let label = self.label(chars);
        self.states[from].moves.push((label, to));
    }

    /// A way on a whole word, through new states.
    pub fn add_word(&mut self, mut from: usize, word: &str, to: usize) {
        let mut chars = word.chars();
        let Some(last) = chars.next_back() else { return self.states[from].silent.push(to) };
        for c in chars {
            let next = self.add_state();
            self.add_move(std::mem::replace(&mut from, next), &Chars::single(c), next);
        }
        self.add_move(from, &Chars::single(last), to);
    }

    /// Copies `other` in, as a way from `from` to `to`.
    pub fn add_copy(&mut self, from: usize, other: &Enfa, to: usize) {
        let base = self.states.len();
        let labels: Vec<usize> = other.labels.iter().map(|label| self.label(label)).collect();
        self.alphabet = self.alphabet.union(&other.alphabet);
        self.states[from].silent.extend(other.starts.iter().map(|start| base + start));
        self.states.extend(other.states.iter().map(|state| {
            State {
                is_accepting: false,
                moves: state
                    .moves
                    .iter()
                    .map(|&(label, target)| (labels[label], base + target))
                    .collect(),
                silent: state
                    .silent
                    .iter()
                    .map(|target| base + target)
                    .chain(state.is_accepting.then_some(to))
                    .collect(),
            }
        }));
    }

    /// An automaton with no moves yet, whose first state starts and whose last accepts.
    pub fn blank(states: usize) -> Self {
        let mut nfa =
            Self { states: vec![State::default(); states], starts: vec![0], ..Self::default() };
        nfa.states[states - 1].is_accepting = true;
        nfa
    }

    /// The same states without their moves, and with the same labels.
    fn without_moves(&self) -> Self {
        let bare = |state: &State| State { is_accepting: state.is_accepting, ..State::default() };
        Self { states: self.states.iter().map(bare).collect(), ..self.clone() }
    }

    /// Each state's name. A numbered one never takes the name of another.
    pub fn all_names(&self) -> Vec<String> {
        let taken: BTreeSet<&String> = self.names.iter().collect();
        let fresh = (self.names.len()..)
            .map(|number| format!("q{number}"))
            .filter(|name| !taken.contains(name));
        self.names.iter().cloned().chain(fresh).take(self.states.len()).collect()
    }

    /// The same moves, as far as they lie within another alphabet.
    pub fn over(mut self, alphabet: &Chars) -> Self {
        const FEW: usize = 64;
        self.labels.iter_mut().for_each(|label| *label = label.intersection(alphabet));
        (self.label_indices, self.alphabet) =
            (self.labels.iter().cloned().zip(0..).collect(), alphabet.clone());
        // The symbols of a small alphabet each get their column.
        alphabet
            .iter()
            .take_while(|_| alphabet.len() <= FEW)
            .for_each(|c| _ = self.label(&Chars::single(c)));
        self
    }

    pub fn reversed(&self) -> Self {
        let mut nfa = self.without_moves();
        nfa.starts = (0..self.states.len())
            .filter(|&state| std::mem::take(&mut nfa.states[state].is_accepting))
            .collect();
        self.starts.iter().for_each(|&start| nfa.states[start].is_accepting = true);
        for (from, state) in self.states.iter().enumerate() {
            state.moves.iter().for_each(|&(label, to)| nfa.states[to].moves.push((label, from)));
            state.silent.iter().for_each(|&to| nfa.states[to].silent.push(from));
        }
        nfa
    }

    /// The states that can be reached from `starts`, in order: by ε-moves, or `by_any` move.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>, by_any: bool) -> Vec<usize> {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), Vec::from_iter(starts));
        while let Some(state) = pending.pop() {
            if seen.insert(state) {
                let State { moves, silent, .. } = &self.states[state];
                pending.extend(moves.iter().filter(|_| by_any).map(|(_, to)| to).chain(silent));
            }
        }
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }

    /// The moves of a state, each with what it reads.
    pub fn labelled_moves(&self, state: usize) -> impl Iterator<Item = (usize, Expr)> {
        let moves =
            self.states[state].moves.iter().filter(|&&(label, _)| !self.labels[label].is_empty());
        let moves = moves.map(|&(label, to)| (to, Expr::Set(self.labels[label].clone())));
        moves.chain(self.states[state].silent.iter().map(|&to| (to, Expr::EMPTY_WORD)))
    }

    /// The closed set that a closed set leads to.
    pub fn step(&self, states: &[usize], c: char) -> Vec<usize> {
        let moves = states.iter().flat_map(|&state| &self.states[state].moves);
        self.reach(
            moves.filter(|&&(label, _)| self.labels[label].contains(c)).map(|&(_, to)| to),
            false,
        )
    }

    /// Each state takes the moves of its ε-closure. The states that nothing then leads to are
    /// dropped.
    pub fn without_silent_moves(&self, budget: usize) -> Result<Self, Error> {
        let (mut direct, mut meter) = (self.without_moves(), Meter::new(budget, "the NFA"));
        let entered: BTreeSet<usize> = self
            .states
            .iter()
            .flat_map(|state| &state.moves)
            .map(|(_, to)| to)
            .chain(&self.starts)
            .copied()
            .collect();
        for state in entered {
            let closure = self.reach([state], false);
            let moves: BTreeSet<_> = closure
                .iter()
                .flat_map(|&member| self.states[member].moves.iter().copied())
                .collect();
            meter.spend(4 * closure.len() + 16 * moves.len())?;
            let is_accepting = closure.iter().any(|&member| self.states[member].is_accepting);
            direct.states[state] =
                State { is_accepting, moves: moves.into_iter().collect(), silent: Vec::new() };
        }
        let (kept, names) = (direct.reach(self.starts.iter().copied(), true), self.all_names());
        let renumbered = |state: usize| kept.partition_point(|&other| other < state);
        let keep = |&state: &usize| {
            let moves = direct.states[state]
                .moves
                .iter()
                .map(|&(label, to)| (label, renumbered(to)))
                .collect();
            State { moves, ..direct.states[state].clone() }
        };
        Ok(Self {
            states: kept.iter().map(keep).collect(),
            names: kept.iter().map(|&state| names[state].clone()).collect(),
            starts: self.starts.iter().copied().map(renumbered).collect(),
            ..direct
        })
    }

    pub fn columns(&self) -> Columns {
        Columns::refine(&self.alphabet, self.labels.iter())
    }

    /// The subset construction. It comes to fewer states unless it `keeps_all` members of a subset,
    /// even those with only ε-moves.
    pub fn determinize(&self, keeps_all: bool, budget: usize) -> Result<Dfa, Error> {
        let columns = self.columns();
        let by_label = self.labels.iter().map(|label| columns.within(label)).collect();
        let view = InColumns { nfa: self, by_label, columns: columns.sets.len(), keeps_all };
        let mut machine = Powerset::new(&view);
        let start =
            machine.closure(&self.starts.iter().map(|&start| start as u32).collect::<Vec<_>>());
        let table = Table::complete(&mut machine, &[start], budget_of(budget));
        Ok(Dfa { columns, table: table.map_err(Error::over_budget)? })
    }
}

struct InColumns<'a> {
    nfa: &'a Enfa,
    by_label: Vec<Vec<usize>>,
    columns: usize,
    keeps_all: bool,
}

impl Nondeterministic for InColumns<'_> {
    fn size(&self) -> (usize, usize) {
        (self.nfa.states.len(), self.columns)
    }

    fn silent_moves(&self, state: u32, visit: impl FnMut(u32)) -> bool {
        let State { is_accepting, moves, silent } = &self.nfa.states[state as usize];
        silent.iter().map(|&to| to as u32).for_each(visit);
        self.keeps_all || *is_accepting || !moves.is_empty()
    }

    fn moves(&self, state: u32, mut visit: impl FnMut(Range<usize>, u32)) {
        for &(label, to) in &self.nfa.states[state as usize].moves {
            self.by_label[label].iter().for_each(|&column| visit(column..column + 1, to as u32));
        }
    }

    fn accepts(&self, state: u32) -> Option<u32> {
        self.nfa.states[state as usize].is_accepting.then_some(0)
    }
}

impl Dfa {
    pub fn to_enfa(&self) -> Enfa {
        let mut nfa = Enfa::default();
        self.columns.sets.iter().for_each(|set| _ = nfa.label(set));
        let state = |state| {
            let moves = self.table.row(state).iter().map(|&to| to as usize).enumerate().collect();
            State { is_accepting: self.accepts(state), moves, silent: Vec::new() }
        };
        (nfa.states, nfa.starts) = (self.states().map(state).collect(), vec![0]);
        nfa
    }

    /// Whether each state leads to an accepting one.
    pub fn live(&self) -> Vec<bool> {
        let (backwards, mut live) = (self.to_enfa().reversed(), vec![false; self.states().len()]);
        backwards
            .reach(backwards.starts.iter().copied(), true)
            .into_iter()
            .for_each(|state| live[state] = true);
        live
    }
}

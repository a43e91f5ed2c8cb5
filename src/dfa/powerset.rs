//! The subset construction as textbooks have it, for automata without assertions.
//!
//! A state is a set that is closed under ε-moves, so it knows at once what it accepts. Lexers need
//! that, and so do questions about languages. [`Subsets`](super::Subsets) must wait a byte.
//!
//! A key is a label, which numbers the set of accepted patterns, and then the members in order.

use std::ops::Range;

use super::interner::Interner;
use super::{ByteClasses, Machine};
use crate::nfa::{Nfa, State, StateId};

/// An automaton with ε-moves, whose symbols are columns.
pub trait Nondeterministic {
    /// The numbers of states and of columns.
    fn size(&self) -> (usize, usize);

    /// Visits the targets of a state's ε-moves. Says whether the state is of any interest itself.
    fn silent_moves(&self, state: u32, visit: impl FnMut(u32)) -> bool;

    /// Visits a state's other moves, each as columns and their target.
    fn moves(&self, state: u32, visit: impl FnMut(Range<usize>, u32));

    /// The pattern that a state accepts.
    fn accepts(&self, state: u32) -> Option<u32>;
}

/// The machine whose states are closed sets of an automaton's states.
#[derive(Debug)]
pub struct Powerset<'a, A> {
    automaton: &'a A,
    accepted: Interner,
    /// The latest key, and where each column leads from it. A row is asked for all at once.
    source: Vec<u32>,
    targets: Vec<Vec<u32>>,
    /// The latest closure, and the states that it is of. Many columns share one.
    closed: (Vec<u32>, Vec<u32>),
    visited_in: Vec<u64>,
    work: u64,
}

impl<'a, A: Nondeterministic> Powerset<'a, A> {
    /// The machine for `automaton`. Label 0 accepts nothing.
    pub fn new(automaton: &'a A) -> Self {
        let ((states, columns), mut accepted) = (automaton.size(), Interner::default());
        accepted.intern(&[]);
        let (targets, visited_in) = (vec![Vec::new(); columns], vec![0; states]);
        let closed = (vec![0], Vec::new());
        Self { automaton, accepted, source: Vec::new(), targets, closed, visited_in, work: 0 }
    }

    /// The key of the closure of `states`.
    pub fn closure(&mut self, states: &[u32]) -> Vec<u32> {
        let (mut stack, mut key) = (states.to_vec(), vec![0]);
        let round = self.work + 1;
        while let Some(state) = stack.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.visited_in[state as usize], round) != round
                && self.automaton.silent_moves(state, |target| stack.push(target))
            {
                key.push(state);
            }
        }
        key[1..].sort_unstable();
        stack.extend(key[1..].iter().filter_map(|&state| self.automaton.accepts(state)));
        stack.sort_unstable();
        stack.dedup();
        key[0] = self.accepted.intern(&stack).0;
        key
    }

    /// The patterns that the states with this label accept, in order.
    pub fn accepted(&self, label: u32) -> &[u32] {
        self.accepted.key(label)
    }
}

impl<A: Nondeterministic> Machine for Powerset<'_, A> {
    fn columns(&self) -> usize {
        self.targets.len()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        if self.source != key {
            key.clone_into(&mut self.source);
            self.targets.iter_mut().for_each(Vec::clear);
            for &state in &key[1..] {
                self.automaton.moves(state, |columns, target| {
                    self.work += columns.len() as u64;
                    self.targets[columns].iter_mut().for_each(|targets| targets.push(target));
                });
            }
        }
        if self.targets[column].is_empty() {
            return next.push(0);
        }
        if self.targets[column] != self.closed.1 {
            let targets = self.targets[column].clone();
            self.closed = (self.closure(&targets), targets);
        }
        next.extend_from_slice(&self.closed.0);
    }

    fn label(&self, key: &[u32]) -> u32 {
        key[0]
    }

    fn work(&self) -> u64 {
        self.work
    }
}

/// An [`Nfa`] without assertions, with a column for each class of bytes.
#[derive(Debug)]
pub struct ByteNfa {
    nfa: Nfa,
    /// The columns.
    pub classes: ByteClasses,
    /// For each byte, and for 256, how many classes begin below it.
    classes_below: [usize; 257],
}

impl ByteNfa {
    /// Works out the classes of `nfa`.
    pub fn new(nfa: Nfa) -> Self {
        let classes = ByteClasses::new(nfa.byte_sets().iter().copied());
        let samples: Vec<u8> = (0..).map_while(|class| classes.sample(class)).collect();
        let classes_below =
            std::array::from_fn(|byte| samples.partition_point(|&low| usize::from(low) < byte));
        Self { nfa, classes, classes_below }
    }
}

impl Nondeterministic for ByteNfa {
    fn size(&self) -> (usize, usize) {
        (self.nfa.state_count(), self.classes.count())
    }

    fn silent_moves(&self, state: u32, visit: impl FnMut(u32)) -> bool {
        let State::Split(one, other) = self.nfa.state(StateId(state)) else { return true };
        [one.0, other.0].into_iter().for_each(visit);
        false
    }

    /// A class goes where its lowest byte does.
    fn moves(&self, state: u32, mut visit: impl FnMut(Range<usize>, u32)) {
        self.nfa.for_each_edge(StateId(state), |low, high, target| {
            visit(
                self.classes_below[usize::from(low)]..self.classes_below[usize::from(high) + 1],
                target.0,
            );
        });
    }

    fn accepts(&self, state: u32) -> Option<u32> {
        if let State::Match(pattern) = self.nfa.state(StateId(state)) {
            Some(pattern)
        } else {
            None
        }
    }
}

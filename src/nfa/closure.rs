//! The ε-closure: the states reached without reading a byte.

use super::{Nfa, Side, State, StateId};

/// Space for computing closures. Within a round, no state is visited twice.
#[derive(Clone, Debug, Default)]
pub struct Closure {
    /// The round in which each state was last visited, so that starting a round costs nothing.
    visited_in: Vec<u32>,
    round: u32,
    stack: Vec<StateId>,
    /// How many states were visited in all.
    pub work: u64,
}

impl Closure {
    /// Forgets which states were visited.
    #[inline]
    pub fn start_round(&mut self, nfa: &Nfa) {
        if self.visited_in.len() < nfa.state_count() || self.round == u32::MAX {
            (self.visited_in, self.round) = (vec![0; nfa.state_count()], 0);
        }
        self.round += 1;
    }

    /// Marks a state as visited, and says whether this is the first time in the round.
    #[inline]
    pub fn first_visit(&mut self, id: StateId) -> bool {
        std::mem::replace(&mut self.visited_in[id.0 as usize], self.round) != self.round
    }

    /// Visits the reading and matching states that `from` leads to at a position between these
    /// two sides, in order of preference.
    #[inline]
    pub fn follow(
        &mut self,
        nfa: &Nfa,
        from: StateId,
        (behind, ahead): (Side, Side),
        mut visit: impl FnMut(StateId),
    ) {
        let mut next = Some(from);
        while let Some(id) = next.take().or_else(|| self.stack.pop()) {
            if !self.first_visit(id) {
                continue;
            }
            self.work += 1;
            match nfa.state(id) {
                State::Split(preferred, other) => {
                    self.stack.push(other);
                    next = Some(preferred);
                }
                State::Look { index, next: then } => {
                    next = nfa.looks()[usize::from(index)].holds(behind, ahead).then_some(then);
                }
                State::Range { .. } | State::Edges { .. } | State::Match(_) => visit(id),
            }
        }
    }
}

//! The ε-closure: the states reached without reading a byte.

use super::{Neighbour, Nfa, State, StateId};

/// Space for computing closures. Within a round, no state is visited twice.
#[derive(Clone, Debug, Default)]
pub struct Closure {
    /// The round in which each state was last visited, so that starting a round costs nothing.
    visited_in: Vec<u32>,
    round: u32,
    stack: Vec<StateId>,
    /// The slots saved on the current path, and how many of them each state on the stack shares.
    saved: Vec<u32>,
    shared: Vec<usize>,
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
        sides: (Neighbour, Neighbour),
        mut visit: impl FnMut(StateId),
    ) {
        self.search::<false>(nfa, from, sides, |id, _| visit(id));
    }

    /// The same, with the slots that are saved on the way to each state.
    pub fn follow_saving(
        &mut self,
        nfa: &Nfa,
        from: StateId,
        sides: (Neighbour, Neighbour),
        visit: impl FnMut(StateId, &[u32]),
    ) {
        self.saved.clear();
        self.search::<true>(nfa, from, sides, visit);
    }

    #[inline]
    fn search<const SAVING: bool>(
        &mut self,
        nfa: &Nfa,
        from: StateId,
        (behind, ahead): (Neighbour, Neighbour),
        mut visit: impl FnMut(StateId, &[u32]),
    ) {
        let mut next = Some(from);
        loop {
            if SAVING && next.is_none() {
                self.saved.truncate(self.shared.pop().unwrap_or(0));
            }
            let Some(id) = next.take().or_else(|| self.stack.pop()) else { return };
            if !self.first_visit(id) {
                continue;
            }
            self.work += 1;
            match nfa.state(id) {
                State::Split(preferred, other) => {
                    self.stack.push(other);
                    self.shared.extend(SAVING.then_some(self.saved.len()));
                    next = Some(preferred);
                }
                State::Look { index, next: then } => {
                    next = nfa.looks()[usize::from(index)]
                        .holds(behind.side, ahead.side)
                        .then_some(then);
                }
                State::Peek { index, next: then } => {
                    next = nfa.peeks()[index as usize].holds((behind, ahead)).then_some(then);
                }
                State::Save { slot, next: then } => {
                    self.saved.extend(SAVING.then_some(slot));
                    next = Some(then);
                }
                State::Range { .. } | State::Edges { .. } | State::Match(_) => {
                    visit(id, &self.saved)
                }
            }
        }
    }
}

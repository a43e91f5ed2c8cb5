//! The groups of a match whose span is known, for any pattern, in linear time.
//!
//! The answer is the most preferred path from the span's start to exactly its end. Backtracking
//! finds it quickly, and stays linear by never visiting a state twice at one offset. That takes a
//! bit for each pair, so a long span is simulated instead, each thread with slots of its own.

use super::{Closure, Framing, Input, Nfa, State, StateId};

/// In a slot whose group took no part in the match.
pub const UNSET: usize = usize::MAX;
/// The most bits for remembering visits.
const MOST_VISITS: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
enum Task {
    Try(StateId, usize),
    Restore(u32, usize),
}

/// The space for finding groups.
#[derive(Clone, Debug, Default)]
pub struct GroupFinder {
    visited: Vec<u64>,
    tasks: Vec<Task>,
    closure: Closure,
    /// For this offset and the next: the threads, and their slots one after another.
    threads: [(Vec<StateId>, Vec<usize>); 2],
}

impl GroupFinder {
    /// Sets `slots` for the match that spans all of `input`. Returns false if there is none.
    pub fn fill(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        input: Input<'_>,
        slots: &mut [usize],
    ) -> bool {
        slots.fill(UNSET);
        match (input.end - input.start + 1).saturating_mul(nfa.state_count()) {
            visits @ ..=MOST_VISITS => self.backtrack(nfa, framing, input, visits, slots),
            _ => self.simulate(nfa, framing, input, slots),
        }
    }

    fn backtrack(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        input: Input<'_>,
        visits: usize,
        slots: &mut [usize],
    ) -> bool {
        let Self { visited, tasks, .. } = self;
        visited.clear();
        visited.resize(visits.div_ceil(64), 0);
        tasks.clear();
        tasks.push(Task::Try(nfa.start(), input.start));
        while let Some(task) = tasks.pop() {
            let (id, at) = match task {
                Task::Try(id, at) => (id, at),
                Task::Restore(slot, old) => {
                    slots[slot as usize] = old;
                    continue;
                }
            };
            let visit = (at - input.start) * nfa.state_count() + id.0 as usize;
            if visited[visit / 64] >> (visit % 64) & 1 != 0 {
                continue;
            }
            visited[visit / 64] |= 1 << (visit % 64);
            match nfa.state(id) {
                State::Match(_) if at == input.end => return true,
                State::Split(preferred, other) => {
                    tasks.extend([Task::Try(other, at), Task::Try(preferred, at)])
                }
                State::Look { index, next } => {
                    let (behind, ahead) = nfa.sides(framing, input.text, at);
                    tasks.extend(
                        nfa.looks()[usize::from(index)]
                            .holds(behind.side, ahead.side)
                            .then_some(Task::Try(next, at)),
                    );
                }
                State::Peek { index, next } => {
                    let holds =
                        nfa.peeks()[index as usize].holds(nfa.sides(framing, input.text, at));
                    tasks.extend(holds.then_some(Task::Try(next, at)));
                }
                State::Save { slot, next } => {
                    tasks.extend([
                        Task::Restore(slot, std::mem::replace(&mut slots[slot as usize], at)),
                        Task::Try(next, at),
                    ]);
                }
                _ if at == input.end => {}
                _ => {
                    let first = tasks.len();
                    nfa.step(id, input.text[at], |next| tasks.push(Task::Try(next, at + 1)));
                    tasks[first..].reverse();
                }
            }
        }
        false
    }

    fn simulate(
        &mut self,
        nfa: &Nfa,
        framing: Framing,
        input: Input<'_>,
        slots: &mut [usize],
    ) -> bool {
        let (Self { closure, threads: [now, next], .. }, mut matched) = (self, false);
        *now = (vec![nfa.start()], slots.to_vec());
        for at in input.start..=input.end {
            let sides = nfa.sides(framing, input.text, at);
            closure.start_round(nfa);
            next.0.clear();
            next.1.clear();
            for (&state, own) in now.0.iter().zip(now.1.chunks(slots.len())) {
                closure.follow_saving(nfa, state, sides, |id, saved| {
                    let save = |slots: &mut [usize]| {
                        saved.iter().for_each(|&slot| slots[slot as usize] = at)
                    };
                    if at < input.end {
                        nfa.step(id, input.text[at], |target| {
                            next.0.push(target);
                            let first = next.1.len();
                            next.1.extend_from_slice(own);
                            save(&mut next.1[first..]);
                        });
                    } else if matches!(nfa.state(id), State::Match(_))
                        && !std::mem::replace(&mut matched, true)
                    {
                        slots.copy_from_slice(own);
                        save(slots);
                    }
                });
            }
            std::mem::swap(now, next);
        }
        matched
    }
}

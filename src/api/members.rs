//! Running a large set of patterns one at a time.
//!
//! One DFA for thousands of rules would need a state for every combination of their progress. So a
//! pattern with a literal sleeps until that literal is seen, and then runs alone.

use std::sync::{Arc, OnceLock};

use super::pool::Pool;
use crate::dfa::{Finder, Program};
use crate::nfa::Framing;
use crate::plan::{Tuning, Waker};
use crate::syntax::Patterns;

/// Up to this many patterns do better in one automaton.
pub(super) const FEW: usize = 16;

/// The automata of one list of patterns, built on first use.
pub(super) struct Members {
    divided: OnceLock<Divided>,
    pool: Pool<Caches>,
}

struct Divided {
    waker: Waker,
    /// The patterns without a literal, together.
    sleepless: Program,
    alone: Vec<OnceLock<Program>>,
}

#[derive(Default)]
struct Caches {
    /// For each pattern alone, and last for the sleepless ones.
    finders: Vec<Option<Box<Finder>>>,
    places: Vec<usize>,
    woken: Vec<u32>,
}

impl Members {
    pub fn new() -> Self {
        Self { divided: OnceLock::new(), pool: Pool::new() }
    }

    /// Visits programs that between them hold every pattern that may match in `text`, each with the
    /// ids of its patterns, until `visit` returns false.
    pub fn for_each_awake(
        &self,
        patterns: &Patterns,
        tuning: Tuning,
        text: &[u8],
        mut visit: impl FnMut(&Program, &mut Finder, &dyn Fn(u32) -> u32) -> bool,
    ) {
        let count = patterns.items.len();
        let program_of = |ids: &[u32]| {
            let items = ids.iter().map(|&id| patterns.items[id as usize].clone()).collect();
            Program::unchecked(Arc::new(patterns.with_items(items)), Framing::WHOLE)
        };
        let Divided { waker, sleepless, alone } = self.divided.get_or_init(|| {
            let waker = Waker::new(patterns, tuning.kernel);
            Divided {
                sleepless: program_of(&waker.sleepless),
                waker,
                alone: (0..count).map(|_| OnceLock::new()).collect(),
            }
        });
        let Caches { finders, places, woken } = &mut *self.pool.lend(Caches::default);
        finders.resize(count + 1, None);
        if !waker.sleepless.is_empty() {
            let finder =
                finders[count].get_or_insert_with(|| Box::new(Finder::new(tuning.cache_limit)));
            if !visit(sleepless, finder, &|index| waker.sleepless[index as usize]) {
                return;
            }
        }
        waker.wake(text, places, woken);
        for &id in woken.iter() {
            let program = alone[id as usize].get_or_init(|| program_of(&[id]));
            let finder = finders[id as usize]
                .get_or_insert_with(|| Box::new(Finder::new(tuning.lone_cache_limit())));
            if !visit(program, finder, &|_| id) {
                return;
            }
        }
    }
}

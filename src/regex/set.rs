//! Asking which of many patterns match.
//!
//! One DFA for thousands of rules would need a state for every combination of their progress. So in
//! a large set, a pattern with a literal sleeps until that literal is seen, and then runs alone.

use std::sync::{Arc, OnceLock};

use super::Error;
use super::engine::Engine;
use super::options::Options;
use super::pool::Pool;
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input, Match};
use crate::plan::Waker;
use crate::syntax::MatchRule;

/// Up to this many patterns share one automaton.
const FEW: usize = 16;
const LONE_CACHE_LIMIT: usize = 256 << 10;

pub(super) struct SetEngine {
    pub engine: Engine,
    /// Built on first use.
    divided: OnceLock<Divided>,
    pool: Pool<SetCaches>,
}

struct Divided {
    waker: Waker,
    /// The patterns without a literal, together.
    sleepless: Program,
    alone: Vec<OnceLock<Program>>,
}

#[derive(Default)]
struct SetCaches {
    /// For each pattern alone, and last for the sleepless ones.
    finders: Vec<Option<Box<Finder>>>,
    places: Vec<usize>,
    woken: Vec<u32>,
}

impl SetEngine {
    pub fn new(texts: Vec<String>, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            engine: Engine::new(texts, options)?,
            divided: OnceLock::new(),
            pool: Pool::new(),
        })
    }

    fn program_of(&self, ids: &[u32]) -> Program {
        let patterns = self.engine.patterns();
        let items = ids.iter().map(|&id| patterns.items[id as usize].clone()).collect();
        Program::unchecked(Arc::new(patterns.with_items(items)), Framing::WHOLE)
    }

    /// Visits programs that between them hold every pattern that may match, each with the ids of
    /// its patterns, until `visit` returns false.
    fn for_each_awake(
        &self,
        text: &[u8],
        mut visit: impl FnMut(&Program, &mut Finder, &dyn Fn(u32) -> u32) -> bool,
    ) {
        let (count, tuning) = (self.engine.texts.len(), self.engine.matcher.tuning());
        if count <= FEW {
            visit(self.engine.program(), self.engine.lend().finder(), &|id| id);
            return;
        }
        let Divided { waker, sleepless, alone } = self.divided.get_or_init(|| {
            let waker = Waker::new(self.engine.patterns(), tuning.kernel);
            Divided {
                sleepless: self.program_of(&waker.sleepless),
                waker,
                alone: (0..count).map(|_| OnceLock::new()).collect(),
            }
        });
        let SetCaches { finders, places, woken } = &mut *self.pool.lend(SetCaches::default);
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
            let program = alone[id as usize].get_or_init(|| self.program_of(&[id]));
            let finder = finders[id as usize].get_or_insert_with(|| {
                Box::new(Finder::new(LONE_CACHE_LIMIT.min(tuning.cache_limit)))
            });
            if !visit(program, finder, &|_| id) {
                return;
            }
        }
    }

    /// Reports each pattern that matches from `start` on, perhaps many times, until `report`
    /// returns false.
    pub fn for_each_match(&self, text: &[u8], start: usize, mut report: impl FnMut(usize) -> bool) {
        let mut wanted = true;
        self.for_each_awake(&text[start..], |program, finder, id| {
            finder.for_each_end(program, Input::new(text, start..text.len()), |pattern, end| {
                wanted = !self.engine.is_allowed(text, end) || report(id(pattern) as usize);
                wanted
            });
            wanted
        });
    }

    /// The leftmost match of any pattern.
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        // Waking reads the whole text, and knows nothing of split characters.
        if self.engine.may_split_chars() || text.len() > LONE_CACHE_LIMIT {
            return self.engine.find(&mut self.engine.lend(), text, 0);
        }
        let longest = self.engine.patterns().rule == MatchRule::LeftmostLongest;
        let mut best = None;
        self.for_each_awake(text, |program, finder, id| {
            let found = finder
                .find(program, Input::new(text, 0..text.len()))
                .map(|found| Match { pattern: id(found.pattern), ..found });
            best = best.into_iter().chain(found).min_by_key(|found| {
                (found.start, if longest { !found.end } else { 0 }, found.pattern)
            });
            true
        });
        best
    }
}

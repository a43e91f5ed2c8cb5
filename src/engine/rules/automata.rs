//! The lazy DFAs of single rules and of groups, within one budget.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::dfa::{Finder, Program};
use crate::engine::pass::dfa_cost;
use crate::nfa::Input;
use crate::nfa::utf8::is_inside_char;
use crate::plan::Tuning;
use crate::plan::thresholds::RULE_AUTOMATON_BYTES;

/// The DFAs for some rules.
#[derive(Debug)]
pub struct RuleDfa {
    program: Program,
    /// For any text, and for ASCII.
    finders: [Finder; 2],
    /// What it has added to the count of [`Automata`].
    bytes: usize,
    /// An earlier one for the same rules was dropped to make room.
    was_evicted: bool,
}

impl RuleDfa {
    /// The program and the finder that suit a text.
    #[inline]
    pub fn parts(&mut self, is_ascii: bool) -> (&Program, &mut Finder) {
        let ascii = is_ascii.then(|| self.program.for_ascii()).flatten();
        (ascii.unwrap_or(&self.program), &mut self.finders[usize::from(ascii.is_some())])
    }

    /// Reports the numbers of the patterns that match, perhaps many times, until `report` returns
    /// false. Returns the cycles spent.
    #[inline]
    pub fn for_each_match(
        &mut self,
        input: Input<'_>,
        is_ascii: bool,
        mut report: impl FnMut(u32) -> bool,
    ) -> usize {
        let (program, finder) = self.parts(is_ascii);
        let (before, is_utf8) = (finder.steps(), program.patterns().syntax.flags.utf8);
        let splits = |at: usize| is_utf8 && is_inside_char(input.text, at);
        finder.for_each_end(program, input, |number, end| splits(end) || report(number));
        dfa_cost(finder.steps() - before)
    }

    /// Whether its states have outgrown their cache, or their share of all caches.
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.was_evicted || self.finders.iter().any(Finder::has_overflowed)
    }
}

/// DFAs by some key. When together they outgrow the cache limit, the largest are dropped.
#[derive(Debug, Default)]
pub struct Automata {
    dfas: FxHashMap<u32, Box<RuleDfa>>,
    evicted: FxHashSet<u32>,
    bytes: usize,
}

impl Automata {
    /// Lends `work` the DFAs under `key`, which are for the patterns of `all` with these `ids`.
    #[inline]
    pub fn with<T>(
        &mut self,
        key: u32,
        (all, ids): (&Program, &[u32]),
        tuning: &Tuning,
        work: impl FnOnce(&mut RuleDfa) -> T,
    ) -> T {
        let dfa = self.dfas.entry(key).or_insert_with(|| {
            let finders = [(); 2].map(|()| Finder::new(tuning.rule_cache_limit()));
            let (program, was_evicted) =
                (all.subset(ids.iter().copied()), self.evicted.remove(&key));
            Box::new(RuleDfa { program, finders, bytes: 0, was_evicted })
        });
        let result = work(dfa);
        let bytes = dfa.finders.iter().map(Finder::bytes).sum::<usize>() + RULE_AUTOMATON_BYTES;
        self.bytes = self.bytes + bytes - std::mem::replace(&mut dfa.bytes, bytes);
        if self.bytes > tuning.cache_limit && self.dfas.len() > 1 {
            self.evict(tuning.cache_limit / 4 * 3);
        }
        result
    }

    #[cold]
    fn evict(&mut self, most: usize) {
        let mut all: Vec<_> =
            self.dfas.iter().map(|(&key, dfa)| (Reverse(dfa.bytes), key)).collect();
        all.sort_unstable();
        for (_, key) in all {
            if self.bytes > most {
                self.remove(key);
                self.evicted.insert(key);
            }
        }
    }

    /// How many there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.dfas.len()
    }

    /// Drops the DFAs under `key`.
    pub fn remove(&mut self, key: u32) {
        self.bytes -= self.dfas.remove(&key).map_or(0, |dfa| dfa.bytes);
    }
}

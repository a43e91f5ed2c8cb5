//! The lazy DFAs of single rules and of groups, within one budget.

use rustc_hash::FxHashMap;

use crate::dfa::{Finder, Program};
use crate::engine::pass::dfa_cost;
use crate::nfa::Input;
use crate::nfa::utf8::is_continuation;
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
        let splits = |at: usize| is_utf8 && input.text.get(at).is_some_and(|&b| is_continuation(b));
        finder.for_each_end(program, input, |number, end| splits(end) || report(number));
        dfa_cost(finder.steps() - before)
    }

    /// Whether its states have outgrown their cache.
    #[inline]
    pub fn has_overflowed(&self) -> bool {
        self.finders.iter().any(Finder::has_overflowed)
    }
}

/// DFAs by some key. When together they outgrow the cache limit, all are dropped.
#[derive(Debug, Default)]
pub struct Automata {
    dfas: FxHashMap<u32, Box<RuleDfa>>,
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
            Box::new(RuleDfa { program: all.subset(ids.iter().copied()), finders, bytes: 0 })
        });
        let result = work(dfa);
        let bytes =
            dfa.finders.iter().map(Finder::bytes).sum::<usize>() + RULE_AUTOMATON_BYTES * ids.len();
        self.bytes = self.bytes + bytes - std::mem::replace(&mut dfa.bytes, bytes);
        if self.bytes > tuning.cache_limit && self.dfas.len() > 1 {
            *self = Self::default();
        }
        result
    }

    /// Drops the DFAs under `key`.
    pub fn remove(&mut self, key: u32) {
        self.bytes -= self.dfas.remove(&key).map_or(0, |dfa| dfa.bytes);
    }
}

//! Running the patterns of a long list one at a time.
//!
//! One DFA for thousands of rules would need a state for every combination of their progress. So
//! a rule with a literal runs only where that literal occurs, and then it runs alone.

use std::ops::Range;

use super::pass::{Pass, dfa_cost};
use crate::dfa::{Finder, Program};
use crate::nfa::Input;
use crate::plan::thresholds::LINE_END;
use crate::plan::{Plan, Tuning};
use crate::prefilter::{Prefilter, RuleIndex};

/// One thread's DFAs for the rules of one list.
#[derive(Debug, Default)]
pub struct RuleCache {
    /// By id, for the rules that have run.
    rules: Vec<Option<Box<RuleState>>>,
    /// For all the rules that are not run alone.
    together: Option<Box<Finder>>,
    /// Tells the texts of different searches apart.
    search: u64,
    alarms: Vec<usize>,
    ids: Vec<u32>,
}

#[derive(Debug)]
struct RuleState {
    finder: Finder,
    /// The search, and the end of the line in it, that this rule has last run on.
    latest_line: (u64, usize),
}

/// Turns the number of a pattern in some program into its id in the whole list.
pub type IdOf<'a> = &'a dyn Fn(u32) -> u32;

impl RuleCache {
    /// Forgets which lines the rules have failed on.
    pub fn begin_search(&mut self) {
        self.search += 1;
    }

    /// Whether one rule matches in `line`, which no rule has matched yet.
    pub fn matches_line(&mut self, pass: &mut Pass<'_>, id: u32, line: Range<usize>) -> bool {
        let rule = pass.part.index.as_ref().expect("only an index names rules").rule(id);
        let (this_line, state) = ((self.search, line.end), self.state(id, pass.tuning));
        if std::mem::replace(&mut state.latest_line, this_line) == this_line {
            return false;
        }
        pass.spent += LINE_END + line.len() / 4;
        rule.may_match(&pass.text[line.clone()]) && {
            let (line, before) =
                (pass.framing.without_return(pass.text, line), state.finder.steps());
            let matches = state.finder.is_match(&rule.program, Input::new(pass.text, line));
            pass.spent += dfa_cost(state.finder.steps() - before);
            matches
        }
    }

    /// Visits programs that between them hold each pattern of `all` that may match in `text`, until
    /// `visit` returns false.
    #[inline]
    pub fn for_each_program(
        &mut self,
        (all, plan, tuning): (&Program, &Plan, &Tuning),
        text: &[u8],
        mut visit: impl FnMut(&Program, &mut Finder, IdOf<'_>) -> bool,
    ) {
        let together =
            self.together.get_or_insert_with(|| Box::new(Finder::new(tuning.cache_limit)));
        let Plan::Index(index) = plan else {
            visit(all, together, &|id| id);
            return;
        };
        let id_of = |number| index.unfiltered[number as usize];
        if !index.unfiltered.is_empty() && !visit(index.unfiltered_program(), together, &id_of) {
            return;
        }
        self.collect_ids(index, text);
        for position in 0..self.ids.len() {
            let (id, rule) = (self.ids[position], index.rule(self.ids[position]));
            if rule.may_match(text)
                && !visit(&rule.program, &mut self.state(id, tuning).finder, &|_| id)
            {
                return;
            }
        }
    }

    /// Sets `self.ids` to the rules whose literals occur in `text`, in order.
    fn collect_ids(&mut self, index: &RuleIndex, text: &[u8]) {
        // Duplicates are dropped after each block, so that a long text needs little memory.
        const BLOCK: usize = 16 << 10;
        let Self { alarms, ids, .. } = self;
        ids.clear();
        for start in (0..text.len()).step_by(BLOCK) {
            alarms.clear();
            index.find(text, start..text.len().min(start + BLOCK), alarms);
            if !alarms.iter().all(|&at| index.ids_at(text, at, ids)) {
                ids.clear();
                return ids.extend(index.filed());
            }
            ids.sort_unstable();
            ids.dedup();
        }
    }

    #[inline]
    fn state(&mut self, id: u32, tuning: &Tuning) -> &mut RuleState {
        if self.rules.len() <= id as usize {
            self.rules.resize_with(id as usize + 1, || None);
        }
        self.rules[id as usize].get_or_insert_with(|| {
            Box::new(RuleState {
                finder: Finder::new(tuning.lone_cache_limit()),
                latest_line: (0, 0),
            })
        })
    }
}

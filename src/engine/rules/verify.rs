//! Running one rule on one window, in the way that has been cheapest for it.
//!
//! A rule starts on markers, which need no set-up. One that often fails gets *guards*: other parts
//! of it, which are looked for first, for as long as that pays. One that stays costly gets a DFA, and loses
//! it again if that outgrows its cache.

use std::ops::Range;

use super::automata::Automata;
use crate::engine::pass::dfa_cost;
use crate::nfa::Input;
use crate::plan::thresholds::{
    CACHED_DFAS, FAILURES_TO_GUARD, GUARD_CREDIT, GUARD_RETRY, GUARD_STRETCHES, MARKER_START,
    MARKER_STEP, RULE_DFA_SET_UP, RULE_DFA_STATE,
};
use crate::plan::{Check, Schedule, Tuning};
use crate::prefilter::{Code, LONGEST_WINDOW, MarkerMachine, MarkerProgram, Rule, RuleSet, Shared};

/// What one thread knows of one rule.
#[derive(Debug, Default)]
pub struct RuleState {
    /// In the text with this number, triggers before `settled` can add nothing.
    pub text: u64,
    pub settled: usize,
    /// The length of its shortest match.
    pub min_len: usize,
    /// The cycles spent on it, in so many runs.
    pub spent: usize,
    pub runs: usize,
    markers: Option<MarkerProgram>,
    /// Each with the cycles that it has saved.
    guards: Vec<(Shared, isize)>,
    /// How often it has been given guards.
    guardings: u32,
    /// How often it has failed behind them, and what that cost the last time.
    failures: u64,
    failure_cost: usize,
    /// What a DFA would have saved so far.
    regret: usize,
    runner: Runner,
}

impl RuleState {
    #[inline(always)]
    fn passes_guards(
        &mut self,
        machine: &mut MarkerMachine,
        code: &Code,
        input: Input<'_>,
        spent: &mut usize,
    ) -> bool {
        let mut index = 0;
        while let Some((guard, credit)) = self.guards.get_mut(index) {
            let passes = machine.may_contain(code, guard, input);
            let cost = MARKER_STEP * (1 + machine.work());
            *spent += cost;
            let saved = if passes { 0 } else { self.failure_cost };
            *credit = (*credit + saved as isize - cost as isize).min(4 * GUARD_CREDIT);
            if *credit < 0 {
                self.guards.remove(index);
            } else if passes {
                index += 1;
            } else if index > 0 {
                self.guards.swap(index - 1, index);
            }
            if !passes {
                return false;
            }
        }
        true
    }
}

/// The guards of a rule: its other clauses, and some stretches of it.
#[cold]
fn guards(code: &mut Code, set: &RuleSet, id: u32, schedule: &Schedule) -> Vec<(Shared, isize)> {
    let patterns = set.program.patterns();
    let stretches =
        code.compile_stretches(&patterns.tree(&patterns.items[id as usize]), GUARD_STRETCHES);
    let clauses = schedule.guards[id as usize].iter().map(|it| code.compile_clause(&it.triggers));
    clauses.chain(stretches).map(|guard| (guard, GUARD_CREDIT)).collect()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Runner {
    #[default]
    Markers,
    Dfa,
    /// Markers for good, since the DFA has overflowed.
    MarkersAgain,
}

/// One thread's means to run the rules of one set.
#[derive(Debug)]
pub struct Verifier {
    /// By id.
    pub rules: Vec<RuleState>,
    /// A rule's are under its id, and those of groups under higher keys.
    pub automata: Automata,
    code: Code,
    machine: MarkerMachine,
    /// The part of the current text that the machine has.
    loaded: Option<Range<usize>>,
}

impl Verifier {
    pub fn new(set: &RuleSet, tuning: &Tuning) -> Self {
        let is_utf8 = set.program.patterns().syntax.flags.utf8;
        let fresh = |rule: &Rule| RuleState { min_len: rule.min_len, ..RuleState::default() };
        Self {
            rules: set.rules.iter().map(fresh).collect(),
            automata: Automata::default(),
            code: Code::default(),
            machine: MarkerMachine::new(tuning.kernel, set.program.framing(), is_utf8),
            loaded: None,
        }
    }

    /// Forgets what is known of the text before.
    #[inline]
    pub fn begin_text(&mut self) {
        self.loaded = None;
    }

    /// Whether a rule matches in `input`, and the cycles spent.
    #[inline]
    pub fn matches(
        &mut self,
        (set, tuning): (&RuleSet, &Tuning),
        (id, schedule): (u32, &Schedule),
        input: Input<'_>,
    ) -> (bool, usize) {
        let fits = input.end - input.start <= LONGEST_WINDOW && tuning.check() != Some(Check::Dfa);
        let Self { rules, code, machine, loaded, .. } = self;
        let (rule, window, mut guarding) =
            (&mut rules[id as usize], Some(input.start..input.end), 0);
        if fits && *loaded != window {
            *loaded = window;
            machine.load(input);
        }
        rule.runs += 1;
        if fits && !rule.passes_guards(machine, code, input, &mut guarding) {
            rule.spent += guarding;
            return (false, guarding);
        }
        let (mut spent, uses_markers) = (0, fits && rule.runner != Runner::Dfa);
        let verdict = uses_markers.then(|| self.by_markers((set, tuning), id, input, &mut spent));
        let matches = verdict.flatten().unwrap_or_else(|| {
            let is_ascii = match fits {
                true => self.machine.is_ascii(),
                false => input.text[input.start..input.end].is_ascii(),
            };
            self.by_dfa((set, tuning), id, (input, is_ascii), &mut spent)
        });
        let rule = &mut self.rules[id as usize];
        rule.spent += guarding + spent;
        if !matches {
            (rule.failures, rule.failure_cost) = (rule.failures + 1, spent);
            // Guards that were dropped may suit later input, so they get rarer and rarer trials.
            let is_due = rule.failures
                == FAILURES_TO_GUARD.saturating_mul(GUARD_RETRY.saturating_pow(rule.guardings));
            if is_due || (rule.guardings == 0 && tuning.check().is_some()) {
                rule.guardings += 1;
                rule.guards = guards(&mut self.code, set, id, schedule);
            }
        }
        (matches, guarding + spent)
    }

    /// `None` leaves the rule to its DFA.
    #[inline]
    fn by_markers(
        &mut self,
        (set, tuning): (&RuleSet, &Tuning),
        id: u32,
        input: Input<'_>,
        spent: &mut usize,
    ) -> Option<bool> {
        let Self { rules, automata, code, machine, .. } = self;
        let rule = &mut rules[id as usize];
        let markers = rule.markers.get_or_insert_with(|| {
            let patterns = set.program.patterns();
            code.compile(&patterns.tree(&patterns.items[id as usize]), patterns.syntax)
        });
        let verdict = machine.matches(code, markers, input);
        let cost = MARKER_START + MARKER_STEP * machine.work();
        *spent += cost;
        let by_dfa =
            (1 + automata.count() / CACHED_DFAS) * dfa_cost((input.end - input.start) as u64);
        rule.regret = (rule.regret + cost).saturating_sub(by_dfa);
        if rule.regret > RULE_DFA_SET_UP && rule.runner == Runner::Markers {
            let size = set.rules[id as usize].size;
            if rule.regret / RULE_DFA_STATE > size && tuning.check().is_none() {
                rule.runner = Runner::Dfa;
            }
        }
        verdict
    }

    #[inline(never)]
    fn by_dfa(
        &mut self,
        (set, tuning): (&RuleSet, &Tuning),
        id: u32,
        (input, is_ascii): (Input<'_>, bool),
        spent: &mut usize,
    ) -> bool {
        let (mut matches, rule) = (false, &mut self.rules[id as usize]);
        let has_overflowed = self.automata.with(id, (&set.program, &[id]), tuning, |dfa| {
            *spent += dfa.for_each_match(input, is_ascii, |_| {
                matches = true;
                false
            });
            dfa.has_overflowed()
        });
        if has_overflowed && rule.runner == Runner::Dfa {
            rule.runner = Runner::MarkersAgain;
            self.automata.remove(id);
        }
        matches
    }
}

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
    DFA_ADVANTAGE, FAILURES_TO_GUARD, GUARD_CREDIT, MARKER_START, MARKER_STEP, RULE_DFA_SET_UP,
    RULE_DFA_STATE,
};
use crate::plan::{Check, Schedule, Tuning};
use crate::prefilter::{Code, LONGEST_WINDOW, MarkerMachine, MarkerProgram, RuleSet, Shared};

/// What one thread knows of one rule.
#[derive(Debug, Default)]
pub struct RuleState {
    /// In the text with this number, triggers before `settled` can add nothing.
    pub text: u64,
    pub settled: usize,
    /// The cycles spent on it, in so many runs.
    pub spent: usize,
    pub runs: usize,
    markers: Option<MarkerProgram>,
    /// Each with the cycles that it has saved.
    guards: Vec<(Shared, isize)>,
    /// How often its markers have failed, and what that cost the last time.
    failures: u32,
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
            } else {
                index += 1;
            }
            if !passes {
                return false;
            }
        }
        true
    }
}

/// The guards of a rule: its tail, which many rules may share, and its other clauses.
#[cold]
fn guards(code: &mut Code, set: &RuleSet, id: u32, schedule: &Schedule) -> Vec<(Shared, isize)> {
    let patterns = set.program.patterns();
    let tail = code.compile_tail(&patterns.tree(&patterns.items[id as usize]));
    let clauses = schedule.guards[id as usize].iter().map(|it| code.compile_clause(&it.triggers));
    tail.into_iter().chain(clauses).map(|guard| (guard, GUARD_CREDIT)).collect()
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
        Self {
            rules: set.rules.iter().map(|_| RuleState::default()).collect(),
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
        let mut spent = 0;
        let fits = input.end - input.start <= LONGEST_WINDOW && tuning.check() != Some(Check::Dfa);
        let verdict =
            fits.then(|| self.by_markers((set, tuning), (id, schedule), input, &mut spent));
        let matches = verdict.flatten().unwrap_or_else(|| {
            let is_ascii = match fits {
                true => self.machine.is_ascii(),
                false => input.text[input.start..input.end].is_ascii(),
            };
            self.by_dfa((set, tuning), id, (input, is_ascii), &mut spent)
        });
        let rule = &mut self.rules[id as usize];
        (rule.spent, rule.runs) = (rule.spent + spent, rule.runs + 1);
        (matches, spent)
    }

    /// `None` leaves the rule to its DFA.
    #[inline]
    fn by_markers(
        &mut self,
        (set, tuning): (&RuleSet, &Tuning),
        (id, schedule): (u32, &Schedule),
        input: Input<'_>,
        spent: &mut usize,
    ) -> Option<bool> {
        let Self { rules, code, machine, loaded, .. } = self;
        let (rule, window) = (&mut rules[id as usize], Some(input.start..input.end));
        if *loaded != window {
            *loaded = window;
            machine.load(input);
        }
        if !rule.passes_guards(machine, code, input, spent) {
            return Some(false);
        }
        if rule.runner == Runner::Dfa {
            return None;
        }
        let markers = rule.markers.get_or_insert_with(|| {
            let patterns = set.program.patterns();
            code.compile(&patterns.tree(&patterns.items[id as usize]), patterns.syntax)
        });
        let verdict = machine.matches(code, markers, input);
        let cost = MARKER_START + MARKER_STEP * machine.work();
        *spent += cost;
        if verdict != Some(true) {
            rule.failures = rule.failures.saturating_add(1);
            rule.failure_cost = cost;
            if rule.failures == if tuning.check().is_some() { 1 } else { FAILURES_TO_GUARD } {
                rule.guards = guards(code, set, id, schedule);
            }
        }
        let by_dfa = DFA_ADVANTAGE * dfa_cost((input.end - input.start) as u64);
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

//! When each rule of a set runs: at its triggers, with others in a DFA, or alone on every text.

use super::choice::Check;
use super::thresholds::{
    FEW_FREQUENT_RULES, FREQUENT_TRIGGER, GUARD_TRIGGERS, GUARDS, LARGEST_GROUP, RULE_SAMPLE,
    SCHEDULE_SET_UP, SCHEDULED_RULE,
};
use super::tuning::Tuning;
use crate::prefilter::{Census, Clause, RuleSet, TriggerIndex};

/// One thread's arrangement of a rule set, for input like some sample.
#[derive(Debug)]
pub struct Schedule {
    /// Wakes the rules that have rare triggers.
    pub index: TriggerIndex,
    /// For each rule, further clauses that it requires.
    pub guards: Vec<Vec<Clause>>,
    /// Rules without a rare trigger, in groups that each start as one DFA.
    pub groups: Vec<Vec<u32>>,
    /// Rules without a trigger that would blow up a DFA.
    pub lone: Vec<u32>,
}

impl Schedule {
    /// Arranges `set` by how often its strings occur in `sample`.
    pub fn new(set: &RuleSet, sample: &[u8], tuning: &Tuning) -> Self {
        let census = Census::new(sample, set.rules.iter().map(|rule| &rule.formula));
        let (mut pairs, mut guards) = (Vec::new(), Vec::new());
        let (mut grouped, mut lone, mut frequent) = (Vec::new(), Vec::new(), Vec::new());
        for (id, rule) in (0..).zip(&set.rules) {
            let mut clauses = census.clauses(&rule.formula).into_iter();
            let is_frequent = |clause: &Clause| {
                clause.hits as usize * FREQUENT_TRIGGER > sample.len().max(RULE_SAMPLE / 8)
            };
            match clauses.next() {
                _ if tuning.check() == Some(Check::Groups) => grouped.push(id),
                None if rule.has_counted_gap || tuning.check().is_some() => lone.push(id),
                None => grouped.push(id),
                Some(clause) if is_frequent(&clause) && !rule.has_counted_gap => {
                    frequent.push((id, clause));
                }
                Some(clause) => pairs.extend(clause.triggers.iter().map(|&it| (it, id))),
            }
            let short = clauses.filter(|clause| clause.triggers.len() <= GUARD_TRIGGERS);
            guards.push(short.take(GUARDS).collect());
        }
        // A DFA reads every byte, which a few rules do not repay.
        let joins_groups = !grouped.is_empty() || frequent.len() > FEW_FREQUENT_RULES;
        for (id, clause) in frequent {
            match joins_groups {
                true => grouped.push(id),
                false => pairs.extend(clause.triggers.iter().map(|&it| (it, id))),
            }
        }
        // Rules that are tied to the start soon fail, and a DFA for only those soon stops.
        grouped.sort_by_key(|&id| (set.rules[id as usize].is_anchored, id));
        let groups = grouped.chunks(LARGEST_GROUP).map(<[u32]>::to_vec).collect();
        Self { index: TriggerIndex::new(pairs, tuning.kernel), guards, groups, lone }
    }
}

/// Decides when a set is arranged anew, and collects the sample for that.
///
/// A new schedule is made once the old one has wasted as much as making one costs. The bar rises
/// each time, so input that no schedule suits pays little for the attempts.
#[derive(Debug)]
pub struct Review {
    sample: Vec<u8>,
    /// The cycles spent on rules that did not match, since the latest schedule.
    pub wasted: usize,
    patience: usize,
}

impl Review {
    /// The review of a set that has just been arranged.
    pub fn new(set: &RuleSet) -> Self {
        let patience = SCHEDULE_SET_UP + SCHEDULED_RULE * set.rules.len();
        Self { sample: Vec::with_capacity(RULE_SAMPLE), wasted: 0, patience }
    }

    /// Takes note of a text that is about to be searched. Returns a new schedule if it is time.
    #[inline]
    pub fn revise(&mut self, set: &RuleSet, text: &[u8], tuning: &Tuning) -> Option<Schedule> {
        if self.wasted < self.patience {
            return None;
        }
        self.sample.extend_from_slice(&text[..text.len().min(RULE_SAMPLE - self.sample.len())]);
        (self.sample.len() == RULE_SAMPLE).then(|| {
            let schedule = Schedule::new(set, &self.sample, tuning);
            (self.wasted, self.patience) = (0, self.patience.saturating_mul(4));
            self.sample.clear();
            schedule
        })
    }
}

//! The choices that depend on the input.
//!
//! A ranking holds the plans that could run, each with its average cost for a byte. The cheapest
//! runs until it has become dearer than the second, and then the second takes over. A plan that has
//! lost is not forgotten: when the search has been costly for a while, the input is sampled anew
//! and every plan gets another trial.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::choice::{Allowance, Plan};
use super::estimate;
use super::pace::Paces;
use super::part::Bulk;
use super::tables::{TableRequests, alphabet_of};
use super::task::Task;
use super::thresholds::{
    BITS_SET_UP, ESTIMATE_WEIGHT, FEW_STRIPS, GRACE, LEAST_TABLE_VOLUME, LEEWAY, MEMORY, PATIENCE,
    READING, RULES_BYTE, SCHEDULE_SET_UP, SHORT, SHORTEST_TIMED, UNTIMED_VOLUME,
};
use super::tuning::{Forced, Tuning};
use crate::prefilter::{BitProgram, Sample};

/// A plan, with what it has cost lately.
#[derive(Debug)]
pub(super) struct Candidate {
    pub plan: Plan,
    /// The cycles for a byte that were expected of it.
    estimate: f32,
    cycles: f32,
    bytes: f32,
}

impl Candidate {
    fn new(plan: Plan, estimate: f32) -> Self {
        Self { plan, estimate, cycles: estimate * ESTIMATE_WEIGHT, bytes: ESTIMATE_WEIGHT }
    }

    pub fn cost(&self) -> f32 {
        self.cycles / self.bytes
    }

    /// Whether it reads every byte in bulk, for which a short text has no room.
    fn needs_bulk(&self) -> bool {
        matches!(self.plan, Plan::Table(_) | Plan::LazyTable | Plan::Bits(_))
    }
}

/// One thread's ranking of the plans for one part of the patterns and one question.
#[derive(Debug, Default)]
pub struct Ranking {
    candidates: Vec<Candidate>,
    /// The index of the candidate that was chosen last.
    chosen: usize,
    /// The bytes searched, with those of the current range.
    pub(crate) bytes_seen: u64,
    /// The size of the sample that the filter was chosen by.
    sample_len: usize,
    /// The lowest cycles for a byte that any candidate could reach.
    ideal: f32,
    /// The cycles spent above that since the last sample, and how many are tolerated.
    regret: f32,
    patience: f32,
    most_strips: usize,
    has_tried_bits: bool,
    paces: Paces,
    /// When the chosen candidate began to run, if it is being timed.
    began: Option<Instant>,
    is_timed: bool,
    requests: TableRequests,
}

impl Ranking {
    /// Brings the candidates up to date. Call it once before each range is searched.
    #[inline]
    pub fn prepare(&mut self, task: &Task<'_>, Tuning { forced, is_timed, .. }: &Tuning) {
        if self.candidates.is_empty() {
            self.begin(task, *forced);
            self.is_timed = *is_timed;
        }
        if forced.is_some() {
            return;
        }
        let (len, is_first) = (task.text.len(), self.bytes_seen == 0);
        self.bytes_seen += len as u64;
        if task.part.bulk == Bulk::Huge {
            return;
        }
        let has_larger_sample = self.sample_len * 4 <= len.min(Sample::SIZE);
        if has_larger_sample && self.bytes_seen >= SHORT as u64 {
            self.resample(task);
        } else if self.regret > self.patience * (self.most_strips / FEW_STRIPS).max(1) as f32 {
            self.reconsider(task);
        }
        if len >= SHORT && !self.has_tried_bits {
            self.ask_for_bits(task);
        }
        if len >= SHORT && !is_first {
            self.ask_for_rules(task);
        }
        // The first range is searched without a table, so that an early match needs none.
        if len >= SHORT && !is_first {
            self.ask_for_table(task);
        }
    }

    /// The cheapest plan for the next `len` bytes, and what it may spend on them.
    #[inline]
    pub fn choose(&mut self, len: usize) -> (&Plan, Allowance) {
        let has_bulk = len >= SHORT && self.bytes_seen > LEAST_TABLE_VOLUME;
        let (mut lowest, mut second) = (f32::INFINITY, f32::INFINITY);
        self.chosen = 0;
        for (index, candidate) in self.candidates.iter().enumerate() {
            if has_bulk || !candidate.needs_bulk() {
                let cost = self.paced(candidate);
                second = second.min(cost.max(lowest));
                if cost < lowest {
                    (self.chosen, lowest) = (index, cost);
                }
            }
        }
        let best = &self.candidates[self.chosen];
        let is_long = len >= SHORTEST_TIMED && self.bytes_seen > UNTIMED_VOLUME;
        self.began = (self.is_timed && is_long).then(Instant::now);
        if second.is_infinite() {
            return (&best.plan, Allowance::ANY);
        }
        let per_byte = (second / self.paces.of(&best.plan) - READING) * LEEWAY;
        // Once this is spent, the plan's average is above the second's.
        let at_once = per_byte * best.bytes - best.cycles + GRACE;
        (&best.plan, Allowance { at_once, per_byte })
    }

    /// Notes that the plan chosen last has spent `cycles` to get through `bytes`. Of those, `owed`
    /// are for work that it has left to be done later.
    #[inline]
    pub fn record(&mut self, bytes: usize, cycles: usize, owed: usize) {
        if let Some(began) = self.began.filter(|_| bytes >= SHORTEST_TIMED) {
            let (done, owed) = ((cycles - owed) as f32 + READING * bytes as f32, owed as f32);
            // Later work goes at the same pace whichever engine has left it.
            let time = began.elapsed() + Duration::from_nanos((owed / 2.0) as u64);
            self.paces.record(&self.candidates[self.chosen].plan, done + owed, time);
        }
        let (chosen, bytes, cycles) =
            (&mut self.candidates[self.chosen], bytes as f32, cycles as f32);
        let kept = (MEMORY / (chosen.bytes + bytes)).min(1.0);
        (chosen.cycles, chosen.bytes) =
            ((chosen.cycles + cycles) * kept, (chosen.bytes + bytes) * kept);
        self.regret += (cycles - self.ideal * bytes).max(0.0);
    }

    /// What a byte costs `candidate` on this machine, with bringing it from memory.
    #[inline]
    pub(super) fn paced(&self, candidate: &Candidate) -> f32 {
        (candidate.cost() + READING) * self.paces.of(&candidate.plan)
    }

    /// The candidates that could run on the input so far, the cheapest first.
    pub(super) fn in_order(&self) -> Vec<&Candidate> {
        let can_run = |it: &&Candidate| self.bytes_seen > LEAST_TABLE_VOLUME || !it.needs_bulk();
        let mut all: Vec<_> = self.candidates.iter().filter(can_run).collect();
        all.sort_by(|a, b| self.paced(a).total_cmp(&self.paced(b)));
        all
    }

    /// Ranks the plans for a large input that is not at hand.
    pub(super) fn assume_large_input(&mut self, task: &Task<'_>) {
        self.begin(task, None);
        self.bytes_seen = u32::MAX.into();
        if task.part.bulk == Bulk::Huge {
            return;
        }
        self.resample(task);
        self.ask_for_bits(task);
        self.ask_for_table(&Task { expected: self.bytes_seen, ..*task });
    }

    #[cold]
    fn begin(&mut self, task: &Task<'_>, forced: Option<Forced>) {
        self.patience = PATIENCE[0];
        if let Some(forced) = forced {
            return self.add(task, (forced.plan)(task).unwrap_or(Plan::Dfa));
        }
        let part = task.part;
        if part.bulk != Bulk::Huge {
            [Plan::Dfa, Plan::LazyTable].into_iter().for_each(|plan| self.add(task, plan));
        }
        if let Some(index) = &part.index {
            self.add(task, Plan::Index(Arc::clone(index)));
        } else if part.is_list {
            self.add(task, Plan::Rules(Arc::clone(part.rules())));
        }
    }

    fn add(&mut self, task: &Task<'_>, plan: Plan) {
        let floor = estimate::floor(task, &plan);
        self.candidates.push(Candidate::new(plan, floor));
    }

    /// Gives every plan another trial.
    #[cold]
    fn reconsider(&mut self, task: &Task<'_>) {
        self.patience = PATIENCE[1].min(2.0 * self.patience);
        self.regret = 0.0;
        self.paces.fade();
        for candidate in &mut self.candidates {
            *candidate = Candidate::new(candidate.plan.clone(), candidate.estimate);
        }
        // A short text is a poor sample, and a search of one should not allocate.
        if task.text.len() >= SHORT.max(self.sample_len / 4) {
            self.resample(task);
        }
    }

    /// Replaces the filter by one for the piece that is rarest in this text.
    #[cold]
    fn resample(&mut self, task: &Task<'_>) {
        let sample = Sample::of(task.text);
        // Samples below the size of a line are all alike, so growing among them is no news.
        self.sample_len = task.text.len().clamp(SHORT / 16, Sample::SIZE);
        let keeps_table = self.requests.set_alphabet(alphabet_of(&sample));
        self.candidates.retain(|candidate| match candidate.plan {
            Plan::Filter(..) => false,
            Plan::Table(_) => keeps_table,
            _ => true,
        });
        let is_short = task.text.len() < SHORT;
        let volume = if is_short { 0 } else { self.bytes_seen.max(task.expected) };
        if let Some(filter) = (!task.part.is_list).then(|| task.filter(&sample, 0)).flatten() {
            self.most_strips = self.most_strips.max(filter.strip_count());
            let plans = estimate::filter_plans(task, filter, &sample, volume);
            self.candidates.extend(plans.map(|(plan, cost)| Candidate::new(plan, cost)));
        }
        let floors = self.candidates.iter().map(|candidate| estimate::floor(task, &candidate.plan));
        self.ideal = floors.fold(f32::INFINITY, f32::min);
    }

    /// Adds a program over bit streams, once what it could save repays compiling it.
    fn ask_for_bits(&mut self, task: &Task<'_>) {
        let volume = self.bytes_seen.max(task.expected) as f32;
        if (self.lowest_cost() - BitProgram::least_cost(task.kernel)) * volume > BITS_SET_UP {
            self.has_tried_bits = true;
            if let Some(program) = task.bits(&Sample::of(task.text)) {
                self.add(task, Plan::Bits(program));
            }
        }
    }

    /// Adds the patterns of a short list as a rule set, once the other engines have proved costly.
    fn ask_for_rules(&mut self, task: &Task<'_>) {
        let is_list = |it: &Candidate| matches!(it.plan, Plan::Rules(_) | Plan::Index(_));
        let volume = self.bytes_seen.max(task.expected) as f32;
        if task.part.pattern_count() > 1
            && (self.lowest_cost() - 2.0 * RULES_BYTE) * volume > SCHEDULE_SET_UP as f32
            && !self.candidates.iter().any(is_list)
        {
            self.add(task, Plan::Rules(Arc::clone(task.part.rules())));
        }
    }

    fn lowest_cost(&self) -> f32 {
        self.candidates.iter().map(Candidate::cost).fold(f32::INFINITY, f32::min)
    }

    /// Adds a minimal table, if what it could save on the input repays building it.
    fn ask_for_table(&mut self, task: &Task<'_>) {
        if self.candidates.iter().any(|candidate| matches!(candidate.plan, Plan::Table(_))) {
            return;
        }
        let volume = task.store.count(task.text.len()).max(task.expected);
        let saving = (self.lowest_cost() - estimate::best_table(task)) * volume as f32;
        let build = |alphabet, budget| task.build(alphabet, budget);
        if let Some(table) = self.requests.ask(task.store, saving, build) {
            self.add(task, Plan::Table(table));
        }
    }
}

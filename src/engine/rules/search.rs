//! Going through the rules that may match in one text, such as a line.

use std::ops::Range;

use super::groups::Groups;
use super::leaders::Leaders;
use super::verify::Verifier;
use crate::kernel::Alarm;
use crate::nfa::{Framing, Input};
use crate::plan::thresholds::{GROUP_WASTE, NEAR_TRIGGER, RULE_ALARM, RULE_SAMPLE, SIEVE_BLOCK};
use crate::plan::{Check, Review, Schedule, Tuning};
use crate::prefilter::{LONGEST_WINDOW, RuleSet};

/// What is to be reported of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// One rule that matches.
    One,
    /// Each rule that matches, once.
    Each,
    /// Ranges that between them touch all matches.
    Windows,
}

/// One thread's state for one rule set.
#[derive(Debug)]
pub struct RuleSearch {
    pub(super) schedule: Schedule,
    pub(super) groups: Groups,
    pub(super) verifier: Verifier,
    review: Review,
    leaders: Leaders,
    /// The alarms of the latest block, of which the first `passed` are done with.
    alarms: Vec<Alarm>,
    passed: usize,
    /// What the sieve has yet to read.
    unread: Range<usize>,
    /// The number of the current text.
    text: u64,
    /// The cycles spent, which the caller may take.
    pub(super) spent: usize,
}

impl RuleSearch {
    /// The state in `slot`, made ready for the texts in `range` of `text`, in their order.
    #[inline]
    pub(super) fn prepare<'a>(
        slot: &'a mut Option<Box<Self>>,
        (set, tuning): (&RuleSet, &Tuning),
        text: &[u8],
        range: Range<usize>,
    ) -> &'a mut Self {
        let text = &text[range.clone()];
        let this = slot.get_or_insert_with(|| Self::new(set, text, tuning));
        if let Some(schedule) = this.review.revise(set, text, tuning) {
            let old = std::mem::replace(&mut this.schedule, schedule);
            if (&old.groups, &old.lone) != (&this.schedule.groups, &this.schedule.lone) {
                this.groups.adopt(&this.schedule, &mut this.verifier.automata);
            }
        }
        this.alarms.clear();
        (this.passed, this.unread) = (0, range);
        this
    }

    #[cold]
    fn new(set: &RuleSet, text: &[u8], tuning: &Tuning) -> Box<Self> {
        let mut this = Box::new(Self {
            schedule: Schedule::new(set, &text[..text.len().min(RULE_SAMPLE)], tuning),
            groups: Groups::new(set.rules.len() as u32),
            verifier: Verifier::new(set, tuning),
            review: Review::new(set),
            leaders: Leaders::default(),
            alarms: Vec::new(),
            passed: 0,
            unread: 0..0,
            text: 0,
            spent: 0,
        });
        this.groups.adopt(&this.schedule, &mut this.verifier.automata);
        this
    }

    /// Whether some rule has to run even where no trigger is.
    #[inline]
    pub(super) fn reads_all(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The first alarm in `range`.
    #[inline]
    fn alarm(&mut self, text: &[u8], range: Range<usize>) -> Option<Alarm> {
        loop {
            match self.alarms.get(self.passed) {
                Some(alarm) if alarm.at() < range.start => self.passed += 1,
                Some(&alarm) => return (alarm.at() < range.end).then_some(alarm),
                None if self.unread.start.max(range.start) >= range.end => return None,
                None => {
                    let start = self.unread.start.max(range.start);
                    let end = if self.leaders.are_strong { range.end } else { self.unread.end };
                    self.unread.start = end.min(start + SIEVE_BLOCK);
                    self.passed = 0;
                    self.alarms.clear();
                    let (sieve, block) = (&self.schedule.index.sieve, start..self.unread.start);
                    self.spent += sieve.cost(block.len());
                    sieve.find(text, block, &mut self.alarms);
                }
            }
        }
    }

    /// The first line of `range` in which some rule has to run.
    #[inline]
    pub(super) fn next_line(
        &mut self,
        framing: Framing,
        text: &[u8],
        range: Range<usize>,
    ) -> Option<Range<usize>> {
        let at = if self.reads_all() || self.leaders.are_strong {
            range.start
        } else {
            self.trigger(text, range.clone())?
        };
        (at < range.end).then(|| {
            framing.line_start(text, range.start..at)..framing.line_end(text, at..range.end)
        })
    }

    /// The offset of the first trigger in `range`.
    #[inline]
    fn trigger(&mut self, text: &[u8], range: Range<usize>) -> Option<usize> {
        while let Some(alarm) = self.alarm(text, range.clone()) {
            if self.schedule.index.any_at(text, alarm, |_| true) {
                return Some(alarm.at());
            }
            self.passed += 1;
            self.spent += RULE_ALARM;
            self.review.wasted += RULE_ALARM;
        }
        None
    }

    /// Reports rules that match in `input`, which holds no terminator, each with a range that each of
    /// the matches which it stands for touches.
    #[inline]
    pub(super) fn search(
        &mut self,
        rules: (&RuleSet, &Tuning),
        input: Input<'_>,
        wanted: Wanted,
        report: &mut dyn FnMut(u32, Range<usize>),
    ) {
        let is_quiet = !self.reads_all()
            && self.leaders.ids.is_empty()
            && self.alarm(input.text, input.start..input.end).is_none();
        if !is_quiet {
            self.run_all(rules, input, wanted, report);
        } else if wanted == Wanted::One {
            self.leaders.record(None, 0, &self.verifier.rules);
        }
    }

    fn run_all(
        &mut self,
        rules: (&RuleSet, &Tuning),
        input: Input<'_>,
        wanted: Wanted,
        report: &mut dyn FnMut(u32, Range<usize>),
    ) {
        self.text += 1;
        self.verifier.begin_text();
        let is_long =
            input.end - input.start > LONGEST_WINDOW || rules.1.check() == Some(Check::Windows);
        // A short text is its own window, and one match makes it worth a closer look.
        let wanted = if wanted == Wanted::Windows && !is_long { Wanted::One } else { wanted };
        let mut visit = Visit { rules, input, is_long, wanted, report, winner: None };
        let has_leaders = wanted == Wanted::One && !is_long;
        let is_led = has_leaders
            && (0..self.leaders.ids.len()).any(|at| self.run(&mut visit, self.leaders.ids[at]));
        let before = self.spent;
        let _ = is_led
            || self.run_triggered(&mut visit)
            || self.run_groups(&mut visit)
            || (0..self.groups.lone.len()).any(|at| self.run(&mut visit, self.groups.lone[at]));
        if has_leaders {
            self.leaders.record(visit.winner, self.spent - before, &self.verifier.rules);
        }
    }

    /// Runs one rule on the whole text. Like the next two, it says whether the search is over.
    #[inline]
    fn run(&mut self, visit: &mut Visit<'_>, id: u32) -> bool {
        let (spent, _) = visit.wake(&mut self.verifier, self.text, (id, &self.schedule), None);
        self.spent += spent;
        visit.is_over()
    }

    #[inline]
    fn run_triggered(&mut self, visit: &mut Visit<'_>) -> bool {
        let Input { text, start, end, .. } = visit.input;
        while let Some(alarm) = self.alarm(text, start..end) {
            let Self { schedule, verifier, .. } = self;
            let (mut spent, mut wasted) = (RULE_ALARM, RULE_ALARM);
            let is_over = schedule.index.any_at(text, alarm, |ids| {
                ids.iter().any(|&id| {
                    let (cycles, matches) =
                        visit.wake(verifier, self.text, (id, schedule), Some(alarm.at()));
                    spent += cycles;
                    wasted = if matches { 0 } else { wasted + cycles };
                    visit.is_over()
                })
            });
            self.passed += 1;
            self.spent += spent;
            self.review.wasted += wasted;
            if is_over {
                return true;
            }
        }
        false
    }

    #[inline]
    fn run_groups(&mut self, visit: &mut Visit<'_>) -> bool {
        let (input, (set, tuning)) = (visit.input, visit.rules);
        let is_ascii = !self.groups.all.is_empty() && input.text[input.start..input.end].is_ascii();
        // Groups that are added meanwhile have to wait for the next text.
        for index in (0..self.groups.all.len()).rev() {
            let (group, Verifier { rules, automata, .. }) =
                (&mut self.groups.all[index], &mut self.verifier);
            let (spent, has_overflowed) =
                automata.with(group.key, (&set.program, &group.ids), tuning, |dfa| {
                    let spent = dfa.for_each_match(input, is_ascii, |number| {
                        let id = group.ids[number as usize];
                        let rule = &mut rules[id as usize];
                        group.reports[number as usize] += 1;
                        if std::mem::replace(&mut rule.text, self.text) != self.text {
                            rule.settled = usize::MAX;
                            visit.found(id, input.start..input.end);
                        }
                        visit.wanted == Wanted::Each || visit.winner.is_none()
                    });
                    (spent, dfa.has_overflowed())
                });
            group.spent += spent;
            self.spent += spent;
            self.review.wasted += spent / GROUP_WASTE;
            self.groups.record(index, has_overflowed, automata);
            if visit.is_over() {
                return true;
            }
        }
        false
    }
}

/// The search of one text.
struct Visit<'a> {
    rules: (&'a RuleSet, &'a Tuning),
    input: Input<'a>,
    /// A rule runs only on a window around its trigger.
    is_long: bool,
    wanted: Wanted,
    report: &'a mut dyn FnMut(u32, Range<usize>),
    winner: Option<u32>,
}

impl Visit<'_> {
    /// Runs a rule for its trigger at some offset, unless that is settled. Returns the cycles spent,
    /// and whether it has matched.
    #[inline(always)]
    fn wake(
        &mut self,
        verifier: &mut Verifier,
        text: u64,
        rule: (u32, &Schedule),
        trigger: Option<usize>,
    ) -> (usize, bool) {
        let (id, state) = (rule.0, &mut verifier.rules[rule.0 as usize]);
        if state.text == text && trigger.unwrap_or(0) < state.settled {
            return (0, false);
        }
        let (window, settled) = match trigger.filter(|_| self.is_long) {
            Some(at) => self.window(id, at),
            None => (self.input.start..self.input.end, usize::MAX),
        };
        (state.text, state.settled) = (text, settled);
        if window.len() < state.min_len {
            return (0, false);
        }
        let mut run =
            |range| verifier.matches(self.rules, rule, Input::new(self.input.text, range));
        // Most matches are short, and one will do.
        let near = trigger.filter(|_| window.len() > LONGEST_WINDOW).map(|at| {
            let [before, after] = NEAR_TRIGGER;
            run(at.saturating_sub(before).max(window.start)..window.end.min(at + after))
        });
        let (matches, spent) = near.filter(|it| it.0).unwrap_or_else(|| run(window.clone()));
        if matches {
            if self.wanted != Wanted::Windows {
                verifier.rules[id as usize].settled = usize::MAX;
            }
            self.found(
                id,
                trigger.filter(|_| self.is_long).unwrap_or(window.start)..window.end.min(settled),
            );
        }
        (spent, matches)
    }

    /// A window with every match of a rule that has a trigger from offset `at` up to the second value.
    /// That reaches well past `at`, or close triggers would each have the same bytes read.
    fn window(&self, id: u32, at: usize) -> (Range<usize>, usize) {
        let (reach, Input { text, start, end, .. }) = (self.rules.0.reach(id), self.input);
        let (near, is_closed) = reach.around(text, start..end, at);
        if is_closed {
            return (near.clone(), near.end);
        }
        let ahead = at + reach.max_len / 2;
        (near.start..reach.around(text, ahead..end, ahead).0.end, ahead + 1)
    }

    #[inline]
    fn found(&mut self, id: u32, window: Range<usize>) {
        self.winner = Some(id);
        (self.report)(id, window);
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.wanted == Wanted::One && self.winner.is_some()
    }
}

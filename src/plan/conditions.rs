//! Selecting by several patterns at once: some must match, and others must not.
//!
//! A *unit* is a line, or a record of several. The *cascade* lets the rarest required term pick
//! units, copies them together, and runs the next term on the copy, so every term runs at its full
//! speed on no more than it has to. Where no term is rare, one pass of the product automaton is
//! quicker, if that fits its budget.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::irregular::Undecided;
use super::matcher::{Matcher, Scratch};
use super::promote::{self, Asked, LARGEST_BUDGET, Promotion};
use super::windows::Goal;
use super::{Backoff, When};
use crate::dfa::{Budget, HIT, SegmentTable};
use crate::kernel::{Dense, Marks};
use crate::nfa::{Direction, Side};
use crate::syntax::ByteSet;

/// While the product runs, every so many blocks go through the cascade, which measures the terms.
const MEASURE_EVERY: usize = 64;

/// What selects a unit beside a matcher's own patterns, which are term 0.
#[derive(Debug)]
pub(super) struct Conditions {
    /// The terms from 1 on.
    others: Vec<Matcher>,
    /// How many terms must match. The rest must not.
    required: usize,
    record_start: Option<Matcher>,
    product: Promotion,
}

#[derive(Debug)]
pub(super) struct ConditionScratch {
    others: Vec<Scratch>,
    record_start: Option<Scratch>,
    /// For each required term, the share of the bytes that it picked when it last led.
    shares: Vec<f32>,
    units: Vec<Range<usize>>,
    gathered: Vec<u8>,
    blocks: usize,
    product: Option<Arc<Dense>>,
    product_backoff: Backoff,
    marks: Marks,
}

impl Conditions {
    pub fn scratch(&self) -> ConditionScratch {
        ConditionScratch {
            others: self.others.iter().map(Matcher::scratch).collect(),
            record_start: self.record_start.as_ref().map(Matcher::scratch),
            shares: vec![0.0; self.required],
            units: Vec::new(),
            gathered: Vec::new(),
            blocks: 0,
            product: None,
            product_backoff: Backoff::default(),
            marks: Marks::default(),
        }
    }

    pub fn matchers(&self) -> impl Iterator<Item = &Matcher> {
        self.others.iter().chain(&self.record_start)
    }
}

impl Matcher {
    /// Selects only units in which each of `required` matches too, and `forbidden` does not. With
    /// `record_start`, a unit runs from one line that it matches to the next. All share one
    /// framing.
    pub fn with_conditions(
        mut self,
        required: Vec<Matcher>,
        forbidden: Option<Matcher>,
        record_start: Option<Matcher>,
    ) -> Self {
        let count = required.len() + 1;
        let others: Vec<Matcher> = required.into_iter().chain(forbidden).collect();
        self.conditions = (!others.is_empty() || record_start.is_some()).then(|| {
            Box::new(Conditions {
                others,
                required: count,
                record_start,
                product: Promotion::default(),
            })
        });
        self
    }

    /// Whether a match of the matcher's own patterns is not all that selects a line.
    pub fn has_conditions(&self) -> bool {
        self.conditions.is_some()
    }

    /// Whether units are records.
    pub fn has_records(&self) -> bool {
        self.conditions.as_ref().is_some_and(|conditions| conditions.record_start.is_some())
    }

    /// Those of the whole lines in `range` that start a record.
    pub fn record_starts<'s>(
        &self,
        scratch: &'s mut Scratch,
        text: &[u8],
        range: Range<usize>,
    ) -> &'s [Range<usize>] {
        let matcher = self.conditions.as_ref().and_then(|known| known.record_start.as_ref());
        let own = scratch.conditions.as_mut().and_then(|own| own.record_start.as_mut());
        let Some((matcher, own)) = matcher.zip(own) else { return &[] };
        matcher.scan(own, Goal::Lines, text, range);
        Undecided::keep_first(&mut scratch.undecided, own.undecided.take());
        &own.found.ranges
    }

    /// The selected records of `range`, which start at `starts`. Each lacks its last terminator.
    pub fn records<'s>(
        &self,
        scratch: &'s mut Scratch,
        text: &[u8],
        range: Range<usize>,
        starts: &[usize],
    ) -> &'s mut Vec<Range<usize>> {
        self.with_terms(scratch, text, |terms| terms.cascade(range, starts));
        &mut scratch.found.ranges
    }

    /// Notes in `seen` which terms match in the whole lines of `range`. Says whether a record with
    /// all that is noted will be selected, however it goes on.
    pub fn is_surely_selected(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        range: Range<usize>,
        seen: &mut Vec<bool>,
    ) -> bool {
        self.with_terms(scratch, text, |terms| {
            seen.resize(terms.count(), false);
            terms.conditions.required == terms.count()
                && seen.iter_mut().enumerate().fold(true, |all, (index, seen)| {
                    let (matcher, scratch) = terms.get(index);
                    matcher.scan(scratch, Goal::Lines, text, range.clone());
                    // The search of the record will come upon the same fault, and report it.
                    scratch.undecided = None;
                    *seen |= !scratch.found.ranges.is_empty();
                    all && *seen
                })
        })
    }

    /// Reports the matches of the other required terms in `range`, one term after another.
    pub fn required_spans(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) {
        self.with_terms(scratch, text, |terms| {
            for index in 1..terms.conditions.required {
                let (matcher, own) = terms.get(index);
                matcher.spans(own, text, range.clone(), &mut report);
                let undecided = own.undecided.take();
                Undecided::keep_first(&mut terms.scratch.undecided, undecided);
            }
        });
    }

    /// Leaves the selected lines of `range`, or for [`Goal::Count`] their number, in the scratch.
    pub(super) fn select(
        &self,
        scratch: &mut Scratch,
        goal: Goal,
        text: &[u8],
        range: Range<usize>,
    ) {
        self.with_terms(scratch, text, |terms| match terms.product(range.clone()) {
            Some(product) => terms.run_product(&product, goal, range),
            None => terms.cascade(range, &[]),
        });
    }

    fn with_terms<T: Default>(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        task: impl FnOnce(&mut Terms<'_>) -> T,
    ) -> T {
        let Some((conditions, mut own)) = self.conditions.as_deref().zip(scratch.conditions.take())
        else {
            return T::default();
        };
        let result = task(&mut Terms { main: self, conditions, scratch, own: &mut own, text });
        scratch.conditions = Some(own);
        result
    }
}

/// All the terms with their caches, for one text.
struct Terms<'a> {
    main: &'a Matcher,
    conditions: &'a Conditions,
    scratch: &'a mut Scratch,
    own: &'a mut ConditionScratch,
    text: &'a [u8],
}

impl<'a> Terms<'a> {
    fn count(&self) -> usize {
        self.conditions.others.len() + 1
    }

    fn matchers(&self) -> impl Iterator<Item = &'a Matcher> + use<'a> {
        std::iter::once(self.main).chain(&self.conditions.others)
    }

    fn get(&mut self, index: usize) -> (&'a Matcher, &mut Scratch) {
        match index.checked_sub(1) {
            None => (self.main, self.scratch),
            Some(other) => (&self.conditions.others[other], &mut self.own.others[other]),
        }
    }

    /// The required term that picks least. Whether PCRE2 gives up must not depend on the order.
    fn lead(&self) -> usize {
        let shares = &self.own.shares;
        let is_fixed = self.matchers().any(|matcher| matcher.backtracking.is_some());
        let rarest = (0..shares.len()).min_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        rarest.filter(|_| !is_fixed).unwrap_or(0)
    }

    fn cascade(&mut self, range: Range<usize>, starts: &[usize]) {
        let (lead, text, framing) = (self.lead(), self.text, self.main.framing());
        let mut units = std::mem::take(&mut self.own.units);
        let earlier = self.scratch.undecided.take();
        let (matcher, scratch) = self.get(lead);
        matcher.scan(scratch, Goal::Lines, text, range.clone());
        units.clear();
        if starts.is_empty() {
            std::mem::swap(&mut units, &mut scratch.found.ranges);
        }
        let mut next = 0;
        for line in &scratch.found.ranges {
            if starts.get(next).is_some_and(|&start| start <= line.start) {
                next += starts[next..].iter().take_while(|&&start| start <= line.start).count();
                let end = starts.get(next).copied().unwrap_or(range.end);
                units.push(
                    starts[next - 1]..end - usize::from(framing.is_terminator(text[end - 1])),
                );
            }
        }
        Undecided::keep_first(&mut self.scratch.undecided, earlier);
        // An old measure fades, so that a term which has become rare gets another turn.
        self.own.shares.iter_mut().for_each(|share| *share *= 0.99);
        let picked: usize = units.iter().map(|unit| unit.len() + 1).sum();
        self.own.shares[lead] = picked as f32 / range.len().max(1) as f32;
        for index in (0..self.count()).filter(|&index| index != lead) {
            self.narrow(index, &mut units);
        }
        self.scratch.found.count = 0;
        self.own.units = std::mem::replace(&mut self.scratch.found.ranges, units);
    }

    /// Keeps the units that satisfy one term.
    fn narrow(&mut self, index: usize, units: &mut Vec<Range<usize>>) {
        if units.is_empty() {
            return;
        }
        let (text, is_required) = (self.text, index < self.conditions.required);
        let mut gathered = std::mem::take(&mut self.own.gathered);
        gathered.clear();
        for run in units.chunk_by(|a, b| a.end + 1 == b.start) {
            gathered
                .extend_from_slice(&text[run[0].start..text.len().min(run[run.len() - 1].end + 1)]);
        }
        let mut first_undecided = self.scratch.undecided.take();
        let (matcher, scratch) = self.get(index);
        matcher.scan(scratch, Goal::Lines, &gathered, 0..gathered.len());
        let mut undecided = scratch.undecided.take();
        let (mut lines, mut end) = (&scratch.found.ranges[..], 0);
        units.retain(|unit| {
            end += unit.len() + 1;
            let within = lines.iter().take_while(|line| line.start < end).count();
            lines = &lines[within..];
            let here = undecided.take_if(|undecided| undecided.line_start < end);
            let here = here.map(|undecided| Undecided { line_start: unit.start, ..undecided });
            Undecided::keep_first(&mut first_undecided, here);
            (within > 0) == is_required
        });
        (self.own.gathered, self.scratch.undecided) = (gathered, first_undecided);
    }

    /// The product's table, if it is the better way through `range`.
    fn product(&mut self, range: Range<usize>) -> Option<Arc<Dense>> {
        // Picking and copying a line costs about this many cycles a byte.
        const PICKING_COST: f32 = 3.0;
        let (tuning, promotion) = (self.main.tuning(), &self.conditions.product);
        let picking = self.own.shares[self.lead()] * PICKING_COST;
        self.own.blocks += 1;
        promotion.count(range.len());
        let cost = self.own.product.as_ref().map(|product| product.cost());
        let pays = picking > cost.unwrap_or(tuning.kernel.least_table_cost())
            && !self.own.blocks.is_multiple_of(MEASURE_EVERY);
        let budget = match tuning.dense {
            When::Always => LARGEST_BUDGET,
            When::Worthwhile if pays => {
                promotion.budget(self.main.selectors[0].expected.load(Ordering::Relaxed))?
            }
            _ => return None,
        };
        if self.own.product.is_none() && self.own.product_backoff.allows(range.len()) {
            let alphabet = promote::alphabet_of(&self.text[range]);
            let build = || self.main.conjunction(alphabet, budget);
            match promotion.table(alphabet, budget, build) {
                Asked::Ready(table) => self.own.product = Some(table),
                Asked::Busy => {}
                Asked::Refused => self.own.product_backoff.fail(),
            }
        }
        self.own.product.clone()
    }

    fn run_product(&mut self, product: &Dense, goal: Goal, range: Range<usize>) {
        let (text, framing, own) = (self.text, self.main.framing(), &mut *self.own);
        let exit = product.scan(&text[range.clone()], product.start(Side::Edge), &mut own.marks);
        let (mut hits, mut unsure) = (std::mem::take(&mut own.units), Vec::new());
        hits.clear();
        let mut add = |at: usize, is_hit: bool| {
            let end = range.start + at;
            let line = framing.line_start(text, range.start..end)..end;
            if is_hit { hits.push(line) } else { unsure.push(line) }
        };
        match goal {
            Goal::Count => own.marks.for_each_maybe(|at| add(at, false)),
            _ => own.marks.for_each(&mut add),
        }
        let last_tag = product.tag_at_end(exit);
        if last_tag != 0
            && text[range.clone()].last().is_some_and(|&last| !framing.is_terminator(last))
        {
            add(range.len(), last_tag == HIT);
        }
        let count = if goal == Goal::Count { own.marks.hit_count() } else { 0 };
        if unsure.iter().map(Range::len).sum::<usize>() > range.len() / 4 {
            // The input has changed its script.
            own.product = None;
            own.product_backoff.fail();
        }
        (0..self.count()).for_each(|index| self.narrow(index, &mut unsure));
        if !unsure.is_empty() {
            hits.append(&mut unsure);
            hits.sort_by_key(|line| line.start);
        }
        self.scratch.found.count = count;
        self.own.units = std::mem::replace(&mut self.scratch.found.ranges, hits);
    }
}

impl Matcher {
    /// The minimal product of all the terms, if each is one regular automaton and all of it fits.
    pub(super) fn conjunction(&self, alphabet: ByteSet, budget: Budget) -> Option<Dense> {
        let conditions = self.conditions.as_ref().filter(|_| !self.has_records())?;
        let table = |matcher: &Matcher| {
            let ([selector], None) = (&matcher.selectors[..], &matcher.backtracking) else {
                return None;
            };
            let automaton = selector
                .dictionary
                .is_none()
                .then(|| selector.program.automaton(Direction::Forward))?;
            promote::minimal(automaton, self.framing().terminators(), alphabet, budget).ok()
        };
        let tables: Vec<SegmentTable> =
            std::iter::once(self).chain(&conditions.others).map(table).collect::<Option<_>>()?;
        let product = SegmentTable::conjunction(&tables, conditions.required, budget).ok()?;
        Some(Dense::new(product, self.tuning().kernel))
    }
}

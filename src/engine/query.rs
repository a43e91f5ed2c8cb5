//! Selecting by several patterns at once: some must match, and others must not.
//!
//! A *unit* is a line, or a record of several. In a *cascade*, the rarest required term picks
//! units, they are copied together, and the next term runs on the copy. So every term runs at its
//! full speed on no more than it has to. Where no term is rare, one pass of the product automaton
//! is quicker.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::matcher::{Matcher, MatcherCache};
use super::pass::Goal;
use super::rules::Labels;
use super::stand_ins::Undecided;
use crate::dfa::HIT;
use crate::kernel::{Dense, Marks};
use crate::nfa::{Framing, Side};
use crate::plan::{Join, JoinPlanner, JoinRanking};
use crate::syntax::{Boundary, Pattern};

type Units = Vec<Range<usize>>;

/// What selects a unit. Threads share one, and each has its own cache.
#[derive(Debug)]
pub struct Query {
    /// The first is the main one, whose matches are printed.
    pub(super) terms: Vec<Matcher>,
    /// The first so many terms must match. The rest must not.
    pub(super) required: usize,
    record_start: Option<Matcher>,
    /// How lines end. If matches may cross them, the main term knows of none.
    framing: Framing,
    pub(super) planner: JoinPlanner,
    /// Some search for record starts has found one, or has found none.
    has_met_start: AtomicBool,
    has_missed_start: AtomicBool,
}

/// One thread's caches and buffers for one [`Query`].
#[derive(Debug)]
pub struct QueryCache {
    pub(super) terms: Vec<MatcherCache>,
    record_start: Option<MatcherCache>,
    pub(super) ranking: JoinRanking,
    lines: Units,
    gathered: Vec<u8>,
    marks: Marks,
}

impl QueryCache {
    /// The cache for [`Query::main`].
    #[inline]
    pub fn main(&mut self) -> &mut MatcherCache {
        &mut self.terms[0]
    }
}

impl From<Matcher> for Query {
    fn from(main: Matcher) -> Self {
        Self::new(main, Vec::new(), None, None)
    }
}

impl Query {
    /// Selects the units in which `main` and each of `required` match, and `forbidden` does not.
    /// With `record_start`, a unit runs from one line that it matches to the next. All must have
    /// the same line terminators.
    pub fn new(
        main: Matcher,
        required: Vec<Matcher>,
        forbidden: Option<Matcher>,
        record_start: Option<Matcher>,
    ) -> Self {
        let (count, framing) = (required.len() + 1, main.framing());
        let terms: Vec<_> = std::iter::once(main).chain(required).chain(forbidden).collect();
        let planners = terms.iter().map(|term| Arc::clone(&term.planner)).collect();
        Self {
            terms,
            required: count,
            record_start,
            framing,
            planner: JoinPlanner::new(planners, count),
            has_met_start: false.into(),
            has_missed_start: false.into(),
        }
    }

    /// Selects the lines that the matches of `main` have a part in. That must have been made for a text
    /// without lines.
    pub fn multiline(main: Matcher, framing: Framing) -> Self {
        Self { framing, ..main.into() }
    }

    /// An empty cache for one thread.
    pub fn cache(&self) -> QueryCache {
        QueryCache {
            terms: self.terms.iter().map(Matcher::cache).collect(),
            record_start: self.record_start.as_ref().map(Matcher::cache),
            ranking: self.planner.ranking(),
            lines: Vec::new(),
            gathered: Vec::new(),
            marks: Marks::default(),
        }
    }

    /// The term whose matches are printed.
    #[inline]
    pub fn main(&self) -> &Matcher {
        &self.terms[0]
    }

    /// How lines end.
    #[inline]
    pub fn framing(&self) -> Framing {
        self.framing
    }

    /// Whether a match may have parts in several lines.
    #[inline]
    pub fn is_multiline(&self) -> bool {
        self.main().framing().terminator().is_none()
    }

    /// Whether a match of the main term is not all that selects a line.
    pub fn has_conditions(&self) -> bool {
        self.terms.len() > 1 || self.has_records()
    }

    /// Whether units are records.
    pub fn has_records(&self) -> bool {
        self.record_start.is_some()
    }

    /// Whether it is plain that no line is selected: there is no pattern, or under `invert` only
    /// the empty one.
    pub fn selects_nothing(&self, invert: bool) -> bool {
        let patterns = self.main().program().patterns();
        let is_empty = |item: &Pattern| matches!(item, Pattern::Text(text) if text.is_empty());
        match &patterns.items[..] {
            [] => !invert,
            _ if self.has_conditions() => false,
            items => {
                invert && patterns.syntax.boundary == Boundary::None && items.iter().all(is_empty)
            }
        }
    }

    /// Announces an input of this size, which may repay a table from its first bytes on.
    pub fn hint_input_len(&self, bytes: u64) {
        let matchers = self.terms.iter().chain(&self.record_start);
        matchers.for_each(|matcher| matcher.hint_input_len(bytes));
    }

    /// How many of the whole lines in `range` are selected.
    pub fn count(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
    ) -> Result<usize, Undecided> {
        if self.terms.len() == 1 {
            return self.main().count(cache.main(), text, range);
        }
        let mut lines = Vec::new();
        Ok(self.join(cache, Goal::Count, text, range, &mut lines)? + lines.len())
    }

    /// Sets `lines` to the selected lines of `range`, each without its terminator.
    pub fn lines(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Units,
    ) -> Result<(), Undecided> {
        match self.terms.len() {
            1 => self.main().lines(cache.main(), text, range, lines),
            _ => self.join(cache, Goal::Lines, text, range, lines).map(drop),
        }
    }

    /// Like [`Self::lines`]. Where it costs little more, the patterns that match in each are added to
    /// `labels`.
    pub fn labelled_lines(
        &self,
        cache: &mut QueryCache,
        (text, range): (&[u8], Range<usize>),
        lines: &mut Units,
        labels: &mut Labels,
    ) -> Result<(), Undecided> {
        let (planner, rules) = (&self.main().planner, &mut cache.main().rules);
        if self.terms.len() > 1 || !rules.label(planner, (text, range.clone()), lines, labels) {
            self.lines(cache, text, range.clone(), lines)?;
        }
        cache.main().rules.note_lines(lines, range.len());
        Ok(())
    }

    /// Sets `lines` to the lines of `range` that start a record, as [`Matcher::lines`] does.
    pub fn record_starts(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Units,
    ) -> Result<(), Undecided> {
        lines.clear();
        let both = self.record_start.as_ref().zip(cache.record_start.as_mut());
        let Some((matcher, cache)) = both.filter(|_| !range.is_empty()) else { return Ok(()) };
        let outcome = matcher.lines(cache, text, range, lines);
        let fact = if lines.is_empty() { &self.has_missed_start } else { &self.has_met_start };
        // A load is cheaper than a store when threads share the flag.
        if !fact.load(Ordering::Relaxed) {
            fact.store(true, Ordering::Relaxed);
        }
        outcome
    }

    /// Whether lines have been searched for the start of a record, and none has had one.
    pub fn lacks_record_start(&self) -> bool {
        self.has_missed_start.load(Ordering::Relaxed) && !self.has_met_start.load(Ordering::Relaxed)
    }

    /// Sets `records` to the selected records of `range`, each without its last terminator. The
    /// records start at `starts`.
    pub fn records(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
        starts: &[usize],
        records: &mut Units,
    ) -> Result<(), Undecided> {
        let lead = self.planner.lead(&cache.ranking);
        let picked =
            self.terms[lead].lines(&mut cache.terms[lead], text, range.clone(), &mut cache.lines);
        records.clear();
        let mut next = 0;
        for line in &cache.lines {
            if starts.get(next).is_some_and(|&start| start <= line.start) {
                next += starts[next..].iter().take_while(|&&start| start <= line.start).count();
                let end = starts.get(next).copied().unwrap_or(range.end);
                records.push(
                    starts[next - 1]
                        ..end - usize::from(self.framing().is_terminator(text[end - 1])),
                );
            }
        }
        Undecided::earlier(picked, self.follow(cache, lead, text, range, records))
    }

    /// Notes in `seen` which terms match in the whole lines of `range`. Says whether a record with
    /// all that is noted will be selected, however it goes on.
    pub fn is_surely_selected(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
        seen: &mut Vec<bool>,
    ) -> bool {
        if self.required < self.terms.len() {
            return false;
        }
        seen.resize(self.terms.len(), false);
        for ((term, own), seen) in self.terms.iter().zip(&mut cache.terms).zip(seen.iter_mut()) {
            // The search of the record will come upon the same undecided line, and report it.
            let _ = term.lines(own, text, range.clone(), &mut cache.lines);
            *seen |= !cache.lines.is_empty();
        }
        seen.iter().all(|&seen| seen)
    }

    /// Reports the matches of the other required terms in `range`, one term after another.
    pub fn required_spans(
        &self,
        cache: &mut QueryCache,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<(), Undecided> {
        let mut others = self.terms[..self.required].iter().zip(&mut cache.terms).skip(1);
        others.try_for_each(|(term, cache)| term.spans(cache, text, range.clone(), &mut report))
    }

    /// Sets `lines` to the selected lines. For [`Goal::Count`], it may leave some out and return
    /// their number instead.
    fn join(
        &self,
        cache: &mut QueryCache,
        goal: Goal,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Units,
    ) -> Result<usize, Undecided> {
        match self.planner.choose(&mut cache.ranking, &text[range.clone()]) {
            Join::Product(product) => self.run_product(cache, &product, goal, text, range, lines),
            Join::Cascade(lead) => {
                let picked =
                    self.terms[lead].lines(&mut cache.terms[lead], text, range.clone(), lines);
                Undecided::earlier(picked, self.follow(cache, lead, text, range, lines)).map(|()| 0)
            }
        }
    }

    /// Keeps those of the `units` picked by the term `lead` that satisfy all the other terms.
    fn follow(
        &self,
        cache: &mut QueryCache,
        lead: usize,
        text: &[u8],
        range: Range<usize>,
        units: &mut Units,
    ) -> Result<(), Undecided> {
        cache.ranking.record_lead(lead, share(units, range));
        let others = (0..self.terms.len()).filter(|&term| term != lead);
        others.map(|term| self.narrow(cache, term, text, units)).fold(Ok(()), Undecided::earlier)
    }

    /// Keeps the units that satisfy one term.
    fn narrow(
        &self,
        cache: &mut QueryCache,
        term: usize,
        text: &[u8],
        units: &mut Units,
    ) -> Result<(), Undecided> {
        let QueryCache { terms, lines, gathered, .. } = cache;
        gathered.clear();
        for run in units.chunk_by(|a, b| a.end + 1 == b.start) {
            gathered
                .extend_from_slice(&text[run[0].start..text.len().min(run[run.len() - 1].end + 1)]);
        }
        let mut undecided =
            self.terms[term].lines(&mut terms[term], gathered, 0..gathered.len(), lines).err();
        let (mut lines, mut end, mut outcome) = (&lines[..], 0, Ok(()));
        units.retain(|unit| {
            end += unit.len() + 1;
            let within = lines.iter().take_while(|line| line.start < end).count();
            lines = &lines[within..];
            if let Some(here) = undecided.take_if(|undecided| undecided.line_start < end) {
                outcome = Err(Undecided { line_start: unit.start, ..here });
            }
            (within > 0) == (term < self.required)
        });
        outcome
    }

    fn run_product(
        &self,
        cache: &mut QueryCache,
        product: &Dense,
        goal: Goal,
        text: &[u8],
        range: Range<usize>,
        hits: &mut Units,
    ) -> Result<usize, Undecided> {
        let (framing, marks, mut unsure) = (self.framing(), &mut cache.marks, Vec::new());
        let exit = product.scan(&text[range.clone()], product.start(Side::Edge), marks);
        hits.clear();
        let mut add = |at: usize, is_hit: bool| {
            let end = range.start + at;
            let line = framing.line_start(text, range.start..end)..end;
            if is_hit { hits.push(line) } else { unsure.push(line) }
        };
        match goal {
            Goal::Count => marks.for_each_maybe(|at| add(at, false)),
            _ => marks.for_each(&mut add),
        }
        // A last line without a terminator has no byte to be marked at.
        let last_tag = product.tag_at_end(exit);
        if last_tag != 0
            && text[range.clone()].last().is_some_and(|&last| !framing.is_terminator(last))
        {
            add(range.len(), last_tag == HIT);
        }
        let unlisted = if goal == Goal::Count { marks.hit_count() } else { 0 };
        cache.ranking.record_product(share(&unsure, range));
        if !unsure.is_empty() {
            (0..self.terms.len())
                .try_for_each(|term| self.narrow(cache, term, text, &mut unsure))?;
            hits.append(&mut unsure);
            hits.sort_by_key(|line| line.start);
        }
        Ok(unlisted)
    }
}

/// The share of the bytes of `range` that `units` hold.
fn share(units: &[Range<usize>], range: Range<usize>) -> f32 {
    units.iter().map(|unit| unit.len() + 1).sum::<usize>() as f32 / range.len().max(1) as f32
}

//! Patterns compiled for searching lines.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::HirKind;

use super::conditions::{ConditionScratch, Conditions};
use super::dictionary::Dictionary;
use super::irregular::{Irregular, IrregularScratch, Undecided};
use super::promote::{self, LARGEST_BUDGET};
use super::selector::{Selector, SelectorScratch};
use super::strips::MOST_STRIPS;
use super::windows::{Found, Goal, Reach};
use super::{Tuning, When};
use crate::dfa::{Finder, Listing, Program};
use crate::kernel::Dense;
use crate::nfa::utf8::is_continuation;
use crate::nfa::{Direction, Framing, Input, TooLarge};
use crate::syntax::{Boundary, ByteSet, Pattern, Patterns};

/// Patterns that are ready to search lines. Threads share one, and each has a `Scratch`.
#[derive(Debug)]
pub struct Matcher {
    /// The patterns as given, for spans.
    pub(super) spans: Arc<Program>,
    /// A line matches if either selects it: the patterns in the dictionary, and the others.
    pub(super) selectors: Vec<Selector>,
    pub(super) backtracking: Option<Irregular>,
    pub(super) conditions: Option<Box<Conditions>>,
    pub(super) reach: Reach,
    /// Windows help to list matches: none is empty, and none is tied to an end of the text.
    pub(super) has_windows: bool,
    may_be_empty: bool,
    framing: Framing,
    tuning: Tuning,
}

/// One thread's caches and buffers for one [`Matcher`].
#[derive(Debug)]
pub struct Scratch {
    selectors: Vec<SelectorScratch>,
    pub(super) finder: Finder,
    pub(super) found: Found,
    spare: Found,
    backtracking: Option<IrregularScratch>,
    pub(super) undecided: Option<Undecided>,
    pub(super) conditions: Option<Box<ConditionScratch>>,
}

impl Scratch {
    /// The caches for searching with [`Matcher::program`].
    #[inline]
    pub fn finder(&mut self) -> &mut Finder {
        &mut self.finder
    }

    /// The line on which PCRE2 gave up, if it has since the last call.
    pub fn take_undecided(&mut self) -> Option<Undecided> {
        self.undecided.take()
    }
}

impl Matcher {
    /// Prepares `patterns` for lines that `framing` delimits.
    pub fn new(patterns: Patterns, framing: Framing, tuning: Tuning) -> Result<Self, TooLarge> {
        let shape = patterns.shape();
        let (own_reach, backtracking) =
            (Reach::new(shape, framing), Irregular::new(&patterns, framing));
        // Look-around can see the whole line.
        let reach = if backtracking.is_some() { Reach::of_lines(framing) } else { own_reach };
        let may_be_empty = shape.may_be_empty || backtracking.is_some();
        let spans = Arc::new(Program::new(Arc::new(patterns), framing, tuning.size_limit)?);
        let program = |patterns| Arc::new(Program::unchecked(Arc::new(patterns), framing));
        let selector = |program: Arc<Program>, filed: bool| Selector {
            own_reach: if Arc::ptr_eq(&program, &spans) {
                own_reach
            } else {
                Reach::new(program.patterns().shape(), framing)
            },
            span_reach: reach,
            ascii: OnceLock::new(),
            program,
            framing,
            tuning,
            dictionary: filed.then(OnceLock::new),
            promotions: Default::default(),
            expected: AtomicU64::new(0),
        };

        let all = spans.patterns().trimmed().map_or_else(|| Arc::clone(&spans), program);
        let all = spread(all.patterns()).map_or(all, program);
        let patterns = all.patterns();
        let is_list = match tuning.dictionary {
            When::Worthwhile => patterns.items.len() > MOST_STRIPS,
            when => when == When::Always,
        };
        let admits = |item: &Pattern| Dictionary::admits(patterns, item);
        let admitted =
            if is_list { patterns.items.iter().filter(|item| admits(item)).count() } else { 0 };
        let selectors = if admitted == 0 || admitted == patterns.items.len() {
            vec![selector(Arc::clone(&all), admitted > 0)]
        } else {
            let (filed, others) = patterns.items.iter().cloned().partition(admits);
            vec![
                selector(program(patterns.with_items(filed)), true),
                selector(program(patterns.with_items(others)), false),
            ]
        };
        let has_windows = !may_be_empty && !spans.starts_at_edge() && !spans.ends_at_edge();
        Ok(Self {
            spans,
            selectors,
            has_windows,
            backtracking,
            conditions: None,
            reach,
            may_be_empty,
            framing,
            tuning,
        })
    }

    /// Empty caches for one thread.
    pub fn scratch(&self) -> Scratch {
        Scratch {
            selectors: self.selectors.iter().map(Selector::scratch).collect(),
            finder: Finder::new(self.tuning.cache_limit),
            found: Found::default(),
            spare: Found::default(),
            backtracking: self
                .backtracking
                .as_ref()
                .map(|backtracking| backtracking.scratch(self.tuning.cache_limit)),
            undecided: None,
            conditions: self.conditions.as_ref().map(|conditions| Box::new(conditions.scratch())),
        }
    }

    /// How lines end.
    pub fn framing(&self) -> Framing {
        self.framing
    }

    /// The settings for speed and memory.
    pub fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// False if every match has at least one byte.
    pub fn may_be_empty(&self) -> bool {
        self.may_be_empty
    }

    /// Whether it is plain that no line is selected: there is no pattern, or under `invert` only
    /// the empty one.
    pub fn selects_nothing(&self, invert: bool) -> bool {
        let patterns = self.spans.patterns();
        let is_empty = |item: &Pattern| matches!(item, Pattern::Text(text) if text.is_empty());
        match &patterns.items[..] {
            [] => !invert,
            _ if self.has_conditions() => false,
            items => {
                invert && patterns.syntax.boundary == Boundary::None && items.iter().all(is_empty)
            }
        }
    }

    /// The patterns as given, with their automata.
    #[inline]
    pub fn program(&self) -> &Program {
        &self.spans
    }

    /// The offset after the last byte in `range` that no match contains, or the range's start.
    pub fn after_last_cut(&self, text: &[u8], range: Range<usize>) -> usize {
        self.reach.segment_start(text, range)
    }

    /// The offset of the first byte in `range` that no match contains, or the range's end.
    pub fn next_cut(&self, text: &[u8], range: Range<usize>) -> usize {
        self.reach.segment_end(text, range)
    }

    /// A table that decides whole lines like `sample`, if a small enough one exists.
    pub fn line_table(&self, sample: &[u8]) -> Option<Dense> {
        let ([selector], None) = (&self.selectors[..], &self.backtracking) else { return None };
        let automaton = (self.tuning.dense != When::Never)
            .then(|| selector.program.automaton(Direction::Forward))?;
        let (cuts, kernel) = (self.framing.terminators(), self.tuning.kernel);
        let build =
            |alphabet| promote::build(automaton, cuts, alphabet, kernel, LARGEST_BUDGET).ok();
        // One byte outside the alphabet would lose the whole line.
        build(ByteSet::ALL).or_else(|| build(promote::alphabet_of(sample)))
    }

    /// Announces an input of this size, which may repay a table from its first bytes on.
    pub fn expect(&self, bytes: u64) {
        self.selectors
            .iter()
            .for_each(|selector| selector.expected.store(bytes, Ordering::Relaxed));
        let others = self.conditions.iter().flat_map(|conditions| conditions.matchers());
        others.for_each(|matcher| matcher.expect(bytes));
    }

    /// How many of the whole lines in `range` are selected.
    pub fn count(&self, scratch: &mut Scratch, text: &[u8], range: Range<usize>) -> usize {
        match (&self.selectors[..], &self.backtracking) {
            _ if self.has_conditions() => self.select(scratch, Goal::Count, text, range),
            ([_], None) => self.scan(scratch, Goal::Count, text, range),
            _ => self.scan(scratch, Goal::Lines, text, range),
        }
        scratch.found.count + scratch.found.ranges.len()
    }

    /// Those of the whole lines in `range` that are selected, each without its terminator.
    pub fn lines<'s>(
        &self,
        scratch: &'s mut Scratch,
        text: &[u8],
        range: Range<usize>,
    ) -> &'s [Range<usize>] {
        match self.has_conditions() {
            true => self.select(scratch, Goal::Lines, text, range),
            false => self.scan(scratch, Goal::Lines, text, range),
        }
        &scratch.found.ranges
    }

    /// Whether a match lies within `range`, which may be part of a line. A match that ends exactly
    /// with the range is certain to be seen only if the text ends there too.
    pub fn is_match(&self, scratch: &mut Scratch, text: &[u8], range: Range<usize>) -> bool {
        if self.backtracking.is_some() {
            return self.count(scratch, text, range) > 0;
        }
        self.scan(scratch, Goal::Windows, text, range);
        scratch
            .found
            .ranges
            .iter()
            .any(|window| scratch.finder.is_match(&self.spans, self.input(text, window)))
    }

    /// Reports the matches within `range` that are not empty, in order and without overlap, until
    /// `report` returns false. The range is as for [`Self::is_match`].
    pub fn spans(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        range: Range<usize>,
        report: impl FnMut(Range<usize>) -> bool,
    ) {
        self.list::<false>(scratch, text, range, report);
    }

    /// The same for whole lines, with the empty matches that split no character.
    pub fn spans_with_empty(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) {
        let unicode = self.spans.patterns().syntax.unicode;
        self.list::<true>(scratch, text, range, |span| {
            let is_inside =
                || unicode && text.get(span.end).is_some_and(|&byte| is_continuation(byte));
            (span.is_empty() && is_inside()) || report(span)
        });
    }

    fn list<const EMPTY: bool>(
        &self,
        scratch: &mut Scratch,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) {
        // Shorter ranges are read sooner than a kernel or filter is started.
        const SHORT: usize = 512;
        let is_forced = self.tuning.filter == When::Always || self.tuning.dense == When::Always;
        if (range.len() < SHORT && !is_forced) || (EMPTY && self.may_be_empty) {
            scratch.found.clear();
            let mut start = range.start;
            while start < range.end {
                let end = self.framing.line_end(text, start..range.end);
                scratch.found.add(start..end);
                start = end + 1;
            }
        } else {
            self.scan(scratch, Goal::Windows, text, range);
        }
        for window in &scratch.found.ranges {
            if let Some((backtracking, own)) =
                self.backtracking.as_ref().zip(scratch.backtracking.as_mut())
            {
                let line = &text[self.framing.without_return(text, window.clone())];
                match backtracking.spans(own, line, |span| {
                    (!EMPTY && span.is_empty())
                        || report(window.start + span.start..window.start + span.end)
                }) {
                    Ok(true) => continue,
                    Ok(false) => return,
                    Err(error) => {
                        return scratch.undecided =
                            Some(Undecided { line_start: window.start, error });
                    }
                }
            }
            let (input, mut listing) = (self.input(text, window), Listing::likely_at(window.start));
            while let Some(found) = scratch.finder.next(&self.spans, input, &mut listing) {
                if (EMPTY || found.start < found.end) && !report(found.start..found.end) {
                    return;
                }
                if found.end == input.end {
                    break;
                }
            }
        }
    }

    fn input<'t>(&self, text: &'t [u8], window: &Range<usize>) -> Input<'t> {
        Input::new(text, self.framing.without_return(text, window.clone()))
    }

    pub(super) fn scan(&self, scratch: &mut Scratch, goal: Goal, text: &[u8], range: Range<usize>) {
        let Scratch { selectors, found, spare, undecided, .. } = scratch;
        found.clear();
        self.selectors[0].scan(&mut selectors[0], goal, text, range.clone(), found);
        if let Some(second) = self.selectors.get(1) {
            spare.clear();
            second.scan(&mut selectors[1], goal, text, range, spare);
            spare.ranges.append(&mut found.ranges);
            spare.ranges.sort_by_key(|range| range.start);
            spare.ranges.drain(..).for_each(|range| found.add(range));
        }
        if let Some((backtracking, own)) = self
            .backtracking
            .as_ref()
            .zip(scratch.backtracking.as_mut())
            .filter(|_| goal == Goal::Lines)
        {
            found.ranges.retain(|line| {
                undecided.is_none()
                    && backtracking
                        .is_match(own, &text[self.framing.without_return(text, line.clone())])
                        .unwrap_or_else(|error| {
                            *undecided = Some(Undecided { line_start: line.start, error });
                            false
                        })
            });
        }
    }
}

/// The patterns with each long alternation as a list of its branches, if there is one.
fn spread(patterns: &Patterns) -> Option<Patterns> {
    fn branches(pattern: &Pattern) -> Option<impl Iterator<Item = Pattern>> {
        let Pattern::Tree(hir) = pattern else { return None };
        let HirKind::Alternation(branches) = hir.kind() else { return None };
        (branches.len() > MOST_STRIPS).then(|| branches.iter().cloned().map(Pattern::Tree))
    }
    patterns.items.iter().find_map(branches).is_some().then(|| {
        let spread = |item| branches(item).map_or_else(|| vec![item.clone()], Iterator::collect);
        patterns.with_items(patterns.items.iter().flat_map(spread).collect())
    })
}

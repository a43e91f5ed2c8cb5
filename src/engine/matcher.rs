//! Finding the lines and spans of some patterns.

use std::ops::Range;
use std::sync::Arc;

use super::merge::Hit;
use super::pass::{Found, Goal};
use super::rules::RuleCache;
use super::scan::PartCache;
use super::stand_ins::{StandInCache, StandIns, Undecided};
use super::views::{ViewMatcher, ViewMatchers, views_differ};
use crate::dfa::{Finder, Listing, Program};
use crate::nfa::utf8::is_inside_char;
use crate::nfa::{Direction, Framing, Input, TooLarge};
use crate::plan::thresholds::FEW_LEFT;
use crate::plan::{Planner, Question, Tuning};
use crate::syntax::{Patterns, Views};

/// Patterns that are ready to search lines. Threads share one, and each has its own cache.
#[derive(Debug)]
pub struct Matcher {
    pub(crate) planner: Arc<Planner>,
    pub(super) stand_ins: Option<Arc<StandIns>>,
    pub(super) views: Option<Box<ViewMatchers<Matcher>>>,
}

/// One thread's DFAs and buffers for one [`Matcher`].
#[derive(Debug)]
pub struct MatcherCache {
    pub(super) parts: Vec<PartCache>,
    /// For the patterns as given, which the spans come from.
    pub(super) finder: Finder,
    pub(super) found: Found,
    pub(super) rules: RuleCache,
    pub(super) stand_ins: Option<Box<StandInCache>>,
    views: Option<Box<[MatcherCache; 2]>>,
}

impl MatcherCache {
    /// How many bytes have been given to an engine. Tests of growth count these instead of time.
    pub fn bytes_read(&self) -> u64 {
        let exact = self.stand_ins.as_ref().map_or(0, |it| it.bytes_read());
        exact + self.finder.bytes_read() + self.parts.iter().map(PartCache::bytes_seen).sum::<u64>()
    }

    /// How many transitions the DFAs for spans have built.
    pub fn transitions_built(&self) -> u64 {
        [Direction::Forward, Direction::Reverse]
            .map(|it| self.finder.transitions_built(it))
            .iter()
            .sum()
    }
}

impl Matcher {
    /// Prepares `patterns` for lines that `framing` delimits.
    pub fn new(patterns: Patterns, framing: Framing, tuning: Tuning) -> Result<Self, TooLarge> {
        Self::with_views(patterns, framing, tuning, None)
    }

    /// Like [`Self::new`], but lines may end in CRLF. `patterns` were parsed from `texts`, and each
    /// sees the CR only if its text names it.
    pub fn with_crlf<T: AsRef<[u8]>>(
        patterns: Patterns,
        texts: impl Iterator<Item = T>,
        framing: Framing,
        tuning: Tuning,
    ) -> Result<Self, TooLarge> {
        match if framing.or_crlf() == framing { Views::Raw } else { patterns.views(texts) } {
            Views::Clean => Self::new(patterns, framing.or_crlf(), tuning),
            Views::Raw => Self::new(patterns, framing, tuning),
            Views::Both(both, prefers_raw) => {
                let [clean, raw] = *both;
                let clean = Self::new(clean, framing.or_crlf(), tuning)?;
                let views =
                    ViewMatchers { clean, raw: Self::new(raw, framing, tuning)?, prefers_raw };
                Self::with_views(patterns, framing, tuning, Some(Box::new(views)))
            }
        }
    }

    fn with_views(
        patterns: Patterns,
        framing: Framing,
        tuning: Tuning,
        views: Option<Box<ViewMatchers<Matcher>>>,
    ) -> Result<Self, TooLarge> {
        let program = Program::new(patterns, framing, tuning.size_limit)?;
        let mut planner = Planner::new(program, tuning);
        if views.is_some() {
            // Only the views know whether a CR belongs to a line's end, so nothing may be cut there.
            (planner.decides_alone, planner.reach) = (false, planner.reach.without_cut(b'\r'));
        }
        let planner = Arc::new(planner);
        Ok(Self { stand_ins: StandIns::new(&planner)?, planner, views })
    }

    /// An empty cache for one thread.
    pub fn cache(&self) -> MatcherCache {
        MatcherCache {
            parts: Vec::new(),
            finder: self.planner.tuning.finder(),
            found: Found::default(),
            rules: RuleCache::default(),
            stand_ins: self.stand_ins.as_ref().map(|_| Box::default()),
            views: self.views.as_deref().map(|it| Box::new([it.clean.cache(), it.raw.cache()])),
        }
    }

    /// Announces an input of this size, which may repay a table from its first bytes on.
    pub fn hint_input_len(&self, bytes: u64) {
        self.planner.hint_input_len(bytes);
    }

    /// How lines end.
    #[inline]
    pub fn framing(&self) -> Framing {
        self.program().framing()
    }

    /// Whether some match may be empty.
    pub fn may_be_empty(&self) -> bool {
        self.planner.may_be_empty
    }

    /// The patterns as given, with their automata.
    #[inline]
    pub fn program(&self) -> &Program {
        &self.planner.program
    }

    /// How many of the whole lines in `range` match.
    #[inline]
    pub fn count(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
    ) -> Result<usize, Undecided> {
        if let Some((views, caches)) = self.views_of(&mut cache.views, text, &range) {
            views.lines(caches, text, range, &mut cache.found.ranges)?;
            return Ok(cache.found.ranges.len());
        }
        // A line that two parts match must be counted once.
        let is_exact = self.planner.selects_exactly && self.planner.parts().len() == 1;
        self.scan(cache, if is_exact { Goal::Count } else { Goal::Lines }, text, range);
        self.confirm(cache, text)?;
        Ok(cache.found.count + cache.found.ranges.len())
    }

    /// Sets `lines` to those of the whole lines in `range` that match, each without its terminator.
    /// If a line cannot be decided, `lines` has the ones before it.
    pub fn lines(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Vec<Range<usize>>,
    ) -> Result<(), Undecided> {
        if let Some((views, caches)) = self.views_of(&mut cache.views, text, &range) {
            return views.lines(caches, text, range, lines);
        }
        self.scan(cache, Goal::Lines, text, range);
        let outcome = self.confirm(cache, text);
        std::mem::swap(lines, &mut cache.found.ranges);
        outcome
    }

    /// Whether a match lies within `range`, which may be part of a line. A match that ends exactly
    /// with the range is certain to be seen only if the text ends there too.
    pub fn is_match(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
    ) -> Result<bool, Undecided> {
        if let Some((views, [clean, raw])) = self.views_of(&mut cache.views, text, &range) {
            return Ok(views.clean.is_match(clean, text, range.clone())?
                || views.raw.is_match(raw, text, range)?);
        }
        if self.stand_ins.is_some() {
            return Ok(self.count(cache, text, range)? > 0);
        }
        self.scan(cache, Goal::Windows, text, range);
        let mut windows = cache.found.ranges.iter();
        Ok(windows.any(|window| cache.finder.is_match(self.program(), self.input(text, window))))
    }

    /// Reports the matches within `range` that are not empty, in order and without overlap, until
    /// `report` returns false. The range is as for [`Self::is_match`].
    pub fn spans(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<(), Undecided> {
        self.list(cache, text, range, false, |span| span.is_empty() || report(span))
    }

    /// The same for whole lines, with the empty matches that split no character.
    pub fn spans_with_empty(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<(), Undecided> {
        let unicode = self.program().patterns().syntax.unicode;
        // Windows are made to hold the matches that are not empty.
        let reads_all = self.planner.may_be_empty;
        self.list(cache, text, range, reads_all, |span| {
            (span.is_empty() && unicode && is_inside_char(text, span.end)) || report(span)
        })
    }

    fn list(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
        reads_all: bool,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<(), Undecided> {
        let (framing, program) = (self.framing(), self.program());
        let has_views = self.views_of(&mut cache.views, text, &range).is_some();
        if reads_all || has_views || self.planner.for_text(Question::Spans, range.len()).is_some() {
            cache.found.clear();
            let mut start = range.start;
            while start < range.end {
                let end = framing.line_end(text, start..range.end);
                cache.found.add(start..end);
                start = end + 1;
            }
        } else {
            self.scan(cache, Goal::Windows, text, range);
        }
        for window in &cache.found.ranges {
            let input = self.input(text, window);
            if let Some((views, caches)) = self.views_of(&mut cache.views, text, window) {
                match views.spans(caches, program.patterns(), input, &mut report)? {
                    true => continue,
                    false => return Ok(()),
                }
            }
            if let Some((stand_ins, own)) = self.stand_ins.as_ref().zip(cache.stand_ins.as_mut()) {
                let line_start = input.start;
                let report =
                    |span: Range<usize>| report(line_start + span.start..line_start + span.end);
                let goes_on =
                    stand_ins.spans(own, &text[line_start..input.end], &mut cache.finder, report);
                match goes_on.map_err(|error| Undecided { line_start, error })? {
                    true => continue,
                    false => return Ok(()),
                }
            }
            let goes_on = match self.planner.lists_by_rule() {
                true => cache.rules.list(&self.planner, input, &mut report),
                false => {
                    let listing = self.window_listing(&mut cache.finder, input);
                    cache.finder.list(program, input, listing, &mut report)
                }
            };
            if !goes_on {
                return Ok(());
            }
        }
        Ok(())
    }

    /// A listing for the matches of one window.
    #[inline]
    pub(super) fn window_listing(&self, finder: &mut Finder, window: Input<'_>) -> Listing {
        match self.planner.lists_from_behind(finder, window.end - window.start) {
            true => finder.listing_from_behind(self.program(), window),
            false => Listing::likely_at(window.start),
        }
    }

    /// The two views and their caches, if there are any and `range` needs them.
    #[inline]
    fn views_of<'a>(
        &'a self,
        caches: &'a mut Option<Box<[MatcherCache; 2]>>,
        text: &[u8],
        range: &Range<usize>,
    ) -> Option<(&'a ViewMatchers<Matcher>, &'a mut [MatcherCache; 2])> {
        self.views.as_deref().zip(caches.as_deref_mut()).filter(|_| views_differ(text, range))
    }

    #[inline]
    fn input<'t>(&self, text: &'t [u8], window: &Range<usize>) -> Input<'t> {
        Input::new(text, self.framing().without_return(text, window.clone()))
    }

    /// Leaves in `cache.found` what the automata find in `range`.
    pub(super) fn scan(
        &self,
        cache: &mut MatcherCache,
        goal: Goal,
        text: &[u8],
        range: Range<usize>,
    ) {
        let (planner, parts) = (&*self.planner, self.planner.parts());
        let MatcherCache { parts: caches, found, .. } = cache;
        caches.resize_with(parts.len(), || PartCache::new(&planner.tuning));
        found.clear();
        caches[0].scan((planner, &parts[0]), goal, text, range.clone(), found);
        for (part, cache) in parts.iter().zip(caches).skip(1) {
            let (mut more, mut start) = (Found::default(), range.start);
            let covered: usize = found.ranges.iter().map(Range::len).sum();
            // Where most lines have matched already, only those in between are searched again.
            if goal == Goal::Lines && covered > range.len() - range.len() / FEW_LEFT {
                for line in &found.ranges {
                    cache.scan((planner, part), goal, text, start..line.start, &mut more);
                    start = range.end.min(line.end + 1);
                }
            }
            cache.scan((planner, part), goal, text, start..range.end, &mut more);
            if !more.ranges.is_empty() {
                more.ranges.append(&mut found.ranges);
                more.ranges.sort_by_key(|range| range.start);
                more.ranges.into_iter().for_each(|range| found.add(range));
            }
        }
    }

    /// Keeps those of the lines in `cache.found` in which the true patterns match, if stand-ins chose them.
    #[inline]
    fn confirm(&self, cache: &mut MatcherCache, text: &[u8]) -> Result<(), Undecided> {
        let mut outcome = Ok(());
        if let Some((stand_ins, own)) = self.stand_ins.as_ref().zip(cache.stand_ins.as_mut())
            && !self.planner.selects_exactly
        {
            cache.found.ranges.retain(|line| {
                let bytes = &text[self.framing().without_return(text, line.clone())];
                outcome.is_ok()
                    && stand_ins.is_match(own, bytes).unwrap_or_else(|error| {
                        outcome = Err(Undecided { line_start: line.start, error });
                        false
                    })
            });
        }
        outcome
    }
}

impl ViewMatcher for Matcher {
    type Cache = MatcherCache;

    fn lines(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Vec<Range<usize>>,
    ) -> Result<(), Undecided> {
        Matcher::lines(self, cache, text, range, lines)
    }

    fn find(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        window: Range<usize>,
        at: usize,
        listing: &mut Listing,
    ) -> Result<Option<Hit>, Undecided> {
        let Input { start: line_start, end, .. } = self.input(text, &window);
        match self.stand_ins.as_ref().zip(cache.stand_ins.as_mut()) {
            _ if at > end => Ok(None),
            Some((stand_ins, own)) => {
                let line = &text[line_start..end];
                if at == line_start {
                    stand_ins.begin(own, line, 0);
                }
                let hit = stand_ins.next_hit(own, line, at - line_start, None);
                let moved = |Hit { span, id, tried }| Hit {
                    tried: line_start + tried,
                    span: line_start + span.start..line_start + span.end,
                    id,
                };
                Ok(hit.map_err(|error| Undecided { line_start, error })?.map(moved))
            }
            None => {
                let input = Input::new(text, at..end);
                // A listing would leave out an empty match that has to beat the other view's.
                let found = match self.planner.may_be_empty {
                    true => cache.finder.find(self.program(), input),
                    false => cache.finder.next(self.program(), input, listing.moved_to(at)),
                };
                Ok(found.map(|found| Hit::new(found.start..found.end, found.pattern)))
            }
        }
    }
}

//! The library's searches for groups: in one pass where that pays, and otherwise within a known span.

use std::ops::Range;

use super::groups::{GroupCache, Slots};
use super::text::{Engine, Glance, RegexCache};
use crate::nfa::{Input, Match};
use crate::plan::Question;
use crate::plan::thresholds::FEW_MISSES;

impl Engine {
    /// [`Self::search`] for a lone pattern with groups, which also sets `slots` to those.
    #[inline]
    pub fn search_groups(
        &self,
        text: &[u8],
        start: usize,
        slots: &mut Slots,
    ) -> Option<Range<usize>> {
        if let Some(frame) = &self.groups[0].frame {
            slots.reset(self.groups[0].names.len());
            let span = self.search(text, start)?;
            frame.fill(&span, slots.as_mut_slice());
            slots.set_whole(span.clone());
            return Some(span);
        }
        let start = match self.glance(text, start) {
            Glance::Nothing => {
                slots.clear();
                return None;
            }
            Glance::Match(span) => span.start,
            Glance::From(start) => start,
        };
        self.with_cache(|cache| self.captures(cache, text, start, slots));
        slots.get(0)
    }

    /// The same for the match that begins at `start`.
    #[inline]
    pub fn anchored_groups(
        &self,
        text: &[u8],
        start: usize,
        slots: &mut Slots,
    ) -> Option<Range<usize>> {
        let groups = &self.groups[0];
        let plan = self.matcher.planner.for_text(Question::AnchoredGroups, text.len() - start);
        self.with_cache(|cache| {
            if plan.is_some() && !self.has_stand_ins() && groups.frame.is_none() {
                let input = Input { anchored: true, ..Input::new(text, start..text.len()) };
                if groups.walk(self.patterns(), cache.groups(0), input, false, slots).is_some() {
                    return slots.get(0).filter(|span| self.is_allowed(text, span.end));
                }
            }
            let found = self.find_anchored(cache, text, start)?;
            self.fill(cache, text, found, slots);
            Some(start..found.end)
        })
    }

    /// Finds the first match of a lone pattern, and sets `slots` to its groups.
    #[inline]
    pub fn captures(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        start: usize,
        slots: &mut Slots,
    ) -> bool {
        let (groups, patterns) = (&self.groups[0], self.patterns());
        let needs_tags = groups.names.len() > 1 && groups.frame.is_none() && !self.has_stand_ins();
        if needs_tags && self.matcher.planner.finds_groups_at_once(text.len() - start, cache.misses)
        {
            let input = Input::new(text, start..text.len());
            match groups.walk(patterns, cache.groups(0), input, false, slots) {
                Some(true) if slots.get(0).is_some_and(|span| !self.is_allowed(text, span.end)) => {
                }
                Some(is_match) => return cache.note(is_match),
                None => {}
            }
        }
        self.captures_by_span(cache, text, start, slots)
    }

    fn captures_by_span(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        start: usize,
        slots: &mut Slots,
    ) -> bool {
        slots.reset(self.groups[0].names.len());
        let found = self.find(cache, text, start);
        found.inspect(|&found| self.fill(cache, text, found, slots));
        cache.note(found.is_some())
    }

    /// Sets `slots` to the groups of a match of a lone pattern that was found some time ago.
    pub fn fill_again(&self, text: &[u8], span: Range<usize>, slots: &mut Slots) {
        self.with_cache(|cache| {
            if self.has_stand_ins() {
                self.begin_exactly(cache, text, span.start);
            }
            self.fill(cache, text, Match { pattern: 0, start: span.start, end: span.end }, slots);
        });
    }

    /// Sets `slots` to the groups of the match that `cache` has just found.
    pub fn fill(&self, cache: &mut RegexCache, text: &[u8], found: Match, slots: &mut Slots) {
        let pattern = found.pattern as usize;
        if self.has_stand_ins()
            && self.patterns().is_stand_in(pattern)
            && self.groups[pattern].frame.is_none()
        {
            slots.reset(self.groups[pattern].names.len());
            self.walk(cache, found.pattern, text, (found.start, found.end), slots.as_mut_slice());
            return slots.set_whole(found.start..found.end);
        }
        self.groups[pattern].fill(
            self.patterns(),
            cache.groups(pattern),
            text,
            found.start..found.end,
            slots,
        );
    }
}

impl RegexCache {
    #[inline]
    fn note(&mut self, is_match: bool) -> bool {
        self.misses = if is_match {
            self.misses.saturating_sub(1)
        } else {
            (2 * FEW_MISSES).min(self.misses + 1)
        };
        is_match
    }

    #[inline]
    fn groups(&mut self, pattern: usize) -> &mut GroupCache {
        if self.groups.len() <= pattern {
            self.groups.resize_with(pattern + 1, || None);
        }
        self.groups[pattern].get_or_insert_default()
    }
}

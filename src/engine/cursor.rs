//! Listing the matches of a whole text, a few at a time.
//!
//! The DFA reads the first bytes on its own, so that a near match costs little. Then the text is
//! searched for windows in blocks that grow, at the speed of the kernels. A block ends at a cut, or
//! overlaps the next by the longest match. With neither, or among many matches, the DFA takes over.
//! While a required literal is rare, the DFA reads only around it.

use std::ops::Range;

use super::matcher::{Matcher, MatcherCache};
use super::pass::Goal;
use crate::dfa::Listing;
use crate::nfa::{Input, Match, utf8};
use crate::plan::thresholds::LONGEST_OVERLAP;
use crate::plan::{Blocks, Question};

/// A part of a text. The matches that start in `own` end before `seen_to`, or with the text.
#[derive(Clone, Debug)]
pub struct Section {
    /// The offsets that this section answers for.
    pub own: Range<usize>,
    /// How far it has to be searched.
    pub seen_to: usize,
}

/// Where a listing stands. It is valid with one text, and a [`MatcherCache`] that serves nothing else.
#[derive(Clone, Debug)]
pub struct Cursor {
    section: Section,
    /// The index of the next of the cache's windows.
    next_window: usize,
    /// The window being listed, by its end.
    open: Option<(usize, Listing)>,
    /// The offset at which the latest match ended.
    pub(crate) at: usize,
    blocks: Blocks,
    /// No block that starts before this has a cut near its end.
    uncut_to: usize,
    /// The whole range is one window, which may end with an empty match.
    is_unfiltered: bool,
}

impl Matcher {
    /// Whether matches are short enough for sections to overlap by their length.
    pub fn is_bounded(&self) -> bool {
        self.planner.reach.max_len < LONGEST_OVERLAP
    }

    /// The section of about `size` bytes that `rest` begins with.
    pub fn section(&self, text: &[u8], rest: Range<usize>, size: usize) -> Section {
        let Range { start, end } = rest;
        let char_start = |at: usize| {
            (at..end)
                .take(4)
                .find(|&at| !utf8::is_continuation(text[at]))
                .unwrap_or(end.min(at + 3))
        };
        let wanted = end.min(start.saturating_add(size));
        let limit =
            if self.is_bounded() { end.min(wanted + size.min(LONGEST_OVERLAP)) } else { end };
        let (own_end, seen_to) = match self.planner.reach.segment_end(text, wanted..limit) {
            cut if cut < limit => (cut + 1, cut + 1),
            _ if limit == end => (end, end),
            _ => (char_start(wanted), char_start(end.min(wanted + self.planner.reach.max_len + 4))),
        };
        // A section must not end between the `\r` and the `\n` of a line end.
        let whole = |at: usize| if at + 1 == end { end } else { at };
        Section { own: start..whole(own_end), seen_to: whole(seen_to) }
    }

    /// A cursor for the matches in `range`.
    #[inline]
    pub fn cursor(&self, range: Range<usize>) -> Cursor {
        let lead = self.planner.listing_lead(range.len());
        let pause_at = lead.map_or(usize::MAX, |lead| range.start + lead);
        Cursor {
            section: Section { own: range.start..usize::MAX, seen_to: range.end },
            next_window: usize::MAX,
            open: Some((range.end, Listing::new(range.start).pausing_at(pause_at))),
            at: range.start,
            blocks: Blocks::START,
            uncut_to: 0,
            is_unfiltered: lead.is_none(),
        }
    }

    /// A cursor for a `range` that continues the input which `earlier` has listed, at its pace.
    pub fn cursor_after(&self, earlier: &Cursor, range: Range<usize>) -> Cursor {
        let own = earlier.section.own.start..earlier.section.own.end.min(earlier.section.seen_to);
        self.cursor_at_pace(earlier.blocks.carried_over(own.len()), range)
    }

    /// A cursor that begins with a block.
    pub(super) fn cursor_at_pace(&self, blocks: Blocks, range: Range<usize>) -> Cursor {
        let cursor = self.cursor(range.clone());
        if cursor.is_unfiltered {
            return cursor;
        }
        let section = Section { own: range.start..range.start, seen_to: range.end };
        Cursor { section, open: None, blocks, ..cursor }
    }

    /// The next match before offset `end`, which is the end of the cursor's range.
    #[inline]
    pub fn next_match(
        &self,
        cache: &mut MatcherCache,
        cursor: &mut Cursor,
        text: &[u8],
        end: usize,
    ) -> Option<Match> {
        loop {
            if let Some((window_end, listing)) = &mut cursor.open {
                let found = cache.finder.next(
                    self.program(),
                    Input::new(text, cursor.at..*window_end),
                    listing,
                );
                if let Some(found) = found.filter(|found| found.start < cursor.section.own.end) {
                    cursor.at = found.end;
                    cursor.blocks.matches += 1;
                    cursor.open.take_if(|(window_end, _)| {
                        found.end == *window_end && !cursor.is_unfiltered
                    });
                    return Some(found);
                }
                if let Some(at) = listing.paused_at() {
                    cursor.section.own.end = at;
                }
                cursor.open = None;
            }
            if let Some(window) = cache.found.ranges.get(cursor.next_window) {
                cursor.next_window += 1;
                let input = Input::new(text, window.clone());
                cursor.open = Some((window.end, self.window_listing(&mut cache.finder, input)));
                continue;
            }
            let start = cursor.section.own.end.max(cursor.at);
            if start >= end {
                return None;
            }
            self.open_block(cache, cursor, text, start..end);
        }
    }

    /// Finds the windows of the block that `rest` begins with, or leaves the block to the DFA.
    #[inline(never)]
    fn open_block(
        &self,
        cache: &mut MatcherCache,
        cursor: &mut Cursor,
        text: &[u8],
        rest: Range<usize>,
    ) {
        let Range { mut start, end } = rest;
        let (planner, size) = (&*self.planner, cursor.blocks.advance(cursor.section.own.len()));
        let far = end.min(start + Blocks::longest(size));
        let is_bounded = planner.reach.max_len < size || far == end;
        let mut can_be_block = || {
            let is_cut = is_bounded
                || (start >= cursor.uncut_to && {
                    cursor.uncut_to = far;
                    planner.reach.segment_end(text, start + size..far) < far
                });
            cursor.uncut_to = if is_cut { 0 } else { cursor.uncut_to };
            is_cut
        };
        let (is_crowded, mut pause_at) = (cursor.blocks.is_crowded, start + size);
        let hops = planner.prefers_hop(&cursor.blocks, end - start);
        // The DFA may have paused inside a character, where a table cannot start.
        let floor = if cursor.section.seen_to > start { cursor.at } else { start };
        let first = (floor..=start).rev().take(4).find(|&at| !utf8::is_continuation(text[at]));
        if let Some(start) = first.filter(|_| !is_crowded && !hops && can_be_block()) {
            (cursor.section, cursor.next_window) = (self.section(text, start..end, size), 0);
            return self.scan(cache, Goal::Windows, text, start..cursor.section.seen_to);
        }
        if let Some(literals) = planner.literals().filter(|_| !is_crowded) {
            // A match that starts before the next literal contains it.
            let found = literals.find(&text[..end], start);
            let reached = found.map(|span| span.start + literals.shortest);
            let before = Input::new(text, start..reached.unwrap_or(end));
            cursor.blocks.note_hop(before.end - start);
            start = reached.map_or(end, |_| cache.finder.reach_back(self.program(), before));
            pause_at = before.end + cursor.blocks.lead_after_hop();
        }
        cursor.section = Section { own: rest.start..usize::MAX, seen_to: end };
        cursor.next_window = usize::MAX;
        cursor.open = Some((end, Listing::new(start).pausing_at(pause_at)));
    }

    /// The first match from offset `start` on, which costs about the distance to it. The framing must
    /// have no lines.
    #[inline(always)]
    pub fn first_match(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        start: usize,
    ) -> Option<Match> {
        let is_unfiltered = self.planner.for_text(Question::Spans, text.len() - start).is_some();
        let pause_at = if is_unfiltered { usize::MAX } else { start + self.planner.lead() };
        let near =
            cache.finder.find_near(self.program(), Input::new(text, start..text.len()), pause_at);
        match near {
            Ok(found) => found,
            Err(at) => Match::rebuilt(self.far_match(cache, text, start..at)),
        }
    }

    /// The first match after `passed`, in which none starts.
    #[inline(never)]
    fn far_match(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        passed: Range<usize>,
    ) -> Option<Match> {
        let start = passed.end;
        let section = Section { own: start..start, seen_to: text.len() };
        let mut cursor = Cursor {
            section,
            open: None,
            is_unfiltered: false,
            ..self.cursor(passed.start..text.len())
        };
        self.next_match(cache, &mut cursor, text, text.len())
    }

    /// Whether the text holds a match from offset `start` on. The framing must have no lines.
    #[inline(always)]
    pub fn holds_match(&self, cache: &mut MatcherCache, text: &[u8], start: usize) -> bool {
        match self.planner.for_text(Question::Lines, text.len() - start) {
            Some(_) => cache.finder.is_match(self.program(), Input::new(text, start..text.len())),
            None => self.holds_far_match(cache, text, start),
        }
    }

    #[inline(never)]
    fn holds_far_match(&self, cache: &mut MatcherCache, text: &[u8], start: usize) -> bool {
        self.first_match(cache, text, start).is_some()
    }
}

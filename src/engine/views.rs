//! Patterns that disagree on whether the CR of a CRLF is part of the line.
//!
//! They are searched as two matchers, one for each view of a line. A text without CRLF looks the same
//! in both views, so it is left to the one matcher that has all the patterns.

use std::ops::Range;

use super::merge::{Hit, list_merged};
use super::stand_ins::Undecided;
use crate::dfa::Listing;
use crate::nfa::Input;
use crate::syntax::{MatchRule, Patterns};

/// The two matchers. A pattern has the same id in both, and never matches in the one it is not for.
#[derive(Debug)]
pub struct ViewMatchers<M> {
    pub clean: M,
    pub raw: M,
    /// For each pattern with branches in both views, whether the raw ones come first.
    pub prefers_raw: Vec<bool>,
}

/// What is asked of the matcher for one view.
pub trait ViewMatcher {
    /// One thread's state.
    type Cache;

    /// Sets `lines` to the lines of `range` that match.
    fn lines(
        &self,
        cache: &mut Self::Cache,
        text: &[u8],
        range: Range<usize>,
        lines: &mut Vec<Range<usize>>,
    ) -> Result<(), Undecided>;

    /// The first match in `window`, which lies within a line, from offset `at` on. The calls for one
    /// window share a `listing`.
    fn find(
        &self,
        cache: &mut Self::Cache,
        text: &[u8],
        window: Range<usize>,
        at: usize,
        listing: &mut Listing,
    ) -> Result<Option<Hit>, Undecided>;
}

/// Whether the two views of `range` may differ.
pub fn views_differ(text: &[u8], range: &Range<usize>) -> bool {
    memchr::memchr_iter(b'\r', &text[range.start..text.len().min(range.end + 1)])
        .any(|at| text.get(range.start + at + 1).is_none_or(|next| matches!(next, b'\n' | 0)))
}

impl<M: ViewMatcher> ViewMatchers<M> {
    pub(super) fn lines(
        &self,
        [clean, raw]: &mut [M::Cache; 2],
        text: &[u8],
        range: Range<usize>,
        lines: &mut Vec<Range<usize>>,
    ) -> Result<(), Undecided> {
        let mut more = Vec::new();
        let outcome = Undecided::earlier(
            self.clean.lines(clean, text, range.clone(), lines),
            self.raw.lines(raw, text, range, &mut more),
        );
        lines.append(&mut more);
        lines.sort_by_key(|line| line.start);
        lines.dedup_by_key(|line| line.start);
        outcome.inspect_err(|undecided| lines.retain(|line| line.start < undecided.line_start))
    }

    /// Reports the matches of both views in one window, which lies within a line. Returns false
    /// once `report` has.
    pub(super) fn spans(
        &self,
        [clean, raw]: &mut [M::Cache; 2],
        patterns: &Patterns,
        input: Input<'_>,
        report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<bool, Undecided> {
        let window = input.start..input.end;
        let listing = Listing::new(window.start);
        let mut sides = [(&self.clean, clean, None, listing), (&self.raw, raw, None, listing)];
        let find = |at: usize| {
            // A side's next match holds until the listing has passed its start.
            for (matcher, cache, next, listing) in &mut sides {
                if next
                    .as_ref()
                    .is_none_or(|hit: &Option<Hit>| hit.as_ref().is_some_and(|hit| hit.tried < at))
                {
                    *next = Some(matcher.find(cache, input.text, window.clone(), at, listing)?);
                }
            }
            let [clean, raw] = sides.each_ref().map(|side| side.2.clone().flatten());
            let is_first = patterns.rule == MatchRule::LeftmostFirst;
            if let (Some(clean), Some(raw)) = (&clean, &raw)
                && (is_first && (clean.tried, clean.id) == (raw.tried, raw.id))
                && self.prefers_raw[raw.id]
            {
                return Ok(Some(raw.clone()));
            }
            Ok(Hit::best(clean.into_iter().chain(raw), patterns.rule))
        };
        list_merged(input.text, window.clone(), patterns.syntax.unicode, find, report)
    }
}

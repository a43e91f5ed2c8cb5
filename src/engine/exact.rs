//! The library's searches of a whole text, where the automata have only stand-ins.
//!
//! The library has no patterns for PCRE2, so none of these can fail.

use std::ops::Range;

use smallvec::SmallVec;

use super::stand_ins::{Skip, StandInCache, StandIns};
use super::text::{Engine, Glance, Place, RegexCache};
use crate::nfa::Match;
use crate::plan::thresholds::SHORT;

impl Engine {
    /// Runs `search` with the parts of a cache. A lone stand-in gets all the engines of a plain pattern.
    fn with_stand_ins<T>(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        search: impl FnOnce(&StandIns, &mut (StandInCache, Place), Option<Skip<'_>>) -> T,
    ) -> T {
        let stand_ins = self.matcher.stand_ins.as_ref().expect("the caller has checked");
        let RegexCache { search: automata, stand_ins: own, .. } = cache;
        let mut skip = |from: usize| match self.glance_by_automata(text, from) {
            Glance::Nothing => (None, 0),
            Glance::Match(Range { start, end }) => (Some(Match { pattern: 0, start, end }), 0),
            Glance::From(start) if text.len() <= SHORT => {
                (self.matcher.first_match(automata, text, start), 0)
            }
            Glance::From(start) => {
                let (before, found) =
                    (automata.bytes_read(), self.matcher.first_match(automata, text, start));
                (found, automata.bytes_read() - before + (start - from) as u64)
            }
        };
        search(stand_ins, own.get_or_insert_default(), Some(&mut skip))
    }

    /// Begins a listing from `start` on.
    pub(super) fn begin_exactly(&self, cache: &mut RegexCache, text: &[u8], start: usize) {
        self.with_stand_ins(cache, text, |stand_ins, (own, place), _| {
            *place = (start, None);
            stand_ins.begin(own, text, start);
        });
    }

    /// The next match of that listing. An empty match right after another is left out.
    pub(super) fn next_exactly(&self, cache: &mut RegexCache, text: &[u8]) -> Option<Match> {
        loop {
            let (found, is_new) =
                self.with_stand_ins(cache, text, |stand_ins, (own, (at, latest_end)), skip| {
                    let start =
                        Some(std::mem::replace(at, usize::MAX)).filter(|&at| at <= text.len())?;
                    let hit = stand_ins.next_hit(own, text, start, skip).ok()??;
                    let Range { start, end } = hit.span;
                    *at = end + usize::from(start == end);
                    Some((
                        Match { pattern: hit.id as u32, start, end },
                        latest_end.replace(end) != Some(end),
                    ))
                })?;
            let is_kept = is_new || self.patterns().syntax.flags.keeps_adjacent_empty;
            if is_kept && self.is_allowed(text, found.end) {
                return Some(found);
            }
        }
    }

    #[inline(never)]
    pub(super) fn find_exactly(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        start: usize,
    ) -> Option<Match> {
        self.begin_exactly(cache, text, start);
        self.next_exactly(cache, text)
    }

    /// The patterns that match from `start` on, in order.
    pub(super) fn matching_exactly(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        start: usize,
        one_will_do: bool,
    ) -> SmallVec<[u32; 8]> {
        let mut ids = SmallVec::new();
        self.with_stand_ins(cache, text, |stand_ins, (own, _), skip| {
            stand_ins.begin(own, text, start);
            let report = |id| {
                ids.push(id);
                !one_will_do
            };
            stand_ins.for_each_matching(own, text, skip, report).expect("only PCRE2 gives up");
        });
        ids.sort_unstable();
        ids
    }

    /// The match of a pattern at `start` in the text that was begun, if it ends by `limit`.
    pub(super) fn walk(
        &self,
        cache: &mut RegexCache,
        id: u32,
        text: &[u8],
        (start, limit): (usize, usize),
        slots: &mut [usize],
    ) -> Option<Range<usize>> {
        self.with_stand_ins(cache, text, |stand_ins, (own, _), _| {
            stand_ins.walk(own, id, text, (start..start, limit), slots)
        })
    }
}

//! Listing the matches that start in one part of a text, though they may end anywhere after it.
//!
//! The fast engines need to know where the text ends. So they are given the part and a little more,
//! and are believed up to the first offset from which a match could reach that end. The DFA takes over
//! from there, and reads on until every attempt that began in the part is decided.

use std::ops::Range;

use super::matcher::{Matcher, MatcherCache};
use super::merge::list_merged;
use super::open_listing::OpenListing;
use super::stand_ins::Undecided;
use crate::nfa::{Input, Match, utf8};
use crate::plan::Blocks;
use crate::plan::thresholds::{FAR_PAST_PART, PAST_PART};

/// What follows a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    /// The input ends with it.
    Nothing,
    /// More may come. It is worth a slow simulation to find out how much of the text is still needed
    /// once that seems to be more than `most_kept` bytes.
    Unknown { most_kept: usize },
}

impl Matcher {
    /// Reports the matches from the start of `part` on, until those that start in it are known, or the
    /// text cannot decide the next. Returns the offset to go on from, or `None`
    /// once `report` has returned false. The framing must have no lines.
    pub fn list_across(
        &self,
        cache: &mut MatcherCache,
        (text, sequel): (&[u8], Sequel),
        part: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<Option<usize>, Undecided> {
        if self.stand_ins.is_some() {
            return self.list_exactly(cache, (text, sequel), part, report);
        }
        let (unicode, mut latest_end) = (self.program().patterns().syntax.unicode, None);
        let mut report = |Match { start, end, .. }: Match| {
            let adjoins = latest_end.replace(end) == Some(end);
            let splits_char = unicode && utf8::is_inside_char(text, end);
            ((start == end && (adjoins || splits_char)) || report(start..end)).then_some(())
        };
        let mut list = || {
            let mut at = part.start;
            if sequel != Sequel::Nothing || part.end < text.len() {
                at = self.list_open(cache, (text, sequel), part.clone(), &mut report)?;
            }
            if sequel != Sequel::Nothing || at > part.end {
                return Some(at);
            }
            let stop = if part.end < text.len() { Self::far_stop(&part) } else { part.end };
            let [_, next] =
                self.list_closed(cache, text, (at..stop + 1, text.len()), &mut report)?;
            Some(next)
        };
        Ok(list())
    }

    /// Where a listing stops that may cost a look at all the rest of the text. It goes as far again as
    /// has been listed, so that there are few such.
    fn far_stop(part: &Range<usize>) -> usize {
        part.end.max(2 * part.start)
    }

    /// Lists the matches that start in `starts` as though the text ended at `end`. Returns where the
    /// last of them ends, and where the next starts.
    fn list_closed(
        &self,
        cache: &mut MatcherCache,
        text: &[u8],
        (starts, end): (Range<usize>, usize),
        report: &mut impl FnMut(Match) -> Option<()>,
    ) -> Option<[usize; 2]> {
        let (mut cursor, mut at) =
            (self.cursor_at_pace(Blocks::FULL, starts.start..end), starts.start);
        loop {
            match self.next_match(cache, &mut cursor, text, end) {
                Some(found) if found.start < starts.end => {
                    at = report(found).map(|()| found.end)?
                }
                next => return Some([at, next.map_or(end + 1, |found| found.start)]),
            }
        }
    }

    fn list_open(
        &self,
        cache: &mut MatcherCache,
        (text, sequel): (&[u8], Sequel),
        part: Range<usize>,
        report: &mut impl FnMut(Match) -> Option<()>,
    ) -> Option<usize> {
        let program = self.program();
        let prefix = |len: usize| &text[..utf8::complete_len(&text[..len.min(text.len())])];
        let mut known = prefix(part.end + PAST_PART);
        let certain = self.certain_to(cache, known, part.start);
        let mut at = part.start;
        if certain > at {
            at = certain.max(self.list_closed(cache, text, (at..certain, known.len()), report)?[0]);
        }
        let mut listing = OpenListing::new(at);
        while listing.undecided <= part.end {
            if let Some(found) = listing.next(program, &mut cache.finder, known) {
                report(found)?;
                continue;
            }
            let longer = prefix(2 * known.len() - part.start + PAST_PART);
            // Where the end is known, the fast engines can read on.
            let is_far = sequel == Sequel::Nothing && known.len() > part.end + FAR_PAST_PART;
            if is_far || longer.len() == known.len() {
                break;
            }
            known = longer;
        }
        if let Sequel::Unknown { most_kept } = sequel
            && listing.undecided <= part.end
            && known.len().saturating_sub(listing.undecided) > most_kept
        {
            listing.tighten(program, known);
        }
        Some(listing.undecided)
    }

    /// An offset from `floor` on before which no match of the automata starts that reaches the text's end.
    fn certain_to(&self, cache: &mut MatcherCache, text: &[u8], floor: usize) -> usize {
        let tail = floor.max(text.len().saturating_sub(PAST_PART))..text.len();
        match self.planner.reach.segment_start(text, tail.clone()) {
            after_cut if after_cut > tail.start => after_cut,
            _ => cache.finder.reach_back(self.program(), Input::new(text, floor..text.len())),
        }
    }

    /// Whether any match can be decided before the input has ended.
    pub fn decides_early(&self) -> bool {
        self.stand_ins.as_ref().is_none_or(|it| it.lone_machine().is_some())
    }

    /// Whether a match may be empty, even if that of its stand-in is not.
    pub fn may_report_empty(&self) -> bool {
        self.planner.may_report_empty
    }

    /// Whether a match may be reported from a later offset than it was tried at, by `\K`.
    pub fn moves_start(&self) -> bool {
        let stand_ins = self.stand_ins.as_ref();
        stand_ins.is_some_and(|it| it.lone_machine().is_none_or(|it| it.moves_start))
    }

    /// Whether a listing that begins at `at` costs little more than its own part, and is in step with any
    /// other from their first common match on.
    pub fn can_begin_at(&self, text: &[u8], at: usize) -> bool {
        let floor = at.saturating_sub(FAR_PAST_PART);
        let machine = self.stand_ins.as_ref().and_then(|it| it.lone_machine());
        !self.moves_start()
            && (floor == 0 || machine.is_none_or(|it| it.reach_back(text, floor, at) > floor))
    }

    /// The first offset that a search from `at` on may look back to, if that is known.
    pub fn looks_back_to(&self, text: &[u8], at: usize) -> Option<usize> {
        let Some(stand_ins) = &self.stand_ins else { return Some(at.saturating_sub(1)) };
        // An assertion there looks at one more character.
        Some(stand_ins.lone_machine()?.reach_back(text, 0, at).saturating_sub(4))
    }

    /// [`Self::list_across`] with stand-ins.
    fn list_exactly(
        &self,
        cache: &mut MatcherCache,
        (mut text, sequel): (&[u8], Sequel),
        part: Range<usize>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<Option<usize>, Undecided> {
        let stand_ins = self.stand_ins.as_ref().expect("the caller has checked");
        let (mut open_from, mut stop) = (None, Self::far_stop(&part));
        if sequel != Sequel::Nothing {
            text = &text[..utf8::complete_len(text)];
            let floor = (part.start <= text.len()).then(|| self.looks_back_to(text, part.start));
            let Some(floor) = floor.flatten() else { return Ok(Some(part.start)) };
            stop = if part.start - floor > FAR_PAST_PART { stop } else { part.end };
            open_from = Some(self.certain_to(cache, text, floor));
        }
        let mut own = cache.stand_ins.take().unwrap_or_default();
        let (mut reached, mut postponed) = (Some(text.len() + 1), None);
        stand_ins.begin(&mut own, text, part.start);
        open_from.inspect(|&from| stand_ins.leave_open(&mut own, from));
        let mut skip = |from: usize| {
            let (before, found) = (cache.bytes_read(), self.first_match(cache, text, from));
            (found, cache.bytes_read() - before)
        };
        let find = |at: usize| {
            let hit = stand_ins.next_hit(&mut own, text, at, Some(&mut skip));
            let mut hit = hit.map_err(|error| Undecided { line_start: at, error })?;
            // Only what follows can tell whether there is a line for a match at the very end.
            if hit.take_if(|it| open_from.is_some() && it.span.start == text.len()).is_some() {
                postponed = Some(if self.moves_start() { at } else { text.len() });
            }
            Ok(hit)
        };
        let mut is_past = false;
        let until_stop = |span: Range<usize>| {
            let end = span.end;
            is_past = end > stop;
            let goes_on = report(span);
            reached = if goes_on && !is_past { reached } else { goes_on.then_some(end) };
            goes_on && !is_past
        };
        let unicode = self.program().patterns().syntax.unicode;
        let listed = list_merged(text, part.start..text.len(), unicode, find, until_stop);
        let reached = postponed.or(own.undecided).or(reached);
        cache.stand_ins = Some(own);
        listed.map(|_| reached)
    }
}

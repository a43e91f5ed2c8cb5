//! Which patterns of a list match in one text, and where.

use std::ops::Range;

use super::automata::Automata;
use super::search::{RuleSearch, Wanted};
use crate::dfa::{Finder, Listing, Program};
use crate::engine::merge::{Hit, list_merged};
use crate::nfa::utf8::is_inside_char;
use crate::nfa::{Input, Match};
use crate::plan::thresholds::{MERGED_READINGS, SHORT};
use crate::plan::{Labelling, Plan, Planner, Question};

/// The key of the automaton for the several patterns that match in a long text.
const SEVERAL: u32 = u32::MAX;

/// Turns the number of a pattern in some program into its id in the whole list.
pub type IdOf<'a> = &'a dyn Fn(u32) -> u32;

/// One thread's state for the questions about single patterns of a list.
#[derive(Debug, Default)]
pub struct RuleCache {
    search: Option<Box<RuleSearch>>,
    /// For a short list, whose patterns all run at once.
    together: Option<Box<Finder>>,
    /// For the spans of single patterns. The rules of a search are trimmed, and have other spans.
    exact: Automata,
    ids: Vec<u32>,
    labelling: Labelling,
}

/// The patterns that match in some lines, in order.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// For each id, the offset of its line.
    pub starts: Vec<usize>,
    /// The ids.
    pub ids: Vec<u32>,
}

/// Some patterns whose matches in one text are merged, each with its next match.
#[derive(Debug, Default)]
pub struct Merge {
    next: Vec<(u32, Option<Hit>)>,
    /// How many there were at first.
    patterns: usize,
    is_ascii: bool,
    pub bytes_read: u64,
}

impl Merge {
    /// The patterns with these `ids`, at the start of `input`.
    pub fn new(ids: impl Iterator<Item = u32>, input: Input<'_>) -> Self {
        let next: Vec<_> = ids.map(|id| (id, None)).collect();
        let is_ascii = !next.is_empty() && input.text[input.start..input.end].is_ascii();
        Self { patterns: next.len(), next, is_ascii, bytes_read: 0 }
    }

    /// The patterns that may have further matches.
    pub fn ids(&self) -> impl Iterator<Item = u32> {
        self.next.iter().map(|it| it.0)
    }

    pub fn is_empty(&self) -> bool {
        self.next.is_empty()
    }

    /// Whether the searches in a text of `len` bytes have read the same ones again and again.
    pub fn has_overrun(&self, len: usize) -> bool {
        self.bytes_read > (MERGED_READINGS * self.patterns * len.max(SHORT)) as u64
    }

    /// Keeps the patterns that pass `test`, and starts counting anew.
    pub fn retain(&mut self, mut test: impl FnMut(u32) -> bool) {
        self.next.retain(|it| test(it.0));
        self.bytes_read = 0;
    }
}

impl RuleCache {
    /// The patterns that match in `input`, in order. With `one_will_do`, there is at most one.
    #[inline]
    pub fn matching(&mut self, planner: &Planner, input: Input<'_>, one_will_do: bool) -> &[u32] {
        let Self { search, together, ids, .. } = self;
        let (range, tuning) = (input.start..input.end, &planner.tuning);
        ids.clear();
        if let Some(Plan::Rules(set)) = planner.for_text(Question::Rules, range.len()) {
            let wanted = if one_will_do { Wanted::One } else { Wanted::Each };
            let search = RuleSearch::prepare(search, (set, tuning), input.text, range);
            search.search((set, tuning), input, wanted, &mut |id, _| ids.push(id));
            search.spent = 0;
            ids.sort_unstable();
            return ids;
        }
        let (finder, patterns) = (
            together.get_or_insert_with(|| Box::new(Finder::new(tuning.cache_limit))),
            planner.program.patterns(),
        );
        let most = if one_will_do { 1 } else { patterns.items.len() };
        finder.for_each_end(&planner.program, input, |id, end| {
            if !(patterns.syntax.flags.utf8 && is_inside_char(input.text, end))
                && let Err(place) = ids.binary_search(&id)
            {
                ids.insert(place, id);
            }
            ids.len() < most
        });
        ids
    }

    /// Sets `lines` to the lines of `range` that match, and adds their patterns to `labels`. Returns
    /// false, and does nothing, where finding the lines first and their patterns later is quicker.
    pub fn label(
        &mut self,
        planner: &Planner,
        (text, range): (&[u8], Range<usize>),
        lines: &mut Vec<Range<usize>>,
        labels: &mut Labels,
    ) -> bool {
        let Some(set) = self.labelling.choose(planner) else { return false };
        let (framing, rules) = (set.program.framing(), (&**set, &planner.tuning));
        let search = RuleSearch::prepare(&mut self.search, rules, text, range.clone());
        let mut start = range.start;
        lines.clear();
        while let Some(line) = search.next_line(framing, text, start..range.end) {
            let input = Input::new(text, framing.without_return(text, line.clone()));
            let Labels { starts, ids } = labels;
            let first = ids.len();
            search.search(rules, input, Wanted::Each, &mut |id, _| ids.push(id));
            ids[first..].sort_unstable();
            starts.resize(ids.len(), line.start);
            start = line.end + 1;
            lines.extend((ids.len() > first).then_some(line));
        }
        self.labelling.note_pass(
            std::mem::take(&mut search.spent),
            range.len(),
            search.reads_all(),
        );
        true
    }

    /// Notes how much of `len` bytes the lines that match have been.
    pub fn note_lines(&mut self, lines: &[Range<usize>], len: usize) {
        self.labelling.note_lines(lines.iter().map(Range::len).sum(), len);
    }

    /// Reports the matches in `input` as one automaton for all patterns would, but runs only those that
    /// match there. Returns false once `report` has.
    pub fn list(
        &mut self,
        planner: &Planner,
        input: Input<'_>,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> bool {
        self.matching(planner, input, false);
        let range = input.start..input.end;
        let (mut merge, mut latest_end) = (Merge::new(self.ids.iter().copied(), input), None);
        let mut rest = range.start;
        if self.ids.len() != 1 {
            let len = range.len();
            let find = |at: usize| match merge.has_overrun(len) {
                true => Err(at),
                false => Ok(self.next_hit(planner, &mut merge, Input { start: at, ..input })),
            };
            let report = |span: Range<usize>| {
                latest_end = Some(span.end);
                report(span)
            };
            match list_merged(input.text, range, false, find, report) {
                Ok(goes_on) => return goes_on,
                Err(at) => rest = at,
            }
            self.exact.remove(SEVERAL);
        }
        let key = if let [id] = self.ids[..] { id } else { SEVERAL };
        self.exact.with(key, (&planner.program, &self.ids), &planner.tuning, |dfa| {
            let (program, finder) = dfa.parts(merge.is_ascii);
            let input = Input { start: rest, ..input };
            finder.list(program, input, Listing::likely_at(input.start), &mut |span: Range<
                usize,
            >| {
                latest_end == Some(span.end) || report(span)
            })
        })
    }

    /// The first match in `input` of the patterns of `merge`. Each call starts no earlier than the last.
    pub fn next_hit(
        &mut self,
        planner: &Planner,
        merge: &mut Merge,
        input: Input<'_>,
    ) -> Option<Hit> {
        let Merge { next, is_ascii, bytes_read, .. } = merge;
        // A pattern's next match holds until the listing has passed its start.
        next.retain_mut(|(id, hit)| {
            if hit.as_ref().is_none_or(|hit| hit.span.start < input.start) {
                let (found, read) = self.find(planner, *id, input, *is_ascii);
                *bytes_read += read;
                *hit = found.map(|it| Hit::new(it.start..it.end, *id));
            }
            hit.is_some()
        });
        Hit::best(next.iter().filter_map(|(_, hit)| hit.clone()), planner.program.patterns().rule)
    }

    /// The first match of one pattern, and how many bytes were read for it. `is_ascii` is said of the text.
    pub fn find(
        &mut self,
        planner: &Planner,
        id: u32,
        input: Input<'_>,
        is_ascii: bool,
    ) -> (Option<Match>, u64) {
        self.exact.with(id, (&planner.program, &[id]), &planner.tuning, |dfa| {
            let (program, finder) = dfa.parts(is_ascii);
            finder.find_counted(program, input)
        })
    }

    /// Visits programs that between them hold each pattern that matches in `input`.
    #[inline]
    pub fn for_each_program(
        &mut self,
        planner: &Planner,
        input: Input<'_>,
        mut visit: impl FnMut(&Program, &mut Finder, IdOf<'_>),
    ) {
        if !matches!(planner.for_text(Question::Rules, 0), Some(Plan::Rules(_))) {
            let new = || Box::new(Finder::new(planner.tuning.cache_limit));
            return visit(&planner.program, self.together.get_or_insert_with(new), &|id| id);
        }
        self.matching(planner, Input { anchored: false, ..input }, false);
        let is_ascii = !self.ids.is_empty() && input.text[input.start..input.end].is_ascii();
        for &id in &self.ids {
            self.exact.with(id, (&planner.program, &[id]), &planner.tuning, |dfa| {
                let (program, finder) = dfa.parts(is_ascii);
                visit(program, finder, &|_| id);
            });
        }
    }
}

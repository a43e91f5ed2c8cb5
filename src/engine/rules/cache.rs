//! Which patterns of a list match in one text, and where.

use std::convert::Infallible;
use std::ops::Range;

use super::automata::Automata;
use super::search::{RuleSearch, Wanted};
use crate::dfa::{Finder, Program};
use crate::engine::merge::{Hit, list_merged};
use crate::nfa::Input;
use crate::nfa::utf8::is_continuation;
use crate::plan::thresholds::{DENSE_LINES, LONGEST_MERGED};
use crate::plan::{Plan, Planner, Question};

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
    is_sparse: bool,
}

/// The patterns that match in some lines, in order.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// For each id, the offset of its line.
    pub starts: Vec<usize>,
    /// The ids.
    pub ids: Vec<u32>,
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
        let is_inside_char = |at: usize| input.text.get(at).is_some_and(|&b| is_continuation(b));
        let most = if one_will_do { 1 } else { patterns.items.len() };
        finder.for_each_end(&planner.program, input, |id, end| {
            if !(patterns.syntax.flags.utf8 && is_inside_char(end))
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
        let reads_all = self.search.as_ref().is_some_and(|search| search.reads_all());
        let Some(set) = planner.for_labels(self.is_sparse, reads_all) else { return false };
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
        search.spent = 0;
        true
    }

    /// Notes how much of `len` bytes the lines that match have been.
    pub fn note_lines(&mut self, lines: &[Range<usize>], len: usize) {
        self.is_sparse = lines.iter().map(Range::len).sum::<usize>() * DENSE_LINES < len;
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
        let Self { exact, ids, .. } = self;
        let (all, tuning, range) = (&*planner.program, &planner.tuning, input.start..input.end);
        let is_ascii = !ids.is_empty() && input.text[range.clone()].is_ascii();
        // A search for each match could read the same bytes again and again.
        if ids.len() == 1 || (range.len() > LONGEST_MERGED && !ids.is_empty()) {
            let key = if let [id] = ids[..] { id } else { SEVERAL };
            exact.remove(SEVERAL);
            return exact.with(key, (all, ids), tuning, |dfa| {
                let (program, finder) = dfa.parts(is_ascii);
                finder.list(program, input, &mut report)
            });
        }
        // A pattern's next match holds until the listing has passed its start.
        let mut next: Vec<_> = ids.iter().map(|&id| (id, None::<Hit>)).collect();
        let find = |at: usize| {
            next.retain_mut(|(id, hit)| {
                if hit.as_ref().is_none_or(|hit| hit.span.start < at) {
                    let found = exact.with(*id, (all, &[*id]), tuning, |dfa| {
                        let (program, finder) = dfa.parts(is_ascii);
                        finder.find(program, Input { start: at, ..input })
                    });
                    *hit = found.map(|it| Hit { span: it.start..it.end, id: *id as usize });
                }
                hit.is_some()
            });
            let hits = next.iter().filter_map(|(_, hit)| hit.clone());
            Ok::<_, Infallible>(Hit::best(hits, all.patterns().rule))
        };
        let Ok(goes_on) = list_merged(input.text, range, false, find, report);
        goes_on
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

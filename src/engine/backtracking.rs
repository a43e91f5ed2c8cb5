//! Patterns that need PCRE2, alone or in a list with regular ones.
//!
//! Each also has a regular stand-in that matches at least as much. The stand-ins select lines as
//! usual, and only those lines come here.

use std::ops::Range;
use std::sync::Arc;

use super::merge::{Hit, list_merged};
use super::rules::{Merge, RuleCache};
use crate::nfa::Input;
use crate::plan::Planner;
use crate::syntax::{BacktrackError, BacktrackSpace, Backtracker};

/// A line on which PCRE2 gave up. No later line of that search was decided.
#[derive(Clone, Debug)]
pub struct Undecided {
    /// The offset at which the line starts.
    pub line_start: usize,
    /// Why.
    pub error: BacktrackError,
}

impl Undecided {
    /// The outcome with the earlier undecided line, if either has one.
    pub(super) fn earlier(a: Result<(), Self>, b: Result<(), Self>) -> Result<(), Self> {
        a.err().into_iter().chain(b.err()).min_by_key(|line| line.line_start).map_or(Ok(()), Err)
    }
}

impl From<Undecided> for std::io::Error {
    fn from(undecided: Undecided) -> Self {
        Self::other(undecided.error)
    }
}

/// A list of patterns of which at least one needs PCRE2.
#[derive(Debug)]
pub struct Backtracking {
    planner: Arc<Planner>,
}

#[derive(Debug, Default)]
pub struct BacktrackingCache {
    space: BacktrackSpace,
    rules: RuleCache,
    /// The ids of the patterns of PCRE2 that may match in the current line.
    candidates: Vec<u32>,
}

impl Backtracking {
    /// `None` if all the patterns are regular.
    pub fn new(planner: &Arc<Planner>) -> Option<Self> {
        planner.program.patterns().backtracking.first()?;
        Some(Self { planner: Arc::clone(planner) })
    }

    fn backtracker(&self, id: u32) -> Option<&Arc<Backtracker>> {
        self.planner.program.patterns().backtracker(id as usize)
    }

    /// The regular patterns that match in a line, and those of PCRE2 whose stand-ins do.
    fn matching<'a>(&self, rules: &'a mut RuleCache, line: &[u8]) -> &'a [u32] {
        match self.planner.program.patterns().items.len() {
            1 => &[0],
            _ => rules.matching(&self.planner, Input::new(line, 0..line.len()), false),
        }
    }

    /// Sets the candidates for a line, and returns the regular patterns that match in it.
    fn sort_out(&self, cache: &mut BacktrackingCache, line: &[u8]) -> Merge {
        let ids = self.matching(&mut cache.rules, line);
        let is_regular = |id: &u32| self.backtracker(*id).is_none();
        cache.candidates.clear();
        cache.candidates.extend(ids.iter().filter(|id| !is_regular(id)));
        Merge::new(ids.iter().copied().filter(is_regular), Input::new(line, 0..line.len()))
    }

    /// Whether a line, given without its ending, holds a match.
    pub fn is_match(
        &self,
        cache: &mut BacktrackingCache,
        line: &[u8],
    ) -> Result<bool, BacktrackError> {
        let ids = self.matching(&mut cache.rules, line);
        let mut matches = ids.iter().any(|&id| self.backtracker(id).is_none());
        for backtracker in ids.iter().filter_map(|&id| self.backtracker(id)) {
            matches = matches || backtracker.is_match(&mut cache.space, line)?;
        }
        Ok(matches)
    }

    /// Reports the matches in a line, empty ones too. Returns false once `report` has.
    pub fn spans(
        &self,
        cache: &mut BacktrackingCache,
        line: &[u8],
        report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<bool, BacktrackError> {
        let (mut regular, patterns) = (self.sort_out(cache, line), self.planner.program.patterns());
        let find = |at| self.next_hit(cache, &mut regular, line, at);
        list_merged(line, 0..line.len(), patterns.syntax.unicode, find, report)
    }

    /// The first match in a line from offset `at` on.
    pub fn find(
        &self,
        cache: &mut BacktrackingCache,
        line: &[u8],
        at: usize,
    ) -> Result<Option<Hit>, BacktrackError> {
        let mut regular = self.sort_out(cache, line);
        self.next_hit(cache, &mut regular, line, at)
    }

    fn next_hit(
        &self,
        cache: &mut BacktrackingCache,
        regular: &mut Merge,
        line: &[u8],
        at: usize,
    ) -> Result<Option<Hit>, BacktrackError> {
        let (planner, input) = (&*self.planner, Input::new(line, at..line.len()));
        let mut best = cache.rules.next_hit(planner, regular, input);
        for &id in &cache.candidates {
            let Some(backtracker) = self.backtracker(id) else { continue };
            let span = backtracker.find(&mut cache.space, line, at)?;
            let hit = span.map(|span| Hit { span, id: id as usize });
            best = Hit::best(best.into_iter().chain(hit), planner.program.patterns().rule);
        }
        Ok(best)
    }
}

//! Patterns that need PCRE2, alone or in a list with regular ones.
//!
//! Each also has a regular stand-in that matches at least as much. The stand-ins select lines as
//! usual, and only those lines come here.

use std::ops::Range;
use std::sync::Arc;

use super::merge::{Hit, list_merged};
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input};
use crate::syntax::{BacktrackError, BacktrackSpace, Backtracker, MatchRule, Patterns};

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
    backtrackers: Vec<(usize, Arc<Backtracker>)>,
    /// The other patterns of the list.
    regular: Option<Program>,
    regular_ids: Vec<usize>,
    rule: MatchRule,
    unicode: bool,
}

#[derive(Debug)]
pub struct BacktrackingCache {
    space: BacktrackSpace,
    finder: Finder,
}

impl BacktrackingCache {
    pub fn new(cache_limit: usize) -> Self {
        Self { space: BacktrackSpace::default(), finder: Finder::new(cache_limit) }
    }
}

impl Backtracking {
    /// `None` if all the patterns are regular.
    pub fn new(patterns: &Patterns, framing: Framing) -> Option<Self> {
        patterns.backtracking.first()?;
        let is_regular = |index: &usize| {
            patterns.backtracking.binary_search_by_key(index, |&(index, _)| index).is_err()
        };
        let regular_ids: Vec<_> = (0..patterns.items.len()).filter(is_regular).collect();
        let others: Vec<_> = regular_ids.iter().map(|&id| patterns.items[id].clone()).collect();
        Some(Self {
            backtrackers: patterns.backtracking.clone(),
            regular: (!others.is_empty())
                .then(|| Program::unchecked(patterns.with_items(others), framing)),
            regular_ids,
            rule: patterns.rule,
            unicode: patterns.syntax.unicode,
        })
    }

    /// Whether a line, given without its ending, holds a match.
    pub fn is_match(
        &self,
        cache: &mut BacktrackingCache,
        line: &[u8],
    ) -> Result<bool, BacktrackError> {
        let mut matches = self
            .regular
            .as_ref()
            .is_some_and(|program| cache.finder.is_match(program, Input::new(line, 0..line.len())));
        for (_, backtracker) in &self.backtrackers {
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
        list_merged(line, 0..line.len(), self.unicode, |at| self.find(cache, line, at), report)
    }

    /// The first match in a line from offset `at` on.
    pub fn find(
        &self,
        cache: &mut BacktrackingCache,
        line: &[u8],
        at: usize,
    ) -> Result<Option<Hit>, BacktrackError> {
        let input = Input::new(line, at..line.len());
        let regular = self.regular.as_ref().and_then(|program| cache.finder.find(program, input));
        let mut best = regular.map(|found| Hit {
            span: found.start..found.end,
            id: self.regular_ids[found.pattern as usize],
        });
        for (id, backtracker) in &self.backtrackers {
            let hit =
                backtracker.find(&mut cache.space, line, at)?.map(|span| Hit { span, id: *id });
            best = Hit::best(best.into_iter().chain(hit), self.rule);
        }
        Ok(best)
    }
}

//! A closer look at a line that a search has selected: which patterns match, and their groups.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::groups::{GroupScratch, Groups, Names, Slots};
use super::members::{FEW, Members};
use super::pool::Pool;
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input};
use crate::plan::{Matcher, Tuning};
use crate::syntax::{BacktrackError, BacktrackSpace, Backtracker};

/// Answers for the patterns of one [`Matcher`]. Lines come without their ends. Threads share one.
pub struct Inspector {
    all: Program,
    members: Members,
    tuning: Tuning,
    groups: Vec<Groups>,
    /// For the patterns that go to PCRE2.
    backtracking: FxHashMap<u32, (Arc<Backtracker>, Names)>,
    pool: Pool<Caches>,
}

struct Caches {
    finder: Finder,
    groups: FxHashMap<u32, GroupScratch>,
    slots: Slots,
    space: Option<BacktrackSpace>,
}

/// What is known of one match.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// The patterns that match just this span, in order. The first is the one that the search
    /// found.
    pub patterns: Vec<u32>,
    /// The groups of that pattern, from group 0 on.
    pub groups: Vec<Option<Range<usize>>>,
}

impl Inspector {
    /// An inspector for the matcher's own patterns, without its conditions.
    pub fn new(matcher: &Matcher) -> Self {
        let patterns = matcher.program().patterns();
        let backtracking = patterns.backtracking.iter().map(|(index, backtracker)| {
            (*index as u32, (Arc::clone(backtracker), backtracker.group_names().into()))
        });
        Self {
            all: Program::unchecked(Arc::new(patterns.clone()), Framing::WHOLE),
            members: Members::new(),
            tuning: matcher.tuning(),
            groups: (0..patterns.items.len()).map(|index| Groups::new(patterns, index)).collect(),
            backtracking: backtracking.collect(),
            pool: Pool::new(),
        }
    }

    /// The number of patterns.
    pub fn pattern_count(&self) -> u32 {
        self.groups.len() as u32
    }

    /// The name of each group of a pattern, from group 0 on.
    pub fn group_names(&self, pattern: u32) -> &[Option<Box<str>>] {
        self.backtracking
            .get(&pattern)
            .map_or(&self.groups[pattern as usize].names, |(_, names)| names)
    }

    /// Sets `found` to the patterns that match in `line`, in order.
    pub fn patterns_in(&self, line: &[u8], found: &mut Vec<u32>) -> Result<(), BacktrackError> {
        let caches = &mut *self.pool.lend(|| self.caches());
        self.stand_ins(caches, Input::new(line, 0..line.len()), found);
        self.confirm(caches, found, |backtracker, space| backtracker.is_match(space, line))
    }

    /// Examines the match at `span`, which a search of `line` from offset `from` has found.
    pub fn examine(
        &self,
        line: &[u8],
        from: usize,
        span: Range<usize>,
        Finding { patterns, groups }: &mut Finding,
    ) -> Result<(), BacktrackError> {
        let caches = &mut *self.pool.lend(|| self.caches());
        if self.groups.len() == 1 {
            patterns.splice(.., [0]);
        } else {
            self.stand_ins(
                caches,
                Input { anchored: true, ..Input::new(line, span.clone()) },
                patterns,
            );
            // After `\K` a match begins later than its stand-in's does.
            patterns.extend(self.backtracking.keys());
            patterns.sort_unstable();
            patterns.dedup();
            self.confirm(caches, patterns, |backtracker, space| {
                backtracker.groups(space, line, from, span.clone(), groups)
            })?;
        }
        groups.splice(.., [Some(span.clone())]);
        let Some(&first) = patterns.first() else { return Ok(()) };
        if let Some((backtracker, _)) = self.backtracking.get(&first) {
            backtracker.groups(caches.space.get_or_insert_default(), line, from, span, groups)?;
        } else if self.group_names(first).len() > 1 {
            let (scratch, slots) = (caches.groups.entry(first).or_default(), &mut caches.slots);
            self.groups[first as usize].fill(self.all.patterns(), scratch, line, span, slots);
            groups.extend((1..slots.len()).map(|group| slots.get(group)));
        }
        Ok(())
    }

    fn caches(&self) -> Caches {
        let finder = Finder::new(self.tuning.cache_limit);
        Caches { finder, groups: FxHashMap::default(), slots: Slots::new(1), space: None }
    }

    /// Sets `found` to the patterns whose trees match in `input`, or all of it if it is anchored.
    fn stand_ins(&self, caches: &mut Caches, input: Input<'_>, found: &mut Vec<u32>) {
        found.clear();
        let mut visit = |program: &Program, finder: &mut Finder, id: &dyn Fn(u32) -> u32| {
            let all = found.len() + program.patterns().items.len();
            finder.for_each_end(program, input, |pattern, end| {
                if (!input.anchored || end == input.end)
                    && let Err(place) = found.binary_search(&id(pattern))
                {
                    found.insert(place, id(pattern));
                }
                found.len() < all
            });
            true
        };
        if self.groups.len() <= FEW {
            visit(&self.all, &mut caches.finder, &|id| id);
        } else {
            let text = &input.text[input.start..input.end];
            self.members.for_each_awake(self.all.patterns(), self.tuning, text, visit);
        }
    }

    /// Drops the patterns of PCRE2 that fail `test`.
    fn confirm(
        &self,
        caches: &mut Caches,
        found: &mut Vec<u32>,
        mut test: impl FnMut(&Backtracker, &mut BacktrackSpace) -> Result<bool, BacktrackError>,
    ) -> Result<(), BacktrackError> {
        let mut result = Ok(());
        found.retain(|id| {
            self.backtracking.get(id).is_none_or(|(backtracker, _)| {
                let matches = test(backtracker, caches.space.get_or_insert_default());
                matches.map_err(|error| result = Err(error)).unwrap_or(false)
            })
        });
        result
    }
}

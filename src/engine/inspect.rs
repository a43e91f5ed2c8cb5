//! A closer look at a line that a search has selected: which patterns match, and their groups.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::groups::{GroupCache, Groups, Slots};
use super::matcher::Matcher;
use super::pool::Pool;
use super::rules::RuleCache;
use super::stand_ins::{StandInCache, StandIns};
use crate::dfa::Program;
use crate::nfa::{Framing, Input};
use crate::plan::Planner;
use crate::syntax::{BacktrackError, BacktrackSpace, Backtracker, FieldType, Patterns};

/// Answers for the patterns of one [`Matcher`]. Lines come without their ends. Threads share one.
pub struct Inspector {
    /// For the patterns on a text without lines.
    planner: Planner,
    groups: Vec<Groups>,
    stand_ins: Option<Arc<StandIns>>,
    pool: Pool<Cache>,
    /// For a line without and with the CR of its CRLF, if the patterns disagree on that.
    views: Option<Box<[Inspector; 2]>>,
    /// Every match is of the only pattern.
    is_single: bool,
}

struct Cache {
    rules: RuleCache,
    groups: FxHashMap<u32, GroupCache>,
    slots: Slots,
    space: Option<BacktrackSpace>,
    /// For the line whose matches are being examined.
    stand_ins: StandInCache,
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
        Self {
            planner: Planner::new(
                Program::unchecked(patterns.clone(), Framing::WHOLE),
                matcher.planner.tuning,
            ),
            groups: (0..patterns.items.len())
                .map(|index| Groups::new(patterns, index, &matcher.planner.tuning))
                .collect(),
            stand_ins: matcher.stand_ins.clone(),
            pool: Pool::new(),
            views: matcher.views.as_ref().map(|views| {
                Box::new(
                    [&views.clean, &views.raw].map(|it| Self { is_single: false, ..Self::new(it) }),
                )
            }),
            is_single: patterns.items.len() == 1,
        }
    }

    /// The number of patterns.
    pub fn pattern_count(&self) -> u32 {
        self.groups.len() as u32
    }

    /// The name of each group of a pattern, from group 0 on.
    pub fn group_names(&self, pattern: u32) -> &[Option<Box<str>>] {
        &self.groups[pattern as usize].names
    }

    /// The type of a group, as a field of grok.
    pub fn field_type(&self, pattern: u32, group: usize) -> FieldType {
        self.groups[pattern as usize].types.get(group).copied().unwrap_or_default()
    }

    /// Sets `found` to the patterns that match in `line`, in order. `is_crlf` says whether the line
    /// ended in CRLF.
    pub fn patterns_in(
        &self,
        line: &[u8],
        is_crlf: bool,
        found: &mut Vec<u32>,
    ) -> Result<(), BacktrackError> {
        if let Some([clean, raw]) = self.views.as_deref().filter(|_| is_crlf) {
            let mut more = Vec::new();
            clean.patterns_in(&line[..line.len() - 1], false, found)?;
            raw.patterns_in(line, false, &mut more)?;
            unite(found, more);
            return Ok(());
        }
        let cache = &mut *self.pool.get(|| self.cache());
        found.clear();
        let Some(stand_ins) = &self.stand_ins else {
            found.extend(cache.rules.matching(
                &self.planner,
                Input::new(line, 0..line.len()),
                false,
            ));
            return Ok(());
        };
        stand_ins.begin(&mut cache.stand_ins, line, 0);
        stand_ins.for_each_matching(&mut cache.stand_ins, line, None, |id| {
            found.push(id);
            true
        })?;
        found.sort_unstable();
        Ok(())
    }

    /// Examines the match at `span`, which a search of `line` from offset `from` has found. The
    /// matches of a line must come in order, and one of them `is_first`.
    pub fn examine(
        &self,
        line: &[u8],
        is_crlf: bool,
        (from, is_first): (usize, bool),
        span: Range<usize>,
        finding: &mut Finding,
    ) -> Result<(), BacktrackError> {
        if let Some([clean, raw]) = self.views.as_deref().filter(|_| is_crlf) {
            let mut other = Finding::default();
            raw.examine(line, false, (from, is_first), span.clone(), finding)?;
            if span.end < line.len() {
                clean.examine(
                    &line[..line.len() - 1],
                    false,
                    (from, is_first),
                    span,
                    &mut other,
                )?;
            }
            let first = |finding: &Finding| finding.patterns.first().map_or(u32::MAX, |&id| id);
            if first(&other) < first(finding) {
                std::mem::swap(finding, &mut other);
            }
            unite(&mut finding.patterns, other.patterns);
            return Ok(());
        }
        let Finding { patterns, groups } = finding;
        let cache = &mut *self.pool.get(|| self.cache());
        if let Some(stand_ins) = self.stand_ins.as_ref().filter(|_| is_first) {
            stand_ins.begin(&mut cache.stand_ins, line, from);
        }
        if self.is_single {
            patterns.splice(.., [0]);
        } else {
            self.spanning(cache, Input::new(line, span.clone()), patterns);
            // A match need not begin or end where its stand-in's does.
            patterns.retain(|&id| !self.patterns().is_stand_in(id as usize));
            let runs: Vec<u32> =
                self.stand_ins.iter().flat_map(|it| it.runs(&cache.stand_ins)).collect();
            let spanning =
                runs.iter().filter(|&&id| self.walk(cache, id, line, from, &span, false));
            let backtracked = self.patterns().backtracking.iter().map(|it| it.0 as u32);
            unite(patterns, backtracked.chain(spanning.copied()));
            self.confirm(cache, patterns, |backtracker, space| {
                backtracker.groups(space, line, from, span.clone(), groups)
            })?;
        }
        groups.splice(.., [Some(span.clone())]);
        let Some(&first) = patterns.first() else { return Ok(()) };
        if let Some(backtracker) = self.patterns().backtracker(first as usize) {
            backtracker.groups(cache.space.get_or_insert_default(), line, from, span, groups)?;
        } else if self.group_names(first).len() > 1 {
            if !self.walk(cache, first, line, from, &span, true) {
                let (patterns, own) = (self.patterns(), cache.groups.entry(first).or_default());
                self.groups[first as usize].fill(patterns, own, line, span, &mut cache.slots);
            }
            groups.extend((1..cache.slots.len()).map(|group| cache.slots.get(group)));
        }
        Ok(())
    }

    /// Whether a pattern has a bimachine, which finds just `span`. With `saves`, sets the cache's slots.
    fn walk(
        &self,
        cache: &mut Cache,
        id: u32,
        line: &[u8],
        from: usize,
        span: &Range<usize>,
        saves: bool,
    ) -> bool {
        let Some((stand_ins, machine)) =
            self.stand_ins.as_ref().and_then(|it| Some((it, it.machine(id)?)))
        else {
            return false;
        };
        // After `\K` a match was tried before its span. The search may also have passed an empty one.
        let earliest = if machine.moves_start {
            from..span.start.min(from + 1)
        } else {
            span.start..span.start
        };
        (earliest.start..=earliest.end).any(|at| {
            cache.slots.reset(if saves { self.group_names(id).len() } else { 0 });
            let (bounds, slots) = ((at..span.start, span.end), cache.slots.as_mut_slice());
            stand_ins.walk(&mut cache.stand_ins, id, line, bounds, slots).as_ref() == Some(span)
        })
    }

    fn patterns(&self) -> &Patterns {
        self.planner.program.patterns()
    }

    fn cache(&self) -> Cache {
        Cache {
            rules: RuleCache::default(),
            groups: FxHashMap::default(),
            slots: Slots::new(1),
            space: None,
            stand_ins: StandInCache::default(),
        }
    }

    /// Sets `found` to the patterns whose trees match all of `input`.
    fn spanning(&self, cache: &mut Cache, input: Input<'_>, found: &mut Vec<u32>) {
        let input = Input { anchored: true, ..input };
        found.clear();
        cache.rules.for_each_program(&self.planner, input, |program, finder, id| {
            finder.for_each_end(program, input, |pattern, end| {
                if end == input.end
                    && let Err(place) = found.binary_search(&id(pattern))
                {
                    found.insert(place, id(pattern));
                }
                true
            });
        });
    }

    /// Drops the patterns of PCRE2 that fail `test`.
    fn confirm(
        &self,
        cache: &mut Cache,
        found: &mut Vec<u32>,
        mut test: impl FnMut(&Backtracker, &mut BacktrackSpace) -> Result<bool, BacktrackError>,
    ) -> Result<(), BacktrackError> {
        let mut result = Ok(());
        found.retain(|id| {
            self.patterns().backtracker(*id as usize).is_none_or(|backtracker| {
                let matches = test(backtracker, cache.space.get_or_insert_default());
                matches.map_err(|error| result = Err(error)).unwrap_or(false)
            })
        });
        result
    }
}

fn unite(patterns: &mut Vec<u32>, more: impl IntoIterator<Item = u32>) {
    patterns.extend(more);
    patterns.sort_unstable();
    patterns.dedup();
}

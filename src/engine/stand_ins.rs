//! Lists in which the automata have only stand-ins for some patterns.
//!
//! A stand-in matches wherever its pattern does, and selects lines as usual. Only those lines come here.
//! A bimachine then runs a pattern with look-around, from where its stand-in matches on, and PCRE2 one
//! that is not regular.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::merge::{Hit, list_merged};
use super::rules::{Merge, RuleCache};
use crate::dfa::{Bimachine, Finder, Start, Tape};
use crate::nfa::{Framing, Input, Match, TooLarge};
use crate::plan::Planner;
use crate::plan::thresholds::{FARTHEST_LOOK_BEHIND, MERGED_READINGS, SHORT};
use crate::syntax::{
    BacktrackError, BacktrackSpace, Backtracker, Margins, MatchRule, Patterns, has_empty_round,
};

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

/// Finds the first match of the stand-ins from an offset on, and says how many bytes that read. It is
/// asked only if there is one pattern.
pub type Skip<'a> = &'a mut dyn FnMut(usize) -> (Option<Match>, u64);

/// The true patterns of a list with stand-ins. A line comes without its end. Threads share one.
#[derive(Debug)]
pub struct StandIns {
    planner: Arc<Planner>,
    machines: FxHashMap<u32, Arc<Bimachine>>,
    /// Lines are searched, and every stand-in begins with its line.
    selects_at_edge: bool,
}

/// One thread's state, and where it stands in the current text.
#[derive(Debug, Default)]
pub struct StandInCache {
    space: Option<BacktrackSpace>,
    rules: RuleCache,
    runs: Vec<Run>,
    run_of: FxHashMap<u32, usize>,
    /// The patterns that may match in the text, each with its run unless PCRE2 has it.
    candidates: Vec<(u32, Option<usize>)>,
    /// The ordinary patterns that do.
    ordinary: Merge,
    /// The next match of each of PCRE2's patterns, which holds until the listing has passed it.
    backtracked: FxHashMap<u32, Option<Hit>>,
    /// The offset from which the text is searched.
    origin: usize,
    /// If the text may go on: no stand-in that starts before this can reach its end.
    open_from: Option<usize>,
    /// The offset at which a search of such a text has had to stop.
    pub undecided: Option<usize>,
}

/// One pattern's search of the current text.
#[derive(Debug)]
struct Run {
    machine: Arc<Bimachine>,
    tape: Tape,
    margins: Option<Margins>,
    /// The next start, which holds until the listing has passed it. `usize::MAX` if there is none.
    next: Option<usize>,
    /// The match there, if the stand-in has given it.
    span: Option<Range<usize>>,
    /// How many bytes its stand-in has read.
    skipping: u64,
}

impl Run {
    fn rewind(&mut self) {
        self.tape.rewind();
        (self.next, self.skipping) = (None, 0);
    }
}

impl StandInCache {
    /// How many bytes the bimachines and their stand-ins have read.
    pub fn bytes_read(&self) -> u64 {
        self.runs.iter().map(|run| run.tape.work + run.skipping).sum::<u64>()
            + self.ordinary.bytes_read
    }
}

impl StandIns {
    /// `None` if the automata run all the patterns themselves.
    pub fn new(planner: &Arc<Planner>) -> Result<Option<Arc<Self>>, TooLarge> {
        let (patterns, mut machines) = (planner.program.patterns(), FxHashMap::default());
        for (index, extension) in &patterns.extended {
            let Some(exact) = &extension.exact else { continue };
            let machine = Bimachine::new(
                exact,
                patterns.syntax,
                Framing::of_text(patterns),
                planner.tuning.size_limit,
            )?;
            machines.insert(*index as u32, Arc::new(machine));
        }
        let selects_at_edge =
            planner.program.starts_at_edge() && planner.program.framing().terminator().is_some();
        Ok(patterns
            .has_stand_ins()
            .then(|| Arc::new(Self { planner: Arc::clone(planner), machines, selects_at_edge })))
    }

    fn patterns(&self) -> &Patterns {
        self.planner.program.patterns()
    }

    /// The bimachine of a pattern that has one.
    pub fn machine(&self, id: u32) -> Option<&Arc<Bimachine>> {
        self.machines.get(&id)
    }

    /// Begins a search of `text` from offset `start` on.
    pub fn begin(&self, cache: &mut StandInCache, text: &[u8], start: usize) {
        let patterns = self.patterns();
        (cache.origin, cache.open_from, cache.undecided) = (start, None, None);
        if let ([_], [run]) = (&patterns.items[..], &mut cache.runs[..]) {
            return run.rewind();
        }
        let mut candidates = std::mem::take(&mut cache.candidates);
        candidates.clear();
        cache.backtracked.clear();
        if patterns.items.len() == 1 {
            candidates.push((0, None));
        } else {
            let input = Input::new(text, start..text.len());
            let ids = cache.rules.matching(&self.planner, input, false).iter().copied();
            let is_stand_in = |id: &u32| patterns.is_stand_in(*id as usize);
            cache.ordinary = Merge::new(ids.clone().filter(|id| !is_stand_in(id)), input);
            match start {
                0 => candidates.extend(ids.filter(is_stand_in).map(|id| (id, None))),
                // A stand-in may begin before its pattern does.
                _ => candidates.extend(
                    (0..patterns.items.len() as u32).filter(is_stand_in).map(|id| (id, None)),
                ),
            }
        }
        for (id, run) in &mut candidates {
            *run = self.machine(*id).map(|machine| self.start_run(cache, *id, machine));
        }
        cache.candidates = candidates;
    }

    /// The bimachine of the only pattern. That alone can search a text which may go on.
    pub fn lone_machine(&self) -> Option<&Arc<Bimachine>> {
        self.machine(0).filter(|_| self.patterns().items.len() == 1)
    }

    /// Says that the text which was begun may go on. No stand-in that starts before `from` reaches its end.
    pub fn leave_open(&self, cache: &mut StandInCache, from: usize) {
        cache.open_from = Some(from);
    }

    fn start_run(&self, cache: &mut StandInCache, id: u32, machine: &Arc<Bimachine>) -> usize {
        let index = *cache.run_of.entry(id).or_insert_with(|| {
            let tuning = &self.planner.tuning;
            let is_alone = self.patterns().items.len() == 1;
            let tape = Tape::new(
                machine,
                if is_alone { tuning.cache_limit } else { tuning.rule_cache_limit() },
            );
            cache.runs.push(Run {
                machine: Arc::clone(machine),
                tape,
                margins: self.planner.margins(id),
                next: None,
                span: None,
                skipping: 0,
            });
            cache.runs.len() - 1
        });
        cache.runs[index].rewind();
        index
    }

    /// Where the pattern of a run is next tried with success, from offset `at` on.
    #[inline]
    fn next_start(
        &self,
        cache: &mut StandInCache,
        (id, run): (u32, usize),
        (text, at): (&[u8], usize),
        outer: &mut Option<Skip<'_>>,
    ) -> Option<usize> {
        let StandInCache { rules, runs, origin, open_from, undecided, .. } = cache;
        let Run { machine, tape, margins, next, span, skipping } = &mut runs[run];
        if let Some(start) = next.filter(|&start| start >= at) {
            return Some(start).filter(|&start| start != usize::MAX);
        }
        // A stand-in that reads the same bytes again and again would make the listing quadratic.
        let may_ask = |skipping: u64, at: usize| {
            skipping <= (MERGED_READINGS * (at.saturating_sub(*origin) + 16 * SHORT)) as u64
        };
        let mut ask = |from: usize, skipping: &mut u64| {
            let (found, read) = match outer {
                Some(skip) if self.patterns().items.len() == 1 => skip(from),
                _ => rules.find(&self.planner, id, Input::new(text, from..text.len()), false),
            };
            *skipping += read;
            match (found, *open_from) {
                (found, Some(open)) if found.is_none_or(|it| it.start >= open) => Some(open..open),
                _ => found.map(|found| found.start..found.end),
            }
        };
        let start;
        if let Some(Margins { behind, dropped, ahead }) = margins.filter(|_| may_ask(*skipping, at))
            && let found = ask(at.saturating_sub(behind), skipping)
            && found.as_ref().is_none_or(|it| Some(it.start) != *open_from)
        {
            start = found.as_ref().map(|found| found.start + behind);
            *span = found.map(|found| found.start + behind + dropped..found.end - ahead);
        } else {
            let skip = |at: usize| {
                let floor = at.saturating_sub(FARTHEST_LOOK_BEHIND);
                match machine.reach_back(text, floor, at) {
                    from if (from == floor && floor > 0) || !may_ask(*skipping, at) => Some(at..at),
                    // This stand-in has selected the line.
                    from if self.selects_at_edge => (from == 0).then_some(0..text.len().min(SHORT)),
                    from => ask(from, skipping),
                }
            };
            *span = None;
            start =
                match tape.next_start(machine, (text, open_from.is_some()), at..text.len(), skip) {
                    Start::At(start) => Some(start),
                    Start::Undecided(at) => {
                        *undecided = Some(at);
                        None
                    }
                    Start::None => None,
                };
        }
        *next = Some(start.unwrap_or(usize::MAX));
        start
    }

    /// The first match from offset `at` on, in the text that was begun.
    pub fn next_hit(
        &self,
        cache: &mut StandInCache,
        text: &[u8],
        at: usize,
        mut outer: Option<Skip<'_>>,
    ) -> Result<Option<Hit>, BacktrackError> {
        let (rule, mut best, mut winner) = (self.patterns().rule, None, None);
        if !cache.ordinary.is_empty() {
            self.bound_ordinary(cache, text.len());
            best = cache.rules.next_hit(
                &self.planner,
                &mut cache.ordinary,
                Input::new(text, at..text.len()),
            );
        }
        for index in 0..cache.candidates.len() {
            let (id, run) = cache.candidates[index];
            let hit = match run {
                Some(run) => self
                    .next_start(cache, (id, run), (text, at), &mut outer)
                    .map(|start| Hit::new(start..start, id)),
                None => self.next_backtracked(cache, id, text, at)?,
            };
            best = Hit::best(best.into_iter().chain(hit), rule);
            winner =
                if best.as_ref().is_some_and(|hit| hit.id == id as usize) { run } else { winner };
        }
        // Only the winner is walked, since a long match that keeps losing would be read again and again.
        if let (Some(hit), Some(Run { machine, tape, span, .. })) =
            (&mut best, winner.map(|it| &mut cache.runs[it]))
        {
            hit.span = span
                .clone()
                .or_else(|| tape.walk(machine, text, (hit.span.start, usize::MAX), &mut []))
                .unwrap_or_default();
        }
        Ok(best)
    }

    fn next_backtracked(
        &self,
        cache: &mut StandInCache,
        id: u32,
        text: &[u8],
        at: usize,
    ) -> Result<Option<Hit>, BacktrackError> {
        let known = cache.backtracked.get(&id);
        if let Some(known) = known.filter(|it| it.as_ref().is_none_or(|hit| hit.tried >= at)) {
            return Ok(known.clone());
        }
        let backtracker = self.backtrack(id);
        let found = backtracker.find(cache.space.get_or_insert_default(), text, at)?;
        let hit = found.map(|(tried, span)| Hit { tried, span, id: id as usize });
        if self.patterns().items.len() > 1 && !backtracker.minds_start() {
            cache.backtracked.insert(id, hit.clone());
        }
        Ok(hit)
    }

    /// Gives the ordinary patterns bimachines too, once their DFAs have read too much in vain.
    fn bound_ordinary(&self, cache: &mut StandInCache, len: usize) {
        let (patterns, tuning) = (self.patterns(), &self.planner.tuning);
        if !cache.ordinary.has_overrun(len) || patterns.rule != MatchRule::LeftmostFirst {
            return;
        }
        let mut ordinary = std::mem::take(&mut cache.ordinary);
        ordinary.retain(|id| {
            let tree = patterns.tree(&patterns.items[id as usize]);
            // A bimachine would leave such a repeat elsewhere than the DFA does.
            let machine = (!has_empty_round(&tree)).then(|| {
                Bimachine::new(
                    &tree,
                    patterns.syntax,
                    Framing::of_text(patterns),
                    tuning.size_limit,
                )
            });
            let Some(Ok(machine)) = machine else { return true };
            let run = self.start_run(cache, id, &Arc::new(machine));
            cache.candidates.push((id, Some(run)));
            false
        });
        cache.ordinary = ordinary;
    }

    fn backtrack(&self, id: u32) -> &Backtracker {
        self.patterns().backtracker(id as usize).expect("a stand-in without a bimachine is PCRE2's")
    }

    /// Reports the patterns that match in the text that was begun, until `report` returns false.
    pub fn for_each_matching(
        &self,
        cache: &mut StandInCache,
        text: &[u8],
        mut outer: Option<Skip<'_>>,
        mut report: impl FnMut(u32) -> bool,
    ) -> Result<(), BacktrackError> {
        let mut goes_on = cache.ordinary.ids().all(&mut report);
        for index in 0..cache.candidates.len() {
            let (id, run) = cache.candidates[index];
            let matches = goes_on
                && match run {
                    Some(run) => self
                        .next_start(cache, (id, run), (text, cache.origin), &mut outer)
                        .is_some(),
                    None => {
                        self.backtrack(id).is_match(cache.space.get_or_insert_default(), text)?
                    }
                };
            goes_on &= !matches || report(id);
        }
        Ok(())
    }

    /// Whether a line holds a match.
    pub fn is_match(&self, cache: &mut StandInCache, line: &[u8]) -> Result<bool, BacktrackError> {
        let mut matches = false;
        self.begin(cache, line, 0);
        self.for_each_matching(cache, line, None, |_| std::mem::replace(&mut matches, true))?;
        Ok(matches)
    }

    /// Reports the matches in a line, empty ones too. `finder` is for the stand-ins. Returns false once `report` has.
    pub fn spans(
        &self,
        cache: &mut StandInCache,
        line: &[u8],
        finder: &mut Finder,
        report: impl FnMut(Range<usize>) -> bool,
    ) -> Result<bool, BacktrackError> {
        self.begin(cache, line, 0);
        let mut skip =
            |from| finder.find_counted(&self.planner.program, Input::new(line, from..line.len()));
        let find = |at| self.next_hit(cache, line, at, Some(&mut skip));
        list_merged(line, 0..line.len(), self.patterns().syntax.unicode, find, report)
    }

    /// The patterns with bimachines that may match in the text that was begun.
    pub fn runs<'a>(&'a self, cache: &'a StandInCache) -> impl Iterator<Item = u32> {
        cache.candidates.iter().filter(|(id, _)| self.machines.contains_key(id)).map(|it| it.0)
    }

    /// The first match of one of those that is tried within `starts`, whose end is included, unless it
    /// goes beyond `limit`. Sets `slots` as [`Tape::walk`] does.
    pub fn walk(
        &self,
        cache: &mut StandInCache,
        id: u32,
        text: &[u8],
        (starts, limit): (Range<usize>, usize),
        slots: &mut [usize],
    ) -> Option<Range<usize>> {
        let Run { machine, tape, .. } = &mut cache.runs[*cache.run_of.get(&id)?];
        let likely = |at: usize| Some(at..if limit == usize::MAX { at } else { limit });
        let Start::At(start) = tape.next_start(machine, (text, false), starts, likely) else {
            return None;
        };
        tape.walk(machine, text, (start, limit), slots)
    }
}

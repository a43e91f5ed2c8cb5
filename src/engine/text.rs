//! Searching a whole text with compiled patterns, on bytes.

use std::ops::Range;
use std::sync::OnceLock;

use super::cursor::Cursor;
use super::groups::{GroupCache, Groups, Slots};
use super::matcher::{Matcher, MatcherCache};
use super::pool::{Pool, PoolGuard};
use super::stand_ins::StandInCache;
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input, Match, TooLarge, utf8};
use crate::plan::thresholds::NEAR;
use crate::plan::{Question, Tuning};
use crate::syntax::{MatchRule, Patterns};

/// One pattern or a set, compiled.
pub struct Engine {
    /// The text of each pattern.
    pub texts: Vec<String>,
    /// What finds their spans.
    pub matcher: Matcher,
    /// The groups of each.
    pub groups: Vec<Groups>,
    /// An empty match could split a character, and must not.
    guards_chars: bool,
    /// The automata alone cannot say whether there is a match.
    is_indirect: bool,
    /// The engine for matches of all of a text, where this one will not do.
    whole: OnceLock<Option<Box<Engine>>>,
    pool: Pool<RegexCache>,
}

/// One thread's state for an [`Engine`].
#[derive(Debug)]
pub struct RegexCache {
    pub(super) search: MatcherCache,
    pub(super) stand_ins: Option<Box<(StandInCache, Place)>>,
    /// Rises with each search for groups that finds no match, and falls with each that does.
    pub(super) misses: u8,
    /// Where the listing stands that has borrowed this cache.
    pub cursor: Option<Cursor>,
    /// For each pattern, once its groups have been asked for.
    pub(super) groups: Vec<Option<Box<GroupCache>>>,
}

/// Where a listing with stand-ins stands: its offset, and the end of its latest match.
pub(super) type Place = (usize, Option<usize>);

const NO_MATCH: (usize, usize) = (0, usize::MAX);

/// What a test of the length and of the literals has shown.
pub enum Glance {
    /// There is no match.
    Nothing,
    /// This is the leftmost match.
    Match(Range<usize>),
    /// No match starts before this offset.
    From(usize),
}

impl Engine {
    /// Compiles `patterns`, which were parsed from `texts`.
    pub fn new(
        texts: Vec<String>,
        patterns: Patterns,
        framing: Framing,
        tuning: Tuning,
    ) -> Result<Self, TooLarge> {
        let groups = (0..texts.len()).map(|index| Groups::new(&patterns, index, &tuning)).collect();
        let utf8 = patterns.syntax.flags.utf8;
        let matcher = Matcher::new(patterns, framing, tuning)?;
        let guards_chars = utf8 && matcher.planner.may_be_empty;
        let is_indirect = guards_chars || matcher.stand_ins.is_some();
        Ok(Self {
            texts,
            guards_chars,
            is_indirect,
            whole: OnceLock::new(),
            matcher,
            groups,
            pool: Pool::new(),
        })
    }

    /// The patterns.
    pub fn patterns(&self) -> &Patterns {
        self.program().patterns()
    }

    /// The patterns with their automata.
    pub fn program(&self) -> &Program {
        self.matcher.program()
    }

    /// An empty cache for one thread.
    pub fn cache(&self) -> RegexCache {
        RegexCache {
            cursor: None,
            stand_ins: None,
            misses: 0,
            search: self.matcher.cache(),
            groups: Vec::new(),
        }
    }

    /// Lends this thread's cache.
    #[inline]
    pub fn pooled_cache(&self) -> PoolGuard<'_, RegexCache> {
        self.pool.get(|| self.cache())
    }

    /// Runs a search with this thread's cache.
    #[inline(always)]
    pub fn with_cache<T>(&self, search: impl FnOnce(&mut RegexCache) -> T) -> T {
        self.pool.with(|| self.cache(), search)
    }

    /// What the length and the literals say about the text from `start` on.
    #[inline(always)]
    pub fn glance(&self, text: &[u8], start: usize) -> Glance {
        if self.has_stand_ins() {
            Glance::From(start)
        } else {
            self.glance_by_automata(text, start)
        }
    }

    #[inline(always)]
    pub(super) fn has_stand_ins(&self) -> bool {
        self.matcher.stand_ins.is_some()
    }

    #[inline(always)]
    pub(super) fn glance_by_automata(&self, text: &[u8], start: usize) -> Glance {
        let (planner, len) = (&self.matcher.planner, text.len() - start);
        if planner.rules_out(start, len) {
            return Glance::Nothing;
        }
        let Some(literals) = planner.first_test(len) else { return Glance::From(start) };
        match literals.find(text, start) {
            None => Glance::Nothing,
            Some(span) if literals.is_whole_pattern() => Glance::Match(span),
            Some(span) => {
                let earliest = start.max(span.start.saturating_sub(planner.reach.max_len));
                let near = earliest.max(span.start.saturating_sub(NEAR));
                match planner
                    .has_short_segments
                    .then(|| planner.reach.segment_start(text, near..span.start))
                {
                    Some(at) if at > near || at == earliest => Glance::From(at),
                    Some(_) => Glance::From(
                        self.reach_back(text, earliest..span.start + literals.shortest),
                    ),
                    None => Glance::From(earliest),
                }
            }
        }
    }

    /// Whether there is a match from `start` on.
    #[inline(always)]
    pub fn is_match(&self, cache: &mut RegexCache, text: &[u8], start: usize) -> bool {
        match self.is_indirect {
            true => self.find(cache, text, start).is_some(),
            false => self.matcher.holds_match(&mut cache.search, text, start),
        }
    }

    /// The first match from `start` on.
    #[inline(never)]
    pub fn find(&self, cache: &mut RegexCache, text: &[u8], start: usize) -> Option<Match> {
        self.find_here(cache, text, start)
    }

    /// [`Self::find`] without a call, whose result would have to pass through memory.
    #[inline(always)]
    fn find_here(&self, cache: &mut RegexCache, text: &[u8], start: usize) -> Option<Match> {
        if self.has_stand_ins() {
            return Match::rebuilt(self.find_exactly(cache, text, start));
        }
        match self.matcher.first_match(&mut cache.search, text, start)? {
            found if self.is_allowed(text, found.end) => Some(found),
            found => Match::rebuilt(self.find_by_listing(cache, text, found.end)),
        }
    }

    #[cold]
    fn reach_back(&self, text: &[u8], range: Range<usize>) -> usize {
        self.with_cache(|cache| cache.finder().reach_back(self.program(), Input::new(text, range)))
    }

    /// Only a listing can pass over an empty match inside a character.
    #[cold]
    fn find_by_listing(&self, cache: &mut RegexCache, text: &[u8], start: usize) -> Option<Match> {
        self.next(cache, &mut self.matcher.cursor(start..text.len()), text, text.len())
    }

    /// Whether there is a match from `start` on, by this thread's cache if one is needed.
    pub fn test(&self, text: &[u8], start: usize) -> bool {
        match self.glance(text, start) {
            Glance::From(start) => self.with_cache(
                #[inline(always)]
                |cache| self.is_match(cache, text, start),
            ),
            glance => matches!(glance, Glance::Match(_)),
        }
    }

    /// The first match from `start` on, by this thread's cache if one is needed.
    #[inline]
    pub fn search(&self, text: &[u8], start: usize) -> Option<Range<usize>> {
        let (start, end) = self.search_pair(text, start);
        (end != NO_MATCH.1).then_some(start..end)
    }

    /// Returns a pair, since that comes back in registers.
    #[inline(never)]
    fn search_pair(&self, text: &[u8], start: usize) -> (usize, usize) {
        match self.glance(text, start) {
            Glance::Nothing => NO_MATCH,
            Glance::Match(span) => (span.start, span.end),
            Glance::From(start) => self.with_cache(
                #[inline(always)]
                |cache| {
                    self.find_here(cache, text, start).map_or(NO_MATCH, |it| (it.start, it.end))
                },
            ),
        }
    }

    /// A cache that is set to list the matches from `start` on, unless a search for each will do.
    #[inline]
    pub fn listing(&self, text: &[u8], start: usize) -> Option<PoolGuard<'_, RegexCache>> {
        (self.has_stand_ins() || self.matcher.planner.wants_listing(text.len() - start)).then(
            || {
                let mut cache = self.pooled_cache();
                match self.has_stand_ins() {
                    true => self.begin_exactly(&mut cache, text, start),
                    false => cache.cursor = Some(self.matcher.cursor(start..text.len())),
                }
                cache
            },
        )
    }

    /// The next match of the listing in `cache`.
    pub fn next_listed(&self, cache: &mut RegexCache, text: &[u8]) -> Option<Match> {
        if self.has_stand_ins() {
            return self.next_exactly(cache, text);
        }
        self.next_allowed(&mut cache.search, cache.cursor.as_mut()?, text, text.len())
    }

    /// The next match of a cursor whose range ends at `end`.
    pub fn next(
        &self,
        cache: &mut RegexCache,
        cursor: &mut Cursor,
        text: &[u8],
        end: usize,
    ) -> Option<Match> {
        if let Some(literals) = self.matcher.planner.literals().filter(|it| it.is_whole_pattern()) {
            let found = literals.find(&text[..end], cursor.at);
            cursor.at = found.as_ref().map_or(end, |span| span.end);
            return found.map(|span| Match { pattern: 0, start: span.start, end: span.end });
        }
        self.next_allowed(&mut cache.search, cursor, text, end)
    }

    #[inline(always)]
    fn next_allowed(
        &self,
        cache: &mut MatcherCache,
        cursor: &mut Cursor,
        text: &[u8],
        end: usize,
    ) -> Option<Match> {
        loop {
            let found = self.matcher.next_match(cache, cursor, text, end)?;
            if self.is_allowed(text, found.end) {
                return Some(found);
            }
        }
    }

    /// Whether a match may end at `end`.
    #[inline]
    pub fn is_allowed(&self, text: &[u8], end: usize) -> bool {
        !self.guards_chars || text.get(end).is_none_or(|&byte| !utf8::is_continuation(byte))
    }

    /// The end of the match that begins at `start`, by this thread's cache if one is needed.
    #[inline(never)]
    pub fn search_anchored(&self, text: &[u8], start: usize) -> Option<usize> {
        let literal = self.matcher.planner.literals().and_then(|it| it.whole_pattern());
        match literal.filter(|_| !self.has_stand_ins()) {
            Some(literal) => text[start..].starts_with(literal).then(|| start + literal.len()),
            None => self.with_cache(
                #[inline(always)]
                |cache| self.anchored_end(cache, text, start),
            ),
        }
    }

    /// The match of a lone pattern that begins at `start`.
    pub fn find_anchored(
        &self,
        cache: &mut RegexCache,
        text: &[u8],
        start: usize,
    ) -> Option<Match> {
        self.anchored_end(cache, text, start).map(|end| Match { pattern: 0, start, end })
    }

    #[inline(always)]
    fn anchored_end(&self, cache: &mut RegexCache, text: &[u8], start: usize) -> Option<usize> {
        if self.has_stand_ins() {
            self.begin_exactly(cache, text, start);
            return self.walk(cache, 0, text, (start, usize::MAX), &mut []).map(|span| span.end);
        }
        let input = Input { anchored: true, ..Input::new(text, start..text.len()) };
        let found = cache.finder().find_near(self.program(), input, usize::MAX).ok()??;
        self.is_allowed(text, found.end).then_some(found.end)
    }

    /// The first match in `input`, which ends with its text, if about the next `reach` bytes settle
    /// it. A caller can so tell a quick search from a long one.
    #[inline]
    pub fn find_soon(
        &self,
        cache: &mut RegexCache,
        input: Input<'_>,
        reach: usize,
    ) -> Option<Option<Match>> {
        let (text, start) = (input.text, input.start);
        let limit = text.len().min(start + reach);
        if self.has_stand_ins() {
            // A bimachine cannot stop early, but a match in the near bytes alone is a good sign.
            let limit = utf8::complete_len(&text[..limit]).max(start);
            return match input.anchored {
                true => Some(self.find_anchored(cache, text, start)),
                false => {
                    self.find(cache, &text[..limit], start).map(|_| self.find(cache, text, start))
                }
            };
        }
        let found = cache.finder().find_before(self.program(), input, limit)?;
        found.is_none_or(|found| self.is_allowed(text, found.end)).then_some(found)
    }

    /// The earliest end of any match from `start` on. With stand-ins, the end of the first.
    pub fn shortest_match(&self, text: &[u8], start: usize) -> Option<usize> {
        if self.has_stand_ins() {
            return self.search(text, start).map(|span| span.end);
        }
        let (input, mut earliest) = (Input::new(text, start..text.len()), None);
        self.pooled_cache().finder().for_each_end(self.program(), input, |_, end| {
            earliest = Some(end).filter(|&end| self.is_allowed(text, end));
            earliest.is_none()
        });
        earliest
    }

    /// Whether all of `text` is a match. If so, sets any `slots` to its groups.
    pub fn is_full_match(&self, text: &[u8], slots: Option<&mut Slots>) -> bool {
        let whole = self.whole.get_or_init(|| {
            let tuning = Tuning { size_limit: usize::MAX, ..self.matcher.planner.tuning };
            let patterns = self.patterns().for_whole_text()?;
            Self::new(self.texts.clone(), patterns, self.program().framing(), tuning)
                .ok()
                .map(Box::new)
        });
        let engine = whole.as_deref().unwrap_or(self);
        let (cache, input) = (&mut *engine.pooled_cache(), Input::new(text, 0..text.len()));
        let is_match = match whole {
            Some(whole) => whole.find_anchored(cache, text, 0).is_some(),
            None => cache.finder().spans_all(self.program(), Input { anchored: true, ..input }),
        };
        if let Some(slots) = slots.filter(|_| is_match) {
            engine.fill(cache, text, Match { pattern: 0, start: 0, end: text.len() }, slots);
        }
        is_match
    }

    /// Shows `read` the patterns that match from `start` on, in order. With `one_will_do`, there is at
    /// most one.
    pub fn with_matching<T>(
        &self,
        text: &[u8],
        start: usize,
        one_will_do: bool,
        read: impl FnOnce(&[u32]) -> T,
    ) -> T {
        let (planner, input) = (&self.matcher.planner, Input::new(text, start..text.len()));
        if self.has_stand_ins() {
            return read(
                &self.with_cache(|cache| self.matching_exactly(cache, text, start, one_will_do)),
            );
        }
        if planner.rules_out(start, text.len() - start) {
            return read(&[]);
        }
        self.with_cache(|cache| read(cache.search.rules.matching(planner, input, one_will_do)))
    }

    /// The leftmost match of any pattern of a set.
    pub fn find_in_set(&self, cache: &mut RegexCache, text: &[u8]) -> Option<Match> {
        let planner = &self.matcher.planner;
        // Only a listing can pass over an empty match inside a character.
        if planner.for_text(Question::FirstRule, text.len()).is_none() || self.is_indirect {
            return self.find(cache, text, 0);
        }
        let (longest, mut best) = (self.patterns().rule == MatchRule::LeftmostLongest, None);
        let rank = |it: &Match| (it.start, if longest { !it.end } else { 0 }, it.pattern);
        let input = Input::new(text, 0..text.len());
        cache.search.rules.for_each_program(planner, input, |program, finder, id| {
            let found = finder.find(program, input);
            let found = found.map(|found| Match { pattern: id(found.pattern), ..found });
            best = best.into_iter().chain(found).min_by_key(rank);
        });
        best
    }
}

impl RegexCache {
    pub fn finder(&mut self) -> &mut Finder {
        &mut self.search.finder
    }
}

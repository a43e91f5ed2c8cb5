//! Searching a whole text with compiled patterns, on bytes.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Error;
use super::groups::{GroupScratch, Groups, Slots};
use super::options::Options;
use super::pool::{Loan, Pool};
use crate::dfa::{Finder, Program, Walked};
use crate::nfa::{Framing, Input, Match, utf8};
use crate::plan::{self, Cursor, Matcher, Needles};
use crate::syntax::{MatchRule, Patterns};

/// In a text this short, a match probably starts at the front.
const LINE_LENGTH: usize = 1 << 10;

/// One pattern or a set, compiled.
pub(crate) struct Engine {
    pub(super) texts: Vec<String>,
    pub(crate) matcher: Matcher,
    pub(super) groups: Vec<Groups>,
    needles: Option<Needles>,
    /// An empty match could split a character, and must not.
    guards_chars: bool,
    pool: Pool<Caches>,
}

/// One thread's state for an [`Engine`].
#[derive(Debug)]
pub(super) struct Caches {
    search: plan::Scratch,
    /// For each pattern, once its groups have been asked for.
    groups: Vec<Option<Box<GroupScratch>>>,
}

/// The caches that a search works in, for a caller who would rather own them.
///
/// A regex keeps one for each thread that has used it. With your own you decide how many there are
/// and how long they live. One that is given to another regex starts afresh.
///
/// ```
/// let regex = kleene::Regex::new(r"\d+")?;
/// let mut scratch = regex.scratch();
/// assert!(regex.is_match_with(&mut scratch, "route 66", 0));
/// # Ok::<(), kleene::Error>(())
/// ```
pub struct Scratch {
    owner: Arc<Engine>,
    caches: Caches,
}

impl Scratch {
    pub(super) fn new(engine: &Arc<Engine>) -> Self {
        Self { owner: Arc::clone(engine), caches: engine.caches() }
    }

    #[inline]
    pub(super) fn caches(&mut self, engine: &Arc<Engine>) -> &mut Caches {
        if !Arc::ptr_eq(&self.owner, engine) {
            *self = Self::new(engine);
        }
        &mut self.caches
    }
}

impl fmt::Debug for Scratch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scratch").field(&self.owner.texts).finish()
    }
}

impl Engine {
    pub(super) fn new(texts: Vec<String>, options: &Options) -> Result<Self, Error> {
        let patterns = options.parse(&texts)?;
        let groups = (0..texts.len()).map(|index| Groups::new(&patterns, index)).collect();
        let needles = Needles::new(&patterns);
        let utf8 = patterns.syntax.flags.utf8;
        let matcher = Matcher::new(patterns, Framing::WHOLE, options.tuning)
            .map_err(|error| Error::CompiledTooBig(error.limit))?;
        Ok(Self {
            texts,
            guards_chars: utf8 && matcher.may_be_empty(),
            matcher,
            groups,
            needles,
            pool: Pool::new(),
        })
    }

    pub(crate) fn patterns(&self) -> &Patterns {
        self.program().patterns()
    }

    pub(super) fn program(&self) -> &Program {
        self.matcher.program()
    }

    pub(super) fn caches(&self) -> Caches {
        Caches { search: self.matcher.scratch(), groups: Vec::new() }
    }

    #[inline]
    pub(super) fn lend(&self) -> Loan<'_, Caches> {
        self.pool.lend(|| self.caches())
    }

    #[inline]
    pub(super) fn with_caches<T>(&self, search: impl FnOnce(&mut Caches) -> T) -> T {
        self.pool.with(|| self.caches(), search)
    }

    /// Whether there is a match, if the literals alone settle that.
    #[inline]
    pub(super) fn is_match_by_needles(&self, text: &[u8], start: usize) -> Option<bool> {
        let needles = self
            .needles
            .as_ref()
            .filter(|needles| text.len() - start <= LINE_LENGTH || needles.is_whole_pattern())?;
        Some(needles.find(text, start).is_some()).filter(|&found| !found || needles.are_matches)
    }

    /// The leftmost match, if the literals alone settle that.
    #[inline]
    pub(super) fn find_by_needles(
        &self,
        text: &[u8],
        start: usize,
    ) -> Option<Option<Range<usize>>> {
        match self.needles.as_ref()? {
            needles if needles.is_whole_pattern() => Some(needles.find(text, start)),
            _ => (!self.is_match_by_needles(text, start)?).then_some(None),
        }
    }

    #[inline]
    pub(super) fn is_match(&self, caches: &mut Caches, text: &[u8], start: usize) -> bool {
        match self.guards_chars {
            true => self.find(caches, text, start).is_some(),
            false => self.matcher.holds_match(&mut caches.search, text, start),
        }
    }

    #[inline]
    pub(super) fn find(&self, caches: &mut Caches, text: &[u8], start: usize) -> Option<Match> {
        self.next(caches, &mut self.matcher.cursor(start..text.len()), text, text.len())
    }

    /// The next match of a cursor whose range ends at `end`.
    #[inline]
    pub(super) fn next(
        &self,
        caches: &mut Caches,
        cursor: &mut Cursor,
        text: &[u8],
        end: usize,
    ) -> Option<Match> {
        if let Some(needles) = self.needles.as_ref().filter(|needles| needles.is_whole_pattern()) {
            let found = needles.find(&text[..end], cursor.at);
            cursor.at = found.as_ref().map_or(end, |span| span.end);
            return found.map(|span| Match { pattern: 0, start: span.start, end: span.end });
        }
        loop {
            let found = self.matcher.next_match(&mut caches.search, cursor, text, end)?;
            if self.is_allowed(text, found.end) {
                return Some(found);
            }
        }
    }

    /// Whether a match may end at `end`.
    #[inline]
    pub(super) fn is_allowed(&self, text: &[u8], end: usize) -> bool {
        !self.guards_chars || text.get(end).is_none_or(|&byte| !utf8::is_continuation(byte))
    }

    pub(super) fn may_split_chars(&self) -> bool {
        self.guards_chars
    }

    pub(super) fn find_anchored(
        &self,
        caches: &mut Caches,
        text: &[u8],
        start: usize,
    ) -> Option<Match> {
        let input = Input { anchored: true, ..Input::new(text, start..text.len()) };
        caches.finder().find(self.program(), input).filter(|found| self.is_allowed(text, found.end))
    }

    pub(super) fn is_full_match(&self, caches: &mut Caches, text: &[u8]) -> bool {
        caches
            .finder()
            .spans_all(self.program(), Input { anchored: true, ..Input::new(text, 0..text.len()) })
    }

    /// Finds the first match of a lone pattern, and sets `slots` to its groups.
    #[inline]
    pub(super) fn captures(
        &self,
        caches: &mut Caches,
        text: &[u8],
        start: usize,
        slots: &mut Slots,
    ) -> bool {
        let (groups, patterns) = (&self.groups[0], self.patterns());
        let only_here = self.program().starts_at_edge();
        if groups.names.len() > 1
            && patterns.rule == MatchRule::LeftmostFirst
            && (only_here || text.len() - start <= LINE_LENGTH)
        {
            match groups.walk(
                patterns,
                caches.groups(0),
                Input::new(text, start..text.len()),
                false,
                slots,
            ) {
                Walked::To(end) if self.is_allowed(text, end) => return true,
                Walked::NoMatch if only_here => {
                    slots.reset(groups.names.len());
                    return false;
                }
                _ => {}
            }
        }
        slots.reset(groups.names.len());
        self.find(caches, text, start).map(|found| self.fill(caches, text, found, slots)).is_some()
    }

    /// Sets `slots` to the groups of a match.
    pub(super) fn fill(&self, caches: &mut Caches, text: &[u8], found: Match, slots: &mut Slots) {
        let pattern = found.pattern as usize;
        self.groups[pattern].fill(
            self.patterns(),
            caches.groups(pattern),
            text,
            found.start..found.end,
            slots,
        );
    }
}

impl Caches {
    pub fn finder(&mut self) -> &mut Finder {
        self.search.finder()
    }

    #[inline]
    fn groups(&mut self, pattern: usize) -> &mut GroupScratch {
        if self.groups.len() <= pattern {
            self.groups.resize_with(pattern + 1, || None);
        }
        self.groups[pattern].get_or_insert_default()
    }
}

use std::fmt;
use std::iter::FusedIterator;

use super::flavor::Text;
use super::{Captures, Match};
use crate::engine::{Engine, PoolGuard, RegexCache};
use crate::nfa;

/// The iterator of [`Regex::find_iter`](super::Regex::find_iter).
///
/// ```
/// assert!(kleene::Regex::new("a*")?.find_iter("baa").map(|m| m.range()).eq([0..0, 1..3]));
/// # Ok::<(), kleene::Error>(())
/// ```
pub struct Matches<'r, 'h> {
    engine: &'r Engine,
    /// Where the next search starts, and where the latest match ended.
    at: usize,
    latest_end: Option<usize>,
    /// Holds the listing of a long text. A short one is searched anew for each match.
    listing: Option<PoolGuard<'r, RegexCache>>,
    pub(super) haystack: &'h Text,
}

impl<'r, 'h> Matches<'r, 'h> {
    #[inline]
    pub(super) fn new(engine: &'r Engine, haystack: &'h Text, start: usize) -> Self {
        let listing = engine.listing(haystack.as_ref(), start);
        Self { engine, haystack, at: start, latest_end: None, listing }
    }

    #[inline]
    pub(super) fn advance(&mut self) -> Option<nfa::Match> {
        let (engine, text): (_, &[u8]) = (self.engine, self.haystack.as_ref());
        if let Some(cache) = &mut self.listing {
            return nfa::Match::rebuilt(engine.next_listed(cache, text));
        }
        while self.at <= text.len() {
            let Some(found) = engine.search(text, self.at) else { break };
            self.at = found.end + usize::from(found.start == found.end);
            // An empty match right after another is left out.
            if self.latest_end.replace(found.end) != Some(found.end) {
                return Some(nfa::Match { pattern: 0, start: found.start, end: found.end });
            }
        }
        self.at = usize::MAX;
        None
    }

    pub(super) fn captures(&mut self, found: nfa::Match) -> Captures<'h> {
        match &mut self.listing {
            Some(cache) => Captures::of(self.engine, cache, self.haystack, found),
            None => {
                Captures::of(self.engine, &mut self.engine.pooled_cache(), self.haystack, found)
            }
        }
    }
}

impl<'h> Iterator for Matches<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        self.advance().map(|found| Match::new(self.haystack, found.start..found.end))
    }
}

impl FusedIterator for Matches<'_, '_> {}

impl fmt::Debug for Matches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Matches").field(&self.engine.texts).finish()
    }
}

/// The iterator of [`Regex::captures_iter`](super::Regex::captures_iter).
///
/// ```
/// assert_eq!(&kleene::Regex::new("(.)!")?.captures_iter("a!b!").last().unwrap()[1], "b");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct CaptureMatches<'r, 'h>(pub(super) Matches<'r, 'h>);

impl<'h> Iterator for CaptureMatches<'_, 'h> {
    type Item = Captures<'h>;

    fn next(&mut self) -> Option<Captures<'h>> {
        self.0.advance().map(|found| self.0.captures(found))
    }
}

impl FusedIterator for CaptureMatches<'_, '_> {}

/// The iterator of [`Regex::split`](super::Regex::split).
///
/// ```
/// assert!(kleene::Regex::new("")?.split("ab").eq(["", "a", "b", ""]));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct Split<'r, 'h>(pub(super) SplitN<'r, 'h>);

impl<'h> Iterator for Split<'_, 'h> {
    type Item = &'h Text;

    fn next(&mut self) -> Option<&'h Text> {
        self.0.next()
    }
}

impl FusedIterator for Split<'_, '_> {}

/// The iterator of [`Regex::splitn`](super::Regex::splitn).
///
/// ```
/// assert_eq!(kleene::Regex::new(",")?.splitn("a,b", 0).next(), None);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct SplitN<'r, 'h> {
    matches: Matches<'r, 'h>,
    /// Where the next part starts, and how many more there may be.
    start: usize,
    left: usize,
}

impl<'r, 'h> SplitN<'r, 'h> {
    pub(super) fn new(matches: Matches<'r, 'h>, limit: usize) -> Self {
        Self { matches, start: 0, left: limit }
    }
}

impl<'h> Iterator for SplitN<'_, 'h> {
    type Item = &'h Text;

    fn next(&mut self) -> Option<&'h Text> {
        self.left = self.left.checked_sub(1)?;
        let Some(found) = (self.left > 0).then(|| self.matches.advance()).flatten() else {
            self.left = 0;
            return Some(&self.matches.haystack[self.start..]);
        };
        Some(&self.matches.haystack[std::mem::replace(&mut self.start, found.end)..found.start])
    }
}

impl FusedIterator for SplitN<'_, '_> {}

/// The iterator of [`Regex::capture_names`](super::Regex::capture_names).
///
/// ```
/// assert!(kleene::Regex::new("(?<x>a)(b)")?.capture_names().flatten().eq(["x"]));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CaptureNames<'r>(pub(super) std::slice::Iter<'r, Option<Box<str>>>);

impl<'r> Iterator for CaptureNames<'r> {
    type Item = Option<&'r str>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Option::as_deref)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use super::flavor::Text;
use super::regex::checked;
use super::{Captures, Match, Matches};
use crate::engine::Engine;

/// The ids of some patterns, in order. A few need no allocation.
type Ids = smallvec::SmallVec<[u32; 4]>;

/// Patterns that are searched for together. Each is known by its index.
///
/// In a large set, a pattern that requires a literal of four bytes or more costs next to nothing on
/// a text without that literal.
///
/// ```
/// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
/// assert!(set.matches("t=5s").iter().eq([0, 2]));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct RegexSet(pub(super) Arc<Engine>);

impl RegexSet {
    /// Whether any pattern matches.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(set.is_match("x"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// Whether any pattern matches from `start` on.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(!set.is_match_at("x", 1));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        self.0.with_matching(checked(haystack, start), start, true, |ids| !ids.is_empty())
    }

    /// Which patterns match, overlapping or not.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(set.matches("x=").iter().eq([1, 2]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn matches(&self, haystack: &Text) -> SetMatches {
        self.matches_at(haystack, 0)
    }

    /// Which patterns match from `start` on.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(!set.matches_at("x=", 1).matched_any());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn matches_at(&self, haystack: &Text, start: usize) -> SetMatches {
        let matched = self.0.with_matching(checked(haystack, start), start, false, Ids::from_slice);
        SetMatches { matched, len: self.len() }
    }

    /// The leftmost match, with its pattern. The patterns compete as the branches of one
    /// alternation would.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// let (pattern, found) = set.find("a 5s x").unwrap();
    /// assert_eq!((pattern, found.range()), (0, 2..4));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn find<'h>(&self, haystack: &'h Text) -> Option<(usize, Match<'h>)> {
        self.0
            .find_in_set(&mut self.0.pooled_cache(), haystack.as_ref())
            .map(|found| (found.pattern as usize, Match::new(haystack, found.start..found.end)))
    }

    /// The same, with the groups of that pattern.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// let (pattern, captures) = set.captures("t=5s").unwrap();
    /// assert_eq!((pattern, &captures[1]), (2, "t"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures<'h>(&self, haystack: &'h Text) -> Option<(usize, Captures<'h>)> {
        let (engine, cache) = (&self.0, &mut *self.0.pooled_cache());
        let found = engine.find_in_set(cache, haystack.as_ref())?;
        Some((found.pattern as usize, Captures::of(engine, cache, haystack, found)))
    }

    /// All the matches that do not overlap, each with its pattern and the groups of that.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(set.captures_iter("t=5s").map(|(pattern, _)| pattern).eq([2, 0]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Text) -> SetCaptureMatches<'r, 'h> {
        SetCaptureMatches(Matches::new(&self.0, haystack, 0))
    }

    /// The number of patterns.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert_eq!(set.len(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn len(&self) -> usize {
        self.patterns().len()
    }

    /// Whether there is no pattern.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert!(!set.is_empty());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.patterns().is_empty()
    }

    /// The patterns.
    ///
    /// ```
    /// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
    /// assert_eq!(set.patterns()[1], "x");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn patterns(&self) -> &[String] {
        &self.0.texts
    }
}

impl fmt::Debug for RegexSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RegexSet").field(&self.patterns()).finish()
    }
}

/// The iterator of [`RegexSet::captures_iter`].
///
/// ```
/// let set = kleene::RegexSet::new([r"(\d)s", "x", r"(\w)="])?;
/// assert_eq!(set.captures_iter("xx").count(), 2);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct SetCaptureMatches<'r, 'h>(Matches<'r, 'h>);

impl<'h> Iterator for SetCaptureMatches<'_, 'h> {
    type Item = (usize, Captures<'h>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.advance().map(|found| (found.pattern as usize, self.0.captures(found)))
    }
}

impl FusedIterator for SetCaptureMatches<'_, '_> {}

/// Which patterns of a set matched.
///
/// ```
/// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
/// assert_eq!(matches.into_iter().collect::<Vec<_>>(), [0, 2]);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SetMatches {
    matched: Ids,
    len: usize,
}

impl SetMatches {
    /// Whether any pattern matched.
    ///
    /// ```
    /// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
    /// assert!(matches.matched_any());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn matched_any(&self) -> bool {
        !self.matched.is_empty()
    }

    /// Whether every pattern matched.
    ///
    /// ```
    /// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
    /// assert!(!matches.matched_all());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn matched_all(&self) -> bool {
        self.matched.len() == self.len
    }

    /// Whether the pattern with this index matched.
    ///
    /// ```
    /// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
    /// assert!(matches.matched(2));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn matched(&self, index: usize) -> bool {
        u32::try_from(index).is_ok_and(|id| self.matched.binary_search(&id).is_ok())
    }

    /// The indices of the patterns that matched, in rising order.
    ///
    /// ```
    /// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
    /// assert!(matches.iter().eq([0, 2]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn iter(&self) -> SetMatchesIter<'_> {
        SetMatchesIter(self.matched.iter().copied())
    }

    /// The number of patterns in the set, matched or not.
    ///
    /// ```
    /// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
    /// assert_eq!(matches.len(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[expect(clippy::len_without_is_empty, reason = "it would be taken for `!matched_any()`")]
    pub fn len(&self) -> usize {
        self.len
    }
}

impl IntoIterator for SetMatches {
    type IntoIter = SetMatchesIntoIter;
    type Item = usize;

    fn into_iter(self) -> SetMatchesIntoIter {
        SetMatchesIntoIter(self.matched.into_iter())
    }
}

impl<'a> IntoIterator for &'a SetMatches {
    type IntoIter = SetMatchesIter<'a>;
    type Item = usize;

    fn into_iter(self) -> SetMatchesIter<'a> {
        self.iter()
    }
}

/// The iterator of [`SetMatches::iter`].
///
/// ```
/// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
/// assert_eq!(matches.iter().next_back(), Some(2));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SetMatchesIter<'a>(std::iter::Copied<std::slice::Iter<'a, u32>>);

/// The iterator that owns a [`SetMatches`].
///
/// ```
/// let matches = kleene::RegexSet::new(["a", "b", "c"])?.matches("ca");
/// assert_eq!(matches.into_iter().next(), Some(0));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Debug)]
pub struct SetMatchesIntoIter(smallvec::IntoIter<[u32; 4]>);

macro_rules! index_iterators {
    ($($iterator:ty),*) => {$(
        impl Iterator for $iterator {
            type Item = usize;

            #[inline]
            fn next(&mut self) -> Option<usize> {
                self.0.next().map(|id| id as usize)
            }
        }

        impl DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<usize> {
                self.0.next_back().map(|id| id as usize)
            }
        }

        impl FusedIterator for $iterator {}
    )*};
}

index_iterators!(SetMatchesIter<'_>, SetMatchesIntoIter);

use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::flavor::{Owned, Text, append, debug};
use crate::api::template::{self, Part};
use crate::engine::{Engine, Groups, Names, RegexCache, Slots, group_named};
use crate::nfa;

/// A match, or a group of one. Offsets count bytes.
///
/// ```
/// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
/// assert_eq!((found.start(), found.as_str()), (1, "bb"));
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Match<'h> {
    pub(super) haystack: &'h Text,
    start: usize,
    end: usize,
}

impl<'h> Match<'h> {
    #[inline]
    pub(super) fn new(haystack: &'h Text, range: Range<usize>) -> Self {
        Self { haystack, start: range.start, end: range.end }
    }

    #[inline]
    pub(super) fn text(&self) -> &'h Text {
        &self.haystack[self.range()]
    }

    /// The offset of its first byte.
    ///
    /// ```
    /// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
    /// assert_eq!(found.start(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset after its last byte.
    ///
    /// ```
    /// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
    /// assert_eq!(found.end(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// Both offsets.
    ///
    /// ```
    /// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
    /// assert_eq!(found.range(), 1..3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Its length in bytes.
    ///
    /// ```
    /// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
    /// assert_eq!(found.len(), 2);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// Whether it has no bytes.
    ///
    /// ```
    /// let found = kleene::Regex::new("b+")?.find("abbc").unwrap();
    /// assert!(!found.is_empty());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match")
            .field("start", &self.start)
            .field("end", &self.end)
            .field("text", &debug(self.text()))
            .finish()
    }
}

impl<'h> From<Match<'h>> for &'h Text {
    fn from(found: Match<'h>) -> Self {
        found.text()
    }
}

impl From<Match<'_>> for Range<usize> {
    fn from(found: Match<'_>) -> Self {
        found.range()
    }
}

/// The groups of a match. Group 0 is the whole match.
///
/// Indexing by number or name gives the text of a group, and panics if it took no part.
///
/// ```
/// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
/// assert_eq!((&captures[0], &captures["x"]), ("ab", "a"));
/// # Ok::<(), kleene::Error>(())
/// ```
pub struct Captures<'h> {
    haystack: &'h Text,
    slots: Slots,
    names: Names,
    static_len: Option<usize>,
}

impl<'h> Captures<'h> {
    #[inline]
    pub(super) fn new(haystack: &'h Text, slots: Slots, groups: &Groups) -> Self {
        Self { haystack, slots, names: Arc::clone(&groups.names), static_len: groups.static_len }
    }

    /// The groups of a match that has been found.
    pub(super) fn of(
        engine: &Engine,
        cache: &mut RegexCache,
        haystack: &'h Text,
        found: nfa::Match,
    ) -> Self {
        let mut slots = Slots::new(0);
        engine.fill(cache, haystack.as_ref(), found, &mut slots);
        Self::new(haystack, slots, &engine.groups[found.pattern as usize])
    }

    /// The group with this number, if it took part.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// assert!(captures.get(2).is_none() && captures.get(3).is_some());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn get(&self, index: usize) -> Option<Match<'h>> {
        self.slots.get(index).map(|range| Match::new(self.haystack, range))
    }

    /// The whole match.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// assert_eq!(captures.get_match().range(), 1..3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn get_match(&self) -> Match<'h> {
        self.get(0).expect("group 0 takes part in every match")
    }

    /// The group with this name, if it took part.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// assert_eq!(captures.name("x").unwrap().start(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn name(&self, name: &str) -> Option<Match<'h>> {
        self.get(group_named(&self.names, name, |group| self.slots.get(group).is_some())?)
    }

    /// The whole match, and the groups that took part. Panics unless those number `N` in every
    /// match of the pattern.
    ///
    /// ```
    /// let (_, [key, value]) = kleene::Regex::new("(.)=(.)")?.captures("a=1").unwrap().extract();
    /// assert_eq!((key, value), ("a", "1"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn extract<const N: usize>(&self) -> (&'h Text, [&'h Text; N]) {
        assert!(self.static_len == Some(N + 1), "not every match of this pattern has {N} groups");
        let mut groups = self.iter().flatten().map(|group| group.text());
        let mut next = || groups.next().expect("the count was checked");
        (next(), std::array::from_fn(|_| next()))
    }

    /// Appends `replacement` to `output`, with `$1`, `$name` and `${name}` replaced by those
    /// groups, or by nothing if they took no part. `$$` is a `$`. A name without braces is as long
    /// as possible: `$1a` refers to a group called `1a`.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// let mut output = String::new();
    /// captures.expand("$3${x}!", &mut output);
    /// assert_eq!(output, "ba!");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn expand(&self, replacement: &Text, output: &mut Owned) {
        for part in template::parts(replacement.as_ref()) {
            let text = match part {
                Part::Verbatim(range) => Some(&replacement[range]),
                Part::Number(number) => self.get(number).map(|group| group.text()),
                Part::Name(name) => self.name(name).map(|group| group.text()),
            };
            append(output, text.unwrap_or_default());
        }
    }

    /// Every group in order, with `None` for those that took no part.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// assert_eq!(captures.iter().flatten().count(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn iter<'c>(&'c self) -> SubCaptureMatches<'c, 'h> {
        SubCaptureMatches { captures: self, indices: 0..self.len() }
    }

    /// The number of groups in the pattern, group 0 included.
    ///
    /// ```
    /// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
    /// assert_eq!(captures.len(), 4);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[expect(clippy::len_without_is_empty, reason = "there is always group 0")]
    pub fn len(&self) -> usize {
        self.slots.len()
    }
}

impl fmt::Debug for Captures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.names.iter().enumerate().zip(self.iter())).finish()
    }
}

impl Index<usize> for Captures<'_> {
    type Output = Text;

    #[inline]
    fn index(&self, index: usize) -> &Text {
        self.get(index).unwrap_or_else(|| panic!("no group at index '{index}'")).text()
    }
}

impl Index<&str> for Captures<'_> {
    type Output = Text;

    #[inline]
    fn index(&self, name: &str) -> &Text {
        self.name(name).unwrap_or_else(|| panic!("no group named '{name}'")).text()
    }
}

/// The iterator of [`Captures::iter`].
///
/// ```
/// let captures = kleene::Regex::new("(?<x>a)(z)?(b)")?.captures("cab").unwrap();
/// assert_eq!(captures.iter().len(), 4);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SubCaptureMatches<'c, 'h> {
    captures: &'c Captures<'h>,
    indices: Range<usize>,
}

impl<'h> Iterator for SubCaptureMatches<'_, 'h> {
    type Item = Option<Match<'h>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.indices.next().map(|index| self.captures.get(index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl ExactSizeIterator for SubCaptureMatches<'_, '_> {}
impl FusedIterator for SubCaptureMatches<'_, '_> {}

/// The offsets of the groups of a match, in a buffer that can be used again.
///
/// ```
/// let regex = kleene::Regex::new("(a)|(b)")?;
/// let mut locations = regex.capture_locations();
/// for line in ["a", "b"] {
///     assert!(regex.captures_read(&mut locations, line).is_some());
/// }
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CaptureLocations(pub(super) Slots);

impl CaptureLocations {
    /// The start and end of a group, if it took part.
    ///
    /// ```
    /// let regex = kleene::Regex::new("(a)|(b)")?;
    /// let mut locations = regex.capture_locations();
    /// regex.captures_read(&mut locations, "b");
    /// assert_eq!((locations.get(1), locations.get(2)), (None, Some((0, 1))));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn get(&self, index: usize) -> Option<(usize, usize)> {
        self.0.get(index).map(|range| (range.start, range.end))
    }

    /// The number of groups in the pattern, group 0 included.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("(a)")?.capture_locations().len(), 2);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[expect(clippy::len_without_is_empty, reason = "there is always group 0")]
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

use std::fmt;
use std::sync::Arc;

use super::flavor::Text;
use super::{
    CaptureLocations, CaptureMatches, CaptureNames, Captures, Match, Matches, Split, SplitN,
};
use crate::Scratch;
use crate::engine::{Engine, Slots};

/// A compiled regular expression, in the syntax of the regex crate.
///
/// A search takes time linear in the text, and so does listing all matches. Clones are cheap, and
/// any number of threads can search with one regex without waiting for each other.
///
/// A method that takes a `start` searches from that byte offset, with assertions still seeing what
/// comes before. It panics if `start` is past the end of the text.
///
/// ```
/// let regex = kleene::Regex::new(r"(?<key>\w+)=(\d+)")?;
/// assert_eq!(&regex.captures("took=18ms").unwrap()["key"], "took");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct Regex(pub(super) Arc<Engine>);

impl Regex {
    #[allow(dead_code, reason = "only the other flavor has streams")]
    pub(crate) fn engine(&self) -> &Arc<Engine> {
        &self.0
    }

    /// Whether there is a match anywhere.
    ///
    /// ```
    /// assert!(kleene::Regex::new(r"\d")?.is_match("a1"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// Whether there is a match from `start` on.
    ///
    /// ```
    /// assert!(!kleene::Regex::new(r"\bend")?.is_match_at("bend", 1));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        self.0.test(checked(haystack, start), start)
    }

    /// The leftmost match. The search stops soon after it.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"\d+")?.find("a 12 3").unwrap().range(), 2..4);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn find<'h>(&self, haystack: &'h Text) -> Option<Match<'h>> {
        self.find_at(haystack, 0)
    }

    /// The leftmost match from `start` on.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"\d+")?.find_at("a 12 3", 4).unwrap().start(), 5);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn find_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Match<'h>> {
        Some(Match::new(haystack, self.0.search(checked(haystack, start), start)?))
    }

    /// All the matches that do not overlap.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"\d+")?.find_iter("a 12 3").count(), 2);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h Text) -> Matches<'r, 'h> {
        Matches::new(&self.0, haystack, 0)
    }

    /// The same from `start` on. Assertions still see what comes before.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"\b\d")?.find_iter_at("12 3", 1).count(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn find_iter_at<'r, 'h>(&'r self, haystack: &'h Text, start: usize) -> Matches<'r, 'h> {
        checked(haystack, start);
        Matches::new(&self.0, haystack, start)
    }

    /// The earliest offset at which some match ends.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("a+")?.shortest_match("aaa"), Some(1));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn shortest_match(&self, haystack: &Text) -> Option<usize> {
        self.shortest_match_at(haystack, 0)
    }

    /// The earliest offset at which some match from `start` on ends.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("a+")?.shortest_match_at("aaa", 1), Some(2));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn shortest_match_at(&self, haystack: &Text, start: usize) -> Option<usize> {
        self.0.shortest_match(checked(haystack, start), start)
    }

    /// The groups of the leftmost match.
    ///
    /// ```
    /// let captures = kleene::Regex::new(r"(\d+)(ms)?")?.captures("took 18").unwrap();
    /// assert_eq!((&captures[1], captures.get(2)), ("18", None));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures<'h>(&self, haystack: &'h Text) -> Option<Captures<'h>> {
        self.captures_at(haystack, 0)
    }

    /// The groups of the leftmost match from `start` on.
    ///
    /// ```
    /// assert_eq!(&kleene::Regex::new(r"#(\d)")?.captures_at("#1 #2", 1).unwrap()[1], "2");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Captures<'h>> {
        let mut locations = CaptureLocations(Slots::new(0));
        self.captures_read_at(&mut locations, haystack, start)?;
        Some(Captures::new(haystack, locations.0, &self.0.groups[0]))
    }

    /// The groups of all the matches that do not overlap.
    ///
    /// ```
    /// let regex = kleene::Regex::new(r"(\w)=\d")?;
    /// assert_eq!(regex.captures_iter("a=1 b=2").map(|c| c[1].to_owned()).collect::<String>(),
    /// "ab");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Text) -> CaptureMatches<'r, 'h> {
        CaptureMatches(self.find_iter(haystack))
    }

    /// The same from `start` on. Assertions still see what comes before.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new(r"^(a)|(b)")?.captures_iter_at("aab", 1).count(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures_iter_at<'r, 'h>(
        &'r self,
        haystack: &'h Text,
        start: usize,
    ) -> CaptureMatches<'r, 'h> {
        CaptureMatches(self.find_iter_at(haystack, start))
    }

    /// A buffer for [`Self::captures_read`].
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("(a)(b)")?.capture_locations().len(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn capture_locations(&self) -> CaptureLocations {
        CaptureLocations(Slots::new(self.captures_len()))
    }

    /// Like [`Self::captures`], into a buffer that can be used again, so that nothing is allocated.
    ///
    /// ```
    /// let regex = kleene::Regex::new("a(b)")?;
    /// let mut locations = regex.capture_locations();
    /// assert!(regex.captures_read(&mut locations, "cab").is_some());
    /// assert_eq!(locations.get(1), Some((2, 3)));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures_read<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h Text,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locations, haystack, 0)
    }

    /// Like [`Self::captures_read`], from `start` on.
    ///
    /// ```
    /// let regex = kleene::Regex::new("a(b)")?;
    /// assert!(regex.captures_read_at(&mut regex.capture_locations(), "ab", 1).is_none());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures_read_at<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        if self.captures_len() > 1 {
            let span = self.0.search_groups(checked(haystack, start), start, &mut locations.0)?;
            return Some(Match::new(haystack, span));
        }
        let found = self.find_at(haystack, start);
        locations.0.reset(1);
        found.inspect(|found| locations.0.set_whole(found.range()))
    }

    /// The parts of the text between the matches.
    ///
    /// ```
    /// assert!(kleene::Regex::new(", *")?.split("a, b,").eq(["a", "b", ""]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn split<'r, 'h>(&'r self, haystack: &'h Text) -> Split<'r, 'h> {
        Split(self.splitn(haystack, usize::MAX))
    }

    /// At most `limit` parts, of which the last is all the rest.
    ///
    /// ```
    /// assert!(kleene::Regex::new(" ")?.splitn("a b c", 2).eq(["a", "b c"]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn splitn<'r, 'h>(&'r self, haystack: &'h Text, limit: usize) -> SplitN<'r, 'h> {
        SplitN::new(self.find_iter(haystack), limit)
    }

    /// The pattern.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("a+")?.as_str(), "a+");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn as_str(&self) -> &str {
        &self.0.texts[0]
    }

    /// The name of each group, from group 0 on.
    ///
    /// ```
    /// assert!(kleene::Regex::new("(?<x>a)(b)")?.capture_names().eq([None, Some("x"), None]));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn capture_names(&self) -> CaptureNames<'_> {
        CaptureNames(self.0.groups[0].names.iter())
    }

    /// The number of groups, group 0 included.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("(a)|(b)")?.captures_len(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures_len(&self) -> usize {
        self.0.groups[0].names.len()
    }

    /// How many groups take part in every match, if that is always the same.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("(a)|(b)")?.static_captures_len(), Some(2));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn static_captures_len(&self) -> Option<usize> {
        self.0.groups[0].static_len
    }
}

/// Anchored searches.
impl Regex {
    /// The match that begins exactly at `start`.
    ///
    /// ```
    /// let regex = kleene::Regex::new(r"\d+")?;
    /// assert!(regex.find_anchored("a12", 0).is_none());
    /// assert_eq!(regex.find_anchored("a12", 1).unwrap().as_str(), "12");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn find_anchored<'h>(&self, haystack: &'h Text, start: usize) -> Option<Match<'h>> {
        let end = self.0.search_anchored(checked(haystack, start), start)?;
        Some(Match::new(haystack, start..end))
    }

    /// The groups of the match that begins exactly at `start`.
    ///
    /// ```
    /// assert_eq!(&kleene::Regex::new(r"(\d)\d")?.captures_anchored("123", 1).unwrap()[1], "2");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures_anchored<'h>(&self, haystack: &'h Text, start: usize) -> Option<Captures<'h>> {
        let mut slots = Slots::new(0);
        self.0.anchored_groups(checked(haystack, start), start, &mut slots)?;
        Some(Captures::new(haystack, slots, &self.0.groups[0]))
    }

    /// Whether the whole text is a match, even if a shorter one is preferred.
    ///
    /// ```
    /// let regex = kleene::Regex::new("a|ab")?;
    /// assert!(regex.is_full_match("ab") && !regex.is_full_match("abc"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn is_full_match(&self, haystack: &Text) -> bool {
        self.0.is_full_match(haystack.as_ref(), None)
    }

    /// The groups of a match that is the whole text.
    ///
    /// ```
    /// assert_eq!(&kleene::Regex::new("(a+?)b?")?.captures_full("aab").unwrap()[1], "aa");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn captures_full<'h>(&self, haystack: &'h Text) -> Option<Captures<'h>> {
        let mut slots = Slots::new(0);
        let is_match = self.0.is_full_match(haystack.as_ref(), Some(&mut slots));
        is_match.then(|| Captures::new(haystack, slots, &self.0.groups[0]))
    }
}

/// Searches in caches that the caller owns.
impl Regex {
    /// Empty caches for this regex.
    ///
    /// ```
    /// let scratch: kleene::Scratch = kleene::Regex::new("a")?.scratch();
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn scratch(&self) -> Scratch {
        Scratch::new(&self.0)
    }

    /// Like [`Self::is_match_at`].
    ///
    /// ```
    /// let regex = kleene::Regex::new("a")?;
    /// assert!(regex.is_match_with(&mut regex.scratch(), "cat", 0));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn is_match_with(&self, scratch: &mut Scratch, haystack: &Text, start: usize) -> bool {
        self.0.is_match(scratch.cache(&self.0), checked(haystack, start), start)
    }

    /// Like [`Self::find_at`].
    ///
    /// ```
    /// let regex = kleene::Regex::new("a")?;
    /// assert_eq!(regex.find_with(&mut regex.scratch(), "cat", 0).unwrap().start(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn find_with<'h>(
        &self,
        scratch: &mut Scratch,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        let found = self.0.find(scratch.cache(&self.0), checked(haystack, start), start)?;
        Some(Match::new(haystack, found.start..found.end))
    }

    /// Like [`Self::captures_read_at`].
    ///
    /// ```
    /// let regex = kleene::Regex::new("(a)t")?;
    /// let (mut scratch, mut locations) = (regex.scratch(), regex.capture_locations());
    /// regex.captures_read_with(&mut scratch, &mut locations, "cat", 0);
    /// assert_eq!(locations.get(1), Some((1, 2)));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn captures_read_with<'h>(
        &self,
        scratch: &mut Scratch,
        locations: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        self.0.captures(scratch.cache(&self.0), checked(haystack, start), start, &mut locations.0);
        locations.0.get(0).map(|range| Match::new(haystack, range))
    }
}

#[inline]
#[track_caller]
pub(super) fn checked(haystack: &Text, start: usize) -> &[u8] {
    assert!(
        start <= haystack.len(),
        "offset {start} is past the end of a text of {} bytes",
        haystack.len()
    );
    haystack.as_ref()
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Regex").field(&self.as_str()).finish()
    }
}

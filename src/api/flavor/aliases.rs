//! Older names that the regex crate still accepts, though it no longer documents them.

use super::flavor::Text;
use super::{CaptureLocations, Match, Regex, RegexSet};

#[doc(hidden)]
pub type Locations = CaptureLocations;

#[doc(hidden)]
impl Regex {
    pub fn locations(&self) -> CaptureLocations {
        self.capture_locations()
    }

    pub fn read_captures_at<'h>(
        &self,
        locations: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locations, haystack, start)
    }
}

#[doc(hidden)]
impl CaptureLocations {
    pub fn pos(&self, index: usize) -> Option<(usize, usize)> {
        self.get(index)
    }
}

#[doc(hidden)]
impl RegexSet {
    pub fn matches_read_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        let found = self.matches_at(haystack, start);
        found.iter().for_each(|pattern| matches[pattern] = true);
        found.matched_any()
    }

    pub fn read_matches_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        self.matches_read_at(matches, haystack, start)
    }
}

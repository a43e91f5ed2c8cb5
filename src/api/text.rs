//! The flavor for `str`, which the crate's root exports.

#[path = "flavor/aliases.rs"]
mod aliases;
#[path = "flavor/builder.rs"]
mod builder;
#[path = "flavor/captures.rs"]
mod captures;
#[path = "flavor/text.rs"]
mod flavor;
#[path = "flavor/iter.rs"]
mod iter;
#[path = "flavor/regex.rs"]
mod regex;
#[path = "flavor/replace.rs"]
mod replace;
#[path = "flavor/set.rs"]
mod set;

#[doc(hidden)]
pub use aliases::Locations;
pub use builder::{RegexBuilder, RegexSetBuilder};
pub use captures::{CaptureLocations, Captures, Match, SubCaptureMatches};
pub use iter::{CaptureMatches, CaptureNames, Matches, Split, SplitN};
pub use regex::Regex;
pub use replace::{NoExpand, Replacer, ReplacerRef};
pub use set::{RegexSet, SetCaptureMatches, SetMatches, SetMatchesIntoIter, SetMatchesIter};

impl<'h> Match<'h> {
    /// What matched.
    ///
    /// ```
    /// assert_eq!(kleene::Regex::new("b+")?.find("abbc").unwrap().as_str(), "bb");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn as_str(&self) -> &'h str {
        self.text()
    }
}

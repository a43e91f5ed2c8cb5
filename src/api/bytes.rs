//! Regular expressions for bytes, which need not be UTF-8.
//!
//! Everything here is as at the crate's root, with `[u8]` for `str` and `Vec<u8>` for `String`. The
//! two share their documentation, whose examples are written for `str`. Only this flavor can match
//! bytes that are no character, and search a [`Stream`].
//!
//! ```
//! let regex = kleene::bytes::Regex::new(r"(?-u)\xFF(\w+)")?;
//! assert_eq!(&regex.captures(b"\x00\xFFname\x00").unwrap()[1], b"name");
//! assert_eq!(regex.replace(b"\xFFid", b"<$1>"), &b"<id>"[..]);
//! # Ok::<(), kleene::Error>(())
//! ```

#![allow(clippy::useless_asref, reason = "the other flavor needs it")]

pub use super::stream::{Stream, StreamMatch};
#[doc(inline)]
pub use crate::__bytes_regex as regex;

impl<const N: usize> Replacer for [u8; N] {
    fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned) {
        captures.expand(self, output);
    }

    fn no_expansion(&mut self) -> Option<std::borrow::Cow<'_, Text>> {
        replace::plain(self)
    }
}

impl<const N: usize> Replacer for &[u8; N] {
    fn replace_append(&mut self, captures: &Captures<'_>, output: &mut Owned) {
        captures.expand(*self, output);
    }

    fn no_expansion(&mut self) -> Option<std::borrow::Cow<'_, Text>> {
        replace::plain(*self)
    }
}

#[path = "flavor/aliases.rs"]
mod aliases;
#[path = "flavor/builder.rs"]
mod builder;
#[path = "flavor/captures.rs"]
mod captures;
#[path = "flavor/bytes.rs"]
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
use flavor::{Owned, Text};
pub use iter::{CaptureMatches, CaptureNames, Matches, Split, SplitN};
pub use regex::Regex;
pub use replace::{NoExpand, Replacer, ReplacerRef};
pub use set::{RegexSet, SetCaptureMatches, SetMatches, SetMatchesIntoIter, SetMatchesIter};

impl<'h> Match<'h> {
    /// What matched.
    ///
    /// ```
    /// assert_eq!(kleene::bytes::Regex::new("b+")?.find(b"abbc").unwrap().as_bytes(), b"bb");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[inline]
    pub fn as_bytes(&self) -> &'h [u8] {
        self.text()
    }
}

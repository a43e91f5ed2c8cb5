//! Searching input that arrives in pieces.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Error;
use super::bytes::Regex;
use crate::engine::{LookingStream, StreamSearch};

/// A large piece is taken in parts of this size, so that it is never copied whole.
const PART: usize = 256 << 10;

/// A search of input that arrives in pieces. It reports the matches that
/// [`Regex::find_iter`] would find in the whole input, however that is cut.
///
/// A match is reported as soon as the byte after it has arrived and no other match that would
/// replace it is still possible. If the pattern has a Unicode word boundary, that takes the whole
/// character after it.
///
/// The stream holds back the input from the earliest offset at which an unreported match could
/// still start, and four bytes before that. If more than its [limit](Self::with_limit) is held back
/// when a piece has been taken in, feeding it fails.
///
/// ```
/// let regex = kleene::bytes::Regex::new(r"id=\d+")?;
/// let (mut stream, mut found) = (regex.stream(), Vec::new());
/// for piece in [&b"x id=1"[..], b"7 i", b"d=8"] {
///     stream.feed(piece, |m| found.push(m.range()))?;
/// }
/// assert_eq!(found, [2..7]);
/// stream.finish(|m| found.push(m.range()))?;
/// assert_eq!(found, [2..7, 8..12]);
/// # Ok::<(), kleene::Error>(())
/// ```
pub struct Stream {
    regex: Regex,
    search: Search,
    limit: usize,
    has_failed: bool,
}

enum Search {
    Plain(Box<StreamSearch>),
    Looking(Box<LookingStream>),
}

/// A match in a [`Stream`].
///
/// ```
/// let mut stream = kleene::bytes::Regex::new("b+")?.stream();
/// stream.feed(b"ab", |_| unreachable!("another b may follow"))?;
/// stream.feed(b"bc", |m| assert_eq!((m.range(), m.as_bytes()), (1..3, &b"bb"[..])))?;
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamMatch<'a> {
    start: u64,
    bytes: &'a [u8],
}

impl<'a> StreamMatch<'a> {
    /// Its offsets in the whole input.
    ///
    /// ```
    /// kleene::bytes::Regex::new("b")?.stream().feed(b"abc", |m| assert_eq!(m.range(), 1..2))?;
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.bytes.len() as u64
    }

    /// Its bytes.
    ///
    /// ```
    /// kleene::bytes::Regex::new("b")?.stream().feed(b"abc", |m| assert_eq!(m.as_bytes(), b"b"))?;
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl Regex {
    /// Starts a search of input that arrives in pieces.
    ///
    /// ```
    /// let mut count = 0;
    /// kleene::bytes::Regex::new("a")?.stream().feed(b"banana!", |_| count += 1)?;
    /// assert_eq!(count, 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn stream(&self) -> Stream {
        let search = match LookingStream::new(&self.engine().matcher) {
            Some(search) => Search::Looking(search.into()),
            None => Search::Plain(StreamSearch::new(Arc::clone(self.engine())).into()),
        };
        Stream { regex: self.clone(), search, limit: 64 << 20, has_failed: false }
    }
}

impl Stream {
    /// Sets the most bytes to hold back. The default is 64 MiB.
    ///
    /// ```
    /// let mut stream = kleene::bytes::Regex::new("<.*>")?.stream().with_limit(8);
    /// assert_eq!(stream.feed(b"<0123456789", |_| {}), Err(kleene::Error::StreamLimit(8)));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[must_use]
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// How many bytes of the input are undecided.
    ///
    /// ```
    /// let mut stream = kleene::bytes::Regex::new("abc")?.stream();
    /// stream.feed(b"aaab", |_| {})?;
    /// assert_eq!(stream.held_back(), 2);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn held_back(&self) -> usize {
        match &self.search {
            Search::Plain(search) => search.held_back(),
            Search::Looking(search) => search.held_back(),
        }
    }

    /// Takes the next piece, and reports the matches that it decides. After an error, every later
    /// call fails too.
    ///
    /// ```
    /// let mut words = Vec::new();
    /// let mut stream = kleene::bytes::Regex::new("[a-z]+")?.stream();
    /// stream.feed(b"one tw", |m| words.push(m.as_bytes().to_vec()))?;
    /// assert_eq!(words, [b"one"]);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn feed(
        &mut self,
        piece: &[u8],
        mut report: impl FnMut(StreamMatch<'_>),
    ) -> Result<(), Error> {
        for part in piece.chunks(PART) {
            self.check()?;
            let report = &mut |start, bytes: &[u8]| report(StreamMatch { start, bytes });
            self.has_failed = match &mut self.search {
                Search::Plain(search) => {
                    search.feed(part, report);
                    search.holds_more_than(self.limit)
                }
                Search::Looking(search) => {
                    search.feed(part, self.limit, report);
                    search.held_back() > self.limit
                }
            };
        }
        self.check()
    }

    /// Ends the input, and reports the matches that were still undecided.
    ///
    /// ```
    /// let (mut stream, mut last) = (kleene::bytes::Regex::new("a$")?.stream(), None);
    /// stream.feed(b"banana", |_| unreachable!("the input may go on"))?;
    /// stream.finish(|m| last = Some(m.range()))?;
    /// assert_eq!(last, Some(5..6));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn finish(self, mut report: impl FnMut(StreamMatch<'_>)) -> Result<(), Error> {
        self.check()?;
        let report = &mut |start, bytes: &[u8]| report(StreamMatch { start, bytes });
        match self.search {
            Search::Plain(search) => search.finish(report),
            Search::Looking(search) => search.finish(report),
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        if self.has_failed { Err(Error::StreamLimit(self.limit)) } else { Ok(()) }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("pattern", &self.regex.as_str())
            .field("held_back", &self.held_back())
            .finish()
    }
}

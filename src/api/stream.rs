//! Matching on input that arrives in pieces.
//!
//! Up to the last byte that no match can contain, everything is decided, and the usual engine lists
//! it. What follows is simulated, because the simulation knows where each of its threads began, and
//! so exactly how much has to be kept.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Error;
use super::bytes::Regex;
use super::engine::{Caches, Engine};
use crate::nfa::{Direction, Framing, Input, Match, Simulation};

/// How many bytes before the undecided ones are kept, for assertions to look back on.
const LOOK_BEHIND: usize = 4;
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
    engine: Arc<Engine>,
    caches: Caches,
    simulation: Simulation,
    buffer: Vec<u8>,
    /// The offset of `buffer` in the input. All other offsets are within `buffer`.
    origin: u64,
    /// No unreported match starts before this.
    undecided: usize,
    /// The end of the latest match, in the input.
    latest_end: Option<u64>,
    limit: usize,
    has_failed: bool,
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
        let (engine, mut simulation) = (Arc::clone(self.engine()), Simulation::default());
        simulation.begin(0, None);
        let caches = engine.caches();
        Stream {
            engine,
            caches,
            simulation,
            buffer: Vec::new(),
            origin: 0,
            undecided: 0,
            latest_end: None,
            limit: 64 << 20,
            has_failed: false,
        }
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
        self.buffer.len().saturating_sub(self.undecided)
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
            let new = self.buffer.len();
            self.buffer.extend_from_slice(part);
            let after_cut =
                self.engine.matcher.after_last_cut(&self.buffer, new..self.buffer.len());
            if after_cut > new {
                self.list(after_cut - 1, &mut report);
                self.undecided = after_cut;
                self.simulation.begin(after_cut, None);
            }
            self.simulate(&mut report);
            self.has_failed = self.held_back() > self.limit;
            self.forget();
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
    pub fn finish(mut self, mut report: impl FnMut(StreamMatch<'_>)) -> Result<(), Error> {
        self.check().map(|()| self.list(self.buffer.len(), &mut report))
    }

    fn check(&self) -> Result<(), Error> {
        if self.has_failed { Err(Error::StreamLimit(self.limit)) } else { Ok(()) }
    }

    /// Reports the undecided matches up to `end`, where a cut or the end of the input is.
    fn list(&mut self, end: usize, report: &mut impl FnMut(StreamMatch<'_>)) {
        let mut cursor = self.engine.matcher.cursor(self.undecided..end);
        // With the cut itself in range, the search for windows knows that the last one is complete.
        let seen_to = self.buffer.len().min(end + 1);
        while let Some(found) =
            self.engine.next(&mut self.caches, &mut cursor, &self.buffer, seen_to)
        {
            self.report(found, report);
        }
    }

    fn simulate(&mut self, report: &mut impl FnMut(StreamMatch<'_>)) {
        let engine = Arc::clone(&self.engine);
        let (nfa, rule) =
            (engine.program().automaton(Direction::Forward).nfa(), engine.patterns().rule);
        // A word boundary cannot be tested before a character whose last bytes are still to come.
        let is_cut_off = |&start: &usize| {
            str::from_utf8(&self.buffer[start..])
                .is_err_and(|e| e.valid_up_to() == 0 && e.error_len().is_none())
        };
        let cut_off = (self.buffer.len().saturating_sub(3)..self.buffer.len()).find(is_cut_off);
        let known_to = cut_off
            .filter(|_| nfa.looks().iter().any(|look| look.needs_decoding()))
            .unwrap_or(self.buffer.len());
        while self.simulation.advance(
            nfa,
            Framing::WHOLE,
            rule,
            Input::new(&self.buffer, 0..self.buffer.len()),
            known_to,
        ) {
            let found = self
                .simulation
                .best()
                .expect("a search that is not anchored ends only with a match");
            self.report(found, report);
            self.simulation.begin(found.end + usize::from(found.start == found.end), Some(found));
        }
        self.undecided = self.simulation.earliest_start();
    }

    fn report(&mut self, found: Match, report: &mut impl FnMut(StreamMatch<'_>)) {
        let (start, end) = (self.origin + found.start as u64, self.origin + found.end as u64);
        // As in a listing, an empty match right after another is left out.
        if self.latest_end.replace(end) != Some(end) {
            report(StreamMatch { start, bytes: &self.buffer[found.start..found.end] });
        }
    }

    /// Drops what is decided, once that is most of the buffer.
    fn forget(&mut self) {
        let decided = self.undecided.saturating_sub(LOOK_BEHIND);
        if decided >= self.buffer.len() / 2 {
            self.buffer.drain(..decided);
            self.simulation.shift_back(decided);
            (self.origin, self.undecided) =
                (self.origin + decided as u64, self.undecided - decided);
        }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("pattern", &self.engine.texts[0])
            .field("held_back", &self.held_back())
            .finish()
    }
}

//! One chunk of a text that is tokenized on several threads.
//!
//! A chunk owns the tokens that start in it. Its worker cannot know where the first does, or in
//! which start condition, so it takes a run-up: a lexer that starts at a wrong place nearly always
//! falls into step within a line or two. In input order, the guess is then held against the truth.
//! If they differ, the chunk is done again.

use std::ops::Range;

use super::effect::{KindId, SKIPPED, UNMATCHED};
use super::lexicon::Lexicon;
use super::place::Place;
use super::scanner::{Cursor, Failure, Scanner, Sink, Text};

const RUN_UP: usize = 1 << 10;
/// A worker leaves a token that runs further beyond its chunk to the true scanner.
const OVERRUN: usize = 64 << 10;

/// The tokens of a chunk. `LISTS` keeps each, and otherwise they are only counted.
#[derive(Debug, Default)]
pub(super) struct Tokens<const LISTS: bool> {
    pub list: Vec<(KindId, Range<usize>)>,
    pub counts: Vec<u64>,
    /// With the rule that has failed, if one has matched.
    pub first_error: Option<(Option<Failure>, Range<usize>)>,
}

impl<const LISTS: bool> Tokens<LISTS> {
    pub fn clear(&mut self, lexicon: &Lexicon) {
        self.list.clear();
        self.counts.clear();
        self.counts.resize(lexicon.kinds.len(), 0);
        self.first_error = None;
    }
}

impl<const LISTS: bool> Sink for Tokens<LISTS> {
    #[inline(always)]
    fn token(&mut self, kind: KindId, start: usize, end: usize) {
        self.counts[kind as usize] += 1;
        if LISTS && kind != SKIPPED {
            self.list.push((kind, start..end));
        }
    }

    fn error(&mut self, failure: Option<Failure>, start: usize, end: usize) {
        self.first_error.get_or_insert((failure, start..end));
        self.token(UNMATCHED, start, end);
    }
}

/// Keeps only the end of the latest error.
struct LatestError(usize);

impl Sink for LatestError {
    fn token(&mut self, _: KindId, _: usize, _: usize) {}

    fn error(&mut self, _: Option<Failure>, _: usize, end: usize) {
        self.0 = end;
    }
}

/// The cursors before and after the guessed tokens, and the way between them if tokens are listed.
#[derive(Debug)]
struct Guess {
    entry: Cursor,
    exit: Cursor,
    way: Place,
}

#[derive(Debug, Default)]
pub(super) struct Chunk<const LISTS: bool> {
    /// The last chunk of an input ends beyond it, and so owns the tokens of `<<EOF>>`.
    pub range: Range<usize>,
    pub tokens: Tokens<LISTS>,
    guess: Option<Guess>,
}

/// The scanner that has seen all the input so far.
#[derive(Debug, Default)]
pub(super) struct Truth {
    pub scanner: Scanner,
    /// The place of its next token, if tokens are listed.
    pub place: Place,
}

impl<const LISTS: bool> Chunk<LISTS> {
    pub fn begin(&mut self, lexicon: &Lexicon, range: Range<usize>) {
        self.tokens.clear(lexicon);
        (self.range, self.guess) = (range, None);
    }

    /// Tokenizes from a guess. The run-up starts in the condition of `hint`.
    pub fn guess(
        &mut self,
        lexicon: &Lexicon,
        text: Text<'_>,
        scanner: &mut Scanner,
        hint: &Cursor,
    ) {
        let (start, size) = (self.range.start, self.range.len());
        let seen = text.bytes.len().min(self.range.end + OVERRUN.min(size + 16));
        let text = Text {
            bytes: &text.bytes[..seen],
            is_whole: text.is_whole && seen == text.bytes.len(),
        };
        let from = start.saturating_sub(RUN_UP.min(2 * size + 8));
        let line = memchr::memchr(b'\n', &text.bytes[from..from.midpoint(start)])
            .map_or(from, |at| from + at + 1);
        // A start within a string can take every quote the wrong way round. Errors betray that.
        for shift in [0, 7, 19, 41] {
            let mut errors = LatestError(0);
            scanner.reset(Cursor { at: start.min(line + shift), ..hint.clone() });
            scanner.scan(lexicon, text, start, &mut errors);
            if errors.0 <= line.midpoint(start) {
                break;
            }
        }
        let entry = scanner.cursor.clone();
        scanner.scan(lexicon, text, self.range.end, &mut self.tokens);
        let (exit, passed) = (
            scanner.cursor.clone(),
            &text.bytes[entry.token_start()..scanner.cursor.token_start()],
        );
        let way = if LISTS {
            Place::default().after(passed, lexicon.is_unicode())
        } else {
            Place::default()
        };
        self.guess = Some(Guess { entry, exit, way });
    }

    /// Makes the tokens the true ones, and moves `truth` over them.
    pub fn settle(&mut self, lexicon: &Lexicon, text: Text<'_>, truth: &mut Truth) {
        let Truth { scanner, place } = truth;
        match self
            .guess
            .take()
            .filter(|guess| guess.entry == scanner.cursor && !scanner.is_suspended())
        {
            Some(Guess { exit, way, .. }) => (scanner.cursor, *place) = (exit, place.then(way)),
            None => self.tokens.clear(lexicon),
        }
        let from = scanner.cursor.token_start();
        scanner.scan(lexicon, text, self.range.end, &mut self.tokens);
        if LISTS {
            *place =
                place.after(&text.bytes[from..scanner.cursor.token_start()], lexicon.is_unicode());
        }
    }
}

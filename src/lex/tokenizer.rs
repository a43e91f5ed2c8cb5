//! Tokenizing files and pipes on every core, with the output in order.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Mutex;

use super::chunk::{Chunk, Truth};
use super::effect::KindId;
use super::lexicon::Lexicon;
use super::place::Place;
use super::scanner::{ActionFault, Cursor, Scanner, Text};
use crate::input::{
    Contents, Feed, Mapping, MappingPermit, READ_SIZE, ReadBuffer, TextEncoding, read_at,
};
use crate::parallel::{Relay, Ticket, Workers, lock};

/// A stream is tokenized after so many chunks have come, if it has not paused before.
const WINDOW: usize = 16;
const SLACK: usize = 8;
/// A byte of input can be a token, which takes about so many bytes to keep and to print.
const LISTED_BYTE: usize = 64;

/// Runs one lexer over any number of inputs.
#[derive(Debug)]
pub struct Tokenizer<'a> {
    /// The lexer.
    pub lexicon: &'a Lexicon,
    /// The threads.
    pub workers: Workers,
    /// How many bytes a worker takes at a time.
    pub chunk_size: usize,
    /// The most bytes of a stream that one token may leave undecided.
    pub token_limit: usize,
    /// The encoding to transcode from.
    pub encoding: Option<TextEncoding>,
    /// Allows files to be mapped into memory.
    pub mapping: Option<MappingPermit>,
}

/// A token with its place.
#[derive(Clone, Copy, Debug)]
pub struct PlacedToken<'a> {
    /// Its kind.
    pub kind: KindId,
    /// Its bytes.
    pub text: &'a [u8],
    /// Its offset in the input.
    pub offset: u64,
    /// Its line and column.
    pub place: Place,
}

/// Where listed tokens go.
pub struct TokenOutput<'a> {
    /// Appends one to a batch. Workers call it at the same time.
    pub format: &'a (dyn Fn(&mut Vec<u8>, PlacedToken<'_>) + Sync),
    /// Gets each batch in input order, and returns false to end the run.
    pub deliver: &'a mut (dyn FnMut(&[u8]) -> bool + Send),
}

/// What one input held.
#[derive(Debug, Default)]
pub struct Tally {
    /// The number of tokens of each kind.
    pub counts: Vec<u64>,
    /// The first error token.
    pub first_error: Option<FirstError>,
    /// What cut the run short. Everything before the fault has been delivered.
    pub fault: Option<io::Error>,
}

/// The first error token of an input.
#[derive(Debug)]
pub struct FirstError {
    /// Its line and column.
    pub place: Place,
    /// Its first bytes.
    pub text: Vec<u8>,
    /// The line of the rule that matched it, but whose action could not be done, and why.
    pub failure: Option<(usize, ActionFault)>,
    /// The encoding whose byte-order mark it is part of.
    pub mark: Option<&'static str>,
}

impl Tokenizer<'_> {
    /// Tokenizes a file of any kind. Without `output`, tokens are only counted.
    pub fn run(&self, file: &File, output: Option<TokenOutput<'_>>) -> Tally {
        let tally = Tally { counts: vec![0; self.lexicon.kinds.len()], ..Tally::default() };
        let outlet = Outlet {
            output,
            tally,
            origin: 0,
            origin_place: Place::default(),
            head: Vec::new(),
            is_closed: false,
        };
        let mut run =
            Run { tokenizer: self, truth: Truth::default(), hint: Mutex::default(), outlet };
        let result =
            Contents::open(file, self.encoding, self.mapping).and_then(|contents| match contents {
                Contents::Mapped(mapping, start) => {
                    run.window(
                        Text { bytes: &mapping.bytes()[start..], is_whole: true },
                        Some(&mapping),
                    );
                    Ok(())
                }
                Contents::Streamed(mut feed) => run.stream(&mut *feed),
            });
        Tally { fault: result.err().or(run.outlet.tally.fault), ..run.outlet.tally }
    }
}

struct Run<'a, 'o> {
    tokenizer: &'a Tokenizer<'a>,
    truth: Truth,
    /// The cursor that guesses start from, and the latest true one. Both are at offset 0.
    hint: Mutex<[Cursor; 2]>,
    outlet: Outlet<'o>,
}

struct Outlet<'o> {
    output: Option<TokenOutput<'o>>,
    tally: Tally,
    /// The offset and place in the input of the text at hand.
    origin: u64,
    origin_place: Place,
    /// The input's first bytes.
    head: Vec<u8>,
    is_closed: bool,
}

impl Run<'_, '_> {
    fn stream(&mut self, feed: &mut dyn Feed) -> io::Result<()> {
        let Tokenizer { lexicon, chunk_size, token_limit, .. } = *self.tokenizer;
        let most = self.tokenizer.workers.memory().for_waiting();
        let (mut buffer, mut filled) = (ReadBuffer::default(), 0);
        loop {
            let enough = filled + chunk_size.saturating_mul(WINDOW).min(token_limit).min(most);
            let read = loop {
                let read = read_at(feed, &mut buffer, filled, READ_SIZE.min(enough - filled));
                filled += read.as_ref().map_or(0, |&count| count);
                if !matches!(read, Ok(1..)) || filled == enough || feed.may_block() {
                    break read;
                }
            };
            let text = Text { bytes: &buffer[..filled], is_whole: matches!(read, Ok(0)) };
            self.window(text, None);
            if self.outlet.is_closed || self.truth.scanner.cursor.is_done || read? == 0 {
                return Ok(());
            }
            let count = self.truth.scanner.forget(lexicon, text.bytes);
            let (outlet, unicode) = (&mut self.outlet, lexicon.is_unicode());
            outlet.origin += count as u64;
            outlet.origin_place = outlet.origin_place.after(&buffer[..count], unicode);
            if count > 0 {
                buffer.copy_within(count..filled, 0);
                filled -= count;
            }
            let start = self.truth.scanner.cursor.token_start();
            if filled - start > token_limit {
                let place = outlet.origin_place.after(&buffer[..start], unicode);
                let message = format!(
                    "the token at {place} is undecided after {token_limit} bytes; --token-limit raises that"
                );
                return Err(io::Error::other(message));
            }
        }
    }

    fn window(&mut self, text: Text<'_>, mapping: Option<&Mapping<'_>>) {
        if self.outlet.origin == 0 {
            self.outlet.head = text.bytes[..text.bytes.len().min(4)].to_vec();
        }
        let chunks =
            if self.outlet.output.is_some() { Self::chunks::<true> } else { Self::chunks::<false> };
        // No guess is made about text that a long token may yet take.
        if self.truth.scanner.is_suspended() {
            chunks(self, text, self.truth.scanner.cursor.at + 1, mapping);
        }
        if !self.truth.scanner.is_suspended() && !self.outlet.is_closed {
            chunks(self, text, text.bytes.len() + usize::from(text.is_whole), mapping);
        }
    }

    /// Takes the tokens that start before `until` through all their steps.
    fn chunks<const LISTS: bool>(
        &mut self,
        text: Text<'_>,
        until: usize,
        mapping: Option<&Mapping<'_>>,
    ) {
        let Tokenizer { lexicon, chunk_size, ref workers, .. } = *self.tokenizer;
        let (from, hint, outlet) = (self.truth.scanner.cursor.at, &self.hint, &mut self.outlet);
        let guesses = until - from > chunk_size.saturating_add(1) && workers.is_parallel();
        let chunk_size =
            chunk_size.min(workers.memory().for_job() / if LISTS { LISTED_BYTE } else { 1 });
        let mut ranges = (from..until)
            .step_by(chunk_size)
            .map(|start| start..until.min(start.saturating_add(chunk_size)));
        let settle = |chunk: &mut Chunk<LISTS>, truth: &mut Truth| {
            let before = (truth.scanner.cursor.token_start(), truth.place);
            chunk.settle(lexicon, text, truth);
            // A condition that holds at two chunks' ends in a row is likely to last.
            let ([steady, latest], now) =
                (&mut *lock(hint), Cursor { at: 0, kept: 0, ..truth.scanner.cursor.clone() });
            if std::mem::replace(latest, now) == *latest {
                steady.clone_from(latest);
            }
            (before, latest.is_done)
        };
        let (format, origin) = (outlet.output.as_ref().map(|output| output.format), outlet.origin);
        // Output needs the truth before it is formatted. A count can wait for its delivery.
        let (early, mut late) =
            if LISTS { (Some(&mut self.truth), None) } else { (None, Some(&mut self.truth)) };
        let relay = early.map(Relay::new);
        let work = |scanner: &mut Scanner,
                    range: Range<usize>,
                    ticket: &Ticket<'_, Job<LISTS>>,
                    job: &mut Job<LISTS>| {
            let number = ticket.number;
            let turn = relay.as_ref().map(|relay| relay.turn(number));
            mapping.inspect(|mapping| {
                mapping.release();
                mapping.populate(&text.bytes[range.start..range.end.min(text.bytes.len())])
            });
            job.chunk.begin(lexicon, range);
            if guesses && number > 0 {
                let hint = lock(hint)[0].clone();
                job.chunk.guess(lexicon, text, scanner, &hint);
            }
            let Some((turn, format)) = turn.zip(format) else { return 0 };
            let ((mut at, mut place), is_last) = turn.take(|truth| settle(&mut job.chunk, truth));
            job.is_last = is_last;
            job.bytes.clear();
            let unicode = lexicon.is_unicode();
            for &(kind, ref span) in &job.chunk.tokens.list {
                place = place.after(
                    &text.bytes[std::mem::replace(&mut at, span.start)..span.start],
                    unicode,
                );
                format(
                    &mut job.bytes,
                    PlacedToken {
                        kind,
                        text: &text.bytes[span.clone()],
                        offset: origin + at as u64,
                        place,
                    },
                );
            }
            job.bytes.len() + size_of_val(&job.chunk.tokens.list[..])
        };
        let deliver = |job: &mut Job<LISTS>| {
            if let Some(truth) = &mut late {
                job.is_last = settle(&mut job.chunk, truth).1;
            }
            outlet.pass(lexicon, text, job, mapping) && !job.is_last
        };
        match guesses {
            true => workers.run(SLACK, Scanner::default, |_, _| ranges.next(), work, deliver),
            false => {
                Workers::run_here(&mut Scanner::default(), |_, _| ranges.next(), work, deliver)
            }
        };
    }
}

#[derive(Default)]
struct Job<const LISTS: bool> {
    chunk: Chunk<LISTS>,
    bytes: Vec<u8>,
    is_last: bool,
}

impl Outlet<'_> {
    /// Returns false once nothing more is wanted.
    fn pass<const LISTS: bool>(
        &mut self,
        lexicon: &Lexicon,
        text: Text<'_>,
        job: &Job<LISTS>,
        mapping: Option<&Mapping<'_>>,
    ) -> bool {
        const MARKS: [(&[u8], &str); 5] = [
            (b"\xEF\xBB\xBF", "UTF-8"),
            (b"\xFF\xFE\0\0", "UTF-32LE"),
            (b"\0\0\xFE\xFF", "UTF-32BE"),
            (b"\xFF\xFE", "UTF-16LE"),
            (b"\xFE\xFF", "UTF-16BE"),
        ];
        let tokens = &job.chunk.tokens;
        if let Some((failure, span)) =
            tokens.first_error.clone().filter(|_| self.tally.first_error.is_none())
        {
            let is_in = |mark: &[u8]| {
                self.head.starts_with(mark) && self.origin + (span.start as u64) < mark.len() as u64
            };
            self.tally.first_error = Some(FirstError {
                place: self.origin_place.after(&text.bytes[..span.start], lexicon.is_unicode()),
                text: text.bytes[span.start..span.end.min(span.start + 40)].to_vec(),
                failure: failure.map(|(rule, fault)| {
                    (lexicon.file.line_of(lexicon.file.rules[rule].span.start), fault)
                }),
                mark: MARKS.iter().find(|(mark, _)| is_in(mark)).map(|&(_, name)| name),
            });
        }
        if let Some(mapping) = mapping {
            // A token may depend on any later byte.
            self.tally.fault = mapping.check(mapping.bytes().len() as u64).err();
            mapping.pass(job.chunk.range.start);
        }
        self.is_closed = self.tally.fault.is_some()
            || self
                .output
                .as_mut()
                .is_some_and(|output| !job.bytes.is_empty() && !(output.deliver)(&job.bytes));
        if self.tally.fault.is_none() {
            self.tally.counts.iter_mut().zip(&tokens.counts).for_each(|(all, count)| *all += count);
        }
        !self.is_closed
    }
}

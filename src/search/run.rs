//! The search of one input: its chunks through their steps, here or on the workers.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::carry::Carry;
use super::chunks::{Chunk, Cut, FeedCutter, SliceCutter, Uncut};
use super::config::{Binary, Config, Report};
use super::driver::{CacheGuard, Driver, Workspace};
use super::emit::Emitter;
use super::outlet::{Finished, Outlet};
use super::output::{Format, Outcome, Output};
use super::seam::Seams;
use super::sizes::ChunkSize;
use super::units::Starts;
use crate::engine::Sequel;
use crate::input::{
    CAN_READ_AT_OFFSET, Feed, Mapping, PartCutter, READ_SIZE, Suspicion, check_not_truncated,
    read_exactly,
};
use crate::parallel::{Drain, Relay, Ticket, Workers};

/// Threads are not started for fewer bytes than this.
const SEQUENTIAL_BYTES: usize = 512 << 10;
/// A lone thread takes chunks whose output fits a pipe, so that its reader works meanwhile.
const LONE_CHUNK: usize = 512 << 10;

/// How many finished chunks may wait for their turn, with and without output.
pub(super) const OUTPUT_SLACK: usize = 6;
pub(super) const COUNT_SLACK: usize = 24;

/// A search under way.
pub(super) struct Search<'a, F: Format> {
    pub driver: &'a Driver,
    pub format: &'a F,
    pub outlet: Outlet<'a, F::Batch>,
    pub carry: Carry,
    pub evidence: Evidence,
    pub longest_line: usize,
    suspicion: Option<Suspicion>,
    parallel: bool,
}

/// What the chunks so far say about whether to report [`Suspicion::NotUtf8`].
#[derive(Default)]
pub(super) struct Evidence {
    /// There is a match, or the input is binary, so the encoding is not to blame.
    is_cleared: AtomicBool,
    is_invalid: AtomicBool,
}

impl Evidence {
    pub fn add(&self, config: &Config, chunk: &Chunk<'_>, has_match: bool) {
        if !config.check_utf8 || self.is_cleared.fetch_or(has_match, Ordering::Relaxed) || has_match
        {
            return;
        }
        let text = &chunk.text[chunk.range.clone()];
        if simdutf8::basic::from_utf8(text).is_err() {
            self.is_invalid.store(true, Ordering::Relaxed);
        }
    }
}

/// Where a worker finds its chunk.
enum Job<'t> {
    Text(Chunk<'t>),
    /// At the front of the worker's own buffer.
    Buffered(Cut),
    /// Still in a file. The number is the chunk's offset in the input.
    Unread(&'t File, Range<u64>, u64),
}

impl<'a, F: Format> Search<'a, F> {
    /// Starts the search of an input that begins with `head`.
    pub fn new(
        guard: &CacheGuard<'a>,
        output: &'a mut Output<'_, F>,
        head: &[u8],
        mapping: Option<(&'a Mapping<'a>, u64)>,
    ) -> Self {
        let (driver, binary) = (guard.driver, guard.treatment.binary);
        let Config { report, check_utf8, binary_head, .. } = driver.config;
        let head = &head[..head.len().min(binary_head)];
        let suspicion = driver.suspicion(head);
        let wants_nul = report != Report::Count || binary == Binary::Skip || check_utf8;
        let first_nul =
            (wants_nul && driver.minds_nul()).then(|| memchr::memchr(0, head)).flatten();
        let outlet = Outlet {
            deliver: output.deliver,
            mapping,
            counted: 0,
            error: None,
            is_void: false,
            is_closed: false,
        };
        let carry = Carry::new(&driver.config, binary, first_nul.map(|nul| nul as u64));
        Self {
            driver,
            format: output.format,
            outlet,
            carry,
            evidence: Evidence { is_cleared: first_nul.is_some().into(), ..Evidence::default() },
            suspicion,
            longest_line: usize::MAX,
            parallel: output.parallel,
        }
    }

    /// Searches a text that starts at offset `origin` of the input.
    pub fn text(mut self, guard: &mut CacheGuard<'_>, text: &[u8], origin: u64) -> Outcome {
        self.text_so_far(guard, (text, Sequel::Nothing), origin);
        self.finish(None).0
    }

    /// Searches as much of such a text as has not been searched, and can be decided.
    pub fn text_so_far(
        &mut self,
        guard: &mut CacheGuard<'_>,
        (text, sequel): (&[u8], Sequel),
        origin: u64,
    ) {
        let (chunk_size, framing) = (self.driver.config.chunk_size, self.driver.query.framing());
        let parallel = self.parallel && text.len() > SEQUENTIAL_BYTES.min(chunk_size);
        let is_alone = parallel && !self.driver.workers.is_parallel();
        let chunk_size = if is_alone { chunk_size.min(LONE_CHUNK) } else { chunk_size };
        let query = &self.driver.query;
        let stop_at_long_lines = parallel && !query.has_conditions() && !query.is_multiline();
        let mut cutter = SliceCutter {
            text,
            at: self.carry.seam.given,
            chunk_size,
            framing,
            stop_at_long_lines,
        };
        if text.len() > SEQUENTIAL_BYTES {
            self.driver.query.hint_input_len(text.len() as u64);
        }
        while self.goes_on() && cutter.at < text.len() {
            let take = |guard: &mut CacheGuard<'_>, size: usize, _: Drain<'_>| {
                let records =
                    query.has_records().then(|| Starts { query, cache: &mut guard.space().cache });
                cutter
                    .next(size.min(chunk_size), records)
                    .map(|range| Job::Text(Chunk { text, range, origin }))
            };
            let seam = || std::mem::take(&mut self.carry.seam);
            let seams = query
                .is_multiline()
                .then(seam)
                .map(|it| Seams::new(self.driver, (text, sequel), it));
            self.chunks(guard, (parallel, seams.as_ref()), take);
            self.carry.seam = seams.map(|it| it.relay.into_inner()).unwrap_or_default();
            if self.goes_on() && cutter.at < text.len() {
                cutter.at =
                    self.long_line(guard, Chunk { text, range: cutter.at..text.len(), origin });
            }
        }
    }

    /// Searches `range` of a regular file, and up to `more` bytes after it if the file has grown.
    /// The range starts at offset `origin` of the input.
    pub fn file(
        mut self,
        guard: &mut CacheGuard<'_>,
        mut file: &File,
        range: Range<u64>,
        more: u64,
        origin: u64,
    ) -> Outcome {
        let Driver { query, config, workers, .. } = self.driver;
        query.hint_input_len(range.end - range.start);
        let (part_size, framing) = (config.chunk_size.min(READ_SIZE), query.framing());
        let mut cutter = PartCutter { file, rest: range.clone(), part_size, framing };
        let offset = |at: u64| origin + (at - range.start);
        let is_large = range.end - range.start > SEQUENTIAL_BYTES.min(config.chunk_size) as u64;
        if CAN_READ_AT_OFFSET
            && is_large
            && self.parallel
            && !query.has_records()
            && !query.is_multiline()
            && self.goes_on()
            && workers.is_parallel()
        {
            self.chunks(guard, (true, None), |guard, size, _| {
                cutter.part_size = size.min(part_size);
                let part = cutter.next(&mut guard.space().buffer)?;
                Some(Job::Unread(file, part.clone(), offset(part.start)))
            });
        }
        let rest = cutter.rest;
        if let Err(error) = file.seek(SeekFrom::Start(rest.start)) {
            return self.finish(Some(error)).0;
        }
        let mut feed = file.take(more.saturating_add(rest.end - rest.start));
        let mut outcome = self.feed(guard, &mut feed, offset(rest.start));
        if outcome.resume_at.is_none() {
            outcome.error = check_not_truncated(file, range.end).err().or(outcome.error);
        }
        outcome
    }

    /// Searches what `feed` gives, which starts at offset `origin` of the input.
    pub fn feed(mut self, guard: &mut CacheGuard<'_>, feed: &mut dyn Feed, origin: u64) -> Outcome {
        let error = self.pausing_feed(guard, feed, &mut Uncut::at(origin));
        self.finish(error).0
    }

    /// Searches `uncut` and what `feed` gives, until that ends or pauses.
    pub fn pausing_feed(
        &mut self,
        guard: &mut CacheGuard<'_>,
        feed: &mut dyn Feed,
        uncut: &mut Uncut,
    ) -> Option<io::Error> {
        let Driver { query, config, .. } = self.driver;
        if query.is_multiline() {
            return self.feed_across(guard, feed, (&mut uncut.held, uncut.offset));
        }
        let warm_up = uncut.offset + SEQUENTIAL_BYTES.min(config.chunk_size) as u64;
        // With `max_count`, a record is not handed on in parts: the search could stop after the
        // first part and never print the rest.
        let may_end_early = config.may_stop() && config.report != Report::Count;
        let mut cutter = FeedCutter {
            feed,
            longest_line: self.longest_line,
            read_size: config.chunk_size.min(READ_SIZE),
            framing: query.framing(),
            is_eager: config.eager_records && !config.invert && !may_end_early,
            releases_when_quiet: config.follows,
            invert: config.invert,
            uncut,
            ended: false,
            error: None,
        };
        for (parallel, until) in [(false, warm_up), (self.parallel, u64::MAX)] {
            if self.goes_on() && !cutter.ended {
                self.chunks(guard, (parallel, None), |guard, size, drain| {
                    cutter.read_size = size.min(READ_SIZE);
                    let Workspace { buffer, cache, .. } = guard.space();
                    let records = query.has_records().then_some(Starts { query, cache });
                    (cutter.uncut.offset < until)
                        .then(|| cutter.next(buffer, records, drain))?
                        .map(Job::Buffered)
                });
            }
        }
        // If the search has finished early, an error in the input that was read ahead does not
        // matter.
        cutter.error.filter(|_| self.goes_on())
    }

    pub fn goes_on(&self) -> bool {
        !self.carry.done && !self.outlet.is_closed
    }

    pub fn finish(self, error: Option<io::Error>) -> (Outcome, Carry) {
        let Carry { selected, binary_match, first_nul, resume_at, .. } = self.carry;
        let Outlet { counted, error: fault, is_void, .. } = self.outlet;
        if is_void {
            return (Outcome { error: fault, ..Outcome::default() }, self.carry);
        }
        let Evidence { is_cleared, is_invalid } = self.evidence;
        let is_suspect = is_invalid.into_inner() && !is_cleared.into_inner();
        let suspicion = self.suspicion.or(is_suspect.then_some(Suspicion::NotUtf8));
        let outcome = Outcome {
            selected: selected + counted,
            binary_match,
            first_nul,
            resume_at,
            is_decoded: false,
            is_archive: false,
            suspicion,
            error: fault.or(error),
        };
        (outcome, self.carry)
    }

    /// Takes every chunk that `take` gives through its steps. That is told what size to aim for.
    fn chunks<'t>(
        &mut self,
        guard: &mut CacheGuard<'_>,
        (parallel, seams): (bool, Option<&Seams<'_>>),
        mut take: impl FnMut(&mut CacheGuard<'_>, usize, Drain<'_>) -> Option<Job<'t>> + Send,
    ) {
        let (driver, format, evidence) = (self.driver, self.format, &self.evidence);
        let binary = self.carry.binary;
        let (relay, cancelled) =
            (Relay::new(std::mem::take(&mut self.carry)), AtomicBool::new(false));
        // A plain count needs nothing from earlier chunks, so no worker waits for another.
        let only_counts = driver.config.report == Report::Count
            && !driver.config.may_stop()
            && binary != Binary::Skip
            && !(seams.is_some() && driver.config.invert);
        let (mapping, parallel) = (self.outlet.mapping, parallel && driver.workers.is_parallel());
        let memory = driver.workers.memory();
        let size = ChunkSize::new(driver.config.chunk_size, memory);
        let work = |guard: &mut CacheGuard<'_>,
                    job: Job<'t>,
                    ticket: &Ticket<'_, Finished<F::Batch>>,
                    finished: &mut Finished<F::Batch>| {
            let mut turn = (!only_counts).then(|| relay.turn(ticket.number));
            let Workspace { cache, scanned, spans, buffer, .. } = guard.space();
            let mut fault = None;
            let (mut chunk, continues) = match job {
                Job::Unread(file, part, origin) => {
                    let len = read_exactly(file, part, buffer).map_err(|error| fault = Some(error));
                    let text = &buffer[..len.unwrap_or(0)];
                    (Chunk { text, range: 0..text.len(), origin }, false)
                }
                Job::Text(chunk) => (chunk, false),
                Job::Buffered(Cut { origin, len, continues }) => {
                    (Chunk { text: &buffer[..len], range: 0..len, origin }, continues)
                }
            };
            if let Some((mapping, _)) = mapping {
                mapping.release();
                mapping.populate(&chunk.text[chunk.range.clone()]);
                // Cutting is serial, so the pages at a later cut are faulted in here.
                let size = size.get();
                let cut = (chunk.range.end / size + memory.threads() + 1).saturating_mul(size);
                chunk
                    .text
                    .get(cut - 1..cut.saturating_add(1))
                    .inspect(|around| mapping.populate(around));
            }
            let (whole, mut bytes) = (chunk.range.clone(), 0);
            if let Some(seams) = seams {
                let own = (!only_counts).then(|| seams.relay.turn(ticket.number));
                let guess = seams.guess(cache, whole.clone(), std::mem::take(&mut scanned.matches));
                let Some(own) = own else {
                    let bytes = size_of_val(&guess.matches[..]);
                    evidence.add(&driver.config, &chunk, bytes > 0);
                    (finished.end, finished.guess) = (chunk.offset(whole.end), Some(guess));
                    size.note(whole.len(), bytes);
                    return bytes;
                };
                let (range, undecided) = seams.settle(own, cache, guess, scanned);
                (chunk.range, fault) = (range, undecided.map(Into::into));
            }
            // A chunk with more matches than there is room for is done in parts.
            loop {
                driver.scan(
                    cache,
                    &mut chunk,
                    (continues, memory.for_output()),
                    &cancelled,
                    scanned,
                );
                let fault = scanned.error.take().map(io::Error::other).or(fault.take());
                evidence.add(&driver.config, &chunk, scanned.has_match);
                finished.end = chunk.offset(chunk.range.end);
                let Some(held) = &turn else {
                    (finished.counted, finished.error) = (scanned.selected, fault);
                    break;
                };
                let lead = held.hold(|carry| {
                    let lead = carry.advance(driver, &chunk, scanned);
                    finished.error = fault.filter(|_| !carry.done);
                    carry.done |= finished.error.is_some();
                    finished.is_last = carry.done;
                    cancelled.fetch_or(carry.done, Ordering::Relaxed);
                    lead
                });
                let goes_on = scanned.is_full && !finished.is_last;
                turn.take_if(|_| !goes_on);
                let (labels, end) =
                    ((&scanned.labels.starts[..], &scanned.labels.ids[..]), finished.end);
                let mut deliver_part = |batch: &mut F::Batch| {
                    bytes += F::size(batch);
                    Finished::deliver_part(ticket, batch, end);
                };
                let (batch, overflow) =
                    (&mut finished.batch, (ticket.room, &mut deliver_part as _));
                let emitted = Emitter { driver, cache, spans, labels, format, batch, overflow }
                    .emit(&chunk, scanned, lead);
                bytes += scanned.bytes();
                if let Err(undecided) = emitted {
                    finished.error = Some(undecided.into());
                }
                if !goes_on || finished.error.is_some() {
                    break;
                }
                chunk.range = chunk.range.end..whole.end;
            }
            size.note(whole.len(), bytes + F::size(&finished.batch));
            F::size(&finished.batch)
        };
        let (mut settler, mut delivered) = (driver.guard(), 0);
        let deliver = |finished: &mut Finished<F::Batch>| {
            if let Some((seams, guess)) = seams.zip(finished.guess.take()) {
                let Workspace { cache, scanned, .. } = settler.space();
                let (_, fault) = seams.settle(seams.relay.turn(delivered), cache, guess, scanned);
                (finished.counted, finished.error) =
                    (scanned.whole_matches(), fault.map(Into::into));
                delivered += 1;
            }
            self.outlet.pass(finished)
        };
        let mut take =
            |guard: &mut CacheGuard<'_>, drain: Drain<'_>| take(guard, size.get(), drain);
        if parallel {
            guard.give_back();
            driver.workers.run(
                if only_counts { COUNT_SLACK } else { OUTPUT_SLACK },
                || driver.guard(),
                |guard, drain| take(guard, drain),
                |guard, job, ticket, finished| work(guard, job, ticket, finished),
                deliver,
            );
        } else {
            Workers::run_here(guard, take, work, deliver);
        }
        self.carry = relay.into_inner();
    }
}

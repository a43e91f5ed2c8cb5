//! The search of one input: its chunks through their steps, here or on the workers.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::carry::Carry;
use super::emit::Emitter;
use super::mapping::Mapping;
use super::ordered::{Drain, Relay};
use super::source::{Chunk, Feed, FeedCutter, SliceCutter};
use super::{Binary, Config, Format, Lease, Outcome, Output, Report, Searcher, Workers, Workspace};

/// A NUL this early makes the whole input binary.
pub(super) const BINARY_HEAD: usize = 32 << 10;
/// Threads are not started for fewer bytes than this.
const SEQUENTIAL_BYTES: usize = 512 << 10;
/// Mapped pages are given up in steps of this size, since each step interrupts every core.
const RELEASE_STEP: usize = 8 << 20;

/// How many finished chunks may wait for their turn, with and without output.
pub(super) const OUTPUT_SLACK: usize = 6;
pub(super) const COUNT_SLACK: usize = 24;

/// The result of one job.
#[derive(Default)]
pub(super) struct Finished<B> {
    pub batch: B,
    /// The offset in the input that the job reached.
    pub end: u64,
    pub is_last: bool,
}

/// The last step: checking a batch and handing it to the caller.
pub(super) struct Outlet<'a, B> {
    deliver: &'a mut (dyn FnMut(&mut B, u64) -> bool + Send),
    /// The mapping, and the offset in it at which the input starts.
    mapping: Option<(&'a Mapping<'a>, u64)>,
    /// The pages before this offset have been given up.
    released: usize,
    error: Option<io::Error>,
    pub is_closed: bool,
}

impl<B> Outlet<'_, B> {
    /// Returns false once nothing more is wanted.
    pub fn pass(&mut self, finished: &mut Finished<B>) -> bool {
        if let Some((mapping, start)) = self.mapping {
            if let Err(error) = mapping.check(start + finished.end) {
                (self.error, self.is_closed) = (Some(error), true);
                return false;
            }
            let behind = (start + finished.end) as usize / RELEASE_STEP * RELEASE_STEP;
            if behind > self.released {
                mapping.release(self.released..behind);
            }
            self.released = behind;
        }
        self.is_closed = !(self.deliver)(&mut finished.batch, finished.end);
        !self.is_closed && !finished.is_last
    }
}

/// A search under way.
pub(super) struct Search<'a, F: Format> {
    pub searcher: &'a Searcher,
    pub format: &'a F,
    pub outlet: Outlet<'a, F::Batch>,
    pub carry: Carry,
    parallel: bool,
}

/// Where a worker finds its chunk.
enum Job<'t> {
    InText(Chunk<'t>),
    /// At the front of the worker's own buffer.
    InBuffer {
        origin: u64,
        len: usize,
    },
}

impl<'a, F: Format> Search<'a, F> {
    /// `head` is the start of the input.
    pub fn new(
        searcher: &'a Searcher,
        output: &'a mut Output<'_, F>,
        head: &[u8],
        mapping: Option<(&'a Mapping<'a>, u64)>,
    ) -> Self {
        let head = &head[..head.len().min(BINARY_HEAD)];
        let Config { report, binary, .. } = searcher.config;
        let is_binary = (report != Report::Count || binary == Binary::Skip)
            && searcher.matcher.framing().splits_at_nul()
            && memchr::memchr(0, head).is_some();
        let outlet =
            Outlet { deliver: output.deliver, mapping, released: 0, error: None, is_closed: false };
        let carry = Carry::new(&searcher.config, is_binary);
        Self { searcher, format: output.format, outlet, carry, parallel: output.parallel }
    }

    /// Searches a text that starts at offset `origin` of the input.
    pub fn text(mut self, lease: &mut Lease<'_>, text: &[u8], origin: u64) -> Outcome {
        let (chunk_size, framing) =
            (self.searcher.config.chunk_size, self.searcher.matcher.framing());
        let parallel = self.parallel && text.len() > SEQUENTIAL_BYTES.min(chunk_size);
        let mut cutter =
            SliceCutter { text, at: 0, chunk_size, framing, stop_at_long_lines: parallel };
        if text.len() > SEQUENTIAL_BYTES {
            self.searcher.matcher.expect(text.len() as u64);
        }
        while self.goes_on() && cutter.at < text.len() {
            let take = |_: &mut Lease<'_>, _: Drain<'_>| {
                cutter.next().map(|range| Job::InText(Chunk { text, range, origin }))
            };
            self.chunks(lease, parallel, take);
            if self.goes_on() && cutter.at < text.len() {
                cutter.at =
                    self.long_line(lease, Chunk { text, range: cutter.at..text.len(), origin });
            }
        }
        self.finish(None)
    }

    /// Searches what `feed` gives, which starts at offset `origin` of the input.
    pub fn feed(mut self, lease: &mut Lease<'_>, feed: &mut dyn Feed, origin: u64) -> Outcome {
        let chunk_size = self.searcher.config.chunk_size;
        let mut cutter = FeedCutter::new(feed, origin, chunk_size, self.searcher.matcher.framing());
        let warm_up = origin + SEQUENTIAL_BYTES.min(chunk_size) as u64;
        for (parallel, until) in [(false, warm_up), (self.parallel, u64::MAX)] {
            if self.goes_on() && !cutter.ended {
                self.chunks(lease, parallel, |lease, drain| {
                    let chunk = (cutter.offset < until)
                        .then(|| cutter.next(&mut lease.space().buffer, drain));
                    chunk?.map(|(origin, len)| Job::InBuffer { origin, len })
                });
            }
        }
        // A fault in what was read ahead, but is not wanted, is no fault of the search.
        let error = cutter.error.filter(|_| self.goes_on());
        self.finish(error)
    }

    fn goes_on(&self) -> bool {
        !self.carry.done && !self.outlet.is_closed
    }

    fn finish(self, error: Option<io::Error>) -> Outcome {
        let Carry { selected, binary_match, resume_at, .. } = self.carry;
        match self.outlet.error {
            // The zeros in place of the lost bytes are not the file's.
            Some(error) => Outcome { error: Some(error), ..Outcome::default() },
            None => Outcome { selected, binary_match, resume_at, error },
        }
    }

    /// Takes every chunk that `take` gives through its steps.
    fn chunks<'t>(
        &mut self,
        lease: &mut Lease<'_>,
        parallel: bool,
        mut take: impl FnMut(&mut Lease<'_>, Drain<'_>) -> Option<Job<'t>> + Send,
    ) {
        let (searcher, format) = (self.searcher, self.format);
        let (relay, cancelled) =
            (Relay::new(std::mem::take(&mut self.carry)), AtomicBool::new(false));
        // A plain count needs nothing from earlier chunks, so no worker waits for another.
        let Config { report, max_count, binary, .. } = searcher.config;
        let only_counts = report == Report::Count && max_count.is_none() && binary != Binary::Skip;
        let counted = AtomicU64::new(0);
        let work = |lease: &mut Lease<'_>,
                    job: Job<'t>,
                    number: u64,
                    finished: &mut Finished<F::Batch>| {
            let turn = (!only_counts).then(|| relay.turn(number));
            let Workspace { scratch, scanned, spans, buffer } = lease.space();
            let chunk = match job {
                Job::InText(chunk) => chunk,
                Job::InBuffer { origin, len } => {
                    Chunk { text: &buffer[..len], range: 0..len, origin }
                }
            };
            searcher.scan(scratch, &chunk, &cancelled, scanned);
            finished.end = chunk.offset(chunk.range.end);
            let Some(turn) = turn else {
                counted.fetch_add(scanned.selected, Ordering::Relaxed);
                return;
            };
            let lead = turn.take(|carry| {
                let lead =
                    carry.advance(&searcher.config, searcher.matcher.framing(), &chunk, scanned);
                finished.is_last = carry.done;
                cancelled.fetch_or(carry.done, Ordering::Relaxed);
                lead
            });
            Emitter { searcher, scratch, spans, format, batch: &mut finished.batch }.emit(
                &chunk,
                &scanned.runs,
                lead,
            );
        };
        let deliver = |finished: &mut Finished<F::Batch>| self.outlet.pass(finished);
        if parallel {
            lease.give_back();
            searcher.workers.run(
                if only_counts { COUNT_SLACK } else { OUTPUT_SLACK },
                || searcher.lease(),
                |lease, drain| take(lease, drain),
                |lease, job, number, finished| work(lease, job, number, finished),
                deliver,
            );
        } else {
            Workers::run_here(lease, take, work, deliver);
        }
        self.carry = relay.into_inner();
        self.carry.selected += counted.into_inner();
    }
}

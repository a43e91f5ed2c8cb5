//! The search that threads share, and the caches that each of them borrows from it.

use std::ops::Range;
use std::sync::Mutex;

use super::config::{Binary, Config, Report, Treatment};
use super::scanned::Scanned;
use crate::engine::{Query, QueryCache};
use crate::input::{BINARY_HEAD, ReadBuffer, Suspicion};
use crate::parallel::{Workers, lock};

/// A search that can be run on any number of inputs, by any number of threads.
#[derive(Debug)]
pub struct Driver {
    pub(super) query: Query,
    pub(super) config: Config,
    pub(super) workers: Workers,
    /// Caches outlive an input, so that the next one starts warm.
    idle: Mutex<Vec<Workspace>>,
}

/// One thread's caches and buffers for one [`Driver`].
#[derive(Debug)]
pub(super) struct Workspace {
    pub(super) cache: QueryCache,
    pub(super) scanned: Scanned,
    pub(super) spans: Vec<Range<usize>>,
    pub(super) buffer: ReadBuffer,
    /// The latest text had no match.
    pub(super) expects_miss: bool,
}

/// The caches and buffers that a thread has borrowed from a [`Driver`]. They go back when this is
/// dropped.
#[derive(Debug)]
pub struct CacheGuard<'a> {
    pub(super) driver: &'a Driver,
    /// How the next input is treated.
    pub treatment: Treatment,
    space: Option<Workspace>,
}

impl Driver {
    /// A driver that runs `query` on `workers`.
    pub fn new(query: Query, config: Config, workers: Workers) -> Self {
        let mut config = Config { chunk_size: config.chunk_size.max(1), ..config };
        if config.passthru {
            (config.before, config.after, config.gaps) = (0, usize::MAX, true);
        }
        Self { query, config, workers, idle: Mutex::default() }
    }

    /// The patterns.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The threads.
    pub fn workers(&self) -> &Workers {
        &self.workers
    }

    /// Lends the calling thread what it needs to start searches.
    pub fn guard(&self) -> CacheGuard<'_> {
        let treatment = Treatment { binary: self.config.binary, decompresses: true };
        CacheGuard { driver: self, treatment, space: None }
    }

    /// A sign that an input which begins with `head` is in another encoding than is assumed.
    pub(super) fn suspicion(&self, head: &[u8]) -> Option<Suspicion> {
        let minds = self.config.decode && self.query.framing().terminator() != Some(0);
        minds.then(|| Suspicion::of(&head[..head.len().min(BINARY_HEAD)]))?
    }

    /// Whether matches are counted, and not lines.
    pub(super) fn counts_matches(&self) -> bool {
        self.query.is_multiline() && !self.config.invert
    }

    /// Whether a NUL makes an input binary.
    pub(super) fn minds_nul(&self) -> bool {
        self.config.binary != Binary::Text && self.query.framing().terminator() != Some(0)
    }

    /// Whether matches can be listed without finding their lines.
    pub(super) fn lists_spans_alone(&self) -> bool {
        let Config { invert, gaps, report, .. } = self.config;
        report == Report::Spans
            && !invert
            && !gaps
            && !self.config.may_stop()
            && !self.query.is_multiline()
            && !self.query.main().planner.may_be_empty
            && !self.query.has_conditions()
    }
}

impl CacheGuard<'_> {
    pub(super) fn space(&mut self) -> &mut Workspace {
        let driver = self.driver;
        self.space.get_or_insert_with(|| {
            lock(&driver.idle).pop().unwrap_or_else(|| Workspace {
                cache: driver.query.cache(),
                scanned: Scanned::default(),
                spans: Vec::new(),
                buffer: ReadBuffer::default(),
                expects_miss: false,
            })
        })
    }

    /// Gives the workspace back for now, so that a worker can use its warm caches.
    pub(super) fn give_back(&mut self) {
        lock(&self.driver.idle).extend(self.space.take());
    }
}

impl Drop for CacheGuard<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.give_back();
        }
    }
}

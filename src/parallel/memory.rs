//! The one budget for the memory of a run, and how it is divided.
//!
//! Half is for the lazy DFAs, a quarter for what the workers are working on, and a quarter for output
//! that waits for its turn.

/// The budget for up to 32 threads. Beyond those it grows with them.
const DEFAULT: usize = 320 << 20;
const DEFAULT_FOR_EACH: usize = DEFAULT / 32;
/// More output at once would only leave the processor's caches.
const MOST_OUTPUT: usize = 8 << 20;

/// The least budget that can be set.
pub const LEAST_MEMORY: usize = 1 << 20;

/// A budget for some threads.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    total: usize,
    threads: usize,
}

impl Memory {
    /// A budget of `total` bytes, or the default.
    pub(super) fn new(total: Option<usize>, threads: usize) -> Self {
        Self { total: total.unwrap_or(DEFAULT.max(DEFAULT_FOR_EACH * threads)), threads }
    }

    /// How many threads share it.
    pub fn threads(self) -> usize {
        self.threads
    }

    /// Holds all the lazy DFAs of the process to their part. One may take two threads' share.
    pub(super) fn limit_caches(self) {
        crate::dfa::limit_caches(self.total / 2, self.total / self.threads);
    }

    /// The bytes for one worker's job: its input, what it has found there, and its output.
    pub fn for_job(self) -> usize {
        (self.total / 4 / self.threads).max(64 << 10)
    }

    /// The bytes of output at which a job has to hand over what it has. As many are for its findings.
    pub fn for_output(self) -> usize {
        (self.for_job() / 2).min(MOST_OUTPUT)
    }

    /// The bytes for one line, which has to be whole.
    pub(super) fn for_line(self) -> usize {
        self.total / 2
    }

    /// The bytes of finished output at which no further job is begun.
    pub fn for_waiting(self) -> usize {
        self.total / 4
    }
}

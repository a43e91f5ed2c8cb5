//! The choice of engine for a search by lines.
//!
//! From fastest to most general: a [`Filter`](filter::Filter) skips to the places where a required
//! piece of the pattern occurs; a minimal table runs on a kernel; the lazy table runs on the
//! portable kernel; a lazy DFA reads a line at a time; the NFA is simulated. Each hands on what it
//! cannot decide, and steps aside for a while when it stops paying.
//!
//! Filters and tables only pick lines, or windows within them. Spans always come from the automata.

mod conditions;
mod cursor;
mod dictionary;
mod explain;
mod filter;
mod frequencies;
mod index;
mod irregular;
mod layout;
mod literals;
mod matcher;
mod needles;
mod promote;
mod selector;
mod sieve;
mod strips;
mod tables;
mod waker;
mod walker;
mod windows;

pub use cursor::{Cursor, Piece};
pub use matcher::{Matcher, Scratch};
pub use needles::Needles;
pub use waker::Waker;
pub use walker::Walker;

use crate::kernel::Kernel;
use crate::nfa::DEFAULT_SIZE_LIMIT;

/// When to use a shortcut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum When {
    /// While it pays.
    #[default]
    Worthwhile,
    /// Whenever it is correct.
    Always,
    /// Not at all.
    Never,
}

/// Settings that affect speed and memory, and never the answer.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The widest instructions to use.
    pub kernel: Kernel,
    /// When to skip to required pieces of the patterns.
    pub filter: When,
    /// When to look up a list of patterns by their literals.
    pub dictionary: When,
    /// When to build and minimize a whole DFA.
    pub dense: When,
    /// When to walk the lazy DFA in interleaved streams.
    pub lazy_streams: When,
    /// The most bytes for one lazy DFA of one thread.
    pub cache_limit: usize,
    /// The most bytes for an NFA.
    pub size_limit: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            kernel: Kernel::best(),
            filter: When::Worthwhile,
            dictionary: When::Worthwhile,
            dense: When::Worthwhile,
            lazy_streams: When::Worthwhile,
            cache_limit: 32 << 20,
            size_limit: DEFAULT_SIZE_LIMIT,
        }
    }
}

/// Keeps a shortcut that has failed out of use, for twice as long each time.
#[derive(Clone, Copy, Debug, Default)]
struct Backoff {
    wait: usize,
    failures: u32,
}

impl Backoff {
    /// Whether to try the shortcut on the next `bytes` bytes.
    fn allows(&mut self, bytes: usize) -> bool {
        let allowed = self.wait == 0;
        self.wait = self.wait.saturating_sub(bytes);
        allowed
    }

    fn fail(&mut self) {
        const FIRST_WAIT: usize = 128 << 10;
        self.wait = FIRST_WAIT << self.failures.min(9);
        self.failures = self.failures.saturating_add(1);
    }

    fn succeed(&mut self) {
        self.failures = self.failures.saturating_sub(1);
    }
}

/// The most cache for a pattern of a long list that runs by itself.
pub const LONE_CACHE_LIMIT: usize = 256 << 10;

impl Tuning {
    pub(crate) fn lone_cache_limit(self) -> usize {
        LONE_CACHE_LIMIT.min(self.cache_limit)
    }
}

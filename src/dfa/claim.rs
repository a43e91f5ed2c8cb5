//! The memory that all the lazy DFAs of the process share.
//!
//! Each has a limit of its own, but a search may have several on each of many threads. So a DFA claims
//! memory as it grows, and when it gets no more, it is full. There is no shared limit until one is set.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Memory is claimed in these steps. The first needs no claim, so that every DFA can run.
const STEP: usize = 128 << 10;

static CLAIMED: AtomicUsize = AtomicUsize::new(0);
static MOST_IN_ALL: AtomicUsize = AtomicUsize::new(usize::MAX);
static MOST_FOR_ONE: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Limits the caches of the whole process, and what one of them can take from the others.
pub fn limit_caches(in_all: usize, for_one: usize) {
    MOST_IN_ALL.store(in_all, Relaxed);
    MOST_FOR_ONE.store(for_one, Relaxed);
}

/// What one cache has claimed. It keeps that when it is emptied, as it keeps the memory.
#[derive(Debug, Default)]
pub(super) struct Claim(usize);

impl Claim {
    /// Whether the cache may take so many bytes.
    #[inline]
    pub fn covers(&mut self, bytes: usize) -> bool {
        if bytes <= self.0 + STEP {
            return true;
        }
        let more = (bytes - self.0) / STEP * STEP;
        let with_more =
            |all: usize| Some(all + more).filter(|&all| all <= MOST_IN_ALL.load(Relaxed));
        let is_granted = bytes <= MOST_FOR_ONE.load(Relaxed)
            && CLAIMED.fetch_update(Relaxed, Relaxed, with_more).is_ok();
        self.0 += if is_granted { more } else { 0 };
        is_granted
    }
}

impl Clone for Claim {
    /// The copy of a cache makes its claim when it next grows.
    fn clone(&self) -> Self {
        Self(0)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.0 > 0 {
            CLAIMED.fetch_sub(self.0, Relaxed);
        }
    }
}

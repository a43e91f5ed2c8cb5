//! How large chunks are: as large as the settings say, unless their output would not fit the budget.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::parallel::Memory;

/// Smaller chunks would cost more to hand out than to search.
const SMALLEST: usize = 8 << 10;

/// The size for the next chunk, which follows how dense the latest have been.
pub(super) struct ChunkSize {
    current: AtomicUsize,
    largest: usize,
    /// The bytes of output, or of findings, that a chunk should have at most.
    aim: usize,
}

impl ChunkSize {
    pub fn new(chunk_size: usize, memory: Memory) -> Self {
        let largest = chunk_size.min(1 << memory.for_job().ilog2());
        // Nothing is known yet, and all the workers begin at once.
        let first = largest.min(1 << (memory.for_job() / 16).ilog2());
        Self { current: first.into(), largest, aim: memory.for_output() / 2 }
    }

    pub fn get(&self) -> usize {
        self.current.load(Ordering::Relaxed)
    }

    /// Notes that `len` bytes of input have led to `bytes` of output or findings.
    pub fn note(&self, len: usize, bytes: usize) {
        let fitting = (len.saturating_mul(self.aim) / bytes.max(1)).max(SMALLEST);
        let size = self.largest.min(1 << fitting.ilog2());
        if size != self.get() {
            self.current.store(size, Ordering::Relaxed);
        }
    }
}

//! A pool of threads with a budget for memory.

use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::memory::Memory;
use super::queue::{self, Drain, Outlet, Ticket, lock};

/// A pool of threads that starts when it is first needed.
#[derive(Debug)]
pub struct Workers {
    threads: Option<NonZero<usize>>,
    memory: Option<usize>,
    /// The process is ours, so the budget covers every cache in it.
    owns_process: bool,
    /// `None` for one thread, or if threads cannot be started.
    pool: OnceLock<Option<Arc<ThreadPool>>>,
}

/// The largest pool, since each thread needs a stack and caches.
pub const MOST_THREADS: usize = 1024;
/// A lone thread hands over this much at a time. It fits a pipe, so the reader works meanwhile.
const LONE_OUTPUT: usize = 256 << 10;

impl Workers {
    /// A pool of `threads`, or of one for each core.
    pub fn new(threads: Option<NonZero<usize>>) -> Self {
        Self { threads, memory: None, owns_process: false, pool: OnceLock::new() }
    }

    /// The same for a command, whose whole process is to stay within `memory` bytes, or the default.
    pub fn for_process(threads: Option<NonZero<usize>>, memory: Option<usize>) -> Self {
        Memory::new(memory, 1).limit_caches();
        Self { memory, owns_process: true, ..Self::new(threads) }
    }

    /// The caller's pool.
    pub fn on(pool: Arc<ThreadPool>) -> Self {
        Self { pool: Some(pool).into(), ..Self::new(None) }
    }

    /// Whether there is more than one thread. Starts them.
    pub fn is_parallel(&self) -> bool {
        self.pool().is_some()
    }

    /// The budget, for the threads that have been started.
    pub fn memory(&self) -> Memory {
        let pool = self.pool.get().and_then(Option::as_ref);
        Memory::new(self.memory, pool.map_or(1, |pool| pool.current_num_threads()))
    }

    /// The most bytes for a line in a member of an archive. The number of threads must have no say.
    pub fn longest_line(&self) -> usize {
        Memory::new(self.memory, 1).for_line()
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let threads = self.threads.or_else(|| thread::available_parallelism().ok())?.get();
            let threads = Some(threads.min(MOST_THREADS)).filter(|&threads| threads > 1)?;
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().ok()?;
            if self.owns_process {
                Memory::new(self.memory, threads).limit_caches();
            }
            Some(Arc::new(pool))
        };
        self.pool.get_or_init(start).as_deref()
    }

    /// Runs jobs until `take` has no more, or `deliver` returns false. Says whether it was `take`.
    ///
    /// `slack` results may wait for their turn, which keeps the others busy when one worker stalls.
    /// Each worker gets its own state from `new_worker`. `work` gets a result that `deliver` may have
    /// used before, and returns the bytes that it holds. `take` must drain before it blocks for long.
    pub fn run<W, J, R: Default + Send>(
        &self,
        slack: usize,
        new_worker: impl Fn() -> W + Sync,
        take: impl FnMut(&mut W, Drain<'_>) -> Option<J> + Send,
        work: impl Fn(&mut W, J, &Ticket<'_, R>, &mut R) -> usize + Sync,
        deliver: impl FnMut(&mut R) -> bool + Send,
    ) -> bool {
        match self.pool() {
            Some(pool) => queue::run((pool, self.memory(), slack), new_worker, take, work, deliver),
            None => Self::run_here(&mut new_worker(), take, work, deliver),
        }
    }

    /// Like [`Self::run`], on the calling thread alone.
    pub fn run_here<W, J, R: Default>(
        worker: &mut W,
        mut take: impl FnMut(&mut W, Drain<'_>) -> Option<J>,
        work: impl Fn(&mut W, J, &Ticket<'_, R>, &mut R) -> usize,
        deliver: impl FnMut(&mut R) -> bool + Send,
    ) -> bool {
        let (outlet, mut result) = (Direct(Mutex::new(Some(deliver))), R::default());
        let mut ticket = Ticket { number: 0, room: LONE_OUTPUT, outlet: &outlet };
        while let Some(job) = take(worker, &|| true) {
            work(worker, job, &ticket, &mut result);
            if !ticket.deliver(&mut result) {
                return false;
            }
            ticket.number += 1;
        }
        true
    }
}

/// The outlet of a lone thread. It is empty once the run has been stopped.
struct Direct<D>(Mutex<Option<D>>);

impl<R, D: FnMut(&mut R) -> bool + Send> Outlet<R> for Direct<D> {
    fn deliver_part(&self, _: u64, part: &mut R) -> bool {
        let mut deliver = lock(&self.0);
        deliver.take_if(|deliver| !deliver(part));
        deliver.is_some()
    }

    fn is_due(&self, _: u64) -> Option<bool> {
        lock(&self.0).as_ref().map(|_| true)
    }
}

//! Doing jobs on several threads and delivering their results in order.
//!
//! There is no coordinator. Each worker takes the next job, and whoever completes the oldest one
//! delivers all that are ready. Only a window of jobs may be open at a time, so a slow reader of
//! the output holds the workers back and memory stays flat.
//!
//! A worker that finds the window full returns to the pool, and is started again when there is
//! room. That way a delivery can itself run jobs on the same threads. A worker that waits long to
//! take a job returns too, so an idle input holds only one thread.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

/// Locks a mutex even after a panic, which rayon passes on to the caller anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of threads that starts when it is first needed.
#[derive(Debug)]
pub struct Workers {
    threads: Option<NonZero<usize>>,
    /// `None` for one thread, or if threads cannot be started.
    pool: OnceLock<Option<Arc<ThreadPool>>>,
}

/// The largest pool, since each thread needs a stack and caches.
pub const MOST_THREADS: usize = 1024;
/// How long a worker waits for another to take its job.
const PATIENCE: Duration = Duration::from_millis(20);

/// Waits until every earlier job is delivered. Returns false if the run has been stopped.
pub type Drain<'a> = &'a dyn Fn() -> bool;

impl Workers {
    /// A pool of `threads`, or of one for each core.
    pub fn new(threads: Option<NonZero<usize>>) -> Self {
        Self { threads, pool: OnceLock::new() }
    }

    /// The caller's pool.
    pub fn on(pool: Arc<ThreadPool>) -> Self {
        Self { threads: None, pool: Some(pool).into() }
    }

    /// Whether there is more than one thread. Starts them.
    pub fn is_parallel(&self) -> bool {
        self.pool().is_some()
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let threads = self.threads.or_else(|| thread::available_parallelism().ok())?.get();
            let threads = threads.min(MOST_THREADS);
            (threads > 1)
                .then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok().map(Arc::new))?
        };
        self.pool.get_or_init(start).as_deref()
    }

    /// Runs jobs until `take` has no more, or `deliver` returns false. Says whether it was `take`.
    ///
    /// `slack` results may wait for their turn, which keeps the others busy when one worker stalls.
    /// Each worker gets its own state from `new_worker`. `work` gets a job's number, from 0, and a
    /// result that `deliver` may have used before. `take` must drain before it blocks for long.
    pub fn run<W, J, R: Default + Send>(
        &self,
        slack: usize,
        new_worker: impl Fn() -> W + Sync,
        take: impl FnMut(&mut W, Drain<'_>) -> Option<J> + Send,
        work: impl Fn(&mut W, J, u64, &mut R) + Sync,
        deliver: impl FnMut(&mut R) -> bool + Send,
    ) -> bool {
        let Some(pool) = self.pool() else {
            return Self::run_here(&mut new_worker(), take, work, deliver);
        };
        let threads = pool.current_num_threads();
        let queue = Queue {
            threads,
            window: threads + slack,
            take: Mutex::new(take),
            deliver: Mutex::new(deliver),
            state: Mutex::new(State { running: 1, ..State::default() }),
            taken: Condvar::new(),
            drained: Condvar::new(),
        };
        pool.scope(|scope| queue.serve(scope, &new_worker, &work));
        !lock(&queue.state).stopped
    }

    /// Like [`Self::run`], on the calling thread alone.
    pub fn run_here<W, J, R: Default>(
        worker: &mut W,
        mut take: impl FnMut(&mut W, Drain<'_>) -> Option<J>,
        work: impl Fn(&mut W, J, u64, &mut R),
        mut deliver: impl FnMut(&mut R) -> bool,
    ) -> bool {
        let (mut result, mut number) = (R::default(), 0);
        while let Some(job) = take(worker, &|| true) {
            work(worker, job, number, &mut result);
            number += 1;
            if !deliver(&mut result) {
                return false;
            }
        }
        true
    }
}

#[derive(Default)]
struct State<R> {
    /// A slot for each job that is not delivered yet, the oldest first.
    open: VecDeque<Option<R>>,
    delivered: u64,
    spare: Vec<R>,
    running: usize,
    /// The thread that is taking a job, and how many sleep until it has.
    taker: Option<ThreadId>,
    sleepers: usize,
    /// The thread that is delivering.
    deliverer: Option<ThreadId>,
    draining: bool,
    exhausted: bool,
    stopped: bool,
}

struct Queue<T, D, R> {
    threads: usize,
    window: usize,
    take: Mutex<T>,
    deliver: Mutex<D>,
    state: Mutex<State<R>>,
    taken: Condvar,
    drained: Condvar,
}

impl<T: Send, D: FnMut(&mut R) -> bool + Send, R: Default + Send> Queue<T, D, R> {
    fn serve<'s, W, J>(
        &'s self,
        scope: &Scope<'s>,
        new_worker: &'s (impl Fn() -> W + Sync),
        work: &'s (impl Fn(&mut W, J, u64, &mut R) + Sync),
    ) where
        T: FnMut(&mut W, Drain<'_>) -> Option<J>,
    {
        let _stop_on_panic = StopOnPanic(&self.state, &self.drained);
        let recruit = |state: &mut State<R>| {
            if state.running < self.threads && self.has_work(state) {
                state.running += 1;
                scope.spawn(move |scope| self.serve(scope, new_worker, work));
            }
        };
        let this_thread = Some(thread::current().id());
        {
            // While a thread that is taking or delivering a job waits inside rayon, rayon may run
            // this task on it. The task must return then, or it would wait for its own thread.
            let mut state = lock(&self.state);
            if [state.taker, state.deliverer].contains(&this_thread) {
                state.running -= 1;
                return;
            }
        }
        let mut worker = new_worker();
        loop {
            let mut state = self.wait_for_taker();
            if state.taker.is_some() || !self.has_work(&state) {
                state.running -= 1;
                // This worker was woken to take a job and will not, so it wakes another in its
                // place.
                self.wake_sleeper(&state);
                return;
            }
            state.taker = this_thread;
            recruit(&mut state);
            drop(state);
            let job = lock(&self.take)(&mut worker, &|| self.drain());
            let mut state = lock(&self.state);
            state.taker = None;
            self.wake_sleeper(&state);
            let Some(job) = job else {
                state.exhausted = true;
                continue;
            };
            let number = state.delivered + state.open.len() as u64;
            state.open.push_back(None);
            let mut result = state.spare.pop().unwrap_or_default();
            drop(state);
            work(&mut worker, job, number, &mut result);
            self.complete(number, result, recruit);
        }
    }

    fn wait_for_taker(&self) -> MutexGuard<'_, State<R>> {
        let mut state = lock(&self.state);
        state.sleepers += 1;
        let waited = self.taken.wait_timeout_while(state, PATIENCE, |state| state.taker.is_some());
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.sleepers -= 1;
        state
    }

    fn wake_sleeper(&self, state: &State<R>) {
        if state.sleepers > 0 {
            self.taken.notify_one();
        }
    }

    fn has_work(&self, state: &State<R>) -> bool {
        !state.stopped && !state.exhausted && state.open.len() < self.window
    }

    fn drain(&self) -> bool {
        let mut state = lock(&self.state);
        while !state.stopped && !state.open.is_empty() {
            state.draining = true;
            state = self.drained.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        !state.stopped
    }

    /// Stores a result. Then delivers all results that are next in order, unless another worker is
    /// already doing so.
    fn complete(&self, number: u64, result: R, recruit: impl Fn(&mut State<R>)) {
        let mut state = lock(&self.state);
        let slot = (number - state.delivered) as usize;
        state.open[slot] = Some(result);
        if state.deliverer.is_some() {
            return;
        }
        state.deliverer = Some(thread::current().id());
        while !state.stopped
            && let Some(mut result) = state.open.front_mut().and_then(Option::take)
        {
            drop(state);
            let go_on = lock(&self.deliver)(&mut result);
            state = lock(&self.state);
            state.open.pop_front();
            state.delivered += 1;
            state.spare.push(result);
            state.stopped |= !go_on;
            recruit(&mut state);
        }
        state.deliverer = None;
        if std::mem::take(&mut state.draining) {
            self.drained.notify_all();
        }
    }
}

struct StopOnPanic<'a, R>(&'a Mutex<State<R>>, &'a Condvar);

impl<R> Drop for StopOnPanic<'_, R> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_all();
        }
    }
}

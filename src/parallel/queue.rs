//! Doing jobs on several threads and delivering their results in order.
//!
//! There is no coordinator. Each worker takes the next job, and whoever completes the oldest one
//! delivers all that are ready. Only so many jobs and bytes of results may wait, so a slow reader of
//! the output holds the workers back and memory stays flat. A job whose own result grows too large waits
//! for its turn, and delivers it in parts.
//!
//! A worker that finds the window full returns to the pool, and is started again when there is
//! room. That way a delivery can itself run jobs on the same threads. A worker that waits long to
//! take a job returns too, so an idle input holds only one thread.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use rayon::{Scope, ThreadPool};

use super::memory::Memory;

/// Locks a mutex even after a panic, which rayon passes on to the caller anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How long a worker waits for another to take its job.
const PATIENCE: Duration = Duration::from_millis(20);
/// So many results more than there are threads are kept to be used again.
const SPARE: usize = 8;

/// Waits until every earlier job is delivered. Returns false if the run has been stopped.
pub type Drain<'a> = &'a dyn Fn() -> bool;

/// What a job knows of its place in the run.
pub struct Ticket<'a, R> {
    /// The job's number, from 0.
    pub number: u64,
    /// With more bytes than this in its result, the job should [`Self::deliver`] them.
    pub room: usize,
    pub(super) outlet: &'a dyn Outlet<R>,
}

impl<R> Ticket<'_, R> {
    /// Waits for the earlier jobs, and delivers a part of this one's result. Returns false, and may
    /// have done nothing, if the run has been stopped.
    pub fn deliver(&self, part: &mut R) -> bool {
        self.outlet.deliver_part(self.number, part)
    }

    /// Whether that would not have to wait. `None` if the run has been stopped.
    pub fn is_due(&self) -> Option<bool> {
        self.outlet.is_due(self.number)
    }
}

/// Where the results of a run go.
pub(super) trait Outlet<R>: Sync {
    fn deliver_part(&self, number: u64, part: &mut R) -> bool;
    fn is_due(&self, number: u64) -> Option<bool>;
}

/// [`Workers::run`](super::Workers::run) on a pool.
pub(super) fn run<W, J, R: Default + Send>(
    (pool, memory, slack): (&ThreadPool, Memory, usize),
    new_worker: impl Fn() -> W + Sync,
    take: impl FnMut(&mut W, Drain<'_>) -> Option<J> + Send,
    work: impl Fn(&mut W, J, &Ticket<'_, R>, &mut R) -> usize + Sync,
    deliver: impl FnMut(&mut R) -> bool + Send,
) -> bool {
    let threads = pool.current_num_threads();
    let queue = Queue {
        threads,
        window: threads + slack,
        memory,
        take: Mutex::new(take),
        deliver: Mutex::new(deliver),
        state: Mutex::new(State { running: 1, ..State::default() }),
        taken: Condvar::new(),
        drained: Condvar::new(),
    };
    pool.scope(|scope| queue.serve(scope, &new_worker, &work));
    !lock(&queue.state).stopped
}

#[derive(Default)]
struct State<R> {
    /// A slot for each job that is not delivered yet, the oldest first. A result comes with its size.
    open: VecDeque<Option<(R, usize)>>,
    waiting_bytes: usize,
    delivered: u64,
    spare: Vec<R>,
    running: usize,
    /// The thread that is taking a job, and how many sleep until it has.
    taker: Option<ThreadId>,
    sleepers: usize,
    /// The thread that is delivering.
    deliverer: Option<ThreadId>,
    /// Some thread sleeps until more has been delivered.
    draining: bool,
    exhausted: bool,
    stopped: bool,
}

struct Queue<T, D, R> {
    threads: usize,
    window: usize,
    memory: Memory,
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
        work: &'s (impl Fn(&mut W, J, &Ticket<'_, R>, &mut R) -> usize + Sync),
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
            let job = self.take_job(&mut worker);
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
            let ticket = Ticket { number, room: self.memory.for_output(), outlet: self };
            let bytes = work(&mut worker, job, &ticket, &mut result);
            self.complete(number, (result, bytes), recruit);
        }
    }

    // These two are all that is serial here. They are not inlined, so that a profile shows them.
    #[inline(never)]
    fn take_job<W, J>(&self, worker: &mut W) -> Option<J>
    where
        T: FnMut(&mut W, Drain<'_>) -> Option<J>,
    {
        lock(&self.take)(worker, &|| self.wait_until(|state| state.open.is_empty()).is_some())
    }

    #[inline(never)]
    fn hand_over(&self, result: &mut R) -> bool {
        lock(&self.deliver)(result)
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
        !state.stopped
            && !state.exhausted
            && state.open.len() < self.window
            && state.waiting_bytes < self.memory.for_waiting()
    }

    /// `None` if the run is stopped first.
    fn wait_until(&self, is_ready: impl Fn(&State<R>) -> bool) -> Option<MutexGuard<'_, State<R>>> {
        let mut state = lock(&self.state);
        while !state.stopped && !is_ready(&state) {
            state.draining = true;
            state = self.drained.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        (!state.stopped).then_some(state)
    }

    fn end_delivery(&self, state: &mut State<R>) {
        state.deliverer = None;
        if std::mem::take(&mut state.draining) {
            self.drained.notify_all();
        }
    }

    /// Stores a result. Then delivers all results that are next in order, unless another worker is
    /// already doing so.
    fn complete(&self, number: u64, result: (R, usize), recruit: impl Fn(&mut State<R>)) {
        let mut state = lock(&self.state);
        let slot = (number - state.delivered) as usize;
        state.waiting_bytes += result.1;
        state.open[slot] = Some(result);
        if state.deliverer.is_some() {
            return;
        }
        state.deliverer = Some(thread::current().id());
        while !state.stopped
            && let Some((mut result, bytes)) = state.open.front_mut().and_then(Option::take)
        {
            drop(state);
            let go_on = self.hand_over(&mut result);
            state = lock(&self.state);
            state.open.pop_front();
            state.delivered += 1;
            state.waiting_bytes -= bytes;
            if state.spare.len() < self.threads + SPARE {
                state.spare.push(result);
            }
            state.stopped |= !go_on;
            recruit(&mut state);
        }
        self.end_delivery(&mut state);
    }
}

impl<T: Send, D: FnMut(&mut R) -> bool + Send, R: Default + Send> Outlet<R> for Queue<T, D, R> {
    fn deliver_part(&self, number: u64, part: &mut R) -> bool {
        let is_due = |state: &State<R>| state.delivered == number && state.deliverer.is_none();
        let Some(mut state) = self.wait_until(is_due) else { return false };
        state.deliverer = Some(thread::current().id());
        drop(state);
        let go_on = self.hand_over(part);
        let mut state = lock(&self.state);
        state.stopped |= !go_on;
        // Unless the run has stopped, nothing has changed for those that sleep.
        if go_on {
            state.deliverer = None
        } else {
            self.end_delivery(&mut state)
        }
        go_on
    }

    fn is_due(&self, number: u64) -> Option<bool> {
        let state = lock(&self.state);
        (!state.stopped).then_some(state.delivered == number)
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

//! A value that is handed from job to job in input order.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::queue::lock;

/// A value that jobs use one after another, in the middle of their work.
///
/// A job waits only for earlier ones, and those are all running, so this cannot deadlock.
#[derive(Debug, Default)]
pub struct Relay<T> {
    /// The value, and whether a thread sleeps waiting for it.
    value: Mutex<(T, bool)>,
    next: AtomicU64,
    passed: Condvar,
}

/// A job's place in the line for a [`Relay`]. If it is dropped unused, the turn is passed on.
pub struct Turn<'a, T> {
    relay: &'a Relay<T>,
    number: u64,
}

impl<T> Relay<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new((value, false)), next: AtomicU64::new(0), passed: Condvar::new() }
    }

    /// The turn of job `number`. Every job must ask for its own.
    pub fn turn(&self, number: u64) -> Turn<'_, T> {
        Turn { relay: self, number }
    }

    pub fn into_inner(self) -> T {
        self.value.into_inner().unwrap_or_else(PoisonError::into_inner).0
    }
}

impl<T> Turn<'_, T> {
    /// Waits for the earlier jobs, uses the value, and passes it on.
    pub fn take<U>(self, use_value: impl FnOnce(&mut T) -> U) -> U {
        self.hold(use_value)
    }

    /// The same, but the later jobs go on waiting.
    pub fn hold<U>(&self, use_value: impl FnOnce(&mut T) -> U) -> U {
        use_value(&mut self.wait().0)
    }

    fn wait(&self) -> MutexGuard<'_, (T, bool)> {
        // Spin briefly before sleeping: neighbouring jobs end at about the same time, and waking a
        // thread takes longer than the spin.
        const SPINS: usize = 2_000;
        let is_due = || self.relay.next.load(Ordering::Acquire) == self.number;
        (0..SPINS).take_while(|_| !is_due()).for_each(|_| std::hint::spin_loop());
        let mut value = lock(&self.relay.value);
        while !is_due() {
            value.1 = true;
            value = self.relay.passed.wait(value).unwrap_or_else(PoisonError::into_inner);
        }
        value
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        let mut value = self.wait();
        self.relay.next.store(self.number + 1, Ordering::Release);
        if std::mem::take(&mut value.1) {
            self.relay.passed.notify_all();
        }
    }
}

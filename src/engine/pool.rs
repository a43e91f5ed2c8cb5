//! Caches for threads that share a pattern.

use std::cell::Cell;
use std::fmt;
use std::ops::{Deref, DerefMut};

use thread_local::ThreadLocal;

/// A spare value for each thread, so that threads which share a pattern never wait for each other.
pub struct Pool<T: Send>(ThreadLocal<Cell<Option<Box<T>>>>);

/// A value that goes back to its pool when it is dropped.
pub struct PoolGuard<'a, T: Send> {
    pool: &'a Pool<T>,
    value: Option<Box<T>>,
}

thread_local! {
    static IS_ENDING: Cell<bool> = const { Cell::new(false) };
    static ENDING: Ending = const { Ending };
}

/// Notes that its thread is ending, before the thread_local crate takes back that thread's number.
struct Ending;

impl Drop for Ending {
    fn drop(&mut self) {
        IS_ENDING.set(true);
    }
}

impl<T: Send> Pool<T> {
    /// This thread's place. It has none in its destructors, where asking for one would panic.
    #[inline(always)]
    fn slot(&self) -> Option<&Cell<Option<Box<T>>>> {
        self.0.get().or_else(|| self.new_slot())
    }

    #[cold]
    fn new_slot(&self) -> Option<&Cell<Option<Box<T>>>> {
        // Destructors run last to first, so ours is set up after the crate's.
        (!IS_ENDING.get()).then(|| self.0.get_or_default()).inspect(|_| ENDING.with(|_| ()))
    }

    pub fn new() -> Self {
        Self(ThreadLocal::new())
    }

    /// Runs `task` on a value, with one look-up where a guard takes two.
    #[inline(always)]
    pub fn with<R>(&self, new: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let slot = self.slot();
        let mut value = slot.and_then(Cell::take).unwrap_or_else(|| Box::new(new()));
        let result = task(&mut value);
        slot.inspect(|slot| slot.set(Some(value)));
        result
    }

    /// This thread's spare, or a new value if that is in use.
    #[inline]
    pub fn get(&self, new: impl FnOnce() -> T) -> PoolGuard<'_, T> {
        PoolGuard {
            pool: self,
            value: Some(self.slot().and_then(Cell::take).unwrap_or_else(|| Box::new(new()))),
        }
    }
}

// A value is out of the pool while it is in use, and is not put back after a panic.
impl<T: Send> std::panic::RefUnwindSafe for Pool<T> {}
impl<T: Send> std::panic::UnwindSafe for Pool<T> {}

impl<T: Send> Drop for PoolGuard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.pool.slot().inspect(|slot| slot.set(self.value.take()));
        }
    }
}

impl<T: Send> Deref for PoolGuard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.as_ref().expect("the value stays until the guard is dropped")
    }
}

impl<T: Send> DerefMut for PoolGuard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("the value stays until the guard is dropped")
    }
}

impl<T: Send> fmt::Debug for PoolGuard<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PoolGuard")
    }
}

//! What is kept of a `str` from one call to the next, so that a loop over `pos` is linear.
//!
//! A `str` takes no attributes and no weak references. So a table holds on to it, and lets go once
//! nothing else does.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use kleene::internal::lock;
use pyo3::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::surrogates::Home;

/// The table is swept once it has taken in so many bytes for each string that it holds.
const BYTES_FOR_A_LOOK: usize = 64;

#[derive(Default)]
pub struct Shadow {
    /// The text, if it has surrogates. Otherwise Python keeps its UTF-8.
    pub moved: Vec<u8>,
    /// The offset in bytes of every so many characters.
    pub marks: OnceLock<Vec<usize>>,
}

/// A string's address, and where its surrogates have gone if it has any.
type Key = (usize, Option<Home>);

struct Table {
    entries: FxHashMap<Key, (Py<PyAny>, Arc<Shadow>)>,
    bytes_since_sweep: usize,
}

static TABLE: Mutex<Table> =
    Mutex::new(Table { entries: FxHashMap::with_hasher(FxBuildHasher), bytes_since_sweep: 0 });
/// Most programs never meet a surrogate, and then need not look here for each subject.
static HAS_MOVED: AtomicBool = AtomicBool::new(false);

#[inline]
pub fn get(text: &Py<PyAny>, home: Option<Home>) -> Option<Arc<Shadow>> {
    (home.is_none() || HAS_MOVED.load(Ordering::Relaxed)).then_some(())?;
    lock(&TABLE).entries.get(&(text.as_ptr().addr(), home)).map(|entry| Arc::clone(&entry.1))
}

/// Keeps the shadow of a text of `len` bytes.
pub fn keep(
    text: &Bound<'_, PyAny>,
    home: Option<Home>,
    shadow: Shadow,
    len: usize,
) -> Arc<Shadow> {
    let (mut table, shadow, mut unused) = (lock(&TABLE), Arc::new(shadow), Vec::new());
    table.bytes_since_sweep += len + 1;
    if table.bytes_since_sweep > BYTES_FOR_A_LOOK * table.entries.len() {
        // For each string, how many references it has beside ours.
        let mut others = FxHashMap::default();
        for (key, (text, _)) in &table.entries {
            // SAFETY: the table's own reference keeps the object alive.
            *others.entry(key.0).or_insert(unsafe { pyo3::ffi::Py_REFCNT(text.as_ptr()) }) -= 1;
        }
        unused.extend(table.entries.extract_if(|key, _| others[&key.0] == 0));
        table.bytes_since_sweep = 0;
    }
    HAS_MOVED.fetch_or(home.is_some(), Ordering::Relaxed);
    table
        .entries
        .insert((text.as_ptr().addr(), home), (text.clone().unbind(), Arc::clone(&shadow)));
    // Freeing a string may run Python code, which may search.
    drop(table);
    drop(unused);
    shadow
}

/// Lets go of every string.
#[pyfunction]
pub fn forget_subjects() {
    let entries = std::mem::take(&mut lock(&TABLE).entries);
    drop(entries);
}

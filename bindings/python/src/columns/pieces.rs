//! Dividing a column into pieces, and working on those on every core.

use std::num::NonZero;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, BinaryArray};
use arrow_schema::DataType;
use pyo3::prelude::*;

/// About how many bytes a piece has. Each row counts for a few more than its own.
const PIECE: usize = 2 << 20;
const ROW: usize = 16;
/// So many rows of a chunk are measured.
const SAMPLES: usize = 4096;

/// The rows of a piece. A null counts as empty here.
pub fn rows(piece: &dyn Array) -> Vec<&[u8]> {
    match piece.data_type() {
        DataType::Binary => {
            piece.as_binary::<i32>().iter().map(Option::unwrap_or_default).collect()
        }
        DataType::LargeBinary => {
            piece.as_binary::<i64>().iter().map(Option::unwrap_or_default).collect()
        }
        _ => piece.as_binary_view().iter().map(Option::unwrap_or_default).collect(),
    }
}

/// About what it costs to search a chunk, in bytes.
fn weight(chunk: &dyn Array) -> usize {
    let len = chunk.len();
    let step = 1 + len / SAMPLES;
    let row_len = |row| match chunk.data_type() {
        DataType::Binary => chunk.as_binary::<i32>().value_length(row) as usize,
        DataType::LargeBinary => chunk.as_binary::<i64>().value_length(row) as usize,
        _ => chunk.as_binary_view().views()[row] as u32 as usize,
    };
    (0..len).step_by(step).map(row_len).sum::<usize>() * step + ROW * len
}

/// At least one piece, and the weight of all.
pub fn divide(chunks: &[ArrayRef]) -> (Vec<ArrayRef>, usize) {
    let (mut pieces, mut total) = (Vec::new(), 0);
    for chunk in chunks.iter().filter(|chunk| !chunk.is_empty()) {
        let (len, weight) = (chunk.len(), weight(chunk));
        let step = len.div_ceil(weight.div_ceil(PIECE));
        pieces.extend((0..len).step_by(step).map(|at| chunk.slice(at, step.min(len - at))));
        total += weight;
    }
    if pieces.is_empty() {
        pieces.push(std::sync::Arc::new(BinaryArray::new_null(0)));
    }
    (pieces, total)
}

/// The result for each piece. Each thread gets its own `work` from `begin`.
///
/// The threads end with the call, so a process that forks later finds no pool without threads.
pub fn map<T: Send + Sync, W: FnMut(&dyn Array) -> T>(
    py: Python<'_>,
    (pieces, weight): (&[ArrayRef], usize),
    begin: impl Fn() -> W + Sync,
) -> PyResult<Vec<T>> {
    let (next, results) =
        (AtomicUsize::new(0), Vec::from_iter(pieces.iter().map(|_| OnceLock::new())));
    let run = |hears_signals: bool| {
        let mut work = begin();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(piece) = pieces.get(index) else { return PyResult::Ok(()) };
            results[index].get_or_init(|| work(piece));
            if hears_signals {
                let stop = |_: &PyErr| next.store(pieces.len(), Ordering::Relaxed);
                Python::attach(|py| py.check_signals()).inspect_err(stop)?;
            }
        }
    };
    py.detach(|| {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = if weight > PIECE { cores().min(weight.div_ceil(PIECE)) } else { 1 };
        std::thread::scope(|scope| {
            // If the system has no thread to spare, the others do its share.
            (1..threads)
                .for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, || run(false))));
            run(weight > PIECE)
        })
    })?;
    Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
}

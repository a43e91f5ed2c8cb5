//! Working without the GIL, and so that Ctrl-C is heard.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// A search of fewer bytes is done before the GIL could be handed over.
pub const SHORT: usize = 16 << 10;
/// One of more gets a thread.
pub const LONG: usize = 4 << 20;
/// How long Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(20);

/// Runs a search of `len` bytes.
///
/// A search cannot be stopped midway. So a long one gets a thread, which Ctrl-C leaves to finish
/// by itself.
pub fn scanning<T: Send + 'static>(
    py: Python<'_>,
    len: usize,
    search: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if len < SHORT {
        return Ok(search());
    } else if len < LONG {
        return Ok(py.detach(search));
    }
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || sender.send(search()))?;
    let receiver = Mutex::new(receiver);
    loop {
        match py.detach(|| {
            receiver
                .lock()
                .map_or(Err(RecvTimeoutError::Disconnected), |it| it.recv_timeout(PATIENCE))
        }) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the search has panicked"));
            }
        }
    }
}

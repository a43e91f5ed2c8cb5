//! Searching a file on other threads, while Python takes the lines as it wants them.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use kleene::{Line, SearcherBuilder};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::regex::Regex;

/// Python is woken once so many bytes are ready, and the search waits once eight times as many are.
const READY: usize = 256 << 10;
/// Python looks for fewer this often.
const GLANCE: Duration = Duration::from_millis(5);

/// A selected line.
#[pyclass(frozen, generic, get_all, module = "kleene")]
pub struct Hit {
    /// Its number, from 1.
    number: u64,
    /// The offset of its first byte.
    offset: u64,
    /// The line without its end.
    line: Py<PyAny>,
}

#[pymethods]
impl Hit {
    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!(
            "Hit(number={}, offset={}, line={})",
            self.number,
            self.offset,
            self.line.bind(py).repr()?
        ))
    }
}

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// A line's number, its offset, and its end among the bytes.
    lines: Vec<(u64, u64, usize)>,
}

impl Batch {
    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.lines[..])
    }
}

#[derive(Default)]
struct State {
    batch: Batch,
    /// How many lines there were, once the search has ended.
    result: Option<io::Result<u64>>,
    is_abandoned: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, line: Line<'_>) -> ControlFlow<()> {
        let is_full = |state: &mut State| state.batch.size() > 8 * READY && !state.is_abandoned;
        let mut state =
            self.changed.wait_while(self.lock(), is_full).unwrap_or_else(PoisonError::into_inner);
        let (before, batch) = (state.batch.size(), &mut state.batch);
        batch.bytes.extend_from_slice(line.bytes());
        batch.lines.push((line.number(), line.offset(), batch.bytes.len()));
        if before < READY && batch.size() >= READY {
            self.changed.notify_all();
        }
        if state.is_abandoned { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A Python object with `read`, which is left alone once the search is abandoned.
struct Stream<'a>(Py<PyAny>, &'a Shared);

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.lock().is_abandoned {
            return Ok(0);
        }
        let read = |py: Python<'_>| -> PyResult<PyBackedBytes> {
            Ok(self.0.bind(py).call_method1("read", (buffer.len(),))?.extract()?)
        };
        let bytes =
            Python::try_attach(read).ok_or(io::ErrorKind::BrokenPipe)?.map_err(io::Error::other)?;
        buffer.get_mut(..bytes.len()).ok_or(io::ErrorKind::InvalidData)?.copy_from_slice(&bytes);
        Ok(bytes.len())
    }
}

/// The lines of one file. The search begins with the first request.
#[pyclass(module = "kleene._native")]
pub struct FileSearch {
    builder: SearcherBuilder,
    /// A path, or an object with `read`.
    source: Option<Py<PyAny>>,
    path: Option<PathBuf>,
    range: Option<(u64, u64)>,
    gives_text: bool,
    shared: Arc<Shared>,
    batch: Batch,
    taken: usize,
}

#[pymethods]
impl FileSearch {
    #[new]
    #[pyo3(signature = (regex, source, *, text, invert=false, decode=true, crlf=true, mmap=false, threads=0, byte_range=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        regex: &Regex,
        source: Bound<'_, PyAny>,
        text: bool,
        invert: bool,
        decode: bool,
        crlf: bool,
        mmap: bool,
        threads: u16,
        byte_range: Option<(u64, Option<u64>)>,
    ) -> PyResult<Self> {
        let mut builder = SearcherBuilder::new(&regex.0);
        builder.invert(invert).decode(decode).crlf(crlf).spans(false).threads(threads.into());
        if mmap {
            builder.map_files_and_handle_sigbus();
        }
        let path: Option<PathBuf> =
            (!source.hasattr("read")?).then(|| source.extract()).transpose()?;
        if let Some(path) = path.as_ref().filter(|path| !path.exists() || path.is_file()) {
            File::open(path).map_err(|error| failure(error, Some(path)))?;
        }
        let (shared, batch) = Default::default();
        Ok(Self {
            builder,
            source: Some(source.unbind()),
            path,
            range: byte_range.map(|(start, end)| (start, end.unwrap_or(u64::MAX))),
            gives_text: text,
            shared,
            batch,
            taken: 0,
        })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Hit>> {
        if self.taken == self.batch.lines.len() && self.wait(py)?.is_some() {
            return Ok(None);
        }
        let (number, offset, _) = self.batch.lines[self.taken];
        self.taken += 1;
        Ok(Some(Hit { number, offset, line: self.line(py, self.taken - 1).unbind() }))
    }

    /// In place of hits, the next few lines alone. At the end there are none.
    fn next_lines<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.builder.line_numbers(false);
        self.wait(py)?;
        PyList::new(py, (0..self.batch.lines.len()).map(|index| self.line(py, index)))
    }

    /// Runs the whole search, and returns the number of lines in place of them.
    fn count(&mut self, py: Python<'_>) -> PyResult<u64> {
        self.builder.count_only(true);
        self.wait(py).map(Option::unwrap_or_default)
    }
}

impl FileSearch {
    fn line<'py>(&self, py: Python<'py>, index: usize) -> Bound<'py, PyAny> {
        let start = index.checked_sub(1).map_or(0, |previous| self.batch.lines[previous].2);
        let bytes = &self.batch.bytes[start..self.batch.lines[index].2];
        match self.gives_text {
            true => PyString::from_bytes(py, bytes)
                .unwrap_or_else(|_| PyString::new(py, &String::from_utf8_lossy(bytes)))
                .into_any(),
            false => PyBytes::new(py, bytes).into_any(),
        }
    }

    fn start(&mut self, source: Py<PyAny>) -> io::Result<()> {
        let (searcher, path, range, shared) =
            (self.builder.build(), self.path.clone(), self.range, Arc::clone(&self.shared));
        let search = move |shared: &Shared| {
            let visit = |line: Line<'_>| shared.add(line);
            match (path, range) {
                (Some(path), Some((start, end))) => searcher.search_range(path, start..end, visit),
                (Some(path), None) => searcher.search_path(path, visit),
                (None, _) => searcher.search_reader(Stream(source, shared), visit),
            }
        };
        let run = move || {
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| search(&shared)));
            shared.lock().result =
                Some(result.unwrap_or_else(|_| Err(io::Error::other("the search has panicked"))));
            shared.changed.notify_all();
        };
        std::thread::Builder::new().spawn(run).map(drop)
    }

    /// Waits for a new batch, or else for the end, and then returns the count.
    fn wait(&mut self, py: Python<'_>) -> PyResult<Option<u64>> {
        self.source.take().map_or(Ok(()), |source| self.start(source))?;
        self.batch.bytes.clear();
        self.batch.lines.clear();
        self.taken = 0;
        loop {
            py.check_signals()?;
            let (shared, batch) = (&*self.shared, &mut self.batch);
            let result = py.detach(|| {
                let is_early =
                    |state: &mut State| state.batch.size() < READY && state.result.is_none();
                let (mut state, _) = shared
                    .changed
                    .wait_timeout_while(shared.lock(), GLANCE, is_early)
                    .unwrap_or_else(PoisonError::into_inner);
                std::mem::swap(&mut state.batch, batch);
                shared.changed.notify_all();
                // A fault comes after the lines before it, and only once.
                state
                    .result
                    .as_mut()
                    .filter(|_| batch.lines.is_empty())
                    .map(|result| std::mem::replace(result, Ok(0)))
            });
            if result.is_some() || !self.batch.lines.is_empty() {
                return result.transpose().map_err(|error| failure(error, self.path.as_ref()));
            }
        }
    }
}

impl Drop for FileSearch {
    fn drop(&mut self) {
        self.shared.lock().is_abandoned = true;
        self.shared.changed.notify_all();
    }
}

/// The exception that `open` would raise, or that `read` has.
fn failure(error: io::Error, path: Option<&PathBuf>) -> PyErr {
    let text = error.to_string();
    match (error.raw_os_error(), path) {
        (Some(code), Some(path)) => PyOSError::new_err((
            code,
            text.split(" (os error").next().map(str::to_owned),
            path.clone().into_os_string(),
        )),
        (None, Some(path)) => PyOSError::new_err(format!("{}: {text}", path.display())),
        (_, None) => error.into(),
    }
}

//! Searching a file on other threads, while Python takes the lines as it wants them.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use kleene::internal::{
    CacheGuard, Driver, Feed, Format, Member, Members, Outcome, Output, OutputLine, lock,
    regular_metadata,
};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// Python is woken once so many bytes are ready, and the search waits once eight times as many are.
const READY: usize = 256 << 10;
/// Python looks for fewer this often.
const GLANCE: Duration = Duration::from_millis(5);

pub enum Source {
    /// A file, and perhaps the range in which its lines must start.
    Path(PathBuf, Option<Range<u64>>),
    /// An object with `read`.
    Stream(Py<PyAny>),
}

pub struct Line {
    pub number: u64,
    pub offset: u64,
    /// Where it lies among the bytes of its batch, with its line end.
    pub bytes: Range<usize>,
    /// In an archive, what follows the archive's name in that of the line's file.
    pub member: Option<Arc<str>>,
}

#[derive(Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    pub lines: Vec<Line>,
}

impl Batch {
    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.lines[..])
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.lines.clear();
    }
}

/// Gathers lines, of the member with this name if there is one.
struct Collector(Option<Arc<str>>);

impl Format for Collector {
    type Batch = Batch;

    fn line(&self, batch: &mut Batch, line: OutputLine<'_>) {
        let bytes = batch.bytes.len()..batch.bytes.len() + line.text.len();
        batch.bytes.extend_from_slice(line.text);
        batch.lines.push(Line {
            number: line.number,
            offset: line.offset,
            bytes,
            member: self.0.clone(),
        });
    }
}

type Search<'a> = Box<dyn FnOnce(Output<'_, Collector>) -> Outcome + 'a>;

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
    /// Moves lines to where Python takes them, and says whether it still wants any.
    fn add(&self, lines: &mut Batch) -> bool {
        let is_full = |state: &mut State| state.batch.size() > 8 * READY && !state.is_abandoned;
        let mut state = self
            .changed
            .wait_while(lock(&self.state), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        let (batch, before) = (&mut state.batch, lines.bytes.len());
        let shift = batch.bytes.len();
        batch.bytes.append(&mut lines.bytes);
        let moved =
            |line: Line| Line { bytes: shift + line.bytes.start..shift + line.bytes.end, ..line };
        batch.lines.extend(lines.lines.drain(..).map(moved));
        if before > 0 && batch.size() >= READY {
            self.changed.notify_all();
        }
        !state.is_abandoned
    }

    /// Runs a search whose lines come here. With `opens_archives`, so do those of each member.
    fn collect(
        &self,
        member: Option<Arc<str>>,
        opens_archives: bool,
        search: Search<'_>,
    ) -> io::Result<u64> {
        let mut fault = None;
        let mut visit = |guard: &mut CacheGuard<'_>,
                         path: &[u8],
                         contents: io::Result<Member<'_>>| {
            let path = String::from_utf8_lossy(path);
            let name = format!("{}{{{path}}}", member.as_deref().unwrap_or_default()).into();
            let search = |it| {
                self.collect(Some(name), true, Box::new(|output| guard.search_member(it, output)))
            };
            fault =
                contents.and_then(search).err().map(|it| io::Error::other(format!("{path}: {it}")));
            fault.is_none() && !lock(&self.state).is_abandoned
        };
        let outcome = search(Output {
            format: &Collector(member.clone()),
            deliver: &mut |lines, _| self.add(lines),
            parallel: true,
            members: opens_archives
                .then_some(Members { visit: &mut visit, are_all_that_is_wanted: false }),
        });
        fault.or(outcome.error).map_or(Ok(outcome.selected), Err)
    }

    fn search(&self, driver: &Driver, source: Source, opens_archives: bool) -> io::Result<u64> {
        let mut guard = driver.guard();
        let (file, range) = match source {
            Source::Path(path, range) => (File::open(path)?, range),
            Source::Stream(object) => {
                let stream = Stream { object, shared: self, came_up_short: true };
                return self.collect(
                    None,
                    opens_archives,
                    Box::new(|output| guard.search_feed(stream, output)),
                );
            }
        };
        let size = regular_metadata(&file)?.map(|it| it.len());
        self.collect(
            None,
            opens_archives,
            Box::new(|output| match range {
                Some(range) => guard.search_range(&file, range, false, output),
                None => guard.search_file(&file, size, 0, output),
            }),
        )
    }
}

/// A Python object with `read`, which is left alone once the search is abandoned.
struct Stream<'a> {
    object: Py<PyAny>,
    shared: &'a Shared,
    came_up_short: bool,
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if lock(&self.shared.state).is_abandoned {
            return Ok(0);
        }
        let read = |py: Python<'_>| -> PyResult<PyBackedBytes> {
            Ok(self.object.bind(py).call_method1("read", (buffer.len(),))?.extract()?)
        };
        let bytes =
            Python::try_attach(read).ok_or(io::ErrorKind::BrokenPipe)?.map_err(io::Error::other)?;
        buffer.get_mut(..bytes.len()).ok_or(io::ErrorKind::InvalidData)?.copy_from_slice(&bytes);
        self.came_up_short = bytes.len() < buffer.len();
        Ok(bytes.len())
    }
}

impl Feed for Stream<'_> {
    fn may_block(&self) -> bool {
        self.came_up_short
    }
}

/// A search that is under way.
pub struct Pipeline {
    shared: Arc<Shared>,
    path: Option<PathBuf>,
    /// The lines that [`Self::wait`] has got.
    pub batch: Batch,
}

impl Pipeline {
    pub fn start(driver: Arc<Driver>, source: Source, opens_archives: bool) -> io::Result<Self> {
        let path = if let Source::Path(path, _) = &source { Some(path.clone()) } else { None };
        let pipeline = Self { shared: Arc::default(), path, batch: Batch::default() };
        let shared = Arc::clone(&pipeline.shared);
        let run = move || {
            let search = || shared.search(&driver, source, opens_archives);
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(search));
            lock(&shared.state).result =
                Some(result.unwrap_or_else(|_| Err(io::Error::other("the search has panicked"))));
            shared.changed.notify_all();
        };
        std::thread::Builder::new().spawn(run).map(|_| pipeline)
    }

    /// Waits for a new batch, or else for the end, and then returns the count.
    pub fn wait(&mut self, py: Python<'_>) -> PyResult<Option<u64>> {
        self.batch.clear();
        loop {
            py.check_signals()?;
            let (shared, batch) = (&*self.shared, &mut self.batch);
            let result = py.detach(|| {
                let is_early =
                    |state: &mut State| state.batch.size() < READY && state.result.is_none();
                let (mut state, _) = shared
                    .changed
                    .wait_timeout_while(lock(&shared.state), GLANCE, is_early)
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

impl Drop for Pipeline {
    fn drop(&mut self) {
        lock(&self.shared.state).is_abandoned = true;
        self.shared.changed.notify_all();
    }
}

/// The exception that `open` would raise, or that `read` has.
pub fn failure(error: io::Error, path: Option<&PathBuf>) -> PyErr {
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

//! The native part of `search_file`, `matching_lines` and `count_lines`.

use std::fs::File;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;

use kleene::internal::{
    Binary, Config, Driver, Framing, MappingPermit, Matcher, Report, Tuning, Workers,
};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::faults::unsupported;
use crate::pipeline::{Batch, Line, Pipeline, Source, failure};
use crate::set::programs_of;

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

/// The lines of one file. The search begins with the first request, which says what is wanted.
#[pyclass(module = "kleene._native")]
pub struct FileSearch {
    waiting: Option<(Matcher, Config, Workers, Source)>,
    pipeline: Option<Pipeline>,
    framing: Framing,
    gives_text: bool,
    /// How many lines of the batch have been given out.
    taken: usize,
}

#[pymethods]
impl FileSearch {
    #[new]
    #[pyo3(signature = (patterns, source, *, invert=false, decode=true, crlf=true, mmap=false, threads=0, byte_range=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        patterns: &Bound<'_, PyAny>,
        source: Bound<'_, PyAny>,
        invert: bool,
        decode: bool,
        crlf: bool,
        mmap: bool,
        threads: u16,
        byte_range: Option<(u64, Option<u64>)>,
    ) -> PyResult<Self> {
        let (py, programs, lines) = (source.py(), programs_of(patterns)?, Framing::lines(b'\n'));
        let framing = if crlf { lines.or_crlf() } else { lines };
        let matcher = Matcher::new(programs.for_lines(py)?, framing, Tuning::default())
            .map_err(|error| unsupported(py, &error.to_string(), None))?;
        let source = if source.hasattr("read")? {
            Source::Stream(source.unbind())
        } else {
            let path: PathBuf = source.extract()?;
            if !path.exists() || path.is_file() {
                File::open(&path).map_err(|error| failure(error, Some(&path)))?;
            }
            Source::Path(path, byte_range.map(|(start, end)| start..end.unwrap_or(u64::MAX)))
        };
        let mapping = mmap.then(MappingPermit::by_handling_sigbus).flatten();
        let config = Config { invert, decode, mapping, binary: Binary::Text, ..Config::default() };
        let workers = Workers::new(NonZero::new(threads.into()));
        Ok(Self {
            waiting: Some((matcher, config, workers, source)),
            pipeline: None,
            framing,
            gives_text: programs.is_text,
            taken: 0,
        })
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Hit>> {
        if self.pipeline.as_ref().is_none_or(|it| self.taken == it.batch.lines.len()) {
            self.wait(py, Report::Lines, true)?;
        }
        let next = self
            .pipeline
            .as_ref()
            .and_then(|it| Some((&it.batch, it.batch.lines.get(self.taken)?)));
        let Some((batch, line @ &Line { number, offset, .. })) = next else { return Ok(None) };
        self.taken += 1;
        Ok(Some(Hit { number, offset, line: self.text(py, batch, line).unbind() }))
    }

    /// In place of hits, the next few lines alone. At the end there are none.
    fn next_lines<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.wait(py, Report::Lines, false)?;
        let Some(Pipeline { batch, .. }) = &self.pipeline else { return Ok(PyList::empty(py)) };
        PyList::new(py, batch.lines.iter().map(|line| self.text(py, batch, line)))
    }

    /// Runs the whole search, and returns the number of lines in place of them.
    fn count(&mut self, py: Python<'_>) -> PyResult<u64> {
        self.wait(py, Report::Count, false).map(Option::unwrap_or_default)
    }
}

impl FileSearch {
    fn text<'py>(&self, py: Python<'py>, batch: &Batch, line: &Line) -> Bound<'py, PyAny> {
        let bytes = content(self.framing, &batch.bytes[line.bytes.clone()]);
        if self.gives_text {
            lossy(py, bytes).into_any()
        } else {
            PyBytes::new(py, bytes).into_any()
        }
    }

    fn wait(
        &mut self,
        py: Python<'_>,
        report: Report,
        line_numbers: bool,
    ) -> PyResult<Option<u64>> {
        if let Some((matcher, config, workers, source)) = self.waiting.take() {
            let driver =
                Driver::new(matcher.into(), Config { report, line_numbers, ..config }, workers);
            self.pipeline = Some(Pipeline::start(Arc::new(driver), source, false)?);
        }
        self.taken = 0;
        self.pipeline.as_mut().map_or(Ok(Some(0)), |pipeline| pipeline.wait(py))
    }
}

/// A line without its end.
pub fn content(framing: Framing, line: &[u8]) -> &[u8] {
    &line[framing.without_return(line, 0..line.len() - usize::from(line.ends_with(b"\n")))]
}

/// A `str` with U+FFFD for the bytes that are not UTF-8.
pub fn lossy<'py>(py: Python<'py>, bytes: &[u8]) -> Bound<'py, PyString> {
    PyString::from_bytes(py, bytes)
        .unwrap_or_else(|_| PyString::new(py, &String::from_utf8_lossy(bytes)))
}

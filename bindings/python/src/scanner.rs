//! What `finditer` and `scanner` return.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::found::Match;
use crate::listing::{Offsets, Resume};
use crate::pattern::Pattern;
use crate::subject::Place;
use crate::waiting::SHORT;
use crate::window::Window;

/// Batches grow by this factor, so that the first match costs little and the others share a search.
const GROWTH: usize = 16;

/// The matches in one subject.
#[pyclass(frozen, module = "kleene._native")]
pub struct Scanner {
    /// The pattern.
    #[pyo3(get)]
    pattern: Py<Pattern>,
    /// Threads that share it take turns, since a long search gives up the GIL.
    progress: Mutex<Progress>,
}

struct Progress {
    /// `None` at the end, which frees a buffer to be resized.
    window: Option<Window>,
    place: Place,
    /// After the last match that was given out.
    reached: Resume,
    batch: Offsets,
    /// How many spans each match of the batch has.
    groups: usize,
    /// How many spans of the batch have been given out.
    taken: usize,
    /// How many matches the next batch may have. With 0, there are no more.
    room: usize,
}

impl Scanner {
    pub fn new(pattern: &Bound<'_, Pattern>, window: Window) -> Self {
        let progress = Progress {
            place: window.pos,
            reached: Resume::at(window.pos.bytes),
            batch: Offsets::new(),
            groups: 1,
            taken: 0,
            room: if window.text().len() < SHORT && !window.subject.is_writable() {
                GROWTH
            } else {
                1
            },
            window: Some(window),
        };
        Self { pattern: pattern.clone().unbind(), progress: Mutex::new(progress) }
    }

    #[inline]
    fn progress(&self, py: Python<'_>) -> MutexGuard<'_, Progress> {
        self.progress.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Scanner {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let state = &mut *self.progress(py);
        let Some(window) = &state.window else { return Ok(None) };
        if state.taken == state.batch.len() && state.room > 0 {
            let pattern = self.pattern.get();
            (state.taken, state.groups) =
                (0, if state.room > 1 { pattern.listed_groups() } else { 1 });
            let wish = (state.reached, state.room, state.groups);
            let next = window.list(py, &pattern.programs, wish, &mut state.batch)?;
            let growth = if window.subject.is_writable() { 1 } else { GROWTH };
            state.room = next.map_or(0, |_| state.room.saturating_mul(growth));
        }
        let Some(spans) = state.batch.get(state.taken..state.taken + state.groups) else {
            state.window = None;
            return Ok(None);
        };
        (state.taken, state.reached) = (state.taken + state.groups, Resume::after(spans[0]));
        Match::new(self.pattern.bind(py), window, spans, &mut state.place).map(Some)
    }

    /// The next match.
    fn search<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        self.__next__(py)
    }

    /// The match right after the last.
    #[pyo3(name = "match")]
    fn match_next<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let state = &mut *self.progress(py);
        let (Some(window), programs) = (&state.window, &self.pattern.get().programs) else {
            return Ok(None);
        };
        let engine = match state.reached.follows_empty {
            true => programs.solid_engine(py, window.variant)?,
            false => Some(programs.engine(py, window.variant)?),
        };
        let span =
            engine.map(|engine| window.find(py, engine, state.reached.at, true)).transpose()?;
        let Some(span) = span.flatten().map(|span| [span.start, span.end]) else {
            state.window = None;
            return Ok(None);
        };
        (state.taken, state.room, state.reached) = (state.batch.len(), 1, Resume::after(span));
        Match::new(self.pattern.bind(py), window, &[span], &mut state.place).map(Some)
    }
}

//! What `finditer` and `scanner` return.

use pyo3::prelude::*;

use crate::found::Match;
use crate::listing::{Offsets, Resume};
use crate::pattern::Pattern;
use crate::subject::Place;
use crate::waiting::SHORT;
use crate::window::Window;

/// Batches grow by this factor, so that the first match costs little and the others share a search.
const GROWTH: usize = 16;

/// The matches in one subject.
#[pyclass(module = "kleene._native")]
pub struct Scanner {
    /// The pattern.
    #[pyo3(get)]
    pattern: Py<Pattern>,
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
        Self {
            pattern: pattern.clone().unbind(),
            place: window.pos,
            reached: Resume::at(window.pos.bytes),
            batch: Offsets::new(),
            groups: 1,
            taken: 0,
            room: if window.text().len() < SHORT { GROWTH } else { 1 },
            window: Some(window),
        }
    }
}

#[pymethods]
impl Scanner {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let Some(window) = &self.window else { return Ok(None) };
        if self.taken == self.batch.len() && self.room > 0 {
            let pattern = self.pattern.get();
            (self.taken, self.groups) =
                (0, if self.room > 1 { pattern.expected_groups() } else { 1 });
            let wish = (self.reached, self.room, self.groups);
            let next = window.list(py, &pattern.programs, wish, &mut self.batch)?;
            self.room = next.map_or(0, |_| self.room.saturating_mul(GROWTH));
        }
        let Some(spans) = self.batch.get(self.taken..self.taken + self.groups) else {
            self.window = None;
            return Ok(None);
        };
        (self.taken, self.reached) = (self.taken + self.groups, Resume::after(spans[0]));
        Match::new(self.pattern.bind(py), window, spans, &mut self.place).map(Some)
    }

    /// The next match.
    fn search<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        self.__next__(py)
    }

    /// The match right after the last.
    #[pyo3(name = "match")]
    fn match_next<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let (Some(window), programs) = (&self.window, &self.pattern.get().programs) else {
            return Ok(None);
        };
        let engine = match self.reached.follows_empty {
            true => programs.solid_engine(py, window.variant)?,
            false => Some(programs.engine(py, window.variant)?),
        };
        let span =
            engine.map(|engine| window.find(py, engine, self.reached.at, true)).transpose()?;
        let Some(span) = span.flatten().map(|span| [span.start, span.end]) else {
            self.window = None;
            return Ok(None);
        };
        (self.taken, self.room, self.reached) = (self.batch.len(), 1, Resume::after(span));
        Match::new(self.pattern.bind(py), window, &[span], &mut self.place).map(Some)
    }
}

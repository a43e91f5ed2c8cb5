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
    /// How many offsets of the batch have been given out.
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
            taken: 0,
            room: if window.text().len() < SHORT { GROWTH } else { 1 },
            window: Some(window),
        }
    }

    fn give<'py>(
        &mut self,
        py: Python<'py>,
        found: Option<std::ops::Range<usize>>,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        let Some((span, window)) = found.zip(self.window.as_ref()) else {
            self.window = None;
            return Ok(None);
        };
        self.reached = Resume::after(&span);
        Match::new(self.pattern.bind(py), window, span, &mut self.place).map(Some)
    }
}

#[pymethods]
impl Scanner {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, Match>>> {
        let Some(window) = &self.window else { return Ok(None) };
        if self.taken >= self.batch.len() && self.room > 0 {
            let wish = (self.reached, self.room, 1);
            self.taken = 0;
            let next = window.list(py, &self.pattern.get().programs, wish, &mut self.batch)?;
            self.room = next.map_or(0, |_| self.room.saturating_mul(GROWTH));
        }
        let span = self.batch.get(self.taken..self.taken + 2).map(|it| it[0]..it[1]);
        self.taken += 2;
        self.give(py, span)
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
        (self.taken, self.room) = (self.batch.len(), 1);
        self.give(py, span.flatten())
    }
}

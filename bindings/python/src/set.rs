//! The native part of `kleene.PatternSet`.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::pattern::Pattern;
use crate::programs::{self, Goal, Programs};
use crate::waiting::SHORT;
use crate::window::Window;

/// Many patterns, to ask in one pass which of them match.
#[pyclass(frozen, module = "kleene._native")]
pub struct Set {
    pub programs: Programs,
}

#[pymethods]
impl Set {
    #[new]
    fn new(
        py: Python<'_>,
        patterns: Vec<Bound<'_, PyAny>>,
        flags: u32,
        is_text: bool,
    ) -> PyResult<Self> {
        let mut trees = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let note = format!("in the pattern at index {index}: {pattern:?}");
            let noted = |error: PyErr| error.add_note(py, note).err().unwrap_or(error);
            trees.push(programs::parse(pattern, flags).map_err(noted)?.tree);
        }
        Ok(Self { programs: Programs::new(py, trees, is_text)? })
    }

    /// The indices of the patterns that match somewhere, in order.
    fn matches(&self, py: Python<'_>, string: &Bound<'_, PyAny>) -> PyResult<Vec<u32>> {
        if self.programs.trees.is_empty() {
            return Ok(Vec::new());
        }
        let window = Window::new(&self.programs, string, Goal::Any)?;
        let engine = self.programs.engine(py, window.variant)?;
        if window.text().len() < SHORT {
            return Ok(engine.with_matching(window.text(), 0, false, <[u32]>::to_vec));
        }
        let engine = Arc::clone(engine);
        window.scan(py, 0, move |text| engine.with_matching(text, 0, false, <[u32]>::to_vec))
    }
}

/// The programs of a `Pattern` or a `Set`.
pub fn programs_of<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<&'a Programs> {
    match object.cast::<Set>() {
        Ok(set) => Ok(&set.get().programs),
        Err(_) => Ok(&object.cast::<Pattern>()?.get().programs),
    }
}

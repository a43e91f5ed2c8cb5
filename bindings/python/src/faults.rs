//! The exceptions for patterns. `re` itself words those that it would raise.

use pyo3::prelude::*;

use crate::syntax::Fault;

/// Has `re` compile a pattern and read any template for it, and so raise or warn as it would.
pub fn ask_re(
    pattern: &Bound<'_, PyAny>,
    flags: u32,
    template: Option<&Bound<'_, PyAny>>,
) -> PyResult<()> {
    pattern
        .py()
        .import("kleene._faults")?
        .call_method1("ask_re", (pattern, flags, template))
        .map(drop)
}

/// `kleene.Unsupported`, with this message.
pub fn unsupported(py: Python<'_>, message: &str, pattern: Option<&Bound<'_, PyAny>>) -> PyErr {
    let made = py
        .import("kleene._faults")
        .and_then(|it| it.call_method1("Unsupported", (message, pattern)));
    made.map_or_else(|error| error, PyErr::from_value)
}

impl Fault {
    pub fn into_error(self, py: Python<'_>, pattern: Option<&Bound<'_, PyAny>>) -> PyErr {
        let what = match self {
            Fault::Invalid => "syntax that is newer than this release",
            Fault::Unsupported(what) => what,
        };
        let advice = "kleene.set_fallback(True) hands such patterns to re";
        unsupported(py, &format!("{what} is not supported; {advice}"), pattern)
    }
}

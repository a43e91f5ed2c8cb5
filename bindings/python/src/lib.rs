//! `kleene._native`: the calls that the Python package makes. Patterns are in kleene's own syntax.

mod files;
mod regex;
mod subject;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<regex::Regex>()?;
    module.add_class::<regex::Scanner>()?;
    module.add_class::<regex::Set>()?;
    module.add_class::<files::FileSearch>()?;
    module.add_class::<files::Hit>()
}

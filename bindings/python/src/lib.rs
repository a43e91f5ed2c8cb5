//! `kleene._native`: `Pattern` and `Match`, and the calls that the rest of the package makes.
//!
//! `syntax` reads a pattern, and `programs` builds its engines. A call takes a `window` of a
//! `subject`, and runs one `search` there or a `listing`. `files`, `rows` and `columns` search many
//! texts in one call.

mod columns;
mod faults;
mod files;
mod found;
mod listing;
mod pattern;
mod pipeline;
mod programs;
mod rows;
mod scanner;
mod search;
mod set;
mod shadows;
mod subject;
mod surrogates;
mod syntax;
mod template;
mod waiting;
mod window;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::columns::{Table, contains, count, extract, matches, replace};
    #[pymodule_export]
    use crate::files::{FileSearch, Hit};
    #[pymodule_export]
    use crate::rows::{Rows, Selector, is_splittable};
    #[pymodule_export]
    use crate::{
        found::Match, pattern::Pattern, scanner::Scanner, set::Set, shadows::forget_subjects,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "it is Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}

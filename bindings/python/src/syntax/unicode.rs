//! What the running Python knows of Unicode, which differs from one version to the next.

use std::sync::OnceLock;

use pyo3::prelude::*;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::class::Category;

type Ranges = Vec<(char, char)>;

pub struct Tables {
    /// In the order of [`Category`].
    categories: [ClassUnicode; 3],
    /// Each character with each of its other cases, in order.
    cases: Vec<(u32, u32)>,
}

/// The tables, which take some milliseconds to make. They are only needed beyond ASCII.
pub fn tables(py: Python<'_>) -> PyResult<&'static Tables> {
    static TABLES: OnceLock<Tables> = OnceLock::new();
    if let Some(tables) = TABLES.get() {
        return Ok(tables);
    }
    let (categories, mut cases): ([Ranges; 3], Vec<(u32, u32)>) =
        py.import("kleene._unicode")?.call_method0("tables")?.extract()?;
    cases.sort_unstable();
    let class = |ranges: Ranges| {
        ClassUnicode::new(ranges.into_iter().map(|(low, high)| ClassUnicodeRange::new(low, high)))
    };
    Ok(TABLES.get_or_init(|| Tables { categories: categories.map(class), cases }))
}

impl Tables {
    pub fn members(&self, category: Category) -> &ClassUnicode {
        &self.categories[category as usize]
    }

    /// The other cases of the characters in a range.
    pub fn other_cases(&self, (low, high): (u32, u32)) -> impl Iterator<Item = u32> {
        let from = &self.cases[self.cases.partition_point(|pair| pair.0 < low)..];
        from.iter().take_while(move |pair| pair.0 <= high).map(|pair| pair.1)
    }
}

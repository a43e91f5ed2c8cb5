//! The native part of the Spark source, which selects lines as `kleene grep` does.

use std::num::NonZero;
use std::sync::Arc;

use kleene::internal::{
    self, Binary, Config, Driver, FieldType, Finding, Framing, Grok, Inspector, Matcher,
    ParseOptions, Patterns, Report, Tuning, Workers, decode_lines, group_named, rule_list,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use crate::files::{content, lossy};
use crate::pipeline::{Pipeline, Source};

/// The most bytes in a file of rules or of definitions.
const LARGEST_FILE: u64 = 128 << 20;

/// The name and the bytes of such a file.
type NamedFile = (String, Vec<u8>);

fn fault(place: &str, message: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("{place}: {message}"))
}

fn read((name, bytes): &NamedFile) -> PyResult<Vec<u8>> {
    decode_lines(bytes.clone(), None, LARGEST_FILE).map_err(|error| fault(name, error))
}

/// Some patterns, compiled.
struct Term {
    matcher: Matcher,
    inspector: Inspector,
}

/// A matcher for some patterns, each of which comes with its place.
fn compile(given: &[(String, &[u8])], grok: Option<&Grok>) -> PyResult<Matcher> {
    let (mut options, mut texts) = (ParseOptions::default(), Vec::new());
    options.flags.any_names = grok.is_some();
    for (place, text) in given {
        let text =
            str::from_utf8(text).map_err(|_| fault(place, "the pattern is not valid UTF-8"))?;
        let expanded = grok.map(|grok| grok.expand(text)).transpose();
        texts.push(expanded.map_err(|error| fault(place, error))?.unwrap_or_else(|| text.into()));
    }
    let patterns = Patterns::parse(&texts, options).map_err(|error| {
        let (place, text) = &given[error.pattern];
        let hint = match grok.is_none() && Grok::is_used_in(text) {
            true => "\n%{NAME} is grok's notation, which the option 'grok' turns on",
            false => "",
        };
        let blamed = grok.and_then(|grok| grok.blame(&String::from_utf8_lossy(text), options));
        let explained = || error.explained(texts[error.pattern].as_bytes()) + hint;
        fault(place, blamed.map_or_else(explained, |it| it.to_string()))
    })?;
    Matcher::with_crlf(patterns, texts.iter(), Framing::lines(b'\n'), Tuning::default())
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

/// What makes rows of the lines of files.
#[pyclass(frozen, module = "kleene._native")]
pub struct Selector {
    /// For byte ranges, and for whole files. Only those can be decoded.
    drivers: [Arc<Driver>; 2],
    pattern: Option<Term>,
    rules: Option<(Term, Vec<String>)>,
    /// The name of each column of groups, and its type in Spark.
    #[pyo3(get)]
    fields: Vec<(String, &'static str)>,
}

#[pymethods]
impl Selector {
    /// With `grok`, which may be empty, the patterns are in that notation.
    #[new]
    fn new(
        pattern: Option<&str>,
        rules: Option<NamedFile>,
        grok: Option<Vec<NamedFile>>,
    ) -> PyResult<Self> {
        let mut definitions = grok.as_ref().map(|_| Grok::builtin());
        for file in grok.iter().flatten() {
            let text = String::from_utf8_lossy(&read(file)?).into_owned();
            let outcome = definitions.as_mut().map(|it| it.read(&file.0, &text)).transpose();
            outcome.map_err(|error| PyValueError::new_err(error.to_string()))?;
        }
        let text = rules.as_ref().map(read).transpose()?.unwrap_or_default();
        let place = |line| format!("{}:{line}", rules.as_ref().map_or("", |file| &file.0));
        let (listed, faults) = rule_list::parse(&text);
        faults.first().map_or(Ok(()), |(line, message)| Err(fault(&place(*line), message)))?;
        let of_rules = Vec::from_iter(listed.iter().map(|rule| (place(rule.line), rule.pattern)));
        let of_pattern = pattern.map(|text| vec![("pattern".to_owned(), text.as_bytes())]);

        let term = |given: &[_]| {
            let matcher = compile(given, definitions.as_ref())?;
            PyResult::Ok(Term { inspector: Inspector::new(&matcher), matcher })
        };
        let driver = |decode| {
            let matcher = compile(of_pattern.as_ref().unwrap_or(&of_rules), definitions.as_ref())?;
            let config =
                Config { decode, report: Report::Lines, binary: Binary::Text, ..Config::default() };
            PyResult::Ok(Arc::new(Driver::new(
                matcher.into(),
                config,
                Workers::new(NonZero::new(1)),
            )))
        };
        let names = listed.iter().map(|rule| rule.name.to_owned()).collect();
        let pattern = of_pattern.as_deref().map(term).transpose()?;
        Ok(Self {
            drivers: [driver(false)?, driver(true)?],
            fields: pattern.as_ref().map(|it| fields(&it.inspector)).unwrap_or_default(),
            pattern,
            rules: rules.as_ref().map(|_| term(&of_rules)).transpose()?.map(|it| (it, names)),
        })
    }

    /// Begins to search an object with `read`, which gives a whole file or some lines of one.
    fn search(this: Bound<'_, Self>, source: Py<PyAny>, is_whole: bool) -> PyResult<Rows> {
        let driver = Arc::clone(&this.get().drivers[usize::from(is_whole)]);
        let pipeline = Pipeline::start(driver, Source::Stream(source), is_whole)?;
        Ok(Rows { selector: this.unbind(), pipeline })
    }
}

fn fields(inspector: &Inspector) -> Vec<(String, &'static str)> {
    let (names, mut fields) = (inspector.group_names(0), Vec::new());
    for (group, name) in names.iter().enumerate() {
        let Some(name) = name.as_deref().filter(|_| !names[..group].contains(name)) else {
            continue;
        };
        fields.push((
            name.to_owned(),
            match inspector.field_type(0, group) {
                FieldType::Text => "string",
                FieldType::Int => "long",
                FieldType::Float => "double",
            },
        ));
    }
    fields
}

/// Gives the rows of one file in batches. A batch has a list for each column: the member of an
/// archive, the offset, the line, each field as text, and perhaps the rules.
#[pyclass(module = "kleene._native")]
pub struct Rows {
    selector: Py<Selector>,
    pipeline: Pipeline,
}

#[pymethods]
impl Rows {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Vec<Bound<'py, PyList>>>> {
        if self.pipeline.wait(py)?.is_some() {
            return Ok(None);
        }
        let (Selector { drivers, pattern, rules, fields }, batch) =
            (self.selector.get(), &self.pipeline.batch);
        let lines = || batch.lines.iter().map(|line| &batch.bytes[line.bytes.clone()]);
        let framing = drivers[0].query().framing();
        let mut columns = vec![
            PyList::new(
                py,
                batch.lines.iter().map(|line| line.member.as_deref().unwrap_or_default()),
            )?,
            PyList::new(py, batch.lines.iter().map(|line| line.offset))?,
            PyList::new(py, lines().map(|line| lossy(py, content(framing, line))))?,
        ];
        if let Some(pattern) = pattern.as_ref().filter(|_| !fields.is_empty()) {
            columns.extend(pattern.groups(py, fields, lines())?);
        }
        if let Some((term, names)) = rules {
            columns.push(term.labels(py, names, lines())?);
        }
        Ok(Some(columns))
    }
}

impl Term {
    /// For each field, its text in the first match of each line.
    fn groups<'a, 'py>(
        &self,
        py: Python<'py>,
        fields: &[(String, &str)],
        lines: impl Iterator<Item = &'a [u8]>,
    ) -> PyResult<Vec<Bound<'py, PyList>>> {
        let columns = Vec::from_iter(fields.iter().map(|_| PyList::empty(py)));
        let (mut cache, mut finding) = (self.matcher.cache(), Finding::default());
        for line in lines {
            let mut first = None;
            let note = |span| first.replace(span).is_some();
            self.matcher
                .spans_with_empty(&mut cache, line, 0..line.len(), note)
                .map_err(std::io::Error::from)?;
            let (text, is_crlf) = (content(self.matcher.framing(), line), line.ends_with(b"\r\n"));
            finding.groups.clear();
            let examine =
                |span| self.inspector.examine(text, is_crlf, (0, true), span, &mut finding);
            first.map_or(Ok(()), examine).map_err(std::io::Error::other)?;
            let span = |group: usize| finding.groups.get(group).cloned().flatten();
            for ((name, _), column) in fields.iter().zip(&columns) {
                let group =
                    group_named(self.inspector.group_names(0), name, |it| span(it).is_some());
                column.append(group.and_then(span).map(|span| lossy(py, &text[span])))?;
            }
        }
        Ok(columns)
    }

    /// For each line, the names of the rules that match in it, each once.
    fn labels<'a, 'py>(
        &self,
        py: Python<'py>,
        names: &[String],
        lines: impl Iterator<Item = &'a [u8]>,
    ) -> PyResult<Bound<'py, PyList>> {
        let (column, mut found) = (PyList::empty(py), Vec::new());
        for line in lines {
            let (text, row) = (content(self.matcher.framing(), line), PyList::empty(py));
            self.inspector
                .patterns_in(text, line.ends_with(b"\r\n"), &mut found)
                .map_err(std::io::Error::other)?;
            for name in found.iter().map(|&rule| PyString::new(py, &names[rule as usize])) {
                if !row.contains(&name)? {
                    row.append(name)?;
                }
            }
            column.append(row)?;
        }
        Ok(column)
    }
}

/// Whether a file that begins with `head` can be searched in byte ranges.
#[pyfunction]
pub fn is_splittable(head: &[u8]) -> bool {
    internal::is_splittable(head)
}

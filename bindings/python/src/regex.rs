//! Searching a `str` or bytes. A match is a list of offsets, two for each group and -1 for none.

use std::ops::Range;
use std::sync::Arc;

use kleene::bytes::{self, Captures, Match};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::subject::{Place, Subject};
use crate::waiting::scanning;

type Offsets = Vec<isize>;

fn refusal(error: kleene::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Regex(pub bytes::Regex);

/// A part of a subject, with the means to give Python its offsets.
#[derive(Clone)]
struct Window {
    subject: Arc<Subject>,
    end: usize,
    place: Place,
}

impl Window {
    fn new(subject: &Bound<'_, PyAny>, end: usize) -> PyResult<Self> {
        let subject = Subject::new(subject)?;
        Ok(Self {
            end: subject.byte_offset(end, &mut Place::default()),
            subject: Arc::new(subject),
            place: Place::default(),
        })
    }

    fn offsets<'h>(&mut self, groups: impl IntoIterator<Item = Option<Match<'h>>>) -> Offsets {
        let mut offset = |at| self.subject.python_offset(at, &mut self.place) as isize;
        groups
            .into_iter()
            .flat_map(|group| {
                group.map_or([-1; 2], |group| [offset(group.start()), offset(group.end())])
            })
            .collect()
    }
}

/// The first match from `start` on that splits no character.
fn search<'h>(
    regex: &bytes::Regex,
    subject: &Subject,
    text: &'h [u8],
    mut start: usize,
) -> Option<Captures<'h>> {
    loop {
        let found = (start <= text.len()).then(|| regex.captures_at(text, start))??;
        if subject.is_boundary(found.get_match().start()) {
            return Some(found);
        }
        start = found.get_match().start() + 1;
    }
}

#[pymethods]
impl Regex {
    #[new]
    #[pyo3(signature = (pattern, unicode = true))]
    fn new(pattern: &str, unicode: bool) -> PyResult<Self> {
        bytes::RegexBuilder::new(pattern).unicode(unicode).build().map(Self).map_err(refusal)
    }

    fn group_names(&self) -> Vec<Option<&str>> {
        self.0.capture_names().collect()
    }

    /// `anchors` is 0 for a search, 1 for a match at `start`, and 2 for one that must reach `end`.
    fn find(
        &self,
        subject: &Bound<'_, PyAny>,
        start: usize,
        end: usize,
        anchors: u8,
    ) -> PyResult<Option<Offsets>> {
        let (mut window, regex) = (Window::new(subject, end)?, self.0.clone());
        let start = window.subject.byte_offset(start, &mut window.place);
        let len = window.end.saturating_sub(start);
        // A lexer's loop of short matches must not start a thread for each.
        scanning(subject.py(), if anchors == 1 { len.min(1 << 20) } else { len }, move || {
            let subject = Arc::clone(&window.subject);
            let text = Some(&subject.bytes()[..window.end]).filter(|text| start <= text.len())?;
            let found = if anchors == 0 {
                search(&regex, &subject, text, start)
            } else {
                regex.captures_anchored(text, start)
            };
            Some(window.offsets(found?.iter()))
        })
    }
}

/// Lists the matches in one subject, as `re` does.
#[pyclass(module = "kleene._native")]
pub struct Scanner(Window);

#[pymethods]
impl Scanner {
    #[new]
    fn new(subject: &Bound<'_, PyAny>, end: usize) -> PyResult<Self> {
        Window::new(subject, end).map(Self)
    }

    /// Up to `most` matches of a pattern that cannot match nothing.
    fn solid(
        &mut self,
        py: Python<'_>,
        regex: &Regex,
        start: usize,
        most: usize,
    ) -> PyResult<Vec<Offsets>> {
        let regex = regex.0.clone();
        self.run(py, start, move |window, text, start| match regex.captures_len() {
            1 => regex
                .find_iter_at(text, start)
                .take(most)
                .map(|found| window.offsets([Some(found)]))
                .collect(),
            _ => regex
                .captures_iter_at(text, start)
                .take(most)
                .map(|found| window.offsets(found.iter()))
                .collect(),
        })
    }

    /// The same for any pattern. After an empty match, `solid` is tried at that place, and a match
    /// of that comes with true.
    fn any(
        &mut self,
        py: Python<'_>,
        regexes: (PyRef<'_, Regex>, Option<PyRef<'_, Regex>>),
        start: usize,
        mut follows_empty: bool,
        most: usize,
    ) -> PyResult<Vec<(Offsets, bool)>> {
        let (regex, solid) = (regexes.0.0.clone(), regexes.1.map(|solid| solid.0.clone()));
        self.run(py, start, move |window, text, mut at| {
            let subject = Arc::clone(&window.subject);
            let next = || {
                let here = solid
                    .as_ref()
                    .filter(|_| follows_empty)
                    .and_then(|solid| solid.captures_anchored(text, at));
                let is_solid = here.is_some();
                let found = here
                    .or_else(|| search(&regex, &subject, text, at + usize::from(follows_empty)))?;
                let Range { start, end } = found.get_match().range();
                (at, follows_empty) = (end, start == end);
                Some((window.offsets(found.iter()), is_solid))
            };
            std::iter::from_fn(next).take(most).collect()
        })
    }
}

impl Scanner {
    fn run<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        start: usize,
        list: impl FnOnce(&mut Window, &[u8], usize) -> Vec<T> + Send + 'static,
    ) -> PyResult<Vec<T>> {
        let mut window = self.0.clone();
        let start = window.subject.byte_offset(start, &mut window.place);
        let Some(len) = window.end.checked_sub(start) else { return Ok(Vec::new()) };
        let (found, window) = scanning(py, len, move || {
            let subject = Arc::clone(&window.subject);
            let text = &subject.bytes()[..window.end];
            (list(&mut window, text, start), window)
        })?;
        self.0 = window;
        Ok(found)
    }
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Set(bytes::RegexSet);

#[pymethods]
impl Set {
    #[new]
    fn new(patterns: Vec<String>) -> PyResult<Self> {
        bytes::RegexSet::new(patterns).map(Self).map_err(refusal)
    }

    fn matches(&self, subject: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        let (set, text) = (self.0.clone(), Subject::new(subject)?);
        scanning(subject.py(), text.bytes().len(), move || {
            set.matches(text.bytes()).into_iter().collect()
        })
    }
}

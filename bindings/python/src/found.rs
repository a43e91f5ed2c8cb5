//! `kleene.Match`. Its groups are found when the first of them is asked for.

use std::sync::OnceLock;

use kleene::internal::Slots;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use smallvec::SmallVec;

use crate::listing::UNSET;
use crate::pattern::{Pattern, tuple_of};
use crate::programs::Variant;
use crate::subject::{Place, Subject, slice};
use crate::syntax::Alphabet;
use crate::template::{Output, Template};
use crate::waiting::SHORT;
use crate::window::Window;

type Object<'py> = Bound<'py, PyAny>;

/// A match, with the methods and attributes of `re.Match`.
#[pyclass(frozen, generic, module = "kleene")]
pub struct Match {
    /// The pattern.
    #[pyo3(get)]
    re: Py<Pattern>,
    /// The subject.
    #[pyo3(get)]
    string: Py<PyAny>,
    /// Where the search began.
    #[pyo3(get)]
    pos: usize,
    /// Where it ended.
    #[pyo3(get)]
    endpos: usize,
    span: [usize; 2],
    variant: Variant,
    /// Python's offsets for each group, from group 1 on.
    groups: Groups,
    /// The same, if they were not found with the match.
    later: OnceLock<Box<Groups>>,
}

type Groups = SmallVec<[[usize; 2]; 2]>;

/// The spans of all a pattern's groups. The engine knows nothing of the last ones if they can never match.
#[inline(always)]
fn all_groups(pattern: &Pattern, spans: &[[usize; 2]]) -> Groups {
    let mut groups = match *spans {
        [only] => Groups::from_buf_and_len([only; 2], 1),
        [first, second] => Groups::from_buf([first, second]),
        _ => Groups::from_vec(spans.to_vec()),
    };
    if groups.len() < pattern.groups {
        groups.resize(pattern.groups, [UNSET; 2]);
    }
    groups
}

/// The same in Python's offsets.
#[inline(always)]
fn group_offsets(
    py: Python<'_>,
    pattern: &Pattern,
    subject: &Subject,
    spans: &[[usize; 2]],
    place: &mut Place,
) -> Groups {
    let mut groups = all_groups(pattern, spans);
    if subject.alphabet != Alphabet::Narrow {
        for at in groups.as_flattened_mut().iter_mut().filter(|at| **at != UNSET) {
            // Counting to the end of a far look-ahead for each match would be quadratic.
            *at = match pattern.looks_far {
                true => subject.far_offset(py, *at, place),
                false => subject.offset(*at, place),
            };
        }
    }
    groups
}

/// An argument that names a group. It is `None` only if it was left out.
struct Group<'a, 'py>(Option<Borrowed<'a, 'py, PyAny>>);

impl<'a, 'py> FromPyObject<'a, 'py> for Group<'a, 'py> {
    type Error = std::convert::Infallible;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> Result<Self, Self::Error> {
        Ok(Self(Some(object)))
    }
}

impl Match {
    /// The match with these spans of bytes, which are those of all its groups or just its own. Its
    /// offsets are counted from `place`.
    #[inline(always)]
    pub fn new<'py>(
        pattern: &Bound<'py, Pattern>,
        window: &Window,
        spans: &[[usize; 2]],
        place: &mut Place,
    ) -> PyResult<Bound<'py, Self>> {
        let (py, subject) = (pattern.py(), &window.subject);
        let start = subject.offset(spans[0][0], place);
        let mut groups = Groups::new();
        if spans.len() > 1 {
            pattern.get().note_groups(false);
            groups = group_offsets(py, pattern.get(), subject, &spans[1..], place);
        }
        let found = Self {
            re: pattern.clone().unbind(),
            string: subject.object.clone_ref(py),
            pos: window.pos.chars,
            endpos: window.endpos.chars,
            span: [start, subject.offset(spans[0][1], place)],
            variant: window.variant,
            groups,
            later: OnceLock::new(),
        };
        let found = Bound::new(py, found)?;
        if subject.is_mutable() && spans.len() == 1 && pattern.get().groups > 0 {
            found.get().find_groups(py, subject)?;
        }
        Ok(found)
    }

    /// The same in a line, which was searched from `pos` to `endpos`.
    #[inline(always)]
    pub fn in_line<'py>(
        pattern: &Bound<'py, Pattern>,
        line: &Object<'py>,
        (pos, endpos, variant): (usize, usize, Variant),
        spans: &[[usize; 2]],
    ) -> PyResult<Bound<'py, Self>> {
        let mut groups = Groups::new();
        if spans.len() > 1 {
            pattern.get().note_groups(false);
            groups = all_groups(pattern.get(), &spans[1..]);
        }
        let (re, string) = (pattern.clone().unbind(), line.clone().unbind());
        let (span, later) = (spans[0], OnceLock::new());
        Bound::new(line.py(), Self { re, string, pos, endpos, span, variant, groups, later })
    }

    fn subject(&self, py: Python<'_>) -> PyResult<Subject> {
        let programs = &self.re.get().programs;
        Subject::new(self.string.bind(py), programs.is_text, programs.home)
    }

    #[inline]
    fn group_spans(&self, py: Python<'_>) -> PyResult<&[[usize; 2]]> {
        if self.re.get().groups == 0 {
            return Ok(&[]);
        }
        self.re.get().note_groups(true);
        match self.later.get() {
            _ if !self.groups.is_empty() => Ok(&self.groups),
            Some(spans) => Ok(spans),
            None => self.find_groups(py, &self.subject(py)?),
        }
    }

    #[inline(never)]
    fn find_groups(&self, py: Python<'_>, subject: &Subject) -> PyResult<&[[usize; 2]]> {
        let (pattern, mut slots, [start, end]) = (self.re.get(), Slots::new(0), self.span);
        let engine = pattern.programs.engine_for_groups(py, self.variant, start == end)?;
        let [mut place, end, endpos] =
            [start, end, self.endpos].map(|it| subject.place(py, it as isize));
        let (text, span) = (&subject.bytes()[..endpos.bytes], place.bytes..end.bytes);
        match span.len() {
            ..SHORT => engine.fill_again(text, span, &mut slots),
            _ => py.detach(|| engine.fill_again(text, span, &mut slots)),
        }
        Ok(self.later.get_or_init(|| {
            group_offsets(py, pattern, subject, &slots.pairs()[1..], &mut place).into()
        }))
    }

    #[inline(always)]
    fn span_of(&self, py: Python<'_>, group: Group<'_, '_>) -> PyResult<[usize; 2]> {
        let (pattern, Some(group)) = (self.re.get(), group.0) else { return Ok(self.span) };
        let number = match group.is_instance_of::<PyString>() {
            true => pattern.numbers.bind(py).get_item(group)?.and_then(|it| it.extract().ok()),
            false => group.extract::<isize>().ok(),
        };
        match number.map(|it| it as usize).filter(|&number| number <= pattern.groups) {
            None => Err(PyIndexError::new_err("no such group")),
            Some(0) => Ok(self.span),
            Some(number) => Ok(self.group_spans(py)?[number - 1]),
        }
    }

    #[inline]
    fn text<'py>(
        &self,
        py: Python<'py>,
        [start, end]: [usize; 2],
        default: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        match start {
            UNSET => Ok(default.map_or_else(|| py.None().into_bound(py), Bound::clone)),
            _ => slice(self.string.bind(py), self.re.get().programs.is_text, start..end),
        }
    }

    fn all_spans(&self, py: Python<'_>) -> PyResult<impl Iterator<Item = [usize; 2]>> {
        Ok([self.span].into_iter().chain(self.group_spans(py)?.iter().copied()))
    }
}

#[pymethods]
impl Match {
    /// The text of a group, or a tuple for several.
    #[pyo3(signature = (first = Group(None), /, *others))]
    fn group<'py>(
        &self,
        first: Group<'_, 'py>,
        others: &Bound<'py, PyTuple>,
    ) -> PyResult<Object<'py>> {
        let (py, first) = (others.py(), self.__getitem__(others.py(), first));
        if others.is_empty() {
            return first;
        }
        let others = others.iter_borrowed().map(|it| self.__getitem__(py, Group(Some(it))));
        tuple_of(py, [first].into_iter().chain(others)).map(Bound::into_any)
    }

    #[inline]
    fn __getitem__<'py>(&self, py: Python<'py>, group: Group<'_, 'py>) -> PyResult<Object<'py>> {
        self.text(py, self.span_of(py, group)?, None)
    }

    /// The texts of all groups, with `default` for those that took no part.
    #[pyo3(signature = (default = None))]
    fn groups<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Object<'py>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        tuple_of(py, self.group_spans(py)?.iter().map(|&span| self.text(py, span, default)))
    }

    /// The same for the named groups, by name.
    #[pyo3(signature = (default = None))]
    fn groupdict<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Object<'py>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        // A copy has room for every name, so it need not grow.
        let (pattern, spans) = (self.re.get(), self.group_spans(py)?);
        let texts = pattern.numbers.bind(py).copy()?;
        for (name, number) in &pattern.names {
            texts.set_item(name, self.text(py, spans[number - 1], default)?)?;
        }
        Ok(texts)
    }

    /// The start and end of a group, which are -1 if it took no part.
    #[pyo3(signature = (group = Group(None)))]
    fn span(&self, py: Python<'_>, group: Group<'_, '_>) -> PyResult<(isize, isize)> {
        self.span_of(py, group).map(|[start, end]| (start as isize, end as isize))
    }

    /// The start of a group.
    #[pyo3(signature = (group = Group(None)))]
    fn start(&self, py: Python<'_>, group: Group<'_, '_>) -> PyResult<isize> {
        self.span(py, group).map(|span| span.0)
    }

    /// The end of a group.
    #[pyo3(signature = (group = Group(None)))]
    fn end(&self, py: Python<'_>, group: Group<'_, '_>) -> PyResult<isize> {
        self.span(py, group).map(|span| span.1)
    }

    /// What `sub` would put in this match's place.
    fn expand<'py>(&self, template: &Object<'py>) -> PyResult<Object<'py>> {
        let py = template.py();
        let (template, subject) = (Template::new(self.re.get(), template)?, self.subject(py)?);
        let in_bytes =
            |at: usize| if at == UNSET { at } else { subject.place(py, at as isize).bytes };
        let spans = self.all_spans(py)?.take(template.groups).map(|span| span.map(in_bytes));
        let mut output = Output::new(py, &subject);
        output.expand(&template, &spans.collect::<SmallVec<[_; 8]>>())?;
        output.finish()
    }

    /// The span of each group, from group 0 on.
    #[getter]
    fn regs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(
            py,
            Vec::from_iter(self.all_spans(py)?.map(|it| (it[0] as isize, it[1] as isize))),
        )
    }

    /// The number of the group that closed last.
    #[getter]
    fn lastindex(&self, py: Python<'_>) -> PyResult<Option<u32>> {
        let spans = self.group_spans(py)?;
        let all = self.re.get().closing_order.iter().map(|&it| (it, spans[it.number as usize - 1]));
        let last = all
            .filter(|it| it.1[0] != UNSET)
            .reduce(|a, b| if a.0.outlasts(a.1, b.0, b.1) { a } else { b });
        Ok(last.map(|it| it.0.number))
    }

    /// Its name.
    #[getter]
    fn lastgroup(&self, py: Python<'_>) -> PyResult<Option<&Py<PyString>>> {
        let (last, names) = (self.lastindex(py)?.unwrap_or(0) as usize, &self.re.get().names);
        Ok(names.binary_search_by_key(&last, |it| it.1).ok().map(|at| &names[at].0))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.re)?;
        visit.call(&self.string)
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        this
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let ([start, end], text) = (self.span, self.__getitem__(py, Group(None))?.repr()?);
        let text = text.to_str()?;
        Ok(format!("<kleene.Match object; span=({start}, {end}), match={text:.50}>"))
    }
}

//! `kleene.Pattern`.

use std::sync::atomic::{AtomicU8, Ordering};

use kleene::internal::Glance;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyMappingProxy, PyString, PyTuple, PyType};

use crate::found::Match;
use crate::listing::UNSET;
use crate::programs::{self, Goal, Programs, Variant};
use crate::scanner::Scanner;
use crate::search::find;
use crate::subject::line;
use crate::syntax::{Alphabet, Closing, Node};
use crate::template::{Output, Template};
use crate::window::Window;

type Object<'py> = Bound<'py, PyAny>;

const END: isize = isize::MAX;
const EAGERNESS: u8 = 8;

/// A compiled pattern, with the methods and attributes of `re.Pattern`.
#[pyclass(frozen, generic, subclass, weakref, module = "kleene")]
pub struct Pattern {
    /// The text that it was compiled from.
    #[pyo3(get)]
    pub pattern: Py<PyAny>,
    /// The flags that it was given, and those that it sets for itself.
    #[pyo3(get)]
    pub flags: u32,
    /// The number of its groups.
    #[pyo3(get)]
    pub groups: usize,
    /// The named groups, in order.
    pub names: Vec<(Py<PyString>, usize)>,
    /// The same by name.
    pub numbers: Py<PyDict>,
    /// As [`crate::syntax::Node::closing_order`] gives it.
    pub closing_order: Vec<Closing>,
    /// It has a look-around without a bound on its length.
    pub looks_far: bool,
    pub programs: Programs,
    /// For how many more matches the groups are found at once, since those of a recent one were wanted.
    eagerness: AtomicU8,
}

impl Pattern {
    /// How many groups to find with the next match, counting group 0. One search for both is quicker
    /// than two.
    #[inline]
    pub fn expected_groups(&self) -> usize {
        if self.eagerness.load(Ordering::Relaxed) > 0 { self.groups + 1 } else { 1 }
    }

    /// The same for a listing. Its matches share the work for a far look-around, which a later search
    /// for groups would do again for each.
    #[inline]
    pub fn listed_groups(&self) -> usize {
        if self.looks_far { self.groups + 1 } else { self.expected_groups() }
    }

    /// Whether a glance shows that `sub` would give back `string`, as it does for most lines of a log.
    /// A template with a backslash must still be read, since it may be at fault.
    #[inline(always)]
    fn leaves_alone(&self, template: &Object<'_>, string: &Object<'_>) -> PyResult<bool> {
        let programs = &self.programs;
        let is_plain = line(template, programs.is_text).is_some_and(|it| !it.contains(&b'\\'));
        let is_exact =
            string.is_exact_instance_of::<PyString>() || string.is_exact_instance_of::<PyBytes>();
        let Some(text) = line(string, programs.is_text).filter(|_| is_plain && is_exact) else {
            return Ok(false);
        };
        let variant = Variant::new(Goal::Any, Alphabet::Narrow, programs.ending(text));
        Ok(matches!(programs.engine(string.py(), variant)?.glance(text, 0), Glance::Nothing))
    }

    /// Notes that the groups of a match were asked for, or else that they were found unasked.
    #[inline]
    pub fn note_groups(&self, are_wanted: bool) {
        let left = if are_wanted {
            EAGERNESS
        } else {
            self.eagerness.load(Ordering::Relaxed).saturating_sub(1)
        };
        self.eagerness.store(left, Ordering::Relaxed);
    }
}

#[pymethods]
impl Pattern {
    #[new]
    #[pyo3(signature = (pattern, flags = 0))]
    fn new(pattern: Object<'_>, flags: u32) -> PyResult<Self> {
        let (py, parsed) = (pattern.py(), programs::parse(&pattern, flags)?);
        let (numbers, mut names, mut closing_order) = (PyDict::new(py), Vec::new(), Vec::new());
        for (name, number) in parsed.names.iter().zip(1..) {
            let Some(name) = name.as_ref().map(|name| PyString::new(py, name)) else { continue };
            numbers.set_item(&name, number)?;
            names.push((name.unbind(), number));
        }
        parsed.tree.closing_order(None, false, &mut closing_order);
        let looks_far = parsed
            .tree
            .has(&|it| matches!(it, Node::Around(_, body) if body.widths().1 == u64::MAX));
        Ok(Self {
            programs: Programs::new(py, vec![parsed.tree], pattern.is_instance_of::<PyString>())?,
            pattern: pattern.unbind(),
            flags: parsed.flags,
            groups: parsed.names.len(),
            names,
            numbers: numbers.unbind(),
            closing_order,
            looks_far,
            eagerness: AtomicU8::new(0),
        })
    }

    /// The number of each named group.
    #[getter]
    fn groupindex<'py>(&self, py: Python<'py>) -> Bound<'py, PyMappingProxy> {
        PyMappingProxy::new(py, self.numbers.bind(py).as_mapping())
    }

    /// The first match.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn search<'py>(
        this: &Bound<'py, Self>,
        string: &Object<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find(this, string, (pos, endpos), Goal::Any, false)
    }

    /// The match at the start.
    #[pyo3(name = "match", signature = (string, pos = 0, endpos = END))]
    fn match_start<'py>(
        this: &Bound<'py, Self>,
        string: &Object<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find(this, string, (pos, endpos), Goal::Any, true)
    }

    /// The name that `match` also has from Python 3.15 on.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn prefixmatch<'py>(
        this: &Bound<'py, Self>,
        string: &Object<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find(this, string, (pos, endpos), Goal::Any, true)
    }

    /// The match of all the string.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn fullmatch<'py>(
        this: &Bound<'py, Self>,
        string: &Object<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find(this, string, (pos, endpos), Goal::Full, true)
    }

    /// The matches that do not overlap.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn finditer(
        this: &Bound<'_, Self>,
        string: &Object<'_>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Scanner> {
        let mut window = Window::new(&this.get().programs, string, Goal::Any)?;
        window.narrow(this.py(), &this.get().programs, (pos, endpos), Goal::Any);
        Ok(Scanner::new(this, window))
    }

    /// An object whose `match` and `search` each go on from the last match.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn scanner(
        this: &Bound<'_, Self>,
        string: &Object<'_>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Scanner> {
        Self::finditer(this, string, pos, endpos)
    }

    /// The text of each match, of its one group, or a tuple of its groups.
    #[pyo3(signature = (string, pos = 0, endpos = END))]
    fn findall<'py>(
        &self,
        string: &Object<'py>,
        pos: isize,
        endpos: isize,
    ) -> PyResult<Bound<'py, PyList>> {
        let py = string.py();
        let mut window = Window::new(&self.programs, string, Goal::Any)?;
        window.narrow(py, &self.programs, (pos, endpos), Goal::Any);
        let (mut items, mut place) = (Parts::new(), window.pos);
        window.for_each(py, &self.programs, (0, self.groups + 1, false), |spans| {
            let mut part = |&[start, end]: &[usize; 2]| {
                let range = if start == UNSET { place.bytes..place.bytes } else { start..end };
                window.subject.part(py, range, &mut place)
            };
            items.push(match spans {
                [only] | [_, only] => part(only)?,
                _ => tuple_of(py, spans[1..].iter().map(part))?.into_any(),
            });
            Ok(())
        })?;
        PyList::new(py, items.drain(..))
    }

    /// The parts between the matches, and the groups of those.
    #[pyo3(signature = (string, maxsplit = 0))]
    fn split<'py>(&self, string: &Object<'py>, maxsplit: isize) -> PyResult<Bound<'py, PyList>> {
        let py = string.py();
        let window = Window::new(&self.programs, string, Goal::Any)?;
        let (mut parts, mut place, mut at) = (Parts::new(), window.pos, 0);
        window.for_each(py, &self.programs, (maxsplit, self.groups + 1, false), |spans| {
            parts.push(window.subject.part(py, at..spans[0][0], &mut place)?);
            for &[start, end] in &spans[1..] {
                parts.push(match start {
                    UNSET => py.None().into_bound(py),
                    _ => window.subject.part(py, start..end, &mut place)?,
                });
            }
            at = spans[0][1];
            Ok(())
        })?;
        parts.push(window.subject.part(py, at..window.endpos.bytes, &mut place)?);
        PyList::new(py, parts.drain(..))
    }

    /// The string with each match replaced by a template, or by what a function returns.
    #[pyo3(signature = (repl, string, count = 0))]
    fn sub<'py>(
        this: &Bound<'py, Self>,
        repl: &Object<'py>,
        string: &Object<'py>,
        count: isize,
    ) -> PyResult<Object<'py>> {
        if this.get().leaves_alone(repl, string)? {
            return Ok(string.clone());
        }
        Self::subn(this, repl, string, count).map(|made| made.0)
    }

    /// The same, and the number of replacements.
    #[pyo3(signature = (repl, string, count = 0))]
    fn subn<'py>(
        this: &Bound<'py, Self>,
        repl: &Object<'py>,
        string: &Object<'py>,
        count: isize,
    ) -> PyResult<(Object<'py>, usize)> {
        let (py, pattern) = (this.py(), this.get());
        let template = (!repl.is_callable()).then(|| Template::new(pattern, repl)).transpose()?;
        let window = Window::new(&pattern.programs, string, Goal::Any)?;
        let groups = template.as_ref().map_or(pattern.listed_groups(), |template| template.groups);
        let (mut output, mut place, mut at, mut made) =
            (Output::new(py, &window.subject), window.pos, 0, 0);
        window.for_each(py, &pattern.programs, (count, groups, template.is_none()), |spans| {
            let [start, end] = spans[0];
            output.copy(at..start)?;
            (at, made) = (end, made + 1);
            match &template {
                Some(template) => output.expand(template, spans),
                None => {
                    let found = Match::new(this, &window, spans, &mut place)?;
                    output.add(&repl.call1((found,))?)
                }
            }
        })?;
        if made == 0 {
            return Ok((window.subject.whole(py)?, 0));
        }
        output.copy(at..window.endpos.bytes)?;
        Ok((output.finish()?, made))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (&Py<PyAny>, u32)) {
        (py.get_type::<Self>(), (&self.pattern, self.flags))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        this
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let is_alike = (self.flags, self.programs.is_text) == (other.flags, other.programs.is_text);
        Ok(is_alike && self.pattern.bind(py).eq(&other.pattern)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        Ok(self.pattern.bind(py).hash()? ^ self.flags as isize)
    }

    fn __repr__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        py.import("kleene._pattern")?.call_method1("describe", (&self.pattern, self.flags))
    }
}

type Parts<'py> = smallvec::SmallVec<[Object<'py>; 16]>;

#[inline]
pub fn tuple_of<'py>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<Object<'py>>>,
) -> PyResult<Bound<'py, PyTuple>> {
    let mut all = Parts::new();
    for item in items {
        all.push(item?);
    }
    PyTuple::new(py, all.drain(..))
}

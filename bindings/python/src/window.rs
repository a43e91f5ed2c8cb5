//! The part of a subject that one call searches, and the searches of it.

use std::ops::Range;
use std::sync::Arc;

use kleene::internal::{Engine, Input};
use pyo3::prelude::*;

use crate::listing::{Lister, Offsets, Resume};
use crate::programs::{Goal, Programs, Variant};
use crate::subject::{Place, Subject};
use crate::waiting::{LONG, SHORT, scanning};

/// How far a search of a long subject goes with the GIL, and how far without a thread.
const NEAR: [usize; 2] = [1 << 10, 256 << 10];
/// The most matches in a batch, unless the subject is very long.
pub const LARGEST_BATCH: usize = 4 << 10;

pub struct Window {
    pub subject: Subject,
    pub pos: Place,
    pub endpos: Place,
    pub variant: Variant,
}

impl Window {
    /// All of a subject.
    #[inline(always)]
    pub fn new(programs: &Programs, string: &Bound<'_, PyAny>, goal: Goal) -> PyResult<Self> {
        let subject = Subject::new(string, programs.is_text, programs.home)?;
        let endpos = Place { bytes: subject.bytes().len(), chars: subject.len };
        let variant = Variant::new(goal, subject.alphabet, programs.ending(subject.bytes()));
        Ok(Self { subject, pos: Place::default(), endpos, variant })
    }

    /// Leaves only the part between two of Python's offsets.
    #[inline(always)]
    pub fn narrow(
        &mut self,
        py: Python<'_>,
        programs: &Programs,
        (pos, endpos): (isize, isize),
        goal: Goal,
    ) {
        if pos > 0 {
            self.pos = self.subject.place(py, pos);
        }
        if endpos < self.subject.len as isize {
            self.endpos = self.subject.place(py, endpos);
            self.variant = Variant::new(goal, self.subject.alphabet, programs.ending(self.text()));
        }
    }

    /// What precedes `pos` belongs to it, since assertions can see that.
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.subject.bytes()[..self.endpos.bytes]
    }

    /// Runs a search from offset `start` on, in the way that its length calls for.
    pub fn scan<T: Send + 'static>(
        &self,
        py: Python<'_>,
        start: usize,
        search: impl FnOnce(&[u8]) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (subject, end) = (self.subject.clone_ref(py), self.endpos.bytes);
        scanning(py, end - start, move || search(&subject.bytes()[..end]))
    }

    /// The first match from offset `start` on, or if it `is_anchored` the one right there.
    #[inline(always)]
    pub fn find(
        &self,
        py: Python<'_>,
        engine: &Arc<Engine>,
        start: usize,
        is_anchored: bool,
    ) -> PyResult<Option<Range<usize>>> {
        match self.endpos.bytes.checked_sub(start) {
            None => Ok(None),
            Some(..SHORT) => Ok(find(engine, self.text(), start, is_anchored)),
            Some(_) => self.find_in_long(py, engine, start, is_anchored),
        }
    }

    /// Most searches of a long subject end soon, and must not pay for a handover or a thread.
    #[inline(never)]
    fn find_in_long(
        &self,
        py: Python<'_>,
        engine: &Arc<Engine>,
        start: usize,
        anchored: bool,
    ) -> PyResult<Option<Range<usize>>> {
        let text = self.text();
        if engine.program().ends_at_edge() && !anchored {
            return Ok(py.detach(|| engine.search(text, start)));
        }
        let input = Input { anchored, ..Input::new(text, start..text.len()) };
        let soon = |reach| engine.with_cache(|cache| engine.find_soon(cache, input, reach));
        let later = || (text.len() - start >= LONG).then(|| py.detach(|| soon(NEAR[1])))?;
        if let Some(found) = soon(NEAR[0]).or_else(later) {
            return Ok(found.map(|found| found.start..found.end));
        }
        let engine = Arc::clone(engine);
        self.scan(py, start, move |text| find(&engine, text, start, anchored))
    }

    /// Sets `found` to the next matches, each with so many `groups`. Returns where more may follow.
    #[inline]
    pub fn list(
        &self,
        py: Python<'_>,
        programs: &Programs,
        (from, most, groups): (Resume, usize, usize),
        found: &mut Offsets,
    ) -> PyResult<Option<Resume>> {
        let (any, solid) =
            (programs.engine(py, self.variant)?, programs.solid_engine(py, self.variant)?);
        found.clear();
        // A new batch may read again what the last has read in vain, so there must not be many.
        let most = most.min(LARGEST_BATCH.max(self.endpos.bytes >> 10));
        match self.endpos.bytes.checked_sub(from.at) {
            None => Ok(None),
            Some(..SHORT) => Ok(Lister { any, solid: solid.map(|it| &**it), groups }.list(
                self.text(),
                from,
                most,
                found,
            )),
            Some(_) if (most, groups, from.follows_empty) == (1, 1, false) => {
                let span = self.find(py, any, from.at, false)?;
                found.extend(span.map(|span| [span.start, span.end]));
                Ok(found.first().copied().map(Resume::after))
            }
            Some(_) => {
                let (any, solid, mut room) =
                    (Arc::clone(any), solid.cloned(), std::mem::take(found));
                let next;
                (next, *found) = self.scan(py, from.at, move |text| {
                    let lister = Lister { any: &any, solid: solid.as_deref(), groups };
                    (lister.list(text, from, most, &mut room), room)
                })?;
                py.check_signals().map(|()| next)
            }
        }
    }

    /// Visits the offsets of each of the first `count` matches, or with 0 of all.
    #[inline]
    pub fn for_each(
        &self,
        py: Python<'_>,
        programs: &Programs,
        (count, groups, runs_python): (isize, usize, bool),
        mut visit: impl FnMut(&[[usize; 2]]) -> PyResult<()>,
    ) -> PyResult<()> {
        let mut left = if count == 0 { usize::MAX } else { count.max(0) as usize };
        let (mut next, mut found) = (Some(Resume::at(self.pos.bytes)), Offsets::new());
        while let Some(from) = next.filter(|_| left > 0) {
            let most = if runs_python && self.subject.is_writable() { 1 } else { left };
            next = self.list(py, programs, (from, most, groups), &mut found)?;
            let mut rest = &found[..];
            while let Some(spans) = rest.split_off(..groups) {
                visit(spans)?;
                left -= 1;
            }
        }
        Ok(())
    }
}

/// [`Window::find`] on this thread, whatever the length.
#[inline(always)]
pub fn find(engine: &Engine, text: &[u8], start: usize, is_anchored: bool) -> Option<Range<usize>> {
    if !is_anchored {
        return engine.search(text, start);
    }
    engine.search_anchored(text, start).map(|end| start..end)
}

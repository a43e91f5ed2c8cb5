//! One search: `search`, `match` and `fullmatch`.

use kleene::internal::{Engine, Slots};
use pyo3::prelude::*;

use crate::found::Match;
use crate::pattern::Pattern;
use crate::programs::{Goal, Variant};
use crate::subject::line;
use crate::syntax::Alphabet;
use crate::waiting::SHORT;
use crate::window::{self, Window};

type Found<'py> = PyResult<Option<Bound<'py, Match>>>;

/// The first match between two of Python's offsets, or if it `is_anchored` the one at the first of them.
#[inline(always)]
pub fn find<'py>(
    pattern: &Bound<'py, Pattern>,
    string: &Bound<'py, PyAny>,
    (pos, endpos): (isize, isize),
    goal: Goal,
    is_anchored: bool,
) -> Found<'py> {
    let programs = &pattern.get().programs;
    let is_whole = |text: &&[u8]| endpos >= text.len() as isize;
    let Some(text) = line(string, programs.is_text).filter(is_whole) else {
        return find_in_window(pattern, string, (pos, endpos), goal, is_anchored);
    };
    let variant = Variant::new(goal, Alphabet::Narrow, programs.ending(text));
    let (engine, start) =
        (programs.engine(string.py(), variant)?, text.len().min(pos.max(0) as usize));
    find_in_short(
        pattern.get(),
        engine,
        (text, start, is_anchored),
        #[inline(always)]
        |spans| Match::in_line(pattern, string, (start, text.len(), variant), spans),
    )
}

#[inline(never)]
fn find_in_window<'py>(
    pattern: &Bound<'py, Pattern>,
    string: &Bound<'py, PyAny>,
    bounds: (isize, isize),
    goal: Goal,
    is_anchored: bool,
) -> Found<'py> {
    let (py, programs) = (pattern.py(), &pattern.get().programs);
    let mut window = Window::new(programs, string, goal)?;
    window.narrow(py, programs, bounds, goal);
    let (engine, text, start) =
        (programs.engine(py, window.variant)?, window.text(), window.pos.bytes);
    let new = |spans: &[[usize; 2]]| Match::new(pattern, &window, spans, &mut { window.pos });
    if (start..start + SHORT).contains(&text.len()) {
        return find_in_short(pattern.get(), engine, (text, start, is_anchored), new);
    }
    window.find(py, engine, start, is_anchored)?.map(|it| new(&[[it.start, it.end]])).transpose()
}

/// Shows `new` the span of the match, and those of its groups if they are likely to be wanted.
#[inline(always)]
fn find_in_short<'py>(
    pattern: &Pattern,
    engine: &Engine,
    (text, start, is_anchored): (&[u8], usize, bool),
    new: impl FnOnce(&[[usize; 2]]) -> PyResult<Bound<'py, Match>>,
) -> Found<'py> {
    if pattern.expected_groups() == 1 {
        let Some(span) = window::find(engine, text, start, is_anchored) else { return Ok(None) };
        return new(&[[span.start, span.end]]).map(Some);
    }
    let mut slots = Slots::new(0);
    let found = match is_anchored {
        true => engine.anchored_groups(text, start, &mut slots),
        false => engine.search_groups(text, start, &mut slots),
    };
    if found.is_none() { Ok(None) } else { new(slots.pairs()).map(Some) }
}

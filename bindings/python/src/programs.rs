//! The engines of a pattern or a set. Each is built when the first subject needs it.

use std::sync::{Arc, OnceLock};

use kleene::internal::{Engine, Framing, ParseOptions, Patterns, Tuning};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::faults::{ask_re, unsupported};
use crate::surrogates::{self, Home};
use crate::syntax::{self, Alphabet, Ending, Fault, Node, Parsed, Position, Translator};

/// No pattern with fewer nodes than this can exceed the engine's limits.
const SURELY_FITS: u64 = 5_000;
/// A longer subject is not searched for its newlines, since that would be done for every call.
const LONGEST_LINE: usize = 4 << 10;

/// Which matches an engine is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Any,
    /// Those that reach the end.
    Full,
    /// Those that are not empty.
    Solid,
}

/// Names one of the engines. It is one word, since that is quickest to pass on.
#[derive(Clone, Copy)]
pub struct Variant(usize);

const GOALS: [Goal; 3] = [Goal::Any, Goal::Full, Goal::Solid];
const ALPHABETS: [Alphabet; 3] = [Alphabet::Narrow, Alphabet::Utf8, Alphabet::Moved];
const ENDINGS: [Ending; 4] = [Ending::Plain, Ending::OneLine, Ending::Any, Ending::Empty];

impl Variant {
    const COUNT: usize = GOALS.len() * ALPHABETS.len() * ENDINGS.len();

    #[inline]
    pub fn new(goal: Goal, alphabet: Alphabet, ending: Ending) -> Self {
        Self(
            (goal as usize * ALPHABETS.len() + alphabet as usize) * ENDINGS.len() + ending as usize,
        )
    }

    fn parts(self) -> (Goal, Alphabet, Ending) {
        let (rest, ending) = (self.0 / ENDINGS.len(), ENDINGS[self.0 % ENDINGS.len()]);
        (GOALS[rest / ALPHABETS.len()], ALPHABETS[rest % ALPHABETS.len()], ending)
    }

    fn solid(self) -> Self {
        let (_, alphabet, ending) = self.parts();
        Self::new(Goal::Solid, alphabet, ending)
    }
}

pub struct Programs {
    pub trees: Vec<Node>,
    pub is_text: bool,
    pub home: Home,
    has_dollar: bool,
    /// An empty subject needs an engine of its own.
    minds_empty: bool,
    /// The tree for [`Goal::Solid`], if the pattern needs one.
    solid: OnceLock<Option<Node>>,
    engines: [OnceLock<Arc<Engine>>; Variant::COUNT],
}

/// Reads a `str` or `bytes`, and raises what `re` would.
pub fn parse(pattern: &Bound<'_, PyAny>, flags: u32) -> PyResult<Parsed> {
    let codes = match (pattern.cast::<PyString>(), pattern.cast::<PyBytes>()) {
        (Ok(text), _) => surrogates::codes(text)?,
        (_, Ok(bytes)) => bytes.as_bytes().iter().map(|&byte| byte.into()).collect(),
        _ => return Err(PyTypeError::new_err("first argument must be string or compiled pattern")),
    };
    let parsed = syntax::parse(pattern.py(), &codes, pattern.is_instance_of::<PyString>(), flags);
    if parsed.as_ref().map_or(true, |parsed| parsed.is_doubtful) {
        ask_re(pattern, flags, None)?;
    }
    parsed.map_err(|fault| fault.into_error(pattern.py(), Some(pattern)))
}

impl Programs {
    pub fn new(py: Python<'_>, trees: Vec<Node>, is_text: bool) -> PyResult<Self> {
        let has = |test: fn(Position) -> bool| {
            trees.iter().any(|tree| tree.has(&|node| matches!(node, Node::At(it) if test(*it))))
        };
        let no_home = Fault::Unsupported("a pattern with characters from all over planes 4 to 13");
        let programs = Self {
            is_text,
            home: Home::for_trees(&trees).ok_or_else(|| no_home.into_error(py, None))?,
            has_dollar: has(|it| it == Position::Dollar),
            minds_empty: has(|it| matches!(it, Position::Boundary { is_negated: true, .. }))
                && py.version_info() < (3, 14),
            solid: OnceLock::new(),
            engines: [const { OnceLock::new() }; _],
            trees,
        };
        // A pattern that is too large must be refused now, and not by some later search.
        if programs.trees.iter().map(Node::size).fold(0, u64::saturating_add) > SURELY_FITS {
            programs.engine(py, Variant::new(Goal::Any, programs.widest(), Ending::Plain))?;
        }
        Ok(programs)
    }

    /// The alphabet that serves every subject without surrogates.
    pub fn widest(&self) -> Alphabet {
        if self.is_text { Alphabet::Utf8 } else { Alphabet::Narrow }
    }

    /// All that [`Self::ending`] can give.
    pub fn endings(&self) -> impl Iterator<Item = Ending> {
        ENDINGS
            .into_iter()
            .zip([true, self.has_dollar, self.has_dollar, self.minds_empty])
            .filter(|it| it.1)
            .map(|it| it.0)
    }

    /// The ending whose engine is right for `text`, and the fastest.
    #[inline]
    pub fn ending(&self, text: &[u8]) -> Ending {
        match text {
            _ if !(self.has_dollar | self.minds_empty) => Ending::Plain,
            [line @ .., b'\n'] if self.has_dollar => {
                let is_one = line.len() < LONGEST_LINE && memchr::memchr(b'\n', line).is_none();
                if is_one { Ending::OneLine } else { Ending::Any }
            }
            [] if self.minds_empty => Ending::Empty,
            _ => Ending::Plain,
        }
    }

    #[inline]
    pub fn engine(&self, py: Python<'_>, variant: Variant) -> PyResult<&Arc<Engine>> {
        let slot = &self.engines[variant.0];
        match slot.get() {
            Some(engine) => Ok(engine),
            // Building may run Python code, so it must not hold up other threads.
            None => self.build(py, variant).map(|engine| slot.get_or_init(|| engine)),
        }
    }

    /// The engine for a second try after an empty match, if that could find anything.
    #[inline]
    pub fn solid_engine(&self, py: Python<'_>, variant: Variant) -> PyResult<Option<&Arc<Engine>>> {
        let tree = match self.solid.get() {
            Some(tree) => tree,
            None => {
                let tree = syntax::solid(&self.trees[0]).map_err(|it| it.into_error(py, None))?;
                self.solid.get_or_init(|| tree)
            }
        };
        tree.as_ref().map(|_| self.engine(py, variant.solid())).transpose()
    }

    /// The engine that finds a match's groups. One that is not empty may be from a second try, and
    /// in any case is the first match of that engine too.
    #[inline]
    pub fn engine_for_groups(
        &self,
        py: Python<'_>,
        variant: Variant,
        is_empty: bool,
    ) -> PyResult<&Arc<Engine>> {
        let is_solid = !is_empty
            && matches!(self.solid.get(), Some(Some(_)))
            && variant.parts().0 == Goal::Any;
        self.engine(py, if is_solid { variant.solid() } else { variant })
    }

    #[cold]
    fn build(&self, py: Python<'_>, variant: Variant) -> PyResult<Arc<Engine>> {
        let patterns = self.patterns(py, variant, variant.parts().1 != Alphabet::Narrow)?;
        let texts = vec![String::new(); patterns.items.len()];
        let engine = Engine::new(texts, patterns, Framing::WHOLE, Tuning::default());
        engine.map(Arc::new).map_err(|error| unsupported(py, &error.to_string(), None))
    }

    /// The patterns for a search by lines, in which any bytes may stand.
    pub fn for_lines(&self, py: Python<'_>) -> PyResult<Patterns> {
        self.patterns(py, Variant::new(Goal::Any, self.widest(), Ending::Plain), false)
    }

    fn patterns(&self, py: Python<'_>, variant: Variant, is_utf8: bool) -> PyResult<Patterns> {
        let (goal, alphabet, ending) = variant.parts();
        let translator =
            Translator { py, is_text: self.is_text, alphabet, ending, home: self.home };
        let trees = match goal {
            Goal::Solid => self.solid.get().map_or(&[][..], Option::as_slice),
            _ => &self.trees,
        };
        let translate = |tree: &Node| match goal {
            Goal::Full => {
                translator.tree(&Node::Sequence(vec![tree.clone(), Node::At(Position::End)]))
            }
            _ => translator.tree(tree),
        };
        let mut options =
            ParseOptions { unicode: alphabet != Alphabet::Narrow, ..Default::default() };
        (options.flags.utf8, options.flags.keeps_adjacent_empty) = (is_utf8, true);
        Patterns::of_trees(trees.iter().map(translate).collect::<PyResult<_>>()?, options)
            .map_err(|error| unsupported(py, &error.message, None))
    }
}

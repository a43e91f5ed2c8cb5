//! Patterns with the automata that threads share.

use std::sync::{Arc, OnceLock};

use super::subset::Automaton;
use crate::nfa::{Direction, Framing, Nfa, TooLarge};
use crate::syntax::{Pattern, Patterns};

/// Patterns with their automata, each built when it is first needed. Threads share one program.
#[derive(Debug)]
pub struct Program {
    patterns: Patterns,
    framing: Framing,
    /// Every match starts, or ends, at the edge of the text or line.
    starts_at_edge: bool,
    ends_at_edge: bool,
    forward: OnceLock<Arc<Automaton>>,
    reverse: OnceLock<Arc<Automaton>>,
    ascii: OnceLock<Option<Box<Program>>>,
}

impl Program {
    /// A program whose NFA is known to fit in `limit` bytes.
    pub fn new(patterns: Patterns, framing: Framing, limit: usize) -> Result<Self, TooLarge> {
        let surely_fits = Nfa::surely_fits(&patterns, limit);
        let mut program = Self::unchecked(patterns, framing);
        if !surely_fits {
            let nfa = Nfa::new(&program.patterns, Direction::Forward, limit)?;
            program.forward = Arc::new(Automaton::new(nfa, framing)).into();
        }
        Ok(program)
    }

    /// A program for patterns that are no larger than some that have passed [`Self::new`].
    pub fn unchecked(patterns: Patterns, framing: Framing) -> Self {
        let [starts_at_edge, ends_at_edge] = [Direction::Forward, Direction::Reverse]
            .map(|direction| Nfa::begins_at_edge(&patterns, direction));
        Self {
            patterns,
            framing,
            starts_at_edge,
            ends_at_edge,
            forward: OnceLock::new(),
            reverse: OnceLock::new(),
            ascii: OnceLock::new(),
        }
    }

    /// A program for other patterns under the same settings, as in [`Self::unchecked`].
    pub fn with_items(&self, items: Vec<Pattern>) -> Self {
        Self::unchecked(self.patterns.with_items(items), self.framing)
    }

    /// A program for the patterns with these ids.
    pub fn subset(&self, ids: impl IntoIterator<Item = u32>) -> Self {
        self.with_items(
            ids.into_iter().map(|id| self.patterns.items[id as usize].clone()).collect(),
        )
    }

    /// A program with the same matches in ASCII text, if it is much quicker to compile.
    #[inline]
    pub fn for_ascii(&self) -> Option<&Program> {
        let narrow = || Some(Box::new(Self::unchecked(self.patterns.for_ascii()?, self.framing)));
        self.ascii.get_or_init(narrow).as_deref()
    }

    /// How lines end.
    #[inline]
    pub fn framing(&self) -> Framing {
        self.framing
    }

    /// The patterns.
    #[inline]
    pub fn patterns(&self) -> &Patterns {
        &self.patterns
    }

    /// Whether every match starts at the edge of the text or line.
    #[inline]
    pub fn starts_at_edge(&self) -> bool {
        self.starts_at_edge
    }

    /// Whether every match ends there.
    #[inline]
    pub fn ends_at_edge(&self) -> bool {
        self.ends_at_edge
    }

    /// The automaton that reads in `direction`.
    pub fn automaton(&self, direction: Direction) -> &Arc<Automaton> {
        let slot = if direction == Direction::Forward { &self.forward } else { &self.reverse };
        slot.get_or_init(|| {
            let nfa = Nfa::new(&self.patterns, direction, usize::MAX);
            Arc::new(Automaton::new(nfa.expect("the patterns passed a size check"), self.framing))
        })
    }
}

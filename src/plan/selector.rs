//! Finding the lines, or the windows within them, where some patterns match.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use super::Tuning;
use super::dictionary::Dictionary;
use super::promote::Promotion;
use super::sieve::Sieve;
use super::tables::Tables;
use super::windows::{Found, Goal, Reach};
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input};

/// The part of a search that threads share.
#[derive(Debug)]
pub struct Selector {
    pub program: Arc<Program>,
    /// A smaller program for windows that are all ASCII.
    pub ascii: OnceLock<Option<Program>>,
    pub framing: Framing,
    pub tuning: Tuning,
    /// The reach of this selector's own patterns, which may have been trimmed.
    pub own_reach: Reach,
    /// The reach of the matches whose spans are wanted.
    pub span_reach: Reach,
    /// Present if the patterns are to be looked up by their literals.
    pub dictionary: Option<OnceLock<Dictionary>>,
    /// The tables that cut at lines, and those that cut at every barrier.
    pub promotions: [Promotion; 2],
    /// How many bytes of input are known to be coming.
    pub expected: AtomicU64,
}

/// One thread's state for a [`Selector`].
#[derive(Debug)]
pub struct SelectorScratch {
    /// For any text, and for ASCII.
    finders: [Finder; 2],
    /// For lines, and for windows.
    engines: [(Sieve, Tables); 2],
}

/// One search of a range of a text.
pub struct Pass<'a> {
    pub selector: &'a Selector,
    pub goal: Goal,
    /// Where the goal's segments end.
    pub reach: Reach,
    pub text: &'a [u8],
    pub found: &'a mut Found,
    finders: &'a mut [Finder; 2],
}

impl Selector {
    pub fn scratch(&self) -> SelectorScratch {
        SelectorScratch {
            finders: [(); 2].map(|()| Finder::new(self.tuning.cache_limit)),
            engines: Default::default(),
        }
    }

    pub fn dictionary(&self) -> Option<&Dictionary> {
        let build = || Dictionary::new(self.program.patterns(), self.framing, self.tuning);
        self.dictionary.as_ref().map(|dictionary| dictionary.get_or_init(build))
    }

    pub fn reach(&self, goal: Goal) -> Reach {
        if goal == Goal::Windows { self.span_reach } else { Reach::of_lines(self.framing) }
    }

    /// Adds to `found` what `range` holds.
    ///
    /// For lines, the range must be whole lines. For windows it may start and end between any two
    /// characters, and a match that ends exactly with it is certain to be found only at a cut.
    pub fn scan(
        &self,
        scratch: &mut SelectorScratch,
        goal: Goal,
        text: &[u8],
        range: Range<usize>,
        found: &mut Found,
    ) {
        let (sieve, tables) = &mut scratch.engines[usize::from(goal == Goal::Windows)];
        let finders = &mut scratch.finders;
        let mut pass = Pass { selector: self, goal, reach: self.reach(goal), text, found, finders };
        let rest = sieve.scan(&mut pass, range.clone(), tables.cost(self.tuning.kernel));
        if rest < range.end {
            tables.scan(&mut pass, rest..range.end);
        }
    }
}

impl Pass<'_> {
    /// Whether the automaton finds a match in a window of one line.
    #[inline]
    pub fn is_match(&mut self, window: Range<usize>) -> bool {
        let window = self.selector.framing.without_return(self.text, window);
        let Selector { program, ascii, framing, .. } = self.selector;
        let narrowed =
            || Some(Program::unchecked(Arc::new(program.patterns().for_ascii()?), *framing));
        let ascii =
            ascii.get_or_init(narrowed).as_ref().filter(|_| self.text[window.clone()].is_ascii());
        self.finders[usize::from(ascii.is_some())]
            .is_match(ascii.unwrap_or(program), Input::new(self.text, window))
    }

    /// Reports the segment that ends at `end`. It starts at `floor` or later.
    #[inline]
    pub fn report(&mut self, floor: usize, end: usize) {
        match self.goal {
            Goal::Count => self.found.count += 1,
            _ => self.found.add(self.reach.segment_start(self.text, floor..end)..end),
        }
    }
}

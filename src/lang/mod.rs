//! Regular languages as values: decisions with witnesses, operations, tables and diagrams.
//!
//! ```
//! use kleene::lang::Language;
//!
//! let (ids, words) = (Language::new("[0-9a-f]{4}")?, Language::new("[a-z]+")?);
//! assert_eq!(ids.word_in_both(&words)?.unwrap(), "aaaa");
//! assert_eq!(ids.minus(&words)?.count()?.to_u128(), Some(64240));
//! # Ok::<(), kleene::lang::Error>(())
//! ```
//!
//! The engine's own determinizer, minimizer and product do the work, with sets of characters for
//! columns. In the repository, `docs/languages.md` is the guide.

mod algebra;
mod chars;
mod computations;
mod dfa;
mod eliminate;
mod enfa;
mod expr;
mod formats;
mod grid;
mod header;
mod jflap;
mod marks;
mod moves;
mod nerode;
mod operations;
mod reader;
mod sheet;
mod show;
mod spell;
mod steps;
mod table;
mod textbook;
mod thompson;
mod transducer;
mod two_way;
mod words;

use std::sync::OnceLock;

pub use computations::Computations;
pub use nerode::Classes;
pub use reader::{Content, Reader};
pub use show::Automaton;
pub use spell::Notation;
pub use steps::{MinimizeMethod, PatternMethod};
pub use transducer::Transducer;
pub use two_way::{Halt, Run, TwoWay};
pub use words::Count;

use self::dfa::Dfa;
use self::enfa::Enfa;
pub use crate::theory::{Diagram, Error};

/// A kind of automaton. Each is made from the one before, or a DFA from the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// With ε-moves: the table as it was read, or Thompson's construction for a pattern.
    Enfa,
    /// Without them.
    Nfa,
    /// The subset construction.
    Dfa,
    /// The minimal complete DFA.
    Minimal,
}

/// A regular language over an alphabet of characters.
///
/// Its minimal DFA is built when a question first needs it, which may fail with
/// [`Error::OverBudget`].
#[derive(Clone, Debug)]
pub struct Language {
    nfa: Enfa,
    minimal: OnceLock<Result<Dfa, Error>>,
    budget: usize,
    /// The pattern that it was read from.
    source: Option<(Notation, String)>,
}

impl Language {
    /// The strings that a pattern in the regex crate's syntax matches as a whole. [`Reader`] has
    /// the other ways to a language.
    pub fn new(pattern: &str) -> Result<Self, Error> {
        Reader::new().pattern(pattern)
    }

    /// Whether `word` is one of its words. This needs no DFA.
    pub fn accepts(&self, word: &str) -> bool {
        if let Some(Ok(dfa)) = self.minimal.get() {
            return dfa.run(0, word).is_some_and(|state| dfa.accepts(state));
        }
        let start = self.nfa.reach(self.nfa.starts.iter().copied(), false);
        let reached = word.chars().fold(start, |states, c| self.nfa.step(&states, c));
        reached.into_iter().any(|state| self.nfa.states[state].is_accepting)
    }

    fn of_nfa(nfa: Enfa, budget: usize) -> Self {
        Self { nfa, minimal: OnceLock::new(), budget, source: None }
    }

    fn of_dfa(dfa: Dfa, budget: usize) -> Self {
        let dfa = dfa.minimal();
        Self { nfa: dfa.to_enfa(), minimal: Ok(dfa).into(), budget, source: None }
    }

    fn dfa(&self) -> Result<&Dfa, Error> {
        let build = || self.nfa.determinize(false, self.budget).map(Dfa::minimal);
        self.minimal.get_or_init(build).as_ref().map_err(Error::clone)
    }
}

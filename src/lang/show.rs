//! A language in each of its forms.

use std::fmt;

use super::dfa::Dfa;
use super::eliminate::eliminate;
use super::enfa::Enfa;
use super::expr::Expr;
use super::steps::{Subsets, Working};
use super::{Diagram, Error, Form, Language, Notation};
use crate::grammar::Grammar;

/// An automaton to look at. It displays as a table that [`Reader::read`](super::Reader::read)
/// reads.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(super) nfa: Enfa,
    pub(super) budget: usize,
}

impl Automaton {
    /// Its picture.
    pub fn diagram(&self) -> Diagram {
        self.nfa.to_diagram()
    }

    /// The text of a `.jff` file for JFLAP.
    pub fn to_jflap(&self) -> Result<String, Error> {
        self.nfa.to_jflap()
    }

    /// The names of the states that it is in: at the start, and after each character of `word`.
    pub fn trace(&self, word: &str) -> Vec<Vec<String>> {
        let (nfa, names, mut chars) = (&self.nfa, self.nfa.all_names(), word.chars());
        let sets =
            std::iter::successors(Some(nfa.reach(nfa.starts.iter().copied(), false)), |states| {
                Some(nfa.step(states, chars.next()?))
            });
        sets.map(|states| states.into_iter().map(|state| names[state].clone()).collect()).collect()
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.nfa.to_table())
    }
}

impl Language {
    /// An automaton for it.
    ///
    /// ```
    /// use kleene::lang::{Form, Reader};
    ///
    /// let automaton =
    /// Reader::new().with_alphabet("ab")?.pattern(".*b")?.automaton(Form::Minimal)?;
    /// assert_eq!(automaton.to_string(), "         a   b\n->   q0  q0  q1\n   * q1  q0  q1\n");
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn automaton(&self, form: Form) -> Result<Automaton, Error> {
        let nfa = match form {
            Form::Enfa => self.nfa.clone(),
            Form::Nfa => self.nfa.without_silent_moves(self.budget)?,
            Form::Dfa => {
                let Subsets { dfa, names, .. } = self.subsets()?;
                let mut nfa = dfa.to_enfa();
                nfa.names = names;
                nfa
            }
            Form::Minimal => self.dfa()?.to_enfa(),
        };
        Ok(Automaton { nfa, budget: self.budget })
    }

    /// A pattern for it, which reads back as the same words.
    ///
    /// ```
    /// use kleene::lang::{Language, Notation};
    ///
    /// let both = Language::new("a*b*")?.intersection(&Language::new("a.*")?)?;
    /// assert_eq!(both.to_pattern(Notation::Standard)?, "a+b*");
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn to_pattern(&self, notation: Notation) -> Result<String, Error> {
        self.to_pattern_in_steps(notation, false).map(|(pattern, _)| pattern)
    }

    /// Lines that tell how the states are eliminated on the way to that pattern, likewise.
    pub fn pattern_steps(&self, notation: Notation) -> Result<Vec<String>, Error> {
        self.to_pattern_in_steps(notation, true).map(|(_, steps)| steps)
    }

    /// Any of three automata may give by far the shortest pattern, so all are tried.
    fn to_pattern_in_steps(
        &self,
        notation: Notation,
        has_steps: bool,
    ) -> Result<(String, Vec<String>), Error> {
        let attempt = |title: &str, nfa: Result<Enfa, Error>| {
            let (nfa, mut working) = (nfa?, Working::new(self.budget, notation));
            let pattern = notation.spell(&match has_steps {
                true => working.eliminate(title, &nfa, self.budget / 3),
                false => eliminate(&nfa, self.budget / 3, None),
            }?)?;
            if notation == Notation::Standard && Expr::standard(&pattern).is_err() {
                return Err(Error::Unsuitable(
                    "the regex would be too large to be read back".into(),
                ));
            }
            Ok((pattern, working.lines))
        };
        let minimal = |language: &Language| language.dfa().map(Dfa::to_enfa);
        // The DFAs may be out of reach where the NFA is not, so they get little time.
        let modest = |nfa: Enfa| Language::of_nfa(nfa, self.budget / 16);
        let attempts = [
            attempt(
                "the minimal DFA",
                if self.minimal.get().is_some() {
                    minimal(self)
                } else {
                    minimal(&modest(self.nfa.clone()))
                },
            ),
            attempt("the ε-NFA", Ok(self.nfa.clone())),
            attempt(
                "the reverse of the reverse's minimal DFA",
                minimal(&modest(self.nfa.reversed())).map(|nfa| nfa.reversed()),
            ),
        ];
        let own = self.source.clone().filter(|(own, _)| *own == notation).map(|(_, pattern)| {
            Ok((pattern, vec!["the pattern is shorter as it was given".into()]))
        });
        let all = attempts.into_iter().chain(own).enumerate();
        // The given pattern stands only if the others are much longer.
        let cost = |(index, result): &(usize, Result<(String, _), _>)| {
            result
                .as_ref()
                .map_or(usize::MAX, |(pattern, _)| pattern.len() + if *index == 3 { 40 } else { 0 })
        };
        all.min_by_key(cost).expect("there are three attempts").1
    }

    /// A right-linear grammar for it.
    pub fn to_grammar(&self) -> Result<Grammar, Error> {
        Grammar::new(self.dfa()?.to_grammar()?)
    }
}

//! A language in each of its forms, and the steps that lead there.

use std::fmt;

use super::dfa::Dfa;
use super::eliminate::{Step, eliminate};
use super::enfa::Enfa;
use super::expr::Expr;
use super::formats::set_of;
use super::nerode::split_blocks;
use super::{Diagram, Error, Language, Notation};
use crate::grammar::Grammar;
use crate::theory::Meter;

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

/// An automaton to look at. It displays as a table that [`Reader::read`](super::Reader::read)
/// reads.
#[derive(Clone, Debug)]
pub struct Automaton(Enfa);

impl Automaton {
    /// Its picture.
    pub fn diagram(&self) -> Diagram {
        self.0.to_diagram()
    }

    /// The names of the states that it is in: at the start, and after each character of `word`.
    pub fn trace(&self, word: &str) -> Vec<Vec<String>> {
        let (nfa, names, mut chars) = (&self.0, self.0.all_names(), word.chars());
        let sets =
            std::iter::successors(Some(nfa.reach(nfa.starts.iter().copied(), false)), |states| {
                Some(nfa.step(states, chars.next()?))
            });
        sets.map(|states| states.into_iter().map(|state| names[state].clone()).collect()).collect()
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_table())
    }
}

/// The subset construction, with each state's members and name.
struct Subsets {
    dfa: Dfa,
    members: Vec<Vec<usize>>,
    names: Vec<String>,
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
        Ok(Automaton(match form {
            Form::Enfa => self.nfa.clone(),
            Form::Nfa => self.nfa.without_silent_moves(self.budget)?,
            Form::Dfa => {
                let Subsets { dfa, names, .. } = self.subsets()?;
                let mut nfa = dfa.to_enfa();
                nfa.names = names;
                nfa
            }
            Form::Minimal => self.dfa()?.to_enfa(),
        }))
    }

    fn subsets(&self) -> Result<Subsets, Error> {
        let (nfa, dfa) = (&self.nfa, self.nfa.determinize(true, self.budget)?);
        let mut members = vec![nfa.reach(nfa.starts.iter().copied(), false)];
        for (from, column) in dfa.arrivals().into_iter().flatten() {
            members.push(nfa.step(&members[from as usize], dfa.columns.first(column)));
        }
        // The states of a DFA keep their names. Subsets get letters.
        let own = nfa.all_names();
        let keeps_names =
            members.iter().all(|set| set.len() <= 1) && !own.iter().any(|name| name == "dead");
        let name = |(number, set): (usize, &Vec<usize>)| match set.first() {
            None => "dead".into(),
            Some(&only) if keeps_names => own[only].clone(),
            _ if number < 26 => char::from(b'A' + number as u8).into(),
            _ => format!("D{number}"),
        };
        Ok(Subsets { names: members.iter().enumerate().map(name).collect(), dfa, members })
    }

    /// Lines that tell how [`Self::automaton`] comes to a form: the ε-closures, the subsets, and
    /// the rounds that split the states into those that differ. They are for people: the wording
    /// may change.
    pub fn steps(&self, form: Form) -> Result<Vec<String>, Error> {
        let (nfa, names, mut lines) = (&self.nfa, self.nfa.all_names(), Vec::new());
        let mut meter = Meter::new(self.budget / 8, "the list of steps");
        let mut say = |line: String| meter.spend(line.len()).map(|()| lines.push(line));
        let is_deterministic = matches!(form, Form::Dfa | Form::Minimal);
        if !is_deterministic || nfa.states.iter().any(|state| !state.silent.is_empty()) {
            (0..names.len()).try_for_each(|state| {
                say(format!(
                    "ε-closure of {}: {}",
                    names[state],
                    set_of(nfa.reach([state], false), &names)
                ))
            })?;
        }
        if is_deterministic {
            let reached = nfa.reach(nfa.starts.iter().copied(), true);
            let unreachable =
                (0..names.len()).filter(|state| reached.binary_search(state).is_err());
            if reached.len() < names.len() {
                say(format!("unreachable: {}", set_of(unreachable, &names)))?;
            }
            let Subsets { dfa, members, names: subset_names } = self.subsets()?;
            for (state, set) in dfa.states().zip(members) {
                let targets =
                    dfa.columns.sets.iter().zip(dfa.table.row(state)).map(|(chars, &to)| {
                        format!("{} to {}", chars.to_head(), subset_names[to as usize])
                    });
                say(format!(
                    "subset {} = {}: {}",
                    subset_names[state as usize],
                    set_of(set, &names),
                    targets.collect::<Vec<_>>().join(", ")
                ))?;
            }
            if form == Form::Minimal {
                partition_rounds(&dfa, &subset_names, say)?;
            }
        }
        Ok(lines)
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
        let spell = |expr: &Expr| {
            notation.spell(expr).ok_or_else(|| {
                Error::Unsuitable(
                    "a class is too large for textbook notation; give a smaller alphabet".into(),
                )
            })
        };
        let attempt = |title: &str, nfa: Result<Enfa, Error>| {
            let (nfa, mut steps) = (nfa?, Vec::<Step>::new());
            let pattern =
                spell(&eliminate(&nfa, self.budget / 3, has_steps.then_some(&mut steps))?)?;
            if notation == Notation::Standard && Expr::standard(&pattern).is_err() {
                return Err(Error::Unsuitable(
                    "the regex would be too large to be read back".into(),
                ));
            }
            let names = [nfa.all_names(), vec!["START".into(), "END".into()]].concat();
            let mut lines =
                vec![format!("eliminating the states of {title}, between a new START and END")];
            for (state, moves) in steps {
                let moves = moves.iter().map(|(from, to, label)| {
                    Ok(format!("{} to {} on {}", names[*from], names[*to], spell(label)?))
                });
                lines.push(format!(
                    "eliminate {}: {}",
                    names[state],
                    moves.collect::<Result<Vec<_>, Error>>()?.join("; ")
                ));
            }
            Ok((pattern, lines))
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

/// Moore's rounds are the ones that people do by hand. They end in the blocks that Hopcroft's do.
fn partition_rounds(
    dfa: &Dfa,
    names: &[String],
    mut say: impl FnMut(String) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut blocks, mut count) =
        split_blocks(&vec![0; names.len()], |state| dfa.accepts(state as u32));
    for round in 0.. {
        let mut members = vec![Vec::new(); count];
        blocks.iter().enumerate().for_each(|(state, &block)| members[block].push(state));
        let sets: Vec<String> = members.into_iter().map(|block| set_of(block, names)).collect();
        say(format!("partition round {round}: {}", sets.join(" ")))?;
        let (finer, more) = split_blocks(&blocks, |state| {
            Vec::from_iter(dfa.table.row(state as u32).iter().map(|&to| blocks[to as usize]))
        });
        if more == count {
            return say(format!("no block splits; in this order they become q0 to q{}", count - 1));
        }
        (blocks, count) = (finer, more);
    }
    Ok(())
}

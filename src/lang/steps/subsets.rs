//! The subset construction, with the members and the name of each state.

use super::{MinimizeMethod, Working};
use crate::lang::dfa::Dfa;
use crate::lang::formats::set_of;
use crate::lang::{Error, Form, Language, Notation};

pub(in crate::lang) struct Subsets {
    pub dfa: Dfa,
    pub(super) members: Vec<Vec<usize>>,
    pub names: Vec<String>,
    /// The states in the order of the automaton's own, where they are those.
    pub(super) order: Vec<usize>,
    /// The automaton was a DFA already.
    pub(super) keeps_names: bool,
}

impl Language {
    pub(in crate::lang) fn subsets(&self) -> Result<Subsets, Error> {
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
        let mut order = Vec::from_iter(0..members.len());
        order.sort_by_key(|&state| {
            keeps_names.then(|| members[state].first().map_or(usize::MAX, |&it| it))
        });
        Ok(Subsets {
            names: members.iter().enumerate().map(name).collect(),
            dfa,
            members,
            order,
            keeps_names,
        })
    }

    /// Lines that tell how [`Self::automaton`] comes to a form: the ε-closures, the subsets, and
    /// the rounds that split the states into those that differ. They are for people: the wording
    /// may change.
    pub fn steps(&self, form: Form) -> Result<Vec<String>, Error> {
        self.steps_by(form, MinimizeMethod::default())
    }

    /// The same, with a choice of how a DFA is minimized.
    pub fn steps_by(&self, form: Form, method: MinimizeMethod) -> Result<Vec<String>, Error> {
        let (nfa, names) = (&self.nfa, self.nfa.all_names());
        let mut working = Working::new(self.budget, Notation::Textbook);
        let is_deterministic = matches!(form, Form::Dfa | Form::Minimal);
        if !is_deterministic || nfa.states.iter().any(|state| !state.silent.is_empty()) {
            for (state, name) in names.iter().enumerate() {
                working.say(format!(
                    "ε-closure of {name}: {}",
                    set_of(nfa.reach([state], false), &names)
                ))?;
            }
        }
        if !is_deterministic {
            return Ok(working.lines);
        }
        let reached = nfa.reach(nfa.starts.iter().copied(), true);
        if reached.len() < names.len() {
            let unreachable =
                (0..names.len()).filter(|state| reached.binary_search(state).is_err());
            working.say(format!("unreachable: {}", set_of(unreachable, &names)))?;
        }
        let subsets = self.subsets()?;
        let Subsets { dfa, members, names: own, keeps_names, .. } = &subsets;
        for (state, set) in dfa.states().zip(members) {
            let moves = dfa.columns.sets.iter().zip(dfa.table.row(state));
            let moves = Vec::from_iter(
                moves.map(|(chars, &to)| format!("{} to {}", chars.to_head(), own[to as usize])),
            );
            if form == Form::Dfa || !keeps_names {
                let set = set_of(set.iter().copied(), &names);
                working.say(format!(
                    "subset {} = {set}: {}",
                    own[state as usize],
                    moves.join(", ")
                ))?;
            } else if set.is_empty() {
                working.say("the missing moves lead to a new state, dead")?;
            }
        }
        if form == Form::Minimal {
            working.minimize(&subsets, method)?;
        }
        Ok(working.lines)
    }
}

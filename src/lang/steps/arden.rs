//! From an automaton to an expression, by solving an equation for each state.
//!
//! Arden's rule says that the least solution of `X = AX + B` is `A*B`. Solving for one state and putting
//! that into the other equations leaves one unknown fewer. Equations for the words that lead *to* each
//! state are the mirror image: `X = XA + B` gives `BA*`.

use std::collections::BTreeMap;

use super::Working;
use crate::lang::enfa::Enfa;
use crate::lang::expr::Expr;
use crate::lang::{Error, Notation};

/// The coefficient of each unknown, and under [`CONSTANT`] the rest.
type Equation = BTreeMap<usize, Expr>;

const CONSTANT: usize = usize::MAX;

struct System {
    equations: Vec<Equation>,
    names: Vec<String>,
    /// Coefficients stand after their unknowns.
    is_incoming: bool,
}

impl System {
    fn add(&mut self, state: usize, unknown: usize, term: &Expr) -> &Expr {
        let known = self.equations[state].entry(unknown).or_insert(Expr::NOTHING);
        *known = Expr::union([&*known, term]);
        known
    }

    /// The coefficient of an unknown that stands within `outer` times something.
    fn times(&self, outer: &Expr, inner: &Expr) -> Expr {
        Expr::concat(if self.is_incoming { [inner, outer] } else { [outer, inner] })
    }

    fn show(&self, state: usize, working: &Working) -> Result<String, Error> {
        let term = |(&unknown, coefficient): (&usize, &Expr)| {
            let Some(name) = self.names.get(unknown) else { return working.show(coefficient) };
            let factor = working.notation.spell_factor(coefficient)?;
            Ok(match self.is_incoming {
                _ if *coefficient == Expr::EMPTY_WORD => name.clone(),
                true => format!("{name} {factor}"),
                false => format!("{factor} {name}"),
            })
        };
        let terms = self.equations[state].iter().map(term).collect::<Result<Vec<_>, _>>()?;
        let plus = if working.notation == Notation::Textbook { " + " } else { " | " };
        Ok(format!(
            "{} = {}",
            self.names[state],
            if terms.is_empty() { "∅".into() } else { terms.join(plus) }
        ))
    }
}

impl Working {
    pub(super) fn solve(&mut self, nfa: &Enfa, is_incoming: bool) -> Result<Expr, Error> {
        let count = nfa.states.len();
        let mut names = nfa.all_names();
        // In `1 = 0 2 + 1 1`, nobody could tell the states from the symbols.
        if names.iter().any(|name| name.parse().is_ok_and(|c| nfa.alphabet.contains(c))) {
            names.iter_mut().for_each(|name| name.insert(0, 'X'));
        }
        let mut system = System { equations: vec![Equation::new(); count], names, is_incoming };
        for from in 0..count {
            for (to, label) in nfa.labelled_moves(from) {
                let (state, unknown) = if is_incoming { (to, from) } else { (from, to) };
                system.add(state, unknown, &label);
            }
        }
        let accepting = Vec::from_iter((0..count).filter(|&state| nfa.states[state].is_accepting));
        let (given, wanted) =
            if is_incoming { (&nfa.starts, &accepting) } else { (&accepting, &nfa.starts) };
        given.iter().for_each(|&state| _ = system.add(state, CONSTANT, &Expr::EMPTY_WORD));
        self.say(match is_incoming {
            true => "each state stands for the words that lead to it from the start",
            false => "each state stands for the words that lead from it to an accepting one",
        })?;
        (0..count).try_for_each(|state| self.say(format!("  {}", system.show(state, self)?)))?;

        let mut is_wanted = vec![false; count];
        wanted.iter().for_each(|&state| is_wanted[state] = true);
        let mut order = Vec::from_iter((0..count).rev());
        order.sort_by_key(|&state| is_wanted[state]);
        for (done, &state) in order.iter().enumerate() {
            self.meter.spend(count / 4)?;
            if let Some(around) = system.equations[state].remove(&state).as_ref().map(Expr::star) {
                for (unknown, coefficient) in std::mem::take(&mut system.equations[state]) {
                    system.add(state, unknown, &self.keep(system.times(&around, &coefficient))?);
                }
                self.say(format!("by Arden's rule: {}", system.show(state, self)?))?;
            }
            let solved = order[..done].iter().filter(|&&other| is_wanted[other]);
            for &other in order[done + 1..].iter().chain(solved) {
                let Some(outer) = system.equations[other].remove(&state) else { continue };
                for (unknown, inner) in system.equations[state].clone() {
                    let term = system.times(&outer, &inner);
                    self.keep(system.add(other, unknown, &term).clone())?;
                }
                self.say(format!(
                    "substitute {}: {}",
                    system.names[state],
                    system.show(other, self)?
                ))?;
            }
        }
        let names = Vec::from_iter(wanted.iter().map(|&state| &*system.names[state]));
        self.say(match names[..] {
            [] => "no state accepts".into(),
            [only] => format!("the language is {only}"),
            _ => format!("the language is the union of {}", names.join(", ")),
        })?;
        self.keep(Expr::union(
            wanted.iter().filter_map(|&state| system.equations[state].get(&CONSTANT)),
        ))
    }
}

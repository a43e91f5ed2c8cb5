//! Thompson's construction over characters, with states numbered as one would by hand.
//!
//! An assertion is then resolved into the states: each remembers what kind of character came last,
//! and which kinds may come next.

use std::collections::BTreeMap;

use super::chars::Chars;
use super::enfa::{Enfa, STATE_COST};
use super::expr::Expr;
use crate::nfa::{Look, Side};
use crate::theory::{Error, Meter};

struct Builder {
    nfa: Enfa,
    /// For a state that has one, its assertion and where that leads.
    looks: BTreeMap<usize, (Look, usize)>,
    meter: Meter,
}

pub(super) fn build(expr: &Expr, budget: usize) -> Result<Enfa, Error> {
    let mut builder = Builder {
        nfa: Enfa::default(),
        looks: BTreeMap::new(),
        meter: Meter::new(budget, "the NFA"),
    };
    let start = builder.state(None)?;
    let end = builder.expr(expr, start)?;
    (builder.nfa.starts, builder.nfa.states[end].is_accepting) = (vec![start], true);
    if builder.looks.is_empty() { Ok(builder.nfa) } else { builder.resolve_looks() }
}

impl Builder {
    /// A new state, with ε-moves to it.
    fn state(&mut self, sources: impl IntoIterator<Item = usize>) -> Result<usize, Error> {
        self.meter.spend(STATE_COST)?;
        let state = self.nfa.add_state();
        sources.into_iter().for_each(|source| self.nfa.states[source].silent.push(state));
        Ok(state)
    }

    /// Builds `expr` from a state without moves, and returns its end, which has none either.
    fn expr(&mut self, expr: &Expr, from: usize) -> Result<usize, Error> {
        match expr {
            Expr::Set(chars) => {
                self.meter.spend(chars.ranges().len() / 4)?;
                self.state(None).inspect(|&to| self.nfa.add_move(from, chars, to))
            }
            Expr::Look(look) => {
                self.state(None).inspect(|&to| _ = self.looks.insert(from, (*look, to)))
            }
            Expr::Concat(parts) if parts.is_empty() => self.state([from]),
            Expr::Concat(parts) => parts.iter().try_fold(from, |at, part| self.expr(part, at)),
            Expr::Union(branches) => {
                let branch = |branch| self.state([from]).and_then(|start| self.expr(branch, start));
                let ends = branches.iter().map(branch).collect::<Result<Vec<_>, _>>()?;
                self.state(ends)
            }
            Expr::Repeat(body, min, max) => {
                let copies = if max.is_none() { min.saturating_sub(1) } else { *min };
                let mut exits = vec![(0..copies).try_fold(from, |at, _| self.expr(body, at))?];
                for _ in 0..max.map_or(1, |max| max - min) {
                    let start = self.state(exits.last().copied())?;
                    let end = self.expr(body, start)?;
                    self.nfa.states[end].silent.extend(max.is_none().then_some(start));
                    exits.push(end);
                }
                self.state(exits.into_iter().skip((copies < *min).into()))
            }
        }
    }

    fn resolve_looks(mut self) -> Result<Enfa, Error> {
        let classes = [
            (Side::LineFeed, r"\n"),
            (Side::Return, r"\r"),
            (Side::AsciiWord, "[[:word:]]"),
            (Side::AsciiOther, r"[[:ascii:]--[[:word:]\r\n]]"),
            (Side::Word, r"[\w--[:ascii:]]"),
            (Side::Other, r"[\W--[:ascii:]]"),
        ];
        // Kinds that no assertion tells apart are one.
        let mut kinds: Vec<(Side, Chars)> = Vec::new();
        for (side, class) in classes {
            let chars = Chars::parse(class).expect("the class is valid");
            let mut looks: Vec<Look> = self.looks.values().map(|&(look, _)| look).collect();
            looks.dedup();
            let is_alike = |other: Side| {
                looks
                    .iter()
                    .flat_map(|&look| [look, look.reversed()])
                    .all(|look| !look.tells_apart_behind(side, other))
            };
            match kinds.iter_mut().find(|(other, _)| is_alike(*other)) {
                Some((_, known)) => *known = known.union(&chars),
                None => kinds.push((side, chars)),
            }
        }
        let parts: Vec<Vec<Chars>> = self
            .nfa
            .labels
            .iter()
            .map(|label| kinds.iter().map(|(_, kind)| label.intersection(kind)).collect())
            .collect();

        let mut nfa = Enfa::default();
        let mut keys = vec![(self.nfa.starts[0], Side::Edge as u8, u8::MAX)];
        let mut numbers = BTreeMap::from([(keys[0], 0)]);
        nfa.starts.push(0);
        while let Some(&(old, behind, allowed)) = keys.get(nfa.states.len()) {
            self.meter.spend(2 * STATE_COST)?;
            let (from, state, allows) = (nfa.add_state(), &self.nfa.states[old], |side: Side| {
                allowed >> side as u8 & 1 != 0
            });
            let mut number = |key| {
                *numbers.entry(key).or_insert_with(|| {
                    keys.push(key);
                    keys.len() - 1
                })
            };
            nfa.states[from].is_accepting = state.is_accepting && allows(Side::Edge);
            nfa.states[from].silent =
                state.silent.iter().map(|&to| number((to, behind, allowed))).collect();
            if let Some(&(look, to)) = self.looks.get(&old) {
                let passing: u8 = Side::ALL
                    .iter()
                    .map(|&ahead| {
                        u8::from(look.holds(Side::ALL[usize::from(behind)], ahead)) << ahead as u8
                    })
                    .sum();
                nfa.states[from].silent.push(number((to, behind, allowed & passing)));
            }
            for &(label, to) in &state.moves {
                for (&(side, _), part) in kinds
                    .iter()
                    .zip(&parts[label])
                    .filter(|&(&(side, _), part)| allows(side) && !part.is_empty())
                {
                    nfa.add_move(from, part, number((to, side as u8, u8::MAX)));
                }
            }
        }
        Ok(nfa)
    }
}

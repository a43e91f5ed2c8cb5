//! The words of a language: how many, some in order, some at random.
//!
//! Listing rests on one table: whether a state leads to an accepting one in exactly so many steps.
//! With it no step is ever taken in vain.

use std::fmt;

use num_bigint::BigUint;

use super::chars::Chars;
use super::dfa::Dfa;
use super::{Error, Language};
use crate::theory::Meter;

/// A number of words, of any size. It displays in decimal, or as `infinite`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count(Option<BigUint>);

impl Count {
    /// Whether there is a last word.
    pub fn is_finite(&self) -> bool {
        self.0.is_some()
    }

    /// The number, if it is finite and fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => count.fmt(f),
            None => f.pad("infinite"),
        }
    }
}

struct Lengths<'a> {
    dfa: &'a Dfa,
    /// By length, a bit for each state.
    finishes: Vec<Vec<u64>>,
    meter: Meter,
}

impl<'a> Lengths<'a> {
    fn new(language: &'a Language) -> Result<Self, Error> {
        Ok(Self {
            dfa: language.dfa()?,
            finishes: Vec::new(),
            meter: Meter::new(language.budget, "listing words"),
        })
    }

    fn finishes(&self, state: u32, len: usize) -> bool {
        self.finishes[len][state as usize / 64] >> (state % 64) & 1 != 0
    }

    /// The next greater length that some word has.
    fn next(&mut self) -> Result<Option<usize>, Error> {
        loop {
            let (dfa, len) = (self.dfa, self.finishes.len());
            self.meter.spend(32 + dfa.table.next.len() / 4)?;
            let mut bits = vec![0; dfa.states().len().div_ceil(64)];
            let leads_on =
                |state| dfa.table.row(state).iter().any(|&to| self.finishes(to, len - 1));
            for state in dfa
                .states()
                .filter(|&state| if len == 0 { dfa.accepts(state) } else { leads_on(state) })
            {
                bits[state as usize / 64] |= 1 << (state % 64);
            }
            if bits.iter().all(|&word| word == 0) {
                return Ok(None);
            }
            self.finishes.push(bits);
            if self.finishes(0, len) {
                return Ok(Some(len));
            }
        }
    }

    /// The least character after `after` that leaves a way of `rest` more steps, and its target.
    fn least(&self, state: u32, after: Option<char>, rest: usize) -> Option<(char, u32)> {
        let from = after.map_or(Some('\0'), |after| (after..=char::MAX).nth(1))?;
        let mut ranges = self.dfa.columns.ranges.iter().filter(|&&(_, high, _)| high >= from);
        ranges.find_map(|&(low, _, column)| {
            Some((low.max(from), self.dfa.table.row(state)[column]))
                .filter(|&(_, to)| self.finishes(to, rest))
        })
    }

    /// Makes `way` the next of its length, or says that it was the last.
    fn advance(&self, way: &mut Vec<(char, u32)>, len: usize, mut is_first: bool) -> bool {
        let state = |way: &[(char, u32)]| way.last().map_or(0, |&(_, state)| state);
        while !is_first {
            let Some((c, _)) = way.pop() else { return false };
            is_first = self
                .least(state(way), Some(c), len - way.len() - 1)
                .map(|step| way.push(step))
                .is_some();
        }
        (0..len - way.len()).rev().for_each(|rest| way.extend(self.least(state(way), None, rest)));
        true
    }
}

impl Language {
    /// The first of its shortest words. `None` if it is empty.
    pub fn shortest(&self) -> Result<Option<String>, Error> {
        Ok(self.dfa()?.shortest())
    }

    /// Its words by length, and within a length by code points. After an error there are no more.
    ///
    /// ```
    /// let language = kleene::lang::Language::new("b*a?")?;
    /// let first: Vec<String> = language.words()?.take(4).collect::<Result<_, _>>()?;
    /// assert_eq!(first, ["", "a", "b", "ba"]);
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn words(&self) -> Result<impl Iterator<Item = Result<String, Error>>, Error> {
        let (mut lengths, mut way, mut len) = (Some(Lengths::new(self)?), Vec::new(), None);
        Ok(std::iter::from_fn(move || {
            let mut table = lengths.take()?;
            if !len.is_some_and(|len| table.advance(&mut way, len, false)) {
                match table.next().transpose()? {
                    Ok(next) => table.advance(&mut way, *len.insert(next), true),
                    Err(error) => return Some(Err(error)),
                };
            }
            lengths = Some(table);
            Some(Ok(way.iter().map(|&(c, _)| c).collect()))
        }))
    }

    /// Words at random, without end unless there are none. They have the twelve least lengths, and
    /// visible ASCII characters where there is a choice.
    pub fn random_words(&self, seed: u64) -> Result<impl Iterator<Item = String>, Error> {
        const LENGTHS: usize = 12;
        let (mut table, mut rng) = (Lengths::new(self)?, fastrand::Rng::with_seed(seed));
        let lens: Vec<usize> = std::iter::from_fn(|| table.next().transpose())
            .take(LENGTHS)
            .collect::<Result<_, _>>()?;
        let visible = Chars::from_ranges([(' ', '~')]);
        // Each set of characters, and its weight.
        let choices = |chars: &Chars| match chars.intersection(&visible) {
            own if own.is_empty() => (chars.clone(), 1),
            own => (own.clone(), 50 * own.len()),
        };
        let choices: Vec<(Chars, usize)> = table.dfa.columns.sets.iter().map(choices).collect();
        Ok(std::iter::from_fn(move || {
            let mut state = 0;
            let steps = (0..*rng.choice(&lens)?).rev().map(|rest| {
                let row = table.dfa.table.row(state);
                let mut open = (0..row.len()).filter(|&column| table.finishes(row[column], rest));
                let total: usize = open.clone().map(|column| choices[column].1).sum();
                let (lot, mut passed) = (rng.usize(..total), 0);
                let column = open.find(|&column| {
                    passed += choices[column].1;
                    passed > lot
                })?;
                state = row[column];
                choices[column].0.iter().nth(rng.usize(..choices[column].0.len()))
            });
            steps.collect()
        }))
    }

    /// How many words it has.
    pub fn count(&self) -> Result<Count, Error> {
        let (dfa, mut meter) = (self.dfa()?, Meter::new(self.budget, "counting the words"));
        let Some(order) = dfa.acyclic_order() else { return Ok(Count(None)) };
        // The ways to a state are dropped once they have been passed on.
        let (mut ways, mut total) = (vec![BigUint::ZERO; dfa.states().len()], BigUint::ZERO);
        ways[0] = 1u8.into();
        for state in order {
            let own = std::mem::take(&mut ways[state as usize]);
            meter.spend(own.bits() as usize / 256 * dfa.table.columns)?;
            dfa.table
                .row(state)
                .iter()
                .zip(&dfa.columns.sets)
                .for_each(|(&to, chars)| ways[to as usize] += &own * chars.len());
            total += own * u8::from(dfa.accepts(state));
        }
        Ok(Count(Some(total)))
    }
}

impl Dfa {
    /// The live states, each after all that lead to it. `None` if they have a cycle.
    fn acyclic_order(&self) -> Option<Vec<u32>> {
        let live = self.live();
        let targets =
            |state: u32| self.table.row(state).iter().copied().filter(|&to| live[to as usize]);
        let mut waiting = vec![0; live.len()];
        self.states().flat_map(targets).for_each(|to| waiting[to as usize] += 1);
        let mut order = Vec::from_iter((live[0] && waiting[0] == 0).then_some(0));
        for index in 0.. {
            let Some(&state) = order.get(index) else { break };
            for to in targets(state) {
                waiting[to as usize] -= 1;
                order.extend((waiting[to as usize] == 0).then_some(to));
            }
        }
        waiting.iter().all(|&count| count == 0).then_some(order)
    }
}

//! Decisions about two languages, and the operations that regular languages are closed under.

use super::chars::{Chars, Columns};
use super::dfa::Dfa;
use super::enfa::{Enfa, STATE_COST};
use super::{Error, Language};
use crate::dfa::Table;
use crate::theory::Meter;

/// Where two languages take part, the alphabet is that of both. A witness is the first of the
/// shortest, by code points.
impl Language {
    fn product(&self, other: &Self, accepts: fn(bool, bool) -> bool) -> Result<Dfa, Error> {
        self.dfa()?.product(&[0], other.dfa()?, accepts, self.budget)
    }

    fn result(&self, dfa: Dfa) -> Self {
        Self::of_dfa(dfa, self.budget)
    }

    /// A word that is in just one of the two. `None` if they are equal.
    ///
    /// ```
    /// use kleene::lang::Language;
    ///
    /// let (old, new) = (Language::new("[0-9]+")?, Language::new("0|[1-9][0-9]*")?);
    /// assert_eq!(old.word_in_just_one(&new)?.unwrap(), "00");
    /// assert_eq!(new.word_not_in(&old)?, None);
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn word_in_just_one(&self, other: &Self) -> Result<Option<String>, Error> {
        Ok(self.product(other, |a, b| a != b)?.shortest())
    }

    /// A word of this language that `other` lacks. `None` if this is a subset.
    pub fn word_not_in(&self, other: &Self) -> Result<Option<String>, Error> {
        Ok(self.product(other, |a, b| a && !b)?.shortest())
    }

    /// A word that is in both. `None` if they are disjoint.
    pub fn word_in_both(&self, other: &Self) -> Result<Option<String>, Error> {
        Ok(self.product(other, |a, b| a && b)?.shortest())
    }

    /// The words of either.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        Ok(self.result(self.product(other, |a, b| a || b)?))
    }

    /// The words of both.
    pub fn intersection(&self, other: &Self) -> Result<Self, Error> {
        Ok(self.result(self.product(other, |a, b| a && b)?))
    }

    /// The words that `other` lacks.
    pub fn minus(&self, other: &Self) -> Result<Self, Error> {
        Ok(self.result(self.product(other, |a, b| a && !b)?))
    }

    /// The other words over the alphabet.
    pub fn complement(&self) -> Result<Self, Error> {
        let mut dfa = self.dfa()?.clone();
        dfa.table.labels.iter_mut().for_each(|label| *label ^= 1);
        Ok(self.result(dfa))
    }

    /// A word of this language, and then one of `other`.
    pub fn concat(&self, other: &Self) -> Self {
        let mut nfa = Enfa::blank(3);
        nfa.add_copy(0, &self.nfa, 1);
        nfa.add_copy(1, &other.nfa, 2);
        Self::of_nfa(nfa, self.budget)
    }

    /// Any number of its words in a row.
    pub fn star(&self) -> Self {
        let mut nfa = Enfa::blank(1);
        nfa.add_copy(0, &self.nfa, 0);
        Self::of_nfa(nfa, self.budget)
    }

    /// Its words backwards.
    pub fn reverse(&self) -> Self {
        let mut nfa = self.nfa.reversed();
        // A table needs a start state, even if no word leads from it.
        if nfa.starts.is_empty() {
            nfa.starts = vec![nfa.add_state()];
        }
        Self::of_nfa(nfa, self.budget)
    }

    /// The right quotient: the words that some word of `suffixes` completes to one of this
    /// language.
    pub fn quotient(&self, suffixes: &Self) -> Result<Self, Error> {
        let mut dfa = self.dfa()?.clone();
        let both = dfa.product(
            &Vec::from_iter(dfa.states()),
            suffixes.dfa()?,
            |a, b| a && b,
            self.budget,
        )?;
        let live = both.live();
        dfa.table.labels =
            both.table.starts.iter().map(|&start| live[start as usize].into()).collect();
        Ok(Self::of_nfa(dfa.to_enfa().over(&both.columns.alphabet()), self.budget))
    }

    /// Its words with each listed symbol replaced by any word of its language. Other symbols stay.
    ///
    /// ```
    /// use kleene::lang::Language;
    ///
    /// let image = Language::new("ab")?.substitute(&[('a', Language::new("0+")?)])?;
    /// assert!(image.accepts("000b"));
    /// assert!(image.preimage(&[('x', "00"), ('y', "0b")])?.accepts("xxy"));
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn substitute(&self, images: &[(char, Self)]) -> Result<Self, Error> {
        let replaced = distinct(images)?;
        let (source, mut meter) = (&self.nfa, Meter::new(self.budget, "the NFA"));
        let mut nfa = source.clone().over(&source.alphabet.minus(&replaced));
        for (symbol, image) in images {
            nfa.alphabet = nfa.alphabet.union(&image.nfa.alphabet);
            for (from, state) in source.states.iter().enumerate() {
                for &(_, to) in
                    state.moves.iter().filter(|&&(label, _)| source.labels[label].contains(*symbol))
                {
                    meter.spend(image.nfa.states.len() * STATE_COST)?;
                    nfa.add_copy(from, &image.nfa, to);
                }
            }
        }
        Ok(Self::of_nfa(nfa, self.budget))
    }

    /// The words over the listed symbols that become one of this language when each symbol is
    /// replaced by its word.
    pub fn preimage(&self, images: &[(char, &str)]) -> Result<Self, Error> {
        distinct(images)?;
        let (dfa, mut images) = (self.dfa()?, images.to_vec());
        images.sort_unstable();
        let sink = dfa.states().end;
        let rows = dfa.states().flat_map(|state| {
            images.iter().map(move |(_, word)| dfa.run(state, word).unwrap_or(sink))
        });
        let (next, labels) = (
            rows.chain(vec![sink; images.len()]).collect(),
            [&dfa.table.labels[..], &[0]].concat(),
        );
        let columns =
            Columns::new(images.iter().map(|&(symbol, _)| Chars::single(symbol)).collect());
        Ok(self.result(Dfa {
            columns,
            table: Table { columns: images.len(), next, labels, starts: vec![0] },
        }))
    }
}

fn distinct<T>(images: &[(char, T)]) -> Result<Chars, Error> {
    let symbols = Chars::from_ranges(images.iter().map(|&(symbol, _)| (symbol, symbol)));
    (symbols.len() == images.len())
        .then_some(symbols)
        .ok_or_else(|| Error::Unsuitable("a symbol is given two images".into()))
}

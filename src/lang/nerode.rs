//! What the minimal DFA shows: the Myhill-Nerode classes, and how words can be pumped.

use rustc_hash::FxHashMap;

use super::{Error, Language};
use crate::theory::Meter;

/// The classes of words that no suffix tells apart. Each is a state of the minimal DFA.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Classes {
    /// The first shortest word of each class.
    pub words: Vec<String>,
    /// Suffixes that between them tell any two classes apart. The first is empty.
    pub suffixes: Vec<String>,
    /// For each suffix and each class, whether the two make a word of the language.
    pub accepted: Vec<Vec<bool>>,
}

/// Numbers the distinct pairs of a block and a mark. Returns the new blocks, and how many there
/// are.
pub(super) fn split_blocks<T: std::hash::Hash + Eq>(
    blocks: &[usize],
    mark: impl Fn(usize) -> T,
) -> (Vec<usize>, usize) {
    let mut numbers = FxHashMap::default();
    let mut number = |(state, &block): (usize, &usize)| {
        let fresh = numbers.len();
        *numbers.entry((block, mark(state))).or_insert(fresh)
    };
    (blocks.iter().enumerate().map(&mut number).collect(), numbers.len())
}

impl Language {
    /// The number of states of its minimal complete DFA, any dead state included.
    pub fn min_states(&self) -> Result<usize, Error> {
        Ok(self.dfa()?.states().len())
    }

    /// A length from which every word can be pumped: the number of live states, and at least 1.
    pub fn pumping_length(&self) -> Result<usize, Error> {
        Ok(self.dfa()?.live().into_iter().filter(|&is_live| is_live).count().max(1))
    }

    /// Splits one of its words as `x y z` at the first state that repeats, so that `y` can stand
    /// any number of times. `None` if it is not one of its words, or no state repeats.
    ///
    /// ```
    /// assert_eq!(kleene::lang::Language::new("a(bc)*d")?.pump("abcbcd")?, Some(["a", "bc",
    /// "bcd"]));
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn pump<'w>(&self, word: &'w str) -> Result<Option<[&'w str; 3]>, Error> {
        let dfa = self.dfa()?;
        let (mut state, mut first_seen) = (0, FxHashMap::from_iter([(0, 0)]));
        let repeat = word.char_indices().find_map(|(at, c)| {
            state = dfa.step(state, c)?;
            let end = at + c.len_utf8();
            first_seen
                .insert(state, end)
                .map(|start| [&word[..start], &word[start..end], &word[end..]])
        });
        Ok(repeat.filter(|_| self.accepts(word)))
    }

    /// Its Myhill-Nerode classes.
    pub fn classes(&self) -> Result<Classes, Error> {
        let (dfa, mut meter) = (self.dfa()?, Meter::new(self.budget, "the table of classes"));
        let (mut suffixes, mut accepted) = (
            vec![String::new()],
            vec![Vec::from_iter(dfa.states().map(|state| dfa.accepts(state)))],
        );
        let (mut blocks, mut count) =
            split_blocks(&vec![0; dfa.states().len()], |state| accepted[0][state]);
        // A symbol before a useful suffix is kept if it tells more states apart.
        for (known, column) in (0..)
            .flat_map(|known| (0..dfa.table.columns).map(move |column| (known, column)))
            .take(blocks.len() * dfa.table.columns)
        {
            if count == blocks.len() {
                break;
            }
            meter.spend(2 * blocks.len())?;
            let results: Vec<bool> = dfa
                .states()
                .map(|state| accepted[known][dfa.table.row(state)[column] as usize])
                .collect();
            let (finer, more) = split_blocks(&blocks, |state| results[state]);
            if more > count {
                (blocks, count) = (finer, more);
                suffixes.push(format!("{}{}", dfa.columns.first(column), suffixes[known]));
                accepted.push(results);
            }
        }
        let arrivals = dfa.arrivals();
        Ok(Classes {
            words: dfa.states().map(|state| dfa.word_to(state, &arrivals)).collect(),
            suffixes,
            accepted,
        })
    }
}

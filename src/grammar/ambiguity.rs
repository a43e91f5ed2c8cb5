//! Looking for a word with two trees. No method finds one for every grammar, so the words are
//! simply listed by length.

use rustc_hash::FxHashSet;

use super::lattice::Lattice;
use super::words::Counter;
use super::{Error, Grammar, Parse, START, Tree};
use crate::theory::Meter;

/// A word that shows a grammar to be ambiguous.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ambiguity<'g> {
    /// Its terminals, with spaces between them if the grammar has one of several characters.
    pub word: String,
    /// Two of its trees.
    pub trees: [Tree<'g>; 2],
}

impl Grammar {
    /// The first of the shortest words with two trees. `None` says only that no word of up to
    /// `longest` terminals has two.
    ///
    /// ```
    /// let grammar = kleene::grammar::Grammar::new("S -> S - S | a")?;
    /// assert_eq!(grammar.find_ambiguity(9)?.unwrap().word, "a-a-a");
    /// assert!(grammar.find_ambiguity(4)?.is_none());
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn find_ambiguity(&self, longest: usize) -> Result<Option<Ambiguity<'_>>, Error> {
        self.require_context_free()?;
        let useful = self.productive().reachable();
        let mut counter = Counter::new(&useful, Meter::new(self.budget, "the search"), None);
        // Without a lexer, two words with the same text are one input.
        let (may_clash, mut texts) =
            (self.lexer.is_none() && self.is_spaced(), FxHashSet::default());
        for len in 0..=longest {
            counter.add_length().map_err(|error| {
                Error::OverBudget(format!(
                    "{error}; no word of fewer than {len} terminals has two trees"
                ))
            })?;
            let words = &counter.words[len][START];
            let doubled = words.iter().filter(|&(_, &trees)| trees > 1).map(|(word, _)| word);
            let (word, parse) = if let Some(word) = doubled.min_by_key(|word| self.names(word)) {
                let (text, lattice) = self.spelled(word);
                (text.clone(), self.parse_lattice(text.as_bytes(), &lattice)?)
            } else {
                let all = words.keys().filter(|_| may_clash).map(|word| self.names(word).concat());
                let Some(text) = all.filter(|text| !texts.insert(text.clone())).min() else {
                    continue;
                };
                (text.clone(), self.parse(text)?)
            };
            let Parse::Ambiguous(trees) = parse else { unreachable!("the word has two trees") };
            return Ok(Some(Ambiguity { word, trees }));
        }
        Ok(None)
    }

    /// The text of a word, split into just its own terminals.
    fn spelled(&self, word: &[u32]) -> (String, Lattice) {
        let (mut text, mut lattice, is_spaced) =
            (String::new(), Lattice::default(), self.is_spaced());
        for (&terminal, name) in word.iter().zip(self.names(word)) {
            text.extend((is_spaced && !text.is_empty()).then_some(' '));
            lattice.push(text.len()..text.len() + name.len(), [terminal]);
            text += name;
        }
        lattice.finish(text.len());
        (text, lattice)
    }
}

//! Looking for a word with two trees. No method finds one for every grammar, so the words are
//! simply listed by length, each with its number of trees counted up to two.

use rustc_hash::FxHashMap;

use super::earley::NONE;
use super::parse::Tokens;
use super::{Error, Grammar, Parse, START, SymbolId, Tree};
use crate::theory::Meter;

/// Words of one length, each with 1 or 2.
type Words = FxHashMap<Vec<u32>, u8>;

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
        let mut counter = Counter {
            grammar: &useful,
            words: Vec::new(),
            meter: Meter::new(self.budget, "the search"),
        };
        for len in 0..=longest {
            counter.add_length().map_err(|error| {
                Error::OverBudget(format!(
                    "{error}; no word of fewer than {len} terminals has two trees"
                ))
            })?;
            let names = |word: &&Vec<u32>| {
                word.iter().map(|&symbol| &self.symbols[symbol as usize].name).collect::<Vec<_>>()
            };
            let doubled = counter.words[len][START]
                .iter()
                .filter(|&(_, &trees)| trees > 1)
                .map(|(word, _)| word);
            if let Some(word) = doubled.min_by_key(names) {
                return self.trees_of(word).map(Some);
            }
        }
        Ok(None)
    }

    fn trees_of(&self, word: &[u32]) -> Result<Ambiguity<'_>, Error> {
        let is_spaced =
            self.symbols.iter().any(|symbol| symbol.is_terminal && symbol.name.chars().count() > 1);
        let (mut text, mut tokens) = (String::new(), Tokens::default());
        for &terminal in word {
            let name = &self.symbols[terminal as usize].name;
            text.extend((is_spaced && !text.is_empty()).then_some(' '));
            tokens.choices.push([terminal, NONE]);
            tokens.spans.push(text.len()..text.len() + name.len());
            text += name;
        }
        match self.parse_tokens(text.as_bytes(), tokens)? {
            Parse::Ambiguous(trees) => Ok(Ambiguity { word: text, trees }),
            _ => unreachable!("the word has two trees"),
        }
    }
}

struct Counter<'g> {
    grammar: &'g Grammar,
    /// By length, and then by symbol.
    words: Vec<Vec<Words>>,
    meter: Meter,
}

impl Counter<'_> {
    fn add_length(&mut self) -> Result<(), Error> {
        let (grammar, len) = (self.grammar, self.words.len());
        let own = |symbol: SymbolId| {
            (len == 1 && grammar.is_terminal(symbol))
                .then(|| (vec![symbol as u32], 1))
                .into_iter()
                .collect()
        };
        self.meter.spend(grammar.symbols.len() * size_of::<Words>())?;
        self.words.push((0..grammar.symbols.len()).map(own).collect());
        // Where one symbol takes a rule's whole length, its new words make more of the same length.
        let by_symbol = grammar.rules_by_symbol();
        let mut stale: Vec<SymbolId> =
            (0..by_symbol.len()).filter(|&symbol| !by_symbol[symbol].is_empty()).collect();
        while let Some(symbol) = stale.pop() {
            let mut words = Words::default();
            by_symbol[symbol]
                .iter()
                .try_for_each(|&rule| self.expand(&grammar.rules[rule].right, len, &mut words))?;
            if words != self.words[len][symbol] {
                self.words[len][symbol] = words;
                self.meter.spend(grammar.rules.len())?;
                for rule in grammar.rules.iter().filter(|rule| rule.right.contains(&symbol)) {
                    let mut solid =
                        rule.right.iter().filter(|&&part| self.words[0][part].is_empty());
                    let may_take_all =
                        solid.next().is_none_or(|&part| part == symbol && solid.next().is_none());
                    if may_take_all && !stale.contains(&rule.left[0]) {
                        stale.insert(0, rule.left[0]);
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds the words of `len` terminals that a right side derives.
    fn expand(&mut self, right: &[SymbolId], len: usize, words: &mut Words) -> Result<(), Error> {
        self.meter.spend((right.len() + 1) * (len + 1) * (len + 1))?;
        // Whether the symbols from some index on can take some length, so that no work is in vain.
        let mut fills = vec![vec![false; len + 1]; right.len() + 1];
        fills[right.len()][0] = true;
        for (index, &symbol) in right.iter().enumerate().rev() {
            fills[index] = (0..=len)
                .map(|rest| {
                    (0..=rest).any(|own| {
                        fills[index + 1][rest - own] && !self.words[own][symbol].is_empty()
                    })
                })
                .collect();
        }
        let mut prefixes: Words = fills[0][len].then(|| (Vec::new(), 1)).into_iter().collect();
        let count = |words: &mut Words, word, trees: u8| {
            let total = words.entry(word).or_default();
            *total = (*total + trees).min(2);
        };
        for (index, &symbol) in right.iter().enumerate() {
            for (prefix, trees) in std::mem::take(&mut prefixes) {
                let rest = len - prefix.len();
                for (word, more) in (0..=rest)
                    .filter(|own| fills[index + 1][rest - own])
                    .flat_map(|own| &self.words[own][symbol])
                {
                    self.meter.spend(24 + 2 * len)?;
                    count(&mut prefixes, [&prefix[..], word].concat(), trees * more);
                }
            }
        }
        prefixes.into_iter().for_each(|(word, trees)| count(words, word, trees));
        Ok(())
    }
}

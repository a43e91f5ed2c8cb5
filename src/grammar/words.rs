//! Listing the words of a grammar by length, each with its number of trees counted up to two.

use std::collections::HashSet;

use rustc_hash::FxHashMap;

use super::rewrite::explore;
use super::{Error, Grammar, START, SymbolId};
use crate::theory::Meter;

/// Words of one length, each with 1 or 2.
type Words = FxHashMap<Vec<u32>, u8>;

impl Grammar {
    /// Its first `count` words, or all if it has fewer: by their number of terminals, and then in the
    /// order of those. They have spaces between terminals if some terminal has several characters.
    /// The grammar must be context-free, or have no rule that shrinks.
    ///
    /// ```
    /// let grammar = kleene::grammar::Grammar::new("S -> aSb | ε")?;
    /// assert_eq!(grammar.first_words(3)?, ["", "ab", "aabb"]);
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn first_words(&self, count: usize) -> Result<Vec<String>, Error> {
        let (mut found, mut seen, is_spaced) = (Vec::new(), HashSet::new(), self.is_spaced());
        let mut add = |mut words: Vec<Vec<u32>>| {
            words.sort_by_cached_key(|word| self.names(word));
            let fresh = words
                .iter()
                .map(|word| self.names(word))
                .filter(|names| seen.insert(names.concat()));
            found.extend(fresh.map(|names| names.join(if is_spaced { " " } else { "" })));
            found.len() >= count
        };
        let meter = Meter::new(self.budget, "the list of words");
        if self.require_context_free().is_ok() {
            let useful = self.productive().reachable();
            let widest = useful.rules.iter().map(|rule| rule.right.len()).max().unwrap_or(0);
            // Where two words may be one text, it is not known how many are needed.
            let (mut counter, mut longest) =
                (Counter::new(&useful, meter, (!is_spaced).then_some(count)), 1);
            // Any longer word would be made of some that are longer than the longest so far.
            while counter.words.len() <= longest * widest {
                counter.add_length()?;
                let (len, words) =
                    (counter.words.len() - 1, &counter.words[counter.words.len() - 1]);
                longest =
                    if words.iter().all(Words::is_empty) { longest } else { longest.max(len) };
                if add(words[START].keys().cloned().collect()) {
                    break;
                }
            }
        } else {
            self.list_by_search(meter, add)?;
        }
        found.truncate(count);
        Ok(found)
    }

    /// Gives `add` the words of one length after another, until it has enough.
    fn list_by_search(
        &self,
        meter: Meter,
        mut add: impl FnMut(Vec<Vec<u32>>) -> bool,
    ) -> Result<(), Error> {
        if let Some(obstacle) = self.shrinks() {
            return Err(Error::Unsuitable(format!(
                "no method lists such a grammar's words by length: {obstacle}"
            )));
        }
        let rules = Vec::from_iter(self.rules.iter().map(|rule| (&rule.left[..], &rule.right[..])));
        let mut level: Vec<Vec<u32>> = Vec::new();
        explore(
            &[START],
            &rules,
            |_| true,
            meter,
            |form| {
                let is_done = level.first().is_some_and(|word| word.len() < form.len())
                    && add(std::mem::take(&mut level));
                if !is_done && form.iter().all(|&symbol| self.is_terminal(symbol)) {
                    level.push(form.iter().map(|&symbol| symbol as u32).collect());
                }
                is_done
            },
        )?;
        add(level);
        Ok(())
    }

    /// Whether a word is written with blanks between its terminals. None may then be read as one.
    pub(super) fn is_spaced(&self) -> bool {
        let mut names = self.symbols.iter().filter(|it| it.is_terminal).map(|it| &it.name);
        names.clone().any(|name| name.chars().count() > 1)
            && !names.any(|name| name.starts_with(' '))
    }

    pub(super) fn names(&self, word: &[u32]) -> Vec<&str> {
        word.iter().map(|&symbol| &*self.symbols[symbol as usize].name).collect()
    }
}

pub(super) struct Counter<'g> {
    grammar: &'g Grammar,
    /// By length, and then by symbol.
    pub words: Vec<Vec<Words>>,
    /// Only so many of the first words of each are kept.
    most: Option<usize>,
    meter: Meter,
}

impl<'g> Counter<'g> {
    pub fn new(grammar: &'g Grammar, meter: Meter, most: Option<usize>) -> Self {
        Self { grammar, words: Vec::new(), most, meter }
    }

    fn trim(&self, words: &mut Words) {
        if let Some(most) = self.most.map(|most| most.max(1)).filter(|&most| words.len() > most) {
            let mut all = Vec::from_iter(words.drain());
            all.sort_by_cached_key(|(word, _)| self.grammar.names(word));
            words.extend(all.into_iter().take(most));
        }
    }

    pub fn add_length(&mut self) -> Result<(), Error> {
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
            self.trim(&mut words);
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

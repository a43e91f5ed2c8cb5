//! The union, concatenation and star of grammars.

use std::collections::{HashMap, HashSet};

use super::{Error, Grammar, Rule, START, Symbol, SymbolId};

/// Each has a new start symbol. Nonterminals whose names clash get a number.
impl Grammar {
    /// A grammar for the words of either.
    ///
    /// ```
    /// use kleene::grammar::Grammar;
    ///
    /// let both = Grammar::new("S -> aS | ε")?.union(&Grammar::new("S -> b")?);
    /// assert_eq!(both.to_string(), "S -> S1 | S2\nS1 -> a S1 | ε\nS2 -> b\n");
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn union(&self, other: &Self) -> Self {
        Self::joined([self, other], |[one, other]| vec![vec![one], vec![other]])
    }

    /// A grammar for a word of this one, and then one of `other`. Both must be context-free, or the
    /// rules of one could take their context from the other's word.
    pub fn concat(&self, other: &Self) -> Result<Self, Error> {
        self.require_context_free().and(other.require_context_free())?;
        Ok(Self::joined([self, other], |starts| vec![starts.into()]))
    }

    /// A grammar for any number of its words in a row. It must be context-free too.
    pub fn star(&self) -> Result<Self, Error> {
        self.require_context_free()?;
        Ok(Self::joined([self], |[start]| vec![vec![start, START], Vec::new()]))
    }

    /// All the rules of `parts`, after those that `rights` makes for a new start from the old ones.
    fn joined<const N: usize>(
        parts: [&Self; N],
        rights: impl FnOnce([SymbolId; N]) -> Vec<Vec<SymbolId>>,
    ) -> Self {
        let start = Symbol { name: "S".into(), is_terminal: false };
        let mut counts = HashMap::from([(&start, 1)]);
        parts
            .iter()
            .flat_map(|part| &part.symbols)
            .for_each(|it| *counts.entry(it).or_default() += 1);
        let mut taken: HashSet<String> = counts.keys().map(|symbol| symbol.name.clone()).collect();
        let (mut all, mut terminals) = (parts[0].with_rules(Vec::new()), HashMap::new());
        all.symbols = vec![start.clone()];
        let starts = parts.map(|part| {
            let mut add = |symbol: &Symbol| {
                let (fresh, mut symbol) = (all.symbols.len(), symbol.clone());
                if symbol.is_terminal
                    && *terminals.entry(symbol.name.clone()).or_insert(fresh) != fresh
                {
                    return terminals[&symbol.name];
                } else if !symbol.is_terminal && counts[&symbol] > 1 {
                    let (stem, close) =
                        symbol.name.split_at(symbol.name.trim_end_matches(['>', '⟩']).len());
                    let names = (1..).map(|number| format!("{stem}{number}{close}"));
                    symbol.name = names
                        .into_iter()
                        .find(|name| taken.insert(name.clone()))
                        .unwrap_or_default();
                }
                all.symbols.push(symbol);
                fresh
            };
            let ids = Vec::from_iter(part.symbols.iter().map(&mut add));
            let moved = |side: &[SymbolId]| side.iter().map(|&symbol| ids[symbol]).collect();
            all.rules.extend(part.rules.iter().map(|it| Rule {
                left: moved(&it.left),
                right: moved(&it.right),
                line: it.line,
            }));
            ids[START]
        });
        all.rules.splice(
            ..0,
            rights(starts).into_iter().map(|right| Rule { left: vec![START], right, line: 1 }),
        );
        all
    }
}

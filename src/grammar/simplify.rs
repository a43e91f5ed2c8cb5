//! Removing ε-rules, unit rules and useless symbols, in that order, since each step can make work
//! for the next and none for the one before.

use std::collections::HashSet;

use super::analysis::reach;
use super::{Error, Grammar, Rule, START, Symbol, SymbolId};
use crate::theory::Meter;

/// Roughly the cost of making a rule, beyond its symbols.
const RULE_COST: usize = 200;

impl Grammar {
    /// A context-free grammar for the same language with no ε-rules, unit rules or useless symbols.
    /// If the language holds the empty word, the start symbol keeps an ε-rule and is on no right
    /// side.
    ///
    /// ```
    /// let grammar = kleene::grammar::Grammar::new("S -> a A | B\nA -> b | ε\nB -> B")?;
    /// assert_eq!(grammar.simplify()?.to_string(), "S -> a A | a\nA -> b\n");
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn simplify(&self) -> Result<Grammar, Error> {
        Ok(self.simplify_in_steps()?.pop().expect("there are four steps").1)
    }

    /// The same, with what each step does and the grammar after it.
    pub fn simplify_in_steps(&self) -> Result<Vec<(String, Grammar)>, Error> {
        self.require_context_free()?;
        let meter = &mut Meter::new(self.budget, "the simplified grammar");
        let nullable: Vec<bool> = self.grounding_rules(false).iter().map(Option::is_some).collect();
        let solid = self.without_empty_rules(&nullable, meter)?;
        let direct = solid.without_unit_rules(meter)?;
        let productive = direct.productive();
        let reachable = productive.reachable();
        let names = |grammar: &Grammar, mut symbols: Vec<SymbolId>| {
            symbols.dedup();
            if symbols.is_empty() { "none".into() } else { grammar.spell_all(&symbols) }
        };
        let has_rules = |grammar: &Grammar| {
            grammar.rules_by_symbol().iter().map(|rules| !rules.is_empty()).collect::<Vec<_>>()
        };
        let (derives, is_kept) = (has_rules(&productive), has_rules(&reachable));
        let nonterminals =
            || (0..direct.symbols.len()).filter(|&symbol| !direct.is_terminal(symbol));
        let units: Vec<String> = solid
            .rules
            .iter()
            .filter(|rule| solid.is_unit(rule))
            .map(|rule| solid.spell_rule(rule))
            .collect();
        let notes = [
            format!(
                "Without ε-rules. Nullable: {}",
                names(self, (0..nullable.len()).filter(|&it| nullable[it]).collect())
            ),
            format!(
                "Without unit rules: {}",
                if units.is_empty() { "none".into() } else { units.join(", ") }
            ),
            format!(
                "Without the symbols that derive no word: {}",
                names(&direct, nonterminals().filter(|&it| !derives[it]).collect())
            ),
            format!(
                "Without the unreachable symbols: {}",
                names(&direct, nonterminals().filter(|&it| derives[it] && !is_kept[it]).collect())
            ),
        ];
        Ok(notes.into_iter().zip([solid, direct, productive, reachable]).collect())
    }

    fn is_unit(&self, rule: &Rule) -> bool {
        matches!(rule.right[..], [only] if !self.is_terminal(only))
    }

    fn with_distinct_rules(&self, mut rules: Vec<Rule>) -> Grammar {
        let mut seen = HashSet::new();
        rules.retain(|rule| seen.insert((rule.left[0], rule.right.clone())));
        self.with_rules(rules)
    }

    fn without_empty_rules(&self, nullable: &[bool], meter: &mut Meter) -> Result<Grammar, Error> {
        let mut rules = Vec::new();
        for rule in &self.rules {
            // Each way to leave out nullable symbols, the longest first.
            let mut rights = vec![Vec::new()];
            for &symbol in &rule.right {
                meter.spend(
                    rights.len()
                        * if nullable[symbol] { RULE_COST + 8 * rights[0].len() } else { 8 },
                )?;
                let without = if nullable[symbol] { rights.clone() } else { Vec::new() };
                rights.iter_mut().for_each(|right| right.push(symbol));
                let known: HashSet<_> = if without.is_empty() {
                    HashSet::new()
                } else {
                    rights.iter().cloned().collect()
                };
                rights.extend(without.into_iter().filter(|right| !known.contains(right)));
            }
            rules.extend(
                rights
                    .into_iter()
                    .filter(|right| !right.is_empty())
                    .map(|right| Rule { right, ..rule.clone() }),
            );
        }
        let mut grammar = self.with_distinct_rules(rules);
        if nullable[START] {
            let start_rule = |right| Rule { left: vec![START], right, line: 1 };
            if grammar.rules.iter().any(|rule| rule.right.contains(&START)) {
                let old = grammar.replace_start();
                grammar.rules.insert(0, start_rule(vec![old]));
            }
            grammar.rules.push(start_rule(Vec::new()));
        }
        Ok(grammar)
    }

    /// Makes a new symbol the start, and returns the old one.
    fn replace_start(&mut self) -> SymbolId {
        let (old, mut name) = (self.symbols.len(), self.symbols[START].name.clone());
        while self.symbols.iter().any(|symbol| symbol.name == name) {
            name.insert(name.trim_end_matches(['>', '⟩']).len(), '0');
        }
        self.symbols.push(Symbol { name, is_terminal: false });
        self.symbols.swap(START, old);
        let all =
            self.rules.iter_mut().flat_map(|rule| rule.left.iter_mut().chain(&mut rule.right));
        all.filter(|symbol| **symbol == START).for_each(|symbol| *symbol = old);
        old
    }

    fn without_unit_rules(&self, meter: &mut Meter) -> Result<Grammar, Error> {
        let by_symbol = self.rules_by_symbol();
        let rules_of = |symbol: SymbolId| by_symbol[symbol].iter().map(|&rule| &self.rules[rule]);
        let (mut rules, mut done) = (Vec::new(), HashSet::new());
        for left in self.rules.iter().map(|rule| rule.left[0]).filter(|&left| done.insert(left)) {
            let equals = reach(left, |symbol| {
                rules_of(symbol).filter(|rule| self.is_unit(rule)).map(|rule| rule.right[0])
            });
            for rule in equals.into_iter().flat_map(rules_of) {
                meter.spend(RULE_COST + 8 * rule.right.len())?;
                rules.extend(
                    (!self.is_unit(rule)).then(|| Rule { left: vec![left], ..rule.clone() }),
                );
            }
        }
        rules.sort_by_key(|rule| rule.right.is_empty());
        Ok(self.with_distinct_rules(rules))
    }
}

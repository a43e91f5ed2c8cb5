//! Writing a grammar so that it reads back the same: `Left -> symbols | symbols`.

use std::collections::HashMap;
use std::fmt;

use super::joined::{Symbols, WORDS_LINE};
use super::layout::{ARROWS, bracketed_len};
use super::{Grammar, Rule, START, Symbol, SymbolId};
use crate::theory::{EMPTY_SET_SIGNS, escape_char, is_empty_word_sign, is_epsilon};

impl Grammar {
    /// A symbol as it is written.
    pub(super) fn spell(&self, symbol: SymbolId) -> String {
        match &self.symbols[symbol] {
            Symbol { name, is_terminal: true } if !self.is_kind(name) => {
                let holds_name = |other: &Symbol| !other.is_terminal && name.contains(&*other.name);
                // Among very many symbols, it is quicker to quote all that might.
                let may_hold_name = match self.symbols.len() {
                    ..1000 => self.symbols.iter().any(holds_name),
                    _ => name.contains(char::is_alphabetic),
                };
                spell_terminal(name, may_hold_name)
            }
            Symbol { name, .. } => name.clone(),
        }
    }

    pub(super) fn spell_all(&self, symbols: &[SymbolId]) -> String {
        if symbols.is_empty() {
            "ε".into()
        } else {
            symbols.iter().map(|&symbol| self.spell(symbol)).collect::<Vec<_>>().join(" ")
        }
    }

    pub(crate) fn spell_rule(&self, rule: &Rule) -> String {
        format!("{} -> {}", self.spell_all(&rule.left), self.spell_all(&rule.right))
    }

    pub(super) fn is_kind(&self, name: &str) -> bool {
        self.lexer.as_ref().is_some_and(|lexer| lexer.kinds().any(|kind| kind == name))
    }
}

/// A terminal, in quotes if it could be taken for anything else.
pub(crate) fn spell_terminal(name: &str, holds_name: bool) -> String {
    let mut text = String::new();
    name.chars()
        .for_each(|c| if c == ' ' { text.push(c) } else { escape_char(c, "\"", &mut text) });
    let is_special =
        |c: char| c.is_uppercase() || "#'∣│".contains(c) || EMPTY_SET_SIGNS.contains(c);
    let needs_quotes = text != name
        || holds_name
        || name.starts_with(is_special)
        || name.contains([' ', '|'])
        || (name.len() > 1 && (name.contains([',', ';']) || name.ends_with('.')))
        || is_epsilon(name)
        || is_empty_word_sign(name)
        || name.char_indices().any(|(at, _)| bracketed_len(&name[at..]).is_some())
        || ARROWS.iter().any(|arrow| name.contains(arrow));
    if needs_quotes { format!("\"{text}\"") } else { text }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.to_rules();
        // A long name may look like several symbols.
        let reads_back = || {
            Self::read(&text, Symbols::Auto, self.lexer.as_ref())
                .is_ok_and(|again| again.to_rules() == text)
        };
        if self.symbols.iter().any(|it| it.name.chars().count() > 1) && !reads_back() {
            writeln!(f, "{WORDS_LINE}")?;
        }
        f.write_str(&text)
    }
}

impl Grammar {
    fn to_rules(&self) -> String {
        let (mut groups, mut indices) =
            (vec![(&[START][..], Vec::new())], HashMap::from([(&[START][..], 0)]));
        for Rule { left, right, .. } in &self.rules {
            let index = *indices.entry(left).or_insert(groups.len());
            groups.extend((index == groups.len()).then_some((&left[..], Vec::new())));
            groups[index].1.push(self.spell_all(right));
        }
        // Without a rule, only a capital letter would be read as a nonterminal, and not even that in BNF.
        let is_bnf =
            self.symbols.iter().any(|it| !it.is_terminal && bracketed_len(&it.name).is_some());
        for symbol in self.rules.iter().flat_map(|rule| rule.right.chunks(1)) {
            let Symbol { name, is_terminal } = &self.symbols[symbol[0]];
            let is_plain = !is_bnf && name.parse().is_ok_and(char::is_uppercase);
            if !is_terminal
                && !is_plain
                && *indices.entry(symbol).or_insert(groups.len()) == groups.len()
            {
                groups.push((symbol, Vec::new()));
            }
        }
        let line = |(left, rights): (_, Vec<String>)| {
            let rights = if rights.is_empty() { "∅".into() } else { rights.join(" | ") };
            format!("{} -> {rights}\n", self.spell_all(left))
        };
        groups.into_iter().map(line).collect()
    }
}

//! Grammars as text: `Left -> symbols | symbols`.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::ops::Range;

use super::{Error, Grammar, Rule, START, Symbol, SymbolId};
use crate::lex::Lexer;
use crate::syntax::Diagnostic;
use crate::theory::{
    DEFAULT_BUDGET, decoded, escape_char, fault, is_epsilon, lines, quoted_len, unescaped,
};

const ARROWS: [&str; 3] = ["->", "→", "::="];

fn arrow_len(text: &str) -> Option<usize> {
    ARROWS.iter().find(|arrow| text.starts_with(**arrow)).map(|arrow| arrow.len())
}

/// Where the words of a line are. Bars are words, and so is the first arrow, wherever they stand.
fn words(line: &str) -> Vec<Range<usize>> {
    let (mut all, mut at, mut has_arrow) = (Vec::new(), 0, line.trim_start().starts_with('|'));
    loop {
        let rest = line[at..].trim_start();
        at = line.len() - rest.len();
        let arrow = |text: &str| arrow_len(text).filter(|_| !has_arrow);
        let ends_word = |&(index, c): &(usize, char)| {
            c.is_whitespace() || c == '|' || arrow(&rest[index..]).is_some()
        };
        let len = match rest.chars().next() {
            None | Some('#') => return all,
            Some('|') => 1,
            _ => arrow(rest).or(quoted_len(rest)).unwrap_or_else(|| {
                rest.char_indices().find(ends_word).map_or(rest.len(), |(index, _)| index)
            }),
        };
        has_arrow |= arrow_len(rest) == Some(len);
        all.push(at..at + len);
        at += len;
    }
}

/// Whether a text begins like a grammar, and not like a table.
pub(crate) fn is_grammar(text: &str) -> bool {
    let first = text.lines().map(|line| (line, words(line))).find(|(_, words)| !words.is_empty());
    first.is_some_and(|(line, words)| {
        // In a table's first row, a class may hold an arrow.
        let plain = words
            .into_iter()
            .map(|word| &line[word])
            .take_while(|word| !word.starts_with(['[', '\\']));
        plain.skip(1).any(|word| ARROWS.contains(&word))
    })
}

impl Grammar {
    /// Reads a grammar.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::read(text.as_ref(), None)
    }

    /// Reads a grammar whose input is split by `lexer`. A terminal is the name of a kind of token,
    /// or else the text of one.
    pub fn over_tokens(text: impl AsRef<[u8]>, lexer: &Lexer) -> Result<Self, Error> {
        Self::read(text.as_ref(), Some(lexer.clone()))
    }

    fn read(text: &[u8], lexer: Option<Lexer>) -> Result<Self, Error> {
        let text = &decoded(text)?;
        let grammar = Self {
            symbols: Vec::new(),
            rules: Vec::new(),
            lexer,
            warnings: Vec::new(),
            budget: DEFAULT_BUDGET,
        };
        let mut reader = Reader { text, grammar, ids: HashMap::new(), first_uses: Vec::new() };
        let (mut left, mut defined, mut known) = (Vec::new(), HashSet::new(), HashSet::new());
        for ((start, line), number) in lines(text).zip(1..) {
            let words: Vec<Range<usize>> =
                words(line).into_iter().map(|word| start + word.start..start + word.end).collect();
            let is = |word: &Range<usize>, texts: &[&str]| texts.contains(&&text[word.clone()]);
            let Some(first) = words.first() else { continue };
            let mut right = 1;
            if !is(first, &["|"]) || left.is_empty() {
                right += words.iter().position(|word| is(word, &ARROWS)).ok_or_else(|| {
                    fault(text, first.clone(), "expected a rule, such as S -> a S b")
                })?;
                left = reader.left_side(&words[..right - 1], first)?;
                defined.extend(left.iter().copied());
            }
            for alternative in words[right..].split(|word| is(word, &["|"])) {
                if matches!(alternative, [only] if is(only, &["∅"])) {
                    continue;
                }
                let right = reader.symbols(alternative)?;
                if known.insert((left.clone(), right.clone())) {
                    reader.grammar.rules.push(Rule { left: left.clone(), right, line: number });
                }
            }
        }
        if left.is_empty() {
            return Err(fault(text, 0..0, "expected a rule, such as S -> a S b"));
        }
        reader.warn(&defined);
        Ok(reader.grammar)
    }

    /// A symbol as it is written.
    pub(super) fn spell(&self, symbol: SymbolId) -> String {
        match &self.symbols[symbol] {
            Symbol { name, is_terminal: true } if !self.is_kind(name) => spell_terminal(name),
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
pub(crate) fn spell_terminal(name: &str) -> String {
    let mut text = String::new();
    name.chars()
        .for_each(|c| if c == ' ' { text.push(c) } else { escape_char(c, "\"", &mut text) });
    let is_plain = text == name
        && !name.starts_with(|c: char| c.is_uppercase() || "#'∅".contains(c))
        && !name.contains([' ', '|'])
        && !is_epsilon(name)
        && !ARROWS.iter().any(|arrow| name.contains(arrow));
    if is_plain { text } else { format!("\"{text}\"") }
}

struct Reader<'a> {
    text: &'a str,
    grammar: Grammar,
    ids: HashMap<Symbol, SymbolId>,
    first_uses: Vec<Range<usize>>,
}

impl Reader<'_> {
    fn symbols(&mut self, words: &[Range<usize>]) -> Result<Vec<SymbolId>, Error> {
        let mut all = Vec::new();
        for span in words {
            let (word, fault) =
                (&self.text[span.clone()], |message| fault(self.text, span.clone(), message));
            let symbol = match quoted_len(word) {
                Some(len) => Symbol {
                    name: unescaped(&word[1..len - 1]).ok_or_else(|| fault("malformed escape"))?,
                    is_terminal: true,
                },
                None if word.starts_with(['"', '\'']) => return Err(fault("unclosed quote")),
                None if ARROWS.contains(&word) => {
                    return Err(fault(
                        "a rule has one arrow; quote a terminal that looks like one",
                    ));
                }
                None if is_epsilon(word) => continue,
                None => Symbol {
                    name: word.into(),
                    is_terminal: !word.starts_with(char::is_uppercase)
                        || self.grammar.is_kind(word),
                },
            };
            all.extend((!symbol.name.is_empty()).then(|| {
                *self.ids.entry(symbol).or_insert_with_key(|symbol| {
                    self.grammar.symbols.push(symbol.clone());
                    self.first_uses.push(span.clone());
                    self.grammar.symbols.len() - 1
                })
            }));
        }
        Ok(all)
    }

    fn left_side(
        &mut self,
        words: &[Range<usize>],
        first: &Range<usize>,
    ) -> Result<Vec<SymbolId>, Error> {
        let is_first = self.grammar.symbols.is_empty();
        let left = self.symbols(words)?;
        let message = match () {
            () if words.iter().any(|word| &self.text[word.clone()] == "|") => {
                "a left side has no alternatives"
            }
            () if self.grammar.is_kind(&self.text[first.clone()]) && left.len() == 1 => {
                "this is a token of the lexer, so it can have no rule"
            }
            () if left.iter().all(|&symbol| self.grammar.is_terminal(symbol)) => {
                "a left side needs a nonterminal, whose name has a capital first letter"
            }
            () if is_first && left.len() > 1 => {
                "the first rule's left side must be the start symbol alone"
            }
            () => return Ok(left),
        };
        Err(fault(self.text, first.clone(), message))
    }

    fn warn(&mut self, defined: &HashSet<SymbolId>) {
        const MOST_WARNINGS: usize = 20;
        let is_symbol = |c: char, is_terminal: bool| {
            self.ids.contains_key(&Symbol { name: c.into(), is_terminal })
        };
        let has_lexer = self.grammar.lexer.is_some();
        let warnings = self.grammar.symbols.iter().zip(&self.first_uses).enumerate().filter_map(
            |(id, (symbol, span))| {
                let Symbol { name, is_terminal } = symbol;
                let is_spelled = |c: char| c.is_alphanumeric() && is_symbol(c, true) && !has_lexer;
                let is_long = self.text[span.clone()] == *name && name.chars().count() > 1;
                let is_joined = is_long
                    && (name.chars().any(|c| is_symbol(c, false)) || name.chars().all(is_spelled));
                let hint = match () {
                    () if is_joined => "; put spaces between symbols",
                    () if is_long && !has_lexer && !name.contains(char::is_lowercase) => {
                        "; as the name of a token it needs a lexer"
                    }
                    () => "",
                };
                let message = match is_terminal {
                    false if !defined.contains(&id) => format!("{name} has no rule{hint}"),
                    true if is_joined && !self.grammar.is_kind(name) => {
                        format!("{name} is one terminal{hint}")
                    }
                    _ => return None,
                };
                Some(Diagnostic::warning(self.text.as_bytes(), span.clone(), message))
            },
        );
        self.grammar.warnings = warnings.take(MOST_WARNINGS).collect();
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut groups, mut indices) =
            (vec![(&[START][..], Vec::new())], HashMap::from([(&[START][..], 0)]));
        for Rule { left, right, .. } in &self.rules {
            let index = *indices.entry(left).or_insert(groups.len());
            groups.extend((index == groups.len()).then_some((&left[..], Vec::new())));
            groups[index].1.push(self.spell_all(right));
        }
        for (left, rights) in groups {
            writeln!(
                f,
                "{} -> {}",
                self.spell_all(left),
                if rights.is_empty() { "∅".into() } else { rights.join(" | ") }
            )?;
        }
        Ok(())
    }
}

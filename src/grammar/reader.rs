//! Making a grammar from its text.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::RangeInclusive;

use super::joined::{Plain, Reading, Symbols, WORDS_LINE};
use super::layout::{self, ARROWS, Span, Written, bracketed_len};
use super::{Error, Grammar, Rule, Symbol, SymbolId};
use crate::lex::Lexer;
use crate::syntax::Diagnostic;
use crate::theory::{
    EMPTY_SET_SIGNS, decoded, fault, is_ellipsis, is_empty_word_sign, is_epsilon, jflap,
    quoted_len, run_of, unescaped,
};

const MOST_WARNINGS: usize = 20;
const SPELLED_SIGNS: [&str; 5] = ["epsilon", "varepsilon", "lambda", "^", "∧"];

impl Grammar {
    /// Reads a grammar, as a book prints it or as JFLAP saves it.
    pub fn new(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::read(text, Symbols::Auto, None)
    }

    /// Reads a grammar whose input is split by `lexer`. A terminal is the name of a kind of token,
    /// or else the text of one.
    pub fn over_tokens(text: impl AsRef<[u8]>, lexer: &Lexer) -> Result<Self, Error> {
        Self::read(text, Symbols::Auto, Some(lexer))
    }

    /// The same as either, with a choice of how words are taken as symbols.
    ///
    /// ```
    /// use kleene::grammar::{Grammar, Symbols};
    ///
    /// assert_eq!(Grammar::new("S -> aSb | ε")?.to_string(), "S -> a S b | ε\n");
    /// assert_eq!(Grammar::read("S -> aSb", Symbols::Words, None)?.to_string(), "S -> \"aSb\"\n");
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn read(
        text: impl AsRef<[u8]>,
        symbols: Symbols,
        lexer: Option<&Lexer>,
    ) -> Result<Self, Error> {
        let (text, grammar) = (&decoded(text.as_ref())?, Self::empty(lexer.cloned()));
        if jflap::is_jflap(text) {
            return grammar.with_jflap_rules(text);
        }
        let says_words = symbols == Symbols::Auto && text.lines().next() == Some(WORDS_LINE);
        let symbols = if says_words { Symbols::Words } else { symbols };
        let (rules, is_bnf) = layout::rules(text)?;
        let mut reader = Reader {
            text,
            is_bnf,
            grammar,
            ids: HashMap::new(),
            first_uses: Vec::new(),
            notes: Vec::new(),
        };
        let signs = reader.signs(&rules, symbols);
        let plain =
            |side: &Vec<Span>| Vec::from_iter(side.iter().map(|word| reader.plain(word, &signs)));
        let plain = |rule: &Written| Plain {
            left: plain(&rule.left),
            rights: rule.rights.iter().map(|it| plain(&it.0)).collect(),
        };
        // In BNF, brackets set the nonterminals apart.
        let mut lefts = rules.iter().flat_map(|rule| &rule.left);
        let are_apart = is_bnf && lefts.all(|word| reader.is_bracketed(&text[word.clone()]));
        let symbols = if are_apart && symbols == Symbols::Auto { Symbols::Words } else { symbols };
        let mut reading =
            Reading::new(&Vec::from_iter(rules.iter().map(plain)), symbols, lexer.is_some());
        // Among bracketed names, a capital is a nonterminal only if it has a rule.
        if is_bnf && symbols == Symbols::Auto {
            for part in reading.parts.values_mut().flatten() {
                part.is_terminal = !reading.names.contains(&*part.name);
            }
        }
        let (mut defined, mut known) = (HashSet::new(), HashSet::new());
        for rule in &rules {
            let left = reader.left_side(&rule.left, &mut reading)?;
            defined.extend(left.iter().copied());
            for (index, (words, line)) in rule.rights.iter().enumerate() {
                if let Some(left_out) = reader.left_out(&rule.rights, index) {
                    for name in left_out.map(String::from) {
                        let right = vec![reader.id(Symbol { name, is_terminal: true }, &words[0])];
                        if known.insert((left.clone(), right.clone())) {
                            reader.grammar.rules.push(Rule {
                                left: left.clone(),
                                right,
                                line: *line,
                            });
                        }
                    }
                    continue;
                }
                let right = match &words[..] {
                    [only] if signs.contains(&text[only.clone()]) => {
                        match is_empty_word_sign(&text[only.clone()]) {
                            true => Vec::new(),
                            false => continue,
                        }
                    }
                    [only]
                        if SPELLED_SIGNS.contains(&text[only.clone()].trim_start_matches('\\'))
                            && !has_operators(text, only) =>
                    {
                        let note = "this is read as a terminal; write ε for the empty word";
                        reader.notes.push((only.clone(), note.into()));
                        reader.symbols(words, &mut Reading::default())?
                    }
                    _ => reader.symbols(words, &mut reading)?,
                };
                if known.insert((left.clone(), right.clone())) {
                    reader.grammar.rules.push(Rule { left: left.clone(), right, line: *line });
                }
            }
        }
        let note = "this begins a comment; quote it if it is a terminal";
        reader.notes.extend(layout::doubtful_comments(text).map(|span| (span, note.into())));
        let note = "this is read as a terminal; alternatives are parted by |";
        reader.notes.extend(layout::doubtful_slash(text, &rules).map(|span| (span, note.into())));
        reader.warn(&defined);
        Ok(reader.grammar)
    }
}

/// Whether a sign such as `^` stands among alternatives that are operators.
fn has_operators(text: &str, sign: &Span) -> bool {
    let line =
        text[..sign.start].rsplit('\n').next().into_iter().chain(text[sign.end..].lines().next());
    let is_operator = |it: &str| it.trim().parse().is_ok_and(|c: char| "+*/∨".contains(c));
    text[sign.clone()].chars().count() == 1
        && line.flat_map(|it| it.split(['|', '>', '→'])).any(is_operator)
}

struct Reader<'a> {
    text: &'a str,
    is_bnf: bool,
    grammar: Grammar,
    ids: HashMap<Symbol, SymbolId>,
    first_uses: Vec<Span>,
    notes: Vec<(Span, String)>,
}

impl<'a> Reader<'a> {
    /// The signs that stand for the empty word or the empty set, as a whole alternative. `∈` and `φ`
    /// are none if they also stand among other symbols, or beside others of their kind.
    fn signs(&self, rules: &[Written], symbols: Symbols) -> BTreeSet<&'a str> {
        let is_sign = |word: &str| {
            is_empty_word_sign(word)
                || word.parse().is_ok_and(|c: char| EMPTY_SET_SIGNS.contains(c))
        };
        let (mut signs, mut others) = (BTreeSet::new(), BTreeSet::new());
        for rule in rules {
            others.extend(rule.left.iter().flat_map(|word| self.text[word.clone()].chars()));
            for (words, _) in &rule.rights {
                match Vec::from_iter(words.iter().map(|word| &self.text[word.clone()]))[..] {
                    [only] if is_sign(only) => _ = signs.insert(only),
                    ref words => others.extend(
                        words
                            .iter()
                            .filter(|it| quoted_len(it).is_none())
                            .flat_map(|it| it.chars()),
                    ),
                }
            }
        }
        let is_greek = |c: char| matches!(c, 'α'..='ω' | 'ϕ' | 'Φ');
        let has_greek =
            others.iter().any(|&c| is_greek(c) && !is_epsilon(c.encode_utf8(&mut [0; 4])));
        let has_relations = "∉⊂⊆⊃⊇≤≥≠".chars().any(|c| others.contains(&c));
        let is_symbol = |c| {
            others.contains(&c)
                || (has_greek && is_greek(c))
                || (has_relations && c == '∈')
                || symbols == Symbols::Words
        };
        signs.retain(|sign| is_epsilon(sign) || *sign == "∅" || !sign.chars().any(is_symbol));
        signs
    }

    /// The terminals that an alternative `...` stands for, as in `0 | 1 | ... | 9`.
    fn left_out(
        &self,
        rights: &[(Vec<Span>, usize)],
        index: usize,
    ) -> Option<RangeInclusive<char>> {
        let word = |index: usize| {
            Some(String::from_iter(rights.get(index)?.0.iter().map(|it| &self.text[it.clone()])))
        };
        word(index).filter(|it| is_ellipsis(it))?;
        let end = |index| word(index)?.trim_matches(['"', '\'']).parse().ok();
        let range = run_of(end(index.checked_sub(1)?)?, end(index + 1)?)?;
        (self.is_bnf || !range.start().is_uppercase()).then_some(range)
    }

    fn id(&mut self, symbol: Symbol, span: &Span) -> SymbolId {
        *self.ids.entry(symbol).or_insert_with_key(|symbol| {
            self.grammar.symbols.push(symbol.clone());
            self.first_uses.push(span.clone());
            self.grammar.symbols.len() - 1
        })
    }

    /// The word, unless it is clear what it stands for.
    fn plain(&self, span: &Span, signs: &BTreeSet<&str>) -> &'a str {
        let word = &self.text[span.clone()];
        let is_clear = word.starts_with(['"', '\'']) || self.is_bracketed(word) || is_epsilon(word);
        if is_clear || signs.contains(word) || ARROWS.contains(&word) || self.grammar.is_kind(word)
        {
            ""
        } else {
            word
        }
    }

    fn is_bracketed(&self, word: &str) -> bool {
        self.is_bnf && bracketed_len(word).is_some()
    }

    fn symbols(
        &mut self,
        words: &[Span],
        reading: &mut Reading<'_>,
    ) -> Result<Vec<SymbolId>, Error> {
        let mut all = Vec::new();
        for span in words {
            let (word, fault) =
                (&self.text[span.clone()], |message| fault(self.text, span.clone(), message));
            self.notes.extend(reading.notes.remove(word).map(|note| (span.clone(), note)));
            let symbols = match (quoted_len(word), reading.parts.get(word)) {
                (Some(len), _) => {
                    let name =
                        unescaped(&word[1..len - 1]).ok_or_else(|| fault("malformed escape"))?;
                    vec![Symbol { name, is_terminal: true }]
                }
                _ if word.starts_with(['"', '\'']) => return Err(fault("unclosed quote")),
                _ if ARROWS.iter().any(|it| {
                    word == *it || (word.contains(it) && word.starts_with(char::is_uppercase))
                }) =>
                {
                    return Err(fault(
                        "a rule has one arrow; quote a terminal that looks like one",
                    ));
                }
                _ if is_epsilon(word) => continue,
                (_, Some(parts)) => {
                    if let Some(sign) = parts.iter().find(|it| is_epsilon(&it.name)) {
                        let note = format!(
                            "{} is read as the empty word; quote it if it is a terminal",
                            sign.name
                        );
                        self.notes.push((span.clone(), note));
                    }
                    parts.iter().filter(|it| !is_epsilon(&it.name)).cloned().collect()
                }
                _ => {
                    let is_name = self.is_bracketed(word) || reading.names.contains(word);
                    let is_capital = !self.is_bnf && word.starts_with(char::is_uppercase);
                    vec![Symbol {
                        name: word.into(),
                        is_terminal: !(is_name || is_capital) || self.grammar.is_kind(word),
                    }]
                }
            };
            all.extend(
                symbols.into_iter().filter(|it| !it.name.is_empty()).map(|it| self.id(it, span)),
            );
        }
        Ok(all)
    }

    fn left_side(
        &mut self,
        words: &[Span],
        reading: &mut Reading<'_>,
    ) -> Result<Vec<SymbolId>, Error> {
        let is_first = self.grammar.symbols.is_empty();
        let left = self.symbols(words, reading)?;
        if let [first, .., last] = words
            && self.text[first.clone()].starts_with('[')
            && self.text[first.start..last.end].find(']') == Some(last.end - first.start - 1)
        {
            let note = "this is read as several symbols; write a name in brackets without blanks";
            self.notes.push((first.start..last.end, note.into()));
        }
        let message = match () {
            () if self.grammar.is_kind(&self.text[words[0].clone()]) && left.len() == 1 => {
                "this is a token of the lexer, so it can have no rule"
            }
            () if left.iter().all(|&it| {
                self.grammar.is_terminal(it) || self.grammar.symbols[it].name == "∅"
            }) =>
            {
                "a left side needs a nonterminal"
            }
            () if is_first && left.len() > 1 => {
                "the first rule's left side must be the start symbol alone"
            }
            () => return Ok(left),
        };
        Err(fault(self.text, words[0].clone(), message))
    }

    fn warn(&mut self, defined: &HashSet<SymbolId>) {
        for (id, (symbol, span)) in self.grammar.symbols.iter().zip(&self.first_uses).enumerate() {
            let name = &symbol.name;
            let is_token = name.chars().nth(1).is_some_and(char::is_uppercase)
                && !name.contains(char::is_lowercase);
            let hint = if is_token && self.grammar.lexer.is_none() {
                "; as the name of a token it needs a lexer"
            } else {
                ""
            };
            if !symbol.is_terminal && !defined.contains(&id) {
                self.notes.push((span.clone(), format!("{name} has no rule{hint}")));
            }
        }
        self.notes.sort_by_key(|note| note.0.start);
        let warning = |(span, message)| Diagnostic::warning(self.text.as_bytes(), span, message);
        self.grammar.warnings = self.notes.drain(..).take(MOST_WARNINGS).map(warning).collect();
    }
}

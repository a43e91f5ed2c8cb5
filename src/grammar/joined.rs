//! Which symbols a word stands for, where books print no blanks between them.
//!
//! A word that is the left side of a rule is a nonterminal, and any other is split at those: `aSb` is
//! `a S b`. That leaves two doubts. A left side may itself be several symbols, as in `CB -> BC`. And a
//! terminal may have a nonterminal's letter in it, as `isEmpty` has. Each is settled by the rest of
//! the grammar, and a close call gets a note.

use std::collections::{BTreeMap, BTreeSet};

use super::Symbol;

/// How the words of a grammar are taken as symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symbols {
    /// A word is split at the nonterminals that the grammar defines, unless it makes sense whole.
    #[default]
    Auto,
    /// Each word is one symbol.
    Words,
    /// Each character is one, with any primes and subscripts. Capitals are nonterminals.
    Letters,
}

/// As a text's first line, this stands for [`Symbols::Words`].
pub(super) const WORDS_LINE: &str = "# --symbols words";

/// Books write these as one terminal, even among single letters.
const TOKENS: [&str; 14] = [
    "id", "num", "int", "if", "then", "else", "while", "do", "begin", "end", "true", "false",
    "not", "and",
];

/// A rule's plain words. Any other word is there as an empty one.
pub(super) struct Plain<'a> {
    pub left: Vec<&'a str>,
    pub rights: Vec<Vec<&'a str>>,
}

impl<'a> Plain<'a> {
    fn right_words(&self) -> impl Iterator<Item = &'a str> {
        self.rights.iter().flatten().copied()
    }

    fn only_left(&self) -> Option<&'a str> {
        if let [only] = self.left[..] { Some(only).filter(|it| !it.is_empty()) } else { None }
    }
}

/// The symbols of each word that has several, and what to tell of some words.
#[derive(Default)]
pub(super) struct Reading<'a> {
    pub names: BTreeSet<&'a str>,
    pub parts: BTreeMap<&'a str, Vec<Symbol>>,
    pub notes: BTreeMap<&'a str, String>,
    longest_name: usize,
}

fn is_suffix(c: char) -> bool {
    matches!(c, '\'' | '’' | '′' | '″' | '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵥ')
}

/// The first character of a word, with its primes and subscripts if it is a capital.
fn first_letter(word: &str) -> &str {
    let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
    if !is_capital(first) {
        return first;
    }
    let numbered =
        rest.strip_prefix('_').and_then(|it| it.strip_prefix(|c: char| c.is_ascii_digit()));
    &word[..word.len() - numbered.unwrap_or(rest).trim_start_matches(is_suffix).len()]
}

fn letters(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let letter = Some(first_letter(word)).filter(|it| !it.is_empty())?;
        word = &word[letter.len()..];
        Some(letter)
    })
}

fn is_capital(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

/// Whether books use it as a terminal all the time.
fn is_usual_letter(c: char) -> bool {
    "abcdxyz".contains(c)
}

/// Whether a word that looks whole is made of small names and a book's letters, as `abq0` is. Each of its
/// `pieces` says whether it is a name.
fn joins_small_names(pieces: &[(&str, bool)], has_blanks: bool) -> bool {
    let names = || pieces.iter().filter(|piece| piece.1).map(|piece| piece.0);
    let mut others = pieces.iter().filter(|piece| !piece.1).flat_map(|piece| piece.0.chars());
    let is_numbered = names().all(|name| name.ends_with(char::is_numeric));
    match others.all(|c| is_usual_letter(c) || c.is_numeric()) {
        _ if names().any(is_capital) => false,
        true => is_numbered || !has_blanks,
        false => is_numbered && !has_blanks,
    }
}

/// Whether it looks like a word of some language, and not like a book's row of letters.
pub(super) fn is_wordlike(word: &str) -> bool {
    let lower = BTreeSet::from_iter(word.chars().filter(|c| c.is_lowercase()));
    let is_name =
        word.len() > 3 && is_capital(word) && word.chars().skip(1).all(char::is_lowercase);
    let is_long = (lower.len() > 2 || (lower.len() == 2 && is_name))
        && lower.iter().any(|&c| !is_usual_letter(c));
    TOKENS.contains(&word)
        || (is_long && word.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)))
}

impl<'a> Reading<'a> {
    /// With `has_lexer`, terminals are tokens, which are not spelled letter by letter.
    pub fn new(rules: &[Plain<'a>], symbols: Symbols, has_lexer: bool) -> Self {
        let words =
            rules.iter().flat_map(|rule| rule.left.iter().copied().chain(rule.right_words()));
        let words = BTreeSet::from_iter(words.filter(|word| !word.is_empty()));
        let mut reading = Self::default();
        if symbols == Symbols::Letters {
            let symbol = |it: &str| Symbol { name: it.into(), is_terminal: !is_capital(it) };
            reading
                .parts
                .extend(words.iter().map(|&word| (word, letters(word).map(symbol).collect())));
            return reading;
        }
        reading.names.extend(rules.iter().filter_map(Plain::only_left));
        reading.longest_name = reading.names.iter().map(|name| name.len()).max().unwrap_or(0);
        if symbols == Symbols::Auto {
            let mut sides = rules.iter().flat_map(|rule| rule.rights.iter().chain([&rule.left]));
            let has_blanks = sides.any(|side| side.len() > 1);
            let compounds = reading.find_compounds(rules, &words, has_blanks);
            reading.split_words(rules, &words, &compounds, (has_blanks, has_lexer));
        }
        reading
    }

    /// The longest name that `text` begins with.
    fn name_at(&self, text: &str) -> Option<&'a str> {
        let lens = (1..=self.longest_name.min(text.len())).rev();
        let whole = |len: &usize| text.get(*len..).is_some_and(|rest| !rest.starts_with(is_suffix));
        lens.filter(whole).find_map(|len| self.names.get(&text[..len]).copied())
    }

    /// A word's pieces, each with whether it is a name. `terminals` are kept whole.
    fn pieces<'w>(&self, mut word: &'w str, terminals: &[&str]) -> Vec<(&'w str, bool)> {
        let mut pieces = Vec::new();
        while !word.is_empty() {
            let name = self.name_at(word).map_or(0, str::len);
            let terminal =
                terminals.iter().filter(|it| word.starts_with(**it)).map(|it| it.len()).max();
            let mut len = name.max(terminal.unwrap_or(0)).max(first_letter(word).len());
            // Beside `A1`, an `A2` without a rule is one symbol too.
            let mut kin =
                self.names.range(&word[..len]..).take_while(|it| it.starts_with(&word[..len]));
            if name == 0
                && is_capital(word)
                && kin.any(|it| it[len..].starts_with(|c: char| c.is_ascii_digit()))
            {
                len += word[len..].bytes().take_while(u8::is_ascii_digit).count();
            }
            pieces.push((&word[..len], len == name));
            word = &word[len..];
        }
        pieces
    }

    fn holds_name(&self, word: &str) -> bool {
        !self.names.contains(word) && self.pieces(word, &[]).iter().any(|piece| piece.1)
    }

    /// The names that the start leads to through whole words.
    fn reached_whole(rules: &[Plain<'a>]) -> BTreeSet<&'a str> {
        let mut by_left: BTreeMap<_, Vec<&str>> = BTreeMap::new();
        rules.iter().for_each(|rule| {
            by_left.entry(rule.only_left()).or_default().extend(rule.right_words())
        });
        let (mut reached, mut pending) = (BTreeSet::new(), rules[0].left.clone());
        pending.extend(by_left.remove(&None).unwrap_or_default());
        while let Some(word) = pending.pop() {
            reached.insert(word);
            pending.extend(by_left.remove(&Some(word)).unwrap_or_default());
        }
        reached
    }

    /// Takes the left sides that are several symbols out of the names.
    fn find_compounds(
        &mut self,
        rules: &[Plain<'a>],
        words: &BTreeSet<&'a str>,
        has_blanks: bool,
    ) -> BTreeSet<&'a str> {
        let reached = Self::reached_whole(rules);
        let is_broken = |word: &&str| !is_wordlike(word) && self.holds_name(word);
        let is_sound = has_blanks || !reached.iter().any(is_broken);
        // For each letter, some of the words that have it.
        let mut uses: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for (word, letter) in words.iter().flat_map(|word| letters(word).map(move |it| (*word, it)))
        {
            let known = uses.entry(letter).or_default();
            known.extend((known.len() < 32 && !is_wordlike(word)).then_some(word));
        }
        let mut compounds = BTreeSet::new();
        for rule in rules {
            let Some(left) =
                rule.only_left().filter(|&it| rules[0].left != [it] && !is_wordlike(it))
            else {
                continue;
            };
            let (first, capitals) =
                (first_letter(left), Vec::from_iter(letters(left).filter(|it| is_capital(it))));
            let are_defined = capitals.iter().all(|it| self.names.contains(it));
            let is_used = |it| uses[it].iter().any(|word| word.replace(left, "").contains(it));
            let are_used = letters(left).all(is_used);
            // The `a` of `aB -> ab` is a terminal if it stands elsewhere too.
            let has_context = !is_capital(left)
                && (letters(left).filter(|it| !is_capital(it)).all(is_used) || are_defined);
            // `A1 -> 1A` moves a symbol, and `A1 -> aB` is the rule of one.
            let is_numbered = is_capital(left)
                && left[first.len()..].chars().all(|c| c.is_ascii_digit() || c == '_');
            let is_moved =
                |word: &str| word.ends_with(first) && word.starts_with(&left[first.len()..]);
            let is_compound = match () {
                () if first == left || capitals.is_empty() => false,
                () if letters(left).any(|it| it == "_") => false,
                () if has_context && are_defined && !has_blanks => true,
                () if reached.contains(left) && is_sound => false,
                // Chomsky's normal form has `Ca -> a`.
                () if !are_defined
                    && capitals == [first]
                    && rule.right_words().eq([&left[first.len()..]]) =>
                {
                    false
                }
                () if is_numbered => rule.right_words().any(is_moved),
                () if has_blanks => {
                    are_used
                        && (are_defined
                            || !is_capital(left)
                            || rule.right_words().all(|it| it.len() > 1))
                }
                () => are_used || has_context,
            };
            if is_compound {
                compounds.insert(left);
            }
            if is_capital(left)
                && !is_numbered
                && are_defined
                && capitals.len() > 1
                && is_compound == has_blanks
            {
                let note = match is_compound {
                    true => "is read as several symbols; --symbols words keeps it whole",
                    false => "is read as one nonterminal; --symbols letters splits it",
                };
                self.notes.insert(left, format!("{left} {note}"));
            }
        }
        self.names.retain(|name| !compounds.contains(name));
        compounds
    }

    fn split_words(
        &mut self,
        rules: &[Plain<'a>],
        words: &BTreeSet<&'a str>,
        compounds: &BTreeSet<&'a str>,
        (has_blanks, has_lexer): (bool, bool),
    ) {
        let used = BTreeSet::from_iter(
            rules.iter().flat_map(Plain::right_words).chain(rules[0].left.iter().copied()),
        );
        let others =
            Vec::from_iter(words.iter().copied().filter(|word| !self.names.contains(word)));
        let is_sure = |word: &&str| {
            let pieces = self.pieces(word, &[]);
            let has_stray = pieces.iter().any(|&(piece, is_name)| is_capital(piece) && !is_name);
            // A name that stands nowhere else must be meant.
            let has_sole_use =
                pieces.iter().any(|&(it, is_name)| is_name && is_capital(it) && !used.contains(it));
            let is_joined = !is_wordlike(word)
                || (has_sole_use && !has_blanks)
                || joins_small_names(&pieces, has_blanks);
            compounds.contains(word)
                || (self.holds_name(word)
                    && is_joined
                    && !(has_stray && has_blanks && is_capital(word)))
        };
        let mut sure = BTreeSet::from_iter(others.iter().copied().filter(is_sure));
        // Where no terminal is a word of some language, `ibtS` is none either.
        let is_word = |word: &&str| is_wordlike(word) && !self.holds_name(word);
        if sure.is_empty() && !has_blanks && !others.iter().any(is_word) {
            let ends_in_name = |word: &&str| {
                let pieces = self.pieces(word, &[]);
                pieces.last().is_some_and(|&(it, is_name)| is_name && is_capital(it))
                    && pieces.iter().all(|&(it, is_name)| is_name || !is_capital(it))
            };
            sure.extend(others.iter().copied().filter(ends_in_name));
            let note = |word| {
                (word, format!("{word} is read letter by letter; --symbols words keeps it whole"))
            };
            self.notes.extend(sure.first().copied().map(note));
        }
        // Only single letters can be the context of a rule.
        let has_context = !compounds.is_empty() || rules.iter().any(|rule| rule.left.len() > 1);
        let splits_all = !sure.is_empty() && !has_lexer && (!has_blanks || has_context);
        let is_split =
            |word: &&str| sure.contains(word) || (splits_all && !(has_blanks && is_wordlike(word)));
        let (split, kept): (Vec<&str>, Vec<&str>) = others.iter().copied().partition(is_split);
        let mut terminals =
            Vec::from_iter(kept.iter().copied().filter(|it| !is_capital(it)).take(1000));
        terminals.extend(TOKENS.iter().filter(|_| !has_context));
        for word in split {
            let pieces = self.pieces(word, &terminals);
            let shown = Vec::from_iter(pieces.iter().map(|piece| piece.0)).join(" ");
            // With both `S` and `S1`, the `1` could be a terminal.
            let has_rival = pieces.iter().any(|&(it, is_name)| {
                let (head, tail) = it.split_at(first_letter(it).len());
                is_name
                    && self.names.contains(head)
                    && words.contains(tail)
                    && !self.names.contains(tail)
            });
            if has_rival {
                self.notes.insert(
                    word,
                    format!("{word} is read as {shown}; blanks between its symbols say otherwise"),
                );
            } else if has_blanks
                && pieces.len() > 1
                && !is_capital(word)
                && word.chars().all(char::is_alphanumeric)
                && !has_context
            {
                self.notes.insert(
                    word,
                    format!("{word} is read as {shown}; --symbols words or quotes keep it whole"),
                );
            }
            let symbol = |(it, is_name): (&str, bool)| Symbol {
                name: it.into(),
                is_terminal: !is_name && !is_capital(it),
            };
            self.parts.insert(word, pieces.into_iter().map(symbol).collect());
        }
        for word in kept.into_iter().filter(|word| !is_capital(word) && first_letter(word) != *word)
        {
            let is_striking = |name| is_capital(name) || !has_blanks;
            let has_name =
                self.pieces(word, &[]).iter().any(|&(it, is_name)| is_name && is_striking(it));
            let is_spelled = !has_lexer
                && letters(word)
                    .all(|it| words.contains(it) && it.starts_with(char::is_alphanumeric));
            if has_name || is_spelled {
                self.notes.insert(word, format!("{word} is one terminal; put spaces between symbols, or give --symbols letters"));
            }
        }
    }
}

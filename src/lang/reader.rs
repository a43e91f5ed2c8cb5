//! Making a language from a pattern, a table or a grammar.

use super::chars::Chars;
use super::enfa::Enfa;
use super::expr::Expr;
use super::sheet::Sheet;
use super::two_way::TwoWay;
use super::{Error, Language, Notation, textbook, thompson};
use crate::grammar::{Grammar, Symbols, is_grammar};
use crate::theory::jflap::{self, Kind};
use crate::theory::{DEFAULT_BUDGET, decoded, unescaped};

/// The settings for reading languages.
///
/// ```
/// use kleene::lang::{Notation, Reader};
///
/// let reader = Reader::new().with_notation(Notation::Textbook).with_alphabet("abc")?;
/// assert_eq!(reader.pattern("(a+b)*")?.complement()?.shortest()?.unwrap(), "c");
/// # Ok::<(), kleene::lang::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    notation: Notation,
    alphabet: Option<Chars>,
    symbols: Symbols,
    budget: usize,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            notation: Notation::Standard,
            alphabet: None,
            symbols: Symbols::Auto,
            budget: DEFAULT_BUDGET,
        }
    }
}

/// What kind of text a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A table for [`Reader::read`].
    Automaton,
    /// A grammar, which that takes too if it is regular.
    Grammar,
    /// A table for that, or for [`TwoWay`].
    TwoWay,
    /// A table for [`Transducer`](super::Transducer).
    Transducer,
}

impl Content {
    /// Judges by the text.
    pub fn of(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        Ok(match sheet_of(&decoded(text.as_ref())?, None)? {
            None => Content::Grammar,
            Some(sheet) if sheet.has_output => Content::Transducer,
            Some(sheet) if sheet.is_two_way() => Content::TwoWay,
            Some(_) => Content::Automaton,
        })
    }
}

/// The table in a text, or `None` if it holds a grammar.
fn sheet_of<'a>(text: &'a str, alphabet: Option<&Chars>) -> Result<Option<Sheet<'a>>, Error> {
    if jflap::is_jflap(text) {
        return (jflap::open(text)?.1 != Kind::Grammar)
            .then(|| Sheet::read(text, alphabet))
            .transpose();
    }
    match (!is_grammar(text, false)).then(|| Sheet::read(text, alphabet)).transpose() {
        Err(_) if is_grammar(text, true) => Ok(None),
        other => other,
    }
}

impl Reader {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how patterns are written.
    #[must_use]
    pub fn with_notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    /// Sets the alphabet: its symbols in a row, as `{a,b}`, or as a class such as `[a-z]`. Without
    /// this it is all of Unicode for a standard pattern, and otherwise the symbols used.
    pub fn with_alphabet(self, symbols: &str) -> Result<Self, Error> {
        let inner =
            symbols.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(symbols);
        let is_list =
            inner.contains(',') && inner.split(',').all(|item| item.trim().chars().count() == 1);
        let is_bare_range = match symbols.as_bytes() {
            [low, b'-', high] => low.is_ascii_alphanumeric() && low < high,
            _ => false,
        };
        let listed = |text: &str| {
            unescaped(text).map(|plain| Chars::from_ranges(plain.chars().map(|c| (c, c))))
        };
        let alphabet = match () {
            () if symbols.len() > 2 && symbols.starts_with('[') && symbols.ends_with(']') => {
                Chars::parse(symbols)
            }
            () if is_list => listed(&inner.split(',').map(str::trim).collect::<String>()),
            // That would be a range to some, and three symbols to others.
            () if is_bare_range => None,
            () => listed(symbols),
        };
        let malformed =
            || Error::Unsuitable("expected an alphabet such as ab, {0,1} or [a-z]".into());
        Ok(Self { alphabet: Some(alphabet.ok_or_else(malformed)?), ..self })
    }

    /// Sets how the words of a grammar are taken as symbols.
    #[must_use]
    pub fn with_symbols(self, symbols: Symbols) -> Self {
        Self { symbols, ..self }
    }

    /// Sets about how many bytes one construction may take. Its time is bounded in proportion. The
    /// default is 128 MiB. A language passes this on to those that are made from it.
    #[must_use]
    pub fn with_budget(self, bytes: usize) -> Self {
        Self { budget: bytes, ..self }
    }

    /// The strings that `pattern` matches as a whole.
    pub fn pattern(&self, pattern: &str) -> Result<Language, Error> {
        let mut nfa = thompson::build(&self.expr(pattern)?, self.budget)?;
        if self.notation == Notation::Standard {
            nfa.alphabet = Chars::all();
        }
        let mut language = self.finish(nfa)?;
        language.source = self.alphabet.is_none().then(|| (self.notation, pattern.into()));
        Ok(language)
    }

    /// The lines in which a search finds `pattern`.
    pub fn lines_with(&self, pattern: &str) -> Result<Language, Error> {
        let in_line = self.alphabet.clone().unwrap_or_else(Chars::all).minus(&Chars::single('\n'));
        let anything = Expr::Set(in_line.clone()).star();
        let nfa = thompson::build(
            &Expr::Concat(vec![anything.clone(), self.expr(pattern)?, anything]),
            self.budget,
        )?;
        Ok(Language::of_nfa(nfa.over(&in_line), self.budget))
    }

    /// The language of a transition table, one-way or two-way, or of a left- or right-linear
    /// grammar. JFLAP's files for those are read too.
    pub fn read(&self, text: impl AsRef<[u8]>) -> Result<Language, Error> {
        let text = decoded(text.as_ref())?;
        self.finish(match sheet_of(&text, self.alphabet.as_ref())? {
            None => Enfa::of_grammar(&Grammar::read(&text, self.symbols, None)?)?,
            Some(sheet) if sheet.is_two_way() => {
                TwoWay::of_sheet(&sheet)?.to_dfa(self.budget)?.to_enfa()
            }
            Some(sheet) if !sheet.has_output => Enfa::of_sheet(&sheet),
            Some(_) => {
                return Err(Error::Unsuitable(
                    "a Mealy or Moore machine has output, and no language".into(),
                ));
            }
        })
    }

    fn expr(&self, pattern: &str) -> Result<Expr, Error> {
        if self.notation == Notation::Textbook {
            textbook::read(pattern, self.alphabet.as_ref())
        } else {
            Expr::standard(pattern)
        }
    }

    fn finish(&self, nfa: Enfa) -> Result<Language, Error> {
        let Some(alphabet) = &self.alphabet else { return Ok(Language::of_nfa(nfa, self.budget)) };
        match nfa
            .labels
            .iter()
            .find(|label| label.only().is_some_and(|c| !alphabet.contains(c) && !c.is_control()))
        {
            Some(stray) => Err(Error::Unsuitable(format!(
                "the symbol {} is not in the alphabet",
                stray.to_head()
            ))),
            None => Ok(Language::of_nfa(nfa.over(alphabet), self.budget)),
        }
    }
}

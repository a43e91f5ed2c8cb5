//! Parsing an input: splitting it into terminals, and choosing the method.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::earley::{Chart, Choices, NONE};
use super::{Error, Grammar, SymbolId, Tree};
use crate::syntax::{Diagnostic, escaped, first_char};
use crate::theory::{Meter, unescaped};

/// Each token adds this much to the budget, so that a long input needs no larger one.
const BUDGET_PER_TOKEN: usize = 1 << 10;

/// Whether and how a grammar derives an input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Parse<'g> {
    /// It does, by just this tree.
    Tree(Tree<'g>),
    /// It does by these two trees, and perhaps by more.
    Ambiguous([Tree<'g>; 2]),
    /// It does by these sentential forms. A grammar that is not context-free has no trees.
    Derived(Vec<String>),
    /// It does not.
    Rejected(Rejection),
}

/// Why an input is no word of a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The first place in the input at which no word can go on. For a grammar that is not
    /// context-free, it is the input's start.
    pub diagnostic: Diagnostic,
    /// The terminals that could stand there.
    pub expected: Vec<String>,
}

/// The tokens of an input, up to one that is no terminal.
#[derive(Default)]
pub(super) struct Tokens {
    pub choices: Vec<Choices>,
    pub spans: Vec<Range<usize>>,
}

impl Grammar {
    /// Parses `input`. Without a lexer, the longest terminal is taken at each place, and other
    /// white space is skipped.
    ///
    /// A grammar that is not context-free is searched. [`Error::OverBudget`] then means "unknown".
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Parse<'_>, Error> {
        let input = input.as_ref();
        let tokens = self.split(input);
        if self.require_context_free().is_ok() {
            return self.parse_tokens(input, tokens);
        }
        let word: Option<Vec<SymbolId>> = tokens
            .choices
            .iter()
            .map(|&[kind, text]| {
                Some(kind.min(text)).filter(|&it| it != NONE).map(|it| it as usize)
            })
            .collect();
        let (span, message) = match word.map(|word| self.search(&word)).transpose()? {
            Some(Some(forms)) => {
                return Ok(Parse::Derived(forms.iter().map(|form| self.spell_all(form)).collect()));
            }
            Some(None) => (0..input.len(), "no derivation gives this word"),
            None => {
                (tokens.spans[tokens.spans.len() - 1].clone(), "this is no terminal of the grammar")
            }
        };
        Ok(Parse::Rejected(Rejection {
            diagnostic: Diagnostic::error(input, span, message),
            expected: Vec::new(),
        }))
    }

    pub(super) fn parse_tokens(
        &self,
        input: &[u8],
        Tokens { choices, spans }: Tokens,
    ) -> Result<Parse<'_>, Error> {
        // Items are numbered in 32 bits.
        let budget = self
            .budget
            .saturating_add(BUDGET_PER_TOKEN.saturating_mul(spans.len()))
            .min((u32::MAX as usize).saturating_mul(16));
        let productive = self.productive();
        let mut chart = Chart::new(&productive, Meter::new(budget, "the parse"))?;
        let place = match chart.run(choices.into_iter())? {
            Ok(root) => {
                let input = Arc::new((input.to_vec(), spans));
                let tree = |entries| Tree { grammar: self, entries, input: Arc::clone(&input) };
                return Ok(match chart.tree(root, false)? {
                    (first, true) => {
                        Parse::Ambiguous([tree(first), tree(chart.tree(root, true)?.0)])
                    }
                    (only, false) => Parse::Tree(tree(only)),
                });
            }
            Err(place) => place,
        };
        let expected: Vec<String> = chart
            .expected()
            .into_iter()
            .map(|terminal| self.symbols[terminal].name.clone())
            .collect();
        let shown = |name: &String| {
            if self.is_kind(name) {
                name.clone()
            } else {
                format!("\"{}\"", escaped(name.as_bytes()))
            }
        };
        let wanted: Vec<String> =
            expected.iter().map(shown).chain(chart.whole().map(|_| "the end".into())).collect();
        let end = input.trim_ascii_end().len().max(spans.last().map_or(0, |last| last.end));
        let (span, found) = match spans.get(place).cloned() {
            Some(span) => (
                span.clone(),
                format!("\"{}\"", escaped(&input[span.start..span.end.min(span.start + 40)])),
            ),
            None => (end..end, "the end".into()),
        };
        let message = match &wanted[..] {
            [] => "the grammar derives no word".into(),
            [only] => format!("expected {only}, found {found}"),
            [others @ .., last] => {
                format!("expected {} or {last}, found {found}", others.join(", "))
            }
        };
        Ok(Parse::Rejected(Rejection {
            diagnostic: Diagnostic::error(input, span, message),
            expected,
        }))
    }

    fn split(&self, input: &[u8]) -> Tokens {
        let terminals = (0..).zip(&self.symbols).filter(|(_, symbol)| symbol.is_terminal);
        let mut ids: HashMap<&[u8], u32> =
            terminals.map(|(id, symbol)| (symbol.name.as_bytes(), id)).collect();
        let mut tokens = Tokens::default();
        let mut add = |choices: Choices, span| {
            tokens.choices.push(choices);
            tokens.spans.push(span);
            choices != [NONE; 2]
        };
        if let Some(lexer) = &self.lexer {
            // `'+'` is the terminal `+`. The name of a kind is never matched as text.
            let of_kind = |kind: &str| {
                let character =
                    kind.strip_prefix('\'').and_then(|rest| unescaped(rest.strip_suffix('\'')?));
                ids.remove(character.as_deref().unwrap_or(kind).as_bytes()).unwrap_or(NONE)
            };
            let kinds: rustc_hash::FxHashMap<&str, u32> =
                lexer.kinds().zip(lexer.kinds().map(of_kind)).collect();
            lexer.tokens(input).all(|token| match token {
                Ok(token) => add(
                    [
                        kinds[token.kind],
                        ids.get(&input[token.span.clone()]).copied().unwrap_or(NONE),
                    ],
                    token.span,
                ),
                Err(error) => add([NONE; 2], error.span),
            });
            return tokens;
        }
        let (longest, mut at) = (ids.keys().map(|name| name.len()).max().unwrap_or(0), 0);
        while at < input.len() {
            let found = (1..=longest)
                .rev()
                .find_map(|len| Some((*ids.get(input.get(at..at + len)?)?, len)));
            let c = first_char(&input[at..]);
            let (terminal, len) = found.unwrap_or((NONE, c.map_or(1, char::len_utf8)));
            if (terminal != NONE || !c.is_some_and(char::is_whitespace))
                && !add([terminal, NONE], at..at + len)
            {
                break;
            }
            at += len;
        }
        tokens
    }
}

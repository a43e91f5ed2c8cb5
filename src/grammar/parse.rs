//! Parsing an input, by the method that its grammar allows.

use std::sync::Arc;

use super::earley::Chart;
use super::lattice::Lattice;
use super::{Error, Grammar, Tree};
use crate::syntax::{Diagnostic, escaped};
use crate::theory::Meter;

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

impl Grammar {
    /// Parses `input`. Without a lexer, every way to split it into terminals counts, and white space
    /// between them is skipped.
    ///
    /// A grammar that is not context-free is searched. [`Error::OverBudget`] then means "unknown".
    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Parse<'_>, Error> {
        let input = input.as_ref();
        let lattice = self.split(input)?;
        if self.require_context_free().is_ok() {
            return self.parse_lattice(input, &lattice);
        }
        let words =
            lattice.words(&mut Meter::new(self.budget / 8, "the search for a derivation"))?;
        let mut unknown = None;
        for word in &words {
            match self.search(word, self.budget / words.len()) {
                Ok(Some(forms)) => {
                    return Ok(Parse::Derived(forms.iter().map(|it| self.spell_all(it)).collect()));
                }
                Ok(None) => {}
                Err(error) => unknown = Some(error),
            }
        }
        let (span, message) = match lattice.places.last().filter(|_| !lattice.is_whole) {
            Some((_, span)) => (span.clone(), "this is no terminal of the grammar"),
            None => (0..input.len(), "no derivation gives this word"),
        };
        let diagnostic = Diagnostic::error(input, span, message);
        unknown.map_or(Ok(Parse::Rejected(Rejection { diagnostic, expected: Vec::new() })), Err)
    }

    pub(super) fn parse_lattice(
        &self,
        input: &[u8],
        lattice: &Lattice,
    ) -> Result<Parse<'_>, Error> {
        let productive = self.productive();
        let meter = Meter::new(self.parse_budget(lattice.places.len()), "the parse");
        let mut chart = Chart::new(&productive, meter)?;
        let place = match chart.run(lattice)? {
            Ok(root) => {
                let input = Arc::from(input);
                let mut tree = |deviates| {
                    let (entries, edges, has_other) = chart.tree(root, deviates)?;
                    let spans = edges.into_iter().map(|edge| lattice.span(edge)).collect();
                    Ok::<_, Error>((
                        Tree { grammar: self, entries, input: Arc::clone(&input), spans },
                        has_other,
                    ))
                };
                return Ok(match tree(false)? {
                    (first, true) => Parse::Ambiguous([first, tree(true)?.0]),
                    (only, false) => Parse::Tree(only),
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
        let end = input.trim_ascii_end().len().max(lattice.edges.last().map_or(0, |last| last.end));
        let (span, found) =
            match Some(lattice.places[place].1.clone()).filter(|span| span.start < input.len()) {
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
}

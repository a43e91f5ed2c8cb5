//! All the ways to split an input into terminals, as a graph. Its *places* lie between terminals.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::{Error, Grammar, SymbolId};
use crate::lex::Lexer;
use crate::syntax::first_char;
use crate::theory::{Meter, unescaped};

/// A terminal that can stand at some place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub terminal: u32,
    /// The place after it.
    pub to: u32,
    /// The offset at which its text ends.
    pub end: usize,
}

#[derive(Default)]
pub(super) struct Lattice {
    pub edges: Vec<Edge>,
    /// For each place in order, the index of its first edge, and the longest text that begins there.
    pub places: Vec<(u32, Range<usize>)>,
    /// The last place is the end of the input.
    pub is_whole: bool,
}

impl Lattice {
    pub fn edges_at(&self, place: usize) -> Range<usize> {
        let end = self.places.get(place + 1).map_or(self.edges.len(), |next| next.0 as usize);
        self.places[place].0 as usize..end
    }

    /// The text of an edge.
    pub fn span(&self, edge: u32) -> Range<usize> {
        let place = self.places.partition_point(|place| place.0 <= edge) - 1;
        self.places[place].1.start..self.edges[edge as usize].end
    }

    /// Adds a place whose edges all lead to the next, and says whether it has any.
    pub fn push(&mut self, span: Range<usize>, terminals: impl IntoIterator<Item = u32>) -> bool {
        let (first, to, end) = (self.edges.len(), self.places.len() as u32 + 1, span.end);
        self.places.push((first as u32, span));
        self.edges.extend(terminals.into_iter().map(|terminal| Edge { terminal, to, end }));
        self.edges.len() > first
    }

    pub fn finish(&mut self, len: usize) {
        self.push(len..len, None);
        self.is_whole = true;
    }

    /// The terminals of each way from the first place to the end.
    pub fn words(&self, meter: &mut Meter) -> Result<Vec<Vec<SymbolId>>, Error> {
        let (mut words, mut pending) = (Vec::new(), vec![(0, Vec::new())]);
        while let Some((place, word)) = pending.pop().filter(|_| self.is_whole) {
            for edge in &self.edges[self.edges_at(place)] {
                meter.spend(16 + word.len())?;
                pending.push((edge.to as usize, [&word[..], &[edge.terminal as usize]].concat()));
            }
            words.extend((place + 1 == self.places.len()).then_some(word));
        }
        Ok(words)
    }
}

impl Grammar {
    pub(super) fn split(&self, input: &[u8]) -> Result<Lattice, Error> {
        if u32::try_from(input.len().saturating_mul(2)).is_err() {
            return Err(Error::Unsuitable("the input is longer than the limit of 2 GiB".into()));
        }
        let terminals = (0..).zip(&self.symbols).filter(|(_, symbol)| symbol.is_terminal);
        let ids = terminals.map(|(id, symbol)| (symbol.name.as_bytes(), id)).collect();
        match &self.lexer {
            Some(lexer) => Ok(by_lexer(lexer, ids, input)),
            None => {
                in_all_ways(&ids, input, Meter::new(self.parse_budget(input.len()), "the parse"))
            }
        }
    }
}

/// A token can be two terminals: by its kind, and by its text.
fn by_lexer(lexer: &Lexer, mut ids: HashMap<&[u8], u32>, input: &[u8]) -> Lattice {
    // `'+'` is the terminal `+`. The name of a kind is never matched as text.
    let of_kind = |kind: &str| {
        let character =
            kind.strip_prefix('\'').and_then(|rest| unescaped(rest.strip_suffix('\'')?));
        ids.remove(character.as_deref().unwrap_or(kind).as_bytes())
    };
    let kinds: rustc_hash::FxHashMap<_, _> =
        lexer.kinds().zip(lexer.kinds().map(of_kind)).collect();
    let mut lattice = Lattice::default();
    let is_whole = lexer.tokens(input).all(|token| match token {
        Ok(token) => {
            let by_text = ids.get(&input[token.span.clone()]).copied();
            lattice.push(token.span, kinds[token.kind].into_iter().chain(by_text))
        }
        Err(error) => lattice.push(error.span, None),
    });
    if is_whole {
        lattice.finish(input.len());
    }
    lattice
}

/// White space is skipped where no terminal begins.
fn in_all_ways(
    ids: &HashMap<&[u8], u32>,
    input: &[u8],
    mut meter: Meter,
) -> Result<Lattice, Error> {
    let lens = std::collections::BTreeSet::from_iter(ids.keys().map(|name| name.len()));
    let found_at = |at: usize| {
        lens.iter().filter_map(move |len| Some((*ids.get(input.get(at..at + len)?)?, at + len)))
    };
    let after_blanks = |mut at: usize| {
        while let Some(c) =
            first_char(&input[at..]).filter(|c| c.is_whitespace() && found_at(at).next().is_none())
        {
            at += c.len_utf8();
        }
        at
    };
    // For each offset that is yet to become a place, the edges that lead there.
    let (mut lattice, mut pending) =
        (Lattice::default(), BTreeMap::from([(after_blanks(0), Vec::new())]));
    while let Some((at, arrivals)) = pending.pop_first() {
        let (first, place) = (lattice.edges.len(), lattice.places.len() as u32);
        arrivals.into_iter().for_each(|edge: usize| lattice.edges[edge].to = place);
        for (terminal, end) in found_at(at) {
            meter.spend(size_of::<Edge>())?;
            pending.entry(after_blanks(end)).or_default().push(lattice.edges.len());
            lattice.edges.push(Edge { terminal, to: 0, end });
        }
        let one = input.len().min(at + first_char(&input[at..]).map_or(1, char::len_utf8));
        lattice
            .places
            .push((first as u32, at..lattice.edges[first..].last().map_or(one, |edge| edge.end)));
        lattice.is_whole = at == input.len();
    }
    Ok(lattice)
}

//! A search for a few literals, through memchr or aho-corasick.
//!
//! On one short line these finish before a [`Filter`](super::Filter) would have started. They also
//! bring vector code for the processors that our kernels lack.

use std::ops::Range;

use aho_corasick::packed;
use memchr::memmem;

use super::pieces::{Meaning, Piece};
use crate::syntax::{Boundary, Pattern, Patterns};

#[derive(Clone, Debug)]
enum Method {
    One(Box<memmem::Finder<'static>>),
    Few(packed::Searcher),
}

/// Literals of which every match holds one.
#[derive(Clone, Debug)]
pub struct Literals {
    method: Method,
    /// The length of the longest.
    pub(super) longest: usize,
    /// The length of the shortest.
    pub shortest: usize,
    /// Each of them is a match.
    pub are_matches: bool,
}

impl Literals {
    /// The literals of a lone pattern, if there are at most `most` with at least `shortest` bytes.
    /// Plain text may be shorter.
    pub fn required(patterns: &Patterns, most: usize, shortest: usize) -> Option<Self> {
        let [pattern] = &patterns.items[..] else { return None };
        let is_bare = patterns.syntax.boundary == Boundary::None;
        match pattern {
            Pattern::Text(text) if patterns.syntax.ignore_case || text.is_empty() => None,
            Pattern::Text(text) => Self::new(&[text.to_vec()], is_bare),
            Pattern::Tree(hir) => {
                let piece = Piece::longest_texts(hir).into_iter().find(|piece| {
                    piece.is_literal() && piece.shortest() >= shortest && piece.strips.len() <= most
                })?;
                let are_matches = piece.strips.iter().all(|strip| strip.meaning == Meaning::Match);
                Self::new(&piece.spellings().collect::<Vec<_>>(), is_bare && are_matches)
            }
        }
    }

    pub(super) fn new(literals: &[Vec<u8>], are_matches: bool) -> Option<Self> {
        let method = match literals {
            [literal] => Method::One(Box::new(memmem::Finder::new(literal).into_owned())),
            _ => Method::Few(packed::Searcher::new(literals)?),
        };
        let lens = literals.iter().map(Vec::len);
        Some(Self { method, shortest: lens.clone().min()?, longest: lens.max()?, are_matches })
    }

    /// Whether the pattern is just one literal, so that [`Self::find`] finds its matches.
    #[inline]
    pub fn is_whole_pattern(&self) -> bool {
        self.whole_pattern().is_some()
    }

    /// That literal, if the pattern is nothing else.
    #[inline]
    pub fn whole_pattern(&self) -> Option<&[u8]> {
        let Method::One(finder) = &self.method else { return None };
        self.are_matches.then(|| finder.needle())
    }

    /// Whether there is just one literal.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.method, Method::One(_))
    }

    /// The first literal from offset `start` on.
    #[inline(always)]
    pub fn find(&self, text: &[u8], start: usize) -> Option<Range<usize>> {
        match &self.method {
            Method::One(finder) if self.longest == 1 => {
                memchr::memchr(finder.needle()[0], &text[start..])
                    .map(|at| start + at..start + at + 1)
            }
            Method::One(finder) => {
                finder.find(&text[start..]).map(|at| start + at..start + at + self.longest)
            }
            Method::Few(searcher) => {
                searcher.find_in(text, (start..text.len()).into()).map(|found| found.range())
            }
        }
    }

    /// The crate that does the search.
    pub(super) fn method_name(&self) -> &'static str {
        if matches!(self.method, Method::One(_)) { "memchr" } else { "aho-corasick" }
    }
}

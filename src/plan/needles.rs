//! A search for a pattern's literals that takes no time to start.
//!
//! The filters and tables are built for long texts. On one short line, setting them going costs
//! more than memchr or aho-corasick take for the whole search.

use std::ops::Range;

use aho_corasick::packed;
use memchr::memmem;
use regex_syntax::hir::{Hir, HirKind};

use super::literals;
use crate::syntax::{Pattern, Patterns};

/// More literals than this, or shorter ones, raise too many false alarms.
const MOST_LITERALS: usize = 32;
const LEAST_STRENGTH: usize = 3;

#[derive(Debug)]
enum Method {
    One(Box<memmem::Finder<'static>>),
    Few(packed::Searcher),
}

/// Literals of which every match of a lone pattern holds one.
#[derive(Debug)]
pub struct Needles {
    method: Method,
    /// Each of them is a match.
    pub are_matches: bool,
}

impl Needles {
    /// `None` unless there is one pattern, and it has good literals.
    pub fn new(patterns: &Patterns) -> Option<Self> {
        let [pattern] = &patterns.items[..] else { return None };
        let (literals, are_matches) = match pattern {
            Pattern::Text(text) if !patterns.syntax.ignore_case && !text.is_empty() => {
                (vec![text.to_vec()], true)
            }
            Pattern::Text(_) => return None,
            Pattern::Tree(hir) => {
                let is_good = |choice: &literals::Choice| {
                    !choice.folded
                        && choice.strength() >= LEAST_STRENGTH
                        && choice.literals.len() <= MOST_LITERALS
                };
                (
                    literals::required(hir).into_iter().find(is_good)?.literals,
                    is_list_of_literals(hir),
                )
            }
        };
        let method = match &literals[..] {
            [literal] => Method::One(Box::new(memmem::Finder::new(literal).into_owned())),
            _ => Method::Few(packed::Searcher::new(&literals)?),
        };
        Some(Self { method, are_matches })
    }

    /// Whether the pattern is just one literal, so that [`Self::find`] finds its matches.
    #[inline]
    pub fn is_whole_pattern(&self) -> bool {
        self.are_matches && matches!(self.method, Method::One(_))
    }

    /// The first literal from offset `start` on.
    #[inline]
    pub fn find(&self, text: &[u8], start: usize) -> Option<Range<usize>> {
        match &self.method {
            Method::One(finder) => {
                finder.find(&text[start..]).map(|at| start + at..start + at + finder.needle().len())
            }
            Method::Few(searcher) => {
                searcher.find_in(text, (start..text.len()).into()).map(|found| found.range())
            }
        }
    }
}

/// regex-syntax's `is_alternation_literal` holds for `a(?:bc|de)` too.
fn is_list_of_literals(hir: &Hir) -> bool {
    let is_literal = |hir: &Hir| matches!(hir.kind(), HirKind::Literal(_));
    match hir.kind() {
        HirKind::Alternation(branches) => branches.iter().all(is_literal),
        _ => is_literal(hir),
    }
}

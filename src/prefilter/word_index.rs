//! Long lists of plain text, looked up by hash.
//!
//! One automaton for 100,000 strings does not fit any cache. So each string is filed under a few of
//! its bytes, and where those occur, only that string and its boundaries are tested.

use std::ops::Range;
use std::sync::Arc;

use super::gram_index::{GramIndex, GramIndexBuilder, SHORTEST_LITERAL};
use super::pieces::ODD_CASES;
use super::{Hit, Prefilter};
use crate::dfa::Program;
use crate::kernel::Kernel;
use crate::nfa::Look;
use crate::syntax::Pattern;

/// An index of strings, each of which is a whole pattern.
#[derive(Debug)]
pub struct WordIndex {
    all: Arc<Program>,
    literals: GramIndex,
    boundary: Option<(Look, Look)>,
}

impl WordIndex {
    /// Whether the pattern of `all` with this id can be filed.
    pub fn takes(all: &Program, id: u32) -> bool {
        let (patterns, framing) = (all.patterns(), all.framing());
        let Pattern::Text(text) = &patterns.items[id as usize] else { return false };
        let folds_beyond_ascii = patterns.syntax.ignore_case && patterns.syntax.unicode;
        (!folds_beyond_ascii || text.is_ascii())
            && (SHORTEST_LITERAL..=u8::MAX.into()).contains(&text.len())
            && !text.iter().any(|&byte| byte == b'\r' || framing.is_terminator(byte))
    }

    /// Files the patterns of `all`, each of which it [takes](Self::takes).
    pub fn new(all: Arc<Program>, kernel: Kernel) -> Self {
        let (patterns, mut filed) = (all.patterns(), GramIndexBuilder::default());
        filed.is_folded = patterns.syntax.ignore_case;
        for pattern in &patterns.items {
            if let Pattern::Text(text) = pattern {
                filed.add(text);
            }
        }
        let boundary = Look::before_match(patterns.syntax).map(|look| (look, look.reversed()));
        Self { literals: filed.build(kernel), boundary, all }
    }

    /// The number of literals.
    pub fn literal_count(&self) -> usize {
        self.literals.literal_count()
    }

    #[inline]
    fn is_odd_case(&self, text: &[u8]) -> bool {
        self.literals.is_folded && ODD_CASES.iter().any(|odd| text.starts_with(odd.as_bytes()))
    }

    fn has_boundaries(&self, text: &[u8], span: Range<usize>) -> bool {
        let framing = self.all.framing();
        let holds = |look: Look, at| look.holds(framing.before(text, at), framing.after(text, at));
        self.boundary
            .is_none_or(|(before, after)| holds(before, span.start) && holds(after, span.end))
    }
}

impl Prefilter for WordIndex {
    fn find(&self, text: &[u8], places: Range<usize>, alarms: &mut Vec<usize>) {
        self.literals.grams.find(text, places.clone(), alarms);
        // The hashes fold ASCII case only, so each odd case raises an alarm of its own.
        if self.literals.is_folded && !text[places.clone()].is_ascii() {
            let [long_s, kelvin] = ODD_CASES.map(|odd| odd.as_bytes()[0]);
            let leads = memchr::memchr2_iter(long_s, kelvin, &text[places.clone()]);
            let leads = leads.map(|at| places.start + at);
            alarms.extend(leads.filter(|&at| self.is_odd_case(&text[at..])));
            alarms.sort_unstable();
        }
    }

    #[inline]
    fn confirm(
        &self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        mut accept: impl FnMut(Hit) -> bool,
    ) -> usize {
        let bucket = self.literals.bucket(&text[at..]);
        let is_accepted = bucket.entries().any(|entry| {
            let span = self.literals.span(entry, &text[..bounds.end], at);
            span.filter(|span| span.start >= bounds.start)
                .is_some_and(|span| self.has_boundaries(text, span) && accept(Hit::Match))
        });
        if !is_accepted && self.is_odd_case(&text[at..]) {
            accept(Hit::Unplaced);
        }
        bucket.len()
    }
}

//! Long lists of patterns, looked up by their literals.
//!
//! One automaton for 100,000 strings does not fit any cache, and one for 300 rules with `.*` in
//! them does not fit memory. So each pattern is filed under a literal that it requires. When that
//! literal occurs, only this pattern is checked: plain text needs just its boundaries tested, and
//! any other pattern has a small DFA of its own.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use memchr::memmem;

use super::gram_index::{GramIndex, GramIndexBuilder, SHORTEST_LITERAL};
use super::pieces::{ODD_CASES, Piece};
use super::{Hit, Prefilter};
use crate::dfa::Program;
use crate::kernel::Kernel;
use crate::nfa::Look;
use crate::syntax::{Pattern, Patterns};

/// Marks the id of a pattern that is nothing but its literal.
const WHOLE: u32 = 1 << 31;

/// One pattern of the list, ready to run alone.
#[derive(Debug)]
pub struct Rule {
    pub program: Program,
    /// Other literals that a match needs. They are quicker to look for than the DFA is to run.
    also: Vec<memmem::Finder<'static>>,
}

impl Rule {
    /// False if `text` certainly holds no match.
    #[inline]
    pub fn may_match(&self, text: &[u8]) -> bool {
        self.also.iter().all(|literal| literal.find(text).is_some())
    }
}

/// An index from literals to the patterns that require them.
#[derive(Debug)]
pub struct RuleIndex {
    all: Arc<Program>,
    literals: GramIndex,
    /// By id. A list of plain text never needs these.
    rules: OnceLock<Box<[OnceLock<Box<Rule>>]>>,
    boundary: Option<(Look, Look)>,
    /// The ids of the patterns that have no literal to be filed under, in order.
    pub unfiltered: Vec<u32>,
    unfiltered_program: OnceLock<Arc<Program>>,
}

impl RuleIndex {
    /// Files each pattern of `all` that has a long enough literal.
    pub fn new(all: Arc<Program>, kernel: Kernel) -> Self {
        let (patterns, framing) = (all.patterns(), all.framing());
        let (mut filed, mut unfiltered) = (GramIndexBuilder::default(), Vec::new());
        filed.is_folded = patterns.syntax.ignore_case;
        let is_simple = |text: &&[u8]| {
            (SHORTEST_LITERAL..=u8::MAX.into()).contains(&text.len())
                && !text.iter().any(|&byte| byte == b'\r' || framing.is_terminator(byte))
        };
        for (id, pattern) in (0..).zip(&patterns.items) {
            if let Some(text) = plain_text(patterns, pattern).filter(is_simple) {
                filed.add(text, id | WHOLE);
                continue;
            }
            match Piece::longest_texts(&patterns.tree(pattern)).first() {
                Some(piece) if piece.shortest() >= SHORTEST_LITERAL => {
                    filed.is_folded |= !piece.is_literal();
                    piece.spellings().for_each(|literal| filed.add(&literal, id));
                }
                _ => unfiltered.push(id),
            }
        }
        Self {
            literals: filed.build(kernel),
            rules: OnceLock::new(),
            boundary: Look::before_match(patterns.syntax).map(|look| (look, look.reversed())),
            unfiltered,
            unfiltered_program: OnceLock::new(),
            all,
        }
    }

    /// The ids of the patterns that are filed, in order.
    pub fn filed(&self) -> impl Iterator<Item = u32> {
        let ids = 0..self.all.patterns().items.len() as u32;
        ids.filter(|id| self.unfiltered.binary_search(id).is_err())
    }

    /// The patterns that are not filed, together.
    pub fn unfiltered_program(&self) -> &Arc<Program> {
        self.unfiltered_program
            .get_or_init(|| Arc::new(self.all.subset(self.unfiltered.iter().copied())))
    }

    /// The number of literals.
    pub fn literal_count(&self) -> usize {
        self.literals.literal_count()
    }

    /// The pattern with this id.
    #[inline]
    pub fn rule(&self, id: u32) -> &Rule {
        let patterns = self.all.patterns();
        let slots = || patterns.items.iter().map(|_| OnceLock::new()).collect();
        self.rules.get_or_init(slots)[id as usize].get_or_init(|| {
            let pieces = Piece::longest_texts(&patterns.tree(&patterns.items[id as usize]));
            let others = pieces.iter().skip(1).filter(|piece| {
                piece.is_literal() && piece.strips.len() == 1 && piece.shortest() > 2
            });
            let also = others.flat_map(Piece::spellings).take(2);
            let also = also.map(|literal| memmem::Finder::new(&literal).into_owned()).collect();
            Box::new(Rule { program: self.all.subset([id]), also })
        })
    }

    /// Appends the id of each filed pattern whose literal occurs at an alarm. Returns false if the
    /// alarm is for a character that the index cannot see, so that any pattern may match.
    pub fn ids_at(&self, text: &[u8], at: usize, ids: &mut Vec<u32>) -> bool {
        let (bucket, is_folded) = (self.literals.bucket(&text[at..]), self.literals.is_folded);
        let found =
            bucket.entries().filter(|e| self.literals.span(e, text, at, is_folded).is_some());
        ids.extend(found.map(|entry| entry.id & !WHOLE));
        !self.is_odd_case(&text[at..])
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

impl Prefilter for RuleIndex {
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
            let is_whole = entry.id & WHOLE != 0;
            let ignores_case = self.all.patterns().syntax.ignore_case;
            let is_folded = if is_whole { ignores_case } else { self.literals.is_folded };
            let span = self.literals.span(entry, &text[..bounds.end], at, is_folded);
            span.filter(|span| span.start >= bounds.start).is_some_and(|span| match is_whole {
                true => self.has_boundaries(text, span) && accept(Hit::Match),
                false => accept(Hit::Rule(entry.id)),
            })
        });
        if !is_accepted && self.is_odd_case(&text[at..]) {
            accept(Hit::Unplaced);
        }
        bucket.len()
    }
}

/// The text of a pattern that matches just that, in any ASCII case if case is ignored.
fn plain_text<'a>(patterns: &Patterns, pattern: &'a Pattern) -> Option<&'a [u8]> {
    let folds_beyond_ascii = patterns.syntax.ignore_case && patterns.syntax.unicode;
    match pattern {
        Pattern::Text(text) if !folds_beyond_ascii || text.is_ascii() => Some(text),
        _ => None,
    }
}

//! Long lists of patterns, looked up by their literals.
//!
//! One automaton for 100,000 strings does not fit any cache, and one for 300 rules with `.*` in
//! them does not fit memory. Here each pattern is filed under a literal that it requires, and each
//! literal under the hash of a few of its bytes. A literal found in the input wakes only its own
//! pattern: plain text needs just its boundaries checked, and a rule has a small DFA to itself.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::Tuning;
use super::filter::Verdict;
use super::index::{Index, Literals};
use super::literals::{self, SHORTEST_LITERAL};
use crate::dfa::{Finder, Program};
use crate::nfa::{Framing, Input, Look};
use crate::syntax::{Pattern, Patterns};

/// In place of a rule's index, for a literal that is its whole pattern.
const NO_RULE: u32 = u32::MAX;

#[derive(Debug)]
struct Rule {
    program: Program,
    /// Other literals that a match needs. They are quicker to look for than the DFA is to run.
    also: Vec<memmem::Finder<'static>>,
}

/// One thread's state for each rule: its caches, and the stretch of input that it last failed on.
#[derive(Clone, Debug, Default)]
pub struct RuleCaches {
    finders: Vec<Option<Finder>>,
    failed_until: Vec<(u64, usize)>,
    /// Tells the texts of different searches apart.
    search: u64,
}

/// An index of patterns by their literals.
#[derive(Debug)]
pub struct Dictionary {
    index: Index,
    rules: Vec<Rule>,
    rule_cache_limit: usize,
    /// Whether case is ignored in the literals that are a whole pattern.
    text_is_folded: bool,
    framing: Framing,
    boundary: Option<(Look, Look)>,
}

impl Dictionary {
    /// Whether `pattern` has a literal to be filed under.
    pub fn admits(patterns: &Patterns, pattern: &Pattern) -> bool {
        let strength = match literals::plain_text(patterns, pattern) {
            Some(text) => text.len(),
            None => literals::required(&patterns.tree(pattern))
                .first()
                .map_or(0, |best| best.strength()),
        };
        strength >= SHORTEST_LITERAL
    }

    /// Files patterns that it [admits](Self::admits).
    pub fn new(patterns: &Patterns, framing: Framing, tuning: Tuning) -> Self {
        let (mut filed, mut rules) = (Literals::default(), Vec::new());
        filed.folded = patterns.syntax.ignore_case;
        let is_simple = |text: &&[u8]| {
            text.len() <= u8::MAX.into()
                && !text.iter().any(|&b| b == b'\r' || framing.is_terminator(b))
        };
        for pattern in &patterns.items {
            if let Some(text) = literals::plain_text(patterns, pattern).filter(is_simple) {
                filed.add(text, NO_RULE);
                continue;
            }
            let mut choices = literals::required(&patterns.tree(pattern)).into_iter();
            let best = choices.next().expect("the pattern was admitted");
            filed.add_choice(&best, rules.len() as u32);
            let also = choices.filter(|choice| {
                !choice.folded && choice.literals.len() == 1 && choice.strength() > 2
            });
            let also =
                also.take(2).map(|choice| memmem::Finder::new(&choice.literals[0]).into_owned());
            let alone = Arc::new(patterns.with_items(vec![pattern.clone()]));
            rules.push(Rule { program: Program::unchecked(alone, framing), also: also.collect() });
        }

        Self {
            index: Index::new(filed, tuning.kernel),
            rules,
            rule_cache_limit: tuning.lone_cache_limit(),
            text_is_folded: patterns.syntax.ignore_case,
            framing,
            boundary: Look::before_match(patterns.syntax).map(|look| (look, look.reversed())),
        }
    }

    /// What the dictionary holds.
    pub fn describe(&self) -> String {
        let literals = self.index.literal_count();
        format!(
            "{literals} in a hashed dictionary; {} patterns have a DFA of their own",
            self.rules.len()
        )
    }

    /// Prepares a search of `text`. Returns false if it has a letter that the hashes would miss.
    pub fn begin(&self, text: &[u8], caches: &mut RuleCaches) -> bool {
        caches.finders.resize(self.rules.len(), None);
        caches.failed_until.resize(self.rules.len(), (0, 0));
        caches.search += 1;
        !self.index.is_blind_to(text)
    }

    /// Adds a place within each occurrence of a literal to `found`, if that place is in `places`.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        self.index.grams.find(text, places, found);
    }

    /// Compares the literals at a candidate place, which must lie within `bounds`. With `caches`,
    /// it runs the rules that they wake on the line. Adds the cycles spent to `spent`.
    #[inline]
    pub fn confirm(
        &self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        mut caches: Option<&mut RuleCaches>,
        spent: &mut usize,
    ) -> Verdict {
        for entry in self.index.entries_at(&text[at..], spent) {
            *spent += 16;
            let folded =
                if entry.rule == NO_RULE { self.text_is_folded } else { self.index.folded };
            let span = self.index.span_of(entry, &text[..bounds.end], at, folded);
            let Some(span) = span.filter(|span| span.start >= bounds.start) else { continue };
            let matches = match &mut caches {
                _ if entry.rule == NO_RULE => self.is_bounded(text, span),
                Some(caches) => self.run_rule(entry.rule as usize, text, bounds, at, caches, spent),
                None => return Verdict::Piece,
            };
            if matches {
                return Verdict::Match;
            }
        }
        Verdict::Nothing
    }

    fn is_bounded(&self, text: &[u8], span: Range<usize>) -> bool {
        let holds = |look: Look, at| {
            look.holds(self.framing.before(text, at), self.framing.after(text, at))
        };
        self.boundary
            .is_none_or(|(before, after)| holds(before, span.start) && holds(after, span.end))
    }

    fn run_rule(
        &self,
        index: usize,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        caches: &mut RuleCaches,
        spent: &mut usize,
    ) -> bool {
        if caches.failed_until[index] > (caches.search, at) {
            return false;
        }
        let line = self.framing.line_start(text, bounds.start..at)
            ..self.framing.line_end(text, at..bounds.end);
        caches.failed_until[index] = (caches.search, line.end);
        let rule = &self.rules[index];
        *spent += 60 + line.len() / 4;
        rule.also.iter().all(|literal| literal.find(&text[line.clone()]).is_some()) && {
            *spent += 5 * line.len();
            let finder =
                caches.finders[index].get_or_insert_with(|| Finder::new(self.rule_cache_limit));
            finder
                .is_match(&rule.program, Input::new(text, self.framing.without_return(text, line)))
        }
    }
}

//! Sets of hundreds or thousands of rules, and the strings that each rule requires.
//!
//! One DFA for so many rules would need a state for every combination of their progress. So a rule
//! sleeps until a rare piece of it occurs, and then it runs alone. `formula` works out what a rule
//! requires, `census` picks the rarest pieces of that, and `triggers` finds them in the input.

mod census;
mod formula;
mod triggers;

use std::sync::{Arc, OnceLock};

pub use census::{Census, Clause, Trigger};
pub(super) use census::{low_bytes, word_at};
use formula::Formula;
pub(super) use formula::{Letter, members};
use regex_syntax::hir::{Hir, HirKind, Look};
pub use triggers::TriggerIndex;

use crate::dfa::Program;
use crate::nfa::Reach;
use crate::syntax::Patterns;

/// A repeat that counts this far can give a DFA tens of thousands of states.
const LONG_COUNT: u32 = 16;

/// What is known of one rule before any input is seen.
#[derive(Debug)]
pub struct Rule {
    /// What it requires.
    pub formula: Formula,
    /// Whether it has a counted gap, such as `.{0,200}`, which no DFA follows cheaply.
    pub has_counted_gap: bool,
    /// Whether it is tied to the start of the text or line.
    pub is_anchored: bool,
    /// The length of its shortest match.
    pub min_len: usize,
    /// About how many bytes and classes its automaton reads.
    pub size: usize,
    reach: OnceLock<Box<Reach>>,
}

/// Patterns that are searched for one at a time. Threads share a set.
#[derive(Debug)]
pub struct RuleSet {
    /// The patterns. A rule's id is its index here.
    pub program: Arc<Program>,
    /// By id.
    pub rules: Vec<Rule>,
}

impl Rule {
    /// The [size](Self::size) of a tree.
    pub fn size_of(hir: &Hir) -> usize {
        match hir.kind() {
            HirKind::Literal(literal) => literal.0.len(),
            HirKind::Repetition(repeat) => {
                let copies = repeat.max.unwrap_or(repeat.min).max(1);
                Self::size_of(&repeat.sub).saturating_mul(copies as usize)
            }
            kind => kind.subs().iter().map(Self::size_of).fold(0, usize::saturating_add).max(1),
        }
    }

    /// Examines the pattern with this id.
    pub fn new(patterns: &Patterns, id: u32) -> Self {
        let hir = patterns.tree(&patterns.items[id as usize]);
        Self {
            formula: Formula::of(&hir),
            has_counted_gap: has_counted_gap(&hir),
            is_anchored: hir.properties().look_set_prefix().contains(Look::Start),
            min_len: hir.properties().minimum_len().unwrap_or(0),
            size: Self::size_of(&hir),
            reach: OnceLock::new(),
        }
    }
}

impl RuleSet {
    /// The patterns of `program` as rules.
    pub fn new(program: Arc<Program>) -> Self {
        let (patterns, count) = (program.patterns(), program.patterns().items.len() as u32);
        Self { rules: (0..count).map(|id| Rule::new(patterns, id)).collect(), program }
    }

    /// How far the matches of one rule reach.
    pub fn reach(&self, id: u32) -> &Reach {
        self.rules[id as usize].reach.get_or_init(|| {
            let patterns = self.program.patterns();
            let alone = patterns.with_items(vec![patterns.items[id as usize].clone()]);
            Box::new(Reach::new(alone.shape(), self.program.framing()))
        })
    }
}

fn has_counted_gap(hir: &Hir) -> bool {
    let counts = |min, max: Option<u32>| max.unwrap_or(min) >= LONG_COUNT;
    matches!(hir.kind(), HirKind::Repetition(repeat) if counts(repeat.min, repeat.max))
        || hir.kind().subs().iter().any(has_counted_gap)
}

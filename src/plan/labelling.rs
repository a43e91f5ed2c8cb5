//! The choice between finding lines with their patterns in one pass, and finding the lines first.

use std::sync::Arc;

use super::choice::{Plan, Question};
use super::planner::Planner;
use super::thresholds::{COSTLY_LABELS, DENSE_LINES};
use crate::prefilter::RuleSet;
use crate::syntax::Pattern;

/// What one thread's latest labelled lines have been like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Labelling {
    is_sparse: bool,
    is_costly: bool,
}

impl Labelling {
    /// The rule set that is to find lines and their patterns in one pass, if any. Where few lines have
    /// matched, other engines may find them sooner: for plain text, or if the set has been costly.
    pub fn choose(self, planner: &Planner) -> Option<&Arc<RuleSet>> {
        let is_plain =
            || planner.program.patterns().items.iter().all(|it| matches!(it, Pattern::Text(_)));
        if !planner.decides_alone || (self.is_sparse && (self.is_costly || is_plain())) {
            return None;
        }
        let Some(Plan::Rules(set)) = planner.for_text(Question::Rules, 0) else { return None };
        Some(set)
    }

    /// Notes that the one pass has spent `cycles` on `len` bytes, and whether it had to read them all.
    pub fn note_pass(&mut self, cycles: usize, len: usize, reads_all: bool) {
        self.is_costly = cycles > COSTLY_LABELS * len || reads_all;
    }

    /// Notes that the matching lines have held `matching` of `len` bytes.
    pub fn note_lines(&mut self, matching: usize, len: usize) {
        self.is_sparse = matching * DENSE_LINES < len;
    }
}

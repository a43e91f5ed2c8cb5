//! Cutting a pattern in two at the start of a piece.
//!
//! `[a-z]+@example\.com` splits at `@`. Where the filter finds `@example.com`, the half before the
//! split runs backwards and the half after it forwards. Both are anchored, so each stops at the
//! first byte that does not fit, and the rest of the line is never read.

use regex_syntax::hir::{Hir, HirKind, Repetition};

use crate::syntax::{Pattern, Patterns, elements};

/// A place in one of some patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Split {
    /// An index into the [`branches`] of all the patterns, taken in order.
    pub(super) branch: usize,
    /// An index into the [`elements`] of that branch.
    pub(super) element: usize,
    /// With 0, the place is before the element. Otherwise the element is a repeat, and the place
    /// is before its last so many copies.
    pub(super) copies: u32,
}

impl Split {
    /// The half before the split and the half after it.
    pub fn halves(self, patterns: &Patterns) -> [Patterns; 2] {
        let trees: Vec<_> = patterns.items.iter().map(|item| patterns.tree(item)).collect();
        let branch = trees.iter().flat_map(|tree| branches(tree)).nth(self.branch);
        let all = elements(branch.expect("the split was made for these patterns"));
        let mut before: Vec<Hir> = all.into_iter().cloned().collect();
        let mut after = before.split_off(self.element);
        if let (1.., HirKind::Repetition(repeat)) = (self.copies, after[0].kind()) {
            let part = |min, max| Hir::repetition(Repetition { min, max, ..repeat.clone() });
            before.push(part(repeat.min - self.copies, repeat.max.map(|max| max - self.copies)));
            after[0] = part(self.copies, Some(self.copies));
        }
        [before, after].map(|half| patterns.with_items(vec![Pattern::from(Hir::concat(half))]))
    }
}

/// The branches of a tree that is an alternation, or else the tree itself.
pub(super) fn branches(hir: &Hir) -> &[Hir] {
    match hir.kind() {
        HirKind::Capture(capture) if capture.index > 0 => branches(&capture.sub),
        HirKind::Alternation(branches) => branches,
        _ => std::slice::from_ref(hir),
    }
}

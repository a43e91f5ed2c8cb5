//! Smaller patterns that select the same lines.
//!
//! To know whether a line matches, the extent of the match is of no interest. A repeat at either
//! end of a pattern can then stop at its minimum: `.{0,40}word.*` selects what `word` selects, and
//! `[a-z]+@` what `[a-z]@` does. Every match of the original contains a match of the result.

use regex_syntax::hir::{Hir, HirKind, Repetition};

use super::{Boundary, Pattern, Patterns};

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

impl Patterns {
    /// The patterns with their loose ends cut off, or `None` if there are none.
    pub fn trimmed(&self) -> Option<Patterns> {
        let has_trees = self.items.iter().any(|item| matches!(item, Pattern::Tree(_)));
        if self.syntax.boundary != Boundary::None || !has_trees {
            return None;
        }
        let mut changed = false;
        let items = self.items.iter().map(|item| match item {
            Pattern::Text(_) => item.clone(),
            Pattern::Tree(hir) => {
                let short = trim(&trim(hir, End::Front), End::Back);
                changed |= short != *hir;
                Pattern::Tree(short)
            }
        });
        let items = items.collect();
        changed.then(|| self.with_items(items))
    }
}

fn trim(hir: &Hir, end: End) -> Hir {
    match hir.kind() {
        HirKind::Capture(capture) => trim(&capture.sub, end),
        HirKind::Repetition(repeat) => match repeat.min {
            0 => Hir::empty(),
            1 => trim(&repeat.sub, end),
            min => Hir::repetition(Repetition { max: Some(min), ..repeat.clone() }),
        },
        HirKind::Alternation(branches) => {
            let branches: Vec<Hir> = branches.iter().map(|branch| trim(branch, end)).collect();
            if branches.iter().any(is_empty) { Hir::empty() } else { Hir::alternation(branches) }
        }
        HirKind::Concat(parts) => {
            // Ordered so that the end to trim comes last.
            let mut parts = parts.clone();
            let flip = |parts: &mut [Hir]| (end == End::Front).then(|| parts.reverse());
            flip(&mut parts);
            while let Some(outer) = parts.pop().map(|part| trim(&part, end)) {
                if !is_empty(&outer) {
                    parts.push(outer);
                    break;
                }
            }
            flip(&mut parts);
            Hir::concat(parts)
        }
        _ => hir.clone(),
    }
}

fn is_empty(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Empty)
}

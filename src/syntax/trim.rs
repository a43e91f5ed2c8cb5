//! Smaller patterns that select the same lines.
//!
//! To know whether a line matches, the extent of the match is of no interest. A repeat at either
//! end of a pattern can then stop at its minimum: `.{0,40}word.*` selects what `word` selects, and
//! `[a-z]+@` what `[a-z]@` does. Every match of the original contains a match of the result.

use regex_syntax::hir::{Hir, HirKind, Repetition};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Front,
    Back,
}

/// `hir` with both loose ends cut off, or `None` if it has none.
pub(super) fn trimmed(hir: &Hir) -> Option<Hir> {
    let loose = [End::Front, End::Back].into_iter().filter(|&end| is_loose(hir, end));
    loose.fold(None, |short, end| Some(trim(short.as_ref().unwrap_or(hir), end)))
}

/// Whether there is anything to cut off at one end.
fn is_loose(hir: &Hir, end: End) -> bool {
    match hir.kind() {
        HirKind::Capture(capture) if capture.index > 0 => is_loose(&capture.sub, end),
        HirKind::Repetition(repeat) => repeat.max != Some(repeat.min),
        HirKind::Alternation(branches) => {
            branches.iter().any(|branch| is_empty(branch) || is_loose(branch, end))
        }
        HirKind::Concat(parts) => {
            is_loose(&parts[if end == End::Front { 0 } else { parts.len() - 1 }], end)
        }
        _ => false,
    }
}

pub(super) fn trim(hir: &Hir, end: End) -> Hir {
    match hir.kind() {
        HirKind::Capture(capture) if capture.index > 0 => trim(&capture.sub, end),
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

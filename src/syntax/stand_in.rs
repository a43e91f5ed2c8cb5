//! An ordinary pattern that stands in for one with look-around, to find where that may match.
//!
//! Look-around is left out, except that a positive one at either end is read like any other part:
//! `user=\w+` stands in for `(?<=user=)\w+`. So every true match starts within a match of the
//! stand-in. Its repeats are lazy, since only that start is of interest.

use regex_syntax::hir::{Hir, HirKind, Repetition};

use super::marker::{Around, Marker, map_subs};
use super::outline::Units;

const AHEAD: Marker = Marker::Around(Around { is_behind: false, is_negated: false });
const BEHIND: Marker = Marker::Around(Around { is_behind: true, is_negated: false });

/// The stand-in for `hir`, and whether it matches in just the same texts. Unless `ends_are_free`, a
/// match must begin and end where it would have.
pub(super) fn stand_in(hir: &Hir, ends_are_free: bool) -> (Hir, bool) {
    let mut is_exact = true;
    let hir = if ends_are_free { unfold(hir, &mut is_exact) } else { loosen(hir, &mut is_exact) };
    (hir, is_exact)
}

/// By how many bytes a match of a stand-in is longer than the true one.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    /// Those that a look-behind reads.
    pub behind: usize,
    /// Those between the start and a `\K`.
    pub dropped: usize,
    /// Those that a look-ahead reads.
    pub ahead: usize,
}

/// A stand-in whose matches are the true ones with margins, if the only other parts of `hir` are at
/// its ends and of one length each. `(?<=id=)\d+` and `id=\K\d+` are the usual cases.
pub(super) fn with_margins(hir: &Hir) -> Option<(Hir, Margins)> {
    let mut parts = elements(hir);
    let fixed_len = |hir: &Hir| Units::Bytes.is_fixed(hir).then(|| Units::Bytes.lengths(hir).0);
    let mut open = |at: usize, wanted| match Marker::of(parts[at]).filter(|it| it.0 == wanted) {
        Some((_, body)) => fixed_len(body).inspect(|_| parts[at] = body),
        None => Some(0),
    };
    let last = elements(hir).len() - 1;
    let (behind, ahead) = (open(0, BEHIND)?, open(last, AHEAD)?);
    let keep = parts.iter().position(|part| matches!(Marker::of(part), Some((Marker::Keep, _))));
    let head: Option<usize> = parts[..keep.unwrap_or(0)].iter().map(|part| fixed_len(part)).sum();
    let dropped = head?.saturating_sub(behind);
    parts = (0..parts.len()).filter(|&at| Some(at) != keep).map(|at| parts[at]).collect();
    let plain = Hir::concat(parts.into_iter().cloned().collect());
    (!Marker::occurs(&plain, &|marker, _| marker != Marker::Peek))
        .then_some((plain, Margins { behind, dropped, ahead }))
}

fn unfold(hir: &Hir, is_exact: &mut bool) -> Hir {
    let mut parts = elements(hir);
    if let [only] = parts[..]
        && matches!(only.kind(), HirKind::Alternation(_))
    {
        return map_subs(only, |branch| unfold(branch, is_exact));
    }
    let body = |part, wanted| Marker::of(part).filter(|it| it.0 == wanted).map(|it| it.1);
    let last = parts.len() - 1;
    parts[last] = body(parts[last], AHEAD).unwrap_or(parts[last]);
    parts[0] = body(parts[0], BEHIND).unwrap_or(parts[0]);
    let loose: Vec<Hir> = parts.iter().map(|part| loosen(part, is_exact)).collect();
    // What a look-ahead in the middle wants may be rarer than all that follows it: `^(?=.*word).+`.
    let ahead = (0..last).filter_map(|at| Some((at, loosen(body(parts[at], AHEAD)?, is_exact))));
    let whole = Hir::concat(loose.clone());
    match ahead.max_by_key(|(_, wanted)| longest_text(wanted)) {
        Some((at, wanted)) if longest_text(&wanted) > longest_text(&whole) => {
            Hir::concat([&loose[..at], &[wanted]].concat())
        }
        _ => whole,
    }
}

/// The length of the longest string that every match has.
fn longest_text(hir: &Hir) -> usize {
    let each = hir.kind().subs().iter().map(longest_text);
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(Repetition { min: 0, .. }) => 0,
        HirKind::Alternation(_) => each.min().unwrap_or(0),
        _ => each.max().unwrap_or(0),
    }
}

fn loosen(hir: &Hir, is_exact: &mut bool) -> Hir {
    match (Marker::of(hir), hir.kind()) {
        (Some((Marker::Peek, _)), _) => hir.clone(),
        (Some((Marker::Around(_), _)), _) => {
            *is_exact = false;
            Hir::empty()
        }
        (marker, HirKind::Capture(capture)) => {
            *is_exact &= !matches!(marker, Some((Marker::Atomic, _)));
            loosen(&capture.sub, is_exact)
        }
        (_, HirKind::Repetition(repeat)) => Hir::repetition(Repetition {
            greedy: false,
            ..repeat.with(loosen(&repeat.sub, is_exact))
        }),
        _ => map_subs(hir, |sub| loosen(sub, is_exact)),
    }
}

/// The parts that a tree matches one after another, with its groups opened.
pub fn elements(hir: &Hir) -> Vec<&Hir> {
    fn collect<'a>(hir: &'a Hir, parts: &mut Vec<&'a Hir>) {
        match hir.kind() {
            HirKind::Capture(capture) if capture.index > 0 => collect(&capture.sub, parts),
            HirKind::Concat(all) => all.iter().for_each(|part| collect(part, parts)),
            _ => parts.push(hir),
        }
    }
    let mut parts = Vec::new();
    collect(hir, &mut parts);
    parts
}

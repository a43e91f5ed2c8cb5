//! Listing the matches of patterns that no one automaton holds.

use std::ops::Range;

use crate::nfa::utf8::is_inside_char;
use crate::syntax::MatchRule;

/// A match, and the id of its pattern.
#[derive(Clone, Debug)]
pub struct Hit {
    pub span: Range<usize>,
    pub id: usize,
    /// Where it was tried. That is its start, unless `\K` has moved that on.
    pub tried: usize,
}

impl Hit {
    /// A match that starts where it was tried.
    pub fn new(span: Range<usize>, id: u32) -> Self {
        Self { tried: span.start, span, id: id as usize }
    }

    /// The one of `hits` that a single automaton for all their patterns would have found.
    pub fn best(hits: impl Iterator<Item = Hit>, rule: MatchRule) -> Option<Hit> {
        let is_longest = rule == MatchRule::LeftmostLongest;
        hits.min_by_key(|hit| (hit.tried, if is_longest { !hit.span.end } else { 0 }, hit.id))
    }
}

/// Reports the matches in `range`, empty ones too. `find` gives the first from an offset on.
/// Returns false once `report` has.
pub fn list_merged<E>(
    text: &[u8],
    range: Range<usize>,
    unicode: bool,
    mut find: impl FnMut(usize) -> Result<Option<Hit>, E>,
    mut report: impl FnMut(Range<usize>) -> bool,
) -> Result<bool, E> {
    let (mut at, mut latest_end) = (range.start, None);
    while at <= range.end {
        let Some(Hit { span, .. }) = find(at)? else { break };
        let adjoins = latest_end.replace(span.end) == Some(span.end);
        if !adjoins && span.start >= at && !report(span.clone()) {
            return Ok(false);
        }
        // `\K` can leave an empty match after text that was read.
        at = if span.end > at { span.end } else { at + 1 };
        while unicode && span.is_empty() && is_inside_char(text, at) {
            at += 1;
        }
    }
    Ok(true)
}

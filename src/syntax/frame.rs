//! Groups that need no search. In `id=(\d+);` the group starts three bytes into any match, and ends
//! one before its end.

use std::ops::Range;

use regex_syntax::hir::{Hir, HirKind};

use super::marker::{Marker, has_groups};
use super::outline::Units;

/// A place in a match, by its distance in bytes from one end.
#[derive(Clone, Copy, Debug)]
enum Distance {
    FromStart(usize),
    FromEnd(usize),
}

/// The number of each group, and its two places.
#[derive(Debug)]
pub struct Frame(Vec<(usize, [Distance; 2])>);

impl Frame {
    /// `None` unless every group takes part once in each match, at fixed distances from its ends.
    pub fn of(hir: &Hir) -> Option<Self> {
        (!Marker::occurs(hir, &|marker, _| marker == Marker::Keep)).then_some(())?;
        let mut frame = Self(Vec::new());
        frame.add(hir, Some(0), Some(0)).map(|()| frame)
    }

    /// `before` and `after` are the lengths of the rest of a match, where they are fixed.
    fn add(&mut self, hir: &Hir, before: Option<usize>, after: Option<usize>) -> Option<()> {
        let sum = |a: Option<usize>, b: Option<usize>| a?.checked_add(b?);
        let len =
            |hir: &Hir| Some(Units::Bytes.lengths(hir)).filter(|it| it.0 == it.1).map(|it| it.0);
        match hir.kind() {
            _ if !has_groups(hir) => Some(()),
            HirKind::Capture(group) if group.index > 0 => {
                let (from_start, from_end) = (Distance::FromStart, Distance::FromEnd);
                let start =
                    before.map(from_start).or_else(|| sum(after, len(hir)).map(from_end))?;
                let end = after.map(from_end).or_else(|| sum(before, len(hir)).map(from_start))?;
                self.0.push((group.index as usize, [start, end]));
                self.add(&group.sub, before, after)
            }
            HirKind::Concat(parts) => {
                let lens = Vec::from_iter(parts.iter().map(len));
                let mut afters = vec![after; parts.len()];
                (1..parts.len()).rev().for_each(|at| afters[at - 1] = sum(afters[at], lens[at]));
                let mut before = before;
                (0..parts.len()).try_for_each(|at| {
                    let earlier = before;
                    before = sum(before, lens[at]);
                    self.add(&parts[at], earlier, afters[at])
                })
            }
            _ => None,
        }
    }

    /// Sets the two slots of each group, for the match with this span.
    #[inline]
    pub fn fill(&self, span: &Range<usize>, slots: &mut [usize]) {
        let offset = |distance| match distance {
            Distance::FromStart(len) => span.start + len,
            Distance::FromEnd(len) => span.end - len,
        };
        for &(group, [start, end]) in &self.0 {
            (slots[2 * group], slots[2 * group + 1]) = (offset(start), offset(end));
        }
    }
}

//! Bounding the size of an NFA without building it. A rule set seldom needs the NFA of all its rules.

use std::collections::BTreeMap;

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};

use super::utf8::CharAutomaton;
use super::{Edge, Nfa, State};
use crate::syntax::{Pattern, Patterns};

/// Enough for a byte of text with all its cases, or for one operator.
const UNIT: usize = 128;

impl Nfa {
    /// Whether [`Nfa::new`] is sure to take no more than `limit` bytes.
    pub fn surely_fits(patterns: &Patterns, limit: usize) -> bool {
        bound(patterns, &mut |class| class.ranges().len() * 16 * UNIT) <= limit || {
            // The copies of a class have states of their own, and share their edges.
            let (mut known, mut edges) = (BTreeMap::new(), 0);
            let states = bound(patterns, &mut |class| {
                *known.entry(class.ranges()).or_insert_with(|| {
                    let nodes = CharAutomaton::new(class).nodes;
                    edges += nodes.iter().map(Vec::len).sum::<usize>() * size_of::<Edge>();
                    nodes.len() * size_of::<State>()
                })
            });
            states.saturating_add(edges) <= limit
        }
    }
}

fn bound<'a>(
    patterns: &'a Patterns,
    of_class: &mut impl FnMut(&'a ClassUnicode) -> usize,
) -> usize {
    let bounds = patterns.items.iter().map(|pattern| match pattern {
        Pattern::Text(text) if !patterns.syntax.ignore_case => {
            (text.len() + 3) * (size_of::<State>() + size_of::<Edge>())
        }
        Pattern::Text(text) => (text.len() + 1) * UNIT,
        Pattern::Tree(hir) => tree_bound(hir, of_class),
    });
    bounds.fold(UNIT, usize::saturating_add)
}

fn tree_bound<'a>(hir: &'a Hir, of_class: &mut impl FnMut(&'a ClassUnicode) -> usize) -> usize {
    let inner = match hir.kind() {
        HirKind::Literal(literal) => literal.0.len() * UNIT,
        HirKind::Class(Class::Bytes(class)) => class.ranges().len() * UNIT,
        HirKind::Class(Class::Unicode(class)) => of_class(class),
        HirKind::Repetition(repeat) => {
            let copies = repeat.max.unwrap_or(repeat.min).max(1);
            tree_bound(&repeat.sub, of_class).saturating_mul(copies as usize)
        }
        kind => {
            kind.subs().iter().map(|it| tree_bound(it, of_class)).fold(0, usize::saturating_add)
        }
    };
    inner.saturating_add(UNIT)
}

//! Patterns as they apply to ASCII text.
//!
//! `\w` takes 300 states and most of a millisecond to compile, and on ASCII it is one state. For a
//! small input that is the larger part of the search.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::{Pattern, Patterns};

/// A class with more ranges than this is slow to compile.
const MANY_RANGES: usize = 16;

impl Patterns {
    /// Patterns with the same matches in ASCII text, or `None` if they would be no smaller.
    pub fn for_ascii(&self) -> Option<Patterns> {
        let has_large_class = |item: &Pattern| matches!(item, Pattern::Tree(hir) if is_large(hir));
        let narrow = |item: &Pattern| match item {
            Pattern::Tree(hir) => Pattern::from(narrowed(hir)),
            Pattern::Text(_) => item.clone(),
        };
        self.items
            .iter()
            .any(has_large_class)
            .then(|| self.with_items(self.items.iter().map(narrow).collect()))
    }
}

fn is_large(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => class.ranges().len() > MANY_RANGES,
        kind => kind.subs().iter().any(is_large),
    }
}

fn narrowed(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let ascii = class.iter().take_while(|range| range.start().is_ascii());
            let ranges =
                ascii.map(|range| ClassUnicodeRange::new(range.start(), range.end().min('\x7f')));
            Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
        }
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(narrowed(&repeat.sub)), ..*repeat })
        }
        HirKind::Capture(capture) if capture.index > 0 => narrowed(&capture.sub),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(narrowed).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(narrowed).collect()),
        _ => hir.clone(),
    }
}

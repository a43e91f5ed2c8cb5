//! The lengths of the matches of a tree, and the bytes that they use.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::byte_set::ByteSet;

/// False if every match of `hir` has at least one byte.
pub fn may_be_empty(hir: &Hir) -> bool {
    measure(hir, &mut ByteSet::default()).0 == 0
}

/// The least and greatest length of a match. Adds its ASCII bytes, at least, to `used`.
///
/// regex-syntax has these lengths too, but gives none once any branch cannot match.
pub fn measure(hir: &Hir, used: &mut ByteSet) -> (usize, usize) {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => (0, 0),
        HirKind::Literal(literal) => {
            *used |= literal.0.iter().copied().collect();
            (literal.0.len(), literal.0.len())
        }
        HirKind::Class(class) => {
            add_ascii(class, used);
            (class.minimum_len().unwrap_or(1), class.maximum_len().unwrap_or(1))
        }
        HirKind::Capture(capture) => measure(&capture.sub, used),
        HirKind::Repetition(repeat) => {
            let (min, max) = measure(&repeat.sub, used);
            let most = repeat.max.map_or(usize::MAX, |most| most as usize);
            (min.saturating_mul(repeat.min as usize), max.saturating_mul(most))
        }
        HirKind::Concat(parts) => parts.iter().fold((0, 0), |sum, part| {
            let (min, max) = measure(part, used);
            (min.saturating_add(sum.0), max.saturating_add(sum.1))
        }),
        HirKind::Alternation(branches) => branches.iter().fold((usize::MAX, 0), |all, branch| {
            let (min, max) = measure(branch, used);
            (min.min(all.0), max.max(all.1))
        }),
    }
}

pub fn add_ascii(class: &Class, used: &mut ByteSet) {
    match class {
        Class::Bytes(class) => {
            class.iter().for_each(|range| *used |= ByteSet::range(range.start(), range.end()));
        }
        Class::Unicode(class) => {
            for range in class.iter().take_while(|range| range.start().is_ascii()) {
                *used |= ByteSet::range(range.start() as u8, range.end().min('\x7f') as u8);
            }
        }
    }
}

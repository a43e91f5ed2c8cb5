//! Limits that keep a pattern from exhausting memory before it is even compiled.

use std::ops::Range;

use regex_syntax::hir::{Class, Hir, HirKind};

use super::SyntaxError;

/// How deep groups and repeats may nest. Every later stage recurses on the tree.
pub const NEST_LIMIT: u32 = 250;
/// The most bytes in one pattern that has an operator.
pub(super) const LENGTH_LIMIT: usize = 512 << 10;
/// The most bytes for the syntax trees of all patterns together.
const TREE_LIMIT: usize = 128 << 20;

pub(super) fn check_length(text: &[u8]) -> Result<(), SyntaxError> {
    match text.len() {
        ..=LENGTH_LIMIT => Ok(()),
        len => {
            let message = format!(
                "the pattern is longer than the limit of {LENGTH_LIMIT} bytes; put its alternatives on lines of their own"
            );
            Err(SyntaxError::new(LENGTH_LIMIT..len, message))
        }
    }
}

pub(super) fn check_tree_size(bytes: usize, span: Range<usize>) -> Result<(), SyntaxError> {
    match bytes {
        ..=TREE_LIMIT => Ok(()),
        _ => Err(SyntaxError::new(
            span,
            format!("the parsed patterns would exceed the size limit of {TREE_LIMIT} bytes"),
        )),
    }
}

/// Roughly the bytes of a node that holds this many ranges.
pub(super) fn node_size(ranges: usize) -> usize {
    160 + 8 * ranges
}

/// Roughly the bytes of a tree.
pub(super) fn tree_size(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => node_size(class.ranges().len()),
        HirKind::Literal(literal) => node_size(literal.0.len() / 8),
        kind => node_size(0) + kind.subs().iter().map(tree_size).sum::<usize>(),
    }
}

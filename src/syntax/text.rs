//! Plain text as a pattern: its characters and their other cases.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

use super::ParseOptions;

/// A character of plain text, or a byte that is part of none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Char(char),
    Byte(u8),
}

impl Unit {
    /// The character, or the one whose number is the byte.
    pub fn as_char(self) -> char {
        match self {
            Unit::Char(c) => c,
            Unit::Byte(byte) => byte.into(),
        }
    }
}

/// The character that `text` begins with, if it begins with UTF-8.
#[inline]
pub fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

/// Splits text into characters. Without `unicode`, only ASCII bytes are characters.
pub fn for_each_unit(text: &[u8], unicode: bool, mut visit: impl FnMut(Unit)) {
    if !unicode || text.is_ascii() {
        for &byte in text {
            visit(if byte.is_ascii() { Unit::Char(byte.into()) } else { Unit::Byte(byte) });
        }
        return;
    }
    for chunk in text.utf8_chunks() {
        chunk.valid().chars().for_each(|c| visit(Unit::Char(c)));
        chunk.invalid().iter().for_each(|&byte| visit(Unit::Byte(byte)));
    }
}

/// Every case of `c`, itself included.
pub fn cases(c: char, unicode: bool) -> ClassUnicode {
    let single = |c| ClassUnicodeRange::new(c, c);
    if !unicode {
        return ClassUnicode::new([c.to_ascii_lowercase(), c.to_ascii_uppercase()].map(single));
    }
    let mut class = ClassUnicode::new([single(c)]);
    class.case_fold_simple();
    class
}

/// The characters of a class, in order.
pub fn members(class: &ClassUnicode) -> impl Iterator<Item = char> + '_ {
    class.iter().flat_map(|range| range.start()..=range.end())
}

/// The tree that matches `text`.
pub fn tree(text: &[u8], syntax: ParseOptions) -> Hir {
    if !syntax.ignore_case {
        return Hir::literal(text);
    }
    let mut parts = Vec::new();
    for_each_unit(text, syntax.unicode, |unit| {
        parts.push(match unit {
            Unit::Char(c) => Hir::class(Class::Unicode(cases(c, syntax.unicode))),
            Unit::Byte(byte) => Hir::literal([byte]),
        });
    });
    Hir::concat(parts)
}

//! Sets of characters as they are written.

use super::flags::{IGNORECASE, UNICODE};

/// `\d`, `\s` and `\w`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Digit,
    Space,
    Word,
}

#[derive(Clone, Default)]
pub struct Class {
    /// Code points or bytes, with both ends included.
    pub ranges: Vec<(u32, u32)>,
    /// Each comes with whether it is negated.
    pub categories: Vec<(Category, bool)>,
    pub is_negated: bool,
    pub ignores_case: bool,
    /// Categories and cases go beyond ASCII.
    pub is_unicode: bool,
}

impl Class {
    /// A class without members, under these flags.
    pub fn new(flags: u32) -> Self {
        let (ignores_case, is_unicode) = (flags & IGNORECASE != 0, flags & UNICODE != 0);
        Self { ignores_case, is_unicode, ..Self::default() }
    }

    /// The members of a category in ASCII.
    pub fn ascii_members(&self, category: Category) -> &'static [(u8, u8)] {
        match category {
            Category::Digit => &[(b'0', b'9')],
            Category::Space if self.is_unicode => &[(b'\t', b'\r'), (0x1C, b' ')],
            Category::Space => &[(b'\t', b'\r'), (b' ', b' ')],
            Category::Word => &[(b'0', b'9'), (b'A', b'Z'), (b'_', b'_'), (b'a', b'z')],
        }
    }
}

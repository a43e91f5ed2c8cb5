//! The operators that regex-syntax has no node for.
//!
//! Each is kept in the tree as a group with the number 0, which no user's group has, and a name
//! that says what it is. Only a [`Peek`] reaches the automata. It wraps an ordinary assertion, so
//! code that looks through groups sees what it is: something that reads nothing and may fail.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
    Look,
};

/// Which way a look-around looks, and for what answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Around {
    /// It looks at what precedes.
    pub is_behind: bool,
    /// It holds where its body does not match.
    pub is_negated: bool,
}

/// An operator on the tree that it wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    /// `(?=…)` and its kin.
    Around(Around),
    /// A look-around for one character of a class, which `Peek::of` reads.
    Peek,
    /// `(?>…)`
    Atomic,
    /// `\K`
    Keep,
    /// Begins each outermost branch of a look-behind. PCRE2 tries those in order, and inner ones by
    /// length. The numbers keep regex-syntax from merging the branches.
    Branch(usize),
}

/// What follows `(` in each group that opens a marker.
pub(super) const OPENERS: [(&str, Marker); 5] = {
    const fn around(is_behind: bool, is_negated: bool) -> Marker {
        Marker::Around(Around { is_behind, is_negated })
    }
    [
        ("?=", around(false, false)),
        ("?!", around(false, true)),
        ("?<=", around(true, false)),
        ("?<!", around(true, true)),
        ("?>", Marker::Atomic),
    ]
};

impl Marker {
    /// The marker at the top of `hir` and the tree under it, if it is one.
    pub fn of(hir: &Hir) -> Option<(Marker, &Hir)> {
        let HirKind::Capture(Capture { index: 0, name: Some(name), sub }) = hir.kind() else {
            return None;
        };
        let marker = match name.as_bytes()[0] {
            b'?' => OPENERS.iter().find(|(opener, _)| *opener == &**name)?.1,
            b'K' => Marker::Keep,
            b'|' => Marker::Branch(name[1..].parse().ok()?),
            _ => Marker::Peek,
        };
        Some((marker, sub))
    }

    pub(super) fn name(self) -> String {
        match self {
            Marker::Keep => "K".into(),
            Marker::Branch(number) => format!("|{number}"),
            _ => OPENERS.iter().find(|it| it.1 == self).expect("a peek names itself").0.into(),
        }
    }

    /// This operator on `sub`.
    pub fn over(self, sub: Hir) -> Hir {
        marked(self.name(), sub)
    }

    /// Whether `hir` holds a marker that passes `test`.
    pub fn occurs(hir: &Hir, test: &impl Fn(Marker, &Hir) -> bool) -> bool {
        Self::of(hir).is_some_and(|(marker, sub)| test(marker, sub))
            || hir.kind().subs().iter().any(|sub| Self::occurs(sub, test))
    }
}

fn marked(name: String, sub: Hir) -> Hir {
    Hir::capture(Capture { index: 0, name: Some(name.into()), sub: Box::new(sub) })
}

/// Whether `hir` holds one of the user's groups.
pub fn has_groups(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Capture(capture) if capture.index > 0)
        || hir.kind().subs().iter().any(has_groups)
}

/// `hir` with each of the trees right under it replaced.
pub(super) fn map_subs(hir: &Hir, mut replace: impl FnMut(&Hir) -> Hir) -> Hir {
    match hir.kind() {
        HirKind::Repetition(repeat) => Hir::repetition(repeat.with(replace(&repeat.sub))),
        HirKind::Capture(Capture { index, name, sub }) => {
            Hir::capture(Capture { index: *index, name: name.clone(), sub: replace(sub).into() })
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(replace).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(replace).collect()),
        _ => hir.clone(),
    }
}

/// A look-around for one character.
#[derive(Clone, Debug)]
pub struct Peek {
    pub around: Around,
    /// A class of bytes has either all the bytes beyond ASCII or none.
    pub class: Class,
}

impl Peek {
    /// The peek that `hir` is, if any.
    pub fn of(hir: &Hir) -> Option<Peek> {
        let HirKind::Capture(Capture { index: 0, name: Some(name), .. }) = hir.kind() else {
            return None;
        };
        let flags = name.chars().next()?.to_digit(8)?;
        let ends: Vec<char> = name.chars().skip(1).collect();
        let ranges = ends.as_chunks().0.iter();
        let class = match flags & 4 {
            0 => Class::Unicode(ClassUnicode::new(
                ranges.map(|&[low, high]| ClassUnicodeRange::new(low, high)),
            )),
            _ => Class::Bytes(ClassBytes::new(
                ranges.map(|&[low, high]| ClassBytesRange::new(low as u8, high as u8)),
            )),
        };
        Some(Peek {
            around: Around { is_behind: flags & 1 != 0, is_negated: flags & 2 != 0 },
            class,
        })
    }

    /// The tree for this peek. Its name is a digit of flags, and then the ends of each range.
    pub(super) fn into_tree(self) -> Hir {
        let flags = u8::from(self.around.is_behind) | u8::from(self.around.is_negated) << 1;
        let mut name = String::new();
        match &self.class {
            Class::Unicode(class) => {
                name.push(char::from(b'0' + flags));
                name.extend(class.iter().flat_map(|range| [range.start(), range.end()]));
            }
            Class::Bytes(class) => {
                name.push(char::from(b'4' + flags));
                name.extend(class.iter().flat_map(|it| [it.start(), it.end()].map(char::from)));
            }
        }
        marked(name, Hir::look(Look::WordAscii))
    }
}

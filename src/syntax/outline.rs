//! What a tree with markers can begin with, how long it can be, and whether it can match in several
//! lengths at one place. Every set here may hold too much, and never too little.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};

use super::classes;
use super::marker::{Around, Marker, Peek};
use super::text::first_char;

/// What trees are measured in. A pattern that can match part of a character is measured in bytes,
/// each of which stands in the sets as the character with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    Chars,
    Bytes,
}

/// The units that a match can begin with.
pub(super) struct Front {
    pub units: ClassUnicode,
    /// It can also read nothing.
    pub may_be_empty: bool,
}

impl Front {
    pub fn of_nothing() -> Self {
        Self { units: ClassUnicode::empty(), may_be_empty: true }
    }

    /// Adds what follows.
    pub fn then(&mut self, next: &Front) {
        self.units.union(&next.units);
        self.may_be_empty = next.may_be_empty;
    }

    /// Whether no match can stand before a member of `units`.
    pub fn avoids(&self, units: &ClassUnicode) -> bool {
        let mut both = self.units.clone();
        both.intersect(units);
        units.ranges().is_empty() || (!self.may_be_empty && both.ranges().is_empty())
    }
}

impl Units {
    /// The least and greatest length of a match. `usize::MAX` stands for no bound.
    pub fn lengths(self, hir: &Hir) -> (usize, usize) {
        match hir.kind() {
            _ if Marker::of(hir).is_some_and(|(marker, _)| marker != Marker::Atomic) => (0, 0),
            HirKind::Literal(literal) => {
                let is_unit = |byte: &&u8| self == Self::Bytes || **byte & 0xC0 != 0x80;
                let len = literal.0.iter().filter(is_unit).count();
                (len, len)
            }
            HirKind::Class(_) if self == Self::Chars => (1, 1),
            HirKind::Class(it) => (it.minimum_len().unwrap_or(1), it.maximum_len().unwrap_or(1)),
            HirKind::Repetition(repeat) => {
                let (min, max) = self.lengths(&repeat.sub);
                let most = repeat.max.map_or(usize::MAX, |most| most as usize);
                (min.saturating_mul(repeat.min as usize), max.saturating_mul(most))
            }
            HirKind::Alternation(branches) => {
                let each = branches.iter().map(|branch| self.lengths(branch));
                each.fold((usize::MAX, 0), |all, one| (all.0.min(one.0), all.1.max(one.1)))
            }
            kind => kind.subs().iter().map(|part| self.lengths(part)).fold((0, 0), |sum, one| {
                (one.0.saturating_add(sum.0), one.1.saturating_add(sum.1))
            }),
        }
    }

    pub(super) fn is_fixed(self, hir: &Hir) -> bool {
        let (min, max) = self.lengths(hir);
        min == max
    }

    /// The units that the members of `class` begin with, and whether those are all they have.
    fn of_class(self, class: &Class) -> (ClassUnicode, bool) {
        match class {
            Class::Unicode(class) if self == Self::Chars || class.is_ascii() => {
                (class.clone(), true)
            }
            Class::Unicode(class) => {
                let mut units = class.clone();
                units.intersect(&classes::range('\0', '\x7f'));
                units.union(&classes::range('\u{80}', '\u{ff}'));
                (units, false)
            }
            Class::Bytes(class) => {
                let ranges = class.iter().map(|it| (it.start().into(), it.end().into()));
                let ranges = ranges.map(|(low, high)| ClassUnicodeRange::new(low, high));
                (ClassUnicode::new(ranges), true)
            }
        }
    }

    /// With `in_text`, only places before the end of the text count.
    pub(super) fn front(self, parts: &[Hir], in_text: bool) -> Front {
        let mut front = Front::of_nothing();
        for part in parts {
            let reads = |units| Front { units, may_be_empty: false };
            front.then(&match part.kind() {
                _ if Marker::of(part).is_some_and(|(marker, _)| marker != Marker::Atomic) => {
                    continue;
                }
                HirKind::Look(Look::End) if in_text => reads(ClassUnicode::empty()),
                HirKind::Literal(literal) => {
                    let whole = first_char(&literal.0).filter(|_| self == Self::Chars);
                    let unit = whole.unwrap_or(literal.0[0].into());
                    reads(classes::range(unit, unit))
                }
                HirKind::Class(class) => reads(self.of_class(class).0),
                HirKind::Alternation(branches) => {
                    branches.chunks(1).fold(reads(ClassUnicode::empty()), |mut all, branch| {
                        let one = self.front(branch, in_text);
                        all.units.union(&one.units);
                        Front { may_be_empty: all.may_be_empty || one.may_be_empty, ..all }
                    })
                }
                kind => {
                    let inner = self.front(kind.subs(), in_text);
                    let is_optional = matches!(kind, HirKind::Repetition(it) if it.min == 0);
                    Front { may_be_empty: inner.may_be_empty || is_optional, ..inner }
                }
            });
            if !front.may_be_empty {
                break;
            }
        }
        front
    }

    /// The units with which a match can go on to a longer one from the same start. `None` unless
    /// the text leaves no choices but when to stop, and the longest match is the preferred one.
    pub(super) fn extensions(self, hir: &Hir) -> Option<ClassUnicode> {
        match hir.kind() {
            _ if Marker::of(hir).is_some() || self.is_fixed(hir) => Some(ClassUnicode::empty()),
            HirKind::Repetition(repeat) => {
                let mut inner = self.extensions(&repeat.sub)?;
                let front = self.front(hir.kind().subs(), false);
                let is_clear =
                    !front.may_be_empty && (repeat.max == Some(1) || front.avoids(&inner));
                let is_counted = repeat.max == Some(repeat.min);
                if !is_counted {
                    inner.union(&front.units);
                }
                (is_clear && (repeat.greedy || is_counted)).then_some(inner)
            }
            HirKind::Alternation(branches) => {
                self.exclude_each_other(branches).then_some(())?;
                branches.iter().try_fold(ClassUnicode::empty(), |mut all, branch| {
                    all.union(&self.extensions(branch)?);
                    Some(all)
                })
            }
            kind => self.extensions_of_all(kind.subs()),
        }
    }

    /// The same for parts that follow one another.
    pub(super) fn extensions_of_all(self, parts: &[Hir]) -> Option<ClassUnicode> {
        let mut open = ClassUnicode::empty();
        for part in parts {
            let front = self.front(std::slice::from_ref(part), false);
            Front { units: front.units, may_be_empty: false }.avoids(&open).then_some(())?;
            if let Some(Peek { around: Around { is_behind: false, is_negated: true }, class }) =
                Peek::of(part)
                && let (units, true) = self.of_class(&class)
            {
                open.difference(&units);
            }
            if !front.may_be_empty {
                open = ClassUnicode::empty();
            }
            open.union(&self.extensions(part)?);
        }
        Some(open)
    }

    /// Whether at most one of `branches` can match at any place.
    pub(super) fn exclude_each_other(self, branches: &[Hir]) -> bool {
        const MOST_BRANCHES: usize = 32;
        let differ = |one: &Hir, other: &Hir| {
            let ((one_text, one_rest), (other_text, other_rest)) = (head(one), head(other));
            let shared = one_text.iter().zip(other_text).take_while(|(a, b)| a == b).count();
            let front = |text: &[u8], rest| match text.len() > shared {
                true => self.front(&[Hir::literal(&text[shared..])], false),
                false => self.front(rest, false),
            };
            shared < one_text.len().min(other_text.len()) || {
                let (one, other) = (front(one_text, one_rest), front(other_text, other_rest));
                !one.may_be_empty && !other.may_be_empty && one.avoids(&other.units)
            }
        };
        let differs = |(at, one)| branches[..at].iter().all(|other| differ(one, other));
        branches.len() <= MOST_BRANCHES && branches.iter().enumerate().all(differs)
    }
}

/// The text that a tree begins with, and the parts after it.
fn head(hir: &Hir) -> (&[u8], &[Hir]) {
    let parts =
        if let HirKind::Concat(parts) = hir.kind() { parts } else { std::slice::from_ref(hir) };
    match parts[0].kind() {
        HirKind::Literal(literal) => (&literal.0, &parts[1..]),
        _ => (&[], parts),
    }
}

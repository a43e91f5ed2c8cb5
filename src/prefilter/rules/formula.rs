//! What a rule requires of a text, as a formula over strings.
//!
//! `(get|put) /\w+\.php` requires one of `get /` and `put /`, and also `.php`. A formula may say less
//! than its rule, but never more. The idea is that of RE2's prefilter tree.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::nfa::utf8::is_continuation;
use crate::prefilter::pieces::ODD_CASES;

/// A part of a pattern is spelled out if it matches no more strings than this.
const MOST_STRINGS: usize = 16;
/// A class is spelled out if it has no more members than there are digits.
const LARGEST_CLASS: usize = 10;
/// Strings of this many characters are rare enough, and not worth multiplying to make them longer.
const LONG_ENOUGH: usize = 5;

/// One byte of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter {
    /// In lower case, if case is ignored.
    pub byte: u8,
    /// Whether it also stands for the byte without the case bit.
    pub is_folded: bool,
    /// Whether it also stands for one of the [`ODD_CASES`].
    pub is_odd: bool,
}

impl Letter {
    /// Just this byte.
    pub fn exact(byte: u8) -> Self {
        Self { byte, is_folded: false, is_odd: false }
    }

    /// The letter that a tree is, if it is a class of the cases of one ASCII letter.
    pub fn of_tree(hir: &Hir) -> Option<Self> {
        let HirKind::Class(class) = hir.kind() else { return None };
        let mut members = members(class);
        let (upper, lower) = (members.next()?, members.next()?);
        let byte = u8::try_from(lower).ok().filter(|it| it.is_ascii_lowercase())?;
        let odd = members.next();
        let is_odd = |code| ODD_CASES.iter().any(|it| it.chars().any(|c| u32::from(c) == code));
        (upper + 0x20 == lower && odd.is_none_or(is_odd) && members.next().is_none())
            .then_some(Self { byte, is_folded: true, is_odd: odd.is_some() })
    }
}

/// A string that a formula speaks of.
pub type Atom = Vec<Letter>;

/// A condition that every text with a match meets.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// The text contains this string, which is not empty.
    Atom(Atom),
    /// Each of these holds. With none, nothing is known.
    All(Vec<Formula>),
    /// At least one of these holds.
    Any(Vec<Formula>),
}

impl Formula {
    /// What `hir` requires.
    pub fn of(hir: &Hir) -> Self {
        let mut walk = Walk { strings: vec![Atom::new()], run: 0, terms: Vec::new() };
        walk.visit(hir);
        walk.cut();
        if walk.terms.len() == 1 { walk.terms.remove(0) } else { Self::All(walk.terms) }
    }

    /// Whether the formula can only be met with a string of at least `len` bytes.
    pub fn needs(&self, len: usize) -> bool {
        match self {
            Self::Atom(atom) => atom.len() >= len,
            Self::All(terms) => terms.iter().any(|term| term.needs(len)),
            Self::Any(terms) => terms.iter().all(|term| term.needs(len)),
        }
    }

    /// Visits every string.
    pub fn for_each_atom(&self, visit: &mut impl FnMut(&Atom)) {
        match self {
            Self::Atom(atom) => visit(atom),
            Self::All(terms) | Self::Any(terms) => {
                terms.iter().for_each(|term| term.for_each_atom(visit));
            }
        }
    }
}

/// Goes through a sequence from left to right.
struct Walk {
    /// What has been visited so far ends with one of these.
    strings: Vec<Atom>,
    /// How many letters at their ends they have in common.
    run: usize,
    terms: Vec<Formula>,
}

impl Walk {
    fn visit(&mut self, hir: &Hir) {
        if let Some(letter) = Letter::of_tree(hir) {
            return self.append([letter].into_iter());
        }
        let is_read_in_parts =
            matches!(hir.kind(), HirKind::Literal(_) | HirKind::Capture(_) | HirKind::Concat(_));
        if !is_read_in_parts && let Some(next) = strings_of(hir) {
            return self.branch(next);
        }
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.append(literal.0.iter().copied().map(Letter::exact)),
            HirKind::Capture(_) | HirKind::Concat(_) => {
                hir.kind().subs().iter().for_each(|sub| self.visit(sub));
            }
            HirKind::Repetition(repeat) if repeat.min > 0 => {
                self.visit(&repeat.sub);
                self.cut();
                // The last copy adjoins what follows.
                if let Some(last) = strings_of(&repeat.sub) {
                    self.branch(last);
                }
            }
            HirKind::Alternation(branches) => {
                self.cut();
                let terms = branches.iter().map(|it| Some(Formula::of(it)).filter(|f| f.needs(1)));
                self.terms.extend(terms.collect::<Option<_>>().map(Formula::Any));
            }
            _ => self.cut(),
        }
    }

    fn append(&mut self, letters: impl ExactSizeIterator<Item = Letter> + Clone) {
        self.run += letters.len();
        self.strings.iter_mut().for_each(|string| string.extend(letters.clone()));
    }

    fn branch(&mut self, next: Vec<Atom>) {
        if let [only] = &next[..] {
            return self.append(only.iter().copied());
        }
        let is_short = self.strings.iter().any(|string| char_count(string) < LONG_ENOUGH);
        let longer = is_short.then(|| product(&self.strings, &next)).flatten();
        self.cut();
        self.strings = longer.unwrap_or(next);
    }

    /// Notes what is known so far, and starts afresh.
    fn cut(&mut self) {
        let run = std::mem::take(&mut self.run);
        if self.strings.len() == 1 && self.strings[0].is_empty() {
            return;
        }
        let mut strings = std::mem::replace(&mut self.strings, vec![Atom::new()]);
        let tail = strings.first().map_or(&[][..], |first| &first[first.len() - run..]);
        let is_tail_short = char_count(tail) < LONG_ENOUGH;
        if run > 0 && strings.len() > 1 {
            self.terms.push(Formula::Atom(tail.to_vec()));
        }
        if strings.len() == 1 {
            self.terms.push(Formula::Atom(strings.remove(0)));
        } else if is_tail_short && strings.iter().all(|string| string.len() > run) {
            self.terms.push(Formula::Any(strings.into_iter().map(Formula::Atom).collect()));
        }
    }
}

/// The strings that `hir` matches if all assertions hold, if they are few.
fn strings_of(hir: &Hir) -> Option<Vec<Atom>> {
    hir.properties().maximum_len()?;
    let spell = |bytes: &[u8]| bytes.iter().copied().map(Letter::exact).collect::<Atom>();
    let few = |strings: Vec<Atom>| (strings.len() <= MOST_STRINGS).then_some(strings);
    if let Some(letter) = Letter::of_tree(hir) {
        return Some(vec![vec![letter]]);
    }
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(vec![Atom::new()]),
        HirKind::Literal(literal) => Some(vec![spell(&literal.0)]),
        HirKind::Class(class) if members(class).nth(LARGEST_CLASS).is_some() => None,
        HirKind::Class(class @ Class::Bytes(_)) => {
            Some(members(class).map(|code| spell(&[code as u8])).collect())
        }
        HirKind::Class(class) => {
            let chars = members(class).filter_map(char::from_u32);
            Some(with_cases_joined(chars.map(|c| spell(c.encode_utf8(&mut [0; 4]).as_bytes()))))
        }
        HirKind::Repetition(repeat) => {
            let max = repeat.max.filter(|&max| max as usize <= MOST_STRINGS)?;
            let (sub, mut copies) = (strings_of(&repeat.sub)?, vec![Atom::new()]);
            let mut all = if repeat.min == 0 { copies.clone() } else { Vec::new() };
            for count in 1..=max {
                copies = product(&copies, &sub)?;
                all.extend(copies.iter().filter(|_| count >= repeat.min).cloned());
            }
            few(all)
        }
        HirKind::Alternation(branches) => {
            branches.iter().try_fold(Vec::new(), |mut all, branch| {
                all.extend(strings_of(branch)?);
                few(all)
            })
        }
        kind => {
            let mut subs = kind.subs().iter();
            subs.try_fold(vec![Atom::new()], |all, sub| product(&all, &strings_of(sub)?))
        }
    }
}

/// Many letters beyond ASCII also differ from their capitals in just the case bit, of their last byte.
fn with_cases_joined(chars: impl Iterator<Item = Atom>) -> Vec<Atom> {
    let mut joined: Vec<Atom> = Vec::new();
    for mut atom in chars {
        if let [_, .., last] = &mut atom[..] {
            let small = *last;
            last.byte &= !0x20;
            let capital = joined.iter().position(|it| *it == atom);
            atom.pop();
            atom.push(Letter { is_folded: capital.is_some(), ..small });
            if let Some(at) = capital {
                joined.remove(at);
            }
        }
        joined.push(atom);
    }
    joined
}

/// How many characters a string has.
fn char_count(letters: &[Letter]) -> usize {
    letters.iter().filter(|letter| !is_continuation(letter.byte)).count()
}

/// Each of `fronts` followed by each of `backs`, if those are few.
fn product(fronts: &[Atom], backs: &[Atom]) -> Option<Vec<Atom>> {
    let joined = fronts.iter().flat_map(|a| backs.iter().map(move |b| [&a[..], &b[..]].concat()));
    (fronts.len() * backs.len() <= MOST_STRINGS).then(|| joined.collect())
}

/// The bytes or code points of a class, in order.
pub fn members(class: &Class) -> impl Iterator<Item = u32> {
    let (chars, bytes) = match class {
        Class::Unicode(class) => (class.ranges(), &[][..]),
        Class::Bytes(class) => (&[][..], class.ranges()),
    };
    let chars = chars.iter().flat_map(|range| u32::from(range.start())..=range.end().into());
    chars.chain(bytes.iter().flat_map(|range| u32::from(range.start())..=range.end().into()))
}

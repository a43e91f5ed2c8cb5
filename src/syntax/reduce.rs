//! Taking look-around and atomic groups out of a tree, where simpler parts do the same.
//!
//! Most that people write are of three kinds. A look-around for one character becomes a [`Peek`].
//! A negative look-ahead that the next part implies is dropped. And an atomic group is dropped if
//! giving back could never help what follows it, as in `(?>\d+) ms`. A pattern with nothing else
//! runs on the ordinary automata.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, Hir, HirKind, Look, Repetition,
};

use super::classes;
use super::marker::{Around, Marker, Peek, has_groups, map_subs};
use super::outline::{Front, Units};
use super::trim::{End, trim};

/// The most ways of one length each that a look-behind with groups may be spelled out in.
const MOST_SPELLINGS: usize = 1000;
/// So many parts are looked at to learn what follows a place.
const MOST_FOLLOWERS: usize = 16;

const ATOMIC_BEHIND: &str =
    "an atomic group of varying length inside a look-behind cannot be run in linear time";
const GROUPS_BEHIND: &str = "a look-behind with groups has too many lengths (over 1,000 ways to \
    match); take the groups out, or give its repeats no upper bound";

/// What has to match after some part.
#[derive(Clone, Copy)]
enum Next<'a> {
    /// Nothing, so the first way in which the part matches is the one that counts.
    Nothing,
    Unknown,
    Parts(&'a [Hir], &'a Next<'a>),
    /// Further rounds of a repeat.
    Rounds(&'a Repetition, &'a Next<'a>),
}

impl Next<'_> {
    fn never_fails(&self) -> bool {
        match *self {
            Next::Nothing => true,
            Next::Unknown => false,
            Next::Parts(parts, next) => {
                parts.len() <= MOST_FOLLOWERS && parts.iter().all(never_fails) && next.never_fails()
            }
            Next::Rounds(repeat, next) => repeat.min <= 1 && next.never_fails(),
        }
    }

    fn front(&self, units: Units) -> Front {
        let (mut front, next) = match *self {
            Next::Nothing | Next::Unknown => return Front::of_nothing(),
            Next::Parts(parts, _) if parts.len() > MOST_FOLLOWERS => {
                return units.front(&parts[..MOST_FOLLOWERS], true);
            }
            Next::Parts(parts, next) => (units.front(parts, true), next),
            Next::Rounds(repeat, next) => {
                let again = units.front(std::slice::from_ref(&repeat.sub), true);
                (Front { may_be_empty: true, ..again }, next)
            }
        };
        if front.may_be_empty {
            front.then(&next.front(units));
        }
        front
    }
}

fn never_fails(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty => true,
        HirKind::Repetition(repeat) => repeat.min == 0,
        HirKind::Alternation(branches) => branches.iter().any(never_fails),
        HirKind::Capture(capture) => capture.index > 0 && never_fails(&capture.sub),
        HirKind::Concat(parts) => parts.iter().all(never_fails),
        _ => false,
    }
}

pub(super) struct Reducer {
    pub units: Units,
    pub allows_peeks: bool,
    /// Why the pattern cannot be run, if it cannot.
    pub refusal: Option<&'static str>,
}

impl Reducer {
    /// A tree with the same preferred matches. With `is_last`, nothing has to hold where one ends.
    pub fn reduce(&mut self, hir: &Hir, is_last: bool) -> Hir {
        self.tree(hir, if is_last { &Next::Nothing } else { &Next::Unknown })
    }

    fn tree(&mut self, hir: &Hir, next: &Next<'_>) -> Hir {
        match (Marker::of(hir), hir.kind()) {
            (Some((Marker::Around(around), body)), _) => self.around(around, body, next),
            (Some((Marker::Atomic, body)), _) => {
                let body = self.tree(body, &Next::Nothing);
                self.atomic(&body, next)
            }
            (Some((Marker::Branch(_), _)), _) => Hir::empty(),
            (_, HirKind::Concat(parts)) => {
                let part = |at: usize| self.tree(&parts[at], &Next::Parts(&parts[at + 1..], next));
                Hir::concat((0..parts.len()).map(part).collect())
            }
            (_, HirKind::Repetition(repeat)) if repeat.max != Some(1) => {
                map_subs(hir, |sub| self.tree(sub, &Next::Rounds(repeat, next)))
            }
            _ => map_subs(hir, |sub| self.tree(sub, next)),
        }
    }

    fn around(&mut self, around: Around, body: &Hir, next: &Next<'_>) -> Hir {
        let saves = !around.is_negated && has_groups(body);
        let body = match (around.is_behind, saves) {
            (true, true) => self.behind_with_groups(body),
            (true, false) => trim(&self.tree(body, &Next::Unknown), End::Front),
            (false, true) => self.tree(body, &Next::Nothing),
            (false, false) => trim(&self.tree(body, &Next::Nothing), End::Back),
        };
        if around.is_behind && self.has_atomic_behind(&body) {
            self.refusal = Some(ATOMIC_BEHIND);
        }
        if around.is_negated && !around.is_behind {
            let front = self.units.front(std::slice::from_ref(&body), false);
            if !front.may_be_empty && next.front(self.units).avoids(&front.units) {
                return Hir::empty();
            }
        }
        let simple = if saves { None } else { self.as_assertions(around, &body) };
        simple.unwrap_or_else(|| Marker::Around(around).over(body))
    }

    /// Whether an atomic group would have to be read backwards.
    fn has_atomic_behind(&self, hir: &Hir) -> bool {
        match Marker::of(hir) {
            Some((marker, _)) => marker == Marker::Atomic,
            None => hir.kind().subs().iter().any(|sub| self.has_atomic_behind(sub)),
        }
    }

    /// A look-around that sees no more than one character, as assertions.
    fn as_assertions(&self, around: Around, body: &Hir) -> Option<Hir> {
        let anything = Class::Bytes(ClassBytes::new([ClassBytesRange::new(0, 0xFF)]));
        match body.kind() {
            _ if !around.is_negated && self.units.lengths(body).1 == 0 => Some(body.clone()),
            HirKind::Empty => Some(Hir::fail()),
            HirKind::Look(edge @ (Look::Start | Look::End)) => {
                self.peek(Around { is_behind: *edge == Look::Start, is_negated: false }, anything)
            }
            HirKind::Alternation(branches) => {
                let each = branches.iter().map(|branch| self.as_assertions(around, branch));
                let join = if around.is_negated { Hir::concat } else { Hir::alternation };
                each.collect::<Option<_>>().map(join)
            }
            _ => self.peek(around, one_unit(body)?),
        }
    }

    fn peek(&self, around: Around, class: Class) -> Option<Hir> {
        let is_even = match &class {
            Class::Bytes(bytes) => bytes.iter().all(|range| {
                range.end().is_ascii() || (range.start() <= 0x80 && range.end() == 0xFF)
            }),
            Class::Unicode(_) => true,
        };
        (self.allows_peeks && is_even).then(|| Peek { around, class }.into_tree())
    }

    /// The atomic group around a `body` that is reduced already.
    fn atomic(&self, body: &Hir, next: &Next<'_>) -> Hir {
        let units = self.units;
        let is_idle = next.never_fails()
            || units.extensions(body).is_some_and(|more| next.front(units).avoids(&more));
        let narrower = match body.kind() {
            _ if is_idle => Some(body.clone()),
            HirKind::Capture(_) => Some(map_subs(body, |sub| self.atomic(sub, next))),
            HirKind::Alternation(branches) if units.exclude_each_other(branches) => {
                Some(map_subs(body, |branch| self.atomic(branch, next)))
            }
            HirKind::Concat(parts) => {
                let (last, rest) = parts.split_last().expect("a sequence has parts");
                let front = units.front(std::slice::from_ref(last), false);
                let is_settled = units.extensions_of_all(rest).is_some_and(|it| front.avoids(&it));
                is_settled.then(|| Hir::concat([rest, &[self.atomic(last, next)]].concat()))
            }
            HirKind::Repetition(repeat) if repeat.greedy => self.possessive(repeat),
            _ => None,
        };
        narrower.unwrap_or_else(|| Marker::Atomic.over(body.clone()))
    }

    /// `c++` is `c+(?!c)`, and `c{1,3}+` is `c{3}|c{1,2}(?!c)`.
    fn possessive(&self, repeat: &Repetition) -> Option<Hir> {
        let stop =
            self.peek(Around { is_behind: false, is_negated: true }, one_unit(&repeat.sub)?)?;
        let counted = |min, max| Hir::repetition(Repetition { min, max, ..repeat.clone() });
        let short = Hir::concat(vec![counted(repeat.min, repeat.max.map(|max| max - 1)), stop]);
        Some(match repeat.max {
            None => short,
            Some(max) => Hir::alternation(vec![counted(max, Some(max)), short]),
        })
    }

    /// A look-behind is read backwards. PCRE2 reads a branch of bounded length forwards, from as far
    /// back as it can, and so may give other groups. The two agree on parts of one length.
    fn behind_with_groups(&mut self, body: &Hir) -> Hir {
        let is_outermost = |branch: &Hir| {
            let first = if let HirKind::Concat(parts) = branch.kind() { &parts[0] } else { branch };
            matches!(Marker::of(first), Some((Marker::Branch(_), _)))
        };
        let branches = match body.kind() {
            HirKind::Alternation(branches) if is_outermost(&branches[0]) => branches,
            _ => std::slice::from_ref(body),
        };
        let mut all = Vec::new();
        for branch in branches {
            let branch = self.tree(branch, &Next::Unknown);
            if self.units.lengths(&branch).1 == usize::MAX || self.has_atomic_behind(&branch) {
                all.push(branch);
            } else if let Some(mut spellings) = self.spellings(&branch) {
                spellings.sort_by_cached_key(|it| std::cmp::Reverse(self.units.lengths(it).0));
                all.append(&mut spellings);
            } else {
                self.refusal = Some(GROUPS_BEHIND);
            }
        }
        Hir::alternation(all)
    }

    /// Trees of one length each that together match what `hir` does, the preferred first.
    fn spellings(&self, hir: &Hir) -> Option<Vec<Hir>> {
        let product = |fronts: Vec<Hir>, backs: &[Hir]| {
            let join = |front: Hir| backs.iter().map(move |it| vec![front.clone(), it.clone()]);
            (fronts.len() * backs.len() <= MOST_SPELLINGS)
                .then(|| fronts.into_iter().flat_map(join).map(Hir::concat).collect::<Vec<_>>())
        };
        let all = match hir.kind() {
            _ if self.units.is_fixed(hir) => vec![hir.clone()],
            HirKind::Capture(Capture { sub, .. }) => {
                self.spellings(sub)?.into_iter().map(|it| map_subs(hir, |_| it.clone())).collect()
            }
            HirKind::Concat(parts) => parts
                .iter()
                .try_fold(vec![Hir::empty()], |all, part| product(all, &self.spellings(part)?))?,
            HirKind::Alternation(branches) => {
                branches.iter().map(|it| self.spellings(it)).collect::<Option<Vec<_>>>()?.concat()
            }
            HirKind::Repetition(repeat) if repeat.max? as usize > MOST_SPELLINGS => return None,
            HirKind::Repetition(repeat) if self.units.is_fixed(&repeat.sub) => {
                let exactly =
                    |n| Hir::repetition(Repetition { min: n, max: Some(n), ..repeat.clone() });
                (repeat.min..=repeat.max?)
                    .map(|n| {
                        exactly(if repeat.greedy { repeat.max? + repeat.min - n } else { n }).into()
                    })
                    .collect::<Option<_>>()?
            }
            HirKind::Repetition(repeat) => {
                let round = self.spellings(&repeat.sub)?;
                (0..repeat.max?).rev().try_fold(vec![Hir::empty()], |later, done| {
                    let mut all = product(round.clone(), &later)?;
                    if done >= repeat.min {
                        all.insert(if repeat.greedy { all.len() } else { 0 }, Hir::empty());
                    }
                    Some(all)
                })?
            }
            _ => vec![hir.clone()],
        };
        (all.len() <= MOST_SPELLINGS).then_some(all)
    }
}

/// The class of a tree that reads exactly one character or byte.
fn one_unit(hir: &Hir) -> Option<Class> {
    match hir.kind() {
        HirKind::Class(class) => Some(class.clone()),
        HirKind::Literal(literal) => {
            let mut chars = str::from_utf8(&literal.0).ok()?.chars();
            let only = chars.next().filter(|_| chars.next().is_none())?;
            Some(Class::Unicode(classes::range(only, only)))
        }
        _ => None,
    }
}

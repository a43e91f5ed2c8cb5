//! Finding a piece of a pattern that every match must contain, and that is rare in the input.
//!
//! A piece is a *strip*: a sequence of byte sets. A literal is a strip, and so are `(?i)word` and
//! `-[0-9a-f]{4}-`. A *factor* is a set of strips of which every match contains at least one.
//!
//! A class with characters of several lengths would multiply the strips. So the lengths that the
//! input hardly uses are taken out and become short strips of their own: a match of `(?i)ask`
//! either fits `[aA][sS][kK]`, or holds a long s or a Kelvin sign.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;

use super::frequencies::{Frequencies, raised};
use crate::syntax::{Boundary, ByteSet, Patterns};

pub type Strip = Vec<ByteSet>;

/// The most strips in a factor.
pub const MOST_STRIPS: usize = 64;
/// The most strips that joining neighbouring parts may produce.
const MOST_PRODUCTS: usize = 16;
const LONGEST_STRIP: usize = 96;
/// More ranges than ASCII can hold.
const LARGE_CLASS: usize = 128;
/// A byte is negligible if its chance is below this.
const NEGLIGIBLE: f32 = 2e-4;

/// Strips of which every match contains one.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    pub strips: Vec<Strip>,
    /// Strips for unlikely characters.
    pub rare: Vec<Strip>,
    /// Whatever fits one of `strips` is a match.
    pub exact: bool,
}

impl Factor {
    /// The best factor of all the patterns together.
    pub fn of(patterns: &Patterns, frequencies: &Frequencies) -> Option<Factor> {
        if patterns.items.len() > MOST_STRIPS {
            return None;
        }
        let extractor = Extractor { frequencies };
        let each = patterns.items.iter().map(|item| extractor.best(&patterns.tree(item)));
        let mut factor = Factor::union(each).filter(|factor| !factor.strips.is_empty())?;
        factor.exact &= patterns.syntax.boundary == Boundary::None;
        Some(factor)
    }

    fn single(strip: Strip, exact: bool) -> Factor {
        Factor { strips: vec![strip], rare: Vec::new(), exact }
    }

    fn inexact(self) -> Factor {
        Factor { exact: false, ..self }
    }

    fn union(factors: impl Iterator<Item = Option<Factor>>) -> Option<Factor> {
        let mut all = Factor { exact: true, ..Factor::default() };
        for factor in factors {
            let factor = factor?;
            all.exact &= factor.exact;
            all.add_rare(&factor.rare);
            for strip in factor.strips {
                if !all.strips.contains(&strip) {
                    all.strips.push(strip);
                }
            }
            if all.strips.len() > MOST_STRIPS {
                return None;
            }
        }
        Some(all)
    }

    /// Appends `next` to every strip, unless the result would be too large.
    fn append(&mut self, next: &Factor) -> bool {
        let longest = |factor: &Factor| factor.strips.iter().map(Vec::len).max().unwrap_or(0);
        let multiplies = self.strips.len() > 1 && next.strips.len() > 1;
        if multiplies && self.strips.len() * next.strips.len() > MOST_PRODUCTS
            || longest(self) + longest(next) > LONGEST_STRIP
        {
            return false;
        }
        let joined = |front: &Strip| {
            next.strips.iter().map(|back| [&front[..], back].concat()).collect::<Vec<_>>()
        };
        self.strips = self.strips.iter().flat_map(joined).collect();
        self.exact &= next.exact;
        self.add_rare(&next.rare);
        true
    }

    /// Rare strips of one length are merged, so that there are never more than four.
    fn add_rare(&mut self, strips: &[Strip]) {
        for strip in strips {
            match self.rare.iter_mut().find(|known| known.len() == strip.len()) {
                Some(known) => known.iter_mut().zip(strip).for_each(|(set, &more)| *set |= more),
                None => self.rare.push(strip.clone()),
            }
        }
    }
}

struct Extractor<'a> {
    frequencies: &'a Frequencies,
}

impl Extractor<'_> {
    /// The strips that cover whole matches of `hir`, if they are few and short.
    fn whole(&self, hir: &Hir) -> Option<Factor> {
        let empty = |exact| Factor::single(Vec::new(), exact);
        let joined = |mut all: Factor, part: &Factor| all.append(part).then_some(all);
        match hir.kind() {
            HirKind::Empty => Some(empty(true)),
            HirKind::Look(_) => Some(empty(false)),
            HirKind::Literal(literal) => {
                (literal.0.len() <= LONGEST_STRIP).then(|| text(&literal.0))
            }
            HirKind::Class(Class::Bytes(class)) => {
                let set = class.iter().flat_map(|range| range.start()..=range.end()).collect();
                Some(Factor::single(vec![set], true))
            }
            HirKind::Class(Class::Unicode(class)) => Some(self.class(class)),
            HirKind::Capture(capture) => self.whole(&capture.sub),
            HirKind::Concat(parts) => {
                parts.iter().try_fold(empty(true), |all, part| joined(all, &self.whole(part)?))
            }
            HirKind::Alternation(branches) => Factor::union(branches.iter().map(|b| self.whole(b))),
            HirKind::Repetition(repeat) => {
                let max = repeat
                    .max
                    .filter(|&max| max - repeat.min < 4 && max as usize <= LONGEST_STRIP)?;
                let body = self.whole(&repeat.sub)?;
                let power = |count| (0..count).try_fold(empty(true), |all, _| joined(all, &body));
                Factor::union((repeat.min..=max).map(power))
            }
        }
    }

    /// One strip for each length of character in the class.
    fn class(&self, class: &ClassUnicode) -> Factor {
        let mut by_length: [(Strip, usize); 4] =
            std::array::from_fn(|n| (vec![ByteSet::EMPTY; n + 1], 0));
        // Spelling out a class like `\w` takes long, and gives nearly all long characters anyway.
        let is_large = class.ranges().len() > LARGE_CLASS;
        let spelled = class.iter().take_while(|range| !is_large || range.start().is_ascii());
        let rest = is_large.then(|| ('\u{80}', class.ranges()[class.ranges().len() - 1].end()));
        let ranges = spelled.map(|range| (range.start(), range.end())).chain(rest);
        for sequence in ranges.flat_map(|(low, high)| Utf8Sequences::new(low, high)) {
            let (strip, members) = &mut by_length[sequence.len() - 1];
            let sets =
                sequence.as_slice().iter().map(|range| ByteSet::range(range.start, range.end));
            *members += sets.clone().map(|set| set.len()).product::<usize>();
            strip.iter_mut().zip(sets).for_each(|(all, set)| *all |= set);
        }
        let chance = |strip: &Strip| {
            strip.iter().map(|&set| self.frequencies.chance(set)).fold(1.0, f32::min)
        };
        let present = by_length.iter().filter(|(_, members)| *members > 0);
        let likeliest = present.clone().map(|(strip, _)| chance(strip)).fold(0.0, f32::max);
        let mut factor = Factor { exact: true, ..Factor::default() };
        for (strip, members) in present {
            if strip.len() > 1 && chance(strip) < NEGLIGIBLE.min(likeliest) {
                factor.rare.push(strip.clone());
            } else {
                let is_spelled = !is_large || strip.len() == 1;
                factor.exact &=
                    is_spelled && *members == strip.iter().map(ByteSet::len).product::<usize>();
                factor.strips.push(strip.clone());
            }
        }
        factor
    }

    /// The factor of `hir` that is least likely to occur by chance.
    fn best(&self, hir: &Hir) -> Option<Factor> {
        // Runs of neighbouring parts that are each covered whole, and factors from inside the
        // others.
        let (mut runs, mut found) = (vec![Vec::new()], Vec::new());
        self.split(hir, &mut runs, &mut found);
        for run in &runs {
            let is_all = runs.len() == 1;
            let branches =
                |index: usize| run.get(index).is_none_or(|part: &Factor| part.strips.len() > 1);
            let starts = (0..run.len())
                .filter(|&start| start == 0 || branches(start) || branches(start - 1));
            for start in starts.take(MOST_STRIPS) {
                let mut factor = run[start].clone();
                for end in start + 1..=run.len() {
                    let before = branches(end).then(|| factor.clone());
                    let grew = run.get(end).is_some_and(|part| factor.append(part));
                    let covers_all = is_all && start == 0 && end == run.len();
                    let stop = before.or_else(|| (!grew).then(|| factor.clone()));
                    found.extend(
                        stop.map(|factor| if covers_all { factor } else { factor.inexact() }),
                    );
                    if !grew {
                        break;
                    }
                }
            }
        }
        let usable =
            found.into_iter().filter(|factor| factor.strips.iter().all(|strip| !strip.is_empty()));
        let costed = usable.map(|factor| (self.cost(&factor), factor));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, factor)| factor)
    }

    fn split(&self, hir: &Hir, runs: &mut Vec<Vec<Factor>>, inner: &mut Vec<Factor>) {
        let mut extend = |parts: Vec<Factor>| runs.last_mut().expect("a run is open").extend(parts);
        match hir.kind() {
            HirKind::Concat(parts) => {
                return parts.iter().for_each(|part| self.split(part, runs, inner));
            }
            HirKind::Capture(capture) => return self.split(&capture.sub, runs, inner),
            _ => {}
        }
        if let Some(whole) = self.whole(hir) {
            return extend(vec![whole]);
        }
        let mut next_run = Vec::new();
        match hir.kind() {
            HirKind::Literal(literal) => extend(vec![text(&literal.0[..LONGEST_STRIP])]),
            HirKind::Alternation(branches) => {
                inner.extend(
                    Factor::union(branches.iter().map(|b| self.best(b))).map(Factor::inexact),
                );
            }
            // The least copies both end the run before the repeat and begin the run after it.
            HirKind::Repetition(repeat) if repeat.min > 0 => match self.whole(&repeat.sub) {
                Some(body) => {
                    next_run = vec![body; repeat.min.min(MOST_PRODUCTS as u32) as usize];
                    extend(next_run.clone());
                }
                None => inner.extend(self.best(&repeat.sub).map(Factor::inexact)),
            },
            _ => {}
        }
        runs.push(next_run);
    }

    /// Grows with the chance of a false alarm, and a little with the number of strips.
    fn cost(&self, factor: &Factor) -> f32 {
        let chance = |strip: &Strip| {
            let mut chances: Vec<f32> =
                strip.iter().map(|&set| self.frequencies.chance(set)).collect();
            chances.sort_by(f32::total_cmp);
            raised(chances.iter().take(8).product()) + 1e-5
        };
        let total: f32 = factor.strips.iter().chain(&factor.rare).map(chance).sum();
        if factor.exact { total / 4.0 } else { total }
    }
}

fn text(bytes: &[u8]) -> Factor {
    Factor::single(bytes.iter().map(|&byte| ByteSet::single(byte)).collect(), true)
}

//! Extracting the pieces that every match of a pattern must contain.
//!
//! A *strip* is a sequence of byte sets. A literal is a strip, and so are `(?i)word` and
//! `-[0-9a-f]{4}-`. A *piece* is a set of strips, of which every match contains at least one.
//!
//! A pattern is read as a sequence of elements. Neighbouring elements that a few strips can spell
//! out form a *run*, and anything else, such as `.*`, ends the run. Each run gives one piece.
//!
//! A class with characters of several lengths would multiply the strips. So the lengths that the
//! input hardly uses become short *rare* strips of their own: a match of `(?i)ask` either fits
//! `[aA][sS][kK]`, or holds a long s or a Kelvin sign.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use regex_syntax::utf8::Utf8Sequences;

use super::sample::Sample;
use super::split::{self, Split};
use crate::syntax::{Boundary, ByteSet, Patterns, text};

/// The most strips that a filter looks for. Its eight buckets are crowded beyond that.
pub const MOST_STRIPS: usize = 64;
/// The most strips that joining two alternations may produce.
const MOST_PRODUCTS: usize = 16;
const LONGEST_STRIP: usize = 96;
/// A class with more ranges than this is too slow to spell out beyond ASCII.
const LARGE_CLASS: usize = 128;
/// A character is rare if the chance of its bytes is below this.
const RARE: f32 = 2e-4;

/// The characters beyond ASCII that are cases of ASCII letters: the long s and the Kelvin sign.
pub const ODD_CASES: [&str; 2] = ["\u{17F}", "\u{212A}"];

/// What an occurrence of a strip proves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// It is a match.
    Match,
    /// It can only be part of a match that has this split at the strip's start.
    Split(Split),
    /// It may lie anywhere in a match.
    Unplaced,
}

/// A byte set for each of some consecutive bytes.
#[derive(Clone, Debug)]
pub struct Strip {
    pub sets: Vec<ByteSet>,
    pub meaning: Meaning,
}

/// Strips of which every match contains one.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub(super) strips: Vec<Strip>,
    /// The strips for characters that the input hardly uses.
    pub(super) rare: Vec<Strip>,
}

impl Piece {
    /// A piece for all the patterns together: the rarest in `sample`, or the one `rank` places after it.
    pub fn rarest(patterns: &Patterns, sample: &Sample, rank: usize) -> Option<Piece> {
        let extractor = Extractor { sample: Some(sample), most_strips: MOST_STRIPS };
        let trees = patterns.items.iter().take(MOST_STRIPS + 1).map(|item| patterns.tree(item));
        let trees: Vec<_> = trees.collect();
        let branches: Vec<&Hir> = trees.iter().flat_map(|tree| split::branches(tree)).collect();
        if !(1..=MOST_STRIPS).contains(&branches.len()) {
            return None;
        }
        let is_bare = patterns.syntax.boundary == Boundary::None;
        let ranked = |(index, branch)| extractor.ranked(branch, Some(index), is_bare);
        let each = branches.into_iter().enumerate().map(ranked);
        extractor.union(each.map(|own| own.into_iter().take(rank + 1).next_back()))
    }

    /// The pieces of `hir` that are plain text, the longest first. A set in them is one byte, or
    /// both cases of an ASCII letter. A match that holds one of [`ODD_CASES`] may lack them.
    pub(super) fn longest_texts(hir: &Hir) -> Vec<Piece> {
        Extractor { sample: None, most_strips: usize::MAX }.ranked(hir, None, true)
    }

    /// The length of the shortest strip.
    pub(super) fn shortest(&self) -> usize {
        self.strips.iter().map(|strip| strip.sets.len()).min().unwrap_or(0)
    }

    /// Each strip spelled with the first byte of each set.
    pub(super) fn spellings(&self) -> impl Iterator<Item = Vec<u8>> {
        let first = |set: &ByteSet| set.iter().next();
        self.strips.iter().map(move |strip| strip.sets.iter().filter_map(first).collect())
    }

    /// Whether each strip has only one spelling.
    pub(super) fn is_literal(&self) -> bool {
        self.strips.iter().flat_map(|strip| &strip.sets).all(|set| set.len() == 1)
    }

    fn single(sets: impl IntoIterator<Item = ByteSet>, meaning: Meaning) -> Piece {
        Piece {
            strips: vec![Strip { sets: sets.into_iter().collect(), meaning }],
            rare: Vec::new(),
        }
    }

    /// The piece with `meaning` for its strips. With `keeps_matches`, the exact ones stay so.
    fn meaning(mut self, meaning: Meaning, keeps_matches: bool) -> Piece {
        let changes = |strip: &&mut Strip| !keeps_matches || strip.meaning != Meaning::Match;
        self.strips.iter_mut().filter(changes).for_each(|strip| strip.meaning = meaning);
        self
    }

    /// Appends `next` to every strip, unless the result would be too large.
    fn append(&mut self, next: &Piece) -> bool {
        let longest = |piece: &Piece| piece.strips.iter().map(|strip| strip.sets.len()).max();
        let (fronts, backs) = (self.strips.len(), next.strips.len());
        if fronts > 1 && backs > 1 && fronts * backs > MOST_PRODUCTS
            || longest(self).unwrap_or(0) + longest(next).unwrap_or(0) > LONGEST_STRIP
        {
            return false;
        }
        (fronts..fronts * backs).for_each(|n| self.strips.push(self.strips[n % fronts].clone()));
        for (strips, back) in self.strips.chunks_mut(fronts).zip(&next.strips) {
            for strip in strips {
                strip.sets.extend(&back.sets);
                if back.meaning != Meaning::Match {
                    strip.meaning = Meaning::Unplaced;
                }
            }
        }
        self.add_rare(&next.rare);
        true
    }

    /// Rare strips of one length are merged, so that there are never more than three.
    fn add_rare(&mut self, strips: &[Strip]) {
        for strip in strips {
            match self.rare.iter_mut().find(|known| known.sets.len() == strip.sets.len()) {
                Some(known) => known.sets.iter_mut().zip(&strip.sets).for_each(|(a, &b)| *a |= b),
                None => self.rare.push(strip.clone()),
            }
        }
    }
}

/// An element of a run, spelled out, and what a strip that starts with it means.
type Link = (Piece, Meaning);

struct Extractor<'a> {
    /// With a sample, strips may hold any class and rare ones are best. Without, they hold only
    /// text and long ones are best.
    sample: Option<&'a Sample>,
    most_strips: usize,
}

impl Extractor<'_> {
    /// The pieces of `hir`, the best first. They get splits if `hir` is the given top-level branch.
    /// `is_bare` says that a match of `hir` needs nothing around it.
    fn ranked(&self, hir: &Hir, branch: Option<usize>, is_bare: bool) -> Vec<Piece> {
        let (mut runs, mut inner) = (vec![Vec::new()], Vec::new());
        for (element, hir) in crate::syntax::elements(hir).into_iter().enumerate() {
            let at = |copies| {
                branch.map_or(Meaning::Unplaced, |branch| {
                    Meaning::Split(Split { branch, element, copies })
                })
            };
            inner.extend(self.extend_runs(hir, at, &mut runs));
        }
        let inner = inner.into_iter().map(|piece| piece.meaning(Meaning::Unplaced, false));
        let of_run = |run: &Vec<Link>| self.best_of_run(run, is_bare && runs.len() == 1);
        let inner = inner.map(|piece| (self.cost(&piece), piece));
        let mut all: Vec<_> = runs.iter().filter_map(of_run).chain(inner).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all.into_iter().map(|(_, piece)| piece).collect()
    }

    /// Adds an element to the last run, or ends that run. In that case it may return a piece from
    /// inside the element. `at` gives the meaning of a place in the element, as in [`Split`].
    fn extend_runs(
        &self,
        hir: &Hir,
        at: impl Fn(u32) -> Meaning,
        runs: &mut Vec<Vec<Link>>,
    ) -> Option<Piece> {
        let run = runs.last_mut().expect("a run is open");
        if let Some(spelled) = self.spell(hir) {
            run.push((spelled, at(0)));
            return None;
        }
        let best = |hir| self.ranked(hir, None, false).into_iter().next();
        let (mut next_run, mut inner) = (Vec::new(), None);
        match hir.kind() {
            HirKind::Literal(literal) => run.push((of_text(&literal.0[..LONGEST_STRIP]), at(0))),
            HirKind::Alternation(branches) => inner = self.union(branches.iter().map(best)),
            // The required copies of a repeat both end the run before it and begin the run after.
            HirKind::Repetition(repeat) if repeat.min > 0 => match self.spell(&repeat.sub) {
                Some(body) => {
                    let copies = repeat.min.min(MOST_PRODUCTS as u32);
                    let meaning = |copy| if copy == 0 { at(0) } else { Meaning::Unplaced };
                    run.extend((0..copies).map(|copy| (body.clone(), meaning(copy))));
                    next_run.extend((1..=copies).rev().map(|left| (body.clone(), at(left))));
                }
                None => inner = best(&repeat.sub),
            },
            _ => {}
        }
        runs.push(next_run);
        inner
    }

    /// The best stretch of a run, with its cost. A longer stretch is rarer, but may have more
    /// strips, so those that start or end beside an alternation are tried too.
    fn best_of_run(&self, run: &[Link], is_whole_pattern: bool) -> Option<(f32, Piece)> {
        let is_edge = |index: usize| run.get(index).is_none_or(|link| link.0.strips.len() > 1);
        let starts = (0..run.len()).filter(|&at| at == 0 || is_edge(at) || is_edge(at - 1));
        let mut best: Option<(f32, Piece)> = None;
        for start in starts.take(MOST_STRIPS) {
            let (mut piece, meaning) = run[start].clone();
            for end in start + 1..=run.len() {
                let at_edge = is_edge(end).then(|| piece.clone());
                let grew = run.get(end).is_some_and(|link| piece.append(&link.0));
                let stretch = at_edge.or_else(|| (!grew).then(|| piece.clone()));
                if let Some(stretch) = stretch.filter(|stretch| stretch.shortest() > 0) {
                    let is_all = is_whole_pattern && start == 0 && end == run.len();
                    let stretch = stretch.meaning(meaning, is_all);
                    let cost = self.cost(&stretch);
                    if best.as_ref().is_none_or(|best| cost < best.0) {
                        best = Some((cost, stretch));
                    }
                }
                if !grew {
                    break;
                }
            }
        }
        best
    }

    fn cost(&self, piece: &Piece) -> f32 {
        let Some(sample) = self.sample else {
            // Below four bytes a literal cannot be indexed, and beyond ten its length buys nothing.
            let len = piece.shortest();
            let worth = if len < 4 { len } else { 16 + len.min(10) };
            return 1.5 * piece.strips.len().ilog2() as f32 - worth as f32;
        };
        // A hit that is a match needs no DFA, and each further strip makes the kernel less exact.
        let weight = |strip: &Strip| if strip.meaning == Meaning::Match { 0.25 } else { 1.0 };
        let cost = |strip: &Strip| (sample.rate(&strip.sets) + 1e-5) * weight(strip);
        piece.strips.iter().chain(&piece.rare).map(cost).sum()
    }

    /// The strips of all the pieces, unless one is missing or they are too many.
    fn union(&self, pieces: impl Iterator<Item = Option<Piece>>) -> Option<Piece> {
        let mut all = Piece::default();
        for piece in pieces {
            let piece = piece?;
            all.add_rare(&piece.rare);
            for strip in piece.strips {
                let mut known = all.strips.iter_mut().take(MOST_STRIPS);
                match known.find(|known| known.sets == strip.sets) {
                    None => all.strips.push(strip),
                    Some(known) if [strip.meaning, Meaning::Match].contains(&known.meaning) => {}
                    Some(known) => known.meaning = Meaning::Unplaced,
                }
            }
            if all.strips.len() > self.most_strips {
                return None;
            }
        }
        Some(all)
    }

    /// Strips that cover whole matches of `hir`, if they are few and short. Those that fit nothing
    /// but matches have [`Meaning::Match`].
    fn spell(&self, hir: &Hir) -> Option<Piece> {
        let empty = || Piece::single([], Meaning::Match);
        let joined = |mut all: Piece, part: &Piece| all.append(part).then_some(all);
        match hir.kind() {
            HirKind::Empty => Some(empty()),
            HirKind::Look(_) => Some(Piece::single([], Meaning::Unplaced)),
            HirKind::Literal(text) => (text.0.len() <= LONGEST_STRIP).then(|| of_text(&text.0)),
            HirKind::Class(class) => match (class, self.sample) {
                (_, None) => Some(Piece::single([both_cases(class)?], Meaning::Unplaced)),
                (Class::Unicode(class), Some(sample)) => Some(of_class(class, sample)),
                (Class::Bytes(class), _) => {
                    let set = class.iter().flat_map(|range| range.start()..=range.end()).collect();
                    Some(Piece::single([set], Meaning::Match))
                }
            },
            HirKind::Capture(capture) => self.spell(&capture.sub),
            HirKind::Concat(parts) => {
                parts.iter().try_fold(empty(), |all, part| joined(all, &self.spell(part)?))
            }
            HirKind::Alternation(branches) => self.union(branches.iter().map(|b| self.spell(b))),
            HirKind::Repetition(repeat) => {
                let is_small = |&max: &u32| max - repeat.min < 4 && max as usize <= LONGEST_STRIP;
                let (max, body) = (repeat.max.filter(is_small)?, self.spell(&repeat.sub)?);
                let power = |count| (0..count).try_fold(empty(), |all, _| joined(all, &body));
                self.union((repeat.min..=max).map(power))
            }
        }
    }
}

fn of_text(bytes: &[u8]) -> Piece {
    Piece::single(bytes.iter().map(|&byte| ByteSet::single(byte)), Meaning::Match)
}

/// One strip for each length of character in the class.
fn of_class(class: &ClassUnicode, sample: &Sample) -> Piece {
    let mut by_length: [(Vec<ByteSet>, usize); 4] =
        std::array::from_fn(|n| (vec![ByteSet::EMPTY; n + 1], 0));
    // A class like `\w` has nearly every byte sequence beyond ASCII, so one range stands for them.
    let is_large = class.ranges().len() > LARGE_CLASS;
    let spelled = class.iter().take_while(|range| !is_large || range.start().is_ascii());
    let rest = is_large.then(|| ('\u{80}', class.ranges()[class.ranges().len() - 1].end()));
    let ranges = spelled.map(|range| (range.start(), range.end())).chain(rest);
    for sequence in ranges.flat_map(|(low, high)| Utf8Sequences::new(low, high)) {
        let (all, members) = &mut by_length[sequence.len() - 1];
        let sets = sequence.as_slice().iter().map(|range| ByteSet::range(range.start, range.end));
        *members += sets.clone().map(|set| set.len()).product::<usize>();
        all.iter_mut().zip(sets).for_each(|(all, set)| *all |= set);
    }
    let chance = |sets: &[ByteSet]| sets.iter().map(|&set| sample.chance(set)).fold(1.0, f32::min);
    let present = by_length.into_iter().filter(|(_, members)| *members > 0);
    let likeliest = present.clone().map(|(sets, _)| chance(&sets)).fold(0.0, f32::max);
    let mut piece = Piece::default();
    for (sets, members) in present {
        let is_rare = sets.len() > 1 && chance(&sets) < RARE.min(likeliest);
        let is_exact = !is_rare
            && (!is_large || sets.len() == 1)
            && members == sets.iter().map(ByteSet::len).product::<usize>();
        let strip =
            Strip { sets, meaning: if is_exact { Meaning::Match } else { Meaning::Unplaced } };
        if is_rare { piece.rare.push(strip) } else { piece.strips.push(strip) }
    }
    piece
}

/// Both cases of an ASCII letter, if `class` holds nothing but cases of that letter.
fn both_cases(class: &Class) -> Option<ByteSet> {
    let members: Vec<char> = match class {
        Class::Unicode(class) => text::members(class).take(4).collect(),
        Class::Bytes(class) => {
            class.iter().flat_map(|r| r.start()..=r.end()).take(4).map(char::from).collect()
        }
    };
    let letter = members.first().filter(|c| c.is_ascii_alphabetic())?;
    let is_case = |c: &char| {
        c.eq_ignore_ascii_case(letter) || ODD_CASES.iter().any(|odd| odd.starts_with(*c))
    };
    let cases = [*letter as u8, *letter as u8 ^ 0x20];
    (members.len() < 4 && members.iter().all(is_case)).then(|| cases.into_iter().collect())
}

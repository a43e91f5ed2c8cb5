//! Compiling rules to steps that move markers.

use std::ops::Range;

use regex_syntax::hir::{self, Class, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;

use crate::dfa::AsciiSet;
use crate::nfa::{Assertion, Framing, Look, Peek};
use crate::prefilter::rules::{Letter, Rule, Trigger, members};
use crate::syntax::{ParseOptions, elements};

/// A rule's head ends before its first literal of this length, which is where rules tend to differ.
const TELLING_LITERAL: usize = 3;
/// A stretch with more bytes and classes than this is no quick test.
const LONGEST_STRETCH: usize = 40;
/// Fewer steps are run again sooner than their result is looked up.
const SHORTEST_HEAD: usize = 3;

/// One step. A choice, a branch and a repeat are followed by `len` steps that belong to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Passes the first `len` of `bytes`. `folds` has a bit for each one whose case is ignored.
    Literal { bytes: [u8; 8], len: u8, folds: u8 },
    /// Passes from `min` to `max` members of a class: bytes, or else whole characters. If it is
    /// possessive, what follows cannot begin with an ASCII member, so only the longest run counts.
    Class { stream: u32, min: u32, max: u32, is_bytewise: bool, is_possessive: bool },
    /// Keeps the markers at which an assertion holds.
    Look { stream: u32 },
    /// Unites the results of the branches that follow.
    Either { len: u32 },
    /// One branch.
    Branch { len: u32 },
    /// Runs what follows from `min` to `max` times.
    Repeat { len: u32, min: u32, max: u32 },
}

/// What a stream marks.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// The bytes of a class's members.
    Class(AsciiSet, Beyond),
    /// The offsets at which an assertion holds.
    Look(LookTest),
    /// The same for a peek, with the ASCII bytes that it accepts.
    Peek(Box<Peek>, AsciiSet),
    /// The markers that some [`Shared`] steps leave.
    Steps,
}

/// The members of a class beyond ASCII.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Beyond {
    Nothing,
    EveryChar,
    Chars(Box<[(char, char)]>),
    Bytes(u128),
}

/// An assertion, with what lets it be tested at many offsets at once.
#[derive(Clone, Copy, Debug)]
pub(super) struct LookTest {
    pub look: Look,
    /// It holds only at an edge of the line or text.
    pub needs_edge: bool,
}

/// Steps that run from the start of a window, once for all the rules that have them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shared {
    pub(super) steps: Range<u32>,
    pub(super) stream: u32,
}

/// One rule's steps, in some [`Code`].
#[derive(Clone, Debug)]
pub struct MarkerProgram {
    pub(super) head: Option<Shared>,
    pub(super) body: Range<u32>,
    /// It is only a part of a rule, so it may end inside a character.
    pub(super) is_guard: bool,
}

/// The steps and the streams of all the rules that have been compiled.
#[derive(Debug, Default)]
pub struct Code {
    pub(super) steps: Vec<Step>,
    pub(super) sources: Vec<Source>,
    classes: FxHashMap<([u8; 16], Beyond), u32>,
    assertions: Vec<(Assertion, u32)>,
    shared: FxHashMap<Box<[Step]>, Shared>,
}

impl Code {
    /// Compiles a pattern that was read with `syntax`.
    pub fn compile(&mut self, hir: &Hir, syntax: ParseOptions) -> MarkerProgram {
        let (start, boundary, parts) =
            (self.steps.len(), Look::before_match(syntax), elements(hir));
        let (head, body) = parts.split_at(parts.iter().position(|it| tells(it)).unwrap_or(0));
        boundary.into_iter().for_each(|look| self.look(look));
        self.sequence(head, body);
        let head = (self.steps.len() - start >= SHORTEST_HEAD).then(|| self.share(start));
        let start = if head.is_some() { self.steps.len() } else { start };
        self.sequence(body, &[]);
        boundary.into_iter().for_each(|look| self.look(look.reversed()));
        MarkerProgram { head, body: start as u32..self.steps.len() as u32, is_guard: false }
    }

    /// Compiles the search for up to `most` short stretches of a pattern: its tail after the last long
    /// literal, which many rules may have in common, and what runs from one literal to the next.
    pub fn compile_stretches(&mut self, hir: &Hir, most: usize) -> Vec<Shared> {
        let parts = elements(hir);
        let literals: Vec<_> = (0..parts.len())
            .filter(|&at| matches!(parts[at].kind(), HirKind::Literal(_)))
            .collect();
        let tail = literals.iter().rfind(|&&at| tells(parts[at])).map(|&at| &parts[at + 1..]);
        let inner = literals.windows(2).rev().map(|ends| &parts[ends[0]..=ends[1]]);
        let mut stretches: Vec<Shared> = Vec::new();
        for stretch in tail.into_iter().chain(inner) {
            let size = stretch.iter().map(|it| Rule::size_of(it)).fold(0, usize::saturating_add);
            if (1..=LONGEST_STRETCH).contains(&size)
                && stretch.len() < parts.len()
                && stretches.len() < most
            {
                let start = self.steps.len();
                self.sequence(stretch, &[]);
                let shared = self.share(start);
                stretches.extend((!stretches.contains(&shared)).then_some(shared));
            }
        }
        stretches
    }

    /// Compiles the search for any of `triggers`.
    pub fn compile_clause(&mut self, triggers: &[Trigger]) -> Shared {
        let start = self.steps.len();
        self.either(triggers, |code, it| code.literal(&it.letters().collect::<Vec<_>>()));
        self.share(start)
    }

    /// Makes the steps from `start` on shared ones, or replaces them by the same ones from before.
    fn share(&mut self, start: usize) -> Shared {
        if let Some(known) = self.shared.get(&self.steps[start..]) {
            self.steps.truncate(start);
            return known.clone();
        }
        let steps = start as u32..self.steps.len() as u32;
        let shared = Shared { steps, stream: self.sources.len() as u32 };
        self.sources.push(Source::Steps);
        self.shared.insert(self.steps[start..].into(), shared.clone());
        shared
    }

    fn tree(&mut self, hir: &Hir) {
        self.sequence(&elements(hir), &[]);
    }

    /// Compiles `parts`, which are known to be followed by `after`.
    fn sequence(&mut self, parts: &[&Hir], after: &[&Hir]) {
        let mut letters = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            match (part.kind(), Letter::of_tree(part).filter(|it| !it.is_odd)) {
                (HirKind::Literal(it), _) => {
                    letters.extend(it.0.iter().copied().map(Letter::exact))
                }
                (_, Some(letter)) => letters.push(letter),
                _ => {
                    self.literal(&std::mem::take(&mut letters));
                    let at = self.steps.len();
                    self.operator(part);
                    if let [Step::Class { stream, is_possessive, .. }] = &mut self.steps[at..]
                        && let Source::Class(members, _) = &self.sources[*stream as usize]
                    {
                        let rest = parts[index + 1..].iter().chain(after).copied();
                        *is_possessive = may_begin_with(rest, members) == Some(false);
                    }
                }
            }
        }
        self.literal(&letters);
    }

    fn operator(&mut self, hir: &Hir) {
        if let Some(peek) = Peek::of(hir) {
            return self.assertion(Assertion::Peek(peek));
        }
        match hir.kind() {
            HirKind::Class(class) => self.class(class, 1, 1),
            HirKind::Look(look) => self.look((*look).into()),
            HirKind::Alternation(branches) => self.either(branches, Self::tree),
            HirKind::Repetition(repeat) => {
                let (min, max, parts) =
                    (repeat.min, repeat.max.unwrap_or(u32::MAX), elements(&repeat.sub));
                match parts.first().filter(|_| parts.len() == 1).map(|part| part.kind()) {
                    Some(HirKind::Class(class)) => self.class(class, min, max),
                    Some(HirKind::Literal(literal)) if literal.0.len() == 1 => {
                        let stream = self.byte_stream(literal.0.iter().copied());
                        self.pass((stream, true), min, max);
                    }
                    _ => self
                        .nest(|len| Step::Repeat { len, min, max }, |it| it.sequence(&parts, &[])),
                }
            }
            _ => {}
        }
    }

    fn either<T>(&mut self, branches: &[T], compile: impl Fn(&mut Self, &T)) {
        let each = |code: &mut Self| {
            for branch in branches {
                code.nest(|len| Step::Branch { len }, |code| compile(code, branch));
            }
        };
        self.nest(|len| Step::Either { len }, each);
    }

    /// Adds a step, and after it those that belong to it.
    fn nest(&mut self, outer: impl Fn(u32) -> Step, inner: impl FnOnce(&mut Self)) {
        let at = self.steps.len();
        self.steps.push(outer(0));
        inner(self);
        self.steps[at] = outer((self.steps.len() - at - 1) as u32);
    }

    fn literal(&mut self, letters: &[Letter]) {
        self.steps.extend(letters.chunks(8).map(|word| Step::Literal {
            bytes: std::array::from_fn(|at| word.get(at).map_or(0, |letter| letter.byte)),
            len: word.len() as u8,
            folds: word.iter().rev().fold(0, |bits, it| bits << 1 | u8::from(it.is_folded)),
        }));
    }

    fn class(&mut self, class: &Class, min: u32, max: u32) {
        let (stream, is_bytewise) = match class {
            Class::Bytes(class) => {
                (self.byte_stream(class.iter().flat_map(|it| it.start()..=it.end())), true)
            }
            Class::Unicode(chars) => {
                let ranges = chars.ranges();
                let high = &ranges[ranges.partition_point(|range| range.end().is_ascii())..];
                let ends = |range: &ClassUnicodeRange| (range.start().max('\u{80}'), range.end());
                let beyond = match high {
                    [] => Beyond::Nothing,
                    [only] if ends(only) == ('\u{80}', char::MAX) => Beyond::EveryChar,
                    _ => Beyond::Chars(high.iter().map(ends).collect()),
                };
                (self.class_stream(ascii_members(class), beyond), high.is_empty())
            }
        };
        self.pass((stream, is_bytewise), min, max);
    }

    fn pass(&mut self, (stream, is_bytewise): (u32, bool), min: u32, max: u32) {
        self.steps.push(Step::Class { stream, min, max, is_bytewise, is_possessive: false });
    }

    fn byte_stream(&mut self, bytes: impl Iterator<Item = u8>) -> u32 {
        let (mut ascii, mut high) = (AsciiSet::default(), 0);
        for byte in bytes {
            ascii.insert(byte);
            high |= u128::from(!byte.is_ascii()) << (byte % 128);
        }
        self.class_stream(ascii, if high == 0 { Beyond::Nothing } else { Beyond::Bytes(high) })
    }

    fn class_stream(&mut self, ascii: AsciiSet, beyond: Beyond) -> u32 {
        *self.classes.entry((ascii.0, beyond)).or_insert_with_key(|(_, beyond)| {
            self.sources.push(Source::Class(ascii, beyond.clone()));
            self.sources.len() as u32 - 1
        })
    }

    fn look(&mut self, look: Look) {
        self.assertion(Assertion::Look(look));
    }

    fn assertion(&mut self, assertion: Assertion) {
        let known = self.assertions.iter().find(|(other, _)| *other == assertion);
        let stream = known.map_or(self.sources.len() as u32, |&(_, stream)| stream);
        if known.is_none() {
            self.sources.push(match &assertion {
                &Assertion::Look(look) => {
                    Source::Look(LookTest { look, needs_edge: look.needs_edge() })
                }
                Assertion::Peek(peek) => {
                    let (bytes, mut ascii) =
                        (peek.accepted_bytes(Framing::WHOLE, false), AsciiSet::default());
                    bytes.iter().take_while(u8::is_ascii).for_each(|byte| ascii.insert(byte));
                    Source::Peek(Box::new(peek.clone()), ascii)
                }
            });
            self.assertions.push((assertion, stream));
        }
        self.steps.push(Step::Look { stream });
    }
}

fn tells(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len() >= TELLING_LITERAL,
        kind => kind.subs().iter().any(tells),
    }
}

fn ascii_members(class: &Class) -> AsciiSet {
    let mut set = AsciiSet::default();
    members(class).take_while(|&code| code < 0x80).for_each(|code| set.insert(code as u8));
    set
}

/// Whether a match of `parts` can go on with a member of `set`. `None` if that depends on what follows.
fn may_begin_with<'a>(parts: impl IntoIterator<Item = &'a Hir>, set: &AsciiSet) -> Option<bool> {
    parts.into_iter().find_map(|part| match part.kind() {
        HirKind::Literal(literal) => Some(set.contains(literal.0[0])),
        HirKind::Class(class) => Some(ascii_members(class).meets(set)),
        HirKind::Look(hir::Look::End) => Some(false),
        HirKind::Repetition(repeat) => may_begin_with(std::slice::from_ref(&*repeat.sub), set)
            .filter(|&may| may || repeat.min > 0),
        HirKind::Alternation(branches) => {
            let each =
                branches.iter().map(|branch| may_begin_with(std::slice::from_ref(branch), set));
            each.max_by_key(|answer| answer.map_or(1, |may| 2 * u8::from(may))).flatten()
        }
        kind => may_begin_with(kind.subs(), set),
    })
}

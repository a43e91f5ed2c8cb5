//! Turning the trees of patterns into steps over bit streams.

use regex_syntax::hir::{self, Hir, HirKind};

use super::program::{BitProgram, Class, ClassId, RETURNS, Step};
use super::strings::{LONGEST, Literal, Words};
use crate::dfa::Program;
use crate::kernel::{ClassTest, Kernel, Letter};
use crate::nfa::{Assertion, Framing, Look, Peek, Side};
use crate::prefilter::Sample;
use crate::syntax::{ByteSet, Patterns};

/// A tree with more nodes than this is quicker as an automaton.
const MOST_NODES: usize = 1000;
/// With more classes than this, the streams of a block no longer fit the first-level cache.
const MOST_CLASSES: usize = 32;
/// Fewer strings than this are quicker one by one than as a set.
const FEWEST_WORDS: usize = 3;

/// A pattern over bytes, before its neighbouring parts are joined into steps.
#[derive(Debug)]
enum Part {
    Bytes { set: ByteSet, min: usize, max: Option<usize> },
    Look(Look),
    Peek(Peek),
    Either(Vec<Vec<Part>>),
    Repeat { parts: Vec<Part>, min: usize, max: Option<usize> },
}

impl BitProgram {
    /// `None` if the patterns are too large, or are not searched for by lines.
    pub fn new(program: &Program, kernel: Kernel, sample: &Sample) -> Option<Self> {
        let (patterns, framing) = (program.patterns(), program.framing());
        framing.terminator()?;
        let mut compiler = Compiler { framing, kernel, sample, classes: Vec::new() };
        let ends = framing.terminators();
        for set in [ends, !ByteSet::ASCII, ByteSet::single(b'\r'), !ends] {
            compiler.add_class(set);
        }
        let mut lowering = Lowering { ends, is_loose: false, is_exact: true, nodes: 0 };
        let parts = lowering.patterns(patterns)?;
        let minds_return = framing.is_crlf() && may_end_at_return(&parts).unwrap_or(true);
        let sure = compiler.steps(&parts, false);
        let loose = match lowering.is_exact {
            true => None,
            false => Some(Lowering { is_loose: true, nodes: 0, ..lowering }.patterns(patterns)?),
        };
        let loose = loose.map(|parts| compiler.steps(&parts, true));
        let (classes, may_be_empty) = (compiler.classes, patterns.shape().may_be_empty);
        (classes.len() <= MOST_CLASSES).then_some(Self {
            sure,
            loose,
            classes,
            may_be_empty,
            minds_return,
            framing,
            kernel,
        })
    }
}

/// Whether a match may end with a CR or with an assertion. If none does, the CR of a CRLF can be left
/// in the line. `None` if the parts may match nothing at all, and do not say.
fn may_end_at_return(parts: &[Part]) -> Option<bool> {
    let at_least = |min: usize, verdict: Option<bool>| verdict.filter(|&may| may || min > 0);
    parts.iter().rev().find_map(|part| match part {
        Part::Bytes { set, min, .. } => at_least(*min, Some(set.contains(b'\r'))),
        Part::Look(_) | Part::Peek(_) => Some(true),
        Part::Either(branches) => {
            Some(branches.iter().any(|it| may_end_at_return(it) != Some(false)))
        }
        Part::Repeat { parts, min, .. } => at_least(*min, may_end_at_return(parts)),
    })
}

/// Goes from characters to bytes. What is beyond ASCII in a class is left out, or if `is_loose`
/// taken to be any such bytes.
struct Lowering {
    ends: ByteSet,
    is_loose: bool,
    /// Nothing had to be left out.
    is_exact: bool,
    nodes: usize,
}

impl Lowering {
    fn patterns(&mut self, patterns: &Patterns) -> Option<Vec<Part>> {
        let branches = patterns.items.iter().map(|item| self.parts(&patterns.tree(item)));
        let mut branches: Vec<_> = branches.collect::<Option<_>>()?;
        let mut parts =
            if branches.len() == 1 { branches.pop()? } else { vec![Part::Either(branches)] };
        if let Some(look) = Look::before_match(patterns.syntax) {
            parts.insert(0, self.look(look));
            parts.push(self.look(look.reversed()));
        }
        Some(parts)
    }

    fn look(&mut self, look: Look) -> Part {
        self.is_exact &= !look.needs_decoding();
        Part::Look(look)
    }

    fn parts(&mut self, hir: &Hir) -> Option<Vec<Part>> {
        self.nodes += if let HirKind::Literal(it) = hir.kind() { it.0.len() } else { 1 };
        if self.nodes > MOST_NODES {
            return None;
        }
        let ends = self.ends;
        let up_to = |max, set: ByteSet| Part::Bytes { set: set & !ends, min: 1, max: Some(max) };
        Some(match hir.kind() {
            HirKind::Empty => Vec::new(),
            HirKind::Literal(bytes) => {
                bytes.0.iter().map(|&byte| up_to(1, ByteSet::single(byte))).collect()
            }
            HirKind::Class(hir::Class::Bytes(class)) => {
                vec![up_to(1, class.iter().flat_map(|range| range.start()..=range.end()).collect())]
            }
            HirKind::Class(hir::Class::Unicode(class)) => {
                let codes =
                    class.iter().flat_map(|range| u32::from(range.start())..=range.end().into());
                let ascii = codes.take_while(|&code| code < 0x80).map(|code| code as u8).collect();
                self.is_exact &= class.is_ascii();
                match self.is_loose && !class.is_ascii() {
                    true => vec![up_to(class.maximum_len()?, ascii | !ByteSet::ASCII)],
                    false => vec![up_to(1, ascii)],
                }
            }
            HirKind::Look(look) => vec![self.look((*look).into())],
            HirKind::Capture(capture) => match Peek::of(hir) {
                Some(peek) => {
                    self.is_exact &= !peek.needs_decoding();
                    vec![Part::Peek(peek)]
                }
                None => self.parts(&capture.sub)?,
            },
            HirKind::Concat(all) => {
                let all = all.iter().map(|part| self.parts(part)).collect::<Option<Vec<_>>>()?;
                all.into_iter().flatten().collect()
            }
            HirKind::Alternation(all) => {
                vec![Part::Either(all.iter().map(|it| self.parts(it)).collect::<Option<_>>()?)]
            }
            HirKind::Repetition(repeat) => {
                let (min, max) = (repeat.min as usize, repeat.max.map(|max| max as usize));
                let parts = self.parts(&repeat.sub)?;
                vec![match parts[..] {
                    [Part::Bytes { set, min: 1, max: each }] if max != Some(0) => Part::Bytes {
                        set,
                        min,
                        max: max.zip(each).and_then(|(a, b)| a.checked_mul(b)),
                    },
                    _ => Part::Repeat { parts, min, max },
                }]
            }
        })
    }
}

struct Compiler<'a> {
    framing: Framing,
    kernel: Kernel,
    sample: &'a Sample,
    classes: Vec<Class>,
}

impl Compiler<'_> {
    fn add_class(&mut self, set: ByteSet) -> ClassId {
        let twin = self.classes.iter().enumerate().find_map(|(id, known)| {
            let agrees = |set: ByteSet| set & ByteSet::ASCII == known.set & ByteSet::ASCII;
            [false, true]
                .into_iter()
                .find(|&flips| agrees(if flips { !set } else { set }))
                .map(|flips| (id, flips))
        });
        self.classes.push(Class { set, test: ClassTest::new(set), twin });
        self.classes.len() - 1
    }

    fn class(&mut self, set: ByteSet) -> ClassId {
        // The stream of `RETURNS` has only those before a line feed.
        let is_it = |&(id, class): &(ClassId, &Class)| class.set == set && id != RETURNS;
        self.classes
            .iter()
            .enumerate()
            .find(is_it)
            .map(|(id, _)| id)
            .unwrap_or_else(|| self.add_class(set))
    }

    /// A CR is no letter, since only a class stream knows which of them end a line.
    fn letter(part: &Part) -> Option<Letter> {
        let &Part::Bytes { set, min: 1, max: Some(1) } = part else { return None };
        Letter::of(set).filter(|_| !set.contains(b'\r'))
    }

    fn steps(&mut self, mut parts: &[Part], is_loose: bool) -> Vec<Step> {
        let mut steps = Vec::new();
        while let Some(part) = parts.first() {
            let letters: Vec<_> = parts.iter().take(LONGEST).map_while(Self::letter).collect();
            parts = &parts[letters.len().max(1)..];
            steps.push(match *part {
                _ if !letters.is_empty() => Step::Literal(Literal::new(&letters, self.sample)),
                Part::Bytes { set, min, max } => Step::Class { class: self.class(set), min, max },
                Part::Look(look) => self.look(look, is_loose),
                Part::Peek(ref peek) => {
                    let accepted = Some(self.class(peek.accepted_bytes(self.framing, is_loose)));
                    let pair = if peek.is_behind { [accepted, None] } else { [None, accepted] };
                    Step::Look(Assertion::Peek(peek.clone()), vec![pair])
                }
                Part::Either(ref branches) => self.either(branches, is_loose),
                Part::Repeat { ref parts, min, max } => {
                    Step::Repeat { steps: self.steps(parts, is_loose), min, max }
                }
            });
        }
        steps
    }

    fn either(&mut self, branches: &[Vec<Part>], is_loose: bool) -> Step {
        let word = |parts: &Vec<Part>| {
            let letters: Option<Vec<_>> = parts.iter().map(Self::letter).collect();
            letters.filter(|letters| (2..=LONGEST).contains(&letters.len()))
        };
        let words: Vec<_> = branches.iter().filter_map(word).collect();
        let has_set = words.len() >= FEWEST_WORDS;
        let others = branches.iter().filter(|parts| !has_set || word(parts).is_none());
        let mut others: Vec<_> = others.map(|parts| self.steps(parts, is_loose)).collect();
        match has_set.then(|| Step::Words(Words::new(words, self.kernel, self.sample).into())) {
            Some(set) if others.is_empty() => return set,
            set => others.extend(set.map(|set| vec![set])),
        }
        Step::Either(others)
    }

    /// The assertion as pairs of classes. A byte beyond ASCII does not show its kind of character,
    /// so there the assertion must hold for every kind, or if `is_loose` for any.
    fn look(&mut self, look: Look, is_loose: bool) -> Step {
        let mut kinds: Vec<(Side, ByteSet)> = Vec::new();
        for byte in 0..=255 {
            let side = self.framing.side_of(byte);
            match kinds.iter_mut().find(|(known, _)| *known == side) {
                Some((_, set)) => set.insert(byte),
                None => kinds.push((side, ByteSet::single(byte))),
            }
        }
        let holds = |behind: Side, ahead: Side| {
            let meant = |side| {
                if side == Side::Broken { vec![side, Side::Word, Side::Other] } else { vec![side] }
            };
            let mut cases = meant(behind).into_iter().flat_map(|behind| {
                meant(ahead).into_iter().map(move |ahead| look.holds(behind, ahead))
            });
            if is_loose { cases.any(|holds| holds) } else { cases.all(|holds| holds) }
        };
        let mut pairs: Vec<[ByteSet; 2]> = Vec::new();
        for &(behind, set) in &kinds {
            let allowed = kinds.iter().filter(|&&(ahead, _)| holds(behind, ahead));
            let ahead = allowed.fold(ByteSet::EMPTY, |all, &(_, set)| all | set);
            match pairs.iter_mut().find(|pair| pair[1] == ahead) {
                Some(pair) => pair[0] |= set,
                None if ahead.is_empty() => {}
                None => pairs.push([set, ahead]),
            }
        }
        let mut class = |set| (set != ByteSet::ALL).then(|| self.class(set));
        Step::Look(
            Assertion::Look(look),
            pairs.into_iter().map(|pair| pair.map(&mut class)).collect(),
        )
    }
}

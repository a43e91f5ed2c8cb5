//! Thompson's construction, from the back of a pattern to its front.
//!
//! Each function takes the state that follows a part of the pattern and returns the state that
//! begins it, so only loops have to be patched afterwards. The reverse automaton comes from the
//! same code, with sequences taken in the other order.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_syntax::hir::{
    self, Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition,
};

use super::assembler::{Assembler, Built, TooLarge, back_to_front};
use super::trie::Trie;
use super::utf8::CharAutomaton;
use super::{Direction, Edge, Look, Nfa, Peek, State, StateId};
use crate::syntax::{Boundary, ByteSet, MatchRule, Pattern, Patterns};

/// An alternation with this many branches gets its common prefixes merged.
const TRIE_FROM: usize = 4;

impl Nfa {
    /// Compiles patterns into one automaton of at most `limit` bytes.
    pub fn new(patterns: &Patterns, direction: Direction, limit: usize) -> Result<Nfa, TooLarge> {
        Self::compile(patterns, Compiler::new(direction, patterns.rule, limit))
    }

    /// The forward automaton that saves groups, for patterns that have passed a size limit.
    pub fn with_groups(patterns: &Patterns) -> Nfa {
        let compiler = Compiler {
            saves_groups: true,
            ..Compiler::new(Direction::Forward, MatchRule::LeftmostFirst, usize::MAX)
        };
        Self::compile(patterns, compiler).expect("the patterns passed a size check")
    }

    /// The automaton for one half of a split pattern, read away from the split. A boundary that the
    /// options ask for applies only at the far end.
    pub fn of_half(half: &Patterns, direction: Direction) -> Nfa {
        let compiler =
            Compiler { is_half: true, ..Compiler::new(direction, half.rule, usize::MAX) };
        Self::compile(half, compiler).expect("the whole pattern passed a size check")
    }

    /// One automaton with an entry for each tree, whose index is its pattern's id.
    pub fn of_each(trees: &[Hir], limit: usize) -> Result<(Nfa, Vec<StateId>), TooLarge> {
        let mut compiler = Compiler::new(Direction::Forward, MatchRule::LeftmostLongest, limit);
        let mut entries = Vec::new();
        for (id, tree) in (0..).zip(trees) {
            let matched = compiler.out.push(State::Match(id))?;
            entries.push(compiler.tree(tree, matched)?);
        }
        Ok((compiler.out.finish(), entries))
    }

    fn compile<'a>(patterns: &'a Patterns, mut compiler: Compiler<'a>) -> Result<Nfa, TooLarge> {
        let direction = compiler.out.nfa.direction;
        let entry = Look::before_match(patterns.syntax);
        // Both boundaries are symmetric, so they read the same in either direction.
        let exit = entry.map(Look::reversed);
        let mut trie = Trie::new(&compiler.out);
        for (id, pattern) in (0..).zip(&patterns.items) {
            let matched = compiler.out.push(State::Match(id))?;
            let next = exit.map_or(Ok(matched), |look| compiler.out.look(look, matched))?;
            match pattern {
                Pattern::Text(text) => {
                    compiler.out.check_room(text.len() / 4)?;
                    trie.add_text(text, patterns.syntax, next);
                }
                Pattern::Tree(hir) => compiler.add_branch(&mut trie, hir, next)?,
            }
            compiler.out.check_room(trie.node_count())?;
        }
        let body = trie.finish(&mut compiler.out)?;
        let entry = entry.filter(|_| !compiler.is_half);
        let start = entry.map_or(Ok(body), |look| compiler.out.look(look, body))?;
        let starts_at_edge = !compiler.is_half && Nfa::begins_at_edge(patterns, direction);
        Ok(Nfa { start, starts_at_edge, ..compiler.out.finish() })
    }

    /// Whether every match, read in `direction`, begins at the edge of the text or line.
    pub fn begins_at_edge(patterns: &Patterns, direction: Direction) -> bool {
        let begins_at_edge = |pattern: &Pattern| match (pattern, direction) {
            (Pattern::Text(_), _) => false,
            (Pattern::Tree(hir), Direction::Forward) => {
                hir.properties().look_set_prefix().contains(hir::Look::Start)
            }
            (Pattern::Tree(hir), Direction::Reverse) => {
                hir.properties().look_set_suffix().contains(hir::Look::End)
            }
        };
        patterns.syntax.boundary == Boundary::Line || patterns.items.iter().all(begins_at_edge)
    }
}

struct Compiler<'a> {
    out: Assembler,
    saves_groups: bool,
    is_half: bool,
    /// Where the first copy of each Unicode class lies among the states.
    classes: BTreeMap<&'a [ClassUnicodeRange], Range<usize>>,
    /// The index of each peek, by the name of its marker.
    peeks: BTreeMap<&'a str, u32>,
}

impl<'a> Compiler<'a> {
    fn new(direction: Direction, rule: MatchRule, limit: usize) -> Self {
        let out = Assembler::new(direction, rule, limit);
        Self {
            out,
            saves_groups: false,
            is_half: false,
            classes: BTreeMap::new(),
            peeks: BTreeMap::new(),
        }
    }

    fn sequence(&mut self, parts: &'a [Hir], next: StateId) -> Built {
        back_to_front(self.out.is_reverse(), parts.iter())
            .try_fold(next, |next, part| self.tree(part, next))
    }

    /// Adds the leading letters of a tree to `trie`, and compiles the rest as usual.
    fn add_branch(&mut self, trie: &mut Trie, hir: &'a Hir, next: StateId) -> Result<(), TooLarge> {
        let (letters, rest) = trie.split_letters(hir);
        trie.add_letters(letters, self.sequence(rest, next)?);
        Ok(())
    }

    fn tree(&mut self, hir: &'a Hir, next: StateId) -> Built {
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => self.out.literal(&literal.0, next),
            HirKind::Class(Class::Unicode(class)) => self.unicode_class(class, next),
            HirKind::Class(Class::Bytes(class)) => {
                let sets = class.iter().map(|range| ByteSet::range(range.start(), range.end()));
                self.out.distinguish(sets.fold(ByteSet::EMPTY, |all, set| all | set));
                let edges = class.iter().map(|r| Edge { low: r.start(), high: r.end(), back: 0 });
                self.out.edges(edges, next)
            }
            HirKind::Look(look) => {
                let look = Look::from(*look);
                self.out.look(if self.out.is_reverse() { look.reversed() } else { look }, next)
            }
            HirKind::Repetition(repeat) => self.repetition(repeat, next),
            HirKind::Capture(Capture { index: 0, name: Some(name), .. }) => {
                let (is_reverse, peeks) = (self.out.is_reverse(), &mut self.out.nfa.peeks);
                let index = *self.peeks.entry(name).or_insert_with(|| {
                    let peek = Peek::of(hir).expect("no other marker reaches an automaton");
                    peeks.push(if is_reverse { peek.reversed() } else { peek });
                    peeks.len() as u32 - 1
                });
                self.out.push(State::Peek { index, next })
            }
            HirKind::Capture(capture) if self.saves_groups => {
                let close = self.out.push(State::Save { slot: 2 * capture.index + 1, next })?;
                let body = self.tree(&capture.sub, close)?;
                self.out.push(State::Save { slot: 2 * capture.index, next: body })
            }
            HirKind::Capture(capture) => self.tree(&capture.sub, next),
            HirKind::Concat(parts) => self.sequence(parts, next),
            HirKind::Alternation(branches) if branches.len() >= TRIE_FROM => {
                let mut trie = Trie::new(&self.out);
                branches.iter().try_for_each(|branch| self.add_branch(&mut trie, branch, next))?;
                trie.finish(&mut self.out)
            }
            HirKind::Alternation(branches) => {
                let starts = branches.iter().map(|branch| self.tree(branch, next));
                let starts = starts.collect::<Result<Vec<_>, _>>()?;
                self.out.any_of(&starts)
            }
        }
    }

    fn unicode_class(&mut self, class: &'a ClassUnicode, next: StateId) -> Built {
        if let Some(original) = self.classes.get(class.ranges()).cloned() {
            for index in original {
                self.out.push(match self.out.nfa.states[index] {
                    State::Range { low, high, .. } => State::Range { low, high, next },
                    State::Edges { len, first, .. } => State::Edges { len, first, exit: next },
                    other => other,
                })?;
            }
        } else {
            let mut automaton = CharAutomaton::new(class);
            automaton.for_each_byte_set(|set| self.out.distinguish(set));
            if self.out.is_reverse() {
                automaton = automaton.reversed();
            }
            let first = self.out.nfa.states.len();
            for (node, arrows) in (0..).zip(&automaton.nodes).skip(1) {
                let back = |to| if to == 0 { 0 } else { node - to };
                let edges =
                    arrows.iter().map(|a| Edge { low: a.low, high: a.high, back: back(a.to) });
                self.out.edges(edges, next)?;
            }
            self.classes.insert(class.ranges(), first..self.out.nfa.states.len());
        }
        Ok(StateId(self.out.next_id().0 - 1))
    }

    fn repetition(&mut self, repeat: &'a Repetition, next: StateId) -> Built {
        let choice = |again, leave| match repeat.greedy {
            true => State::Split(again, leave),
            false => State::Split(leave, again),
        };
        let (mut start, mut copies) = (next, repeat.min);
        let first_new = self.out.nfa.states.len();
        if let Some(max) = repeat.max {
            for done in 1..=max - repeat.min {
                let body = self.tree(&repeat.sub, start)?;
                start = self.out.push(choice(body, next))?;
                self.check_repeat(first_new, done, max)?;
            }
        } else {
            let turn = self.out.push(choice(next, next))?;
            start = self.tree(&repeat.sub, turn)?;
            self.out.nfa.states[turn.0 as usize] = choice(start, next);
            if copies > 0 {
                copies -= 1;
            } else if repeat.sub.properties().minimum_len().is_some_and(|len| len > 0) {
                start = turn;
            } else {
                // `(x+)?`: an empty pass through x comes back to `turn` and must find it unvisited,
                // or it would lose its place among the preferences.
                start = self.out.push(choice(start, next))?;
            }
        }
        let first_new = self.out.nfa.states.len();
        for done in 1..=copies {
            start = self.tree(&repeat.sub, start)?;
            self.check_repeat(first_new, done, copies)?;
        }
        Ok(start)
    }

    /// Refuses a repeat as soon as its first copy shows that all of them will not fit.
    fn check_repeat(&self, first_new: usize, done: u32, copies: u32) -> Result<(), TooLarge> {
        let each = (self.out.nfa.states.len() - first_new) / done as usize;
        self.out.check_room(each.saturating_sub(1).max(1).saturating_mul((copies - done) as usize))
    }
}

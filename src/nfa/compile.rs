//! Thompson's construction, from the back of a pattern to its front.
//!
//! Each function takes the state that follows a part of the pattern and returns the state that
//! begins it, so only loops have to be patched afterwards. The reverse automaton comes from the
//! same code, with sequences taken in the other order.

use std::collections::BTreeMap;
use std::ops::Range;

use regex_syntax::hir::{self, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};
use rustc_hash::FxHashSet;

use super::trie::Trie;
use super::utf8::CharAutomaton;
use super::{Direction, Edge, Look, Nfa, State, StateId};
use crate::syntax::{Boundary, ByteSet, MatchRule, Pattern, Patterns};

/// The most bytes that an NFA may take unless the caller says otherwise.
pub const DEFAULT_SIZE_LIMIT: usize = 256 << 20;

/// An alternation with this many branches gets its common prefixes merged.
const TRIE_FROM: usize = 4;

/// The NFA would be larger than its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the compiled pattern would exceed the size limit of {limit} bytes")]
pub struct TooLarge {
    /// The limit, in bytes.
    pub limit: usize,
}

pub(super) type Built = Result<StateId, TooLarge>;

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

    /// One automaton with an entry for each tree, whose index is its pattern's id.
    pub fn of_each(trees: &[Hir], limit: usize) -> Result<(Nfa, Vec<StateId>), TooLarge> {
        let mut compiler = Compiler::new(Direction::Forward, MatchRule::LeftmostLongest, limit);
        let mut entries = Vec::new();
        for (id, tree) in (0..).zip(trees) {
            let matched = compiler.push(State::Match(id))?;
            entries.push(compiler.tree(tree, matched)?);
        }
        let byte_sets = compiler.byte_sets.into_iter().collect();
        Ok((Nfa { byte_sets, ..compiler.nfa }, entries))
    }

    fn compile<'a>(patterns: &'a Patterns, mut compiler: Compiler<'a>) -> Result<Nfa, TooLarge> {
        let direction = compiler.nfa.direction;
        let entry = Look::before_match(patterns.syntax);
        // Both boundaries are symmetric, so they read the same in either direction.
        let exit = entry.map(Look::reversed);
        let mut trie = Trie::new(&compiler);
        for (id, pattern) in (0..).zip(&patterns.items) {
            let matched = compiler.push(State::Match(id))?;
            let next = exit.map_or(Ok(matched), |look| compiler.look(look, matched))?;
            match pattern {
                Pattern::Text(text) => {
                    compiler.check_room(text.len() / 4)?;
                    trie.add_text(text, patterns.syntax, next);
                }
                Pattern::Tree(hir) => trie.add_tree(&mut compiler, hir, next)?,
            }
            compiler.check_room(trie.node_count())?;
        }
        let body = trie.finish(&mut compiler)?;
        let start = entry.map_or(Ok(body), |look| compiler.look(look, body))?;
        let starts_at_edge = Nfa::begins_at_edge(patterns, direction);
        let byte_sets = compiler.byte_sets.into_iter().collect();
        Ok(Nfa { start, starts_at_edge, byte_sets, ..compiler.nfa })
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

    /// A generous bound on the bytes that [`Nfa::new`] would take, found without compiling.
    pub fn size_bound(patterns: &Patterns) -> usize {
        // Enough for a byte of text with all its cases, or for one operator.
        const UNIT: usize = 128;
        fn bound(hir: &Hir) -> usize {
            let inner = match hir.kind() {
                HirKind::Literal(literal) => literal.0.len() * UNIT,
                HirKind::Class(Class::Bytes(class)) => class.ranges().len() * UNIT,
                HirKind::Class(Class::Unicode(class)) => class.ranges().len() * 16 * UNIT,
                HirKind::Repetition(repeat) => {
                    let copies = repeat.max.unwrap_or(repeat.min).max(1);
                    bound(&repeat.sub).saturating_mul(copies as usize)
                }
                kind => kind.subs().iter().map(bound).fold(0, usize::saturating_add),
            };
            inner.saturating_add(UNIT)
        }
        let bounds = patterns.items.iter().map(|pattern| match pattern {
            Pattern::Text(text) if !patterns.syntax.ignore_case => {
                (text.len() + 3) * (size_of::<State>() + size_of::<Edge>())
            }
            Pattern::Text(text) => (text.len() + 1) * UNIT,
            Pattern::Tree(hir) => bound(hir),
        });
        bounds.fold(UNIT, usize::saturating_add)
    }
}

pub(super) struct Compiler<'a> {
    nfa: Nfa,
    pub rule: MatchRule,
    saves_groups: bool,
    limit: usize,
    byte_sets: FxHashSet<ByteSet>,
    /// Where the first copy of each Unicode class lies among the states.
    classes: BTreeMap<&'a [ClassUnicodeRange], Range<usize>>,
}

impl<'a> Compiler<'a> {
    fn new(direction: Direction, rule: MatchRule, limit: usize) -> Self {
        let nfa = Nfa {
            states: Vec::new(),
            edges: Vec::new(),
            looks: Vec::new(),
            byte_sets: Vec::new(),
            start: StateId(0),
            direction,
            starts_at_edge: false,
        };
        // State ids and edge indices must fit 32 bits.
        let limit = limit.min(u32::MAX as usize);
        Self {
            nfa,
            rule,
            saves_groups: false,
            limit,
            byte_sets: FxHashSet::default(),
            classes: BTreeMap::new(),
        }
    }

    pub fn is_reverse(&self) -> bool {
        self.nfa.direction == Direction::Reverse
    }

    /// Fails if `more` further states would not fit.
    fn check_room(&self, more: usize) -> Result<(), TooLarge> {
        let states = self.nfa.states.len().saturating_add(more);
        let bytes = states.saturating_mul(size_of::<State>());
        let fits = bytes.saturating_add(size_of_val(&self.nfa.edges[..])) <= self.limit;
        if fits { Ok(()) } else { Err(TooLarge { limit: self.limit }) }
    }

    fn next_id(&self) -> StateId {
        StateId(self.nfa.states.len() as u32)
    }

    pub fn push(&mut self, state: State) -> Built {
        self.check_room(1)?;
        let id = self.next_id();
        self.nfa.states.push(state);
        Ok(id)
    }

    /// Records that some state tells these bytes from all others.
    pub fn distinguish(&mut self, set: ByteSet) {
        self.byte_sets.insert(set);
    }

    /// A state with these edges, which are sorted by their low byte.
    fn edges(&mut self, edges: impl Iterator<Item = Edge>, exit: StateId) -> Built {
        let first = self.nfa.edges.len();
        self.nfa.edges.extend(edges);
        if let [Edge { low, high, back: 0 }] = self.nfa.edges[first..] {
            self.nfa.edges.pop();
            return self.push(State::Range { low, high, next: exit });
        }
        let len = u16::try_from(self.nfa.edges.len() - first);
        let len = len.map_err(|_| TooLarge { limit: self.limit })?;
        self.push(State::Edges { len, first: first as u32, exit })
    }

    /// A state that moves on single bytes. Of two moves on one byte, the earlier is preferred.
    pub fn switch(&mut self, moves: &mut [(u8, StateId)]) -> Built {
        moves.sort_by_key(|&(byte, _)| byte);
        let (id, exit) = (self.next_id(), moves.first().map_or(StateId(0), |&(_, to)| to));
        let back = |to: StateId| if to == exit { 0 } else { id.0 - to.0 };
        self.edges(
            moves.iter().map(|&(byte, to)| Edge { low: byte, high: byte, back: back(to) }),
            exit,
        )
    }

    /// A state that goes on to every one of `branches`, the first preferred.
    pub fn any_of(&mut self, branches: &[StateId]) -> Built {
        let Some((&last, earlier)) = branches.split_last() else { return self.switch(&mut []) };
        earlier.iter().rev().try_fold(last, |rest, &branch| self.push(State::Split(branch, rest)))
    }

    fn look(&mut self, look: Look, next: StateId) -> Built {
        let looks = &mut self.nfa.looks;
        let index = looks.iter().position(|&known| known == look).unwrap_or_else(|| {
            looks.push(look);
            looks.len() - 1
        });
        self.push(State::Look { index: index as u8, next })
    }

    /// Compiles `parts`, given in the order of the text, one after another.
    pub fn sequence<T>(
        &mut self,
        mut parts: impl DoubleEndedIterator<Item = T>,
        next: StateId,
        mut compile: impl FnMut(&mut Self, T, StateId) -> Built,
    ) -> Built {
        if self.is_reverse() {
            parts.try_fold(next, |next, part| compile(self, part, next))
        } else {
            parts.try_rfold(next, |next, part| compile(self, part, next))
        }
    }

    pub fn literal(&mut self, bytes: &[u8], next: StateId) -> Built {
        self.sequence(bytes.iter(), next, |this, &byte, next| {
            this.distinguish(ByteSet::single(byte));
            this.push(State::Range { low: byte, high: byte, next })
        })
    }

    pub fn tree(&mut self, hir: &'a Hir, next: StateId) -> Built {
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => self.literal(&literal.0, next),
            HirKind::Class(Class::Unicode(class)) => self.unicode_class(class, next),
            HirKind::Class(Class::Bytes(class)) => {
                let sets = class.iter().map(|range| ByteSet::range(range.start(), range.end()));
                self.distinguish(sets.fold(ByteSet::EMPTY, |all, set| all | set));
                let edges = class.iter().map(|r| Edge { low: r.start(), high: r.end(), back: 0 });
                self.edges(edges, next)
            }
            HirKind::Look(look) => {
                let look = Look::from(*look);
                self.look(if self.is_reverse() { look.reversed() } else { look }, next)
            }
            HirKind::Repetition(repeat) => self.repetition(repeat, next),
            HirKind::Capture(capture) if self.saves_groups => {
                let close = self.push(State::Save { slot: 2 * capture.index + 1, next })?;
                let body = self.tree(&capture.sub, close)?;
                self.push(State::Save { slot: 2 * capture.index, next: body })
            }
            HirKind::Capture(capture) => self.tree(&capture.sub, next),
            HirKind::Concat(parts) => self.sequence(parts.iter(), next, Self::tree),
            HirKind::Alternation(branches) if branches.len() >= TRIE_FROM => {
                let mut trie = Trie::new(self);
                branches.iter().try_for_each(|branch| trie.add_tree(self, branch, next))?;
                trie.finish(self)
            }
            HirKind::Alternation(branches) => {
                let starts = branches.iter().map(|branch| self.tree(branch, next));
                let starts = starts.collect::<Result<Vec<_>, _>>()?;
                self.any_of(&starts)
            }
        }
    }

    fn unicode_class(&mut self, class: &'a ClassUnicode, next: StateId) -> Built {
        if let Some(original) = self.classes.get(class.ranges()).cloned() {
            for index in original {
                self.push(match self.nfa.states[index] {
                    State::Range { low, high, .. } => State::Range { low, high, next },
                    State::Edges { len, first, .. } => State::Edges { len, first, exit: next },
                    other => other,
                })?;
            }
        } else {
            let mut automaton = CharAutomaton::new(class);
            automaton.for_each_byte_set(|set| self.distinguish(set));
            if self.is_reverse() {
                automaton = automaton.reversed();
            }
            let first = self.nfa.states.len();
            for (node, arrows) in (0..).zip(&automaton.nodes).skip(1) {
                let back = |to| if to == 0 { 0 } else { node - to };
                let edges =
                    arrows.iter().map(|a| Edge { low: a.low, high: a.high, back: back(a.to) });
                self.edges(edges, next)?;
            }
            self.classes.insert(class.ranges(), first..self.nfa.states.len());
        }
        Ok(StateId(self.next_id().0 - 1))
    }

    fn repetition(&mut self, repeat: &'a Repetition, next: StateId) -> Built {
        let choice = |again, leave| match repeat.greedy {
            true => State::Split(again, leave),
            false => State::Split(leave, again),
        };
        let (mut start, mut copies) = (next, repeat.min);
        let first_new = self.nfa.states.len();
        if let Some(max) = repeat.max {
            for done in 1..=max - repeat.min {
                let body = self.tree(&repeat.sub, start)?;
                start = self.push(choice(body, next))?;
                self.check_repeat(first_new, done, max)?;
            }
        } else {
            let turn = self.push(choice(next, next))?;
            start = self.tree(&repeat.sub, turn)?;
            self.nfa.states[turn.0 as usize] = choice(start, next);
            if copies > 0 {
                copies -= 1;
            } else if repeat.sub.properties().minimum_len().is_some_and(|len| len > 0) {
                start = turn;
            } else {
                // `(x+)?`: an empty pass through x comes back to `turn` and must find it unvisited,
                // or it would lose its place among the preferences.
                start = self.push(choice(start, next))?;
            }
        }
        let first_new = self.nfa.states.len();
        for done in 1..=copies {
            start = self.tree(&repeat.sub, start)?;
            self.check_repeat(first_new, done, copies)?;
        }
        Ok(start)
    }

    /// Refuses a repeat as soon as its first copy shows that all of them will not fit.
    fn check_repeat(&self, first_new: usize, done: u32, copies: u32) -> Result<(), TooLarge> {
        let each = (self.nfa.states.len() - first_new) / done as usize;
        self.check_room(each.saturating_sub(1).max(1).saturating_mul((copies - done) as usize))
    }
}

//! The lexer as a DFA that never stops, so that it can be walked in lanes and without a branch.
//!
//! Where a token cannot go on, the next one starts with that byte. So the start state's transitions
//! are *folded* into the dead ones, with a flag that says that a token has ended. That is right
//! for most tokens. For the others (those that back up, have trailing context, keep their text or change
//! the start condition) the flag says *unsure*, and the transition is only a guess.

use super::action::Step;
use super::automaton::{Context, LexAutomaton};
use super::effect::{Effect, KindId, SKIPPED, UNMATCHED};
use super::file::RuleFile;
use super::findings::DEAD;
use crate::dfa::{Budget, ByteClasses, Machine, Table};
use crate::kernel::{TARGET, Tracer};
use crate::syntax::ByteSet;

/// The flags of a transition: before its byte, skipped text has ended, or a token has.
pub(super) const ENDS_SKIPPED: u16 = 0x4000;
pub(super) const ENDS_TOKEN: u16 = 0x8000;
pub(super) const UNSURE: u16 = 0xC000;

#[derive(Debug)]
pub(super) struct Folded {
    pub tracer: Tracer,
    /// For each transition, the kind of a token that ends after it.
    pub kinds: Box<[KindId; 1 << 16]>,
    /// The state between tokens: for each condition, within a line and at its start.
    pub entries: Vec<u16>,
}

/// A key is one word: a state of the lexer's DFA, the start condition, and whether a line starts.
struct Folding<'a> {
    automaton: &'a LexAutomaton,
    effects: &'a [Effect],
    classes: ByteClasses,
    /// Any other byte makes its token unsure.
    alphabet: ByteSet,
    has_line_rules: bool,
    /// For each condition, the one that it is most likely popped to.
    pushers: Vec<usize>,
}

const STATE_SHIFT: u32 = 13;

impl Folding<'_> {
    fn key(&self, state: u32, condition: usize, at_line_start: bool) -> u32 {
        state << STATE_SHIFT
            | (condition as u32) << 1
            | u32::from(at_line_start && self.has_line_rules)
    }

    fn follow(&self, key: u32, column: usize) -> (u32, u16) {
        let Self { automaton, effects, .. } = self;
        let (state, mut condition) = (key >> STATE_SHIFT, (key as usize % (1 << STATE_SHIFT)) >> 1);
        let byte = self.classes.sample(column).expect("each column is a class");
        if !self.alphabet.contains(byte) {
            return (self.key(automaton.start(condition, false), condition, false), UNSURE);
        }
        let (mut next, mut flags) = (automaton.next(state, byte), 0);
        if next == DEAD {
            let rule = automaton.winner(state).unwrap_or(automaton.unmatched());
            let effect = &effects[rule];
            let is_plain = effect.is_plain() && automaton.contexts[rule] == Context::All;
            flags = match effect.kind {
                kind if kind == UNMATCHED || !is_plain => UNSURE,
                SKIPPED => ENDS_SKIPPED,
                _ => ENDS_TOKEN,
            };
            for step in &effect.steps {
                condition = match *step {
                    Step::Begin(target) | Step::Push(target) => target,
                    Step::Pop => self.pushers[condition],
                };
            }
            next = automaton.next(automaton.start(condition, key & 1 != 0), byte);
        }
        (self.key(next, condition, byte == b'\n'), flags)
    }
}

impl Machine for Folding<'_> {
    fn columns(&self) -> usize {
        self.classes.count()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        next.push(self.follow(key[0], column).0);
    }

    fn label(&self, key: &[u32]) -> u32 {
        key[0]
    }

    fn work(&self) -> u64 {
        0
    }
}

impl Folded {
    /// The table for all bytes if that has at most `most_cells`, or else the one for ASCII.
    pub fn new(
        file: &RuleFile,
        automaton: &LexAutomaton,
        effects: &[Effect],
        most_cells: usize,
    ) -> Option<Self> {
        [ByteSet::ALL, ByteSet::ASCII]
            .into_iter()
            .find_map(|alphabet| Self::over(file, automaton, effects, alphabet, most_cells))
    }

    fn over(
        file: &RuleFile,
        automaton: &LexAutomaton,
        effects: &[Effect],
        alphabet: ByteSet,
        most_cells: usize,
    ) -> Option<Self> {
        (automaton.table.state_count() < 1 << (32 - STATE_SHIFT)).then_some(())?;
        let of_class = |class| {
            (0..=255)
                .filter(|&byte| usize::from(automaton.classes[usize::from(byte)]) == class)
                .collect::<ByteSet>()
                & alphabet
        };
        let sets = (0..automaton.table.columns).map(of_class).chain([ByteSet::single(b'\n')]);
        let conditions = 0..file.conditions.len();
        let pusher = |pushed: usize| {
            let mut rules = file
                .rules
                .iter()
                .zip(effects)
                .filter(|(_, effect)| effect.steps.contains(&Step::Push(pushed)));
            rules
                .find_map(|(rule, _)| {
                    conditions.clone().find(|&from| from != pushed && file.is_active(rule, from))
                })
                .unwrap_or(0)
        };
        let mut folding = Folding {
            automaton,
            effects,
            classes: ByteClasses::new(sets),
            alphabet,
            has_line_rules: conditions
                .clone()
                .any(|it| automaton.start(it, false) != automaton.start(it, true)),
            pushers: conditions.clone().map(pusher).collect(),
        };
        let entry = |condition| {
            [false, true].map(|at| vec![folding.key(automaton.start(condition, at), condition, at)])
        };
        let starts: Vec<Vec<u32>> = conditions.flat_map(entry).collect();
        let budget = Budget { bytes: usize::MAX, work: 8 * most_cells as u64 };
        let table = Table::complete(&mut folding, &starts, budget).ok()?;
        (table.state_count() <= usize::from(TARGET)).then_some(())?;

        let mut cells = Vec::with_capacity(table.next.len());
        for column in 0..table.columns {
            let cell =
                |(state, &key)| table.row(state)[column] as u16 | folding.follow(key, column).1;
            cells.extend((0..).zip(&table.labels).map(cell));
        }
        let kind = |key: &u32| {
            automaton.winner(key >> STATE_SHIFT).map_or(SKIPPED, |rule| effects[rule].kind)
        };
        let mut kinds = vec![SKIPPED; 1 << 16];
        for copy in kinds.chunks_mut(ENDS_SKIPPED.into()) {
            copy.iter_mut().zip(&table.labels).for_each(|(slot, key)| *slot = kind(key));
        }
        Some(Self {
            tracer: Tracer::new(&cells, table.state_count(), folding.classes.map()),
            kinds: kinds.try_into().ok()?,
            entries: table.starts.iter().map(|&state| state as u16).collect(),
        })
    }
}

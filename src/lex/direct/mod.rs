//! The plan for *direct code*: a lexer's DFA as a program, with a piece of code for each state.
//!
//! The state is then the program counter, so no step waits for a load from a table. What is left
//! to wait for is mispredicted branches, and two shortcuts remove many of those: a state that loops
//! skips its bytes several at a time (`run`), and keywords are looked up in a hash table (`words`).
//! States beyond the budget stay in the table. The generators of C and Rust follow this one plan.

mod branch;
mod run;
mod words;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::branch::Branch;
pub(super) use self::run::{Ranges, Run, Sets, ShiftDfa, Test};
pub(super) use self::words::Words;
use super::automaton::LexAutomaton;
use super::file::RuleFile;
use super::findings::DEAD;
use crate::syntax::ByteSet;

/// How many moves may become code. More would take the compiler longer than a few seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub moves: usize,
    /// Of those, for what lies behind one state's bytes beyond ASCII. A Unicode class has
    /// thousands, among which a table is faster than branches.
    pub beyond_ascii: usize,
}

/// Where a move leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Target {
    Node(usize),
    /// The byte ends a match of this rule, which no other byte could make longer.
    Rule(usize),
    /// The table must take this byte, and the rest of the token.
    Table,
}

/// The rule that matches all that has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Winner {
    Rule(usize),
    /// It is found in the table with this index in [`Direct::words`].
    Word(usize),
}

/// The code of one state. It takes its run, then a move, and otherwise ends the match.
#[derive(Debug)]
pub(super) struct Node {
    pub state: u32,
    pub run: Option<Run>,
    pub winner: Option<Winner>,
    /// The one on most bytes is last.
    pub moves: Vec<(Target, ByteSet)>,
    /// A node with the same moves, whose code takes the place of this one's.
    pub twin: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Direct {
    pub nodes: Vec<Node>,
    /// For each start condition, the first node within a line and at its start. No move leads to
    /// one of these, and each has a move for every byte.
    pub starts: Vec<[usize; 2]>,
    pub words: Vec<Words>,
}

/// A state can have a node in each role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Start,
    Inner,
    Word(usize),
}

type Key = (u32, Role);

impl Direct {
    /// `None` if the file wants no direct code, or its start states alone are beyond the budget.
    pub fn new(file: &RuleFile, automaton: &LexAutomaton, budget: Budget) -> Option<Self> {
        (!file.options.is_off("direct")).then_some(())?;
        let starts = &automaton.table.starts[1..][..2 * file.conditions.len()];
        let mut planner = Planner {
            automaton,
            words: Vec::new(),
            word_starts: FxHashMap::default(),
            chosen: Vec::new(),
            numbers: FxHashMap::default(),
            room: budget.moves,
        };
        starts.iter().try_for_each(|&start| planner.choose_start(start))?;
        planner.choose_ascii();
        planner.choose_beyond_ascii(budget.beyond_ascii);
        let node_of = |state| planner.numbers[&(state, Role::Start)];
        Some(Self {
            nodes: planner.chosen.iter().map(|&key| planner.node(key)).collect(),
            starts: starts.chunks(2).map(|pair| [node_of(pair[0]), node_of(pair[1])]).collect(),
            words: planner.words,
        })
    }

    /// Whether a match may have to back up to this node, which must then leave a mark.
    pub fn marks(&self, node: &Node) -> bool {
        let may_fail = |&(target, _): &(Target, ByteSet)| match target {
            Target::Node(next) => self.nodes[next].winner.is_none(),
            Target::Rule(_) => false,
            Target::Table => true,
        };
        node.winner.is_some() && (node.twin.is_some() || node.moves.iter().any(may_fail))
    }
}

struct Planner<'a> {
    automaton: &'a LexAutomaton,
    words: Vec<Words>,
    /// For a start state and a first byte, the words that they lead to.
    word_starts: FxHashMap<(u32, u8), usize>,
    chosen: Vec<Key>,
    numbers: FxHashMap<Key, usize>,
    /// What is left of the budget.
    room: usize,
}

impl Planner<'_> {
    /// The moves on the bytes of `alphabet`, but for those that stay.
    fn moves(&self, (state, role): Key, alphabet: ByteSet) -> BTreeMap<Key, ByteSet> {
        let mut moves: BTreeMap<Key, ByteSet> = BTreeMap::new();
        for byte in alphabet.iter() {
            let words = (role == Role::Start).then(|| self.word_starts.get(&(state, byte)));
            let key = match (words.flatten(), self.automaton.next(state, byte)) {
                (Some(&index), _) => (self.words[index].state, Role::Word(index)),
                (_, DEAD) => continue,
                (_, next) if next == state && role != Role::Start => continue,
                (_, next) => (next, Role::Inner),
            };
            moves.entry(key).or_default().insert(byte);
        }
        moves
    }

    fn choose(&mut self, keys: Vec<Key>, cost: usize) -> Option<()> {
        self.room = self.room.checked_sub(cost)?;
        for key in keys {
            self.numbers.insert(key, self.chosen.len());
            self.chosen.push(key);
        }
        Some(())
    }

    fn choose_start(&mut self, start: u32) -> Option<()> {
        let key = (start, Role::Start);
        if self.numbers.contains_key(&key) {
            return Some(());
        }
        for (firsts, words) in Words::find(self.automaton, start) {
            let index = self.words.iter().position(|known| known.is_same(&words));
            let index = index.unwrap_or_else(|| {
                self.words.push(words);
                self.words.len() - 1
            });
            self.word_starts.extend(firsts.iter().map(|byte| ((start, byte), index)));
        }
        self.choose(vec![key], self.moves(key, ByteSet::ASCII).len())
    }

    /// All that `from` leads to and that is not yet chosen, with its cost if that is at most `most`.
    fn closure(&self, from: &[Key], alphabet: ByteSet, most: usize) -> Option<(Vec<Key>, usize)> {
        let (mut seen, mut found, mut cost) = (FxHashSet::default(), Vec::new(), 0);
        let mut is_new = |key: &Key| {
            !self.numbers.contains_key(key) && !self.automaton.is_final(key.0) && seen.insert(*key)
        };
        found.extend(from.iter().copied().filter(&mut is_new));
        for index in 0.. {
            let Some(&key) = found.get(index) else { break };
            let moves = self.moves(key, alphabet);
            cost = Some(cost + 1 + moves.len()).filter(|&cost| cost <= most)?;
            found.extend(moves.into_keys().filter(&mut is_new));
        }
        Some((found, cost))
    }

    /// A token is best all code or all table, so each first move is taken with all that follows
    /// it, the cheapest first.
    fn choose_ascii(&mut self) {
        let mut firsts: Vec<Key> = self
            .chosen
            .iter()
            .flat_map(|&key| self.moves(key, ByteSet::ASCII).into_keys())
            .collect();
        firsts.sort_unstable();
        firsts.dedup();
        let closure = |this: &Self, key| this.closure(&[key], ByteSet::ASCII, this.room);
        let mut priced: Vec<(usize, Key)> =
            firsts.into_iter().filter_map(|key| Some((closure(self, key)?.1, key))).collect();
        priced.sort_unstable();
        for (_, key) in priced {
            closure(self, key).and_then(|(keys, cost)| self.choose(keys, cost));
        }
    }

    fn choose_beyond_ascii(&mut self, most: usize) {
        for index in 0..self.chosen.len() {
            if self.run(self.chosen[index]).is_some_and(|run| run.characters.is_some()) {
                continue;
            }
            let targets =
                Vec::from_iter(self.moves(self.chosen[index], !ByteSet::ASCII).into_keys());
            self.closure(&targets, ByteSet::ALL, most.min(self.room))
                .and_then(|(keys, cost)| self.choose(keys, cost + targets.len()));
        }
    }

    fn run(&self, (state, role): Key) -> Option<Run> {
        Run::new(self.automaton, state).filter(|_| role != Role::Start)
    }

    fn node(&self, key @ (state, role): Key) -> Node {
        let automaton = self.automaton;
        let mut by_target: BTreeMap<Target, ByteSet> = BTreeMap::new();
        let mut twin = None;
        let run = self.run(key);
        let takes_characters = run.as_ref().is_some_and(|run| run.characters.is_some());
        for (next, bytes) in
            self.moves(key, if takes_characters { ByteSet::ASCII } else { ByteSet::ALL })
        {
            let target = match (self.numbers.get(&next), automaton.winner(next.0)) {
                (Some(&node), _) => Target::Node(node),
                (None, Some(rule)) if automaton.is_final(next.0) => Target::Rule(rule),
                _ => Target::Table,
            };
            *by_target.entry(target).or_default() |= bytes;
            // After an opening quote, only the error that it would be sets the state apart.
            let is_twin = automaton.table.row(next.0) == automaton.table.row(state);
            if let (Target::Node(node), Role::Inner, true) = (target, role, is_twin) {
                twin = twin.or((!automaton.accepts(next.0)).then_some(node));
            }
        }
        let mut moves = Vec::from_iter(by_target.into_iter().filter(|_| twin.is_none()));
        moves.sort_by_key(|(_, bytes)| bytes.len());
        let winner = match role {
            Role::Start => None,
            Role::Inner => automaton.winner(state).map(Winner::Rule),
            Role::Word(index) => Some(Winner::Word(index)),
        };
        Node { state, run: run.filter(|_| twin.is_none()), winner, moves, twin }
    }
}

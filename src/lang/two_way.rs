//! DFAs whose head moves both ways, and their conversion to one-way DFAs.

use super::dfa::Dfa;
use super::moves::Moves;
use super::sheet::{Cell, Sheet};
use crate::dfa::{Machine, Table};
use crate::theory::{Error, budget_of, decoded};

/// A DFA whose head can move left too.
#[derive(Clone, Debug)]
pub struct TwoWay {
    /// The note is whether the head moves right.
    moves: Moves<bool>,
    accepting: Vec<bool>,
}

/// The run of a [`TwoWay`] on a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run<'m> {
    /// How it ends.
    pub halt: Halt,
    /// Each state on the way, with the number of symbols before the head.
    pub way: Vec<(&'m str, usize)>,
}

/// How the run of a [`TwoWay`] ends. All but the first reject the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The head leaves the right end in an accepting state.
    Accepted,
    /// It does so in another state.
    Rejected,
    /// It leaves the left end.
    FellOff,
    /// There is no move.
    Stuck,
    /// The state and the place repeat.
    Looped,
}

impl TwoWay {
    /// Reads a table whose cells are `state:L` and `state:R`, or `(state, L)` and `(state, R)`.
    pub fn new(table: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::of_sheet(&Sheet::read(&decoded(table.as_ref())?, None)?)
    }

    pub(super) fn of_sheet(sheet: &Sheet<'_>) -> Result<Self, Error> {
        let direction = |cell: &Cell| {
            cell.goes_right.ok_or_else(|| sheet.fault(&cell.span, "expected state:L or state:R"))
        };
        Ok(Self {
            moves: Moves::read(sheet, direction)?,
            accepting: sheet.rows.iter().map(|row| row.is_accepting).collect(),
        })
    }

    /// Runs on `word`.
    pub fn run(&self, word: &str) -> Run<'_> {
        let (word, mut seen) = (Vec::from_iter(word.chars()), rustc_hash::FxHashSet::default());
        let (mut state, mut place, mut way) = (self.moves.start, 0, Vec::new());
        let halt = loop {
            way.push((&*self.moves.names[state], place));
            (state, place) = match word.get(place).map(|&c| self.moves.step(state, c)) {
                None => break if self.accepting[state] { Halt::Accepted } else { Halt::Rejected },
                _ if !seen.insert((state, place)) => break Halt::Looped,
                Some(None) => break Halt::Stuck,
                Some(Some((_, false))) if place == 0 => break Halt::FellOff,
                Some(Some(&(next, is_right))) => {
                    (next, if is_right { place + 1 } else { place - 1 })
                }
            };
        };
        Run { halt, way }
    }

    pub(super) fn to_dfa(&self, budget: usize) -> Result<Dfa, Error> {
        let mut start = vec![LOST; self.accepting.len() + 1];
        start[0] = self.moves.start as u32;
        let table = Table::complete(&mut Crossings(self, 0), &[start], budget_of(budget))
            .map_err(Error::over_budget)?;
        Ok(Dfa { columns: self.moves.columns.clone(), table })
    }
}

/// In place of a state, if the head never comes out.
const LOST: u32 = u32::MAX;

/// Shepherdson's construction. All that a prefix can do for the rest of the word is to say in which
/// state the head first leaves it, and for each state that comes back in, in which it leaves again.
/// That is a key. The second field counts the work.
struct Crossings<'a>(&'a TwoWay, u64);

impl Machine for Crossings<'_> {
    fn columns(&self) -> usize {
        self.0.moves.columns.sets.len()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let rows = &self.0.moves.rows;
        let mut leave = |mut state: u32| {
            // With more turns than states, the head is in a loop.
            for _ in 0..rows.len() {
                self.1 += 1;
                match rows.get(state as usize).and_then(|row| row[column]) {
                    Some((to, true)) => return to as u32,
                    Some((to, false)) => state = key[1 + to],
                    None => break,
                }
            }
            LOST
        };
        let first = leave(key[0]);
        next.push(first);
        next.extend(
            (0..rows.len() as u32).map(|state| if first == LOST { LOST } else { leave(state) }),
        );
    }

    fn label(&self, key: &[u32]) -> u32 {
        (self.0.accepting.get(key[0] as usize) == Some(&true)).into()
    }

    fn work(&self) -> u64 {
        self.1
    }
}

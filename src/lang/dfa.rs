//! Complete DFAs over characters: a table of the engine's, and what its columns stand for.

use super::chars::{Chars, Columns};
use crate::dfa::{Factor, Table};
use crate::theory::{Error, budget_of};

/// State 0 starts, and every state can be reached from some start. A label is 1 if it accepts.
#[derive(Clone, Debug)]
pub(super) struct Dfa {
    pub columns: Columns,
    pub table: Table,
}

impl Dfa {
    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.table.state_count() as u32
    }

    pub fn accepts(&self, state: u32) -> bool {
        self.table.labels[state as usize] != 0
    }

    pub fn step(&self, state: u32, c: char) -> Option<u32> {
        Some(self.table.row(state)[self.columns.of(c)?])
    }

    pub fn run(&self, state: u32, word: &str) -> Option<u32> {
        word.chars().try_fold(state, |state, c| self.step(state, c))
    }

    pub fn minimal(self) -> Self {
        // People expect a column for each symbol of a small alphabet.
        const FEW: usize = 256;
        let table = self.table.minimize();
        if self.columns.alphabet().len() <= FEW {
            return Self { table, ..self };
        }
        let (table, merged) = table.merge_columns(table.columns);
        let mut sets = vec![Vec::new(); table.columns];
        self.columns
            .ranges
            .iter()
            .for_each(|&(low, high, column)| sets[merged[column]].push((low, high)));
        Self { table, columns: Columns::new(sets.into_iter().map(Chars::from_ranges).collect()) }
    }

    /// For each state but the start, the state and column by which its first shortest word ends.
    /// States are numbered breadth first, so those words are in order too.
    pub fn arrivals(&self) -> Vec<Option<(u32, usize)>> {
        let mut arrivals = vec![None; self.states().len()];
        for state in self.states() {
            for (column, &to) in
                self.table.row(state).iter().enumerate().filter(|&(_, &to)| to != 0)
            {
                arrivals[to as usize].get_or_insert((state, column));
            }
        }
        arrivals
    }

    pub fn word_to(&self, state: u32, arrivals: &[Option<(u32, usize)>]) -> String {
        let way =
            std::iter::successors(arrivals[state as usize], |&(from, _)| arrivals[from as usize]);
        way.map(|(_, column)| self.columns.first(column))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect()
    }

    /// The first of the shortest words.
    pub fn shortest(&self) -> Option<String> {
        self.states()
            .find(|&state| self.accepts(state))
            .map(|state| self.word_to(state, &self.arrivals()))
    }

    /// Both automata at once, over both alphabets, from each of `starts` of this one.
    pub fn product(
        &self,
        starts: &[u32],
        other: &Dfa,
        accepts: fn(bool, bool) -> bool,
        budget: usize,
    ) -> Result<Dfa, Error> {
        let alphabet = self.columns.alphabet().union(&other.columns.alphabet());
        let columns =
            Columns::refine(&alphabet, self.columns.sets.iter().chain(&other.columns.sets));
        let tables = [self.with_sink(starts.to_vec()), other.with_sink(vec![0; starts.len()])];
        let factor = |dfa: &Dfa, table| {
            let own = |column| dfa.columns.of(columns.first(column)).unwrap_or(dfa.table.columns);
            Factor { table, columns: (0..columns.sets.len()).map(own).collect() }
        };
        let is_accepting =
            |side: usize, states: &[u32]| tables[side].labels[states[side] as usize] != 0;
        let label =
            |states: &[u32]| accepts(is_accepting(0, states), is_accepting(1, states)).into();
        let table = Table::product(
            &[factor(self, &tables[0]), factor(other, &tables[1])],
            label,
            budget_of(budget),
        )
        .map_err(Error::over_budget)?;
        Ok(Dfa { columns, table })
    }

    /// The table with one more column, for other characters, which leads to one more state.
    fn with_sink(&self, starts: Vec<u32>) -> Table {
        let (sink, columns) = (self.states().end, self.table.columns + 1);
        let rows =
            self.states().flat_map(|state| self.table.row(state).iter().copied().chain([sink]));
        let labels = self.table.labels.iter().copied().chain([0]).collect();
        Table { columns, next: rows.chain(vec![sink; columns]).collect(), labels, starts }
    }
}

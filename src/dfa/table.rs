//! A whole DFA as a dense table, and how to get one from a machine.

use rustc_hash::FxHashMap;

use super::Machine;
use super::interner::Interner;

/// What building a whole DFA may cost. A count of states would bound neither: one state can hold
/// a million threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// Memory for the table and the states' keys.
    pub bytes: usize,
    /// Steps of about ten nanoseconds: an NFA state visited, or a word of a key stored.
    pub work: u64,
}

/// Which part of a [`Budget`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverBudget {
    /// The memory.
    Bytes(usize),
    /// The work.
    Work(u64),
}

impl std::fmt::Display for OverBudget {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bytes(bytes) => write!(f, "the DFA needs more than {bytes} bytes"),
            Self::Work(steps) => write!(f, "the DFA takes more than {steps} steps to build"),
        }
    }
}

impl std::error::Error for OverBudget {}

/// A complete DFA. States and columns are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The length of a row.
    pub columns: usize,
    /// The rows, one after another.
    pub next: Vec<u32>,
    /// What each state reports.
    pub labels: Vec<u32>,
    /// The start states, in the caller's order.
    pub starts: Vec<u32>,
}

impl Table {
    /// Builds every state that `machine` can reach from the keys in `starts`, breadth first.
    pub fn complete(
        machine: &mut impl Machine,
        starts: &[Vec<u32>],
        budget: Budget,
    ) -> Result<Table, OverBudget> {
        const WORK_PER_TRANSITION: u64 = 8;
        let (columns, work_before) = (machine.columns(), machine.work());
        let mut keys = Interner::default();
        let starts = starts.iter().map(|key| keys.intern(key).0).collect();
        let mut table = Table { columns, next: Vec::new(), labels: Vec::new(), starts };
        let (mut key, mut work) = (Vec::new(), 0);
        while table.state_count() < keys.len() {
            let state = table.state_count() as u32;
            table.labels.push(machine.label(keys.key(state)));
            for column in 0..columns {
                key.clear();
                machine.step(keys.key(state), column, &mut key);
                table.next.push(keys.intern(&key).0);
                work += WORK_PER_TRANSITION + key.len() as u64 / 4;
                if work + machine.work() - work_before > budget.work {
                    return Err(OverBudget::Work(budget.work));
                }
                if keys.bytes() + keys.len() * columns * size_of::<u32>() > budget.bytes {
                    return Err(OverBudget::Bytes(budget.bytes));
                }
            }
        }
        Ok(table)
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.labels.len()
    }

    /// Where each column leads from `state`.
    #[inline]
    pub fn row(&self, state: u32) -> &[u32] {
        &self.next[state as usize * self.columns..][..self.columns]
    }

    /// Keeps the first `kept` columns and merges the equal ones. Also returns each one's new index.
    pub fn merge_columns(&self, kept: usize) -> (Table, Vec<usize>) {
        let mut indices: FxHashMap<Vec<u32>, usize> = FxHashMap::default();
        let mut distinct = Vec::new();
        let new_index = |column| {
            let cells = self.next.iter().skip(column).step_by(self.columns).copied().collect();
            *indices.entry(cells).or_insert_with(|| {
                distinct.push(column);
                distinct.len() - 1
            })
        };
        let merged = (0..kept).map(new_index).collect();
        let rows = (0..self.state_count() as u32).map(|state| self.row(state));
        let next = rows.flat_map(|row| distinct.iter().map(|&column| row[column])).collect();
        let (labels, starts) = (self.labels.clone(), self.starts.clone());
        (Table { columns: distinct.len(), next, labels, starts }, merged)
    }

    /// The table whose state `n` is `order[n]`, where old state `s` has become `renamed(s)`.
    pub fn rearranged(&self, order: &[u32], renamed: impl Fn(u32) -> u32) -> Table {
        Table {
            columns: self.columns,
            next: order.iter().flat_map(|&old| self.row(old)).map(|&to| renamed(to)).collect(),
            labels: order.iter().map(|&old| self.labels[old as usize]).collect(),
            starts: self.starts.iter().map(|&start| renamed(start)).collect(),
        }
    }
}

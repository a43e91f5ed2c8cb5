//! A transition table laid out for walking.
//!
//! A state's id is the offset of its row, so a step is one load: `words[id + column]`. Each row is
//! placed so that the low two bits of its offset are the state's tag. A loop can then test for a
//! match without masking ids or loading anything else.

use super::Table;

/// The bits of an id or a label that hold the tag.
pub const TAG_MASK: u32 = 3;

/// Rows of state ids. Each is followed by one word, the state's number.
///
/// Kernels index this without checks. They rely on one invariant, which every method keeps: for
/// each word `w` of the table, `w + columns` is less than the table's length.
#[derive(Clone, Debug)]
pub struct Rows {
    words: Vec<u32>,
    columns: usize,
    count: u32,
}

impl Rows {
    /// An id that is no state's. Its tag is 3.
    pub const UNKNOWN: u32 = TAG_MASK;

    /// A table without states.
    pub fn new(columns: usize) -> Self {
        Self { words: vec![0; Self::UNKNOWN as usize + columns + 1], columns, count: 0 }
    }

    /// The rows of a finished table, and the id of each of its states.
    pub fn from_table(table: &Table) -> (Self, Vec<u32>) {
        let mut rows = Self::new(table.columns);
        let blank = vec![Self::UNKNOWN; table.columns];
        let ids: Vec<u32> = table.labels.iter().map(|&label| rows.push(label, &blank)).collect();
        for (state, &id) in (0..).zip(&ids) {
            for (column, &next) in table.row(state).iter().enumerate() {
                rows.set(id, column, ids[next as usize]);
            }
        }
        (rows, ids)
    }

    /// Adds a state with the tag of `label`, and returns its id.
    pub fn push(&mut self, label: u32, row: &[u32]) -> u32 {
        assert!(row.len() == self.columns && row.iter().all(|&id| self.is_in_bounds(id)));
        let len = u32::try_from(self.words.len()).expect("limits keep tables below 16 GiB");
        let id = len + (label.wrapping_sub(len) & TAG_MASK);
        self.words.resize(id as usize, 0);
        self.words.extend_from_slice(row);
        self.words.push(self.count);
        self.count += 1;
        id
    }

    /// Sets one transition.
    pub fn set(&mut self, from: u32, column: usize, to: u32) {
        assert!(column < self.columns && self.is_in_bounds(to));
        self.words[from as usize + column] = to;
    }

    /// Whether a whole row could be read at `id`.
    pub fn is_in_bounds(&self, id: u32) -> bool {
        id as usize + self.columns < self.words.len()
    }

    /// The state that follows `from` on `column`.
    #[inline]
    pub fn next(&self, from: u32, column: usize) -> u32 {
        self.words[from as usize + column]
    }

    /// How many states were added before this one.
    #[inline]
    pub fn number(&self, id: u32) -> u32 {
        self.words[id as usize + self.columns]
    }

    /// The length of a row.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The whole table.
    #[inline]
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    /// Removes every state.
    pub fn clear(&mut self) {
        self.words.truncate(Self::UNKNOWN as usize + self.columns + 1);
        self.words.fill(0);
        self.count = 0;
    }
}

//! The product construction: several DFAs walked side by side, as one.
//!
//! A state is a tuple of their states. Union, intersection and difference differ only in how the
//! labels combine. Only tuples that can be reached are built, which is seldom all of them.

use super::{Budget, HIT, MAYBE, Machine, OverBudget, SegmentTable, TAG_MASK, Table};

/// One of the DFAs of a product.
#[derive(Clone, Debug)]
pub struct Factor<'a> {
    /// The DFA. All factors have equally many start states.
    pub table: &'a Table,
    /// Its column for each column of the product.
    pub columns: Vec<usize>,
}

struct Product<'a, L> {
    factors: &'a [Factor<'a>],
    label: L,
}

impl<L: Fn(&[u32]) -> u32> Machine for Product<'_, L> {
    fn columns(&self) -> usize {
        self.factors[0].columns.len()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let states = self.factors.iter().zip(key);
        next.extend(states.map(|(factor, &state)| factor.table.row(state)[factor.columns[column]]));
    }

    fn label(&self, key: &[u32]) -> u32 {
        (self.label)(key)
    }

    fn work(&self) -> u64 {
        0
    }
}

impl Table {
    /// The product of one or more factors. `label` gets a state of each.
    pub fn product(
        factors: &[Factor<'_>],
        label: impl Fn(&[u32]) -> u32,
        budget: Budget,
    ) -> Result<Table, OverBudget> {
        let start = |index| factors.iter().map(|factor| factor.table.starts[index]).collect();
        let starts: Vec<Vec<u32>> = (0..factors[0].table.starts.len()).map(start).collect();
        Table::complete(&mut Product { factors, label }, &starts, budget)
    }
}

impl SegmentTable {
    /// The table for segments that the first `required` tables mark, and no other does.
    pub fn conjunction(
        tables: &[SegmentTable],
        required: usize,
        budget: Budget,
    ) -> Result<SegmentTable, OverBudget> {
        let factor = |table| Factor {
            columns: SegmentTable::columns_of_bytes(table).collect(),
            table: &table.table,
        };
        let mut factors: Vec<Factor<'_>> = tables.iter().map(factor).collect();
        let is_alike = |a: usize, b: usize| {
            factors.iter().all(|factor| factor.columns[a] == factor.columns[b])
        };
        let mut samples = Vec::new();
        let joint: [usize; 256] = std::array::from_fn(|byte| {
            samples.iter().position(|&sample| is_alike(sample, byte)).unwrap_or_else(|| {
                samples.push(byte);
                samples.len() - 1
            })
        });
        for factor in &mut factors {
            factor.columns = samples.iter().map(|&byte| factor.columns[byte]).collect();
        }
        // The tag at the end of the input rides in the label, so that minimizing respects it.
        let label = |states: &[u32]| {
            let parts = || tables.iter().zip(states).map(|(table, &state)| (table, state as usize));
            let now = combine(parts().map(|(table, state)| table.table.labels[state]), required);
            now | combine(parts().map(|(table, state)| table.at_end[state]), required) << 2
        };
        let whole = Table::product(&factors, label, budget)?;
        let (mut table, merged) = whole.minimize().merge_columns(whole.columns);
        let at_end = table.labels.iter().map(|label| label >> 2).collect();
        table.labels.iter_mut().for_each(|label| *label &= TAG_MASK);
        let classes = joint.map(|column| merged[column] as u8);
        let unminimized = (whole.state_count(), whole.columns);
        Ok(SegmentTable { table, classes, at_end, unminimized })
    }

    fn columns_of_bytes(&self) -> impl Iterator<Item = usize> {
        self.classes.iter().map(|&class| class.into())
    }
}

fn combine(tags: impl Iterator<Item = u32>, required: usize) -> u32 {
    let mut combined = HIT;
    for (index, tag) in tags.enumerate() {
        match tag {
            MAYBE => combined = MAYBE,
            _ if (tag == HIT) != (index < required) => return 0,
            _ => {}
        }
    }
    combined
}

//! Hopcroft's minimization, in O(k n log n) for n states and k columns.
//!
//! States start out in one block for each label. A block then acts as a *splitter*: for each
//! column, the states that lead into it are set apart from the rest of their own blocks. When a
//! block splits, only its smaller half has to act as a new splitter, so no state does so more than
//! log n times. The blocks that remain are the states of the minimal DFA.

use std::ops::Range;

use super::Table;

impl Table {
    /// The table with the fewest states that gives the same label after every input.
    ///
    /// States are numbered breadth first, so equivalent tables give equal results.
    pub fn minimize(&self) -> Table {
        let sources = Sources::new(self);
        let mut partition = Partition::by_label(&self.labels);
        let mut splitter = Vec::new();
        // New blocks are appended, and each is the smaller half, so the list of blocks is the
        // queue.
        let mut block = 0;
        while block < partition.blocks.len() {
            splitter.clear();
            splitter.extend_from_slice(partition.members(block));
            for column in 0..self.columns {
                for &target in &splitter {
                    sources.of(target, column).iter().for_each(|&state| partition.mark(state));
                }
                partition.split_marked();
            }
            block += 1;
        }
        self.quotient(&partition)
    }

    /// The table with one state for each block that can be reached.
    fn quotient(&self, partition: &Partition) -> Table {
        let mut numbers = vec![u32::MAX; partition.blocks.len()];
        let mut order = Vec::new();
        let mut reached = &self.starts[..];
        for visited in 0.. {
            for &state in reached {
                let number = &mut numbers[partition.block_of[state as usize] as usize];
                if *number == u32::MAX {
                    *number = order.len() as u32;
                    order.push(state);
                }
            }
            let Some(&state) = order.get(visited) else { break };
            reached = self.row(state);
        }
        self.rearranged(&order, |state| numbers[partition.block_of[state as usize] as usize])
    }
}

/// The transitions turned round: for each target and column, the states that lead there.
struct Sources {
    columns: usize,
    starts: Vec<u32>,
    states: Vec<u32>,
}

impl Sources {
    fn new(table: &Table) -> Self {
        let columns = table.columns;
        let cells = || {
            (0..table.state_count() as u32).flat_map(|state| {
                let row = table.row(state).iter().enumerate();
                row.map(move |(column, &target)| (state, target as usize * columns + column))
            })
        };
        let mut starts = vec![0; table.next.len() + 1];
        cells().for_each(|(_, slot)| starts[slot] += 1);
        for slot in 1..starts.len() {
            starts[slot] += starts[slot - 1];
        }
        let mut states = vec![0; table.next.len()];
        for (state, slot) in cells() {
            starts[slot] -= 1;
            states[starts[slot] as usize] = state;
        }
        Self { columns, starts, states }
    }

    fn of(&self, target: u32, column: usize) -> &[u32] {
        let slot = target as usize * self.columns + column;
        &self.states[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}

struct Block {
    range: Range<usize>,
    /// How many states at the front of the range are marked.
    marked: usize,
}

/// Blocks of states, each a range of one array, so that a split costs only its smaller half.
struct Partition {
    states: Vec<u32>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks that have marked states.
    touched: Vec<u32>,
}

impl Partition {
    fn by_label(labels: &[u32]) -> Self {
        let mut states: Vec<u32> = (0..labels.len() as u32).collect();
        states.sort_by_key(|&state| labels[state as usize]);
        let (mut position, mut block_of) = (vec![0; labels.len()], vec![0; labels.len()]);
        let mut blocks: Vec<Block> = Vec::new();
        for group in states.chunk_by(|&a, &b| labels[a as usize] == labels[b as usize]) {
            let start = blocks.last().map_or(0, |block| block.range.end);
            for (index, &state) in (start as u32..).zip(group) {
                (position[state as usize], block_of[state as usize]) = (index, blocks.len() as u32);
            }
            blocks.push(Block { range: start..start + group.len(), marked: 0 });
        }
        Self { states, position, block_of, blocks, touched: Vec::new() }
    }

    fn members(&self, block: usize) -> &[u32] {
        &self.states[self.blocks[block].range.clone()]
    }

    /// Marks a state, at most once between two splits.
    fn mark(&mut self, state: u32) {
        let number = self.block_of[state as usize];
        let block = &mut self.blocks[number as usize];
        if block.marked == 0 {
            self.touched.push(number);
        }
        let (from, to) = (self.position[state as usize] as usize, block.range.start + block.marked);
        block.marked += 1;
        self.states.swap(from, to);
        self.position[self.states[from] as usize] = from as u32;
        self.position[state as usize] = to as u32;
    }

    /// Parts the marked from the unmarked states in every block. The smaller part is the new block.
    fn split_marked(&mut self) {
        while let Some(number) = self.touched.pop() {
            let block = &mut self.blocks[number as usize];
            let middle = block.range.start + std::mem::take(&mut block.marked);
            let (front, back) = (block.range.start..middle, middle..block.range.end);
            if back.is_empty() {
                continue;
            }
            let (small, large) =
                if front.len() <= back.len() { (front, back) } else { (back, front) };
            block.range = large;
            for &state in &self.states[small.clone()] {
                self.block_of[state as usize] = self.blocks.len() as u32;
            }
            self.blocks.push(Block { range: small, marked: 0 });
        }
    }
}

//! What the DFA shows about the rules: those that never win, and input that none takes.
//!
//! A search breadth first from the start states finds the shortest input for each state.

use super::file::RuleFile;
use crate::dfa::Table;

/// The state from which nothing matches.
pub(super) const DEAD: u32 = 0;

/// The findings for one rule file.
#[derive(Debug)]
pub(super) struct Findings {
    /// For each rule, whether some input makes it win.
    pub wins: Vec<bool>,
    /// For each rule, the shortest input that it matches in vain, and the winner.
    pub losses: Vec<Option<(Vec<u8>, usize)>>,
    /// For each start condition, the shortest input that no rule takes.
    pub gaps: Vec<Option<Vec<u8>>>,
    /// Some inputs that begin a match but are none.
    pub backups: Vec<Vec<u8>>,
}

/// The input that first reached each state, as a tree.
struct Paths<'a> {
    table: &'a Table,
    /// A byte for each column, the most legible first.
    samples: Vec<(u8, usize)>,
    /// A state, its last byte, and the index of the node before it.
    nodes: Vec<(u32, u8, Option<usize>)>,
    is_seen: Vec<bool>,
}

impl Paths<'_> {
    /// Reaches all that is at most `depth` bytes from `starts`, and at least one.
    fn explore(&mut self, starts: &[u32], depth: usize) {
        self.nodes.drain(..).for_each(|(state, ..)| self.is_seen[state as usize] = false);
        starts.iter().for_each(|&start| self.expand(start, None));
        let mut level = 0..self.nodes.len();
        for _ in 1..depth {
            if level.is_empty() {
                break;
            }
            level.clone().for_each(|node| self.expand(self.nodes[node].0, Some(node)));
            level = level.end..self.nodes.len();
        }
    }

    fn expand(&mut self, state: u32, node: Option<usize>) {
        for &(byte, column) in &self.samples {
            let next = self.table.row(state)[column];
            if next != DEAD && !std::mem::replace(&mut self.is_seen[next as usize], true) {
                self.nodes.push((next, byte, node));
            }
        }
    }

    fn input(&self, node: usize) -> Vec<u8> {
        let path = std::iter::successors(Some(node), |&node| self.nodes[node].2);
        let mut bytes: Vec<u8> = path.map(|node| self.nodes[node].1).collect();
        bytes.reverse();
        bytes
    }
}

impl Findings {
    /// `table` is not minimized, and `accepted` has the rules for each of its labels.
    pub fn new(table: &Table, classes: &[u8; 256], accepted: &[Vec<u32>], file: &RuleFile) -> Self {
        let legible =
            (b'a'..=b'z').chain(b'0'..=b'9').chain(b'!'..=b'~').chain(*b" \n\t").chain(0..=255);
        let mut samples: Vec<(u8, usize)> = Vec::new();
        for (byte, column) in legible.map(|byte| (byte, classes[usize::from(byte)].into())) {
            samples.extend(
                samples.iter().all(|&(_, known)| known != column).then_some((byte, column)),
            );
        }
        let mut paths =
            Paths { table, samples, nodes: Vec::new(), is_seen: vec![false; table.state_count()] };
        let rules_at = |state: u32| {
            accepted[table.labels[state as usize] as usize].iter().map(|&rule| rule as usize)
        };
        let (count, starts) = (file.rules.len(), &table.starts[1..][..2 * file.conditions.len()]);
        let (mut wins, mut losses) = (vec![false; count], vec![None; count]);
        paths.explore(starts, usize::MAX);
        for (node, &(state, ..)) in paths.nodes.iter().enumerate() {
            let mut rules = rules_at(state).take_while(|&rule| rule < count);
            let Some(winner) = rules.next() else { continue };
            wins[winner] = true;
            for loser in rules {
                losses[loser].get_or_insert_with(|| (paths.input(node), winner));
            }
        }
        let unfinished =
            (0..paths.nodes.len()).filter(|&node| table.labels[paths.nodes[node].0 as usize] == 0);
        let backups = unfinished.take(100).map(|node| paths.input(node)).collect();
        let mut gap = |starts: &[u32]| {
            // Such input is one character.
            paths.explore(starts, if file.options.is_on("unicode") { 4 } else { 1 });
            let node =
                paths.nodes.iter().position(|&(state, ..)| rules_at(state).next() == Some(count));
            node.map(|node| paths.input(node))
        };
        Self { wins, losses, backups, gaps: starts.chunks(2).map(&mut gap).collect() }
    }
}

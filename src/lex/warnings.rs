//! What the DFA shows about the rules: those that never win, and input that none takes.
//!
//! A search breadth first from the start states finds the shortest input for each state.

use super::automaton::{DEAD, LexAutomaton};
use super::file::RuleFile;
use crate::dfa::Table;
use crate::syntax::{Diagnostic, escaped, may_be_empty};

/// The findings for one rule file.
#[derive(Debug)]
pub(super) struct Survey {
    /// For each rule, whether some input makes it win.
    wins: Vec<bool>,
    /// For each rule, the shortest input that it matches in vain, and the winner.
    losses: Vec<Option<(Vec<u8>, usize)>>,
    /// For each start condition, the shortest input that no rule takes.
    gaps: Vec<Option<Vec<u8>>>,
    /// Some inputs that begin a match but are none.
    backups: Vec<Vec<u8>>,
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

impl Survey {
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

impl LexAutomaton {
    /// The text of `lex.backup`, which is one line only if the scanner never backs up.
    pub fn backup_report(&self) -> String {
        let line = |input: &Vec<u8>| format!("  \"{}\"\n", escaped(input));
        match self.survey.backups.iter().map(line).collect::<String>().as_str() {
            "" => "No backing up.\n".into(),
            lines => format!(
                "The scanner may back up after these inputs, which no rule matches:\n{lines}"
            ),
        }
    }

    /// The size of the table, in words.
    pub fn summary(&self) -> String {
        let (rules, table) = (self.unmatched(), &self.table);
        format!("{rules} rules, {} states, {} classes of bytes", table.state_count(), table.columns)
    }

    /// The warnings about a file, in its order. With `shows_gaps`, also for input that no rule
    /// takes.
    pub fn warnings(&self, file: &RuleFile, shows_gaps: bool) -> Vec<Diagnostic> {
        let (mut all, rejects) = (file.warnings.clone(), file.mentions("REJECT"));
        for (index, rule) in file.rules.iter().enumerate() {
            let Some(pattern) = &rule.pattern else { continue };
            let message = match &self.survey.losses[index] {
                Some((example, winner)) if !self.survey.wins[index] && !rejects => format!(
                    "rule can never win: \"{}\", for one, goes to {} on line {}",
                    escaped(example),
                    file.quote(*winner),
                    file.line_of(file.rules[*winner].span.start),
                ),
                None if !self.survey.wins[index] && !may_be_empty(&pattern.head) => {
                    "rule can never win: it matches nothing".into()
                }
                _ if !may_be_empty(&pattern.head) => continue,
                _ if pattern.tail.is_some() => {
                    "rule matches the empty string before its trailing context".into()
                }
                _ => {
                    "rule matches the empty string, which is never a token; is a * meant to be a +?"
                        .into()
                }
            };
            all.push(file.warning(rule.span.clone(), message));
        }
        for (index, gap) in self.survey.gaps.iter().enumerate().filter(|_| shows_gaps) {
            let Some(input) = gap else { continue };
            let last = file.rules.iter().rfind(|rule| file.is_active(rule, index));
            let message =
                format!("no rule takes \"{}\" in {}", escaped(input), file.conditions[index].name);
            all.push(file.warning(last.map_or(0..0, |rule| rule.span.clone()), message));
        }
        all.sort_by_key(Diagnostic::line);
        all
    }
}

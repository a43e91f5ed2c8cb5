//! Finding the states of a DFA that no word tells apart, in the two ways that people do it by hand.

use super::{MinimizeMethod, Subsets, Working};
use crate::lang::Error;
use crate::lang::dfa::Dfa;
use crate::lang::formats::set_of;
use crate::lang::grid::aligned;
use crate::lang::nerode::split_blocks;
use crate::syntax::escaped;

fn shown(word: &str) -> String {
    if word.is_empty() { "ε".into() } else { escaped(word.as_bytes()) }
}

impl Working {
    pub(super) fn minimize(
        &mut self,
        subsets: &Subsets,
        method: MinimizeMethod,
    ) -> Result<(), Error> {
        let Subsets { dfa, names, order, .. } = subsets;
        let blocks = match method {
            MinimizeMethod::Partitions => self.partition(subsets)?,
            MinimizeMethod::Pairs => self.mark_pairs(dfa, names, order)?,
        };
        // The minimal DFA has its states in the order in which they are first reached, as this one has.
        let (blocks, _) = split_blocks(&blocks, |_| ());
        let mut sets = members(&blocks, order);
        sets.sort_by_key(|set| blocks[set[0]]);
        let merged = sets
            .into_iter()
            .enumerate()
            .map(|(number, set)| format!("q{number} = {}", set_of(set, names)));
        self.say(format!("the states of the result: {}", Vec::from_iter(merged).join(", ")))
    }

    /// Moore's rounds. They end in the blocks that Hopcroft's do.
    fn partition(
        &mut self,
        Subsets { dfa, names, order, .. }: &Subsets,
    ) -> Result<Vec<usize>, Error> {
        let (mut blocks, mut count) =
            split_blocks(&vec![0; names.len()], |state| dfa.accepts(state as u32));
        for round in 0.. {
            let sets = Vec::from_iter(
                members(&blocks, order).into_iter().map(|block| set_of(block, names)),
            );
            self.say(format!("partition round {round}: {}", sets.join(" ")))?;
            let targets = |state| {
                Vec::from_iter(dfa.table.row(state as u32).iter().map(|&to| blocks[to as usize]))
            };
            let (finer, more) = split_blocks(&blocks, targets);
            if more == count {
                break;
            }
            (blocks, count) = (finer, more);
        }
        self.say("no block splits").map(|()| blocks)
    }

    /// A pair is marked in round k if a word of k symbols, and no shorter one, tells its states apart.
    fn mark_pairs(
        &mut self,
        dfa: &Dfa,
        names: &[String],
        order: &[usize],
    ) -> Result<Vec<usize>, Error> {
        let count = order.len();
        self.meter.spend(count.saturating_mul(count).saturating_mul(8))?;
        let mut words = vec![vec![None::<String>; count]; count];
        let mut open = Vec::from_iter(
            (0..count).flat_map(|a| (a + 1..count).map(move |b| (order[a], order[b]))),
        );
        for round in 0.. {
            self.meter.spend(open.len() * dfa.table.columns / 4)?;
            let separate = |(p, q): (usize, usize)| match round {
                0 => (dfa.accepts(p as u32) != dfa.accepts(q as u32))
                    .then(|| (String::new(), String::new())),
                _ => (0..dfa.table.columns).find_map(|column| {
                    let [p, q] = [p, q].map(|state| dfa.table.row(state as u32)[column] as usize);
                    let (first, rest) =
                        (dfa.columns.first(column).to_string(), words[p][q].as_ref()?);
                    Some((
                        first.clone() + rest,
                        format!(", since {} leads to ({},{})", shown(&first), names[p], names[q]),
                    ))
                }),
            };
            let marked =
                Vec::from_iter(open.iter().filter_map(|&pair| Some((pair, separate(pair)?))));
            self.say(match (round, marked.len()) {
                (_, 0) => format!("round {round} marks no pair"),
                (0, _) => "round 0 marks the pairs of which just one state accepts".into(),
                _ => format!("round {round} marks the pairs that lead to a marked one"),
            })?;
            if marked.is_empty() {
                break;
            }
            for ((p, q), (word, reason)) in marked {
                self.say(format!("  ({},{}) by {}{reason}", names[p], names[q], shown(&word)))?;
                (words[p][q], words[q][p]) = (Some(word.clone()), Some(word));
            }
            open.retain(|&(p, q)| words[p][q].is_none());
        }
        let row = |index: usize| {
            let cells = order[..index]
                .iter()
                .map(|&other| words[order[index]][other].as_deref().map_or("=".into(), shown));
            Vec::from_iter([format!("  {}", names[order[index]])].into_iter().chain(cells))
        };
        let feet = [String::new()]
            .into_iter()
            .chain(order[..count - 1].iter().map(|&state| names[state].clone()));
        self.say("the table, with the word that separates each pair, or = if none does")?;
        self.say(aligned(&Vec::from_iter((1..count).map(row).chain([feet.collect()]))))?;
        Ok(words.iter().map(|row| row.iter().position(Option::is_none).unwrap_or(0)).collect())
    }
}

/// The states of each block. Both are in `order`.
fn members(blocks: &[usize], order: &[usize]) -> Vec<Vec<usize>> {
    let (numbers, count) = split_blocks(&vec![0; order.len()], |index| blocks[order[index]]);
    let mut members = vec![Vec::new(); count];
    numbers.into_iter().zip(order).for_each(|(block, &state)| members[block].push(state));
    members
}

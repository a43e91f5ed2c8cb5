//! The rules that run on every text: in groups that share a DFA, or alone.

use super::automata::Automata;
use crate::plan::Schedule;
use crate::plan::thresholds::{GROUP_ROUND, MOST_REPORTS};

/// Rules that one DFA runs.
#[derive(Debug)]
pub struct Group {
    pub ids: Vec<u32>,
    pub spent: usize,
    /// The key of its DFA.
    pub key: u32,
    /// How many matches of each member the DFA has reported, in the `texts` of this round.
    pub reports: Vec<usize>,
    texts: usize,
}

/// A schedule's groups and lone rules, without the members that have proved bad for their group.
#[derive(Debug)]
pub struct Groups {
    pub all: Vec<Group>,
    pub lone: Vec<u32>,
    next_key: u32,
}

impl Groups {
    /// None yet. Their DFAs will have keys from `first_key` on.
    pub fn new(first_key: u32) -> Self {
        Self { all: Vec::new(), lone: Vec::new(), next_key: first_key }
    }

    /// Starts again with those of `schedule`.
    pub fn adopt(&mut self, schedule: &Schedule, automata: &mut Automata) {
        self.all.drain(..).for_each(|group| automata.remove(group.key));
        self.lone.clone_from(&schedule.lone);
        schedule.groups.iter().for_each(|ids| self.add(ids.clone()));
    }

    /// Whether no rule has to run on every text.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.all.is_empty() && self.lone.is_empty()
    }

    /// Notes that a group has read a text. New groups that take its place are added at the end.
    #[inline]
    pub fn record(&mut self, index: usize, has_overflowed: bool, automata: &mut Automata) {
        self.all[index].texts += 1;
        if has_overflowed {
            self.halve(index, automata);
        } else if self.all[index].texts == GROUP_ROUND {
            self.expel(index, automata);
        }
    }

    /// Halves a group, so that the rule that has blown it up is alone in the end.
    #[cold]
    fn halve(&mut self, index: usize, automata: &mut Automata) {
        let mut front = self.dissolve(index, automata);
        let back = front.split_off(front.len() / 2);
        for half in [front, back] {
            if half.len() > 1 { self.add(half) } else { self.lone.extend(half) }
        }
    }

    /// Takes out the rules that match all over a text, such as `\S`. Alone, they stop at the first match.
    #[cold]
    fn expel(&mut self, index: usize, automata: &mut Automata) {
        let group = &mut self.all[index];
        let members = group.ids.iter().zip(&group.reports);
        let noisy = members.filter(|&(_, &reports)| reports > MOST_REPORTS * GROUP_ROUND);
        let noisy: Vec<u32> = noisy.map(|(&id, _)| id).collect();
        group.reports.fill(0);
        group.texts = 0;
        if !noisy.is_empty() {
            let mut ids = self.dissolve(index, automata);
            ids.retain(|id| !noisy.contains(id));
            self.lone.extend(noisy);
            self.add(ids);
        }
    }

    fn dissolve(&mut self, index: usize, automata: &mut Automata) -> Vec<u32> {
        let Group { ids, key, .. } = self.all.swap_remove(index);
        automata.remove(key);
        ids
    }

    fn add(&mut self, ids: Vec<u32>) {
        if !ids.is_empty() {
            let reports = vec![0; ids.len()];
            self.all.push(Group { ids, spent: 0, key: self.next_key, reports, texts: 0 });
            self.next_key += 1;
        }
    }
}

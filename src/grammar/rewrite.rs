//! Deciding whether a grammar that is not context-free derives a word, by trying its rules.
//!
//! If no rule shrinks, undoing rules never makes the word longer, so that search ends. Otherwise
//! forms are derived from the start symbol, the shortest first, and the search may never end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Error, Grammar, START, SymbolId};
use crate::theory::Meter;

type Form = Vec<SymbolId>;

impl Grammar {
    /// A derivation of `word`, if there is one.
    pub(super) fn search(
        &self,
        word: &[SymbolId],
        budget: usize,
    ) -> Result<Option<Vec<Form>>, Error> {
        let meter = Meter::new(budget, "the search for a derivation");
        let rules = self.rules.iter().map(|rule| (&rule.left[..], &rule.right[..]));
        if self.shrinks().is_none() && !word.is_empty() {
            let undone: Vec<_> = rules
                .filter(|(_, right)| !right.is_empty())
                .map(|(left, right)| (right, left))
                .collect();
            return explore(word, &undone, |_| true, meter, |form| form == [START])
                .map(|found| found.map(|forms| forms.into_iter().rev().collect()));
        }
        // A form is lost once it has too many of a terminal that no rule takes away.
        let count =
            |form: &[SymbolId], symbol| form.iter().filter(|&&other| other == symbol).count();
        let lasts = |&symbol: &SymbolId| {
            self.is_terminal(symbol)
                && rules.clone().all(|(left, right)| count(left, symbol) <= count(right, symbol))
        };
        let lasting: Vec<_> = (0..self.symbols.len())
            .filter(lasts)
            .map(|symbol| (symbol, count(word, symbol)))
            .collect();
        let may_grow = self.shrinks().is_some();
        let is_hopeful = |form: &[SymbolId]| {
            (may_grow || form.is_empty())
                && lasting.iter().all(|&(symbol, most)| count(form, symbol) <= most)
        };
        explore(&[START], &rules.clone().collect::<Vec<_>>(), is_hopeful, meter, |form| {
            form == word
        })
    }
}

/// Visits the forms that `start` leads to, the shortest known first, until one `is_goal`. Returns the
/// forms on the way to that.
pub(super) fn explore(
    start: &[SymbolId],
    rules: &[(&[SymbolId], &[SymbolId])],
    is_hopeful: impl Fn(&[SymbolId]) -> bool,
    mut meter: Meter,
    mut is_goal: impl FnMut(&[SymbolId]) -> bool,
) -> Result<Option<Vec<Form>>, Error> {
    let mut forms: Vec<(Rc<[SymbolId]>, Option<usize>)> = vec![(start.into(), None)];
    let (mut seen, mut open) =
        (FxHashSet::from_iter([Rc::clone(&forms[0].0)]), BinaryHeap::from([Reverse((0, 0))]));
    while let Some(Reverse((_, index))) = open.pop() {
        let form = Rc::clone(&forms[index].0);
        if is_goal(&form) {
            let mut way: Vec<Form> = std::iter::successors(Some(index), |&at| forms[at].1)
                .map(|at| forms[at].0.to_vec())
                .collect();
            way.reverse();
            return Ok(Some(way));
        }
        meter.spend(form.len() * rules.len() / 2)?;
        for (from, to) in rules {
            for at in (0..form.len()).filter(|&at| form[at..].starts_with(from)) {
                let next: Rc<[SymbolId]> =
                    [&form[..at], to, &form[at + from.len()..]].concat().into();
                meter.spend(10 + next.len())?;
                if is_hopeful(&next) && seen.insert(Rc::clone(&next)) {
                    meter.spend(80 + size_of_val(&*next))?;
                    open.push(Reverse((next.len(), forms.len())));
                    forms.push((next, Some(index)));
                }
            }
        }
    }
    Ok(None)
}

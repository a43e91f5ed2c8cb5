//! What the symbols of a context-free grammar can derive.

use super::{Grammar, Rule, START, SymbolId};

impl Grammar {
    /// For each symbol, the indices of its rules.
    pub(super) fn rules_by_symbol(&self) -> Vec<Vec<usize>> {
        let mut all = vec![Vec::new(); self.symbols.len()];
        self.rules.iter().enumerate().for_each(|(index, rule)| all[rule.left[0]].push(index));
        all
    }

    /// For each nonterminal that derives the empty word, or with `terminals` any word, a rule that
    /// leads there without going in a circle.
    ///
    /// Each rule counts the symbols that it still waits for, so this takes linear time.
    pub(super) fn grounding_rules(&self, terminals: bool) -> Vec<Option<usize>> {
        let mut uses = vec![Vec::new(); self.symbols.len()];
        let mut waits_for = |(index, rule): (usize, &Rule)| {
            let open =
                rule.right.iter().filter(|&&symbol| !(terminals && self.is_terminal(symbol)));
            open.map(|&symbol| uses[symbol].push(index)).count()
        };
        let mut waiting: Vec<usize> = self.rules.iter().enumerate().map(&mut waits_for).collect();
        let mut ready: std::collections::VecDeque<usize> =
            (0..waiting.len()).filter(|&rule| waiting[rule] == 0).collect();
        let mut found = vec![None; self.symbols.len()];
        while let Some(rule) = ready.pop_front() {
            let left = self.rules[rule].left[0];
            if *found[left].get_or_insert(rule) == rule {
                for &user in &uses[left] {
                    waiting[user] -= 1;
                    ready.extend((waiting[user] == 0).then_some(user));
                }
            }
        }
        found
    }

    /// The grammar without the rules that derive no word.
    pub(super) fn productive(&self) -> Grammar {
        let grounded = self.grounding_rules(true);
        let derives = |&symbol: &SymbolId| self.is_terminal(symbol) || grounded[symbol].is_some();
        self.with_rules(
            self.rules.iter().filter(|rule| rule.right.iter().all(derives)).cloned().collect(),
        )
    }

    /// The grammar without the rules that the start symbol does not lead to.
    pub(super) fn reachable(&self) -> Grammar {
        let by_symbol = self.rules_by_symbol();
        let rights = |symbol: SymbolId| {
            by_symbol[symbol].iter().flat_map(|&rule| self.rules[rule].right.iter().copied())
        };
        let mut is_reached = vec![false; self.symbols.len()];
        reach(START, rights).into_iter().for_each(|symbol| is_reached[symbol] = true);
        self.with_rules(
            self.rules.iter().filter(|rule| is_reached[rule.left[0]]).cloned().collect(),
        )
    }
}

/// The symbols that `next` leads to from `start` in any number of steps, the nearest first.
pub(super) fn reach<I: Iterator<Item = SymbolId>>(
    start: SymbolId,
    next: impl Fn(SymbolId) -> I,
) -> Vec<SymbolId> {
    let (mut found, mut seen) = (vec![start], rustc_hash::FxHashSet::from_iter([start]));
    for index in 0.. {
        let Some(&symbol) = found.get(index) else { break };
        found.extend(next(symbol).filter(|&other| seen.insert(other)));
    }
    found
}

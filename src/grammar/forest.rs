//! Reading trees off a finished Earley chart.
//!
//! The first link of an item leads to earlier items only, so following first links gives a tree. A
//! word has another tree just if somewhere in that one there was a choice.

use super::earley::{Chart, Child, Item, Link, NONE};
use super::tree::Entry;
use super::{Error, SymbolId};

impl Chart<'_> {
    /// The nodes in preorder of the first tree for `root`, the edges of its terminals, and whether
    /// there is another. With `deviates`, those of another.
    pub(super) fn tree(
        &mut self,
        root: u32,
        mut deviates: bool,
    ) -> Result<(Vec<Entry>, Vec<u32>, bool), Error> {
        let (grammar, by_symbol) = (self.grammar, self.grammar.rules_by_symbol());
        let (mut nodes, mut edges, mut has_choice) = (Vec::new(), Vec::new(), false);
        let mut choose = |is_offered: bool| {
            has_choice |= is_offered;
            is_offered && std::mem::take(&mut deviates)
        };
        // The symbols still to be written, the next last. The root's own rule is not the grammar's.
        let mut pending: Vec<(SymbolId, Child, u32)> = vec![(0, Child::Item(root), 0)];
        while let Some((symbol, child, depth)) = pending.pop() {
            self.meter.spend(size_of::<Entry>())?;
            nodes.extend(depth.checked_sub(1).map(|depth| Entry { symbol: symbol as u32, depth }));
            match child {
                Child::Token(edge) => edges.push(edge),
                Child::Nothing => {
                    let first = self.nullable[symbol].expect("the symbol was skipped");
                    let is_empty = |rule: &usize| {
                        grammar.rules[*rule].right.iter().all(|&part| self.nullable[part].is_some())
                    };
                    let other = by_symbol[symbol]
                        .iter()
                        .copied()
                        .filter(is_empty)
                        .find(|&rule| rule != first);
                    let rule = other.filter(|_| choose(true)).unwrap_or(first);
                    pending.extend(
                        grammar.rules[rule]
                            .right
                            .iter()
                            .rev()
                            .map(|&part| (part, Child::Nothing, depth + 1)),
                    );
                }
                Child::Item(mut index) | Child::Chain(mut index) => {
                    while self.items[index as usize].link.0 != NONE {
                        let second =
                            self.second_links.get(&index).copied().filter(|_| choose(true));
                        let (earlier, child) =
                            self.unchained(second.unwrap_or(self.items[index as usize].link));
                        pending.push((
                            self.dots[self.items[earlier as usize].dot as usize].next as usize,
                            child,
                            depth + 1,
                        ));
                        index = earlier;
                    }
                }
            }
        }
        Ok((nodes, edges, has_choice))
    }

    /// Makes the items that a chain has left out.
    fn unchained(&mut self, link: Link) -> Link {
        let (end, Child::Chain(mut finished)) = link else { return link };
        while let Some(parent) = self.sole_parent(finished).filter(|&parent| parent != end) {
            let Item { dot, origin, .. } = self.items[parent as usize];
            self.items.push(Item { dot: dot + 1, origin, link: (parent, Child::Item(finished)) });
            finished = self.items.len() as u32 - 1;
        }
        (end, Child::Item(finished))
    }
}

//! Earley's parser, for any context-free grammar.
//!
//! An *item* is a rule with a dot in it, and the place where the rule began. Each place in the
//! input has a set of them. An item before a nonterminal *predicts* that one's rules, an item
//! before a terminal that stands there *scans* it, and a finished item *completes* those that waited for it.
//!
//! Three additions make it practical. Only rules that can begin with the next token are predicted.
//! The dot skips a nullable symbol at once (Aycock and Horspool). And where a completion can only
//! set off a chain of others, just the last is made (Leo), which makes right recursion linear.
//!
//! Each item remembers the first two ways in which it came about, and `forest` reads trees off
//! them.

use rustc_hash::FxHashMap;

use super::lattice::{Edge, Lattice};
use super::{Error, Grammar, START, SymbolId};
use crate::theory::Meter;

pub(super) const NONE: u32 = u32::MAX;

/// What the symbol before an item's dot derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Child {
    /// The edge of the lattice with this index.
    Token(u32),
    Nothing,
    /// What this finished item does.
    Item(u32),
    /// What the end of a chain does, which this finished item has set off.
    Chain(u32),
}

/// One way in which an item came about: the item with the dot one symbol earlier, and that symbol.
pub(super) type Link = (u32, Child);

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub dot: u32,
    pub origin: u32,
    pub link: Link,
}

/// A rule with a dot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dot {
    pub left: u32,
    /// The symbol after the dot, or [`NONE`].
    pub next: u32,
}

pub(super) struct Chart<'g> {
    pub grammar: &'g Grammar,
    /// The first two are those of a rule that derives just the start symbol.
    pub dots: Vec<Dot>,
    /// For each symbol, the first dot of each of its rules, and the terminals that it can begin
    /// with.
    predictions: Vec<Vec<(u32, Vec<bool>)>>,
    /// For each nullable symbol, a rule that shows it.
    pub nullable: Vec<Option<usize>>,
    pub items: Vec<Item>,
    pub second_links: FxHashMap<u32, Link>,
    /// Where each set begins among the items.
    sets: Vec<u32>,
    /// The items of the latest set, by dot and origin.
    known: FxHashMap<(u32, u32), u32>,
    /// For an item that is part of a chain, the last such item.
    chain_ends: FxHashMap<u32, u32>,
    pub meter: Meter,
}

impl<'g> Chart<'g> {
    /// `grammar` has no rule that derives no word.
    pub fn new(grammar: &'g Grammar, mut meter: Meter) -> Result<Self, Error> {
        let (nullable, count) = (grammar.grounding_rules(false), grammar.symbols.len());
        let by_symbol = grammar.rules_by_symbol();
        let leading = |rule: usize| {
            let right = &grammar.rules[rule].right;
            right
                .iter()
                .copied()
                .take(1 + right.iter().take_while(|&&symbol| nullable[symbol].is_some()).count())
        };
        meter.spend(count.saturating_mul(grammar.rules.len() + count))?;
        let corners: Vec<_> = (0..count)
            .map(|symbol| {
                super::analysis::reach(symbol, |from| {
                    by_symbol[from].iter().flat_map(|&rule| leading(rule))
                })
            })
            .collect();
        let mut dots = vec![Dot { left: NONE, next: START as u32 }, Dot { left: NONE, next: NONE }];
        let mut predictions = vec![Vec::new(); count];
        for (index, rule) in grammar.rules.iter().enumerate() {
            let mut first = vec![false; count];
            leading(index)
                .flat_map(|symbol| &corners[symbol])
                .for_each(|&symbol| first[symbol] = grammar.is_terminal(symbol));
            predictions[rule.left[0]].push((dots.len() as u32, first));
            let nexts = rule.right.iter().map(|&symbol| symbol as u32).chain([NONE]);
            dots.extend(nexts.map(|next| Dot { left: rule.left[0] as u32, next }));
        }
        let (second_links, known, chain_ends) = Default::default();
        Ok(Self {
            grammar,
            dots,
            predictions,
            nullable,
            items: Vec::new(),
            second_links,
            sets: Vec::new(),
            known,
            chain_ends,
            meter,
        })
    }

    /// Returns the item that derives all the input, or else the last place that can begin a word.
    pub fn run(&mut self, lattice: &Lattice) -> Result<Result<u32, usize>, Error> {
        let mut predicted_in = vec![NONE; self.grammar.symbols.len()];
        // Each item that has scanned an edge, until the parse comes to that edge's end.
        let mut scanned: Vec<(u32, u32)> = Vec::new();
        self.sets.push(0);
        self.add(0, 0, (NONE, Child::Nothing))?;
        for place in 0.. {
            let edges = lattice.edges_at(place as usize);
            for index in self.sets[place as usize].. {
                let Some(&Item { dot, origin, .. }) = self.items.get(index as usize) else { break };
                match self.dots[dot as usize] {
                    // What derives nothing has been skipped already.
                    Dot { left, next: NONE } if origin == place || left == NONE => {}
                    Dot { left, next: NONE } => self.complete(index, left, origin)?,
                    Dot { next, .. } if self.grammar.is_terminal(next as usize) => {
                        let edge = edges.clone().find(|&edge| lattice.edges[edge].terminal == next);
                        scanned.extend(edge.map(|edge| (index, edge as u32)));
                    }
                    Dot { next, .. } => {
                        if std::mem::replace(&mut predicted_in[next as usize], place) != place {
                            self.predict(next as usize, &lattice.edges[edges.clone()], place)?;
                        }
                        if self.nullable[next as usize].is_some() {
                            self.advance(index, Child::Nothing)?;
                        }
                    }
                }
            }
            if scanned.is_empty() {
                let is_end = lattice.is_whole && place as usize + 1 == lattice.places.len();
                return Ok(self.whole().filter(|_| is_end).ok_or(place as usize));
            }
            self.sets.push(self.items.len() as u32);
            self.known.clear();
            self.meter.spend(scanned.len() / 8)?;
            scanned
                .extract_if(.., |&mut (_, edge)| lattice.edges[edge as usize].to == place + 1)
                .try_for_each(|(index, edge)| self.advance(index, Child::Token(edge)))?;
        }
        unreachable!("nothing is scanned at the last place")
    }

    /// The item of the latest set that derives all the input so far.
    pub fn whole(&self) -> Option<u32> {
        self.known.get(&(1, 0)).copied()
    }

    /// The terminals that could come next.
    pub fn expected(&self) -> Vec<SymbolId> {
        let latest = &self.items[self.sets[self.sets.len() - 1] as usize..];
        let mut nexts: Vec<usize> = latest
            .iter()
            .map(|item| self.dots[item.dot as usize].next)
            .filter(|&next| next != NONE)
            .map(|next| next as usize)
            .collect();
        nexts.sort_unstable();
        nexts.dedup();
        let begins = |next: usize, terminal: usize| {
            next == terminal || self.predictions[next].iter().any(|(_, first)| first[terminal])
        };
        (0..self.grammar.symbols.len())
            .filter(|&symbol| {
                self.grammar.is_terminal(symbol) && nexts.iter().any(|&next| begins(next, symbol))
            })
            .collect()
    }

    fn predict(&mut self, symbol: SymbolId, edges: &[Edge], place: u32) -> Result<(), Error> {
        let begins = |first: &[bool]| edges.iter().any(|edge| first[edge.terminal as usize]);
        let fitting = self.predictions[symbol].iter().filter(|(_, first)| begins(first));
        let before = self.items.len();
        self.items.extend(fitting.map(|&(dot, _)| Item {
            dot,
            origin: place,
            link: (NONE, Child::Nothing),
        }));
        self.meter.spend(
            self.predictions[symbol].len() / 4 + (self.items.len() - before) * size_of::<Item>(),
        )
    }

    fn advance(&mut self, index: u32, child: Child) -> Result<(), Error> {
        let Item { dot, origin, .. } = self.items[index as usize];
        self.add(dot + 1, origin, (index, child))
    }

    fn add(&mut self, dot: u32, origin: u32, link: Link) -> Result<(), Error> {
        let fresh = self.items.len() as u32;
        match *self.known.entry((dot, origin)).or_insert(fresh) {
            index if index == fresh => {
                self.items.push(Item { dot, origin, link });
                self.meter.spend(size_of::<Item>())
            }
            index => {
                self.second_links.entry(index).or_insert(link);
                self.meter.spend(1)
            }
        }
    }

    /// The items of a finished set that wait for `symbol`.
    fn waiting(&self, set: u32, symbol: u32) -> impl Iterator<Item = u32> {
        let all = self.sets[set as usize]..self.sets[set as usize + 1];
        all.filter(move |&index| self.dots[self.items[index as usize].dot as usize].next == symbol)
    }

    /// The item that completing this one would complete, if it is the only one and finished by it.
    pub fn sole_parent(&self, index: u32) -> Option<u32> {
        let Item { dot, origin, .. } = self.items[index as usize];
        let left = Some(self.dots[dot as usize].left).filter(|&left| left != NONE)?;
        let mut waiting = self.waiting(origin, left);
        waiting.next().filter(|&parent| {
            self.dots[self.items[parent as usize].dot as usize + 1].next == NONE
                && waiting.next().is_none()
        })
    }

    fn complete(&mut self, index: u32, symbol: u32, origin: u32) -> Result<(), Error> {
        let set = self.sets[origin as usize]..self.sets[origin as usize + 1];
        self.meter.spend(set.len() / 8)?;
        if let Some(parent) = self.sole_parent(index) {
            let end = self.chain_end(parent);
            return self.advance(
                end,
                if end == parent { Child::Item(index) } else { Child::Chain(index) },
            );
        }
        for waiter in set {
            if self.dots[self.items[waiter as usize].dot as usize].next == symbol {
                self.advance(waiter, Child::Item(index))?;
            }
        }
        Ok(())
    }

    fn chain_end(&mut self, first: u32) -> u32 {
        let (mut passed, mut end) = (Vec::new(), first);
        loop {
            if let Some(&known) = self.chain_ends.get(&end) {
                end = known;
                break;
            }
            let Some(parent) = self.sole_parent(end) else { break };
            passed.push(std::mem::replace(&mut end, parent));
        }
        self.chain_ends.extend(passed.into_iter().map(|item| (item, end)));
        end
    }
}

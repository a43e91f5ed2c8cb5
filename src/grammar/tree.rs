//! Parse trees. They are kept flat, so that one of any depth needs no recursion.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Diagram, Grammar, START, SymbolId};
use crate::syntax::escaped;
use crate::theory::{Shape, indent};

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub symbol: u32,
    pub depth: u32,
}

/// A parse tree. It displays as an outline, a node a line.
#[derive(Clone, Debug)]
pub struct Tree<'g> {
    pub(super) grammar: &'g Grammar,
    /// In preorder.
    pub(super) entries: Vec<Entry>,
    pub(super) input: Arc<[u8]>,
    /// Each terminal's bytes in the input.
    pub(super) spans: Vec<Range<usize>>,
}

/// A node of a [`Tree`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node<'t> {
    /// The name of its symbol.
    pub symbol: &'t str,
    /// How many nodes are above it.
    pub depth: usize,
    /// For a terminal, its bytes in the input.
    pub text: Option<&'t [u8]>,
    /// For a terminal, where those are.
    pub span: Option<Range<usize>>,
}

/// Which nonterminal a derivation replaces next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The first.
    Leftmost,
    /// The last.
    Rightmost,
}

impl Tree<'_> {
    /// The nodes, each before its children.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let (input, mut spans) = (&self.input, self.spans.iter());
        self.entries.iter().map(move |entry| {
            let symbol = &self.grammar.symbols[entry.symbol as usize];
            let span = symbol.is_terminal.then(|| spans.next()).flatten();
            Node {
                symbol: &symbol.name,
                depth: entry.depth as usize,
                text: span.map(|span| &input[span.clone()]),
                span: span.cloned(),
            }
        })
    }

    /// The sentential forms from the start symbol to the word, with spaces between symbols.
    ///
    /// ```
    /// use kleene::grammar::{Grammar, Order, Parse};
    ///
    /// let grammar = Grammar::new("S -> A A\nA -> a")?;
    /// let Parse::Tree(tree) = grammar.parse("aa")? else { panic!() };
    /// assert!(tree.derivation(Order::Rightmost).eq(["S", "A A", "A a", "a a"]));
    /// # Ok::<(), kleene::grammar::Error>(())
    /// ```
    pub fn derivation(&self, order: Order) -> impl Iterator<Item = String> {
        let mut children = vec![Vec::new(); self.entries.len()];
        self.parents().enumerate().for_each(|(node, parent)| {
            parent.into_iter().for_each(|parent| children[parent].push(node))
        });
        let symbol = |node: &usize| self.entries[*node].symbol as SymbolId;
        let forms = std::iter::successors(Some(vec![START]), move |form: &Vec<usize>| {
            let is_open = |node: &usize| !self.grammar.is_terminal(symbol(node));
            let at = if order == Order::Leftmost {
                form.iter().position(is_open)
            } else {
                form.iter().rposition(is_open)
            }?;
            Some([&form[..at], &children[form[at]], &form[at + 1..]].concat())
        });
        forms.map(move |form| self.grammar.spell_all(&form.iter().map(symbol).collect::<Vec<_>>()))
    }

    /// A picture of some trees, side by side.
    pub fn side_by_side(trees: &[Self]) -> Diagram {
        let mut diagram = Diagram::new(true);
        for tree in trees {
            let mut drawn = Vec::new();
            for ((index, node), parent) in tree.nodes().enumerate().zip(tree.parents()) {
                drawn.push(diagram.node(
                    if node.text.is_some() { Shape::Box } else { Shape::Plain },
                    &node.label(),
                ));
                parent.inspect(|&parent| diagram.edge(drawn[parent], drawn[index], ""));
                if tree.is_empty(index) {
                    let empty = diagram.node(Shape::Plain, "ε");
                    diagram.edge(drawn[index], empty, "");
                }
            }
        }
        diagram
    }

    fn parents(&self) -> impl Iterator<Item = Option<usize>> {
        let mut path = Vec::new();
        self.entries.iter().enumerate().map(move |(index, entry)| {
            path.truncate(entry.depth as usize);
            let parent = path.last().copied();
            path.push(index);
            parent
        })
    }

    /// Whether a node is a nonterminal without children.
    fn is_empty(&self, index: usize) -> bool {
        let Entry { symbol, depth } = self.entries[index];
        !self.grammar.is_terminal(symbol as usize)
            && self.entries.get(index + 1).is_none_or(|next| next.depth <= depth)
    }
}

impl Node<'_> {
    fn label(&self) -> String {
        match self.text {
            Some(text) if text != self.symbol.as_bytes() => {
                format!("{} {}", escaped(self.symbol.as_bytes()), escaped(text))
            }
            _ => escaped(self.symbol.as_bytes()),
        }
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, node) in self.nodes().enumerate() {
            indent(f, node.depth)?;
            writeln!(f, "{}{}", node.label(), if self.is_empty(index) { " -> ε" } else { "" })?;
        }
        Ok(())
    }
}

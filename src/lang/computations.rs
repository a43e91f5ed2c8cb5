//! The tree of all that an NFA can do on one word.

use std::fmt;

use super::{Automaton, Diagram, Error};
use crate::syntax::escaped;
use crate::theory::{Meter, Shape, indent};

/// Roughly the bytes of a node, and of its line.
const NODE_COST: usize = 512;

#[derive(Clone, Debug)]
struct Node {
    state: usize,
    parent: Option<usize>,
    depth: usize,
    /// How many characters have been read, and what the move to here has.
    read: usize,
    symbol: Option<char>,
    /// What has become of this computation, if it ends here or could.
    outcome: Option<&'static str>,
}

/// The computations of an automaton on a word, with a tree for each start state. It displays as an
/// outline, in which each line has a move's symbol and its target.
#[derive(Clone, Debug)]
pub struct Computations {
    names: Vec<String>,
    /// In preorder.
    nodes: Vec<Node>,
}

impl Automaton {
    /// All its computations on `word`. One that returns to a state by ε-moves is cut off there.
    ///
    /// ```
    /// use kleene::lang::{Form, Reader};
    ///
    /// let nfa = Reader::new().read("a\n-> p {p,q}\n* q -")?.automaton(Form::Enfa)?;
    /// assert_eq!(nfa.computations("a")?.to_string(), "p\n  a p (rejects)\n  a q (accepts)\n");
    /// # Ok::<(), kleene::lang::Error>(())
    /// ```
    pub fn computations(&self, word: &str) -> Result<Computations, Error> {
        let (nfa, word) = (&self.nfa, Vec::from_iter(word.chars()));
        let mut meter = Meter::new(self.budget, "the tree of computations");
        let root =
            |&state| Node { state, parent: None, depth: 0, read: 0, symbol: None, outcome: None };
        let (mut nodes, mut pending) =
            (Vec::<Node>::new(), Vec::from_iter(nfa.starts.iter().rev().map(root)));
        while let Some(mut node) = pending.pop() {
            let (state, next, before) =
                (&nfa.states[node.state], word.get(node.read).copied(), pending.len());
            let above =
                std::iter::successors(node.parent, |&it| nodes[it].parent).map(|it| &nodes[it]);
            let since_symbol =
                Vec::from_iter(above.take_while(|it| it.read == node.read).map(|it| it.state));
            let loops = since_symbol.contains(&node.state);
            let moves =
                state.moves.iter().filter(|it| next.is_some_and(|c| nfa.labels[it.0].contains(c)));
            let mut children = Vec::from_iter(
                moves.map(|it| (next, it.1)).chain(state.silent.iter().map(|&to| (None, to))),
            );
            children.sort_by_key(|&(symbol, to)| std::cmp::Reverse((symbol.is_none(), to)));
            children.dedup();
            meter.spend(NODE_COST + since_symbol.len() + state.moves.len())?;
            pending.extend(children.into_iter().filter(|_| !loops).map(|(symbol, state)| Node {
                state,
                parent: Some(nodes.len()),
                depth: node.depth + 1,
                read: node.read + usize::from(symbol.is_some()),
                symbol,
                outcome: None,
            }));
            node.outcome = match next {
                _ if loops => Some("again"),
                None if state.is_accepting => Some("accepts"),
                _ if pending.len() > before => None,
                None => Some("rejects"),
                Some(_) => Some("stuck"),
            };
            nodes.push(node);
        }
        Ok(Computations { names: nfa.all_names(), nodes })
    }
}

impl Node {
    fn label(&self) -> String {
        self.symbol.map_or("ε".into(), |c| escaped(c.to_string().as_bytes()))
    }
}

impl Computations {
    /// Its picture, in which a computation that accepts ends in a box.
    pub fn diagram(&self) -> Diagram {
        let mut diagram = Diagram::new(true);
        for (index, node) in self.nodes.iter().enumerate() {
            let name = &self.names[node.state];
            match node.outcome {
                Some("accepts") => diagram.node(Shape::Box, name),
                Some(outcome) => diagram.node(Shape::Plain, &format!("{name} ({outcome})")),
                None => diagram.node(Shape::Plain, name),
            };
            node.parent.inspect(|&parent| diagram.edge(parent, index, &node.label()));
        }
        diagram
    }
}

impl fmt::Display for Computations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes.iter().try_for_each(|node| {
            let label = node.parent.map(|_| node.label() + " ").unwrap_or_default();
            let outcome = node.outcome.map(|it| format!(" ({it})")).unwrap_or_default();
            indent(f, node.depth)?;
            writeln!(f, "{label}{}{outcome}", self.names[node.state])
        })
    }
}

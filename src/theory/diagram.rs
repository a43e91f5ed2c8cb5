//! A picture of an automaton or a tree, before it is laid out.

use std::fmt::Write;

use crate::syntax::escaped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Circle,
    DoubleCircle,
    Box,
    /// Only the label.
    Plain,
    /// Where the arrow to a start state comes from.
    Invisible,
}

/// A picture of an automaton or of parse trees.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Trees are drawn downwards, with children in order and without arrowheads.
    pub(super) is_forest: bool,
    pub(super) nodes: Vec<(Shape, String)>,
    pub(super) edges: Vec<(usize, usize, String)>,
}

impl Diagram {
    pub(crate) fn new(is_forest: bool) -> Self {
        Self { is_forest, nodes: Vec::new(), edges: Vec::new() }
    }

    pub(crate) fn node(&mut self, shape: Shape, label: &str) -> usize {
        self.nodes.push((shape, visible(label)));
        self.nodes.len() - 1
    }

    pub(crate) fn edge(&mut self, from: usize, to: usize, label: &str) {
        self.edges.push((from, to, visible(label)));
    }

    /// The picture in Graphviz's language.
    pub fn to_dot(&self) -> String {
        // Graphviz reads entities even in plain labels.
        let quoted =
            |label: &str| label.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        let style =
            if self.is_forest { "ordering=out; edge [arrowhead=none]" } else { "rankdir=LR" };
        let mut dot = format!("digraph {{\n    {style};\n");
        for (index, (shape, label)) in self.nodes.iter().enumerate() {
            let shape = match shape {
                Shape::Circle => "circle",
                Shape::DoubleCircle => "doublecircle",
                Shape::Box => "box",
                Shape::Plain => "plaintext",
                Shape::Invisible => "none, width=0, height=0",
            };
            let _ = writeln!(dot, "    n{index} [shape={shape}, label=\"{}\"];", quoted(label));
        }
        for (from, to, label) in &self.edges {
            let label = if label.is_empty() {
                String::new()
            } else {
                format!(" [label=\"{}\"]", quoted(label))
            };
            let _ = writeln!(dot, "    n{from} -> n{to}{label};");
        }
        dot + "}\n"
    }
}

/// The label with escapes for what XML forbids or a reader would not see. A long one is cut short.
fn visible(label: &str) -> String {
    const SHOWN: usize = 48;
    let spell = |c: char| match c {
        '\u{FFFE}' | '\u{FFFF}' => c.escape_unicode().to_string(),
        '\\' => c.into(),
        _ => escaped(c.encode_utf8(&mut [0; 4]).as_bytes()),
    };
    label
        .chars()
        .take(SHOWN)
        .map(spell)
        .chain(label.chars().nth(SHOWN).map(|_| "…".into()))
        .collect()
}

//! Finite automata, and Mealy and Moore machines, in JFLAP's files.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::chars::Chars;
use super::sheet::{Cell, Head, Row, Sheet};
use super::spell::MOST_LISTED;
use crate::theory::jflap::{self, Kind, element, escaped, field};
use crate::theory::{Error, fault};

/// The most cells in the table that a file is read into.
const LARGEST: usize = 2_000_000;

impl<'a> Sheet<'a> {
    pub(super) fn of_jflap(text: &'a str) -> Result<Self, Error> {
        let (document, kind) = jflap::open(text)?;
        let all =
            |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
        let output = |node, name, own| {
            (kind == own)
                .then(|| field(node, name).filter(|it| !it.is_empty()).unwrap_or("ε".into()))
        };
        let (mut rows, mut ids, mut names) = (Vec::new(), HashMap::new(), BTreeSet::new());
        for node in all("state") {
            let id = node.attribute("id").filter(|&id| ids.insert(id, rows.len()).is_none());
            let id =
                id.ok_or_else(|| fault(text, node.range(), "a state needs an id of its own"))?;
            // A name must be one that a table can hold.
            let given = node
                .attribute("name")
                .filter(|it| !it.is_empty())
                .map_or_else(|| format!("q{id}"), str::to_owned);
            let mut name = given.replace(|c: char| !c.is_alphanumeric() && !"_.'".contains(c), "_");
            while !names.insert(name.clone()) {
                name += &format!("_{}", rows.len());
            }
            let [is_start, is_accepting] =
                ["initial", "final"].map(|tag| field(node, tag).is_some());
            let output = output(node, "output", Kind::Moore);
            rows.push(Row {
                span: node.range(),
                name,
                is_start,
                is_accepting,
                output,
                cells: Vec::new(),
            });
        }
        if !rows.iter().any(|row| row.is_start) {
            return Err(Error::Unsuitable("no state of this JFLAP machine is initial".into()));
        }
        let mut by_head: BTreeMap<Head, Vec<_>> = BTreeMap::new();
        for node in all("transition") {
            let state = |tag| field(node, tag).and_then(|id| ids.get(id.trim()).copied());
            let ends = state("from").zip(state("to"));
            let ends = ends.ok_or_else(|| {
                fault(text, node.range(), "a transition needs the ids of two states")
            })?;
            let read = field(node, "read").unwrap_or_default();
            let head = match Vec::from_iter(read.chars())[..] {
                ['[', low, '-', high, ']'] if low <= high => {
                    Head::Set(Chars::from_ranges([(low, high)]))
                }
                _ => Head::of_word(read),
            };
            by_head.entry(head).or_default().push((ends, node));
        }
        if by_head.len() * rows.len() > LARGEST {
            return Err(Error::Unsuitable(format!(
                "its table would have more than {LARGEST} cells"
            )));
        }
        let mut heads = Vec::new();
        for (head, moves) in by_head {
            rows.iter_mut().for_each(|row| row.cells.push(Cell::default()));
            for &((from, to), node) in &moves {
                let cell = &mut rows[from].cells[heads.len()];
                (cell.span, cell.output) = (node.range(), output(node, "transout", Kind::Mealy));
                cell.targets.push(to);
            }
            heads.push((head, moves[0].1.range()));
        }
        Ok(Self { text, heads, rows, has_output: kind != Kind::Automaton })
    }
}

/// A state to be written. A move has its characters unless it is silent, its target, and its output.
pub(super) struct Saved<'a> {
    pub name: &'a str,
    pub is_accepting: bool,
    pub output: Option<&'a str>,
    pub moves: Vec<(Option<&'a Chars>, usize, Option<&'a str>)>,
}

/// The text of a file. States stand in columns, by their distance from the start.
pub(super) fn write(kind: Kind, states: &[Saved<'_>], start: usize) -> Result<String, Error> {
    let (mut depths, mut order) = (vec![None; states.len()], vec![start]);
    depths[start] = Some(0);
    for index in 0.. {
        let Some(&from) = order.get(index) else { break };
        for &(_, to, _) in &states[from].moves {
            order.extend(depths[to].is_none().then_some(to));
            depths[to] = depths[to].or(depths[from].map(|depth| depth + 1));
        }
    }
    let (mut body, mut heights) = ("<automaton>\n".to_owned(), vec![0; states.len()]);
    for (id, state) in states.iter().enumerate() {
        let depth = depths[id].unwrap_or(0);
        heights[depth] += 1;
        // Columns are staggered, so that an arrow past one does not run through it.
        let (x, y) = (80 + 150 * depth, 130 * heights[depth] - 40 + 60 * (depth % 2));
        let marks = [(id == start, "<initial/>"), (state.is_accepting, "<final/>")];
        let marks = String::from_iter(marks.into_iter().filter(|it| it.0).map(|it| it.1));
        let output = state.output.map(|it| element("output", it)).transpose()?.unwrap_or_default();
        let name = escaped(state.name)?;
        body += &format!(
            "<state id=\"{id}\" name=\"{name}\"><x>{x}.0</x><y>{y}.0</y>{marks}{output}</state>\n"
        );
    }
    for (from, (chars, to, output)) in
        states.iter().enumerate().flat_map(|(id, it)| it.moves.iter().map(move |it| (id, it)))
    {
        if let Some(len) = chars.map(Chars::len).filter(|&len| len > MOST_LISTED) {
            return Err(Error::Unsuitable(format!(
                "JFLAP would need an arrow for each of {len} characters; give a smaller --alphabet"
            )));
        }
        let output = output.map(|it| element("transout", it)).transpose()?.unwrap_or_default();
        for read in
            chars.map_or(vec![String::new()], |chars| chars.iter().map(String::from).collect())
        {
            // JFLAP takes a bracket in an automaton's label for the start of a range.
            let read = element(
                "read",
                if read == "[" && kind == Kind::Automaton { "[[-[]" } else { &read },
            )?;
            body += &format!(
                "<transition><from>{from}</from><to>{to}</to>{read}{output}</transition>\n"
            );
        }
    }
    Ok(jflap::file(kind, &(body + "</automaton>\n")))
}

//! An automaton from and to its other forms: a table, a linear grammar, JFLAP's, a diagram.

use std::collections::{BTreeMap, BTreeSet};

use super::chars::Chars;
use super::dfa::Dfa;
use super::enfa::{Enfa, State};
use super::grid::{aligned, marks};
use super::jflap::{self, Saved};
use super::sheet::{Head, Sheet};
use super::spell::MOST_LISTED;
use crate::grammar::{Grammar, Linear, START, spell_terminal};
use crate::theory::jflap::Kind;
use crate::theory::{Diagram, EMPTY_SET_SIGNS, Error, Shape};

/// The names of some states, as a cell of a table.
pub(super) fn set_of(states: impl IntoIterator<Item = usize>, names: &[String]) -> String {
    format!("{{{}}}", states.into_iter().map(|state| &*names[state]).collect::<Vec<_>>().join(","))
}

/// Some characters as the label of an arrow.
pub(super) fn arrow_label(chars: &Chars) -> String {
    let plain = |c: char| {
        if c.is_ascii_graphic() && c != ',' { c.into() } else { Chars::single(c).to_head() }
    };
    if chars.len() <= 3 {
        chars.iter().map(plain).collect::<Vec<String>>().join(",")
    } else {
        chars.to_class()
    }
}

impl Enfa {
    pub fn of_sheet(sheet: &Sheet<'_>) -> Self {
        let mut nfa = Self::default();
        nfa.states = sheet
            .rows
            .iter()
            .map(|row| State { is_accepting: row.is_accepting, ..State::default() })
            .collect();
        nfa.names = sheet.rows.iter().map(|row| row.name.clone()).collect();
        nfa.starts = (0..sheet.rows.len()).filter(|&state| sheet.rows[state].is_start).collect();
        for (column, (head, _)) in sheet.heads.iter().enumerate() {
            match head {
                Head::Set(chars) => _ = nfa.label(chars),
                Head::Word(word) => word.chars().for_each(|c| _ = nfa.label(&Chars::single(c))),
            }
            for (from, row) in sheet.rows.iter().enumerate() {
                for &to in &row.cells[column].targets {
                    match head {
                        Head::Set(chars) => nfa.add_move(from, chars, to),
                        Head::Word(word) => nfa.add_word(from, word, to),
                    }
                }
            }
        }
        nfa
    }

    /// A nonterminal is a state. A left-linear rule is a move into its left side.
    pub fn of_grammar(grammar: &Grammar) -> Result<Self, Error> {
        let side = grammar.linearity().map_err(|obstacle| {
            Error::Unsuitable(format!("the grammar is not regular: {obstacle}"))
        })?;
        let (mut nfa, mut states) = (Self::default(), Vec::new());
        for symbol in &grammar.symbols {
            states.push((!symbol.is_terminal).then(|| nfa.add_state()));
            nfa.names.extend(
                (!symbol.is_terminal)
                    .then(|| symbol.name.replace(['/', ':', ',', '{', '}', '#', ' '], "_")),
            );
        }
        if nfa.names.iter().collect::<BTreeSet<_>>().len() < nfa.names.len() {
            nfa.names.clear();
        }
        let outer = nfa.add_state();
        for rule in &grammar.rules {
            let word: String = rule
                .right
                .iter()
                .filter(|&&symbol| states[symbol].is_none())
                .map(|&symbol| &*grammar.symbols[symbol].name)
                .collect();
            let [left, other] = [&rule.left, &rule.right]
                .map(|symbols| symbols.iter().find_map(|&symbol| states[symbol]).unwrap_or(outer));
            if side == Linear::Right {
                nfa.add_word(left, &word, other)
            } else {
                nfa.add_word(other, &word, left)
            }
        }
        let (start, end) = if side == Linear::Right { (START, outer) } else { (outer, START) };
        (nfa.starts, nfa.states[end].is_accepting) = (vec![start], true);
        Ok(nfa)
    }

    pub fn to_table(&self) -> String {
        let names = self.all_names();
        let is_plain = |name: &String| {
            name.chars().all(char::is_alphanumeric) && !EMPTY_SET_SIGNS.contains(name)
        };
        // A name may look like a set, a mark or a column's edge. Then the states get numbers.
        let reads_back = |table: &String| {
            Sheet::read(table, None).is_ok_and(|sheet| {
                let own =
                    self.states.iter().zip(&names).map(|(state, name)| (name, state.is_accepting));
                !sheet.has_output
                    && sheet.rows.iter().map(|row| (&row.name, row.is_accepting)).eq(own)
            })
        };
        let named =
            (!names.iter().any(|name| name.contains([',', '{']))).then(|| self.table_with(&names));
        named.filter(|table| names.iter().all(is_plain) || reads_back(table)).unwrap_or_else(|| {
            self.table_with(&Vec::from_iter((0..names.len()).map(|number| format!("q{number}"))))
        })
    }

    fn table_with(&self, names: &[String]) -> String {
        let columns = self.columns();
        let by_label: Vec<_> = self.labels.iter().map(|label| columns.within(label)).collect();
        let has_silent =
            columns.sets.is_empty() || self.states.iter().any(|state| !state.silent.is_empty());
        let heads = columns.sets.iter().map(Chars::to_head).chain(has_silent.then(|| "ε".into()));
        let mut rows = vec![[String::new()].into_iter().chain(heads).collect::<Vec<_>>()];
        let starts: BTreeSet<_> = self.starts.iter().copied().collect();
        for (index, state) in self.states.iter().enumerate() {
            let mut cells = vec![BTreeSet::new(); columns.sets.len()];
            state.moves.iter().for_each(|&(label, to)| {
                by_label[label].iter().for_each(|&column| _ = cells[column].insert(to))
            });
            cells.extend(has_silent.then(|| state.silent.iter().copied().collect()));
            let cell = |targets: BTreeSet<usize>| match targets.first() {
                None => "-".into(),
                Some(&only) if targets.len() == 1 => names[only].clone(),
                _ => set_of(targets, names),
            };
            let label =
                format!("{} {}", marks(starts.contains(&index), state.is_accepting), names[index]);
            rows.push([label].into_iter().chain(cells.into_iter().map(cell)).collect());
        }
        aligned(&rows)
    }

    pub fn to_jflap(&self) -> Result<String, Error> {
        // JFLAP has one start state.
        let mut nfa = self.clone();
        if nfa.starts.len() != 1 {
            let start = nfa.add_state();
            nfa.states[start].silent = std::mem::replace(&mut nfa.starts, vec![start]);
        }
        let names = nfa.all_names();
        let leads_on = |to: usize| {
            let state = &nfa.states[to];
            state.is_accepting
                || !state.silent.is_empty()
                || state.moves.iter().any(|it| it.1 != to)
        };
        // A dead state may be entered by all the rest of Unicode, which JFLAP would have to list.
        let is_kept = |&&(label, to): &&(usize, usize)| {
            nfa.labels[label].len() <= MOST_LISTED || leads_on(to)
        };
        let states = nfa.states.iter().zip(&names).map(|(state, name)| {
            let moves = state
                .moves
                .iter()
                .filter(is_kept)
                .map(|&(label, to)| (Some(&nfa.labels[label]), to, None));
            let moves = moves.chain(state.silent.iter().map(|&to| (None, to, None))).collect();
            Saved { name, is_accepting: state.is_accepting, output: None, moves }
        });
        jflap::write(Kind::Automaton, &Vec::from_iter(states), nfa.starts[0])
    }

    pub fn to_diagram(&self) -> Diagram {
        let states = self.states.iter().zip(self.all_names());
        let moves = self.states.iter().map(|state| {
            let mut labels: BTreeMap<usize, (Chars, bool)> = BTreeMap::new();
            for &(label, to) in &state.moves {
                let (chars, _) = labels.entry(to).or_default();
                *chars = chars.union(&self.labels[label]);
            }
            state.silent.iter().for_each(|&to| labels.entry(to).or_default().1 = true);
            let label = |(chars, is_silent): (Chars, bool)| {
                is_silent
                    .then(|| "ε".into())
                    .into_iter()
                    .chain((!chars.is_empty()).then(|| arrow_label(&chars)))
                    .collect::<Vec<String>>()
                    .join(",")
            };
            labels
                .into_iter()
                .map(|(to, parts)| (to, label(parts)))
                .filter(|(_, label)| !label.is_empty())
                .collect()
        });
        draw(states.map(|(state, name)| (name, state.is_accepting)), &self.starts, moves)
    }
}

/// A diagram of states, each with whether it accepts, and of each one's labelled moves.
pub(super) fn draw(
    states: impl Iterator<Item = (String, bool)>,
    starts: &[usize],
    moves: impl Iterator<Item = Vec<(usize, String)>>,
) -> Diagram {
    let mut diagram = Diagram::new(false);
    states.for_each(|(name, accepts)| {
        _ = diagram.node(if accepts { Shape::DoubleCircle } else { Shape::Circle }, &name)
    });
    for &start in starts {
        let outside = diagram.node(Shape::Invisible, "");
        diagram.edge(outside, start, "");
    }
    moves
        .enumerate()
        .for_each(|(from, own)| own.iter().for_each(|(to, label)| diagram.edge(from, *to, label)));
    diagram
}

impl Dfa {
    /// The text of a right-linear grammar, with a nonterminal for each state that leads anywhere.
    pub fn to_grammar(&self) -> Result<String, Error> {
        let (live, mut text) = (self.live(), String::new());
        let name = |state: u32| if state == 0 { "S".into() } else { format!("Q{state}") };
        for state in self.states().filter(|&state| live[state as usize] || state == 0) {
            let mut rights = Vec::new();
            for (chars, &to) in self
                .columns
                .sets
                .iter()
                .zip(self.table.row(state))
                .filter(|&(_, &to)| live[to as usize])
            {
                if chars.len() > MOST_LISTED {
                    return Err(Error::Unsuitable(format!(
                        "a grammar would need a rule for each of {} characters; give a smaller alphabet",
                        chars.len()
                    )));
                }
                rights.extend(
                    chars
                        .iter()
                        .map(|c| format!("{} {}", spell_terminal(&c.to_string(), false), name(to))),
                );
            }
            rights.extend(self.accepts(state).then(|| "ε".into()));
            text += &format!(
                "{} -> {}\n",
                name(state),
                if rights.is_empty() { "∅".into() } else { rights.join(" | ") }
            );
        }
        Ok(text)
    }
}

//! Mealy and Moore machines.

use std::collections::BTreeMap;
use std::fmt;

use super::chars::Chars;
use super::grid::{Span, aligned, marks};
use super::jflap::{self, Saved};
use super::moves::Moves;
use super::sheet::{Cell, Sheet};
use crate::syntax::escaped;
use crate::theory::jflap::Kind;
use crate::theory::{Diagram, Error, decoded, is_empty_word_sign, is_epsilon, unescaped};

/// A Mealy machine, whose moves have outputs, or a Moore machine, whose states do. It displays as
/// a table.
///
/// ```
/// let mealy = kleene::lang::Transducer::new("a b\n-> p q/0 p/0\nq q/0 p/1")?;
/// assert_eq!(mealy.run("abb")?, "010");
/// assert_eq!(mealy.converted().run("abb")?, "010");
/// # Ok::<(), kleene::lang::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transducer {
    moves: Moves<String>,
    /// For a Moore machine, the output of each state. Its moves have none.
    outputs: Option<Vec<String>>,
}

fn slashed(output: &str) -> String {
    format!("/{}", if output.is_empty() { "ε" } else { output })
}

fn has_escape(output: &str) -> bool {
    output.contains("\\u{")
}

/// The output as a cell can hold it.
fn in_cell(output: &str) -> String {
    let ends_cell = |c: char| c.is_whitespace() || "#|│{".contains(c);
    let is_sign = is_epsilon(output) || is_empty_word_sign(output);
    let is_plain = !is_sign && !output.contains(ends_cell) && !output.ends_with('\\');
    let is_kept = |c: char| is_plain || (c.is_alphanumeric() && !is_sign);
    output
        .chars()
        .map(|c| if is_kept(c) { c.into() } else { c.escape_unicode().to_string() })
        .collect()
}

impl Transducer {
    /// Reads a table of either kind, or JFLAP's file for one.
    pub fn new(table: impl AsRef<[u8]>) -> Result<Self, Error> {
        let text = decoded(table.as_ref())?;
        let sheet = Sheet::read(&text, None)?;
        if sheet.heads.is_empty() {
            return Err(Error::Unsuitable("this machine has no moves".into()));
        }
        let output = |place: &Span, output: &Option<String>| match output.as_deref() {
            Some("") | None => Err(sheet.fault(place, "expected state/output; ε is no output")),
            Some(word) if is_epsilon(word) || is_empty_word_sign(word) => Ok(String::new()),
            Some(word) if has_escape(word) => {
                unescaped(word).ok_or_else(|| sheet.fault(place, "malformed escape"))
            }
            Some(word) => Ok(word.to_owned()),
        };
        if sheet.rows.iter().all(|row| row.output.is_none()) {
            return Ok(Self {
                moves: Moves::read(&sheet, |cell| output(&cell.span, &cell.output))?,
                outputs: None,
            });
        }
        let no_output = |cell: &Cell| match cell.output {
            None => Ok(String::new()),
            Some(_) => Err(sheet.fault(&cell.span, "in a Moore machine only states have outputs")),
        };
        let outputs = sheet
            .rows
            .iter()
            .map(|row| output(&row.span, &row.output))
            .collect::<Result<_, _>>()?;
        Ok(Self { moves: Moves::read(&sheet, no_output)?, outputs: Some(outputs) })
    }

    /// Whether it is a Moore machine.
    pub fn is_moore(&self) -> bool {
        self.outputs.is_some()
    }

    fn output_of(&self, state: usize) -> &str {
        self.outputs.as_ref().map_or("", |outputs| &outputs[state])
    }

    /// The output for `word`. A Moore machine's begins with that of its start state.
    pub fn run(&self, word: &str) -> Result<String, Error> {
        let mut state = self.moves.start;
        let mut output = self.output_of(state).to_owned();
        for (c, place) in word.chars().zip(1..) {
            let stuck = || {
                format!(
                    "{} has no move on \"{}\", which is symbol {place}",
                    self.moves.names[state],
                    escaped(c.to_string().as_bytes())
                )
            };
            let (next, own) =
                self.moves.step(state, c).ok_or_else(|| Error::Unsuitable(stuck()))?;
            state = *next;
            output.extend([own, self.output_of(state)]);
        }
        Ok(output)
    }

    /// The names of its states on the way through `word`, for as far as it has moves.
    pub fn trace(&self, word: &str) -> Vec<&str> {
        let mut chars = word.chars();
        let states = std::iter::successors(Some(self.moves.start), |&state| {
            Some(self.moves.step(state, chars.next()?)?.0)
        });
        states.map(|state| &*self.moves.names[state]).collect()
    }

    /// A machine of the other kind. It has the same output, but for that of a Moore machine's
    /// start.
    pub fn converted(&self) -> Self {
        let moves = &self.moves;
        if self.is_moore() {
            let row = |row: &Vec<Option<(usize, String)>>| {
                row.iter()
                    .map(|cell| cell.as_ref().map(|&(to, _)| (to, self.output_of(to).into())))
                    .collect()
            };
            return Self {
                moves: Moves { rows: moves.rows.iter().map(row).collect(), ..moves.clone() },
                outputs: None,
            };
        }
        // A state is split into one for each output that it is entered with.
        let mut pairs = vec![(moves.start, String::new())];
        let (mut numbers, mut rows) = (BTreeMap::from([(pairs[0].clone(), 0)]), Vec::new());
        while let Some(&(state, _)) = pairs.get(rows.len()) {
            let mut number = |pair: &(usize, String)| {
                let number = *numbers.entry(pair.clone()).or_insert(pairs.len());
                pairs.extend((number == pairs.len()).then(|| pair.clone()));
                (number, String::new())
            };
            rows.push(
                moves.rows[state].iter().map(|cell| cell.as_ref().map(&mut number)).collect(),
            );
        }
        let mut copies = vec![0..; moves.rows.len()];
        let names = pairs
            .iter()
            .map(|&(state, _)| {
                format!("{}.{}", moves.names[state], copies[state].next().unwrap_or(0))
            })
            .collect();
        let outputs = pairs.into_iter().map(|(_, output)| output).collect();
        Self {
            moves: Moves { columns: moves.columns.clone(), names, start: 0, rows },
            outputs: Some(outputs),
        }
    }

    /// Its picture.
    pub fn diagram(&self) -> Diagram {
        self.moves.diagram(
            |state| {
                (self.moves.names[state].clone() + &self.state_note(state, str::to_owned), false)
            },
            |output| self.note(output),
        )
    }

    /// The text of a `.jff` file for JFLAP.
    pub fn to_jflap(&self) -> Result<String, Error> {
        let Moves { columns, names, start, rows } = &self.moves;
        let states = rows.iter().enumerate().map(|(state, row)| {
            // A move of a Moore machine repeats the output of its target there.
            let moves = columns.sets.iter().zip(row).filter_map(|(chars, cell)| {
                let (to, own) = cell.as_ref()?;
                Some((
                    Some(chars),
                    *to,
                    Some(if self.is_moore() { self.output_of(*to) } else { own }),
                ))
            });
            let output = self.is_moore().then(|| self.output_of(state));
            Saved { name: &names[state], is_accepting: false, output, moves: moves.collect() }
        });
        jflap::write(
            if self.is_moore() { Kind::Moore } else { Kind::Mealy },
            &Vec::from_iter(states),
            *start,
        )
    }

    fn state_note(&self, state: usize, written: fn(&str) -> String) -> String {
        if self.is_moore() { slashed(&written(self.output_of(state))) } else { String::new() }
    }

    fn note(&self, output: &str) -> String {
        if self.is_moore() { String::new() } else { slashed(output) }
    }
}

impl fmt::Display for Transducer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Moves { columns, names, start, rows } = &self.moves;
        // A name from a table with other partings may not fit between blanks.
        let is_odd = |name: &String| name.contains(['{', '|', '│', '#', '\\', ',', '"', '`']);
        let numbers = Vec::from_iter((0..names.len()).map(|number| format!("q{number}")));
        let names = if names.iter().any(is_odd) { &numbers } else { names };
        let mut table = vec![
            [String::new()].into_iter().chain(columns.sets.iter().map(Chars::to_head)).collect(),
        ];
        for (state, row) in rows.iter().enumerate() {
            let cells = row.iter().map(|cell| {
                cell.as_ref().map_or("-".into(), |(to, output)| {
                    names[*to].clone() + &self.note(&in_cell(output))
                })
            });
            table.push(
                [marks(state == *start, false) + &names[state] + &self.state_note(state, in_cell)]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
        f.write_str(&aligned(&table))
    }
}

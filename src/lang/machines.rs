//! Deterministic machines whose moves carry more than a target: Mealy, Moore and two-way.

use std::collections::BTreeMap;
use std::fmt;

use super::chars::{Chars, Columns};
use super::dfa::Dfa;
use super::formats::{arrow_label, draw};
use super::sheet::{Head, Sheet, Span, aligned, marks};
use crate::dfa::{Machine, Table};
use crate::syntax::escaped;
use crate::theory::{Diagram, Error, budget_of, decoded, is_epsilon};

/// One start, and at most one move for each state and column. A move has a note of type `T`.
#[derive(Clone, Debug)]
struct Moves<T> {
    columns: Columns,
    names: Vec<String>,
    start: usize,
    rows: Vec<Vec<Option<(usize, T)>>>,
}

impl<T> Moves<T> {
    /// `note` gets a cell, and what follows `separator` in it.
    fn read(
        sheet: &Sheet<'_>,
        separator: char,
        note: impl Fn(&Span, Option<Span>) -> Result<T, Error>,
    ) -> Result<Self, Error> {
        let (mut sets, mut seen) = (Vec::new(), Chars::default());
        for (head, span) in &sheet.heads {
            match head {
                Head::Set(chars) if !chars.is_empty() && chars.intersection(&seen).is_empty() => {
                    seen = seen.union(chars);
                    sets.push(chars.clone());
                }
                _ => return Err(sheet.fault(span, "this machine is deterministic, so a column reads one symbol that no other does")),
            }
        }
        let mut starts = sheet.rows.iter().enumerate().filter(|(_, row)| row.is_start);
        let start = starts.next().map_or(0, |(state, _)| state);
        if let Some((_, second)) = starts.next() {
            return Err(sheet
                .fault(&second.name, "this machine is deterministic, so it has one start state"));
        }
        let cell = |cell: &Span| {
            let (target, rest) = sheet.split(cell, separator);
            match sheet.targets(&target)?[..] {
                [] => Ok(None),
                [only] => Ok(Some((only, note(cell, rest)?))),
                _ => {
                    Err(sheet.fault(cell, "this machine is deterministic, so a cell has one state"))
                }
            }
        };
        let rows = sheet
            .rows
            .iter()
            .map(|row| row.cells.iter().map(cell).collect())
            .collect::<Result<_, Error>>()?;
        Ok(Self {
            columns: Columns::new(sets),
            names: sheet.rows.iter().map(|row| sheet.name(&row.name)).collect(),
            start,
            rows,
        })
    }

    fn step(&self, state: usize, c: char) -> Option<&(usize, T)> {
        self.rows[state][self.columns.of(c)?].as_ref()
    }

    fn diagram(
        &self,
        state: impl Fn(usize) -> (String, bool),
        note: impl Fn(&T) -> String,
    ) -> Diagram {
        let moves = self.rows.iter().map(|row| {
            let mut labels: BTreeMap<usize, Vec<String>> = BTreeMap::new();
            for (chars, (to, own)) in self
                .columns
                .sets
                .iter()
                .zip(row)
                .filter_map(|(chars, cell)| Some((chars, cell.as_ref()?)))
            {
                labels.entry(*to).or_default().push(arrow_label(chars) + &note(own));
            }
            labels.into_iter().map(|(to, labels)| (to, labels.join(", "))).collect()
        });
        draw((0..self.rows.len()).map(state), &[self.start], moves)
    }
}

impl Sheet<'_> {
    fn has_in_cells(&self, separator: char) -> bool {
        self.rows
            .iter()
            .flat_map(|row| &row.cells)
            .any(|cell| self.text[cell.clone()].contains(separator))
    }

    pub(super) fn has_output(&self) -> bool {
        self.rows.iter().any(|row| row.output.is_some()) || self.has_in_cells('/')
    }

    pub(super) fn is_two_way(&self) -> bool {
        !self.has_output()
            && self.has_in_cells(':')
            && !self.rows.iter().any(|row| self.name(&row.name).contains(':'))
    }
}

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

impl Transducer {
    /// Reads a table of either kind.
    pub fn new(table: impl AsRef<[u8]>) -> Result<Self, Error> {
        let text = decoded(table.as_ref())?;
        let sheet = Sheet::read(&text)?;
        let output = |place: &Span, output: Option<Span>| match output.map(|span| &text[span]) {
            Some("") | None => Err(sheet.fault(place, "expected state/output; ε is no output")),
            Some(word) => Ok(if is_epsilon(word) { String::new() } else { word.to_owned() }),
        };
        if sheet.rows.iter().all(|row| row.output.is_none()) {
            return Ok(Self { moves: Moves::read(&sheet, '/', output)?, outputs: None });
        }
        let no_output = |cell: &Span, rest: Option<Span>| {
            rest.map_or(Ok(String::new()), |_| {
                Err(sheet.fault(cell, "in a Moore machine only states have outputs"))
            })
        };
        let outputs = sheet
            .rows
            .iter()
            .map(|row| output(&row.name, row.output.clone()))
            .collect::<Result<_, _>>()?;
        Ok(Self { moves: Moves::read(&sheet, '/', no_output)?, outputs: Some(outputs) })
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

    /// A machine of the other kind. It has the same output, but for that of a Moore machine's start.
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
        self.moves.diagram(|state| (self.label(state), false), |output| self.note(output))
    }

    fn label(&self, state: usize) -> String {
        self.moves.names[state].clone()
            + &if self.is_moore() { slashed(self.output_of(state)) } else { String::new() }
    }

    fn note(&self, output: &str) -> String {
        if self.is_moore() { String::new() } else { slashed(output) }
    }
}

impl fmt::Display for Transducer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Moves { columns, names, start, rows } = &self.moves;
        let mut table = vec![
            [String::new()].into_iter().chain(columns.sets.iter().map(Chars::to_head)).collect(),
        ];
        for (state, row) in rows.iter().enumerate() {
            let cells = row.iter().map(|cell| {
                cell.as_ref()
                    .map_or("-".into(), |(to, output)| names[*to].clone() + &self.note(output))
            });
            table.push(
                [marks(state == *start, false) + &self.label(state)]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
        f.write_str(&aligned(&table))
    }
}

/// A DFA whose head can move left too.
#[derive(Clone, Debug)]
pub struct TwoWay {
    /// The note is whether the head moves right.
    moves: Moves<bool>,
    accepting: Vec<bool>,
}

/// How the run of a [`TwoWay`] ends. All but the first reject the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The head leaves the right end in an accepting state.
    Accepted,
    /// It does so in another state.
    Rejected,
    /// It leaves the left end.
    FellOff,
    /// There is no move.
    Stuck,
    /// The state and the place repeat.
    Looped,
}

impl TwoWay {
    /// Reads a table whose cells are `state:L` and `state:R`.
    pub fn new(table: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::of_sheet(&Sheet::read(&decoded(table.as_ref())?)?)
    }

    pub(super) fn of_sheet(sheet: &Sheet<'_>) -> Result<Self, Error> {
        let direction = |cell: &Span, rest: Option<Span>| match rest.map(|span| &sheet.text[span]) {
            Some(letter @ ("L" | "R" | "l" | "r")) => Ok(letter.eq_ignore_ascii_case("R")),
            _ => Err(sheet.fault(cell, "expected state:L or state:R")),
        };
        Ok(Self {
            moves: Moves::read(sheet, ':', direction)?,
            accepting: sheet.rows.iter().map(|row| row.is_accepting).collect(),
        })
    }

    /// How the run on `word` ends, and each state on the way with the number of symbols before the head.
    pub fn run(&self, word: &str) -> (Halt, Vec<(&str, usize)>) {
        let (word, mut seen) = (Vec::from_iter(word.chars()), rustc_hash::FxHashSet::default());
        let (mut state, mut place, mut way) = (self.moves.start, 0, Vec::new());
        let halt = loop {
            way.push((&*self.moves.names[state], place));
            (state, place) = match word.get(place).map(|&c| self.moves.step(state, c)) {
                None => break if self.accepting[state] { Halt::Accepted } else { Halt::Rejected },
                _ if !seen.insert((state, place)) => break Halt::Looped,
                Some(None) => break Halt::Stuck,
                Some(Some((_, false))) if place == 0 => break Halt::FellOff,
                Some(Some(&(next, is_right))) => {
                    (next, if is_right { place + 1 } else { place - 1 })
                }
            };
        };
        (halt, way)
    }

    pub(super) fn to_dfa(&self, budget: usize) -> Result<Dfa, Error> {
        let mut start = vec![LOST; self.accepting.len() + 1];
        start[0] = self.moves.start as u32;
        let table = Table::complete(&mut Crossings(self, 0), &[start], budget_of(budget))?;
        Ok(Dfa { columns: self.moves.columns.clone(), table })
    }
}

/// In place of a state, if the head never comes out.
const LOST: u32 = u32::MAX;

/// Shepherdson's construction. All that a prefix can do for the rest of the word is to say in which
/// state the head first leaves it, and for each state that comes back in, in which it leaves again.
/// That is a key. The second field counts the work.
struct Crossings<'a>(&'a TwoWay, u64);

impl Machine for Crossings<'_> {
    fn columns(&self) -> usize {
        self.0.moves.columns.sets.len()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let rows = &self.0.moves.rows;
        let mut leave = |mut state: u32| {
            // With more turns than states, the head is in a loop.
            for _ in 0..rows.len() {
                self.1 += 1;
                match rows.get(state as usize).and_then(|row| row[column]) {
                    Some((to, true)) => return to as u32,
                    Some((to, false)) => state = key[1 + to],
                    None => break,
                }
            }
            LOST
        };
        let first = leave(key[0]);
        next.push(first);
        next.extend(
            (0..rows.len() as u32).map(|state| if first == LOST { LOST } else { leave(state) }),
        );
    }

    fn label(&self, key: &[u32]) -> u32 {
        (self.0.accepting.get(key[0] as usize) == Some(&true)).into()
    }

    fn work(&self) -> u64 {
        self.1
    }
}

//! Deterministic tables whose moves carry more than a target: an output, or a direction.

use std::collections::BTreeMap;

use super::chars::{Chars, Columns};
use super::formats::{arrow_label, draw};
use super::grid::Span;
use super::sheet::{Cell, Head, Sheet};
use crate::theory::{Diagram, Error};

/// One start, and at most one move for each state and column. A move has a note of type `T`.
#[derive(Clone, Debug)]
pub(super) struct Moves<T> {
    pub columns: Columns,
    pub names: Vec<String>,
    pub start: usize,
    pub rows: Vec<Vec<Option<(usize, T)>>>,
}

impl<T> Moves<T> {
    pub fn read(
        sheet: &Sheet<'_>,
        note: impl Fn(&Cell) -> Result<T, Error>,
    ) -> Result<Self, Error> {
        let fault = |span: &Span, rule: &str| {
            sheet.fault(span, format!("this machine is deterministic, so {rule}"))
        };
        let (mut sets, mut seen) = (Vec::new(), Chars::default());
        for (head, span) in &sheet.heads {
            match head {
                Head::Set(chars) if !chars.is_empty() && chars.intersection(&seen).is_empty() => {
                    seen = seen.union(chars);
                    sets.push(chars.clone());
                }
                _ => return Err(fault(span, "a column reads one symbol that no other does")),
            }
        }
        let mut starts = sheet.rows.iter().enumerate().filter(|(_, row)| row.is_start);
        let start = starts.next().map_or(0, |(state, _)| state);
        if let Some((_, second)) = starts.next() {
            return Err(fault(&second.span, "it has one start state"));
        }
        let cell = |cell: &Cell| match cell.targets[..] {
            [] => Ok(None),
            [only] => Ok(Some((only, note(cell)?))),
            _ => Err(fault(&cell.span, "a cell has one state")),
        };
        let rows = sheet
            .rows
            .iter()
            .map(|row| row.cells.iter().map(cell).collect())
            .collect::<Result<_, Error>>()?;
        Ok(Self {
            columns: Columns::new(sets),
            names: sheet.rows.iter().map(|row| row.name.clone()).collect(),
            start,
            rows,
        })
    }

    pub fn step(&self, state: usize, c: char) -> Option<&(usize, T)> {
        self.rows[state][self.columns.of(c)?].as_ref()
    }

    pub fn diagram(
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

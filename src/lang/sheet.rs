//! Transition tables as text: a row of symbols, and then a row for each state.
//!
//! This file knows the layout. What the cells mean depends on the kind of machine.

use std::collections::HashMap;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::chars::Chars;
use crate::theory::{Error, fault, is_epsilon, lines, quoted_len, unescaped};

pub(super) type Span = Range<usize>;

/// What a column's moves read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Head {
    Set(Chars),
    /// Nothing, or several characters.
    Word(String),
}

#[derive(Debug)]
pub(super) struct Row {
    pub is_start: bool,
    pub is_accepting: bool,
    pub name: Span,
    /// What follows a `/` in its label.
    pub output: Option<Span>,
    pub cells: Vec<Span>,
}

#[derive(Debug)]
pub(super) struct Sheet<'a> {
    pub text: &'a str,
    pub heads: Vec<(Head, Span)>,
    pub rows: Vec<Row>,
    states: HashMap<String, usize>,
}

/// The length of the brackets that `text` begins with, which may hold others.
fn bracket_len(text: &str) -> Option<usize> {
    let (mut depth, mut chars) = (0, text.char_indices());
    while let Some((at, c)) = chars.next().filter(|_| text.starts_with('[')) {
        match c {
            '\\' => drop(chars.next()),
            '[' => depth += 1,
            // Right after the opening it is a member.
            ']' if matches!(&text[..at], "[" | "[^") => {}
            ']' if depth == 1 => return Some(at + 1),
            ']' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The cells of a line that starts at offset `start`.
fn cells(line: &str, start: usize, is_header: bool) -> Vec<Span> {
    let is_gap = |c: char| c.is_whitespace() || c == '|' || c == '│';
    let (mut all, mut rest) = (Vec::new(), line.trim_start_matches(is_gap));
    while !rest.is_empty() && !rest.starts_with('#') {
        let (mut in_braces, mut is_escaped) = (false, false);
        let ends = |c: char| {
            in_braces = !is_header && (c == '{' || (in_braces && c != '}'));
            let was_escaped = is_escaped;
            is_escaped = c == '\\' && !was_escaped;
            (is_gap(c) || c == '#') && !in_braces && !was_escaped
        };
        // `[ ]` and `" "` in a header are more likely one symbol than two.
        let whole = is_header
            .then(|| {
                bracket_len(rest)
                    .filter(|_| !rest[1..].starts_with(is_gap) || rest.starts_with("[ ]"))
                    .or(quoted_len(rest))
            })
            .flatten();
        let len = whole.or_else(|| rest.find(ends)).unwrap_or(rest.len());
        let at = start + line.len() - rest.len();
        all.push(at..at + len);
        rest = rest[len..].trim_start_matches(is_gap);
    }
    all
}

impl<'a> Sheet<'a> {
    pub fn read(text: &'a str) -> Result<Self, Error> {
        let is_ruling =
            |line: &str| line.contains("--") && line.chars().all(|c| "-=+|: \t".contains(c));
        let mut filled = lines(text)
            .filter(|&(start, line)| !cells(line, start, false).is_empty() && !is_ruling(line));
        let (start, header) = filled.next().ok_or_else(|| {
            fault(text, 0..0, "expected a table or a grammar, but there is nothing")
        })?;
        let mut heads = cells(header, start, true);
        let mut sheet = Self { text, heads: Vec::new(), rows: Vec::new(), states: HashMap::new() };
        filled.try_for_each(|(start, line)| sheet.add_row(cells(line, start, false)))?;
        let Some(first) = sheet.rows.first() else {
            return Err(
                sheet.fault(&heads[0], "expected a row for each state after this row of symbols")
            );
        };
        let is_corner = matches!(
            &*text[heads[0].clone()].to_lowercase(),
            "δ" | "delta" | "state" | "states" | "q"
        );
        if is_corner && first.cells.len() + 1 == heads.len() {
            heads.remove(0);
        }
        for span in heads {
            let head = sheet.head(&span)?;
            if sheet.heads.iter().any(|(known, _)| *known == head) {
                return Err(sheet.fault(&span, "this symbol has a column already"));
            }
            sheet.heads.push((head, span));
        }
        if let Some(row) = sheet.rows.iter().find(|row| row.cells.len() != sheet.heads.len()) {
            let place = row.cells.get(sheet.heads.len()).or(row.cells.last()).unwrap_or(&row.name);
            return Err(sheet.fault(
                place,
                format!(
                    "expected {} cells after the state, found {}; - is no move",
                    sheet.heads.len(),
                    row.cells.len()
                ),
            ));
        }
        match sheet.rows.iter().any(|row| row.is_start) {
            true => Ok(sheet),
            false => Err(sheet.fault(&sheet.rows[0].name, "no state starts; mark one with ->")),
        }
    }

    pub fn fault(&self, span: &Span, message: impl Into<String>) -> Error {
        fault(self.text, span.clone(), message)
    }

    fn head(&self, span: &Span) -> Result<Head, Error> {
        let word = &self.text[span.clone()];
        if bracket_len(word).is_some() {
            return Chars::parse(word)
                .map(Head::Set)
                .ok_or_else(|| self.fault(span, "malformed class"));
        } else if matches!(word, "->" | "→") {
            return Err(self.fault(span, "expected a row of symbols before the states"));
        }
        let inner = if quoted_len(word).is_some() { &word[1..word.len() - 1] } else { word };
        let symbols = unescaped(if is_epsilon(word) { "" } else { inner })
            .ok_or_else(|| self.fault(span, "malformed escape"))?;
        Ok(symbols.parse().map_or(Head::Word(symbols), |c| Head::Set(Chars::single(c))))
    }

    fn add_row(&mut self, mut cells: Vec<Span>) -> Result<(), Error> {
        let (mut is_start, mut is_accepting) = (false, false);
        while let Some(mark) =
            ["->", "→", "*"].into_iter().find(|mark| self.text[cells[0].clone()].starts_with(mark))
        {
            *(if mark == "*" { &mut is_accepting } else { &mut is_start }) = true;
            cells[0].start += mark.len();
            if cells[0].is_empty() && cells.len() > 1 {
                cells.remove(0);
            }
        }
        let (name, output) = self.split(&cells.remove(0), '/');
        let message = match self.states.insert(self.name(&name), self.rows.len()) {
            _ if matches!(&self.text[name.clone()], "" | "-") => "expected the name of a state",
            Some(_) => "this state has a row already",
            None => {
                self.rows.push(Row { is_start, is_accepting, name, output, cells });
                return Ok(());
            }
        };
        Err(self.fault(&name, message))
    }

    /// A cell before its first `separator`, and after it if there is one.
    pub fn split(&self, cell: &Span, separator: char) -> (Span, Option<Span>) {
        let at = self.text[cell.clone()].find(separator).map(|at| cell.start + at);
        (cell.start..at.unwrap_or(cell.end), at.map(|at| at + 1..cell.end))
    }

    pub fn name(&self, span: &Span) -> String {
        self.text[span.clone()].split_whitespace().collect()
    }

    /// The states that a cell names. A row may be named like a set itself.
    pub fn targets(&self, cell: &Span) -> Result<Vec<usize>, Error> {
        let name = self.name(cell);
        if let Some(&state) = self.states.get(&name) {
            return Ok(vec![state]);
        }
        let members = match name.strip_prefix('{') {
            _ if matches!(&*name, "-" | "–" | "—" | "∅" | "Ø" | "φ" | "Φ") => "",
            Some(_) if !name.ends_with('}') => return Err(self.fault(cell, "unclosed set")),
            Some(_) => &self.text[cell.start + 1..cell.end - 1],
            None => &name,
        };
        let state = |member: &str| {
            self.states
                .get(member)
                .copied()
                .ok_or_else(|| self.fault(cell, format!("no row is for the state {member}")))
        };
        members
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|member| !member.is_empty())
            .map(state)
            .collect()
    }
}

/// The marks before a state's name.
pub(super) fn marks(is_start: bool, is_accepting: bool) -> String {
    format!("{} {}", if is_start { "->" } else { "  " }, if is_accepting { "*" } else { " " })
}

/// The rows with their cells aligned.
pub(super) fn aligned(rows: &[Vec<String>]) -> String {
    // One long class should not push all the rows apart.
    const WIDEST: usize = 40;
    let width = |column| {
        rows.iter()
            .filter_map(|row: &Vec<String>| row.get(column))
            .map(|cell: &String| cell.width())
            .filter(|&width| width <= WIDEST)
            .max()
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(|column| width(column).unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).map(|(cell, width)| {
            format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width()) + 2))
        });
        padded.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

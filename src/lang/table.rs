//! Reading a table as a book prints it: a row of symbols, and then a row for each state.
//!
//! Nothing says how its columns are parted, or how many lines of a title stand above it. So each way is
//! tried, and the first is taken by which every row has its cells and every cell names states.

use std::collections::{BTreeSet, HashMap};

use super::chars::Chars;
use super::grid::{Miss, Parting, Span, filled_lines, miss, screen_columns};
use super::header;
use super::marks::{has_accepting, mark_of, take_rare_marks, unmarked};
use super::sheet::{Cell, Row, Sheet};
use crate::theory::{EMPTY_SET_SIGNS, Error, fault, is_epsilon, jflap, quoted_len};

const LONGEST_TITLE: usize = 4;
const BETWEEN_NAMES: [char; 6] = [',', ' ', '{', '}', '/', ':'];
/// The words of the cell above the states.
const CORNERS: [&str; 10] =
    ["δ", "Δ", "𝛿", "∂", "delta", "state", "states", "q", "present", "current"];

impl<'a> Sheet<'a> {
    /// `alphabet` is what a column `Σ` stands for, beside the other columns.
    pub fn read(text: &'a str, alphabet: Option<&Chars>) -> Result<Self, Error> {
        if jflap::is_jflap(text) {
            return Self::of_jflap(text);
        }
        let mut lines = filled_lines(text);
        let is_caption = |line: &mut Span| {
            ["Table ", "TABLE ", "Figure ", "FIGURE ", "Fig."]
                .iter()
                .any(|it| text[line.clone()].trim_start().starts_with(it))
        };
        let (mut furthest, mut whole) = (None::<Miss>, lines.clone());
        let has_caption = lines.pop_if(is_caption).is_some();
        whole.truncate(if has_caption { whole.len() } else { 0 });
        for lines in [&whole, &lines] {
            for title in 0..lines.len().min(LONGEST_TITLE + 1) {
                for parting in Parting::ALL {
                    let lines = &lines[title..];
                    if !lines.iter().skip(1).take(1).all(|line| parting.suits(&text[line.clone()]))
                    {
                        continue;
                    }
                    match (Attempt { text, parting, has_title: title > 0, alphabet }).sheet(lines) {
                        Ok(sheet) => return Ok(sheet),
                        Err(new)
                            if furthest.as_ref().is_none_or(|it| {
                                (new.has_shape, new.at) > (it.has_shape, it.at)
                            }) =>
                        {
                            furthest = Some(new)
                        }
                        Err(_) => {}
                    }
                }
                // A row with a mark is a state's, and no title.
                if lines.get(title + 1).is_none_or(|next| {
                    mark_of(text[next.clone()].trim_start_matches([' ', '\t', '|'])).is_some()
                }) {
                    break;
                }
            }
        }
        let nothing =
            || miss(false, &(0..0), "expected a table or a grammar, but there is nothing");
        let Miss { at, end, message, .. } = furthest.unwrap_or_else(nothing);
        Err(fault(text, at..end, message))
    }
}

struct Attempt<'a, 'b> {
    text: &'a str,
    parting: Parting,
    has_title: bool,
    alphabet: Option<&'b Chars>,
}

impl<'a> Attempt<'a, '_> {
    /// A cell's text, without any quotes that a spreadsheet has put around it, or Markdown's backticks.
    fn word(&self, span: &Span) -> &'a str {
        let word = &self.text[span.clone()];
        let is_quoted = matches!(self.parting, Parting::Each(_))
            && ((word.starts_with('"') && quoted_len(word) == Some(word.len()))
                || (word.len() > 2 && word.starts_with('`') && word.ends_with('`')));
        if is_quoted { &word[1..word.len() - 1] } else { word }
    }

    fn sheet(&self, lines: &[Span]) -> Result<Sheet<'a>, Miss> {
        let mut heads = self.parting.cells(self.text, lines[0].clone(), true);
        let has_empty_corner = heads.iter().take_while(|head| head.is_empty()).count()
            > usize::from(self.parting == Parting::Each('|'));
        heads.drain(..heads.iter().take_while(|head| head.is_empty()).count());
        while heads.pop_if(|head| head.start == head.end).is_some() {}
        let has_halves = lines.get(1).is_some_and(|line| self.names_halves(line));
        let rows = lines[1 + usize::from(has_halves)..].iter().map(|line| self.row(line));
        let mut rows = rows.collect::<Result<Vec<_>, _>>()?;
        rows.retain(|row| !row.span.is_empty());
        if has_halves {
            heads.retain(|head| !head.is_empty());
            rows.iter_mut().try_for_each(|row| self.join_halves(row))?;
        }
        let (Some(first), Some(widest)) =
            (heads.first(), rows.iter().map(|row| row.cells.len()).max())
        else {
            return Err(miss(
                false,
                &lines[0],
                "expected a row for each state after this row of symbols",
            ));
        };
        if widest == 0 {
            return Err(miss(
                false,
                &rows[0].span,
                "expected a cell for each symbol after the state",
            ));
        } else if mark_of(self.word(first))
            .is_some_and(|mark| mark.1 && (self.has_title || mark.0 == self.word(first)))
        {
            return Err(miss(false, first, "expected a row of symbols before the states"));
        }
        let is_over_names = self.begins_over_names(lines, &heads, &rows);
        let is_corner = |(index, head): &(usize, &Span)| {
            let word = self.word(head);
            let is_known = CORNERS.contains(&&*word.to_lowercase()) || word.starts_with(['δ', '𝛿']);
            let is_long = word.chars().count() > 2
                && !word.starts_with(['[', '"', '\'', '\\', '{'])
                && !is_epsilon(word);
            !has_empty_corner
                && heads.len() - index > widest.max(1)
                && (is_known
                    || (*index == 0 && is_over_names)
                    || word == "/"
                    || (is_long && word.contains(|c: char| c.is_uppercase() || "/\\".contains(c)))
                    || word == "Σ")
        };
        heads.drain(..heads.iter().enumerate().take_while(is_corner).count());
        for row in &mut rows {
            self.fill(row, &heads)?;
        }
        let words = rows.iter().flat_map(|row| &row.cells).map(|cell| self.word(&cell.span));
        let named = BTreeSet::from_iter(words.flat_map(|it| it.split(BETWEEN_NAMES)));
        take_rare_marks(&mut rows, |name| named.contains(name));
        self.take_last_column(&mut heads, &mut rows);
        let states = Self::states(&mut rows, &named)?;
        let is_state =
            |head: &&Span| self.has_title && head.len() > 1 && states.contains_key(self.word(head));
        if let Some(head) = heads.iter().find(is_state) {
            return Err(miss(false, &(lines[0].start..head.end), "expected a row of symbols"));
        }
        let heads = header::heads(self.text, heads, self.alphabet)?;
        let takes_colons = !rows.iter().any(|row| row.name.contains(':'));
        // With no accepting state, `1,0` in every cell is a state and an output, and no set.
        let is_pair = |cell: &Cell| self.word(&cell.span).split(',').count() == 2;
        let takes_pairs =
            !has_accepting(&rows) && rows.iter().flat_map(|row| &row.cells).all(is_pair);
        for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
            self.resolve(cell, &states, (takes_colons, takes_pairs))?;
        }
        let has_output = rows
            .iter()
            .any(|row| row.output.is_some() || row.cells.iter().any(|it| it.output.is_some()));
        match rows.iter().any(|row| row.is_start) {
            true => Ok(Sheet { text: self.text, heads, rows, has_output }),
            false => Err(miss(true, &rows[0].span, "no state starts; mark one with ->")),
        }
    }

    /// Whether the first head stands right above the states, so that it is no symbol.
    fn begins_over_names(&self, lines: &[Span], heads: &[Span], rows: &[Row]) -> bool {
        let count =
            |line: &Span, is_header| self.parting.cells(self.text, line.clone(), is_header).len();
        let is_as_wide = || {
            lines[1..].iter().map(|line| count(line, false)).max() == Some(count(&lines[0], true))
        };
        let is_usual_symbol = self.word(&heads[0]).parse().is_ok_and(|c: char| {
            c.is_ascii() && !c.is_ascii_uppercase() || is_epsilon(c.encode_utf8(&mut [0; 4]))
        });
        let place = |span: &Span| screen_columns(self.text, span);
        match self.parting {
            Parting::Each('\t') => !is_usual_symbol && is_as_wide(),
            Parting::Each(_) => is_as_wide(),
            Parting::Blanks { .. } => {
                let names_end = rows.iter().filter_map(|row| Some(place(&row.span)?.end)).max();
                let is_early = |head| place(head).is_some_and(|it| Some(it.start) < names_end);
                is_early(&heads[0])
                    && (!is_usual_symbol || heads.get(1).is_some_and(|it| !is_early(it)))
            }
        }
    }

    /// Whether a line says `state output state output`, under the symbols of a Mealy machine.
    fn names_halves(&self, line: &Span) -> bool {
        let line = self.text[line.clone()].to_lowercase();
        let words =
            line.split(|c: char| !c.is_alphabetic()).filter(|it| !matches!(*it, "" | "next"));
        let words = Vec::from_iter(words);
        words.len() > 1
            && !line.contains(|c: char| c.is_numeric() || "*>→".contains(c))
            && words.rchunks(2).all(|pair| matches!(pair, ["state", "output"] | ["state"]))
    }

    /// Makes one cell of each state and the output beside it.
    fn join_halves(&self, row: &mut Row) -> Result<(), Miss> {
        let (pairs, []) = row.cells.as_chunks() else {
            return Err(miss(true, &row.span, "expected a state and an output for each symbol"));
        };
        let joined = |[state, output]: &[Cell; 2]| Cell {
            output: Some(self.word(&output.span).into()),
            ..state.clone()
        };
        row.cells = pairs.iter().map(joined).collect();
        Ok(())
    }

    /// The last column may hold a Moore machine's outputs, or tell which states accept.
    fn take_last_column(&self, heads: &mut Vec<Span>, rows: &mut [Row]) {
        let [_, .., last] = &heads[..] else { return };
        let head = self.word(last).to_lowercase();
        // In an NFA, `λ` heads the moves that read nothing.
        let values =
            || rows.iter().map(|row| row.cells.last().map_or("", |it| self.word(&it.span)));
        let is_plain = |it: &str| !it.is_empty() && it.chars().all(|c| c.is_ascii_alphanumeric());
        let is_no_state =
            |it: &str| it.parse::<u32>().is_ok() || rows.iter().all(|row| row.name != it);
        let is_function = matches!(self.word(last), "λ" | "Δ")
            && !has_accepting(rows)
            && values().all(is_plain)
            && values().next().is_some_and(is_no_state);
        let is_output = (is_function || matches!(&*head, "output" | "o/p"))
            && rows.iter().all(|it| it.output.is_none());
        if !is_output && !matches!(head.trim_end_matches('?'), "accept" | "accepting" | "final") {
            return;
        }
        let says_yes = |row: &Row| match &*self.word(&row.cells.last()?.span).to_lowercase() {
            _ if row.is_accepting => None,
            "yes" | "y" | "true" | "1" | "*" | "✓" => Some(true),
            "no" | "n" | "false" | "0" | "" | "-" => Some(false),
            _ => None,
        };
        // Otherwise the word is a symbol like any other.
        let answers = Option::<Vec<_>>::from_iter(rows.iter().map(says_yes));
        let Some(answers) = is_output.then(Vec::new).or(answers) else { return };
        heads.pop();
        for (index, row) in rows.iter_mut().enumerate() {
            match (row.cells.pop(), answers.get(index)) {
                (_, Some(&answer)) => row.is_accepting = answer,
                (cell, None) => row.output = cell.map(|cell| self.word(&cell.span).into()),
            }
        }
    }

    /// A row, whose cells have only their spans so far. It has no span itself if it is all empty.
    fn row(&self, line: &Span) -> Result<Row, Miss> {
        let mut cells = self.parting.cells(self.text, line.clone(), false);
        while cells.pop_if(|cell| cell.start == cell.end).is_some() {}
        let (mut cells, mut is_start, mut is_accepting, mut label) =
            (cells.into_iter(), false, false, "");
        let mut span = line.start..line.start;
        while let Some(cell) = label.is_empty().then(|| cells.next()).flatten() {
            (label, span) = (self.word(&cell), cell);
            while let Some((mark, starts, accepts)) = mark_of(label) {
                (label, is_start, is_accepting) =
                    (label[mark.len()..].trim_start(), is_start | starts, is_accepting | accepts);
            }
        }
        let (name, output) = label
            .split_once('/')
            .map_or((label, None), |(name, it)| (name, Some(it.trim().into())));
        let is_grouped =
            name.starts_with(['{', '[', '(']) && name.trim_end().ends_with(['}', ']', ')', '*']);
        let has_blank =
            name.trim_end().replace("\\ ", "").contains(char::is_whitespace) && !is_grouped;
        if has_blank || (matches!(name, "" | "-") && !span.is_empty()) {
            return Err(miss(false, &(span.start..span.start), "expected the name of a state"));
        }
        span.start =
            span.end - if label.is_empty() { span.len() } else { label.len() }.min(span.len());
        let cells = cells.map(|span| Cell { span, ..Cell::default() }).collect();
        Ok(Row {
            span,
            name: name.split_whitespace().collect(),
            is_start,
            is_accepting,
            output,
            cells,
        })
    }

    /// Gives a row a cell for each head. Between blanks, only the place of a cell shows its column.
    fn fill(&self, row: &mut Row, heads: &[Span]) -> Result<(), Miss> {
        let (found, empty) =
            (row.cells.len(), Cell { span: row.span.end..row.span.end, ..Cell::default() });
        let under = |cell: &Cell| {
            let own = screen_columns(self.text, &cell.span)?;
            let meets = |head: &Span| {
                screen_columns(self.text, head)
                    .is_some_and(|it| it.start < own.end && own.start < it.end)
            };
            let mut all = (0..heads.len()).filter(|&column| meets(&heads[column]));
            all.next().filter(|_| all.next().is_none())
        };
        let columns: Option<Vec<usize>> = match self.parting {
            _ if found == heads.len() => return Ok(()),
            _ if found > heads.len() => None,
            // Such a name is a whole line, which is parted in another way.
            _ if found == 0
                && row.name.contains(['|', ',', ';'])
                && !row.name.starts_with(['{', '[']) =>
            {
                None
            }
            Parting::Each(_) => Some((0..found).collect()),
            Parting::Blanks { .. } if heads.len() > 100 => None,
            Parting::Blanks { .. } => row.cells.iter().map(under).collect(),
        };
        let Some(columns) = columns.filter(|columns| columns.is_sorted_by(|a, b| a < b)) else {
            let place = row
                .cells
                .get(heads.len())
                .or(row.cells.last())
                .map_or(&row.span, |cell| &cell.span);
            let message = format!(
                "expected {} cells after the state, found {found}; - is no move",
                heads.len()
            );
            return Err(miss(false, place, message));
        };
        let cells = std::mem::replace(&mut row.cells, vec![empty; heads.len()]);
        columns.into_iter().zip(cells).for_each(|(column, cell)| row.cells[column] = cell);
        Ok(())
    }

    /// The row for each way to write a state's name. The cells have `named` some.
    fn states(rows: &mut [Row], named: &BTreeSet<&str>) -> Result<HashMap<String, usize>, Miss> {
        let mut states = HashMap::new();
        for (index, row) in rows.iter().enumerate() {
            if states.insert(row.name.clone(), index).is_some() {
                return Err(miss(true, &row.span, "this state has a row already"));
            }
        }
        // Beside rows with a star in front, `(q)` is just a name, unless some cell says `q`.
        let has_stars = rows.iter().any(|row| row.is_accepting);
        for (index, row) in rows.iter_mut().enumerate() {
            let bare = unmarked(&row.name)
                .filter(|it| !states.contains_key(*it) && (!has_stars || named.contains(it)));
            if let Some(bare) = bare.map(str::to_owned) {
                states.insert(bare.clone(), index);
                (row.name, row.is_accepting) = (bare, true);
            }
        }
        Ok(states)
    }

    fn resolve(
        &self,
        cell: &mut Cell,
        states: &HashMap<String, usize>,
        (takes_colons, takes_pairs): (bool, bool),
    ) -> Result<(), Miss> {
        let mut word = self.word(&cell.span);
        if self.parting == (Parting::Blanks { groups: false })
            && word.ends_with(',')
            && !word.contains('/')
        {
            return Err(miss(false, &cell.span, "expected a state after the comma"));
        }
        let state = |name: &str| states.get(name).or_else(|| states.get(unmarked(name)?)).copied();
        let direction = |it: &str| {
            ["L", "R"]
                .iter()
                .position(|known| it.trim().eq_ignore_ascii_case(known))
                .map(|it| it == 1)
        };
        let inner = word.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
        let pair = inner.unwrap_or(word).split_once(',').filter(|(first, second)| {
            let is_set = state(second.trim()).is_some() && inner.is_none() && !takes_pairs;
            state(first.trim()).is_some() && !is_set && !second.is_empty() && !second.contains(',')
        });
        if let Some((target, output)) = word.split_once('/') {
            (word, cell.output) = (target, Some(output.trim().into()));
        } else if state(&String::from_iter(word.split_whitespace())).is_some() {
            // A row may be named like a pair or a set.
        } else if let Some((target, letter)) = word.split_once(':').filter(|_| takes_colons) {
            let goes_right = direction(letter)
                .ok_or_else(|| miss(true, &cell.span, "expected state:L or state:R"))?;
            (word, cell.goes_right) = (target, Some(goes_right));
        } else if let Some((target, note)) = pair.filter(|it| {
            let is_output =
                it.1.trim().parse::<u8>().is_ok() || (takes_pairs && state(it.1.trim()).is_none());
            direction(it.1).is_some() || inner.is_some() || is_output
        }) {
            cell.goes_right = direction(note);
            (word, cell.output) = (target, cell.goes_right.is_none().then(|| note.trim().into()));
        }
        let name = String::from_iter(word.split_whitespace());
        let members = match word.trim().chars().next() {
            _ if state(&name).is_some() => &name,
            _ if name
                .parse()
                .is_ok_and(|c: char| "-–—−".contains(c) || EMPTY_SET_SIGNS.contains(c)) =>
            {
                ""
            }
            Some(open @ ('{' | '[')) => {
                let members = word.trim()[1..].strip_suffix(if open == '{' { '}' } else { ']' });
                members.ok_or_else(|| miss(true, &cell.span, "unclosed set"))?
            }
            // Blanks alone do not make a set. They show that the columns are parted otherwise.
            _ if word.trim().contains(' ') && !word.contains(',') => {
                return Err(miss(false, &cell.span, "expected one state"));
            }
            _ => word,
        };
        let missing = |member| miss(true, &cell.span, format!("no row is for the state {member}"));
        let all = members
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|member| !member.is_empty());
        cell.targets = match state(members) {
            Some(only) => vec![only],
            None => all
                .map(|member| state(member).ok_or_else(|| missing(member)))
                .collect::<Result<_, _>>()?,
        };
        Ok(())
    }
}

//! Cutting the lines of a table into cells. People part them by blanks, tabs, commas, semicolons or bars.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::theory::{is_fence, lines, quoted_len};

pub(super) type Span = Range<usize>;

const DRAWN_BARS: [char; 2] = ['│', '║'];

/// Why one way of reading has failed. Of several, the one that has got furthest is reported.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Miss {
    pub has_shape: bool,
    pub at: usize,
    pub end: usize,
    pub message: String,
}

pub(super) fn miss(has_shape: bool, span: &Span, message: impl Into<String>) -> Miss {
    Miss { has_shape, at: span.start, end: span.end, message: message.into() }
}

/// What stands between columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parting {
    /// Any run of blanks and bars. With `groups`, not within `[p, q]`, `(p, R)`, `p, q` or `q / 0`.
    Blanks { groups: bool },
    /// Each of these characters, so a cell may be empty.
    Each(char),
}

/// The length of the brackets that `text` begins with, which may hold others.
pub(super) fn bracket_len(text: &str) -> Option<usize> {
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

/// The lines that hold more than a comment or a ruling.
pub(super) fn filled_lines(text: &str) -> Vec<Span> {
    let is_ruling = |line: &str| {
        (line.contains("--")
            || line.contains("==")
            || line.contains("|-")
            || line.contains(['─', '═', '━']))
            && line.chars().all(|c| "-=+|: \t".contains(c) || ('─'..='╿').contains(&c))
    };
    // Markdown's ruling may have as little as `:-` for a column.
    let is_short_ruling = |line: &str| {
        let cells = Vec::from_iter(line.split(is_gap).filter(|cell| !cell.is_empty()));
        line.contains('|') && cells.len() > 1 && cells.iter().all(|it| it.trim_matches(':') == "-")
    };
    let is_filled = |line: &str| {
        let rest = line.trim_start_matches(is_gap);
        let is_skipped = rest.is_empty() || rest.starts_with('#') || is_fence(line);
        !is_skipped && !is_ruling(line) && !is_short_ruling(line)
    };
    lines(text)
        .filter(|it| is_filled(it.1))
        .map(|(start, line)| start..start + line.len())
        .collect()
}

fn is_gap(c: char) -> bool {
    c.is_whitespace() || c == '|' || DRAWN_BARS.contains(&c)
}

pub(super) fn trimmed(text: &str, span: Span) -> Span {
    let start = span.end - text[span.clone()].trim_start().len();
    start..start + text[start..span.end].trim_end().len()
}

impl Parting {
    pub const ALL: [Parting; 6] = {
        use Parting::{Blanks, Each};
        [
            Each('|'),
            Each('\t'),
            Each(';'),
            Each(','),
            Blanks { groups: false },
            Blanks { groups: true },
        ]
    };

    fn parts(self, c: char) -> bool {
        match self {
            Parting::Blanks { .. } => is_gap(c),
            Parting::Each(sign) => c == sign || (sign == '|' && DRAWN_BARS.contains(&c)),
        }
    }

    /// Whether a line could be parted so.
    pub fn suits(self, line: &str) -> bool {
        matches!(self, Parting::Blanks { .. }) || line.contains(|c| self.parts(c))
    }

    /// The cells of a line, up to any comment.
    pub fn cells(self, text: &str, line: Span, is_header: bool) -> Vec<Span> {
        let (mut all, mut at) = (Vec::new(), line.start);
        let is_blanks = matches!(self, Parting::Blanks { .. });
        loop {
            let is_skipped =
                |c: char| if is_blanks { is_gap(c) } else { c.is_whitespace() && !self.parts(c) };
            let rest = text[at..line.end].trim_start_matches(is_skipped);
            at = line.end - rest.len();
            let len = self.cell_len(rest, is_header);
            all.extend(
                (len > 0 || !is_blanks)
                    .then(|| if is_blanks { at..at + len } else { trimmed(text, at..at + len) }),
            );
            match rest[len..].chars().next() {
                None | Some('#') => return all,
                Some(c) => at += len + if self.parts(c) { c.len_utf8() } else { 0 },
            }
        }
    }

    fn cell_len(self, rest: &str, is_header: bool) -> usize {
        let is_blanks = matches!(self, Parting::Blanks { .. });
        // `[ ]` and `" "` in a header are more likely one symbol than two.
        let class = bracket_len(rest)
            .filter(|_| is_header && (!rest[1..].starts_with(is_gap) || rest.starts_with("[ ]")));
        let whole = class.or(quoted_len(rest).filter(|_| is_header || !is_blanks));
        if let Some(len) = whole.filter(|_| is_blanks) {
            return len;
        }
        let groups = self != Parting::Blanks { groups: false };
        let (start, mut closer, mut previous) = (whole.unwrap_or(0), None, ' ');
        for (at, c) in rest[start..].char_indices().map(|(at, c)| (start + at, c)) {
            let is_escaped = previous == '\\';
            let goes_on = is_escaped
                || closer.is_some()
                || (groups
                    && is_blanks
                    && c == ' '
                    && at > 0
                    && is_inner_blank(rest.split_at(at), is_header));
            // Right after a parting sign, it is a spreadsheet's `#N/A` or the like.
            let is_comment =
                c == '#' && (is_blanks || at > 0 || !rest[1..].starts_with(char::is_uppercase));
            if !goes_on && (self.parts(c) || is_comment) {
                return at;
            }
            closer = match c {
                _ if closer.is_some() => closer.filter(|&closer| closer != c),
                // In a header, a bracket alone is a symbol.
                _ if is_header
                    && !(groups
                        && rest[at + c.len_utf8()..].starts_with(char::is_alphanumeric)) =>
                {
                    None
                }
                '{' => Some('}'),
                '[' if groups => Some(']'),
                '(' if groups => Some(')'),
                _ => None,
            };
            previous = if is_escaped { ' ' } else { c };
        }
        rest.len()
    }
}

/// Whether the blank that `after` begins with lies within a cell: `p, q`, `q / 0`, `x = 0` or `Input 0`.
fn is_inner_blank((before, after): (&str, &str), is_header: bool) -> bool {
    let (signs, is_long) = (if is_header { "/=" } else { "/" }, before.len() > 1);
    let is_beside =
        |sign| after.starts_with(&format!(" {sign} ")) || (is_long && before.ends_with(sign));
    signs.chars().any(is_beside)
        || (is_long && before.ends_with(','))
        || (is_header && before.eq_ignore_ascii_case("input") && !after.starts_with("  "))
}

/// Where a cell stands on its line, in the columns of a screen. `None` if a tab precedes it.
pub(super) fn screen_columns(text: &str, cell: &Span) -> Option<Range<usize>> {
    let before = text[..cell.start].rsplit('\n').next().filter(|before| !before.contains('\t'))?;
    Some(before.width()..before.width() + text[cell.clone()].width())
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

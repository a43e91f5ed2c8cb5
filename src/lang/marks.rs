//! The ways in which books mark a table's start and its accepting states.

use super::sheet::Row;

/// The marks before a name, each with whether it means a start and whether it means accepting.
const MARKS: [(&str, bool, bool); 13] = [
    ("->", true, false),
    ("→", true, false),
    ("*", false, true),
    ("-->", true, false),
    ("=>", true, false),
    ("⇒", true, false),
    ("⟶", true, false),
    ("∗", false, true),
    ("\\*", false, true),
    ("←", false, true),
    ("↔", true, true),
    ("<->", true, true),
    ("<-", false, true),
];

pub(super) fn mark_of(text: &str) -> Option<(&'static str, bool, bool)> {
    MARKS.into_iter().find(|mark| text.starts_with(mark.0))
}

/// The name in `q*`, `*q` or `(q)`, which mark an accepting state.
pub(super) fn unmarked(name: &str) -> Option<&str> {
    let starred = name.strip_suffix(['*', '∗']).or(name.strip_prefix('*'));
    let circled = || {
        Some(name.strip_prefix('(')?.strip_suffix(')')?.trim_matches(['(', ')']))
            .filter(|it| !it.contains(',') || it.starts_with(['[', '{']))
    };
    starred.or_else(circled).filter(|name| !name.is_empty())
}

pub(super) fn has_accepting(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.is_accepting || unmarked(&row.name).is_some())
}

/// Reads the marks that could as well be part of a name, where the usual ones are missing: `>` or `-`
/// for the start, and `+` or the `F` of `2F` for an accepting state. Some cell `spells` each true name.
pub(super) fn take_rare_marks(rows: &mut [Row], spells: impl Fn(&str) -> bool) {
    fn before_f(name: &str) -> Option<&str> {
        name.strip_suffix('F').filter(|it| it.ends_with(char::is_numeric))
    }
    let with_f = || rows.iter().filter_map(|row| Some((&row.name, before_f(&row.name)?)));
    let takes_f = !has_accepting(rows)
        && with_f().any(|(_, bare)| spells(bare))
        && !with_f().any(|(whole, _)| spells(whole));
    let has_start = rows.iter().any(|row| row.is_start);
    for row in rows.iter_mut().filter(|row| !spells(&row.name)) {
        let mut name = &*row.name;
        if !has_start {
            name = name.trim_matches(['>', '-', '−', '+', '±']);
            row.is_start = row.name.replace(name, "").contains(['>', '-', '−', '±']);
            row.is_accepting |= row.name.replace(name, "").contains(['+', '±']);
        }
        if let Some(bare) = before_f(name).filter(|_| takes_f) {
            (name, row.is_accepting) = (bare, true);
        }
        if !name.is_empty() {
            row.name = name.to_owned();
        }
    }
}

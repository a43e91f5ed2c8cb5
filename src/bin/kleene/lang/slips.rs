//! Operands that are valid, but probably not what was meant.

use std::path::Path;

use kleene::lang::Notation;

/// A warning about `pattern`, if it deserves one.
pub fn in_pattern(pattern: &str, notation: Notation) -> Option<String> {
    if pattern.contains('.') && Path::new(pattern).is_file() {
        return Some(format!("this is read as a pattern; for the file, write @{pattern}"));
    }
    let mut is_escaped = false;
    let mut plain = pattern.chars().filter(|&c| {
        let follows_backslash = is_escaped;
        is_escaped = c == '\\' && !follows_backslash;
        !follows_backslash
    });
    if notation == Notation::Textbook {
        let is_power = |at: usize| {
            pattern[at + 1..].starts_with(|c: char| c.is_ascii_digit() || "*∗⋆+⁺{".contains(c))
        };
        let has_bare_caret = pattern.match_indices('^').any(|(at, _)| !is_power(at));
        let symbol = plain.find(|&c| "?[.".contains(c) || (c == '^' && has_bare_caret))?;
        return Some(format!("with --textbook, {symbol} is a symbol and no operator"));
    }
    if let Some(class) = bare_class(pattern) {
        return Some(format!("{class} is a set of those characters; the named class is [{class}]"));
    } else if has_union_by_plus(pattern) {
        return Some("+ repeats what precedes it; for + as union, give --textbook".into());
    }
    // Among other such letters, ε is just Greek.
    let is_theory = pattern.chars().all(|c| c.is_ascii() || "ελΛ∈∅φΣ∪∘⁺∗".contains(c));
    let symbol = plain.find(|c| is_theory && !c.is_ascii())?;
    Some(format!("without --textbook, {symbol} is a character like any other"))
}

/// A `[:digit:]` that stands in no other brackets.
fn bare_class(pattern: &str) -> Option<&str> {
    pattern.match_indices("[:").find_map(|(at, _)| {
        let (before, rest) = pattern.split_at(at);
        let class = &rest[..2 + rest[2..].find(":]")? + 2];
        let is_outside =
            before.matches('[').count() == before.matches(']').count() && !before.ends_with('\\');
        let name = &class[2..class.len() - 2];
        (is_outside && name.len() > 3 && name.bytes().all(|it| it.is_ascii_lowercase()))
            .then_some(class)
    })
}

/// Whether the pattern has only what a book's has, with each `+` between two things, and one where a
/// repeat would be odd: in parentheses, after a star, or among blanks.
fn has_union_by_plus(pattern: &str) -> bool {
    let mut pluses = pattern.match_indices('+').map(|(at, _)| (&pattern[..at], &pattern[at + 1..]));
    let is_between = |(_, after): (&str, &str)| {
        after.trim_start().starts_with(|c: char| c.is_alphanumeric() || c == '(')
    };
    let is_odd = |(before, _): (&str, &str)| {
        before.ends_with(['*', ' ']) || before.matches('(').count() > before.matches(')').count()
    };
    pattern.chars().all(|c| c.is_alphanumeric() || "()+* ".contains(c))
        && pluses.clone().all(is_between)
        && pluses.any(is_odd)
}

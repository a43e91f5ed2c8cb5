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
        if let Some(word) = ["epsilon", "lambda"].iter().find(|it| pattern.contains(**it)) {
            return Some(format!("{word} is read letter by letter; write ε for the empty word"));
        }
        let is_spaced = |c: char| pattern.contains(&format!(" {c} "));
        let symbol = plain.find(|&c| {
            "?[.∩−∨".contains(c) || (c == '^' && has_bare_caret) || (c == 'U' && is_spaced(c))
        })?;
        return Some(format!("with --textbook, {symbol} is a symbol and no operator"));
    }
    if let Some(class) = bare_class(pattern) {
        return Some(format!("{class} is a set of those characters; the named class is [{class}]"));
    } else if has_union_by_plus(pattern) {
        return Some("+ repeats what precedes it; for + as union, give --textbook".into());
    } else if let Some(sign) = books_sign(pattern) {
        return Some(format!("for {sign} as a book means it, give --textbook"));
    }
    // Among other such letters, ε is just Greek.
    let is_theory = pattern.chars().all(|c| c.is_ascii() || "ελΛ∈∅φΣ∪∘⁺∗".contains(c));
    let symbol = plain.find(|c| is_theory && !c.is_ascii())?;
    Some(format!("without --textbook, {symbol} is a character like any other"))
}

/// A raised star or plus, or a set of words in braces.
fn books_sign(pattern: &str) -> Option<&str> {
    if pattern.contains(['[', '\\']) {
        return None;
    }
    let set = pattern.match_indices('{').find_map(|(at, _)| {
        let set = &pattern[at..=at + pattern[at..].find('}')?];
        let is_count =
            pattern[..at].ends_with(|c| !"(*+|".contains(c)) && !set.contains(char::is_alphabetic);
        (!is_count).then_some(set)
    });
    set.or(["^*", "^+"].into_iter().find(|it| pattern.contains(it)))
}

/// A warning about a JFLAP file in which a label was typed as one would on paper.
pub fn in_jflap(text: &str) -> Option<String> {
    text.contains("<structure").then_some(())?;
    let labels = |tag| text.split(tag).skip(1).filter_map(|rest| Some(rest.split_once('<')?.0));
    let is_sign = |label: &&str| matches!(*label, "λ" | "ε" | "Λ");
    if let Some(sign) = labels("<read>").chain(labels("<right>")).find(is_sign) {
        return Some(format!(
            "{sign} is read as a symbol; in JFLAP the empty word is an empty label"
        ));
    }
    let is_odd_class = |label: &&str| {
        let is_range = matches!(Vec::from_iter(label.chars())[..], ['[', _, '-', _, ']']);
        label.contains('[') && label.contains(']') && !is_range
    };
    if let Some(class) = labels("<read>").find(is_odd_class) {
        return Some(format!("{class} is read as one row of symbols; a range has the form [a-z]"));
    }
    let is_list = |label: &&str, sign| label.split(sign).filter(|it| !it.is_empty()).count() > 1;
    let list = labels("<read>").find(|it| is_list(it, ','));
    let list = list.or(labels("<right>").find(|it| is_list(it, '|')))?;
    Some(format!("{list} is read as one row of symbols; in JFLAP each choice needs its own entry"))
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

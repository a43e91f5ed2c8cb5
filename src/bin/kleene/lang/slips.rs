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
        let symbol = plain.find(|&c| "?^[.∗⁺".contains(c))?;
        return Some(format!("with --textbook, {symbol} is a symbol and no operator"));
    }
    // Among other such letters, ε is just Greek.
    let is_theory = pattern.chars().all(|c| c.is_ascii() || "ε∅".contains(c));
    let symbol = plain.find(|c| is_theory && !c.is_ascii())?;
    Some(format!("without --textbook, {symbol} is a character like any other"))
}

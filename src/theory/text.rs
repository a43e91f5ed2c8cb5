//! The words of tables and grammars: ε, escapes and quotes.

use std::ops::{Range, RangeInclusive};

use super::Error;
use crate::syntax::Diagnostic;

/// The text of a file, without a byte-order mark and with `\n` for each line end.
pub(crate) fn decoded(bytes: &[u8]) -> Result<String, Error> {
    let text = String::from_utf8(crate::syntax::normalized(bytes)).map_err(|error| {
        let at = error.utf8_error().valid_up_to();
        Diagnostic::error(error.as_bytes(), at..at + 1, "the text is not UTF-8")
    })?;
    Ok(text.replace('\r', "\n"))
}

pub(crate) fn fault(text: &str, span: Range<usize>, message: impl Into<String>) -> Error {
    Diagnostic::error(text.as_bytes(), span, message).into()
}

/// Whether a word stands for the empty string.
pub(crate) fn is_epsilon(word: &str) -> bool {
    matches!(word, "ε" | "ϵ" | "eps" | "λ" | "Λ")
}

/// What books print for the empty word, and for the empty set.
pub(crate) const EMPTY_WORD_SIGNS: &str = "εϵλΛ∈∊ɛ𝜀𝜖𝜆Єє";
pub(crate) const EMPTY_SET_SIGNS: &str = "∅φϕΦØø⌀𝜙";

/// Whether a word is one of those for the empty word. Some have other meanings too.
pub fn is_empty_word_sign(word: &str) -> bool {
    word.parse().is_ok_and(|c: char| EMPTY_WORD_SIGNS.contains(c))
}

/// Whether a line opens or closes a block of code in Markdown.
pub(crate) fn is_fence(line: &str) -> bool {
    line.trim().strip_prefix("```").is_some_and(|rest| rest.chars().all(char::is_alphanumeric))
}

pub(crate) fn is_ellipsis(word: &str) -> bool {
    matches!(word, "..." | "…" | "···" | "⋯")
}

/// The digits, small letters or capitals from `first` to `last`.
pub(crate) fn run_of(first: char, last: char) -> Option<RangeInclusive<char>> {
    let is_run = |all: &RangeInclusive<char>| all.contains(&first) && all.contains(&last);
    (first < last && ['0'..='9', 'a'..='z', 'A'..='Z'].iter().any(is_run)).then_some(first..=last)
}

/// The character that `text` begins with, which may be an escape, and its length.
pub(crate) fn unescape_first(text: &str) -> Option<(char, usize)> {
    let mut chars = text.chars();
    match (chars.next()?, chars.next()) {
        ('\\', Some('u' | 'x')) if text[2..].starts_with('{') => {
            let digits = &text[3..text.find('}')?];
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4))
        }
        ('\\', Some('x')) => Some((u8::from_str_radix(text.get(2..4)?, 16).ok()?.into(), 4)),
        ('\\', Some(c)) => {
            Some(("nrt".find(c).map_or(c, |at| b"\n\r\t"[at].into()), 1 + c.len_utf8()))
        }
        (c, _) => Some((c, c.len_utf8())),
    }
}

/// `text` with its escapes replaced. `None` if one is malformed.
pub(crate) fn unescaped(mut text: &str) -> Option<String> {
    let mut plain = String::new();
    while !text.is_empty() {
        let (c, len) = unescape_first(text)?;
        plain.push(c);
        text = &text[len..];
    }
    Some(plain)
}

/// Appends `c`, with a backslash if it is `special`, and as a number if it cannot be seen.
pub(crate) fn escape_char(c: char, special: &str, out: &mut String) {
    match c {
        '\n' | '\r' | '\t' | '\\' => out.extend(c.escape_default()),
        '!'..='~' if special.contains(c) => out.extend(['\\', c]),
        '!'..='~' => out.push(c),
        '\0'..='\x7F' => out.push_str(&format!("\\x{:02X}", c as u32)),
        _ if c.escape_debug().len() == 1 && !c.is_whitespace() && !special.contains(c) => {
            out.push(c)
        }
        _ => out.extend(c.escape_unicode()),
    }
}

/// The length of the quoted word that `text` begins with.
pub(crate) fn quoted_len(text: &str) -> Option<usize> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let mut rest = text.char_indices().skip(1);
    loop {
        match rest.next()? {
            (_, '\\') => drop(rest.next()),
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// The lines of `text`, each with its offset.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split('\n')
        .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len() + 1), line)))
}

/// Begins a line of an outline. A long list is a deep tree, whose indents would take quadratic space.
pub(crate) fn indent(f: &mut std::fmt::Formatter<'_>, depth: usize) -> std::fmt::Result {
    const DEEPEST: usize = 32;
    match depth {
        ..=DEEPEST => write!(f, "{:1$}", "", 2 * depth),
        _ => write!(f, "{:1$}({depth}) ", "", 2 * DEEPEST),
    }
}

//! Habits from other dialects, which lex accepts with another meaning. Each gets a warning.

use super::Parser;
use crate::syntax::text::first_char;
use crate::syntax::{SyntaxError, classes};

/// An escaped letter, what it means elsewhere, and how lex spells that.
const ESCAPES: [(u8, &str, &str); 16] = [
    (b'd', "a digit", "[0-9]"),
    (b'D', "anything but a digit", "[^0-9]"),
    (b'w', "a word character", "[[:alnum:]_]"),
    (b'W', "anything but a word character", "[^[:alnum:]_]"),
    (b's', "a space", "[[:space:]]"),
    (b'S', "anything but a space", "[^[:space:]]"),
    (b'h', "a blank", "[[:blank:]]"),
    (b'R', "a line break", r"\r?\n"),
    (b'e', "the escape character", r"\x1B"),
    (b'A', "the start of a line", "^"),
    (b'z', "the end of the input", "a rule for <<EOF>>"),
    (b'Z', "the end of the input", "a rule for <<EOF>>"),
    (b'Q', "plain text", "it in quotes"),
    (b'x', "a byte", r"\xE9, or \x{E9} with %option unicode"),
    (b'p', "a Unicode property", r"\p{L} with %option unicode"),
    (b'u', "a code point", r"\u00E9 with %option unicode"),
];

impl Parser<'_> {
    fn warn(&mut self, start: usize, len: usize, message: String) {
        self.habits.push((start..start + len, message));
    }

    /// The next byte follows the backslash at `start`.
    pub(super) fn check_escape(&mut self, start: usize) {
        let next = self.peek(0).map(|byte| if byte == b'P' { b'p' } else { byte });
        if let Some((_, meaning, spelling)) = ESCAPES.iter().find(|it| Some(it.0) == next) {
            let letter = char::from(self.peek(0).unwrap_or_default());
            let message =
                format!(r"\{letter} is the letter {letter} in lex; for {meaning} write {spelling}");
            self.warn(start, 2, message);
        }
    }

    /// A character comes next that is outside quotes and brackets.
    pub(super) fn check_bare_character(&mut self) {
        let is_alone = self.at == self.start && self.ends_at(2);
        if self.ahead(0).take(2).eq(*br"\b") && !is_alone {
            let message = "\\b is a backspace in lex, which \"\\b\" says plainly; for a whole word, \
                put its rule above one that takes any word";
            self.warn(self.offset(), 2, message.into());
        }
        let is_repeated = |c: char| matches!(self.peek(c.len_utf8()), Some(b'*' | b'+' | b'?'));
        if let Some(c) = self.split_character().filter(|&c| is_repeated(c)) {
            let message = format!(
                "only the last byte of {c} is repeated; write \"{c}\", or add %option unicode"
            );
            self.warn(self.offset(), c.len_utf8(), message);
        }
    }

    /// A class comes next.
    pub(super) fn check_class(&mut self) {
        let inner = Vec::from_iter(self.ahead(1).take_while(|it| !b"]\n".contains(it)).take(80));
        let name = inner.strip_prefix(b":").and_then(|it| it.strip_suffix(b":"));
        let name = name.and_then(|it| str::from_utf8(it).ok());
        let message = match name.filter(|it| classes::named(it, false).is_some()) {
            Some(name) => format!("this is a set of its letters; for the class write [[:{name}:]]"),
            None if inner.windows(3).any(|three| three == b"&&[") => {
                "&& is just two members in lex; to leave some out write [a-z]{-}[aeiou]".into()
            }
            None => return,
        };
        self.warn(self.offset(), 1, message);
    }

    /// The fault for what follows `(?` and is no flag.
    pub(super) fn unknown_group(&self) -> SyntaxError {
        self.fault(match self.peek(0) {
            Some(b')') => "flags need a group in lex, as in (?i:abc)",
            Some(b'=' | b'!') => "lex has no look-ahead but trailing context, as in abc/[0-9]",
            _ => "expected the flag i, s or x, or a colon",
        })
    }

    /// A member of a class comes next.
    pub(super) fn check_member(&mut self, class_start: usize) {
        let is_known = self.habits.last().is_some_and(|(span, message)| {
            span.start > class_start && message.starts_with("a class")
        });
        if let Some(c) = self.split_character().filter(|_| !is_known) {
            let message = format!(
                "a class holds single bytes, and {c} is {}; add %option unicode, or write ({c}|…)",
                c.len_utf8()
            );
            self.warn(self.offset(), c.len_utf8(), message);
        }
    }

    /// The `?` at `start` follows another repeat.
    pub(super) fn check_lazy_repeat(&mut self, start: usize) {
        let message = "lex has no lazy repeats, and takes the longest match; leave the closing \
            text out of the repeat, as in \"<\"[^>]*\">\" or \"/*\"([^*]|\"*\"+[^*/])*\"*\"+\"/\"";
        self.warn(start, 1, message.into());
    }

    /// The next character, if it is several bytes that the pattern takes one by one.
    fn split_character(&self) -> Option<char> {
        self.peek(0).filter(|byte| !byte.is_ascii() && !self.syntax.unicode)?;
        first_char(&Vec::from_iter(self.ahead(0).take(4)))
    }
}

//! Faults in files of rules, tables and grammars, each with its place.

use std::fmt;
use std::ops::Range;

use super::error::pointed_at;

/// An error or a warning about a place in a text.
///
/// It displays as `line:column: error: message`, and under that the line with carets at the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    line: usize,
    column: usize,
    is_error: bool,
    message: String,
    excerpt: String,
}

impl Diagnostic {
    pub(crate) fn error(text: &[u8], span: Range<usize>, message: impl Into<String>) -> Self {
        let start = span.start.min(text.len());
        let line_start = memchr::memrchr(b'\n', &text[..start]).map_or(0, |at| at + 1);
        let line_end = memchr::memchr(b'\n', &text[start..]).map_or(text.len(), |at| start + at);
        let within = start - line_start..span.end.clamp(start, line_end) - line_start;
        Self {
            line: memchr::memchr_iter(b'\n', &text[..start]).count() + 1,
            column: String::from_utf8_lossy(&text[line_start..start]).chars().count() + 1,
            is_error: true,
            message: message.into(),
            excerpt: pointed_at(&text[line_start..line_end], within),
        }
    }

    pub(crate) fn warning(text: &[u8], span: Range<usize>, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(text, span, message) }
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, column, is_error, message, excerpt } = self;
        let severity = if *is_error { "error" } else { "warning" };
        write!(f, "{line}:{column}: {severity}: {message}\n{excerpt}")
    }
}

impl std::error::Error for Diagnostic {}

/// `text` without a byte-order mark, and with `\n` for each `\r\n`.
pub fn normalized(text: &[u8]) -> Vec<u8> {
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let is_kept = |&(at, &byte): &(usize, &u8)| byte != b'\r' || text.get(at + 1) != Some(&b'\n');
    text.iter().enumerate().filter(is_kept).map(|(_, &byte)| byte).collect()
}

/// Appends `bytes` as one line of visible text: a backslash escapes itself, control characters, and
/// bytes that are not UTF-8.
pub fn write_escaped(bytes: &[u8], out: &mut Vec<u8>) {
    if bytes.iter().all(|&byte| matches!(byte, b' '..=b'~') && byte != b'\\') {
        return out.extend_from_slice(bytes);
    }
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            // Among these are the marks that would reorder the text around them.
            let is_unseen = matches!(c, '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}');
            match c {
                '\\' | '\0'..='\x1F' | '\x7F' => out.extend((c as u8).escape_ascii()),
                _ if c.is_control() || is_unseen => out.extend(c.escape_unicode().map(|c| c as u8)),
                _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        out.extend(chunk.invalid().escape_ascii());
    }
}

/// The same as a string.
pub fn escaped(bytes: &[u8]) -> String {
    let mut text = Vec::new();
    write_escaped(bytes, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

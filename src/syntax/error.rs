use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// A fault in a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The index of the pattern in its list.
    pub pattern: usize,
    /// The bytes of the pattern that are at fault.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub message: String,
    /// A further hint, apart because some messages must be worded as GNU's.
    pub note: Option<String>,
}

impl std::fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}

impl SyntaxError {
    /// The message and the note, and under them the pattern with carets at the fault.
    pub fn explained(&self, pattern: &[u8]) -> String {
        let note = self.note.as_ref().map(|note| format!("; {note}")).unwrap_or_default();
        format!("{self}{note}\n{}", pointed_at(pattern, self.span.clone()))
    }

    pub(super) fn new(span: Range<usize>, message: impl ToString) -> Self {
        Self { pattern: 0, span, message: message.to_string(), note: None }
    }
}

/// Two indented lines: the source around `span`, and carets under it.
pub(super) fn pointed_at(source: &[u8], span: Range<usize>) -> String {
    const SHOWN: usize = 60;
    let visible = |bytes: &[u8]| -> Vec<char> {
        String::from_utf8_lossy(bytes)
            .chars()
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect()
    };
    let is_inside = |at: &usize| source.get(*at).is_some_and(|byte| byte & 0xC0 == 0x80);
    let span = span.start..span.end + (span.end..span.end + 3).take_while(is_inside).count();
    let (before, fault, after) = (
        visible(&source[..span.start]),
        visible(&source[span.clone()]),
        visible(&source[span.end..]),
    );
    let mut left: String = before[before.len().saturating_sub(SHOWN)..].iter().collect();
    if before.len() > SHOWN {
        left.insert_str(0, "...");
    }
    let marked: String = fault.iter().take(SHOWN).collect();
    let mut right: String =
        fault.iter().chain(&after).skip(marked.chars().count()).take(SHOWN).collect();
    if fault.len() + after.len() > marked.chars().count() + SHOWN {
        right.push_str("...");
    }
    format!(
        "    {left}{marked}{right}\n    {}{}",
        " ".repeat(left.width()),
        "^".repeat(marked.width().max(1))
    )
}

pub(super) const NOT_REGULAR: &str = "back-references are not regular, and are not supported";

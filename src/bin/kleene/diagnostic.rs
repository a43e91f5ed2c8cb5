//! Messages for standard error.

use std::io::{self, Write};
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// Writes to standard error. There is nowhere to report a failure of this.
pub fn write(bytes: &[u8]) {
    let _ = io::stderr().write_all(bytes);
}

/// Writes `program: ` and the parts as one line.
pub fn report(program: &str, parts: &[&[u8]]) {
    write(&[&[program.as_bytes(), b": "], parts, &[b"\n"]].concat().concat());
}

/// The system's words for an error, without Rust's `(os error 2)`.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// Two indented lines: the source around `span`, and carets under it.
pub fn pointed_at(source: &[u8], span: Range<usize>) -> String {
    const SHOWN: usize = 60;
    let visible = |bytes: &[u8]| -> Vec<char> {
        String::from_utf8_lossy(bytes)
            .chars()
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect()
    };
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

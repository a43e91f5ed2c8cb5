//! Messages for standard error.

use std::io::{self, Write};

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

/// The exit status for any error, as in grep.
pub const TROUBLE: u8 = 2;

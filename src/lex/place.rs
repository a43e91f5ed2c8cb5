//! Lines and columns.

use std::fmt;

/// A place in a text, or the way from one to another. Both count from 0, and display from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The line ends before it.
    pub line: u64,
    /// The bytes since the last of those, or with Unicode the characters.
    pub column: u64,
}

impl Place {
    /// The place after `text`, which starts here.
    #[inline]
    pub(super) fn after(mut self, text: &[u8], unicode: bool) -> Self {
        const SHORT: usize = 24;
        let mut last_line = text;
        if text.len() > SHORT
            && let Some(end) = memchr::memrchr(b'\n', text)
        {
            self = Self {
                line: self.line + memchr::memchr_iter(b'\n', text).count() as u64,
                column: 0,
            };
            last_line = &text[end + 1..];
        }
        if last_line.len() > SHORT && !unicode {
            return Self { column: self.column + last_line.len() as u64, ..self };
        }
        for &byte in last_line {
            self = match byte {
                b'\n' => Self { line: self.line + 1, column: 0 },
                _ => Self {
                    column: self.column + u64::from(!unicode || byte & 0xC0 != 0x80),
                    ..self
                },
            };
        }
        self
    }

    /// The place that is `way` further on.
    pub(super) fn then(self, way: Place) -> Self {
        Self {
            line: self.line + way.line,
            column: way.column + if way.line == 0 { self.column } else { 0 },
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line + 1, self.column + 1)
    }
}

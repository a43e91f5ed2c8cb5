//! How output looks, for all files.

use super::excerpt::Excerpt;
use super::hyperlinks::Hyperlinks;

/// The escape sequences that switch to a colour and back. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Color {
    pub on: String,
    pub off: String,
}

impl Color {
    #[inline]
    pub fn is_set(&self) -> bool {
        !self.on.is_empty()
    }

    /// Switches to this colour.
    #[inline]
    pub fn start(&self, out: &mut Vec<u8>) {
        if self.is_set() {
            out.extend_from_slice(self.on.as_bytes());
        }
    }

    /// Switches back.
    #[inline]
    pub fn end(&self, out: &mut Vec<u8>) {
        if self.is_set() {
            out.extend_from_slice(self.off.as_bytes());
        }
    }

    /// Writes `text` in this colour.
    #[inline(always)]
    pub fn paint(&self, out: &mut Vec<u8>, text: &[u8]) {
        match text {
            _ if self.is_set() => self.paint_in_color(out, text),
            &[byte] => out.push(byte),
            _ => out.extend_from_slice(text),
        }
    }

    #[inline(never)]
    fn paint_in_color(&self, out: &mut Vec<u8>, text: &[u8]) {
        [self.on.as_bytes(), text, self.off.as_bytes()]
            .into_iter()
            .for_each(|part| out.extend_from_slice(part));
    }
}

/// A colour for each part of the output.
#[derive(Clone, Debug, Default)]
pub struct Palette {
    pub selected_match: Color,
    pub context_match: Color,
    pub selected_line: Color,
    pub context_line: Color,
    pub file_name: Color,
    pub line_number: Color,
    /// For columns too.
    pub byte_offset: Color,
    pub separator: Color,
}

/// What ripgrep can do to a line, and GNU grep cannot.
#[derive(Debug, Default)]
pub struct Layout {
    pub column: bool,
    /// A line is printed once for each of its matches.
    pub per_match: bool,
    /// A line with more bytes is left out, or with `preview` cut.
    pub max_columns: Option<usize>,
    pub preview: bool,
    /// Blanks at the start are dropped.
    pub trim: bool,
    /// A line end that has to be added is CRLF.
    pub crlf: bool,
}

impl Layout {
    pub fn needs_spans(&self) -> bool {
        self.column || self.per_match
    }

    /// Whether the output depends on which lines are reported together.
    pub fn sees_blocks(&self) -> bool {
        self.column || self.max_columns.is_some()
    }

    pub fn is_plain(&self) -> bool {
        !(self.needs_spans() || self.sees_blocks() || self.trim || self.crlf)
    }
}

#[derive(Debug, Default)]
pub struct Style {
    pub palette: Palette,
    pub hyperlinks: Option<Hyperlinks>,
    pub layout: Layout,
    /// A file's name stands above its lines, and an empty line between files.
    pub heading: bool,
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub only_matching: bool,
    pub initial_tab: bool,
    pub nul_after_name: bool,
    /// What stands for the slashes in a name.
    pub path_separator: Option<u8>,
    /// What follows each field before a line of context, and before a selected line.
    pub field_separators: [Vec<u8>; 2],
    pub group_separator: Option<Vec<u8>>,
    pub terminator: u8,
    /// What ends a name, a count or a separator that has a line to itself.
    pub newline: &'static [u8],
    /// Text that is not UTF-8 is withheld, as binary.
    pub utf8_only: bool,
    /// Hits are labelled with their rules.
    pub labels: bool,
    pub json: bool,
    /// Lines and matches are counted, and the figures printed at the end.
    pub stats: bool,
    pub excerpt: Option<Excerpt>,
}

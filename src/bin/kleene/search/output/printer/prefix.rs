//! What stands before a line: the file's name, numbers and labels.

use super::{Batch, Place, Printer};
use crate::search::output::hyperlinks::{self, Hyperlinks};
use crate::search::output::style::Color;

impl Printer<'_> {
    /// Writes what stands before `text`. Returns false if the text is to be withheld.
    #[inline(always)]
    pub(super) fn prefix(&self, batch: &mut Batch, place: Place<'_>, text: &[u8]) -> bool {
        if !self.is_printable(text) {
            batch.withheld = true;
            return false;
        }
        let (style, out) = (self.style, &mut batch.bytes);
        let (start, separator) =
            (out.len(), &style.field_separators[usize::from(place.selected)][..]);
        let column = place.column.filter(|_| style.layout.column);
        if self.named.shows_name && !style.heading {
            style.palette.file_name.paint(out, &self.name);
            self.end_name(out, separator);
        }
        let after_name = out.len();
        if style.line_numbers {
            self.number(out, place.number, &style.palette.line_number, separator);
        }
        if let Some(column) = column {
            self.number(out, column, &style.palette.byte_offset, separator);
        }
        if style.byte_offsets {
            self.number(out, place.offset, &style.palette.byte_offset, separator);
        }
        if let Some(links) = style
            .hyperlinks
            .as_ref()
            .filter(|it| self.named.shows_name && (!style.heading || it.has_lines()))
        {
            let last =
                if out.len() == after_name && style.nul_after_name { 1 } else { separator.len() };
            let linked = start..out.len().saturating_sub(last).max(start);
            self.link(
                links,
                out,
                linked,
                [if style.line_numbers { place.number } else { 1 }, place.column.unwrap_or(1)],
            );
        }
        if let Some(details) = self.details.filter(|_| style.labels && place.selected) {
            for (index, &rule) in place.rules.iter().enumerate() {
                if index > 0 {
                    style.palette.separator.paint(out, b",");
                }
                style.palette.file_name.paint(out, details.rule_names[rule as usize].as_bytes());
            }
            // The field is there even for lines of a record in which no rule matches.
            style.palette.separator.paint(out, separator);
        }
        if style.initial_tab && out.len() > start && !text.is_empty() {
            out.push(b'\t');
        }
        true
    }

    #[inline]
    fn number(&self, out: &mut Vec<u8>, number: u64, color: &Color, separator: &[u8]) {
        let mut digits = itoa::Buffer::new();
        match digits.format(number) {
            digits if digits.len() < self.width => {
                color.paint(out, format!("{digits:>0$}", self.width).as_bytes())
            }
            digits => color.paint(out, digits.as_bytes()),
        }
        self.style.palette.separator.paint(out, separator);
    }

    /// Writes the file's name, with nothing after it.
    pub fn write_name(&self, out: &mut Vec<u8>) {
        let start = out.len();
        self.style.palette.file_name.paint(out, &self.name);
        if let Some(links) = &self.style.hyperlinks {
            self.link(links, out, start..out.len(), [1, 1]);
        }
    }

    /// Writes what follows the name: a NUL if that is asked for, and otherwise `separator`.
    #[inline]
    pub fn end_name(&self, out: &mut Vec<u8>, separator: &[u8]) {
        match self.style.nul_after_name {
            true => out.push(0),
            false => self.style.palette.separator.paint(out, separator),
        }
    }

    /// Writes the name as a line of its own.
    pub fn name_line(&self, out: &mut Vec<u8>) {
        self.write_name(out);
        out.extend_from_slice(if self.style.nul_after_name { b"\0" } else { self.style.newline });
    }

    /// Makes a part of `out` a link to a line and column of the file.
    #[inline(never)]
    fn link(
        &self,
        links: &Hyperlinks,
        out: &mut Vec<u8>,
        part: std::ops::Range<usize>,
        [line, column]: [u64; 2],
    ) {
        let encode = || hyperlinks::encoded_path(self.named.path?);
        let Some(path) = self.linked_path.get_or_init(encode) else { return };
        let mut rest = out.split_off(part.start);
        rest.splice(part.len()..part.len(), hyperlinks::END.iter().copied());
        links.start(out, path, line, column);
        out.append(&mut rest);
    }
}

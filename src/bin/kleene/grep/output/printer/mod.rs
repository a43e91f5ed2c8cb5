//! Lines of output, as GNU grep writes them.

mod annotated;
mod messages;

use std::ops::Range;

use kleene::internal::{BacktrackError, Finding, Format, Framing, OutputLine, Query};

use super::colors::{Color, Palette};
use super::details::Details;
use super::excerpt::Excerpt;
use super::stats::{self, Stats};

/// How output looks, for all files.
#[derive(Debug)]
pub struct Style {
    pub palette: Palette,
    pub line_numbers: bool,
    pub byte_offsets: bool,
    pub only_matching: bool,
    pub initial_tab: bool,
    pub nul_after_name: bool,
    pub group_separator: Option<Vec<u8>>,
    pub terminator: u8,
    /// Text that is not UTF-8 is withheld, as binary.
    pub utf8_only: bool,
    /// Hits are labelled with their rules.
    pub labels: bool,
    /// They are only counted by rule.
    pub tallies: bool,
    pub json: bool,
    pub excerpt: Option<Excerpt>,
}

/// Output that waits for its turn.
#[derive(Debug, Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    /// The length of the group separator that `bytes` starts with. The very first is not printed.
    pub leading_separator: usize,
    /// Some line was not UTF-8.
    pub withheld: bool,
    /// A rule for each time that it is to be counted.
    pub rules: Vec<u32>,
    pub stats: Stats,
    /// What ended the batch early, and ends the search.
    pub fault: Option<BacktrackError>,
    space: Option<Box<Space>>,
}

/// What an input is called.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub name: &'a [u8],
    /// The name stands before each of its lines.
    pub shows_name: bool,
}

/// Formats the lines of one file.
pub struct Printer<'a> {
    style: &'a Style,
    details: Option<&'a Details>,
    framing: Framing,
    /// For --json.
    pub path_field: String,
    /// The name to print before each line.
    name: Option<&'a [u8]>,
    /// The least width of a number.
    width: usize,
    /// A line is printed without a closer look, and a plain one as it is.
    is_simple: bool,
    is_plain: bool,
}

impl Style {
    /// Writes a file's name and what follows it.
    pub fn name(&self, out: &mut Vec<u8>, name: &[u8], separator: u8) {
        self.palette.file_name.paint(out, name);
        match separator {
            _ if self.nul_after_name => out.push(0),
            b'\n' => out.push(separator),
            _ => self.palette.separator.paint(out, &[separator]),
        }
    }
}

impl<'a> Printer<'a> {
    /// `size` is the file's, if it has one.
    pub fn new(
        style: &'a Style,
        query: &Query,
        details: Option<&'a Details>,
        named: Named<'a>,
        size: Option<u64>,
    ) -> Self {
        let name = named.shows_name.then_some(named.name);
        let path_field = if style.json { stats::path_field(named.name) } else { String::new() };
        let is_simple = details.is_none() && style.excerpt.is_none() && !query.has_records();
        let largest = size.map_or(i64::MAX as u64, |size| size + u64::from(style.line_numbers));
        let width = if style.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 };
        let palette = &style.palette;
        let colors = [&palette.selected_match, &palette.selected_line];
        let has_prefix = name.is_some() || style.line_numbers || style.byte_offsets;
        let is_plain = details.is_none()
            && style.excerpt.is_none()
            && !has_prefix
            && !style.only_matching
            && !colors.iter().any(|color| color.is_set());
        Self {
            style,
            details,
            framing: query.framing(),
            path_field,
            name,
            width,
            is_simple,
            is_plain,
        }
    }

    fn is_printable(&self, text: &[u8]) -> bool {
        !self.style.utf8_only || simdutf8::basic::from_utf8(text).is_ok()
    }

    /// Writes what stands before `text`. Returns false if the text is to be withheld.
    #[inline(always)]
    fn prefix(
        &self,
        batch: &mut Batch,
        line: &OutputLine<'_>,
        text: &[u8],
        offset: u64,
        rules: &[u32],
    ) -> bool {
        if !self.is_printable(text) {
            batch.withheld = true;
            return false;
        }
        let (style, out) = (self.style, &mut batch.bytes);
        let (start, separator) = (out.len(), if line.selected { b':' } else { b'-' });
        if let Some(name) = self.name {
            style.name(out, name, separator);
        }
        if style.line_numbers {
            self.number(out, line.number, &style.palette.line_number, separator);
        }
        if style.byte_offsets {
            self.number(out, offset, &style.palette.byte_offset, separator);
        }
        if let Some(details) = self.details.filter(|_| style.labels && line.selected) {
            // The field is there even for lines of a record in which no rule matches.
            if rules.is_empty() {
                style.palette.separator.paint(out, b":");
            }
            for (index, &rule) in rules.iter().enumerate() {
                style.palette.file_name.paint(out, details.rule_names[rule as usize].as_bytes());
                style
                    .palette
                    .separator
                    .paint(out, if index + 1 < rules.len() { b"," } else { b":" });
            }
        }
        if style.initial_tab && out.len() > start && !text.is_empty() {
            out.push(b'\t');
        }
        true
    }

    #[inline]
    fn number(&self, out: &mut Vec<u8>, number: u64, color: &Color, separator: u8) {
        let mut digits = itoa::Buffer::new();
        match digits.format(number) {
            digits if digits.len() < self.width => {
                color.paint(out, format!("{digits:>0$}", self.width).as_bytes())
            }
            digits => color.paint(out, digits.as_bytes()),
        }
        self.style.palette.separator.paint(out, &[separator]);
    }

    #[inline]
    fn colors(&self, line: &OutputLine<'_>) -> (&Color, &Color) {
        let palette = &self.style.palette;
        match line.selected {
            true => (&palette.selected_match, &palette.selected_line),
            false => (&palette.context_match, &palette.context_line),
        }
    }

    /// Writes `text`, which has the line's spans and no terminator, as a line of output.
    #[inline(always)]
    fn write_line(&self, batch: &mut Batch, line: &OutputLine<'_>, text: &[u8], rules: &[u32]) {
        let ((match_color, line_color), terminator) = (self.colors(line), &self.style.terminator);
        if !self.prefix(batch, line, text, line.offset, rules) {
            return;
        }
        let (out, mut at) = (&mut batch.bytes, 0);
        for span in line.spans.iter().filter(|_| match_color.is_set()) {
            line_color.start(out);
            out.extend_from_slice(&text[at..span.start]);
            match_color.paint(out, &text[span.clone()]);
            at = span.end;
        }
        if line_color.is_set() {
            let tail = text[at..].strip_suffix(b"\r").unwrap_or(&text[at..]);
            if !tail.is_empty() {
                line_color.paint(out, tail);
                at += tail.len();
            }
        }
        out.extend_from_slice(&text[at..]);
        out.push(*terminator);
    }

    #[inline(never)]
    fn line_in_detail(&self, batch: &mut Batch, line: &OutputLine<'_>) {
        if batch.fault.is_some() {
            return;
        }
        let (mut space, before) = (batch.space.take().unwrap_or_default(), batch.bytes.len());
        let done = match self.style {
            Style { tallies: true, .. } => self.tally(batch, line, &mut space),
            Style { json: true, .. } => self.message(batch, line, &mut space),
            _ => self.annotated(batch, line, &mut space),
        };
        (batch.space, batch.fault) = (Some(space), done.err());
        if batch.fault.is_some() {
            batch.bytes.truncate(before);
        }
    }
}

impl Format for Printer<'_> {
    type Batch = Batch;

    #[inline]
    fn size(batch: &Batch) -> usize {
        batch.bytes.len()
    }

    #[inline]
    fn line(&self, batch: &mut Batch, line: OutputLine<'_>) {
        if !self.is_simple {
            // A copy, so that the usual way need not keep the line in memory.
            return self.line_in_detail(batch, &{ line });
        }
        if !self.style.only_matching {
            let text = line.text.strip_suffix(&[self.style.terminator]).unwrap_or(line.text);
            return self.write_line(batch, &line, text, &[]);
        }
        for span in line.spans {
            let text = &line.text[span.clone()];
            if !self.prefix(batch, &line, text, line.offset + span.start as u64, &[]) {
                return;
            }
            self.colors(&line).0.paint(&mut batch.bytes, text);
            batch.bytes.push(self.style.terminator);
        }
    }

    #[inline]
    fn lines(&self, batch: &mut Batch, text: &[u8]) -> bool {
        let takes =
            self.is_plain && text.last() == Some(&self.style.terminator) && self.is_printable(text);
        if takes {
            batch.bytes.extend_from_slice(text);
        }
        takes
    }

    fn gap(&self, batch: &mut Batch) {
        let Some(separator) = self.style.group_separator.as_ref().filter(|_| !self.style.json)
        else {
            return;
        };
        let is_leading = batch.bytes.is_empty();
        self.style.palette.separator.paint(&mut batch.bytes, separator);
        batch.bytes.push(b'\n');
        if is_leading {
            batch.leading_separator = batch.bytes.len();
        }
    }
}

/// Buffers that a batch keeps from one unit to the next.
#[derive(Debug, Default)]
pub struct Space {
    pub finding: Finding,
    pub patterns: Vec<u32>,
    pub rules: Vec<u32>,
    pub draft: Draft,
}

/// A line of output while it is put together.
#[derive(Debug, Default)]
pub struct Draft {
    pub text: Vec<u8>,
    /// The parts to colour.
    spans: Vec<Range<usize>>,
}

//! Lines of output, as GNU grep and ripgrep write them.

mod annotated;
mod layout;
mod messages;
mod prefix;

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use kleene::internal::{BacktrackError, Driver, Finding, Format, Framing, OutputLine, Report};

use super::details::{Details, Row, rows};
use super::stats::{self, Stats};
use super::style::{Color, Style};
use crate::search::persona::Persona;
use crate::search::settings::{Mode, Settings};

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
    /// `None` for standard input, and for a member of an archive.
    pub path: Option<&'a Path>,
    /// It was named on the command line, and not found.
    pub is_operand: bool,
    /// The name is printed with its lines.
    pub shows_name: bool,
}

impl<'a> Named<'a> {
    pub fn new(
        settings: &Settings,
        name: &'a [u8],
        path: Option<&'a Path>,
        is_operand: bool,
    ) -> Self {
        Self { name, path, is_operand, shows_name: settings.filenames.unwrap_or(!is_operand) }
    }
}

/// What a prefix can say.
#[derive(Clone, Copy)]
struct Place<'a> {
    selected: bool,
    number: u64,
    column: Option<u64>,
    offset: u64,
    rules: &'a [u32],
}

impl Place<'_> {
    #[inline]
    fn of(line: &OutputLine<'_>) -> Self {
        Self {
            selected: line.selected,
            number: line.number,
            column: None,
            offset: line.offset,
            rules: &[],
        }
    }
}

/// What is done with a line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// It is printed without a closer look.
    Simple,
    Annotated,
    LaidOut,
    Message,
    /// It is only counted.
    Counted,
    /// Only its matches are, and none is empty.
    Spans,
    Tallied,
}

/// Formats the lines of one file.
pub struct Printer<'a> {
    style: &'a Style,
    details: Option<&'a Details>,
    pub named: Named<'a>,
    /// The name as it is printed, and as it stands in a link.
    name: Cow<'a, [u8]>,
    linked_path: OnceLock<Option<Vec<u8>>>,
    /// For --json.
    pub path_field: String,
    /// How a unit is divided for its matches.
    framing: Framing,
    is_multiline: bool,
    is_ripgrep: bool,
    /// The least width of a number.
    width: usize,
    way: Way,
    /// Selected lines are printed as they are.
    is_plain: bool,
}

impl<'a> Printer<'a> {
    /// `size` is the file's, if it has one.
    pub fn new(
        settings: &'a Settings,
        driver: &Driver,
        details: Option<&'a Details>,
        named: Named<'a>,
        size: Option<u64>,
    ) -> Self {
        let (style, query, report) = (&settings.style, driver.query(), driver.config().report);
        let (is_multiline, is_ripgrep) =
            (query.is_multiline(), settings.persona == Persona::Ripgrep);
        let is_simple = details.is_none() && style.excerpt.is_none() && !query.has_records();
        let has_whole_spans = report != Report::Lines && (report != Report::Spans || is_multiline);
        let labels_matches = style.labels && style.only_matching && !is_multiline;
        let way = match settings.mode {
            Mode::Tally => Way::Tallied,
            Mode::Lines if style.json => Way::Message,
            Mode::Lines if style.excerpt.is_some() || labels_matches => Way::Annotated,
            Mode::Lines if is_ripgrep || is_multiline => {
                let paints = style.only_matching && style.palette.selected_line.is_set();
                if is_simple && style.layout.is_plain() && !has_whole_spans && !paints {
                    Way::Simple
                } else {
                    Way::LaidOut
                }
            }
            Mode::Lines if is_simple => Way::Simple,
            Mode::Lines => Way::Annotated,
            _ if report == Report::Spans => Way::Spans,
            _ => Way::Counted,
        };
        let largest = size.map_or(i64::MAX as u64, |size| size + u64::from(style.line_numbers));
        let has_prefix = (named.shows_name && !style.heading)
            || style.line_numbers
            || style.byte_offsets
            || style.hyperlinks.is_some();
        let is_bare = details.is_none()
            && !has_prefix
            && report == Report::Lines
            && !style.palette.selected_line.is_set();
        let respelled = |separator| {
            named
                .name
                .iter()
                .map(|&it| if std::path::is_separator(it.into()) { separator } else { it })
                .collect()
        };
        Self {
            style,
            details,
            named,
            name: style.path_separator.map_or(Cow::Borrowed(named.name), respelled),
            linked_path: OnceLock::new(),
            path_field: if style.json { stats::path_field(named.name) } else { String::new() },
            framing: if is_multiline { Framing::WHOLE } else { query.framing() },
            is_multiline,
            is_ripgrep,
            width: if style.initial_tab { largest.max(1).ilog10() as usize + 1 } else { 0 },
            way,
            is_plain: is_bare && style.layout.is_plain() && !style.json,
        }
    }

    /// Puts what opens a file's output before its first batch.
    pub fn open_file(&self, batch: &mut Batch) {
        if self.style.json {
            batch.bytes.splice(..0, stats::begin(&self.path_field));
        } else if self.style.heading {
            let mut opening = self.style.newline.to_vec();
            if self.named.shows_name {
                self.name_line(&mut opening);
            }
            batch.bytes.splice(..batch.leading_separator, opening);
            batch.leading_separator = self.style.newline.len();
        }
    }

    /// Writes ripgrep's line about a file with matches and a NUL. Programs look for these words.
    pub fn binary_notice(&self, out: &mut Vec<u8>, is_skipped: bool, first_nul: u64) {
        if self.named.shows_name {
            self.write_name(out);
            out.extend_from_slice(b": ");
        }
        let what = if is_skipped {
            "WARNING: stopped searching binary file after match"
        } else {
            "binary file matches"
        };
        out.extend(format!("{what} (found \"\\0\" byte around offset {first_nul})\n").bytes());
    }

    fn rows<'t>(&self, unit: &OutputLine<'t>) -> impl Iterator<Item = Row> + use<'t> {
        rows(self.framing, unit.text)
    }

    fn is_printable(&self, text: &[u8]) -> bool {
        !self.style.utf8_only || simdutf8::basic::from_utf8(text).is_ok()
    }

    #[inline]
    fn colors(&self, selected: bool) -> (&Color, &Color) {
        let palette = &self.style.palette;
        match selected {
            true => (&palette.selected_match, &palette.selected_line),
            false => (&palette.context_match, &palette.context_line),
        }
    }

    /// Writes `text`, which has these spans and no terminator, as a line of output.
    #[inline(always)]
    fn write_line(&self, batch: &mut Batch, place: Place<'_>, text: &[u8], spans: &[Range<usize>]) {
        let ((match_color, line_color), terminator) =
            (self.colors(place.selected), &self.style.terminator);
        if !self.prefix(batch, place, text) {
            return;
        }
        let (out, mut at) = (&mut batch.bytes, 0);
        for span in spans.iter().filter(|_| match_color.is_set()) {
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
        // Where a last line has no terminator, ripgrep lists no empty match at its end.
        let is_past = |span: &&Range<usize>| self.is_ripgrep && span.start == line.text.len();
        let spans =
            &line.spans[..line.spans.len() - line.spans.last().filter(is_past).iter().len()];
        let line = &OutputLine { spans, ..*line };
        if line.selected {
            batch.stats.matches += spans.len() as u64;
        }
        if line.selected && self.style.stats {
            let (framing, text) = (self.framing, line.text);
            let ends_line =
                |byte: &&u8| **byte == self.style.terminator || framing.is_terminator(**byte);
            batch.stats.matched_lines +=
                1 + text[..text.len() - 1].iter().filter(ends_line).count() as u64;
        }
        let (mut space, before) = (batch.space.take().unwrap_or_default(), batch.bytes.len());
        let done = match self.way {
            Way::Tallied => self.tally(batch, line, &mut space),
            Way::Message => self.message(batch, line, &mut space),
            Way::LaidOut => self.laid_out(batch, line, &mut space),
            Way::Counted | Way::Spans => Ok(()),
            Way::Annotated | Way::Simple => self.annotated(batch, line, &mut space),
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
        if self.way == Way::Spans {
            batch.stats.matches += line.spans.len() as u64;
            return;
        }
        if self.way != Way::Simple {
            // A copy, so that the usual way need not keep the line in memory.
            return self.line_in_detail(batch, &{ line });
        }
        if !self.style.only_matching || (self.is_ripgrep && line.spans.is_empty()) {
            let text = line.text.strip_suffix(&[self.style.terminator]).unwrap_or(line.text);
            return self.write_line(batch, Place::of(&line), text, line.spans);
        }
        for span in line.spans {
            let text = &line.text[span.clone()];
            let offset = line.offset + span.start as u64;
            if !self.prefix(batch, Place { offset, ..Place::of(&line) }, text) {
                return;
            }
            self.colors(line.selected).0.paint(&mut batch.bytes, text);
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
        batch.bytes.extend_from_slice(self.style.newline);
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
    pub spans: Vec<Range<usize>>,
}

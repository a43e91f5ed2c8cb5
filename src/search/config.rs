//! What a search is asked to select and report.

use crate::input::{BINARY_HEAD, MappingPermit, TextEncoding};

/// What a search hands to its [`Format`](super::Format).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Report {
    /// Nothing: selected lines are only counted.
    Count,
    /// The lines.
    #[default]
    Lines,
    /// The lines, each with the spans of its matches.
    LinesAndSpans,
    /// The same, with empty matches too.
    LinesAndAllSpans,
    /// The lines, with the spans that any required pattern matches.
    LinesAndHighlights,
    /// The spans. They may come as lines that consist of one match each.
    Spans,
}

/// What a NUL byte means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Binary {
    /// No line is reported from its line on, or at all if it is in the input's head. Where NULs do not end
    /// lines, only those in the head and in selected lines are seen.
    #[default]
    Withhold,
    /// The same, and the input counts as having no selected line.
    Skip,
    /// It ends a line, and all lines are reported.
    Split,
    /// It is an ordinary byte.
    Text,
}

/// Which lines a search selects, and what it reports of them.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// Select the lines that do not match.
    pub invert: bool,
    /// Lines of context before each selected line.
    pub before: usize,
    /// Lines of context after it.
    pub after: usize,
    /// Report gaps between groups of lines, even without context.
    pub gaps: bool,
    /// Report every line that is not selected as context.
    pub passthru: bool,
    /// Stop after this many selected lines, or matches if those may cross lines.
    pub max_count: Option<u64>,
    /// The context after the last of them may have more selected lines.
    pub selects_in_last_context: bool,
    /// Stop at the first line that is not selected and follows one that is.
    pub stops_at_gap: bool,
    /// Matches that may cross lines are reported together if their lines touch, and not only if they share one.
    pub joins_blocks: bool,
    /// Count lines. Without this, [`OutputLine::number`](super::OutputLine::number) means nothing.
    pub line_numbers: bool,
    /// The [`Format`](super::Format) will ask which patterns match in each selected line.
    pub labels: bool,
    /// What to hand to the [`Format`](super::Format).
    pub report: Report,
    /// What a NUL byte means.
    pub binary: Binary,
    /// The length of the head.
    pub binary_head: usize,
    /// Look for a NUL even in an input that has no match.
    pub always_finds_nul: bool,
    /// Decompress input, and heed byte-order marks.
    pub decode: bool,
    /// Offsets count a byte-order mark that is skipped.
    pub counts_mark: bool,
    /// With `decode`, the encoding of input that has no mark.
    pub encoding: Option<TextEncoding>,
    /// If nothing matches, find out whether the input is UTF-8.
    pub check_utf8: bool,
    /// While a reader waits, report the lines so far of a record that is sure to be selected.
    pub eager_records: bool,
    /// The input may never end, so a record counts as whole once its writer has gone quiet.
    pub follows: bool,
    /// About how many bytes a worker takes at a time.
    pub chunk_size: usize,
    /// Allows large files to be mapped into memory.
    pub mapping: Option<MappingPermit>,
}

/// What may differ from one input to the next.
#[derive(Clone, Copy, Debug)]
pub struct Treatment {
    /// What a NUL byte means. It may be [`Binary::Skip`] or [`Binary::Text`] only if [`Config::binary`] is.
    pub binary: Binary,
    /// Under [`Config::decode`], compressed input is decompressed.
    pub decompresses: bool,
}

impl Config {
    /// Whether a search may end at some selected line.
    pub(super) fn may_stop(&self) -> bool {
        self.max_count.is_some() || self.stops_at_gap
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            invert: false,
            before: 0,
            after: 0,
            gaps: false,
            passthru: false,
            max_count: None,
            selects_in_last_context: false,
            stops_at_gap: false,
            joins_blocks: false,
            line_numbers: false,
            labels: false,
            report: Report::Lines,
            binary: Binary::Withhold,
            binary_head: BINARY_HEAD,
            always_finds_nul: false,
            decode: false,
            counts_mark: true,
            encoding: None,
            check_utf8: false,
            eager_records: false,
            follows: false,
            chunk_size: 2 << 20,
            mapping: None,
        }
    }
}

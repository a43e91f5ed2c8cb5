//! Searching files, readers and slices by lines, on every core and in order.
//!
//! An input is cut into chunks of whole lines, and each passes through four steps. A worker *scans*
//! it for selected lines (`scan`). In input order, it then takes over and hands on what depends on
//! earlier chunks: line numbers, context, `-m`, whether the input is binary (`carry`). It *formats*
//! its own output (`emit`), which is *delivered* in input order again (`ordered`).
//!
//! If the matcher has records, they take the place of lines in all of this (`units`).

mod carry;
mod contents;
#[cfg_attr(not(feature = "decode"), path = "no_decode.rs")]
mod decode;
mod emit;
mod file;
mod growing;
mod long_line;
mod mapping;
#[cfg(feature = "decode")]
mod members;
mod ordered;
mod parts;
mod range;
mod run;
mod scan;
mod sniff;
mod source;
mod units;
mod walk;

use std::io;
use std::ops::Range;
use std::sync::Mutex;

pub(crate) use contents::Contents;
pub use decode::TextEncoding;
pub use file::decode_whole;
pub use growing::{Change, FINGERPRINT, Growing};
pub(crate) use mapping::Mapping;
pub use mapping::MappingPermit;
pub use ordered::{MOST_THREADS, Workers};
pub(crate) use ordered::{Relay, lock};
pub use sniff::Suspicion;
pub use source::Feed;
pub(crate) use source::{READ_SIZE, read_at};
pub use walk::{Entry, EntryKind, Visit, Walk, WalkRules};

use crate::plan::{Matcher, Scratch};

/// What a search hands to its [`Format`].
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
    /// No line is reported from its line on, or at all if it is in the first 32 KiB.
    #[default]
    Withhold,
    /// The same, and the input counts as having no selected line.
    Skip,
    /// It ends a line, and all lines are reported.
    Split,
    /// Nothing special.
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
    /// Stop after this many selected lines.
    pub max_count: Option<u64>,
    /// Count lines. Without this, [`Line::number`] means nothing.
    pub line_numbers: bool,
    /// What to hand to the [`Format`].
    pub report: Report,
    /// What a NUL byte means.
    pub binary: Binary,
    /// Decompress input, and heed byte-order marks.
    pub decode: bool,
    /// With `decode`, the encoding of input that has no mark.
    pub encoding: Option<TextEncoding>,
    /// If nothing matches, find out whether the input is UTF-8.
    pub check_utf8: bool,
    /// While a reader waits, report the lines so far of a record that is sure to be selected.
    pub eager_records: bool,
    /// About how many bytes a worker takes at a time.
    pub chunk_size: usize,
    /// Allows large files to be mapped into memory.
    pub mapping: Option<MappingPermit>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            invert: false,
            before: 0,
            after: 0,
            gaps: false,
            max_count: None,
            line_numbers: false,
            report: Report::Lines,
            binary: Binary::Withhold,
            decode: false,
            encoding: None,
            check_utf8: false,
            eager_records: false,
            chunk_size: 2 << 20,
            mapping: None,
        }
    }
}

/// A line of output, or a record.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// Its bytes, with the terminator unless the input ends without one.
    pub text: &'a [u8],
    /// Its number, from 1.
    pub number: u64,
    /// The offset of `text` in the input.
    pub offset: u64,
    /// False for a line of context.
    pub selected: bool,
    /// The matches within `text`, if they were asked for.
    pub spans: &'a [Range<usize>],
    /// Whole lines, among which `text` lies.
    pub surroundings: &'a [u8],
    /// The offset of `text` in them.
    pub start: usize,
}

/// Turns lines into output. Workers call it at the same time, each on a batch of its own.
pub trait Format: Sync {
    /// The output of one chunk.
    type Batch: Default + Send;

    /// Adds a line.
    fn line(&self, batch: &mut Self::Batch, line: Line<'_>);

    /// Adds several selected lines at once, or returns false to get them one at a time.
    fn lines(&self, _batch: &mut Self::Batch, _text: &[u8]) -> bool {
        false
    }

    /// Notes that the next line does not follow the last one, or is the first.
    fn gap(&self, _batch: &mut Self::Batch) {}
}

/// Where the output of a search goes.
pub struct Output<'a, F: Format> {
    /// Fills the batches.
    pub format: &'a F,
    /// Gets each batch in input order and leaves it empty. Also gets the offset reached, and
    /// returns false to end the search.
    pub deliver: &'a mut (dyn FnMut(&mut F::Batch, u64) -> bool + Send),
    /// The search may use the workers. Otherwise it stays on the calling thread.
    pub parallel: bool,
}

/// How the search of one input ended.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The number of selected lines. With [`Report::Spans`], only whether it is zero is meaningful.
    pub selected: u64,
    /// A selected line was not reported because the input is binary.
    pub binary_match: bool,
    /// The offset of the first NUL that was seen to end a line.
    pub first_nul: Option<u64>,
    /// The offset after the last selected line, if [`Config::max_count`] was reached.
    pub resume_at: Option<u64>,
    /// Offsets count decoded bytes, not the input's own.
    pub is_decoded: bool,
    /// A sign that the input is in another encoding than was assumed.
    pub suspicion: Option<Suspicion>,
    /// What cut the search short. Everything before the fault has been delivered.
    pub error: Option<io::Error>,
}

impl Outcome {
    fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

/// A search that can be run on any number of inputs, by any number of threads.
#[derive(Debug)]
pub struct Searcher {
    matcher: Matcher,
    config: Config,
    workers: Workers,
    /// Caches outlive an input, so that the next one starts warm.
    idle: Mutex<Vec<Workspace>>,
}

/// One thread's caches and buffers for one [`Searcher`].
#[derive(Debug)]
struct Workspace {
    scratch: Scratch,
    scanned: scan::Scanned,
    spans: Vec<Range<usize>>,
    /// For reading into. All of it is initialized, whatever is in use.
    buffer: Vec<u8>,
}

/// A thread's loan of caches and buffers from a [`Searcher`].
#[derive(Debug)]
pub struct Lease<'a> {
    searcher: &'a Searcher,
    space: Option<Workspace>,
}

impl Searcher {
    /// A searcher that runs `matcher` on `workers`.
    pub fn new(matcher: Matcher, config: Config, workers: Workers) -> Self {
        let config = Config { chunk_size: config.chunk_size.max(1), ..config };
        Self { matcher, config, workers, idle: Mutex::default() }
    }

    /// The patterns.
    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The threads.
    pub fn workers(&self) -> &Workers {
        &self.workers
    }

    /// Lends the calling thread what it needs to start searches.
    pub fn lease(&self) -> Lease<'_> {
        Lease { searcher: self, space: None }
    }

    /// Whether matches can be listed without finding their lines.
    fn lists_spans_alone(&self) -> bool {
        let Config { invert, gaps, max_count, report, .. } = self.config;
        report == Report::Spans
            && !invert
            && !gaps
            && max_count.is_none()
            && !self.matcher.may_be_empty()
            && !self.matcher.has_conditions()
    }
}

impl Lease<'_> {
    fn space(&mut self) -> &mut Workspace {
        let searcher = self.searcher;
        self.space.get_or_insert_with(|| {
            ordered::lock(&searcher.idle).pop().unwrap_or_else(|| Workspace {
                scratch: searcher.matcher.scratch(),
                scanned: scan::Scanned::default(),
                spans: Vec::new(),
                buffer: Vec::new(),
            })
        })
    }

    /// Gives the workspace back for now, so that a worker can use its warm caches.
    fn give_back(&mut self) {
        ordered::lock(&self.searcher.idle).extend(self.space.take());
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.give_back();
        }
    }
}

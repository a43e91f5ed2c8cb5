//! How a search hands its results to the caller.

use std::io;
use std::ops::Range;

use super::driver::CacheGuard;
use crate::input::{Feed, Nature, Suspicion};

/// A line of output, a record, or a block of lines with matches across them.
#[derive(Clone, Copy, Debug)]
pub struct OutputLine<'a> {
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
    /// The patterns that match in it, in order. Empty if the search has not found out.
    pub patterns: &'a [u32],
    /// A larger stretch of whole lines that contains `text`.
    pub surroundings: &'a [u8],
    /// The offset of `text` in `surroundings`.
    pub start: usize,
}

/// Turns lines into output. Workers call it at the same time, each on a batch of its own.
pub trait Format: Sync {
    /// The output of one chunk.
    type Batch: Default + Send;

    /// Adds a line.
    fn line(&self, batch: &mut Self::Batch, line: OutputLine<'_>);

    /// Adds several selected lines at once, or returns false to get them one at a time.
    fn lines(&self, _batch: &mut Self::Batch, _text: &[u8]) -> bool {
        false
    }

    /// The bytes that a batch holds. A large one is handed over before its chunk is done.
    fn size(_batch: &Self::Batch) -> usize {
        0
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
    /// What to do if the input is an archive. Without this, it is searched as it is.
    pub members: Option<Members<'a>>,
}

/// Where the members of an archive go.
pub struct Members<'a> {
    /// Gets the name of each, and its contents or why there are none. Returns false to end the search.
    pub visit: &'a mut VisitMember<'a>,
    /// An input that is no archive is not to be searched.
    pub are_all_that_is_wanted: bool,
}

type VisitMember<'a> =
    dyn FnMut(&mut CacheGuard<'_>, &[u8], io::Result<Member<'_>>) -> bool + Send + 'a;

/// The contents of a file in an archive, for [`CacheGuard::search_member`].
pub struct Member<'a> {
    pub(super) feed: &'a mut dyn Feed,
    pub(super) nature: Nature,
}

/// How the search of one input ended.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The number of selected lines. With [`Report::Spans`](super::Report::Spans), only whether it is zero is meaningful.
    pub selected: u64,
    /// A selected line was not reported because the input is binary.
    pub binary_match: bool,
    /// The offset of the first NUL that was seen.
    pub first_nul: Option<u64>,
    /// The offset after the last selected line, if [`Config::max_count`](super::Config::max_count) was reached.
    pub resume_at: Option<u64>,
    /// Offsets count decoded bytes, not the input's own.
    pub is_decoded: bool,
    /// The input is an archive, and has no lines of its own.
    pub is_archive: bool,
    /// A sign that the input is in another encoding than was assumed.
    pub suspicion: Option<Suspicion>,
    /// What cut the search short. Everything before the fault has been delivered.
    pub error: Option<io::Error>,
}

impl Outcome {
    pub(super) fn failed(error: io::Error) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

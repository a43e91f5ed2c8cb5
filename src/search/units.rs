//! What a search selects, counts and gives as context: lines, or records of several lines.

use std::ops::Range;

use crate::engine::{Query, QueryCache};
use crate::nfa::Framing;

/// Record starts are looked for in a stretch of this size, and then in ever larger ones.
const FIRST_STRETCH: usize = 512;

/// The units of one chunk.
#[derive(Clone, Copy)]
pub(super) struct Units<'a> {
    pub framing: Framing,
    /// Where each record starts. Empty if the units are lines.
    pub starts: &'a [usize],
}

impl Units<'_> {
    /// The offset after the first `count` units of `range`, or its end. Lowers `count` by those.
    #[inline]
    pub fn skip(self, text: &[u8], range: Range<usize>, count: &mut usize) -> usize {
        let mut at = range.start;
        while *count > 0 && at < range.end {
            at = range.end.min(match self.starts {
                [] => self.framing.line_end(text, at..range.end) + 1,
                starts => {
                    let next = starts.partition_point(|&start| start <= at);
                    starts.get(next).copied().unwrap_or(range.end)
                }
            });
            *count -= 1;
        }
        at
    }

    /// The start of the last `most` units of `range`, or of all, and how many that is.
    pub fn skip_back(self, text: &[u8], range: Range<usize>, most: usize) -> (usize, usize) {
        let (mut at, mut count) = (range.end, 0);
        while count < most && at > range.start {
            at = match self.starts {
                [] => self.framing.line_start(text, range.start..at - 1),
                starts => range.start.max(starts[starts.partition_point(|&start| start < at) - 1]),
            };
            count += 1;
        }
        (at, count)
    }

    /// How many lines end in `text`, which is `count` whole units.
    #[inline]
    pub fn lines_in(self, text: &[u8], count: usize) -> u64 {
        match self.starts {
            [] => count as u64,
            _ => text.iter().filter(|&&byte| self.framing.is_terminator(byte)).count() as u64,
        }
    }
}

/// Finds record starts, for cutting an input between records.
pub(super) struct Starts<'a> {
    pub query: &'a Query,
    pub cache: &'a mut QueryCache,
}

impl Starts<'_> {
    /// Whether the query selects `record`. `None` if that cannot be decided.
    pub fn selects(&mut self, record: &[u8]) -> Option<bool> {
        let mut selected = Vec::new();
        self.query.records(self.cache, record, 0..record.len(), &[0], &mut selected).ok()?;
        Some(!selected.is_empty())
    }

    /// The first record start among the whole lines of `range`.
    pub fn first(&mut self, text: &[u8], mut range: Range<usize>) -> Option<usize> {
        let mut size = FIRST_STRETCH;
        while !range.is_empty() {
            let wanted = range.end.min(range.start + size);
            let end = range.end.min(self.query.framing().line_end(text, wanted..range.end) + 1);
            if let Some([first, _]) = self.outermost(text, range.start..end) {
                return Some(first);
            }
            (range.start, size) = (end, (2 * size).min(1 << 20));
        }
        None
    }

    /// The last record start among the whole lines of `range`.
    pub fn last(&mut self, text: &[u8], mut range: Range<usize>) -> Option<usize> {
        let mut size = FIRST_STRETCH;
        while !range.is_empty() {
            let wanted = range.start.max(range.end.saturating_sub(size));
            let start = self.query.framing().line_start(text, range.start..wanted);
            if let Some([_, last]) = self.outermost(text, start..range.end) {
                return Some(last);
            }
            (range.end, size) = (start, 2 * size);
        }
        None
    }

    fn outermost(&mut self, text: &[u8], range: Range<usize>) -> Option<[usize; 2]> {
        let mut lines = Vec::new();
        // The scan of the chunk will come upon the same undecided line, and report it.
        let _ = self.query.record_starts(self.cache, text, range, &mut lines);
        Some([lines.first()?.start, lines.last()?.start])
    }
}

//! The selected lines of one chunk.

use std::ops::Range;

use crate::engine::Labels;
use crate::syntax::BacktrackError;

/// Selected lines that follow each other, with their terminators. Or one match, if only spans are
/// wanted.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub range: Range<usize>,
    /// How many lines of the chunk come before it, if lines are numbered.
    pub line: u64,
}

/// What a chunk holds.
#[derive(Clone, Debug, Default)]
pub(super) struct Scanned {
    /// A buffer for the selected lines of one block.
    pub block_lines: Vec<Range<usize>>,
    pub runs: Vec<Run>,
    /// The patterns of those lines for which the search has found them.
    pub labels: Labels,
    /// Where each record starts, if there are records.
    pub starts: Vec<usize>,
    /// If matches may cross lines: those in the chunk, and the blocks of lines that they lie in.
    pub matches: Vec<Range<usize>>,
    pub blocks: Vec<Range<usize>>,
    /// The last of those matches goes on in the next chunk, and is counted there.
    pub is_cut: bool,
    /// The number of selected lines, or of matches.
    pub selected: u64,
    /// The first unit is the rest of a record that was counted in an earlier chunk.
    pub continues: bool,
    /// The number of terminators, if lines are numbered or selection is inverted.
    pub lines: u64,
    pub first_nul: Option<usize>,
    /// Some line matched, selected or not.
    pub has_match: bool,
    /// The chunk was cut short since there is no room for more, and its rest is still to be scanned.
    pub is_full: bool,
    /// What ended the chunk early.
    pub error: Option<BacktrackError>,
}

impl Scanned {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.starts.clear();
        let (runs, starts) = (std::mem::take(&mut self.runs), std::mem::take(&mut self.starts));
        let mut labels = std::mem::take(&mut self.labels);
        labels.starts.clear();
        labels.ids.clear();
        self.blocks.clear();
        let (matches, blocks) =
            (std::mem::take(&mut self.matches), std::mem::take(&mut self.blocks));
        *self =
            Self { runs, labels, starts, matches, blocks, is_cut: self.is_cut, ..Self::default() };
    }

    /// How many matches across lines end in the chunk.
    pub fn whole_matches(&self) -> u64 {
        self.matches.len() as u64 - u64::from(self.is_cut)
    }

    /// About how much memory the findings take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.runs[..])
            + 2 * size_of_val(&self.matches[..])
            + 12 * self.labels.ids.len()
    }

    pub fn add_lines(&mut self, range: Range<usize>, line: u64) {
        match self.runs.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if last.range.end == range.start => last.range.end = range.end,
            _ => self.runs.push(Run { range, line }),
        }
    }
}

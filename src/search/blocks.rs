//! Blocks: the stretches of whole lines that matches across lines lie in.

use std::ops::Range;

use super::chunks::Chunk;
use super::driver::Driver;
use super::scanned::Scanned;
use crate::nfa::Framing;

/// The start of the line in which `span` starts.
pub(super) fn first_line_start(
    framing: Framing,
    text: &[u8],
    floor: usize,
    span: &Range<usize>,
) -> usize {
    framing.line_start(text, floor.min(span.start)..span.start)
}

/// The offset after the last line that `span` has a part in.
pub(super) fn last_line_end(framing: Framing, text: &[u8], span: &Range<usize>) -> usize {
    let last = span.start.max(span.end.saturating_sub(1));
    text.len().min(framing.line_end(text, last..text.len()) + 1)
}

impl Driver {
    /// Sets `scanned.blocks` to the stretches of lines that its matches lie in, each without its last
    /// terminator. Matches that share a line are one block.
    pub(super) fn find_blocks(&self, chunk: &Chunk<'_>, scanned: &mut Scanned) {
        let (framing, text, mut end) = (self.query.framing(), chunk.text, chunk.range.start);
        let Scanned { matches, blocks, .. } = scanned;
        for span in matches.iter() {
            if span.end.max(span.start + 1) <= end {
                continue;
            }
            let start = first_line_start(framing, text, end, span);
            let joins = start < end || (start == end && self.config.joins_blocks);
            end = last_line_end(framing, text, span);
            let content_end = end - usize::from(framing.is_terminator(text[end - 1]));
            match blocks.last_mut() {
                Some(last) if joins => last.end = content_end,
                _ => blocks.push(start..content_end),
            }
        }
    }
}

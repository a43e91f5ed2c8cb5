//! Listing the matches of a whole text, a few at a time.
//!
//! The text is searched for windows in blocks that grow, so the first match costs little and the
//! rest are found at the speed of the kernels. A block ends at a cut, or overlaps the next by the
//! longest match. With neither, the DFA reads the text on its own.

use std::ops::Range;

use super::windows::Goal;
use super::{Matcher, Scratch};
use crate::dfa::Listing;
use crate::nfa::{Input, Match, utf8};

const FIRST_BLOCK: usize = 512;
const LARGEST_BLOCK: usize = 256 << 10;
/// With a match in every so many bytes, there is too little between them to be worth skipping.
const CROWDED: usize = 12;
/// How far to look for a cut before settling for an overlap, and the longest overlap.
const NEARBY: usize = 64 << 10;

/// A part of a text. The matches that start in `own` end before `seen_to`, or with the text.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The offsets that this piece answers for.
    pub own: Range<usize>,
    /// How far it has to be searched.
    pub seen_to: usize,
}

/// Where a listing stands. It is valid with one text, and a [`Scratch`] that serves nothing else.
#[derive(Clone, Debug)]
pub struct Cursor {
    piece: Piece,
    /// The index of the next of the scratch's windows.
    next_window: usize,
    /// The window being listed, by its end.
    open: Option<(usize, Listing)>,
    /// The end of the latest match.
    pub(crate) at: usize,
    block: usize,
    /// The matches found in this piece, and whether the piece before was crowded with them.
    count: usize,
    is_crowded: bool,
}

impl Matcher {
    /// Whether matches are short enough for pieces to overlap by their length.
    pub fn is_bounded(&self) -> bool {
        self.reach.max_len < NEARBY
    }

    /// The piece of about `size` bytes that `rest` begins with.
    pub fn piece(&self, text: &[u8], rest: Range<usize>, size: usize) -> Piece {
        let Range { start, end } = rest;
        let char_start = |at: usize| {
            (at..end)
                .take(4)
                .find(|&at| !utf8::is_continuation(text[at]))
                .unwrap_or(end.min(at + 3))
        };
        let wanted = end.min(start.saturating_add(size));
        let limit = if self.is_bounded() { end.min(wanted + size.min(NEARBY)) } else { end };
        let (own_end, seen_to) = match self.next_cut(text, wanted..limit) {
            cut if cut < limit => (cut + 1, cut + 1),
            _ if limit == end => (end, end),
            _ => (char_start(wanted), char_start(end.min(wanted + self.reach.max_len + 4))),
        };
        // A piece must not stop between the two bytes of a line end.
        let whole = |at: usize| if at + 1 == end { end } else { at };
        Piece { own: start..whole(own_end), seen_to: whole(seen_to) }
    }

    /// A cursor for the matches in `range`.
    #[inline]
    pub fn cursor(&self, range: Range<usize>) -> Cursor {
        let Range { start, end } = range;
        let piece = Piece { own: start..start, seen_to: start };
        let idle = Cursor {
            piece,
            next_window: usize::MAX,
            open: None,
            at: start,
            block: FIRST_BLOCK,
            count: 0,
            is_crowded: false,
        };
        if self.has_windows {
            return idle;
        }
        Cursor {
            piece: Piece { own: start..usize::MAX, seen_to: end },
            open: Some((end, Listing::new(start))),
            ..idle
        }
    }

    /// The next match before offset `end`, which is the end of the cursor's range.
    #[inline]
    pub fn next_match(
        &self,
        scratch: &mut Scratch,
        cursor: &mut Cursor,
        text: &[u8],
        end: usize,
    ) -> Option<Match> {
        loop {
            if let Some((window_end, listing)) = &mut cursor.open {
                if cursor.is_crowded {
                    let cuts = text[cursor.at..*window_end]
                        .iter()
                        .take_while(|&&byte| self.reach.cuts.contains(byte));
                    listing.skip_to(cursor.at + cuts.count());
                }
                let found = scratch.finder.next(
                    &self.spans,
                    Input::new(text, cursor.at..*window_end),
                    listing,
                );
                if let Some(found) = found.filter(|found| found.start < cursor.piece.own.end) {
                    (cursor.at, cursor.count) = (found.end, cursor.count + 1);
                    cursor
                        .open
                        .take_if(|(window_end, _)| found.end == *window_end && self.has_windows);
                    return Some(found);
                }
                cursor.open = None;
            }
            if let Some(window) = scratch.found.ranges.get(cursor.next_window) {
                cursor.next_window += 1;
                cursor.open = Some((window.end, Listing::likely_at(window.start)));
                continue;
            }
            let start = cursor.piece.own.end.max(cursor.at);
            if start >= end {
                return None;
            }
            cursor.is_crowded =
                std::mem::take(&mut cursor.count) * CROWDED > cursor.piece.own.len();
            cursor.piece = self.piece(text, start..end, cursor.block);
            (cursor.next_window, cursor.block) = (0, LARGEST_BLOCK.min(cursor.block * 4));
            if !cursor.is_crowded
                && cursor.piece.seen_to - start <= 4 * LARGEST_BLOCK
                && !utf8::is_continuation(text[start])
            {
                self.scan(scratch, Goal::Windows, text, start..cursor.piece.seen_to);
            } else {
                // A table cannot start inside a character. And with no cut near, it would read all
                // this before the first match.
                scratch.found.clear();
                scratch.found.add(start..cursor.piece.seen_to);
            }
        }
    }

    /// Whether the text holds a match from offset `start` on. The framing must have no lines.
    #[inline]
    pub fn holds_match(&self, scratch: &mut Scratch, text: &[u8], start: usize) -> bool {
        match text.len() - start {
            _ if !self.has_windows => {
                scratch.finder.is_match(&self.spans, Input::new(text, start..text.len()))
            }
            0 => false,
            1..=FIRST_BLOCK => self.count(scratch, text, start..text.len()) > 0,
            _ => self
                .next_match(scratch, &mut self.cursor(start..text.len()), text, text.len())
                .is_some(),
        }
    }
}

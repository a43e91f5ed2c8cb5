//! Finding the rows with a match, many at a time.
//!
//! A search of one short row spends most of its time starting. So rows pass through a block that
//! fits the processor's cache, with a newline after each, and are searched there as `kleene grep`
//! searches lines. But a pattern that is settled by a row's first bytes is quicker row by row, so
//! the two ways are timed against each other.

use std::ops::Range;
use std::time::Instant;

use kleene::internal::{Matcher, MatcherCache};

const BLOCK: usize = 32 << 10;
/// The slower way gets another trial after so many blocks.
const TRIAL_EVERY: usize = 32;

/// One thread's state.
pub struct Sieve<'a> {
    matcher: &'a Matcher,
    cache: MatcherCache,
    block: Vec<u8>,
    lines: Vec<Range<usize>>,
    /// Seconds for a byte, row by row and by lines.
    paces: [f32; 2],
    blocks: usize,
}

impl<'a> Sieve<'a> {
    pub fn new(matcher: &'a Matcher) -> Self {
        let (block, lines, paces, blocks) = Default::default();
        Self { matcher, cache: matcher.cache(), block, lines, paces, blocks }
    }

    /// Adds to `found` whether each row of a block has a match, and says whether that could be told.
    pub fn sift(&mut self, rows: &[&[u8]], found: &mut Vec<bool>) -> bool {
        if rows.len() < 2 {
            return false;
        }
        self.block.clear();
        for (index, row) in rows.iter().enumerate() {
            prefetch(rows, index);
            self.block.extend_from_slice(row);
            self.block.push(b'\n');
        }
        let (block, lines) = (&self.block, &mut self.lines);
        if memchr::memchr_iter(b'\n', block).count() > rows.len()
            || self.matcher.lines(&mut self.cache, block, 0..block.len(), lines).is_err()
        {
            return false;
        }
        lines.push(usize::MAX..usize::MAX);
        let (mut start, mut next) = (0, 0);
        found.extend(rows.iter().map(|row| {
            let has_match = lines[next].start == start;
            (start, next) = (start + row.len() + 1, next + usize::from(has_match));
            has_match
        }));
        true
    }

    /// The same by the quicker way, where the other is to `test` each row.
    pub fn decide(
        &mut self,
        rows: &[&[u8]],
        len: usize,
        test: impl Fn(&[u8]) -> bool,
        found: &mut Vec<bool>,
    ) {
        self.blocks += 1;
        let by_lines = (self.paces[1] <= self.paces[0]) != self.blocks.is_multiple_of(TRIAL_EVERY);
        let started = Instant::now();
        if !(by_lines && self.sift(rows, found)) {
            found.extend((0..rows.len()).map(|index| (prefetch(rows, index), test(rows[index])).1));
        }
        // A pace falls at once but rises slowly, since a thread may have been kept waiting.
        let (pace, known) =
            (started.elapsed().as_secs_f32() / len as f32, &mut self.paces[usize::from(by_lines)]);
        *known = if *known == 0.0 { pace } else { pace.min(*known * 1.1) };
    }
}

/// Takes the rows of one block from the front, at least one, and gives their length there.
pub fn next_block<'a, 'b>(rows: &mut &'a [&'b [u8]]) -> (&'a [&'b [u8]], usize) {
    let (mut count, mut len) = (0, 0);
    while count < rows.len() && (count == 0 || len + rows[count].len() < BLOCK) {
        (count, len) = (count + 1, len + rows[count].len() + 1);
    }
    (rows.split_off(..count).unwrap_or_default(), len)
}

/// Has the memory fetch a row that is some way after this one.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch(rows: &[&[u8]], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(row) = rows.get(index + 24) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        for offset in [0, 64] {
            // SAFETY: a prefetch is only a hint, and takes any address.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(row.as_ptr().wrapping_add(offset).cast()) };
        }
    }
}

//! Finding the rows with a match, many at a time.
//!
//! A search of one short row spends most of its time starting. So rows pass through a block that
//! fits the processor's cache, with a newline after each, and are searched there as `kleene grep`
//! searches lines.

use std::ops::Range;

use kleene::internal::{Matcher, MatcherCache};

const BLOCK: usize = 64 << 10;

/// One thread's state.
pub struct Sieve<'a> {
    matcher: &'a Matcher,
    cache: MatcherCache,
    block: Vec<u8>,
    lines: Vec<Range<usize>>,
}

impl<'a> Sieve<'a> {
    pub fn new(matcher: &'a Matcher) -> Self {
        Self { matcher, cache: matcher.cache(), block: Vec::new(), lines: Vec::new() }
    }

    /// Takes some rows from the front of `rows`, and adds to `found` whether each has a match.
    /// `test` decides those that a block cannot.
    pub fn sift(
        &mut self,
        rows: &mut &[&[u8]],
        test: impl Fn(&[u8]) -> bool,
        found: &mut Vec<bool>,
    ) {
        self.block.clear();
        let mut count = 0;
        for row in rows.iter() {
            if self.block.len() + row.len() > BLOCK {
                break;
            }
            self.block.extend_from_slice(row);
            self.block.push(b'\n');
            count += 1;
        }
        let (taken, block) = (rows.split_off(..count.max(1)).unwrap_or_default(), &self.block);
        let are_lines = count > 0 && memchr::memchr_iter(b'\n', block).count() == count;
        if !are_lines
            || self.matcher.lines(&mut self.cache, block, 0..block.len(), &mut self.lines).is_err()
        {
            return found.extend(taken.iter().map(|row| test(row)));
        }
        let (mut start, mut next) = (0, 0);
        found.extend(taken.iter().map(|row| {
            let has_match = self.lines.get(next).is_some_and(|line| line.start == start);
            (start, next) = (start + row.len() + 1, next + usize::from(has_match));
            has_match
        }));
    }
}

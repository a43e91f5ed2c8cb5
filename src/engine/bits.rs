//! Searching with bit streams, a block of lines at a time.

use std::ops::Range;

use super::pass::{Goal, Pass};
use crate::plan::Allowance;
use crate::plan::thresholds::{BIT_BLOCK, LINE_END, LISTED_LINE, LONGEST_BIT_BLOCK, SKIPPED_ALARM};
use crate::prefilter::{BitCache, BitProgram, Block};

/// Searches `range`, or as many lines at its front as `allowance` pays for. Returns the offset of
/// the rest.
pub fn run(
    pass: &mut Pass<'_>,
    (program, cache): (&BitProgram, &mut BitCache),
    range: Range<usize>,
    allowance: Allowance,
) -> usize {
    let (text, framing, mut start) = (pass.text, pass.framing, range.start);
    while start < range.end && pass.spent <= allowance.for_bytes(start - range.start) {
        let limit = range.end.min(start + BIT_BLOCK);
        let end = match framing.line_start(text, start..limit) {
            _ if limit == range.end => limit,
            end if end > start => end,
            _ => range.end.min(framing.line_end(text, limit..range.end) + 1),
        };
        if end - start > LONGEST_BIT_BLOCK {
            judge(pass, start..end - usize::from(framing.is_terminator(text[end - 1])), false);
        } else {
            let mut block = program.run(cache, text, start..end, pass.goal == Goal::Windows);
            collect(pass, &mut block, start..end, program.may_be_empty);
            pass.spent += block.cycles();
        }
        start = end;
    }
    start
}

fn collect(pass: &mut Pass<'_>, block: &mut Block<'_>, range: Range<usize>, may_be_empty: bool) {
    if pass.goal == Goal::Count {
        pass.found.count += block.take_count();
    }
    if pass.goal != Goal::Windows
        || block.has_doubt()
        || pass.reach.is_whole_lines()
        || may_be_empty
    {
        return block.for_each_line(|line, is_sure| judge(pass, line, is_sure));
    }
    let mut settled = range.start;
    block.for_each_end(|end| {
        pass.spent += SKIPPED_ALARM;
        if end > settled {
            settled = pass.add_window_around(&range, end - 1);
            pass.spent += LINE_END;
        }
    });
}

/// Reports a line that is sure to match, or that the DFA finds to.
#[inline]
fn judge(pass: &mut Pass<'_>, line: Range<usize>, is_sure: bool) {
    pass.spent += LISTED_LINE;
    if pass.goal == Goal::Windows {
        pass.add_window(line);
    } else if is_sure || pass.is_match(line.clone()) {
        match pass.goal {
            Goal::Count => pass.found.count += 1,
            _ => pass.found.ranges.push(line),
        }
    }
}

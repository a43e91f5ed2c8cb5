//! Running a rule set on every line of a range.

use std::ops::Range;

use super::search::{RuleSearch, Wanted};
use crate::engine::pass::{Goal, Pass};
use crate::nfa::Input;
use crate::plan::Allowance;
use crate::plan::thresholds::LINE_END;
use crate::prefilter::RuleSet;

/// Searches `range`, or as many lines at its front as `allowance` pays for. Returns the offset of the
/// rest.
pub fn run(
    pass: &mut Pass<'_>,
    (set, slot): (&RuleSet, &mut Option<Box<RuleSearch>>),
    range: Range<usize>,
    allowance: Allowance,
) -> usize {
    let (text, framing, rules) = (pass.text, pass.framing, (set, pass.tuning));
    let search = RuleSearch::prepare(slot, rules, text, range.clone());
    let wanted = if pass.goal == Goal::Windows { Wanted::Windows } else { Wanted::One };
    let mut start = range.start;
    while start < range.end && pass.spent <= allowance.for_bytes(start - range.start) {
        let Some(line) = search.next_line(framing, text, start..range.end) else {
            start = range.end;
            break;
        };
        let end = line.end;
        start = line.start;
        let input = Input::new(text, framing.without_return(text, start..end));
        let mut closed_to = start;
        search.search(rules, input, wanted, &mut |_, touched| match pass.goal {
            Goal::Count => pass.found.count += 1,
            Goal::Lines => pass.found.add(start..end),
            Goal::Windows if touched == (input.start..input.end) => pass.add_window(touched),
            Goal::Windows if touched.end > closed_to => {
                // What the latest window covers need not be read again.
                let covered = pass.found.ranges.last().map_or(0, |last| last.end);
                let floor = covered.clamp(start, touched.start);
                let before = pass.reach.around(text, floor..touched.start, touched.start).0;
                let (after, is_closed) = pass.reach.around(text, touched.end..end, touched.end);
                closed_to = if is_closed { after.end } else { closed_to };
                pass.add_window(before.start..after.end);
            }
            Goal::Windows => {}
        });
        pass.spent += std::mem::take(&mut search.spent) + 2 * LINE_END;
        start = end + 1;
    }
    pass.spent += std::mem::take(&mut search.spent);
    start.min(range.end)
}

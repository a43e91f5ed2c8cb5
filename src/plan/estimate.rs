//! Guessing what an engine will cost, before it has run.
//!
//! The guesses are hopeful on purpose. An engine that is guessed too cheap gets a short trial, and
//! its real cost replaces the guess. One that is guessed too dear would never run.

use std::sync::Arc;

use super::choice::{Plan, Verify};
use super::part::Bulk;
use super::task::Task;
use super::thresholds::{
    ALARM, COMPARISON, DFA_START, DFA_STEP, INDEX_BYTE, LAZY_TABLE_BYTE, LINE_END, LONG_LIST_BYTE,
    OUTWARD_BYTES, OUTWARD_SET_UP, RULES_BYTE, SKIPPED_ALARM,
};
use crate::prefilter::{Filter, Hit, Prefilter, Sample};

/// The cycles that `plan` takes for a byte when it finds nothing.
pub fn floor(task: &Task<'_>, plan: &Plan) -> f32 {
    match plan {
        Plan::Filter(filter, _) => filter.cost,
        Plan::Index(_) => INDEX_BYTE,
        Plan::Rules(_) => RULES_BYTE,
        Plan::Bits(program) => program.cost(),
        Plan::Table(table) => table.cost(),
        Plan::LazyTable if task.part.bulk != Bulk::Small => LONG_LIST_BYTE,
        Plan::LazyTable => LAZY_TABLE_BYTE,
        _ if task.part.bulk != Bulk::Small => LONG_LIST_BYTE + DFA_STEP as f32,
        _ => DFA_STEP as f32,
    }
}

/// The cycles for a byte of the best table that could be hoped for.
pub fn best_table(task: &Task<'_>) -> f32 {
    if task.part.bulk != Bulk::Small { LONG_LIST_BYTE } else { task.kernel.costs().least_table }
}

/// The ways to run `filter`, each with its cycles for a byte of input like `sample`. `volume` is
/// the input that a set-up would be spread over, and zero if there is too little for any.
pub fn filter_plans(
    task: &Task<'_>,
    filter: Arc<Filter>,
    sample: &Sample,
    volume: u64,
) -> impl Iterator<Item = (Plan, f32)> {
    let (text, mut alarms) = (sample.text(), Vec::new());
    filter.find(text, 0..text.len(), &mut alarms);
    let (mut both, mut windows, mut outward, mut settled) = (0, 0, 0, 0);
    for at in alarms {
        both += SKIPPED_ALARM;
        if at < settled {
            continue;
        }
        let mut first = None;
        let keep = |hit| first.replace(hit).is_none();
        both += ALARM + COMPARISON * filter.confirm(text, &(0..text.len()), at, keep);
        let Some(hit) = first else { continue };
        both += LINE_END;
        if hit != Hit::Match {
            // The hope is that the first hit of a segment is a match, halfway through its window.
            let window = task.part.reach.around(text, settled..text.len(), at).0;
            let search = DFA_START + DFA_STEP * window.len() / 2;
            let halves = DFA_START + DFA_STEP * OUTWARD_BYTES;
            windows += search;
            outward += if hit == Hit::Unplaced { search } else { halves };
        }
        settled = task.reach.segment_end(text, at..text.len());
    }
    let cost = |own: usize| filter.cost + (both + own) as f32 / text.len().max(1) as f32;
    let by_halves = (filter.has_splits() && volume > 0).then(|| {
        let plan = Plan::Filter(Arc::clone(&filter), Verify::Outward);
        (plan, cost(outward) + OUTWARD_SET_UP / volume as f32)
    });
    let window_cost = cost(windows);
    by_halves.into_iter().chain([(Plan::Filter(filter, Verify::Window), window_cost)])
}

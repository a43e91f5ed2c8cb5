//! How a rule set has been run, for `--explain`.

use super::search::RuleSearch;
use crate::plan::Tuning;
use crate::plan::{Part, Rows};
use crate::prefilter::RuleSet;

/// How many of the costliest rules and groups are named, and how many members of a group.
const SHOWN: usize = 5;

/// Says how the rules of `part` are arranged, and which have cost most. `name` tells a given pattern
/// from its index.
pub fn describe(
    slot: &mut Option<Box<RuleSearch>>,
    (part, tuning): (&Part, &Tuning),
    name: &dyn Fn(u32) -> String,
    rows: &mut Rows,
) {
    let set: &RuleSet = part.rules();
    let search = &*RuleSearch::prepare(slot, (set, tuning), &[], 0..0);
    let names = |ids: &[u32]| {
        let shown: Vec<_> = ids.iter().take(SHOWN).map(|&id| name(part.origin(id))).collect();
        match ids.len() - shown.len() {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    };
    let grouped: usize = search.groups.all.iter().map(|group| group.ids.len()).sum();
    let woken = set.rules.len() - grouped - search.groups.lone.len();
    if woken > 0 {
        let triggers = search.schedule.index.trigger_count;
        rows.push((
            "triggered",
            format!("{woken} rules run only where one of {triggers} literals is"),
        ));
    }
    for group in &search.groups.all {
        rows.push(("one DFA", format!("{}; they have no rare literal", names(&group.ids))));
    }
    if !search.groups.lone.is_empty() {
        let reason = "they have no rare literal, and too many states or matches to share a DFA";
        rows.push(("every line", format!("{}; {reason}", names(&search.groups.lone))));
    }
    let rules = search.verifier.rules.iter().zip(0..).map(|(rule, id)| (rule.spent, vec![id]));
    let groups = search.groups.all.iter().map(|group| (group.spent, group.ids.clone()));
    let mut costs: Vec<_> = rules.chain(groups).filter(|(spent, _)| *spent > 0).collect();
    costs.sort_by_key(|(spent, _)| std::cmp::Reverse(*spent));
    let total: usize = costs.iter().map(|(spent, _)| spent).sum();
    for (spent, ids) in costs.iter().take(SHOWN) {
        let share = 100.0 * *spent as f32 / total as f32;
        let runs = match ids[..] {
            [id] => format!("run {} times", search.verifier.rules[id as usize].runs),
            _ => "in one DFA".into(),
        };
        rows.push(("costly", format!("{share:.0}% of the rules' work: {}, {runs}", names(ids))));
    }
}

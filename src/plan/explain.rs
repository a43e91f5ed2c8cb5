//! The plan in words, for `--explain`.

use super::choice::{Plan, Verify};
use super::part::Bulk;
use super::ranking::Ranking;
use super::tables::{self, alphabet_of};
use super::task::Task;
use super::thresholds::LARGEST_BUDGET;
use crate::kernel::{Dense, Kernel};
use crate::nfa::{Direction, Framing};
use crate::prefilter::{Filter, Prefilter, Sample};
use crate::syntax::ByteSet;

/// Facts, each with a name.
pub type Rows = Vec<(&'static str, String)>;

impl Ranking {
    /// Describes the state after a search of the task's text. If there is no text, describes the
    /// plan for a large input of typical text. Says whether the patterns run as a rule set.
    pub fn explain(&mut self, task: &Task<'_>, rows: &mut Rows) -> bool {
        // A part gets no text if the others have matched every line.
        if task.text.is_empty() || self.in_order().is_empty() {
            self.assume_large_input(task);
        }
        let order = self.in_order();
        let costs =
            order.iter().take(4).map(|it| format!("{} {:.2}", name(&it.plan), self.paced(it)));
        rows.push(("engine", name(&order[0].plan).into()));
        if task.part.bulk == Bulk::Huge {
            rows.push(("why", "one automaton for all these patterns would be too large".into()));
            return true;
        }
        rows.push(match order.len() {
            1 => ("why", "the input is too short to repay setting up anything else".into()),
            _ => ("why", format!("fewest cycles a byte: {}", costs.collect::<Vec<_>>().join("; "))),
        });
        if matches!(order[0].plan, Plan::Rules(_)) {
            return true;
        }
        if let Plan::Bits(program) = &order[0].plan {
            let scope =
                if program.is_bytewise() { "" } else { " on ASCII; a DFA checks other lines" };
            rows.push(("streams", format!("{} steps, exact{scope}", program.step_count())));
        }
        let prefilter = order.iter().find_map(|candidate| match &candidate.plan {
            Plan::Filter(filter, _) => {
                Some((strips(filter), filter.describe_method(), share(task, &**filter)))
            }
            Plan::Index(index) => {
                let count = format!("{} in an index", index.literal_count());
                Some((count, "hashes of some of their bytes".into(), share(task, &**index)))
            }
            _ => None,
        });
        match prefilter {
            Some((literals, method, share)) => {
                let runs = matches!(order[0].plan, Plan::Filter(..) | Plan::Index(_));
                let unused = if runs { "" } else { "; not used" };
                rows.extend([
                    ("literals", literals),
                    ("filter", format!("{method}{share}{unused}")),
                ]);
            }
            None => rows.push(("literals", "none".into())),
        }
        automata(task, rows);
        false
    }
}

fn name(plan: &Plan) -> &'static str {
    match plan {
        Plan::Dfa | Plan::TaggedDfa => "lazy DFA",
        Plan::Filter(_, Verify::Window) => "filter, then the DFA on a window",
        Plan::Filter(_, Verify::Outward) => "filter, then DFAs outward from the literal",
        Plan::Index(_) => "index of literals",
        Plan::Rules(_) => "rule set",
        Plan::Bits(_) => "bit streams",
        Plan::Table(_) => "minimal table",
        Plan::LazyTable => "lazy table",
    }
}

fn strips(filter: &Filter) -> String {
    const SHOWN: usize = 8;
    let mut strips = filter.describe_strips();
    if strips.len() > SHOWN {
        let more = format!("and {} more", strips.len() - SHOWN);
        strips.splice(SHOWN.., [more]);
    }
    strips.join("  ")
}

/// The share of the task's lines that `prefilter` lets through, as a clause.
fn share(task: &Task<'_>, prefilter: &impl Prefilter) -> String {
    let (text, framing) = (task.text, task.part.program.framing());
    // Lines are the measure even where matches may cross them.
    let framing = if framing.terminator().is_some() { framing } else { Framing::lines(b'\n') };
    if text.is_empty() {
        return String::new();
    }
    let (mut alarms, mut passed, mut settled) = (Vec::new(), 0_usize, 0);
    prefilter.find(text, 0..text.len(), &mut alarms);
    for at in alarms {
        let mut is_hit = false;
        if at >= settled {
            prefilter
                .confirm(text, &(0..text.len()), at, |_| !std::mem::replace(&mut is_hit, true));
        }
        if is_hit {
            (passed, settled) = (passed + 1, framing.line_end(text, at..text.len()) + 1);
        }
    }
    let lines = text.split_inclusive(|&byte| framing.is_terminator(byte)).count();
    format!(
        ", letting {:.1}% of {lines} sampled lines through",
        100.0 * passed as f32 / lines as f32
    )
}

/// The sizes of the automata, whichever of them run.
fn automata(task: &Task<'_>, rows: &mut Rows) {
    let automaton = task.part.program.automaton(Direction::Forward);
    let alphabet = alphabet_of(&Sample::of(task.text));
    rows.push(("NFA", format!("{} states", automaton.nfa().state_count())));
    match tables::minimal(automaton, task.reach.cuts, alphabet, LARGEST_BUDGET) {
        Ok(source) => {
            let ((states, classes), table) = (source.unminimized, &source.table);
            let scope = match alphabet {
                _ if !automaton.tells_apart(!ByteSet::ASCII) => "",
                ByteSet::ASCII => ", for ASCII; other lines go to the lazy DFA",
                _ => ", for the scripts in the input; other lines go to the lazy DFA",
            };
            let minimal = format!("{} states x {} classes", table.state_count(), table.columns);
            rows.push(("DFA", format!("{states} states x {classes} classes{scope}")));
            rows.push(("minimal DFA", minimal));
            rows.push(("kernel", kernel_and_reason(&Dense::new(source, task.kernel), task.kernel)));
        }
        Err(over) => {
            let reason = "only interleaved streams can run a lazy table";
            rows.push(("DFA", format!("built lazily: {over}")));
            rows.push(("minimal DFA", "not built".into()));
            rows.push(("kernel", format!("{}: {reason}", Kernel::PORTABLE)));
        }
    }
}

fn kernel_and_reason(dense: &Dense, allowed: Kernel) -> String {
    let (chosen, cells) = (dense.kernel(), dense.source().table.next.len());
    if chosen != Kernel::PORTABLE {
        format!("{chosen}: the {cells} transitions fit its vector look-ups")
    } else if allowed != Kernel::PORTABLE {
        format!("{chosen}: the table, with {cells} transitions, is too large for {allowed}")
    } else if Kernel::best() != Kernel::PORTABLE {
        format!("{chosen}: it was asked for")
    } else {
        format!("{chosen}: this processor has no vector kernel")
    }
}

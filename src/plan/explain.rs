//! The plan in words, for `--explain`.

use std::fmt::Write;

use super::Matcher;
use super::filter::Filter;
use super::promote::{self, LARGEST_BUDGET};
use super::selector::Selector;
use crate::kernel::{Dense, Kernel};
use crate::nfa::Direction;
use crate::syntax::{ByteSet, MatchRule};

impl Matcher {
    /// How a large input that begins like `sample` would be searched, as `name: value` lines.
    pub fn explain(&self, sample: &[u8]) -> String {
        let patterns = self.spans.patterns();
        let rule = match patterns.rule {
            MatchRule::LeftmostFirst => "leftmost-first",
            MatchRule::LeftmostLongest => "leftmost-longest",
        };
        let mut rows = vec![("patterns", format!("{}, {rule}", patterns.items.len()))];
        if self.backtracking.is_some() {
            rows.push(("PCRE2", "checks each line that the regular stand-in below selects".into()));
        }
        for selector in &self.selectors {
            if self.selectors.len() > 1 {
                rows.push((
                    "group",
                    format!("{} patterns", selector.program.patterns().items.len()),
                ));
            }
            explain_selector(selector, sample, &mut rows);
        }
        if self.has_conditions() {
            let way = match self.conjunction(promote::alphabet_of(sample), LARGEST_BUDGET) {
                Some(product) => format!(
                    "the rarest first, or if none is rare a product of {} states on {}",
                    product.source().table.state_count(),
                    product.kernel()
                ),
                None => "one after another, each on what the last has left".into(),
            };
            rows.push(("conditions", way));
        }
        rows.into_iter().fold(String::new(), |mut text, (name, value)| {
            let _ = writeln!(text, "{:<13}{value}", format!("{name}:"));
            text
        })
    }
}

fn explain_selector(selector: &Selector, sample: &[u8], rows: &mut Vec<(&str, String)>) {
    const SHOWN: usize = 8;
    let (automaton, kernel) =
        (selector.program.automaton(Direction::Forward), selector.tuning.kernel);
    let alphabet = promote::alphabet_of(sample);
    let dense =
        promote::build(automaton, selector.framing.terminators(), alphabet, kernel, LARGEST_BUDGET);

    if let Some(dictionary) = selector.dictionary() {
        rows.push(("literals", dictionary.describe()));
    } else if let Some(filter) =
        Filter::new(selector.program.patterns(), selector.framing, kernel, sample)
    {
        let mut strips = filter.describe_strips();
        let more = format!("and {} more", strips.len().saturating_sub(SHOWN));
        if strips.len() > SHOWN {
            strips.splice(SHOWN.., [more]);
        }
        rows.push(("literals", strips.join("  ")));
        rows.push((
            "filter",
            format!("{}, for as long as that beats the table", filter.describe_method()),
        ));
    } else {
        rows.push(("literals", "none".into()));
    }
    rows.push(("NFA", format!("{} states", automaton.nfa().state_count())));

    match dense {
        Ok(dense) => {
            let (source, (states, classes)) = (dense.source(), dense.source().unminimized);
            let scope = match alphabet {
                _ if !automaton.tells_apart(!ByteSet::ASCII) => "",
                ByteSet::ASCII => ", for ASCII; other lines go to the lazy DFA",
                _ => ", for the scripts in the input; other lines go to the lazy DFA",
            };
            rows.push(("DFA", format!("{states} states x {classes} classes{scope}")));
            rows.push((
                "minimal DFA",
                format!("{} states x {} classes", source.table.state_count(), source.table.columns),
            ));
            rows.push(("kernel", kernel_and_reason(&dense, kernel)));
        }
        Err(over) => {
            rows.push(("DFA", format!("built lazily: {over}")));
            rows.push(("minimal DFA", "not built".into()));
            rows.push((
                "kernel",
                format!("{}: only interleaved streams can run a lazy table", Kernel::PORTABLE),
            ));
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

//! From an automaton to an expression, by tables of its paths (McNaughton and Yamada, after Kleene).
//!
//! R(i,j,k) has the words that lead from state i to state j through no state above k. Such a path
//! either avoids k, or goes there, comes back any number of times, and then leaves for good.

use super::Working;
use crate::lang::Error;
use crate::lang::enfa::Enfa;
use crate::lang::expr::Expr;
use crate::lang::grid::aligned;

impl Working {
    pub(super) fn tabulate(&mut self, nfa: &Enfa) -> Result<Expr, Error> {
        let (count, names) = (nfa.states.len(), nfa.all_names());
        self.meter.spend(count.saturating_pow(3))?;
        let numbered = Vec::from_iter(
            names.iter().zip(1..).map(|(name, number)| format!("{number} is {name}")),
        );
        self.say(format!("the states are numbered: {}", numbered.join(", ")))?;
        let mut paths = vec![vec![Expr::NOTHING; count]; count];
        for (from, row) in paths.iter_mut().enumerate() {
            for (to, label) in
                [(from, Expr::EMPTY_WORD)].into_iter().chain(nfa.labelled_moves(from))
            {
                row[to] = Expr::union([&row[to], &label]);
            }
        }
        self.say("R(i,j,0) has the moves from i to j, and ε if i = j")?;
        self.say_table(&paths)?;
        for (via, k) in (0..count).zip(1..) {
            let (around, old) = (paths[via][via].star(), paths.clone());
            for (from, row) in paths.iter_mut().enumerate() {
                for (to, path) in row.iter_mut().enumerate() {
                    *path = self.keep(Expr::union([
                        &*path,
                        &Expr::concat([&old[from][via], &around, &old[via][to]]),
                    ]))?;
                }
            }
            self.say(format!(
                "R(i,j,{k}) = R(i,j,{via}) + R(i,{k},{via}) R({k},{k},{via})* R({k},j,{via})"
            ))?;
            self.say_table(&paths)?;
        }
        let ends = (0..count).filter(|&state| nfa.states[state].is_accepting);
        let pairs =
            Vec::from_iter(ends.flat_map(|to| nfa.starts.iter().map(move |&from| (from, to))));
        let terms = Vec::from_iter(
            pairs.iter().map(|(from, to)| format!("R({},{},{count})", from + 1, to + 1)),
        );
        self.say(if terms.is_empty() {
            "no state accepts".into()
        } else {
            format!("the language is {}", terms.join(" + "))
        })?;
        self.keep(Expr::union(pairs.iter().map(|&(from, to)| &paths[from][to])))
    }

    fn say_table(&mut self, paths: &[Vec<Expr>]) -> Result<(), Error> {
        let heads = (1..=paths.len()).map(|to| format!("j={to}"));
        let mut rows = vec![Vec::from_iter([String::new()].into_iter().chain(heads))];
        for (row, from) in paths.iter().zip(1..) {
            let cells = [Ok(format!("  i={from}"))]
                .into_iter()
                .chain(row.iter().map(|path| self.show(path)));
            rows.push(cells.collect::<Result<_, _>>()?);
        }
        self.say(aligned(&rows))
    }
}

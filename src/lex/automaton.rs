//! All the rules of a file as one minimal DFA, with two start states for each start condition.
//!
//! A rule with trailing context matches its token and that context together. The token's length
//! then follows from a fixed length on either side, or from walking the two sides again, for which
//! each has a start state of its own.
//!
//! After the file's rules come those for input that no rule takes, so a byte always matches.

use std::ops::Range;

use regex_syntax::hir::{Dot, Hir};

use super::file::RuleFile;
use super::findings::{DEAD, Findings};
use crate::dfa::{Budget, ByteNfa, Powerset, Table};
use crate::nfa::{DEFAULT_SIZE_LIMIT, Nfa};
use crate::syntax::{ByteSet, Diagnostic};

const BUDGET: Budget = Budget { bytes: 256 << 20, work: 600_000_000 };

/// How much of a match is the token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    All,
    /// All but so many bytes.
    Tail(usize),
    /// So many bytes.
    Head(usize),
    /// The longest part that leaves a context. These are the start states of the two.
    Split {
        head: u32,
        tail: u32,
    },
}

/// The DFA of a rule file.
#[derive(Debug)]
pub struct LexAutomaton {
    /// A label is an index of `choices`.
    pub(super) table: Table,
    pub(super) classes: [u8; 256],
    /// The rules that a state accepts, the winner first. Only with `REJECT` are the others kept.
    pub(super) choices: Vec<Vec<u32>>,
    /// For each rule, and last for input that none takes.
    pub(super) contexts: Vec<Context>,
    pub(super) findings: Findings,
}

impl LexAutomaton {
    /// With `keeps_losers`, a state knows every rule that it accepts.
    pub fn new(file: &RuleFile, keeps_losers: bool) -> Result<Self, Diagnostic> {
        let whole = |rule: &super::file::Rule| match &rule.pattern {
            Some(pattern) => {
                Hir::concat([&pattern.head].into_iter().chain(&pattern.tail).cloned().collect())
            }
            None => Hir::fail(),
        };
        let mut trees: Vec<Hir> = file.rules.iter().map(whole).collect();
        let unmatched = trees.len();
        trees.push(Hir::dot(if file.options.is_on("unicode") {
            Dot::AnyChar
        } else {
            Dot::AnyByte
        }));
        trees.push(Hir::dot(Dot::AnyByte));
        let mut groups = vec![Vec::new()];
        for condition in 0..file.conditions.len() {
            groups.extend([false, true].map(|at_line_start| {
                let is_active = |&index: &usize| {
                    let rule = &file.rules[index];
                    let fits = rule
                        .pattern
                        .as_ref()
                        .is_some_and(|pattern| at_line_start || !pattern.at_line_start);
                    fits && file.is_active(rule, condition)
                };
                (0..unmatched).filter(is_active).chain([unmatched, unmatched + 1]).collect()
            }));
        }
        let mut contexts = vec![Context::All; unmatched + 1];
        for (context, rule) in contexts.iter_mut().zip(&file.rules) {
            let Some((head, tail)) =
                rule.pattern.as_ref().and_then(|it| Some((&it.head, it.tail.as_ref()?)))
            else {
                continue;
            };
            *context = fixed_len(tail)
                .map(Context::Tail)
                .or(fixed_len(head).map(Context::Head))
                .unwrap_or_else(|| {
                    groups.extend([vec![trees.len()], vec![trees.len() + 1]]);
                    trees.extend([head.clone(), tail.clone()]);
                    Context::Split { head: groups.len() as u32 - 2, tail: groups.len() as u32 - 1 }
                });
        }

        let (whole, classes, accepted) =
            determinize(&trees, &groups, BUDGET).map_err(|reason| {
                // A rule that is too much by itself is the likely cause.
                let alone = Budget { work: BUDGET.work / 100, ..BUDGET };
                let culprit = (0..unmatched)
                    .find(|&rule| determinize(&trees[rule..=rule], &[vec![0]], alone).is_err());
                let span =
                    file.rules.get(culprit.unwrap_or(0)).map_or(0..0, |rule| rule.span.clone());
                let blame =
                    if culprit.is_some() { "this rule is" } else { "the rules together are" };
                file.error(span, format!("{blame} too large: {reason}"))
            })?;
        let findings = Findings::new(&whole, &classes, &accepted, file);

        let mut choices = vec![Vec::new()];
        let mut numbers = rustc_hash::FxHashMap::from_iter([(Vec::new(), 0)]);
        let mut label = |set: &Vec<u32>| {
            let mut kept: Vec<u32> = set.iter().map(|&rule| rule.min(unmatched as u32)).collect();
            kept.dedup();
            kept.truncate(if keeps_losers { usize::MAX } else { 1 });
            *numbers.entry(kept).or_insert_with_key(|kept| {
                choices.push(kept.clone());
                choices.len() as u32 - 1
            })
        };
        let relabelled: Vec<u32> = accepted.iter().map(&mut label).collect();
        let labels = whole.labels.iter().map(|&label| relabelled[label as usize]).collect();
        let columns = whole.columns;
        let (table, merged) = Table { labels, ..whole }.minimize().merge_columns(columns);
        for context in &mut contexts {
            if let Context::Split { head, tail } = context {
                (*head, *tail) = (table.starts[*head as usize], table.starts[*tail as usize]);
            }
        }
        let classes = classes.map(|class| merged[usize::from(class)] as u8);
        Ok(Self { table, classes, choices, contexts, findings })
    }

    /// The rule for input that no other takes.
    pub(super) fn unmatched(&self) -> usize {
        self.contexts.len() - 1
    }

    #[inline]
    pub(super) fn start(&self, condition: usize, at_line_start: bool) -> u32 {
        self.table.starts[1 + 2 * condition + usize::from(at_line_start)]
    }

    #[inline]
    pub(super) fn next(&self, state: u32, byte: u8) -> u32 {
        self.table.next
            [state as usize * self.table.columns + usize::from(self.classes[usize::from(byte)])]
    }

    #[inline]
    pub(super) fn accepts(&self, state: u32) -> bool {
        self.table.labels[state as usize] != 0
    }

    /// The rule that wins in a state.
    #[inline]
    pub(super) fn winner(&self, state: u32) -> Option<usize> {
        self.choices[self.table.labels[state as usize] as usize].first().map(|&rule| rule as usize)
    }

    /// The bytes that lead from one state to another.
    pub(super) fn bytes_between(&self, state: u32, next: u32) -> ByteSet {
        (0..=255).filter(|&byte| self.next(state, byte) == next).collect()
    }

    /// Whether no byte can make the match longer.
    pub(super) fn is_final(&self, state: u32) -> bool {
        self.table.row(state).iter().all(|&next| next == DEAD)
    }

    /// The states that can be reached from `starts`, in the order found. The dead one is left out.
    pub(super) fn reachable(&self, starts: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let (mut is_seen, mut found) = (vec![false; self.table.state_count()], Vec::new());
        is_seen[DEAD as usize] = true;
        let mut is_new = |state: &u32| !std::mem::replace(&mut is_seen[*state as usize], true);
        found.extend(starts.into_iter().filter(&mut is_new));
        for index in 0.. {
            let Some(&state) = found.get(index) else { break };
            found.extend(self.table.row(state).iter().copied().filter(&mut is_new));
        }
        found
    }

    /// The most contexts that [`Self::token_end`] follows at once.
    pub(super) fn most_threads(&self) -> usize {
        let size = |context: &Context| match *context {
            Context::Split { tail, .. } => self.reachable([tail]).len() + 1,
            _ => 0,
        };
        self.contexts.iter().map(size).max().unwrap_or(0)
    }

    /// Where the token ends, given that `rule` matches `span` of `text`.
    #[inline]
    pub(super) fn token_end(&self, rule: usize, text: &[u8], span: Range<usize>) -> usize {
        match self.contexts[rule] {
            Context::All => span.end,
            Context::Tail(len) => span.end.saturating_sub(len).max(span.start),
            Context::Head(len) => span.end.min(span.start + len),
            Context::Split { head, tail } => span.start + self.split(&text[span], head, tail),
        }
    }

    /// Starts a thread on the context wherever the token could end. Of two threads in one state
    /// the later is kept. Once only one is left, it must be the one that matches.
    fn split(&self, text: &[u8], mut head: u32, tail: u32) -> usize {
        let mut threads: Vec<(u32, usize)> = Vec::new();
        for at in 0..=text.len() {
            if self.accepts(head) {
                threads.insert(0, (tail, at));
            }
            if let (DEAD, [(_, only)]) = (head, &threads[..]) {
                return *only;
            }
            let Some(&byte) = text.get(at) else { break };
            head = self.next(head, byte);
            let mut kept = 0;
            for index in 0..threads.len() {
                let state = self.next(threads[index].0, byte);
                if state != DEAD && threads[..kept].iter().all(|&(other, _)| other != state) {
                    (threads[kept], kept) = ((state, threads[index].1), kept + 1);
                }
            }
            threads.truncate(kept);
        }
        threads.iter().find(|&&(state, _)| self.accepts(state)).map_or(text.len(), |&(_, at)| at)
    }
}

fn fixed_len(tree: &Hir) -> Option<usize> {
    tree.properties().minimum_len().filter(|&len| tree.properties().maximum_len() == Some(len))
}

/// A table with a start for each group of trees, its classes, and the trees that each label
/// accepts.
type Determinized = (Table, [u8; 256], Vec<Vec<u32>>);

fn determinize(
    trees: &[Hir],
    groups: &[Vec<usize>],
    budget: Budget,
) -> Result<Determinized, String> {
    let (nfa, entries) =
        Nfa::of_each(trees, DEFAULT_SIZE_LIMIT).map_err(|error| error.to_string())?;
    let nfa = ByteNfa::new(nfa);
    let mut machine = Powerset::new(&nfa);
    let mut start = |group: &Vec<usize>| {
        machine.closure(&group.iter().map(|&tree| entries[tree].0).collect::<Vec<_>>())
    };
    let starts: Vec<Vec<u32>> = groups.iter().map(&mut start).collect();
    let table =
        Table::complete(&mut machine, &starts, budget).map_err(|error| error.to_string())?;
    let most = table.labels.iter().copied().max().unwrap_or(0);
    Ok((
        table,
        *nfa.classes.map(),
        (0..=most).map(|label| machine.accepted(label).to_vec()).collect(),
    ))
}

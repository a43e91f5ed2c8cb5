//! Running the DFA of preferred paths, which finds groups in one pass.
//!
//! Within a field of a log line the state stays the same. Each state collects the bytes that it has
//! been seen to stay on, and runs of those are skipped by vector.

use std::sync::Arc;

use crate::dfa::{Automaton, FirstChoice, Lazy, Rows, STOPS, TAG_MASK, Walked};
use crate::kernel::{AsciiSet, Kernel};
use crate::nfa::Input;

const CACHE_LIMIT: usize = 4 << 20;

/// One thread's state for following preferred paths.
#[derive(Debug)]
pub struct Walker {
    dfa: Lazy<FirstChoice>,
    /// By state number. Emptied whenever a transition is built, which may renumber the states.
    stays: Vec<AsciiSet>,
    kernel: Kernel,
}

impl Walker {
    /// A walker for an automaton that saves groups.
    pub fn new(automaton: Arc<Automaton>, kernel: Kernel) -> Self {
        Self { dfa: Lazy::new(FirstChoice::new(automaton), CACHE_LIMIT), stays: Vec::new(), kernel }
    }

    /// Follows the preferred path from the start of `input`, setting `slots` on the way. With
    /// `to_end`, only a match that ends with `input` counts.
    pub fn walk(&mut self, input: Input<'_>, to_end: bool, slots: &mut [usize]) -> Walked {
        let Self { dfa, stays, kernel } = self;
        let (text, within) = (input.text, &input.text[..input.end]);
        let (mut state, mut at) = (dfa.start_walk(text, input.start, to_end), input.start);
        loop {
            let (machine, rows) = (dfa.machine(), dfa.rows());
            let (words, column_at) = (rows.words(), machine.columns_of(text));
            let (column, mut next) = loop {
                let column =
                    if at < within.len() { column_at(at) } else { machine.last_column(text, at) };
                let next = words[state as usize + column];
                if next & TAG_MASK != 0 {
                    if next & STOPS != 0 {
                        break (column, next);
                    }
                    dfa.save(next, at, slots);
                } else if next == state {
                    at += skip(stays, rows.number(state) as usize, &within[at..], *kernel) - 1;
                }
                (state, at) = (next, at + 1);
            };
            if next == Rows::UNKNOWN {
                stays.clear();
                let Ok(built) = dfa.next(state, column, at - input.start) else {
                    return Walked::Unsure;
                };
                next = built;
            }
            dfa.save(next, at, slots);
            if next & TAG_MASK == STOPS {
                dfa.count_read(at - input.start);
                return dfa.outcome(next, at);
            }
            (state, at) = (next, at + 1);
        }
    }
}

/// How many bytes a state stays on, given that it does on the first.
#[inline]
fn skip(stays: &mut Vec<AsciiSet>, number: usize, text: &[u8], kernel: Kernel) -> usize {
    let known = stays.get(number).map_or(0, |set| set.span(text, kernel));
    if known == 0 {
        std::hint::cold_path();
        stays.resize(stays.len().max(number + 1), AsciiSet::default());
        stays[number].insert(text[0]);
    }
    known.max(1)
}

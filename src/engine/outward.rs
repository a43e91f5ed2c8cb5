//! Checking a piece by running the two halves of its pattern away from it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pass::{Pass, dfa_cost};
use crate::dfa::Half;
use crate::nfa::{Direction, Input};
use crate::prefilter::Split;

/// One thread's DFAs for the halves of the patterns.
#[derive(Debug, Default)]
pub struct Outward {
    /// The half that has failed last comes first. Before that, the one with the shorter matches does.
    halves: FxHashMap<Split, [(Direction, Box<Half>); 2]>,
}

impl Outward {
    /// Whether a match within `line` has `split` at offset `at`. `None` if a DFA gives up.
    #[inline]
    pub fn matches(
        &mut self,
        pass: &mut Pass<'_>,
        split: Split,
        line: Range<usize>,
        at: usize,
    ) -> Option<bool> {
        let line = pass.framing.without_return(pass.text, line);
        let halves = self.halves.entry(split).or_insert_with(|| compile(pass, split));
        for index in 0..2 {
            let (direction, half) = &mut halves[index];
            let side = if *direction == Direction::Reverse { line.start..at } else { at..line.end };
            let before = half.steps();
            let outcome = half.matches(Input { anchored: true, ..Input::new(pass.text, side) });
            pass.spent += dfa_cost(half.steps() - before);
            if !outcome.ok()? {
                halves.swap(0, index);
                return Some(false);
            }
        }
        Some(true)
    }
}

#[cold]
fn compile(pass: &Pass<'_>, split: Split) -> [(Direction, Box<Half>); 2] {
    let [before, after] = split.halves(pass.part.program.patterns());
    let mut halves = [(Direction::Forward, after), (Direction::Reverse, before)];
    halves.sort_by_key(|(_, half)| half.shape().max_len);
    let limit = pass.tuning.lone_cache_limit();
    halves.map(|(way, half)| (way, Box::new(Half::new(half, way, pass.framing, limit))))
}

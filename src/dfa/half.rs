//! Running one half of a split pattern away from the split.

use std::sync::Arc;

use super::{Automaton, GaveUp, Lazy, Policy, Subsets};
use crate::nfa::{Direction, Framing, Input, Nfa};
use crate::syntax::Patterns;

/// One thread's lazy DFA for the part of a pattern before or after a split.
#[derive(Debug)]
pub struct Half {
    patterns: Patterns,
    direction: Direction,
    framing: Framing,
    cache_limit: usize,
    /// A DFA that is right for ASCII and much quicker to compile, if the classes are large.
    ascii: Option<Lazy<Subsets>>,
    full: Option<Lazy<Subsets>>,
}

impl Half {
    /// The half that is read in `direction`.
    pub fn new(patterns: Patterns, direction: Direction, framing: Framing, limit: usize) -> Self {
        let ascii = patterns.for_ascii().map(|narrow| lazy(&narrow, direction, framing, limit));
        Self { patterns, direction, framing, cache_limit: limit, ascii, full: None }
    }

    /// Whether the half matches from the near end of `input`, which must be anchored.
    #[inline]
    pub fn matches(&mut self, input: Input<'_>) -> Result<bool, GaveUp> {
        let Self { patterns, direction, framing, cache_limit, ascii, full } = self;
        let is_reverse = *direction == Direction::Reverse;
        let run = |dfa: &mut Lazy<Subsets>| {
            let mut found = false;
            let stop = |_: &_, _, _| std::mem::replace(&mut found, true);
            let at = if is_reverse {
                dfa.scan::<true>(input, stop)
            } else {
                dfa.scan::<false>(input, stop)
            }?;
            Ok((found, at))
        };
        if let Some(dfa) = ascii {
            let (found, at) = run(dfa)?;
            let read = match is_reverse {
                true => at.saturating_sub(1)..input.end,
                false => input.start..input.end.min(at + 1),
            };
            if found || input.text[read].is_ascii() {
                return Ok(found);
            }
        }
        run(full.get_or_insert_with(|| lazy(patterns, *direction, *framing, *cache_limit)))
            .map(|(found, _)| found)
    }

    /// The work so far, as in [`Lazy::steps`].
    #[inline]
    pub fn steps(&self) -> u64 {
        self.ascii.iter().chain(&self.full).map(Lazy::steps).sum()
    }
}

fn lazy(half: &Patterns, direction: Direction, framing: Framing, limit: usize) -> Lazy<Subsets> {
    let automaton = Automaton::new(Nfa::of_half(half, direction), framing);
    Lazy::new(Subsets::new(Arc::new(automaton), Policy::All), limit)
}

//! Which of many patterns a text could match, judged by their literals.

use super::index::{Entry, Index, Literals};
use super::literals::{self, SHORTEST_LITERAL};
use crate::kernel::Kernel;
use crate::syntax::Patterns;

/// An index from required literals to the patterns that require them.
#[derive(Debug)]
pub struct Waker {
    index: Index,
    /// The patterns that have a literal.
    filed: Vec<u32>,
    /// Those that have none, and so may match any text.
    pub sleepless: Vec<u32>,
}

impl Waker {
    /// Files each pattern under its strongest literals.
    pub fn new(patterns: &Patterns, kernel: Kernel) -> Self {
        let mut strongest = Literals::default();
        let (mut filed, mut sleepless) = (Vec::new(), Vec::new());
        for (id, pattern) in (0..).zip(&patterns.items) {
            match literals::required(&patterns.tree(pattern)).first() {
                Some(best) if best.strength() >= SHORTEST_LITERAL => {
                    strongest.add_choice(best, id);
                    filed.push(id);
                }
                _ => sleepless.push(id),
            }
        }
        Self { index: Index::new(strongest, kernel), filed, sleepless }
    }

    /// Sets `woken` to the filed patterns that `text` may match, in order. `places` is for work.
    pub fn wake(&self, text: &[u8], places: &mut Vec<usize>, woken: &mut Vec<u32>) {
        const BLOCK: usize = 16 << 10;
        woken.clear();
        if self.index.is_blind_to(text) {
            return woken.extend(&self.filed);
        }
        for start in (0..text.len()).step_by(BLOCK) {
            places.clear();
            self.index.grams.find(text, start..text.len().min(start + BLOCK), places);
            for &at in places.iter() {
                let is_there = |entry: &&Entry| {
                    self.index.span_of(entry, text, at, self.index.folded).is_some()
                };
                woken.extend(
                    self.index
                        .entries_at(&text[at..], &mut 0)
                        .filter(is_there)
                        .map(|entry| entry.rule),
                );
            }
            woken.sort_unstable();
            woken.dedup();
        }
    }
}

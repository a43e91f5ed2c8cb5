//! Building the whole DFA, once the input is large enough to repay it.
//!
//! Unicode classes make a DFA hundreds of times larger, and most input uses few scripts. So a table
//! covers only an *alphabet*: ASCII and the scripts seen in a sample. Any other byte sends its
//! segment to the lazy DFA.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::thresholds::{
    COMMON_SCRIPT, CYCLES_PER_BUILD_STEP, LARGEST_BUDGET, LEAST_BUILD_STEPS, MOST_ALPHABETS,
    RETRY_FACTOR,
};
use crate::dfa::{Automaton, Budget, OverBudget, SegmentTable, Segments};
use crate::kernel::Dense;
use crate::prefilter::Sample;
use crate::syntax::ByteSet;

/// The tables that threads share, and the attempts that failed.
#[derive(Debug, Default)]
pub struct TableStore {
    attempts: Mutex<Vec<Attempt>>,
    volume: AtomicU64,
}

#[derive(Debug)]
struct Attempt {
    alphabet: ByteSet,
    work: u64,
    table: Option<Arc<Dense>>,
}

impl TableStore {
    /// Notes bytes that are searched without a table. Returns the total of all threads.
    pub fn count(&self, bytes: usize) -> u64 {
        self.volume.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64
    }
}

/// What one thread has asked of a [`TableStore`].
#[derive(Debug, Default)]
pub struct TableRequests {
    alphabet: ByteSet,
    /// The largest budget that gave no table for that alphabet.
    refused_work: u64,
}

impl TableRequests {
    /// Makes later requests for `alphabet`. Returns whether the tables so far cover it.
    pub fn set_alphabet(&mut self, alphabet: ByteSet) -> bool {
        let is_covered = (alphabet & !self.alphabet).is_empty();
        if alphabet != self.alphabet {
            *self = Self { alphabet, refused_work: 0 };
        }
        is_covered
    }

    /// A table from the store, or from `build` within a budget that a `saving` of so many cycles
    /// repays. Never waits for another thread.
    pub fn ask(
        &mut self,
        store: &TableStore,
        saving: f32,
        build: impl FnOnce(ByteSet, Budget) -> Option<Dense>,
    ) -> Option<Arc<Dense>> {
        let work = ((saving / CYCLES_PER_BUILD_STEP) as u64).min(LARGEST_BUDGET.work);
        if work < LEAST_BUILD_STEPS.max(RETRY_FACTOR * self.refused_work) {
            return None;
        }
        let (alphabet, mut attempts) = (self.alphabet, store.attempts.try_lock().ok()?);
        let covers = |attempt: &&Attempt| (alphabet & !attempt.alphabet).is_empty();
        if let Some(table) = attempts.iter().filter(covers).find_map(|it| it.table.clone()) {
            return Some(table);
        }
        let is_bound_to_fail = attempts.iter().any(|attempt| {
            let is_no_easier = (attempt.alphabet & !alphabet).is_empty();
            attempt.table.is_none() && is_no_easier && work < RETRY_FACTOR * attempt.work
        });
        attempts.retain(|attempt| is_bound_to_fail || attempt.alphabet != alphabet);
        let mut table = None;
        if !is_bound_to_fail && attempts.len() < MOST_ALPHABETS {
            table = build(alphabet, Budget { work, ..LARGEST_BUDGET }).map(Arc::new);
            attempts.push(Attempt { alphabet, work, table: table.clone() });
        }
        self.refused_work = if table.is_some() { 0 } else { work };
        table
    }
}

/// ASCII, and the characters whose first bytes are common in `sample`.
pub fn alphabet_of(sample: &Sample) -> ByteSet {
    let is_common = |&lead: &u8| sample.chance(ByteSet::single(lead)) > COMMON_SCRIPT;
    let leads: ByteSet = (0xC0..=0xFF).filter(is_common).collect();
    let tails = ByteSet::range(0x80, 0xBF);
    if leads.is_empty() && sample.chance(tails) < 4.0 * COMMON_SCRIPT {
        ByteSet::ASCII
    } else {
        ByteSet::ASCII | leads | tails
    }
}

/// The minimal table over `alphabet`, or over all bytes if those beyond ASCII are all alike.
pub fn minimal(
    automaton: &Arc<Automaton>,
    cuts: ByteSet,
    alphabet: ByteSet,
    budget: Budget,
) -> Result<SegmentTable, OverBudget> {
    let alphabet = if automaton.tells_apart(!ByteSet::ASCII) { alphabet } else { ByteSet::ALL };
    Segments::new(automaton, cuts, alphabet).into_table(budget)
}

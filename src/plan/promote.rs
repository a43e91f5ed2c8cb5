//! Building the whole DFA, once the input is large enough to repay it.
//!
//! Unicode classes make a DFA hundreds of times larger, and most input uses few scripts. So the
//! table covers ASCII and the scripts seen in a sample. Any other byte sends its segment to the
//! lazy DFA.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::frequencies::Frequencies;
use crate::dfa::{Automaton, Budget, OverBudget, SegmentTable, Segments};
use crate::kernel::{Dense, Kernel};
use crate::syntax::ByteSet;

/// A step of work must be repaid by this many bytes of input.
const BYTES_PER_STEP: u64 = 64;
/// Less work than this builds nothing useful.
const LEAST_WORK: u64 = 4_000;
/// Tables that take more than this are seldom small enough to beat the lazy one.
pub const LARGEST_BUDGET: Budget = Budget { bytes: 4 << 20, work: 1_500_000 };
const MOST_ALPHABETS: usize = 8;

/// The tables that threads share, each with the alphabet that it was asked for.
#[derive(Debug, Default)]
pub struct Promotion {
    attempts: Mutex<Vec<Attempt>>,
    /// The bytes scanned, or known to be coming.
    volume: AtomicU64,
}

#[derive(Debug)]
struct Attempt {
    alphabet: ByteSet,
    work: u64,
    table: Option<Arc<Dense>>,
}

impl Promotion {
    /// Records bytes scanned without a dense table.
    pub fn count(&self, bytes: usize) {
        self.volume.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    /// The work that the input so far, and `expected` more bytes of it, can repay.
    pub fn budget(&self, expected: u64) -> Option<Budget> {
        let work = self.volume.load(Ordering::Relaxed).saturating_add(expected) / BYTES_PER_STEP;
        (work >= LEAST_WORK)
            .then_some(Budget { work: work.min(LARGEST_BUDGET.work), ..LARGEST_BUDGET })
    }

    /// The table for `alphabet`, from `build` if it is worth a try. Never waits for another thread.
    pub fn table(
        &self,
        alphabet: ByteSet,
        budget: Budget,
        build: impl FnOnce() -> Option<Dense>,
    ) -> Asked {
        let Ok(mut attempts) = self.attempts.try_lock() else { return Asked::Busy };
        let covers = |attempt: &&Attempt| (alphabet & !attempt.alphabet).is_empty();
        if let Some(table) =
            attempts.iter().filter(covers).find_map(|attempt| attempt.table.clone())
        {
            return Asked::Ready(table);
        }
        let is_no_easier = |attempt: &Attempt| {
            (attempt.alphabet & !alphabet).is_empty() && budget.work < 4 * attempt.work
        };
        let failed =
            attempts.iter().any(|attempt| attempt.table.is_none() && is_no_easier(attempt));
        attempts.retain(|attempt| failed || attempt.alphabet != alphabet);
        if failed || attempts.len() == MOST_ALPHABETS {
            return Asked::Refused;
        }
        let table = build().map(Arc::new);
        attempts.push(Attempt { alphabet, work: budget.work, table: table.clone() });
        table.map_or(Asked::Refused, Asked::Ready)
    }
}

/// The answer to a request for a table.
pub enum Asked {
    Ready(Arc<Dense>),
    /// Another thread is building one.
    Busy,
    Refused,
}

/// ASCII, and the characters whose first bytes are common in `sample`.
pub fn alphabet_of(sample: &[u8]) -> ByteSet {
    const COMMON: f32 = 1e-3;
    let frequencies = Frequencies::of(sample);
    let leads: ByteSet =
        (0xC0..=0xFF).filter(|&lead| frequencies.chance(ByteSet::single(lead)) > COMMON).collect();
    let tails = ByteSet::range(0x80, 0xBF);
    if leads.is_empty() && frequencies.chance(tails) < 4.0 * COMMON {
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

/// The same, packed for `kernel`.
pub fn build(
    automaton: &Arc<Automaton>,
    cuts: ByteSet,
    alphabet: ByteSet,
    kernel: Kernel,
    budget: Budget,
) -> Result<Dense, OverBudget> {
    Ok(Dense::new(minimal(automaton, cuts, alphabet, budget)?, kernel))
}

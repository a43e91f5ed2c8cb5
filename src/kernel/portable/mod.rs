//! The hot loops that run on any processor.

mod classify;
mod table;
mod trace;

use super::costs::Costs;

pub use classify::{classify, find_line_ends, keep_at_letters};
pub use table::Streams;
pub use trace::{TARGET, Tracer, high_bits};

/// This kernel has no probes, and its tables have no pages.
pub const COSTS: Costs = Costs {
    class_word: 64.0,
    letter_word: 8.0,
    step_word: 1.0,
    probe: 1.0,
    letter_probe: 1.0,
    added_probe: 1.0,
    least_table: Streams::COST,
    table_page: 0.0,
    sieve: 3.0,
};

//! The hot loops for NEON, which every 64-bit ARM processor has.

mod bytes;
mod sieve;
mod skip;
mod table;
mod word;

use super::costs::Costs;

pub use bytes::survey;
pub use sieve::sift;
pub use skip::{count_members, skip_members, skip_to_prefix};
pub use table::PackedTable;
pub use word::{Word, occupied};

pub const NAME: &str = "neon";

/// These are not measured. They are counts of instructions, for a core that runs four at a time.
pub const COSTS: Costs = Costs {
    class_word: 7.0,
    letter_word: 3.0,
    step_word: 1.0,
    probe: 0.11,
    letter_probe: 0.05,
    added_probe: 0.045,
    least_table: 0.6,
    table_page: 0.07,
    sieve: 1.5,
};

pub fn is_detected() -> bool {
    true
}

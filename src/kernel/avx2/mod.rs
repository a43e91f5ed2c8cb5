//! The hot loops for AVX2.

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

pub const NAME: &str = "avx2";

pub const COSTS: Costs = Costs {
    class_word: 4.0,
    letter_word: 2.0,
    step_word: 0.6,
    probe: 0.06,
    letter_probe: 0.035,
    added_probe: 0.03,
    least_table: 0.5,
    table_page: 0.03,
    sieve: 1.0,
};

pub fn is_detected() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

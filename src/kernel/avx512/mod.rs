//! The hot loops for AVX-512 with VBMI.

mod bytes;
mod classify;
mod probes;
mod table;

use super::costs::Costs;

pub use bytes::survey;
pub use classify::{classify, find_line_ends, keep_at_letters};
pub use probes::probe;
pub use table::Avx512;

pub const COSTS: Costs = Costs {
    class_word: 2.5,
    letter_word: 1.2,
    step_word: 0.5,
    least_table: 0.25,
    table_page: 0.04,
    ..super::avx2::COSTS
};

/// Whether a processor that runs the AVX2 kernel runs this one too.
pub fn is_detected() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
}

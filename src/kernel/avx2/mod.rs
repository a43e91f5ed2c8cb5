//! The hot loops for AVX2.

mod bytes;
mod classify;
mod members;
mod probes;
mod sieve;
mod skip;
mod table;

pub use bytes::survey;
pub use classify::{classify, find_line_ends, keep_at_letters, occupied};
pub use members::{count_members, mark_members, mark_pairs};
pub use probes::{probe, probe_letters};
pub use sieve::sift;
pub use skip::{skip_members, skip_to_prefix};
pub use table::Avx2;

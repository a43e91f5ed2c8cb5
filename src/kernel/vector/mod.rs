//! The hot loops that AVX2 and NEON share, written once over a [`Word`](super::isa::Word) of 64 bytes.
//!
//! Only one of the two is compiled for a processor, so the choice of `Word` costs nothing. What differs
//! by more than its instructions is in each one's own folder, under the same names.

mod classify;
mod members;
mod probes;

pub use classify::{classify, find_line_ends, keep_at_letters};
pub use members::{mark_members, mark_pairs};
pub use probes::{probe, probe_letters};

//! The hot loops for AVX2.

mod bytes;
mod classify;
mod probes;
mod table;

pub use bytes::{span, survey};
pub use classify::{classify, find_line_ends, keep_at_letters, occupied};
pub use probes::{probe, probe_letters};
pub use table::Avx2;

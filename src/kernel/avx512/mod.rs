//! The hot loops for AVX-512 with VBMI.

mod bytes;
mod classify;
mod probes;
mod table;

pub use bytes::survey;
pub use classify::{classify, find_line_ends, keep_at_letters};
pub use probes::probe;
pub use table::Avx512;

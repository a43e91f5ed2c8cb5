//! The hot loops for AVX-512 with VBMI.

mod bytes;
mod probes;
mod table;

pub use bytes::survey;
pub use probes::probe;
pub use table::Avx512;

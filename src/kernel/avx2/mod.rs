//! The hot loops for AVX2.

mod bytes;
mod probes;
mod table;

pub use bytes::{span, survey};
pub use probes::probe;
pub use table::Avx2;

//! The hot loops that run on any processor.

mod table;
mod trace;

pub use table::Streams;
pub use trace::{TARGET, Tracer, high_bits};

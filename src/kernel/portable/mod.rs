//! The hot loops that run on any processor.

mod classify;
mod table;
mod trace;

pub use classify::{classify, find_line_ends, keep_at_letters};
pub use table::Streams;
pub use trace::{TARGET, Tracer, high_bits};

//! Ordered work on several threads, for the search and the tokenizer alike.

mod relay;
mod workers;

pub use relay::Relay;
pub use workers::{Drain, MOST_THREADS, Workers, lock};

//! Ordered work on several threads, for the search and the tokenizer alike.

mod memory;
mod queue;
mod relay;
mod workers;

pub use memory::{LEAST_MEMORY, Memory};
pub use queue::{Drain, Ticket, lock};
pub use relay::{Relay, Turn};
pub use workers::{MOST_THREADS, Workers};

//! The public API, against the regex crate and against itself.

mod allocation;
mod beyond;
mod familiar;
#[path = "../support/random.rs"]
mod random;
mod searcher;
mod stream;

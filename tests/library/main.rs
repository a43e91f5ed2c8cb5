//! The public API, against the regex crate and against itself.

mod allocation;
mod beyond;
mod familiar;
mod grok;
mod look_around;
#[path = "../support/random.rs"]
mod random;
mod searcher;
mod stream;

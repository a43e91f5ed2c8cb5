//! The public regular expressions, for `str` and for bytes.
//!
//! The two differ only in the type of their text. So the files in `flavor` are compiled twice, once
//! under `text` and once under `bytes`, and all the work is done by `engine` and `set` on bytes.

#![allow(clippy::duplicate_mod, reason = "that is how the two flavors share their source")]

pub mod bytes;
mod compat;
mod error;
mod options;
mod scratch;
mod searcher;
mod stream;
pub mod template;
pub mod text;

pub use error::Error;
pub use options::Syntax;
pub use scratch::Scratch;
pub use searcher::{Line, Searcher, SearcherBuilder};

/// A pattern that matches `text` and nothing else.
///
/// ```
/// assert_eq!(kleene::escape("1+1"), r"1\+1");
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}

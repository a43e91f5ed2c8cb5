//! A pattern-matching engine that runs minimized DFAs on vector lanes and on every core.
//!
//! [`Regex`], [`RegexSet`] and their twins in [`bytes`] follow the regex crate, in signatures and
//! in results. Beyond that there are the POSIX [`Syntax`]es, anchored searches, sets that say what
//! matched where, a [`Stream`](bytes::Stream) for input that arrives in pieces, and the parallel
//! [`Searcher`] of `kleene grep`. [`lex`] makes lexers from rule files, and [`lang`] and [`grammar`]
//! answer questions about languages.
//!
//! ```
//! let regex = kleene::Regex::new(r"user=(?<user>\w+) status=5\d\d")?;
//! let captures = regex.captures("POST /orders user=zoë status=500").unwrap();
//! assert_eq!(&captures["user"], "zoë");
//! # Ok::<(), kleene::Error>(())
//! ```
//!
//! In the repository, `docs/library.md` is the guide, and `docs/architecture.md` follows a pattern
//! through the modules.

#![deny(missing_docs)]

mod dfa;
pub mod grammar;
mod kernel;
pub mod lang;
pub mod lex;
mod nfa;
mod plan;
mod regex;
mod search;
mod searcher;
mod syntax;
mod theory;

pub use crate::regex::text::*;
pub use crate::regex::{Error, Scratch, Syntax, bytes, escape};
pub use crate::searcher::{Line, Searcher, SearcherBuilder};
pub use crate::syntax::Diagnostic;

/// What the `kleene` binary, the tests and the benchmarks need. Nothing here is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::dfa::*;
    pub use crate::kernel::*;
    pub use crate::lex::internal::*;
    pub use crate::nfa::{Direction, Framing, Input, Match, Nfa, Side, Simulation, TooLarge};
    pub use crate::plan::*;
    pub use crate::regex::{Finding, Inspector, template};
    pub use crate::search::*;
    pub use crate::syntax::*;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;

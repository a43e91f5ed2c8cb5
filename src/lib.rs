//! A pattern-matching engine that runs minimized DFAs on vector lanes and on every core.
//!
//! [`Regex`], [`RegexSet`] and their twins in [`bytes`] follow the regex crate, in signatures and
//! in results. Beyond that there are the POSIX [`Syntax`]es, anchored searches, sets that say what
//! matched where, a [`Stream`](bytes::Stream) for input that arrives in pieces, and the parallel
//! [`Searcher`] of `kleene grep`. [`lex`] makes lexers from rule files, and [`lang`] and
//! [`grammar`] answer questions about languages.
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

mod api;
mod dfa;
mod engine;
pub mod grammar;
mod input;
mod kernel;
pub mod lang;
pub mod lex;
mod nfa;
mod parallel;
mod plan;
mod prefilter;
mod search;
mod syntax;
mod theory;

pub use crate::api::text::*;
pub use crate::api::{Error, Line, Scratch, Searcher, SearcherBuilder, Syntax, bytes, escape};
pub use crate::syntax::Diagnostic;

/// What the `kleene` binary, the Python package, the tests and the benchmarks need. Nothing here is stable.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::template;
    pub use crate::dfa::{
        AsciiSet, Automaton, Budget, Finder, HIT, Listing, MAYBE, OverBudget, Prefixes, Program,
        SegmentTable, Segments, Table,
    };
    pub use crate::engine::{
        Engine, Finding, Glance, Inspector, Labels, Matcher, MatcherCache, Query, Slots,
        group_named,
    };
    pub use crate::input::{
        Feed, MappingPermit, Suspicion, TextEncoding, decode_lines, decode_whole, decompressed,
        is_splittable, regular_metadata,
    };
    pub use crate::kernel::{
        Dense, GramHasher, GramSieve, Grams, Kernel, MOST_PROBES, Marks, Probe, Probes, Survey,
        TARGET, Tracer,
    };
    pub use crate::lex::internal::*;
    pub use crate::nfa::{Direction, Framing, Input, Match, Nfa, Simulation, TooLarge};
    pub use crate::parallel::{LEAST_MEMORY, MOST_THREADS, Ticket, Workers, lock};
    pub use crate::plan::{Check, Forced, Plan, Task, Tuning, Verify};
    pub use crate::prefilter::Sample;
    pub use crate::search::{
        Binary, CacheGuard, Change, Config, Driver, FINGERPRINT, Format, Growing, Member, Members,
        Outcome, Output, OutputLine, Report, Treatment,
    };
    pub use crate::syntax::{
        Around, BacktrackError, BacktrackSpace, Backtracker, Boundary, ByteSet, Dialect, FieldType,
        Grok, Marker, MatchRule, ParseOptions, Patterns, are_lower_case, escaped, first_char,
        negate, normalized, rule_list, write_escaped,
    };
    pub use crate::theory::is_empty_word_sign;
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;

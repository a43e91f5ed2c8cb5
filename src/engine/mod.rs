//! Carrying out plans.
//!
//! Three types put the engines to use, and each has a cache type that holds one thread's state:
//!
//! - A [`Matcher`] finds the lines and spans of some patterns. `scan` is its main loop: it asks the
//!   planner for a plan, and runs it through `filtered` or `tables`.
//! - A [`Query`] joins matchers, of which some must match and others must not.
//! - An [`Engine`] answers the library's questions about a whole text, groups among them.
//!
//! Filters and tables only pick lines, or *windows* within them. Spans come from the DFAs, or
//! from `stand_ins` where those cannot run a pattern.

mod bits;
mod captures;
mod cursor;
mod exact;
mod explain;
mod filtered;
mod groups;
mod inspect;
mod looking_stream;
mod matcher;
mod merge;
mod multiline;
mod open_listing;
mod outward;
mod pass;
mod pool;
mod query;
mod rules;
mod scan;
mod stand_ins;
mod stream;
mod tables;
mod text;
mod views;

pub use cursor::Section;
pub use groups::{Groups, Names, Slots, group_named};
pub use inspect::{Finding, Inspector};
pub use looking_stream::LookingStream;
pub use matcher::{Matcher, MatcherCache};
pub use multiline::Sequel;
pub use pool::PoolGuard;
pub use query::{Query, QueryCache};
pub use rules::Labels;
pub use stand_ins::Undecided;
pub use stream::StreamSearch;
pub use text::{Engine, Glance, RegexCache};

//! Running the patterns of a rule set one at a time.
//!
//! `search` goes through the rules that may match in a text, in the order of a
//! [`Schedule`](crate::plan::Schedule), and `verify` runs each of them. `lines` does that for every
//! line of a range, and `cache` for callers who want to know which rules match, and where.

mod automata;
mod cache;
mod explain;
mod groups;
mod leaders;
mod lines;
mod search;
mod verify;

pub use cache::{Labels, Merge, RuleCache};
pub use explain::describe;
pub use lines::run;
pub use search::RuleSearch;

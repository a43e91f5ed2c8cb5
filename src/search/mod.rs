//! Searching files, readers and slices by lines, on every core and in order.
//!
//! An input is cut into chunks of whole lines, and each passes through four steps. A worker *scans*
//! it for selected lines (`scan`). In input order, it then takes over and hands on what depends on
//! earlier chunks: line numbers, context, `-m`, whether the input is binary (`carry`). It *formats*
//! its own output (`emit`), which is *delivered* in input order again (the `parallel` module).
//!
//! If the query has records, they take the place of lines in all of this (`units`). If its matches
//! may cross lines, a step comes before these (`seam`).

mod blocks;
mod carry;
mod chunks;
mod config;
mod driver;
mod emit;
mod explain;
mod file;
mod growing;
mod held;
mod long_line;
mod outlet;
mod output;
mod range;
mod run;
mod scan;
mod scanned;
mod seam;
mod sizes;
mod units;

pub use config::{Binary, Config, Report, Treatment};
pub use driver::{CacheGuard, Driver};
pub use growing::{Change, FINGERPRINT, Growing};
pub use output::{Format, Member, Members, Outcome, Output, OutputLine};

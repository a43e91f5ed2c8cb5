//! The choice of engine. An engine may adapt its own work as it runs, and fall back on a DFA or the NFA
//! for what it cannot do.
//!
//! The choice is made in two steps:
//!
//! 1. The [`Planner`] knows the patterns. It settles the cases that follow from them and from the
//!    length of the text alone, such as a short line or a pattern tied to the start of the text.
//! 2. For everything else, each thread has a [`Ranking`] of the engines that could run. It
//!    estimates their costs from a sample of the input, and corrects the estimates by what the
//!    engines really spend.
//!
//! [`Blocks`], [`JoinPlanner`], [`Labelling`] and [`Schedule`] decide in the same way for a listing,
//! for the terms of a query, and for rule sets.
//!
//! The result of either step is a [`Plan`], which the `engine` module carries out. Every plan gives
//! the same answers. Costs are counted, and on a long input also timed. The numbers behind the choices
//! are in `thresholds`.

mod blocks;
mod choice;
mod estimate;
mod explain;
mod join;
mod labelling;
mod pace;
mod part;
mod planner;
mod ranking;
mod schedule;
mod tables;
mod task;
pub mod thresholds;
mod tuning;

pub use blocks::Blocks;
pub use choice::{Allowance, Check, Plan, Question, Verify};
pub use explain::Rows;
pub use join::{Join, JoinPlanner, JoinRanking};
pub use labelling::Labelling;
pub use part::Part;
pub use planner::Planner;
pub use ranking::Ranking;
pub use schedule::{Review, Schedule};
pub use task::Task;
pub use tuning::{Forced, Tuning};

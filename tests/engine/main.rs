//! The engine's parts, each against an independent oracle.

#[cfg(feature = "pcre2")]
mod backtracking;
mod bits;
mod brute_force;
mod cases;
mod corners;
mod engines;
mod exhaustive;
mod kernels;
mod lines;
#[cfg(feature = "pcre2")]
mod look_around;
mod members;
mod minimize;
mod plans;
mod properties;
#[path = "../support/random.rs"]
mod random;
mod rule_sets;

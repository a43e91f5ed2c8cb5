//! The command line: its flags, what they mean together, and the patterns.

pub mod args;
pub mod conflicts;
pub mod flags;
mod hints;
pub mod patterns;
pub mod settings;

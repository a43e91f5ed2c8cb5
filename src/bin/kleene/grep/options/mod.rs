//! The command line: its flags, what they mean together, and the patterns.

pub mod args;
pub mod conflicts;
pub mod flags;
mod grok;
mod hints;
pub mod lines;
pub mod patterns;
pub mod settings;

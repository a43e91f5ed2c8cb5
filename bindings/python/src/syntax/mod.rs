//! Patterns in the syntax of `re`, and the engine's trees for them.
//!
//! `parser` reads a pattern once. `translate` then makes a tree for each kind of subject that the
//! pattern meets, so one that sees only ASCII never pays for Unicode.

mod class;
mod escapes;
mod parser;
mod translate;
mod tree;
pub mod unicode;
mod ways;

pub use escapes::{Fault, control};
pub use parser::{Parsed, parse};
pub use translate::{Alphabet, Ending, Translator};
pub use tree::{Closing, Node, Position};
pub use ways::solid;

/// The flags, with the values that `re` gives them.
pub mod flags {
    pub const TEMPLATE: u32 = 1;
    pub const IGNORECASE: u32 = 2;
    pub const LOCALE: u32 = 4;
    pub const MULTILINE: u32 = 8;
    pub const DOTALL: u32 = 16;
    pub const UNICODE: u32 = 32;
    pub const VERBOSE: u32 = 64;
    pub const DEBUG: u32 = 128;
    pub const ASCII: u32 = 256;
    /// These exclude each other.
    pub const KINDS: u32 = ASCII | LOCALE | UNICODE;
}

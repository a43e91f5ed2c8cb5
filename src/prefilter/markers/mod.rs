//! Running one rule on one short text, with a bit for each offset.
//!
//! A *marker* is an offset at which the part of the rule that has run so far can end. All markers of a
//! line fit a few machine words, so a class moves them all with a shift, and `c*` with an addition.
//! Unlike a DFA this has no states to build or to miss the cache, and in ASCII `.{0,200}` costs what `.*` does.
//!
//! The bit streams in `bits` work alike, but for one pattern over a long block. Here thousands of
//! rules share the streams of one line: a class is looked for once, whichever rule asks first, and so
//! is a head that several rules begin with.

mod code;
mod machine;
mod positions;
mod window;

pub use code::{Code, MarkerProgram, Shared};
pub use machine::Machine as MarkerMachine;
pub use window::LONGEST_WINDOW;

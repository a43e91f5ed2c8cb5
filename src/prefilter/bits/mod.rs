//! Patterns as short programs over bit streams.
//!
//! A stream has one bit for each byte of a block of lines. A *class stream* says which bytes are in
//! a class. The *markers* are the places that the pattern has reached so far, from all starts at
//! once. A class moves them on with an AND and a shift, `c*` with one long addition, and `c{n}` in
//! log n steps. So the cost follows the length of the pattern, and not the size of its DFA. The idea
//! is that of Parabix (Cameron and others, 2014).
//!
//! A block is whole lines, and no match leaves its line. So nothing carries from block to block.
//!
//! Programs work on bytes. Where a pattern is about characters beyond ASCII, it gets two: one that
//! accepts too little there, and one that accepts too much. A DFA decides the lines between them.

mod compile;
mod lines;
mod machine;
mod program;
mod strings;

pub use lines::{BitCache, Block};
pub use program::BitProgram;

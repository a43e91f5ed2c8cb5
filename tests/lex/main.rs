//! Rule files: their format, and the lexers that are run or generated from them.

#![cfg(unix)]

mod c;
mod cpp;
mod direct;
mod flex;
mod format;
#[allow(dead_code, reason = "the tests of patterns use the rest")]
#[path = "../support/random.rs"]
mod random;
mod reference;
mod rust;
#[allow(dead_code, reason = "the other tests of the binary use the rest")]
#[path = "../support/sandbox.rs"]
mod sandbox;
mod tape;
mod tokenize;
mod values;

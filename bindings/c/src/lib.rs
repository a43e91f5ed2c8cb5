//! The C interface of kleene. `include/kleene.h` is generated from it, and states what callers must
//! see to. That is the safety contract of every function here.

#![allow(clippy::missing_safety_doc, reason = "the header has the one contract")]

mod boundary;
mod regex;
mod search;
mod stream;

pub use boundary::{KleeneError, KleeneStatus};

/// The version of the library, such as "0.1.0". It is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn kleene_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

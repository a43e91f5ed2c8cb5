//! The real binary, as users and scripts run it.

#![cfg(unix)]

mod archives;
mod chunks;
mod combinations;
mod decoding;
mod dialects;
mod docs;
mod faults;
mod files;
mod gitignore;
mod grok;
mod help;
mod hints;
mod limits;
mod logs;
mod multiline;
mod options;
#[path = "../support/random.rs"]
mod random;
mod ripgrep;
#[path = "../support/sandbox.rs"]
mod sandbox;
mod tail;

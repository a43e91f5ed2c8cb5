//! ripgrep's flags, an argument on each line, up to the settings and filters that they make. Nothing is
//! searched, and no program is run.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only a part of the binary runs")]

#[path = "../../src/bin/kleene/diagnostic.rs"]
mod diagnostic;
#[path = "../../src/bin/kleene/identity.rs"]
mod identity;
#[path = "../../src/bin/kleene/json.rs"]
mod json;
#[path = "../../src/bin/kleene/named_file.rs"]
mod named_file;
#[path = "../../src/bin/kleene/search/mod.rs"]
mod search;
#[path = "../../src/bin/kleene/stdout.rs"]
mod stdout;
#[path = "../../src/bin/kleene/values.rs"]
mod values;
#[path = "../../src/bin/kleene/rg"]
mod rg {
    pub mod args;
    pub mod colors;
    pub mod flags;
    pub mod parse;
    pub mod settings;
    pub mod values;
}

use std::ffi::OsString;

use bstr::ByteSlice;
use search::failure::Failure;

fn check(typed: &[OsString]) -> Result<(), Failure> {
    let args = rg::parse::with_config(typed)?;
    let settings = rg::settings::of(args, &search::open_stdout()?)?.with_own_options();
    search::files::selection::Selection::new(&settings).map(drop)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // These run a program, or read a file.
    if input.contains_str("hostname-bin") || input.contains_str("ignore-file") {
        return;
    }
    let typed = Vec::from_iter(input.lines().map(|line| line.to_os_str_lossy().into_owned()));
    assert!(check(&typed).err().is_none_or(|failure| !failure.message.is_empty()));
});

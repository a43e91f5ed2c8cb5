//! `kleene rg`, and `rg` through a link: ripgrep's flags as settings.

mod args;
mod colors;
mod flags;
mod parse;
mod settings;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use clap_complete::Shell;
use kleene::internal::Backtracker;

use self::args::{Args, Inquiry, Task};
use crate::manual;
use crate::search::failure::Failure;
use crate::search::files::filters;
use crate::search::persona::Persona;
use crate::search::{self, print};

pub use flags::command;

/// The release whose flags and output we have. Editors compare this number.
const RIPGREP_VERSION: &str = "15.2.0";

pub fn main(args: &[OsString]) -> ExitCode {
    run(args).unwrap_or_else(|failure| failure.report(Persona::Ripgrep, "PATTERN [PATH]..."))
}

fn run(args: &[OsString]) -> Result<ExitCode, Failure> {
    let (args, stdout) = (parse::with_config(args)?, search::open_stdout()?);
    match (args.inquiry, args.task) {
        (Some(inquiry), _) => print(stdout, answer(inquiry).as_bytes()),
        (None, Task::Types) => print(stdout, type_list(&args)?.as_bytes()),
        (None, Task::Generate(shell)) => print(stdout, &generate(shell)),
        _ => search::run(settings::of(args, &stdout)?, stdout),
    }
}

fn answer(inquiry: Inquiry) -> String {
    let version = format!("ripgrep {RIPGREP_VERSION} (kleene {})\n", env!("CARGO_PKG_VERSION"));
    let [major, minor] = Backtracker::version();
    let pcre2 = format!("PCRE2 {major}.{minor} is available\n");
    match inquiry {
        Inquiry::Help => command().render_help().to_string(),
        Inquiry::ShortVersion => version,
        Inquiry::Version => format!(
            "{version}\nfeatures:+pcre2\n\n{pcre2}\nThis is kleene, with ripgrep's flags.\n"
        ),
        Inquiry::Pcre2Version => pcre2,
    }
}

fn type_list(args: &Args) -> Result<String, Failure> {
    let types = filters::types(&args.filters.types)?;
    Ok(types
        .definitions()
        .iter()
        .map(|it| format!("{}: {}\n", it.name(), it.globs().join(", ")))
        .collect())
}

/// Completions for a link named `rg`, or without a shell its manual page.
fn generate(shell: Option<Shell>) -> Vec<u8> {
    let page = || manual::page(command().version(RIPGREP_VERSION).disable_version_flag(true));
    shell.map_or_else(page, |shell| manual::script(command(), shell))
}

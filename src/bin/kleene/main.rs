//! The `kleene` command.

mod answer;
mod command;
mod diagnostic;
mod grammar;
mod grep;
mod identity;
mod json;
mod lang;
mod lex;
mod rules;
mod stdout;
mod tokenize;
mod values;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

// With the unwinder linked in, start-up has one shared library fewer to load.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
#[allow(unsafe_code, reason = "the block declares nothing")]
unsafe extern "C" {}

/// The exit status for any error, as in grep.
const TROUBLE: u8 = 2;

fn main() -> ExitCode {
    stdout::die_quietly_on_closed_pipe();
    let args: Vec<OsString> = std::env::args_os().collect();
    let program = args.first().and_then(|path| Path::new(path).file_stem()?.to_str());
    // grep reads its own arguments: it needs getopt's rules, and every microsecond of start-up.
    if let Some(persona) = program.and_then(grep::Persona::called_as) {
        return grep::main(persona, &args[1..]);
    }
    if args.get(1).is_some_and(|command| command == "grep") {
        return grep::main(grep::Persona::Kleene, &args[2..]);
    }
    if let Some(link @ ("flex" | "lex")) = program {
        return lex::main(Some(link), &args[1..]);
    }
    if args.get(1).is_some_and(|command| command == "lex") {
        return lex::main(None, &args[2..]);
    }
    let result = match command().get_matches_from(args).subcommand() {
        Some(("tokenize", args)) => tokenize::run(args),
        Some(("lang", args)) => lang::run(args),
        Some(("grammar", args)) => grammar::run(args),
        _ => unreachable!("clap has asked for one of the commands"),
    };
    result.unwrap_or_else(|trouble| trouble.report(TROUBLE))
}

fn command() -> clap::Command {
    clap::command!()
        .before_help("Example:\n  kleene grep -n '[0-9a-f]{32}' big.log")
        .arg_required_else_help(true)
        .subcommand_required(true)
        .subcommands([
            grep::command(),
            tokenize::command(),
            lex::command(),
            lang::command(),
            grammar::command(),
        ])
}

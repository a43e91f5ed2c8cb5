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
mod manual;
mod named_file;
mod rg;
mod search;
mod stdout;
mod tokenize;
mod values;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use diagnostic::TROUBLE;
use search::persona::Persona;
use signal_hook::consts::SIGABRT;

// With the unwinder linked in, start-up has one shared library fewer to load.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
#[allow(unsafe_code, reason = "the block declares nothing")]
unsafe extern "C" {}

fn main() -> ExitCode {
    stdout::die_quietly_on_closed_pipe();
    report_aborts_as_trouble();
    let args: Vec<OsString> = std::env::args_os().collect();
    // A link may be named `rg.exe`, and on Windows it may be typed in any case.
    let name = args.first().and_then(|path| Path::new(path).file_stem());
    let name = name.map(|it| if cfg!(windows) { it.to_ascii_lowercase() } else { it.into() });
    let program = name.as_ref().and_then(|name| name.to_str());
    // grep reads its own arguments: it needs getopt's rules, and every microsecond of start-up.
    if let Some(persona) = program.and_then(Persona::called_as) {
        return grep::main(persona, &args[1..]);
    }
    if args.get(1).is_some_and(|command| command == "grep") {
        return grep::main(Persona::Kleene, &args[2..]);
    }
    if program == Some("rg") {
        return rg::main(&args[1..]);
    }
    if args.get(1).is_some_and(|command| command == "rg") {
        return rg::main(&args[2..]);
    }
    if let Some(link @ ("flex" | "flex++" | "lex")) = program {
        return lex::main(Some(link), &args[1..]);
    }
    if args.get(1).is_some_and(|command| command == "lex") {
        return lex::main(None, &args[2..]);
    }
    let result = match command().get_matches_from(args).subcommand() {
        Some(("tokenize", args)) => tokenize::run(args),
        Some(("lang", args)) => lang::run(args),
        Some(("grammar", args)) => grammar::run(args),
        Some(("completions", args)) => manual::completions(command(), args),
        Some(("man", _)) => manual::man(command()),
        _ => unreachable!("clap has asked for one of the commands"),
    };
    result.unwrap_or_else(|trouble| trouble.report(TROUBLE))
}

/// When memory runs out, Rust says so and aborts. That is to be an error like any other.
fn report_aborts_as_trouble() {
    let always = Arc::new(AtomicBool::new(true));
    let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, TROUBLE.into(), always);
}

fn command() -> clap::Command {
    let examples = [
        "kleene grep -n '[0-9a-f]{32}' big.log",
        "kleene rg -t rust unwrap",
        "kleene tokenize examples/json.l data.json",
        "kleene lang equal '[0-9]+' '0|[1-9][0-9]*'",
    ];
    command::with_examples(clap::command!(), &examples)
        .arg_required_else_help(true)
        .subcommand_required(true)
        .subcommands([
            grep::command(),
            rg::command(),
            tokenize::command(),
            lex::command(),
            lang::command(),
            grammar::command(),
        ])
        .subcommands(manual::commands())
}

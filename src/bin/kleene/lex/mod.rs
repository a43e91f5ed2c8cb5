//! `kleene lex`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, Command, arg, value_parser};
use kleene::internal::{LexOptions, Lexicon};

use crate::command::{Source, Trouble, print, write_whole};

pub fn command() -> Command {
    Command::new("lex").about("Generate a lexer from a lex rule file").args([
        arg!(<RULES> "A rule file in lex's format").value_parser(value_parser!(OsString)),
        arg!(--rust "Generate Rust").required(true),
        arg!(-o --outfile <FILE> "Write to FILE").value_parser(value_parser!(PathBuf)),
        arg!(--gaps "Warn of the shortest input that no rule takes, for each start condition"),
    ])
}

pub fn run(args: &ArgMatches) -> Result<ExitCode, Trouble> {
    let source = Source::read(args.get_one::<OsString>("RULES").expect("it is required"))?;
    let lexicon =
        Lexicon::new(&source.text, LexOptions::default()).map_err(|errors| source.blame(errors))?;
    let code = lexicon.to_rust(source.name.as_bytes()).map_err(|errors| source.blame(errors))?;
    source.warn(lexicon.warnings(args.get_flag("gaps")));
    args.get_one::<PathBuf>("outfile")
        .map_or_else(|| print(&code), |path| write_whole(path, &code))?;
    Ok(ExitCode::SUCCESS)
}

//! `kleene grep`, and `grep`, `egrep` and `fgrep` through a link: GNU grep's flags as settings.

mod args;
mod colors;
mod conflicts;
mod flags;
mod settings;

use std::ffi::OsString;
use std::process::ExitCode;

use self::args::Args;
use self::flags::Id;
use crate::search::failure::Failure;
use crate::search::persona::Persona;
use crate::search::settings::PatternSource;
use crate::search::{self, print};

pub use flags::command;

pub fn main(persona: Persona, args: &[OsString]) -> ExitCode {
    run(persona, args).unwrap_or_else(|failure| failure.report(persona, "PATTERNS [FILE]..."))
}

fn run(persona: Persona, args: &[OsString]) -> Result<ExitCode, Failure> {
    let mut args =
        Args::parse(args, if let Persona::Gnu(dialect) = persona { dialect } else { None })?;
    let stdout = search::open_stdout()?;
    if args.has(Id::Version) {
        let version =
            format!("{} (kleene) {}\n", persona.command_name(), env!("CARGO_PKG_VERSION"));
        return print(stdout, version.as_bytes());
    }
    if args.has(Id::Help) {
        let mut command = command();
        if persona.is_gnu() {
            let help =
                "One pattern a line. The default is -G for grep, -E for egrep and -F for fgrep";
            command = command.mut_arg("PATTERNS", |arg| arg.help(help).index(1));
            command = command.mut_arg("FILE", |arg| arg.index(2));
        }
        return print(stdout, command.render_help().to_string().as_bytes());
    }
    if args.has(Id::UnixOffsets) {
        persona.warn("--unix-byte-offsets (-u) is obsolete");
    }
    conflicts::check(&args)?;
    if args.patterns.is_empty() && args.own.rules.is_empty() {
        let pattern = (!args.operands.is_empty()).then(|| args.operands.remove(0));
        let missing = Failure::usage(args.own.hint_without_pattern().unwrap_or_default());
        args.patterns.push(PatternSource::Argument(pattern.ok_or(missing)?));
    }
    search::run(settings::of(args, persona, &stdout), stdout)
}

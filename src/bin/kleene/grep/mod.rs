//! `kleene grep`, and `grep`, `egrep` and `fgrep` through a link.

mod failure;
mod files;
mod options;
mod output;
mod persona;
mod tail;

use std::ffi::OsString;
use std::fs::File;
use std::process::ExitCode;

use kleene::internal::{Config, Driver, Workers};

use self::failure::Failure;
use self::files::inputs::Inputs;
use self::files::many_files;
use self::files::one_file::FileSearch;
use self::files::selection::Selection;
use self::options::args::{Args, Directories, PatternSource};
use self::options::conflicts;
use self::options::flags::Id;
use self::options::patterns::PatternTexts;
use self::options::settings::{Mode, Settings};
use self::output::details::Details;
use self::output::transcript::Transcript;
use crate::diagnostic::{self, TROUBLE};
use crate::stdout::Stdout;

pub use options::flags::command;
pub use persona::Persona;

pub fn main(persona: Persona, args: &[OsString]) -> ExitCode {
    run(persona, args).unwrap_or_else(|failure| {
        if !failure.message.is_empty() {
            persona.report(&[failure.message.as_bytes()]);
        }
        if failure.shows_usage {
            let name = persona.command_name();
            let usage = format!("Usage: {name} [OPTION]... PATTERNS [FILE]...");
            let hint = format!("Try '{name} --help' for more information.");
            diagnostic::write(format!("{usage}\n{hint}\n").as_bytes());
        }
        ExitCode::from(TROUBLE)
    })
}

fn run(persona: Persona, args: &[OsString]) -> Result<ExitCode, Failure> {
    let mut args =
        Args::parse(args, if let Persona::Gnu(dialect) = persona { dialect } else { None })?;
    let stdout = Stdout::open().map_err(write_failure)?;
    if args.has(Id::Version) {
        return print(
            stdout,
            &format!("{} (kleene) {}\n", persona.command_name(), env!("CARGO_PKG_VERSION")),
        );
    }
    if args.has(Id::Help) {
        return print(stdout, &command().render_help().to_string());
    }
    if args.has(Id::UnixOffsets) {
        persona.warn("--unix-byte-offsets (-u) is obsolete");
    }
    conflicts::check(&args)?;
    if args.patterns.is_empty() && args.rules.is_empty() {
        let pattern = (!args.operands.is_empty()).then(|| args.operands.remove(0));
        let has_conditions = !args.required.is_empty() || !args.forbidden.is_empty();
        let hint = if has_conditions {
            "--and and --not need a main pattern; '' matches every line"
        } else {
            ""
        };
        args.patterns.push(PatternSource::Argument(pattern.ok_or(Failure::usage(hint))?));
    }

    let settings = Settings::new(&args, persona, &stdout);
    let selection = Selection::new(&args, &settings)?;
    if args.operands.is_empty() && args.directories != Directories::Recurse {
        args.operands.push("-".into());
    }
    let texts = PatternTexts::gather(&args, &settings)?;
    let (query, rule_names) = texts.compile(&settings)?;
    if !args.rules.is_empty() && rule_names.is_empty() {
        persona.warn("--rules: there is no rule, so nothing matches");
    }
    let details = Details::new(&args, query.main(), &rule_names)?;
    let check_utf8 = settings.config.decode && !texts.are_ascii() && !args.has(Id::Tail);
    let config = Config { check_utf8, ..settings.config };
    let driver = Driver::new(query, config, Workers::for_process(args.threads, args.memory));
    if args.has(Id::Explain) {
        let name = |id: u32| match rule_names.get(id as usize) {
            Some(name) => format!("'{name}'"),
            None => texts.place_of(id as usize),
        };
        return print(stdout, &explain(&driver, &args.operands, &name)?);
    }
    // GNU grep reads nothing when nothing can be selected, so it prints no counts either.
    let selects_nothing = settings.config.max_count == Some(0)
        || driver.query().selects_nothing(settings.config.invert);
    if selects_nothing && settings.mode != Mode::Name(false) && details.is_none() {
        return Ok(ExitCode::FAILURE);
    }

    let stdin_name: &[u8] = if settings.style.json { b"<stdin>" } else { b"(standard input)" };
    let search = FileSearch {
        settings: &settings,
        query: driver.query(),
        selection: &selection,
        details: details.as_ref(),
        stdin_name: args.label.as_deref().map_or(stdin_name, |label| label.as_encoded_bytes()),
        filenames: args.filenames.or((args.operands.len() > 1).then_some(true)),
    };
    let (inputs, mut transcript) =
        (Inputs::new(&args.operands, &selection), Transcript::new(&settings, stdout));
    match args.has(Id::Tail) {
        true => tail::follow_all(&driver, &search, &inputs, &mut transcript)?,
        false => many_files::search_all(&driver, &search, &inputs, &mut transcript),
    }
    let has_found_nothing = transcript.has_found_nothing();
    let status = transcript.finish();
    search.check_record_start();
    if persona == Persona::Kleene
        && let Some(hint) =
            (has_found_nothing && !settings.config.invert).then(|| texts.hint(&settings)).flatten()
    {
        persona.report(&[b"hint: ", hint.as_bytes()]);
    }
    // The process is about to end, and freeing a million patterns one by one takes a while.
    std::mem::forget(driver);
    Ok(status)
}

/// The plan depends on what the input is like, so the first file, if there is one, is sampled.
fn explain(
    driver: &Driver,
    operands: &[OsString],
    name: &dyn Fn(u32) -> String,
) -> Result<String, Failure> {
    let is_file = |path: &&OsString| *path != "-" && !std::path::Path::new(path).is_dir();
    let path = operands.first().filter(is_file);
    let explained = match path {
        Some(path) => File::open(path).and_then(|file| driver.explain(&file, name)),
        None => driver.explain(&b""[..], name),
    };
    explained.map_err(|error| {
        let name = path.cloned().unwrap_or_default();
        Failure::new(format!("{}: {}", name.display(), diagnostic::reason(&error)))
    })
}

fn print(mut stdout: Stdout, text: &str) -> Result<ExitCode, Failure> {
    stdout.write(text.as_bytes());
    stdout.finish().map(|()| ExitCode::SUCCESS).map_err(write_failure)
}

fn write_failure(error: std::io::Error) -> Failure {
    Failure::new(format!("write error: {}", diagnostic::reason(&error)))
}

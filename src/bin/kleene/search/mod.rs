//! The search behind `kleene grep` and `kleene rg`, from the settings on.

pub mod failure;
pub mod files;
pub mod flag;
pub mod output;
pub mod own;
mod patterns;
pub mod persona;
pub mod settings;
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
use self::output::details::Details;
use self::output::transcript::{Event, Sink, Transcript};
use self::patterns::PatternTexts;
use self::persona::Persona;
use self::settings::{Mode, Settings};
use crate::diagnostic;
use crate::stdout::Stdout;

pub fn run(settings: Settings, stdout: Stdout) -> Result<ExitCode, Failure> {
    let settings = &settings.with_own_options();
    let Settings { persona, own, files, .. } = settings;
    let selection = Selection::new(settings)?;
    let texts = PatternTexts::gather(settings)?;
    let (query, rule_names) = texts.compile(settings)?;
    if !own.rules.is_empty() && rule_names.is_empty() {
        persona.warn("--rules: there is no rule, so nothing matches");
    }
    let details = Details::new(settings, &query, &rule_names)?;
    let gives_advice = settings.config.decode && *persona != Persona::Ripgrep;
    let check_utf8 = gives_advice && !texts.are_ascii() && !own.tail;
    let config = Config { check_utf8, ..settings.config_for(&query) };
    let driver = Driver::new(query, config, Workers::for_process(settings.threads, own.memory));
    if own.explain {
        let name = |id: u32| match rule_names.get(id as usize) {
            Some(name) => format!("'{name}'"),
            None => texts.place_of(id as usize),
        };
        return print(stdout, explain(&driver, &files.operands, &name)?.as_bytes());
    }
    // GNU grep and ripgrep read nothing when nothing can be selected, so they print no counts either.
    let selects_nothing =
        config.max_count == Some(0) || driver.query().selects_nothing(config.invert);
    let reads_nothing = match persona {
        Persona::Ripgrep => config.max_count == Some(0) || (selects_nothing && !config.invert),
        _ => selects_nothing && settings.mode != Mode::Name(false) && details.is_none(),
    };
    if reads_nothing && !files.lists_only {
        return Ok(ExitCode::FAILURE);
    }

    let search = FileSearch::new(settings, &driver, &selection, details.as_ref(), &stdout)?;
    let (inputs, mut transcript) =
        (Inputs::new(files, &selection), Transcript::new(settings, stdout));
    match own.tail && !files.lists_only {
        true => tail::follow_all(&driver, &search, &inputs, &mut transcript)?,
        false => many_files::search_all(&driver, &search, &inputs, &mut transcript),
    }
    if *persona == Persona::Ripgrep
        && files.operands.is_empty()
        && !files.lists_only
        && inputs.had_no_file()
    {
        let message = "no file was searched, since all are filtered out; --debug says why";
        transcript.note(Event::Failed(message.into()));
    }
    let has_found_nothing = transcript.has_found_nothing();
    let status = transcript.finish();
    search.check_record_start();
    if *persona == Persona::Kleene
        && let Some(hint) =
            (has_found_nothing && !config.invert).then(|| texts.hint(settings)).flatten()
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

pub fn open_stdout() -> Result<Stdout, Failure> {
    Stdout::open().map_err(write_failure)
}

/// Prints all that a command has to say.
pub fn print(mut stdout: Stdout, text: &[u8]) -> Result<ExitCode, Failure> {
    stdout.write(text);
    stdout.finish().map(|()| ExitCode::SUCCESS).map_err(write_failure)
}

fn write_failure(error: std::io::Error) -> Failure {
    Failure::new(format!("write error: {}", diagnostic::reason(&error)))
}

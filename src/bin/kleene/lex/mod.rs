//! `kleene lex`, and `flex`, `flex++` and `lex` through a link.

mod args;

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use kleene::internal::{CFiles, CLASS_HEADER, CScanner, Lexicon, RuleFile};

use self::args::Args;
use crate::command::{Source, Trouble, print, write_whole};
use crate::diagnostic::{self, TROUBLE};
use crate::identity::Identity;

pub use args::command;
/// `link` is the name that the program was called by, if that is one of flex's.
pub fn main(link: Option<&str>, args: &[OsString]) -> ExitCode {
    let status = if link.is_some() { 1 } else { TROUBLE };
    run(link.unwrap_or("flex"), args)
        .map_or_else(|trouble| trouble.report(status), |()| ExitCode::SUCCESS)
}

fn run(program: &str, args: &[OsString]) -> Result<(), Trouble> {
    let implied = program.ends_with("++").then(|| "-+".into());
    let args = Args::parse(&Vec::from_iter(implied.into_iter().chain(args.iter().cloned())))
        .map_err(|fault| Trouble::new(format!("{fault}\nTry 'kleene lex --help'.")))?;
    if args.version {
        // Build systems look for the program's name and then the number.
        return print(
            format!("{program} 2.6.4 (kleene {})\n", env!("CARGO_PKG_VERSION")).as_bytes(),
        );
    } else if args.class_header {
        return print(CLASS_HEADER.as_bytes());
    } else if args.help {
        return print(command().render_help().to_string().as_bytes());
    }
    let source = Source::read(args.rules.as_deref().unwrap_or("-".as_ref()))?;
    let outputs = if args.rust { rust(&args, &source)? } else { c(&args, &source)? };
    let rules =
        args.rules.as_ref().and_then(|path| fs::metadata(path).ok()).filter(fs::Metadata::is_file);
    let is_rules = |path: &&PathBuf| {
        rules
            .as_ref()
            .zip(fs::metadata(path).ok())
            .is_some_and(|(one, other)| Identity::is_same(one, &other))
    };
    if let Some(path) = outputs.iter().flat_map(|(path, _)| path).find(is_rules) {
        return Err(Trouble::new(format!(
            "{}: the output would replace the rule file",
            path.display()
        )));
    }
    // The scanner comes last, so that a build never takes it as done while its header is missing.
    outputs.iter().rev().try_for_each(|(path, bytes)| {
        path.as_ref().map_or_else(|| print(bytes), |path| write_whole(path, bytes))
    })
}

/// Files and their contents. No path means standard output.
type Outputs = Vec<(Option<PathBuf>, Vec<u8>)>;

fn rust(args: &Args, source: &Source) -> Result<Outputs, Trouble> {
    if args.header.is_some() || !args.defines.is_empty() {
        return Err(Trouble::new("--rust cannot go with --header-file or -D, which are for C"));
    }
    let lexicon =
        Lexicon::new(&source.text, args.options.clone()).map_err(|errors| source.blame(errors))?;
    let code = lexicon.to_rust(source.name.as_bytes()).map_err(|errors| source.blame(errors))?;
    source.warn(lexicon.pattern_warnings(args.gaps));
    Ok(vec![(
        args.outfile.as_ref().filter(|_| !args.options.is_on("stdout")).map(PathBuf::from),
        code,
    )])
}

fn c(args: &Args, source: &Source) -> Result<Outputs, Trouble> {
    let file = RuleFile::parse(&source.text, args.options.clone())
        .map_err(|errors| source.blame(errors))?;
    let options = &file.options;
    let text = |name| {
        options.text(name).map(|text| OsString::from(String::from_utf8_lossy(text).into_owned()))
    };
    let usual = |extension| {
        OsString::from(format!(
            "lex.{}.{extension}",
            text("prefix").unwrap_or("yy".into()).display()
        ))
    };
    let extension = if options.is_on("c++") { "cc" } else { "c" };
    let named = text("outfile").or(args.outfile.clone());
    let name = named.unwrap_or_else(|| {
        if options.is_on("stdout") { "<stdout>".into() } else { usual(extension) }
    });
    let header_name = text("header-file")
        .or_else(|| args.header.clone().map(|given| given.unwrap_or_else(|| usual("h"))));
    let files = CFiles {
        rules: args
            .rules
            .as_deref()
            .filter(|path| *path != "-")
            .map_or(b"<stdin>", OsStr::as_encoded_bytes),
        source: name.as_encoded_bytes(),
        header: header_name.as_deref().map(OsStr::as_encoded_bytes),
        defines: &args.defines,
    };
    let CScanner { source: scanner, header, automaton } =
        file.to_c(files).map_err(|errors| source.blame(errors))?;
    if !options.is_off("warn") {
        source.warn(automaton.warnings(&file, args.gaps || options.is_off("default")));
    }
    if options.is_on("verbose") {
        diagnostic::report("kleene", &[automaton.summary().as_bytes()]);
    }
    let mut outputs = vec![((!options.is_on("stdout")).then(|| name.into()), scanner)];
    outputs.extend(header.map(|header| (header_name.map(PathBuf::from), header)));
    if options.is_on("backup") {
        outputs
            .push((Some(Path::new("lex.backup").into()), automaton.backup_report().into_bytes()));
    }
    Ok(outputs)
}

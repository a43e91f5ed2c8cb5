//! `kleene tokenize`.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::process::ExitCode;

use clap::{ArgMatches, Command, ValueHint, arg, value_parser};
use kleene::internal::{
    FirstError, LexOptions, Lexicon, MappingPermit, PlacedToken, TokenOutput, Tokenizer, UNMATCHED,
    Workers, escaped, write_escaped,
};

use crate::command::{Source, Trouble, write_error};
use crate::diagnostic::{self, TROUBLE};
use crate::json::Json;
use crate::stdout::{self, Stdout};
use crate::values;

const EXAMPLES: &str = "\
Examples:
  kleene tokenize examples/json.l data.json
  kleene tokenize --count examples/c.l src/*.c
  zcat app.log.gz | kleene tokenize --json examples/log.l";

pub fn command() -> Command {
    Command::new("tokenize")
        .about("Split files into the tokens of a lex rule file")
        .before_help(EXAMPLES)
        .after_help("Exit status: 0 if rules took all the input, 1 if not, 2 after an error.")
        .args([
            arg!(<RULES> "A rule file in lex's format").value_parser(value_parser!(OsString)).value_hint(ValueHint::FilePath),
            arg!([FILE]... "- or none: standard input").value_parser(value_parser!(OsString)).value_hint(ValueHint::FilePath),
            arg!(-c --count "Print the number of tokens of each kind, over all files"),
            arg!(--json "Print a JSON object on each line"),
            arg!(--gaps "Warn of the shortest input that no rule takes, for each start condition"),
            arg!(-w --nowarn "Print no warnings about the rules"),
            arg!(--encoding <NAME> "Decode files from this encoding, such as latin1").value_parser(values::encoding),
            arg!(--threads <NUM> "Use NUM threads [default: one a core]").value_parser(values::threads),
            arg!(--memory <BYTES> "Keep buffers and waiting output within this [default: 320M]").value_parser(values::memory),
            arg!(--"chunk-size" <BYTES> "Hand the threads this much at a time [default: 256K, or 1M with --count]").value_parser(values::size),
            arg!(--"token-limit" <BYTES> "From a pipe or compressed file, read at most this much while one token is undecided").value_parser(values::size).default_value("256M"),
        ])
}

pub fn run(args: &ArgMatches) -> Result<ExitCode, Trouble> {
    let rules: &OsString = args.get_one("RULES").expect("it is required");
    let mut paths: Vec<OsString> = args.get_many("FILE").into_iter().flatten().cloned().collect();
    paths.extend(paths.is_empty().then(|| "-".into()));
    if rules == "-" && paths.contains(rules) {
        return Err(Trouble::new("standard input cannot hold both the rules and the text"));
    }
    let source = Source::read(rules)?;
    let lexicon = Lexicon::new(&source.text, LexOptions::from_environment())
        .map_err(|errors| source.blame(errors))?;
    if !args.get_flag("nowarn") {
        source.warn(lexicon.warnings(args.get_flag("gaps")));
    }
    let (counts_only, json) = (args.get_flag("count"), args.get_flag("json"));
    let tokenizer = Tokenizer {
        lexicon: &lexicon,
        workers: Workers::for_process(
            args.get_one("threads").copied(),
            args.get_one("memory").copied(),
        ),
        chunk_size: args.get_one("chunk-size").copied().unwrap_or(if counts_only {
            1 << 20
        } else {
            256 << 10
        }),
        token_limit: *args.get_one("token-limit").expect("it has a default"),
        encoding: args.get_one("encoding").copied(),
        mapping: MappingPermit::by_handling_sigbus(),
    };

    let mut stdout = Stdout::open().map_err(write_error)?;
    let (mut counts, mut status) = (vec![0; lexicon.kinds.len()], 0);
    for path in &paths {
        let name = if path == "-" { b"<stdin>" } else { path.as_encoded_bytes() };
        let printer = Printer::new(&lexicon, (paths.len() > 1).then_some(name), json);
        let format = |out: &mut Vec<u8>, token: PlacedToken<'_>| printer.token(out, token);
        let opened = if path == "-" { stdout::duplicate(io::stdin()) } else { File::open(path) };
        let opened = opened.and_then(|file| stdout.refuse_as_input(&file).map(|()| file));
        let mut deliver = |bytes: &[u8]| {
            stdout.write(bytes);
            stdout.flush()
        };
        let output =
            (!counts_only).then_some(TokenOutput { format: &format, deliver: &mut deliver });
        let fault = opened.map(|file| tokenizer.run(&file, output)).and_then(|tally| {
            counts.iter_mut().zip(&tally.counts).for_each(|(all, count)| *all += count);
            if let Some(error) = &tally.first_error {
                let message = describe(error, tally.counts[UNMATCHED as usize]);
                diagnostic::report("kleene", &[name, message.as_bytes()]);
                status = status.max(1);
            }
            tally.fault.map_or(Ok(()), Err)
        });
        if let Err(error) = fault {
            diagnostic::report("kleene", &[name, b": ", diagnostic::reason(&error).as_bytes()]);
            status = TROUBLE;
        }
        if stdout.has_failed() {
            break;
        }
    }
    if counts_only {
        stdout.write(&count_table(&lexicon, &counts, json));
    }
    stdout.finish().map_err(write_error).map(|()| ExitCode::from(status))
}

fn describe(FirstError { place, text, mark, failure }: &FirstError, count: u64) -> String {
    let more =
        if count > 1 { format!(" (the first of {count} error tokens)") } else { String::new() };
    if let Some((line, fault)) = failure {
        return format!(":{place}: the rule on line {line} {fault}{more}");
    }
    match mark {
        Some(name) => format!(
            ":{place}: no rule takes the {name} byte-order mark; --encoding={} removes it",
            name.to_lowercase()
        ),
        None => format!(":{place}: no rule takes \"{}\"{more}", escaped(text)),
    }
}

/// The file's kinds in its order, and last any errors.
fn count_table(lexicon: &Lexicon, counts: &[u64], json: bool) -> Vec<u8> {
    let (mut out, errors) = (Vec::new(), UNMATCHED as usize);
    for kind in (errors + 1..counts.len()).chain((counts[errors] > 0).then_some(errors)) {
        let (name, count, out) = (&lexicon.kinds[kind], counts[kind], &mut Json(&mut out));
        match json {
            true => {
                out.raw(r#"{"kind":"#).string(name).raw(r#","count":"#).number(count).raw("}\n")
            }
            false => out.raw(name).raw("\t").number(count).raw("\n"),
        };
    }
    out
}

/// Formats the tokens of one file.
struct Printer {
    /// What begins each line, and for each kind what stands between the place and the text.
    prefix: Vec<u8>,
    kinds: Vec<Vec<u8>>,
    json: bool,
}

impl Printer {
    fn new(lexicon: &Lexicon, name: Option<&[u8]>, json: bool) -> Self {
        let mut prefix = Vec::new();
        match (json, name) {
            (true, Some(name)) => drop(
                Json(&mut prefix)
                    .raw(r#"{"path":"#)
                    .string(&String::from_utf8_lossy(name))
                    .raw(","),
            ),
            (true, None) => prefix.push(b'{'),
            (false, Some(name)) => prefix.extend([name, b":"].concat()),
            (false, None) => {}
        }
        let kind = |name: &String| {
            let mut text = Vec::new();
            match json {
                true => Json(&mut text).raw(r#","kind":"#).string(name).raw(","),
                false => Json(&mut text).raw("\t").raw(name).raw("\t"),
            };
            text
        };
        Self { prefix, kinds: lexicon.kinds.iter().map(kind).collect(), json }
    }

    #[inline]
    fn token(&self, out: &mut Vec<u8>, PlacedToken { kind, text, offset, place }: PlacedToken<'_>) {
        out.extend_from_slice(&self.prefix);
        let (line, column, kind) = (place.line + 1, place.column + 1, &self.kinds[kind as usize]);
        if self.json {
            Json(out)
                .raw(r#""line":"#)
                .number(line)
                .raw(r#","column":"#)
                .number(column)
                .raw(r#","offset":"#)
                .number(offset);
            out.extend_from_slice(kind);
            Json(out).text_field(text).raw("}\n");
        } else {
            Json(out).number(line).raw(":").number(column);
            out.extend_from_slice(kind);
            write_escaped(text, out);
            out.push(b'\n');
        }
    }
}

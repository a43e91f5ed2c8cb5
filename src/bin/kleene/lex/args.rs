//! The command line of `kleene lex`, which is flex's.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command, ValueHint};
use kleene::internal::LexOptions;

/// Whether a flag takes a value, and its name in the help.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    None,
    Required(&'static str),
    /// Only if it is attached.
    Optional(&'static str),
}

/// Its letters, its long name, its value and its help. A long name is a `%option`, unless `apply`
/// knows it.
type Flag = (&'static str, &'static str, Value, &'static str);

#[rustfmt::skip]
const FLAGS: &[Flag] = &[
    ("", "rust", Value::None, "Generate Rust, to standard output unless -o is given"),
    ("+", "c++", Value::None, "Generate the C++ class yyFlexLexer, in lex.yy.cc"),
    ("", "yyclass", Value::Required("NAME"), "With -+, make yylex a method of this derived class"),
    ("", "class-header", Value::None, "Print a FlexLexer.h, for machines without flex"),
    ("o", "outfile", Value::Required("FILE"), "Write to FILE, unless %option outfile names another [default: lex.yy.c]"),
    ("t", "stdout", Value::None, "Write to standard output"),
    ("", "header-file", Value::Optional("FILE"), "Write a header too"),
    ("P", "prefix", Value::Required("NAME"), "Begin the exported names with NAME, not yy"),
    ("R", "reentrant", Value::None, "Keep the scanner's state in a yyscan_t"),
    ("i", "case-insensitive", Value::None, "Let letters match in either case"),
    ("I", "interactive", Value::None, "From a pipe too, read no further than a token needs"),
    ("B", "batch", Value::None, "Undo -I"),
    ("s", "nodefault", Value::None, "Stop at input that no rule takes, and do not echo it"),
    ("d", "debug", Value::None, "Print each match while yy_flex_debug is set"),
    ("L", "noline", Value::None, "Write no #line directives"),
    ("D", "define", Value::Required("NAME[=VALUE]"), "Define a macro at the top"),
    ("l", "lex-compat", Value::None, "Behave as AT&T's lex"),
    ("X", "posix-compat", Value::None, "Read ab{2} as (ab){2}, as the variable POSIXLY_CORRECT does"),
    ("b", "backup", Value::None, "List in lex.backup the inputs at which the scanner may back up"),
    ("", "gaps", Value::None, "Warn of the shortest input that no rule takes, for each start condition"),
    ("w", "nowarn", Value::None, "Print no warnings"),
    ("v", "verbose", Value::None, "Print the size of the automaton"),
    ("C", "tables", Value::Optional("LETTERS"), "Accepted, like -f, -F, -p, -7 and -8; with -+, -Cf, -CF, -f and -F imply -B"),
    ("h?", "help", Value::None, "Print this help"),
    ("V", "version", Value::None, "Print the version of flex's interface, and kleene's"),
    ("f", "full", Value::None, ""), ("F", "fast", Value::None, ""), ("p", "perf-report", Value::None, ""),
    ("7", "7bit", Value::None, ""), ("8", "8bit", Value::None, ""), ("cnT", "trace", Value::None, ""),
    ("S", "skel", Value::Required("FILE"), ""),
    ("", "tables-file", Value::Optional("FILE"), ""),
    ("", "hex", Value::None, ""),
];

#[derive(Debug, Default)]
pub struct Args {
    pub options: LexOptions,
    pub rules: Option<OsString>,
    /// `%option outfile` beats this.
    pub outfile: Option<OsString>,
    /// `Some(None)` for the usual name.
    pub header: Option<Option<OsString>>,
    pub defines: Vec<String>,
    pub rust: bool,
    pub gaps: bool,
    pub class_header: bool,
    pub help: bool,
    pub version: bool,
}

impl Args {
    pub fn parse(args: &[OsString]) -> Result<Self, String> {
        let mut parsed = Self { options: LexOptions::from_environment(), ..Self::default() };
        let mut parser = lexopt::Parser::from_args(args);
        parser.set_short_equals(false);
        while let Some(arg) = parser.next().map_err(|error| error.to_string())? {
            let (name, takes) = match arg {
                lexopt::Arg::Value(path) => match parsed.rules.replace(path) {
                    None => continue,
                    Some(_) => return Err("expected one rule file; join several with cat".into()),
                },
                lexopt::Arg::Short(letter) => {
                    let flag = FLAGS.iter().find(|(letters, ..)| letters.contains(letter));
                    flag.map(|&(_, name, takes, _)| (name.to_owned(), takes))
                        .ok_or(format!("unknown option -{letter}"))?
                }
                lexopt::Arg::Long(typed) => find_long(typed)?,
            };
            let value = match takes {
                Value::None => None,
                Value::Optional(_) => parser.optional_value(),
                Value::Required(_) => Some(parser.value().map_err(|error| error.to_string())?),
            };
            parsed.apply(&name, value)?;
        }
        Ok(parsed)
    }

    fn apply(&mut self, name: &str, value: Option<OsString>) -> Result<(), String> {
        let text = value.as_deref().unwrap_or_default().to_string_lossy();
        match name {
            "rust" => self.rust = true,
            "gaps" => self.gaps = true,
            "class-header" => self.class_header = true,
            "help" => self.help = true,
            "version" => self.version = true,
            "outfile" => self.outfile = value,
            "header-file" => self.header = Some(value),
            "define" if text.contains('\n') || text.is_empty() => {
                return Err("-D takes NAME or NAME=VALUE, on one line".into());
            }
            "define" => self.defines.push(text.into()),
            "tables" if text.contains('r') => self.options.set("read", None, None)?,
            "tables" if !text.chars().all(|letter| "aefFm".contains(letter)) => {
                return Err(format!("unknown option -C{text}"));
            }
            "tables" if text.contains(['f', 'F']) => self.options.set("full", None, None)?,
            "tables" | "trace" | "hex" => {}
            "tables-file" | "tables-verify" => {
                return Err("serialized tables are not supported".into());
            }
            "skel" => return Err("other skeletons are not supported".into()),
            _ => self.options.set(
                name,
                value.as_deref().map(|text| text.as_encoded_bytes()),
                None,
            )?,
        }
        Ok(())
    }
}

/// The flag that `typed` names or abbreviates. Any switch of `%option` is one too.
fn find_long(typed: &str) -> Result<(String, Value), String> {
    let flags = FLAGS
        .iter()
        .filter(|(_, name, ..)| *name != "tables")
        .map(|&(_, name, takes, _)| (name.to_owned(), takes));
    let switches = LexOptions::switches()
        .flat_map(|name| [name.to_owned(), format!("no{name}")])
        .map(|name| (name, Value::None));
    let all: Vec<_> = flags.chain(switches).filter(|(name, _)| name.starts_with(typed)).collect();
    let mut names: Vec<&str> = all.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    // What only `%option` has in flex must not make one of its abbreviations ambiguous.
    let listed: Vec<_> = FLAGS.iter().filter(|(_, name, ..)| names.contains(name)).collect();
    let name = match (&names[..], &listed[..]) {
        ([], _) => return Err(format!("unknown option --{typed}")),
        _ if names.contains(&typed) => typed,
        ([only], _) | (_, [(_, only, ..)]) => only,
        _ => return Err(format!("option --{typed} is ambiguous: --{}", names.join(", --"))),
    };
    Ok(all.iter().find(|(known, _)| known == name).cloned().expect("the name is one of these"))
}

const EXAMPLES: &str = "\
Examples:
  kleene lex -o scanner.c scanner.l
  kleene lex --rust -o src/lexer.rs examples/json.l
  ln -s \"$(command -v kleene)\" ~/.local/bin/flex";

/// The command as clap sees it, for help.
pub fn command() -> Command {
    let describe = |&(letters, name, takes, help): &Flag| {
        let long = Some(name).filter(|name| *name != "tables");
        let arg = Arg::new(name).short(letters.chars().next()).long(long).help(help);
        match takes {
            Value::None => arg.action(ArgAction::SetTrue),
            Value::Required(name) => arg.value_name(name),
            Value::Optional(name) => {
                arg.value_name(name).num_args(0..=1).require_equals(long.is_some())
            }
        }
    };
    Command::new("lex")
        .about("Generate a C or C++ scanner as flex does, or a Rust lexer")
        .before_help(EXAMPLES)
        .override_usage("kleene lex [OPTION]... [RULES]")
        .after_help(
            "Any switch of %option is a flag too, as in --noyywrap. Long flags can be abbreviated.",
        )
        .disable_help_flag(true)
        .arg(
            Arg::new("RULES")
                .value_hint(ValueHint::FilePath)
                .help("A rule file; - or none: standard input"),
        )
        .args(FLAGS.iter().filter(|(.., help)| !help.is_empty()).map(describe))
}

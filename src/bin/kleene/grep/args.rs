//! The command line as it was typed, read by the rules of GNU getopt.

use std::ffi::{OsStr, OsString};
use std::num::{IntErrorKind, NonZero};

use kleene::internal::{Binary, Dialect, TextEncoding};
use lexopt::Arg;

use super::flags::{self, Id};
use crate::search::failure::{Failure, parsed};
use crate::search::flag::{Flag, Value};
use crate::search::own::{self, OwnOptions};
use crate::search::settings::{Directories, GlobKind, PatternSource};
use crate::values;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Always,
    Never,
    Auto,
}

/// The options given. Later ones override earlier ones; how they combine is up to `settings`.
#[derive(Debug, Default)]
pub struct Args {
    /// The options without a value and without an opposite.
    switches: Vec<Id>,
    pub dialect: Option<Dialect>,
    pub patterns: Vec<PatternSource>,
    pub operands: Vec<OsString>,
    pub ignore_case: bool,
    pub max_count: Option<u64>,
    /// `true` for -l, `false` for -L.
    pub list_files: Option<bool>,
    pub color: Option<When>,
    pub filenames: Option<bool>,
    pub label: Option<OsString>,
    pub after: Option<usize>,
    pub before: Option<usize>,
    pub context: Option<usize>,
    /// `Some(None)` for no separator.
    pub group_separator: Option<Option<OsString>>,
    pub directories: Directories,
    pub read_devices: Option<bool>,
    /// --include, --exclude, --exclude-from and --exclude-dir, in order.
    pub globs: Vec<(GlobKind, OsString)>,
    pub binary: Binary,
    pub encoding: Option<TextEncoding>,
    pub threads: Option<NonZero<usize>>,
    pub replace: Option<OsString>,
    pub own: OwnOptions,
}

impl Args {
    /// `dialect` is the one that the program's name implies, as for `egrep`.
    pub fn parse(args: &[OsString], dialect: Option<Dialect>) -> Result<Args, Failure> {
        let mut parsed = Args { dialect, ..Args::default() };
        let mut parser = lexopt::Parser::from_args(args);
        parser.set_short_equals(false);
        let options_come_first = std::env::var_os("POSIXLY_CORRECT").is_some();
        let mut digits_go_on = false;
        while let Some(arg) = parser.next().map_err(|error| Failure::usage(error.to_string()))? {
            let continues_number = std::mem::take(&mut digits_go_on);
            match arg {
                Arg::Value(operand) => {
                    parsed.operands.push(operand);
                    if options_come_first {
                        parsed.operands.extend(parser.raw_args().into_iter().flatten());
                    }
                }
                Arg::Short(digit @ '0'..='9') => {
                    let so_far = parsed.context.filter(|_| continues_number).unwrap_or(0);
                    parsed.context = Some(
                        so_far.saturating_mul(10).saturating_add(digit as usize - '0' as usize),
                    );
                    digits_go_on = parser.try_raw_args().is_none();
                }
                Arg::Short(letter) => {
                    let flag = flags::all().find(|flag| flag.shorts.contains(letter));
                    let flag = flag
                        .ok_or_else(|| Failure::usage(format!("invalid option -- '{letter}'")))?;
                    let missing =
                        || Failure::usage(format!("option requires an argument -- '{letter}'"));
                    let value =
                        (flag.value != Value::None).then(|| parser.value().map_err(|_| missing()));
                    parsed.apply(flag.id, value.transpose()?)?;
                }
                Arg::Long(typed) => {
                    let (typed, attached) = (typed.to_owned(), parser.optional_value());
                    if let Some(flag) = own::find(&typed) {
                        let value = long_value(&mut parser, (&typed, flag.value), attached)?;
                        parsed.own.apply(flag.id, value.unwrap_or_default())?;
                    } else {
                        let (flag, name) = find_long(&typed, attached.as_deref())?;
                        parsed.apply(
                            flag.id,
                            long_value(&mut parser, (name, flag.value), attached)?,
                        )?;
                    }
                }
            }
        }
        Ok(parsed)
    }

    pub fn has(&self, id: Id) -> bool {
        self.switches.contains(&id)
    }

    fn apply(&mut self, id: Id, given: Option<OsString>) -> Result<(), Failure> {
        let is_bare = given.is_none();
        let value = given.unwrap_or_default();
        let text = value.to_string_lossy();
        let context = || {
            number(&text)
                .and_then(|n| usize::try_from(n).ok())
                .ok_or_else(|| Failure::new(format!("{text}: invalid context length argument")))
        };
        match id {
            Id::Extended => self.set_dialect(Dialect::Extended)?,
            Id::Basic => self.set_dialect(Dialect::Basic)?,
            Id::Perl => self.set_dialect(Dialect::Perl)?,
            Id::Fixed => self.set_dialect(Dialect::Fixed)?,
            Id::Regexp => self.patterns.push(PatternSource::Argument(value)),
            Id::File => self.patterns.push(PatternSource::File(value)),
            Id::IgnoreCase | Id::NoIgnoreCase => self.ignore_case = id == Id::IgnoreCase,
            Id::FilesWith | Id::FilesWithout => self.list_files = Some(id == Id::FilesWith),
            Id::WithFilename | Id::NoFilename => self.filenames = Some(id == Id::WithFilename),
            // A negative count means no limit.
            Id::MaxCount => {
                self.max_count =
                    number(&text).ok_or_else(|| Failure::new("invalid max count"))?.try_into().ok()
            }
            Id::Color => self.color = Some(if is_bare { When::Auto } else { color(&text)? }),
            Id::Label => self.label = Some(value),
            Id::After => self.after = Some(context()?),
            Id::Before => self.before = Some(context()?),
            Id::Context => self.context = Some(context()?),
            Id::GroupSeparator => self.group_separator = Some(Some(value)),
            Id::NoGroupSeparator => self.group_separator = Some(None),
            Id::Recursive | Id::Dereference => {
                self.directories = Directories::Recurse;
                self.switches.push(id);
            }
            Id::Directories => self.directories = directories(&text)?,
            Id::Devices if text == "read" || text == "skip" => {
                self.read_devices = Some(text == "read")
            }
            Id::Devices => return Err(Failure::new("unknown devices method")),
            Id::Include => self.globs.push((GlobKind::Include, value)),
            Id::Exclude => self.globs.push((GlobKind::Exclude, value)),
            Id::ExcludeFrom => self.globs.push((GlobKind::ExcludeFrom, value)),
            Id::ExcludeDir => self.globs.push((GlobKind::ExcludeDir, value)),
            Id::Text => self.binary = Binary::Text,
            Id::SkipBinary => self.binary = Binary::Skip,
            Id::BinaryFiles => {
                self.binary = match &*text {
                    "binary" => Binary::Withhold,
                    "text" => Binary::Text,
                    "without-match" => Binary::Skip,
                    _ => return Err(Failure::new("unknown binary-files type")),
                }
            }
            Id::Encoding => self.encoding = Some(parsed("encoding", &text, values::encoding)?),
            Id::Threads => self.threads = Some(parsed("threads", &text, values::threads)?),
            Id::Replace => self.replace = Some(value),
            _ => self.switches.push(id),
        }
        Ok(())
    }

    fn set_dialect(&mut self, dialect: Dialect) -> Result<(), Failure> {
        match self.dialect.replace(dialect) {
            Some(earlier) if earlier != dialect => {
                Err(Failure::new("conflicting matchers specified"))
            }
            _ => Ok(()),
        }
    }
}

/// The value of a long option, which is `attached` after `=` or else the next argument.
fn long_value(
    parser: &mut lexopt::Parser,
    (name, kind): (&str, Value),
    attached: Option<OsString>,
) -> Result<Option<OsString>, Failure> {
    let fault = |what: &str| Failure::usage(format!("option '--{name}' {what} an argument"));
    match (kind, attached) {
        (Value::None, Some(_)) => Err(fault("doesn't allow")),
        (Value::Required(_), None) => parser.value().map(Some).map_err(|_| fault("requires")),
        (_, value) => Ok(value),
    }
}

/// The option that `typed` names or abbreviates, and its full name.
fn find_long(
    typed: &str,
    value: Option<&OsStr>,
) -> Result<(&'static Flag<Id>, &'static str), Failure> {
    let names = flags::all().flat_map(|flag| flag.longs.iter().map(move |&name| (flag, name)));
    if let Some(exact) = names.clone().find(|&(_, name)| name == typed) {
        return Ok(exact);
    }
    let possible: Vec<_> =
        names.filter(|(flag, name)| flag.id.abbreviates() && name.starts_with(typed)).collect();
    let whole = format!(
        "--{typed}{}",
        value.map(|value| format!("={}", value.display())).unwrap_or_default()
    );
    match possible.first() {
        None => Err(Failure::usage(format!("unrecognized option '{whole}'"))),
        Some(&first) if possible.iter().all(|(flag, _)| flag.id == first.0.id) => Ok(first),
        Some(_) => {
            let list: Vec<String> =
                possible.iter().map(|(_, name)| format!("'--{name}'")).collect();
            Err(Failure::usage(format!(
                "option '{whole}' is ambiguous; possibilities: {}",
                list.join(" ")
            )))
        }
    }
}

/// A decimal number. One that is too large counts as the largest.
fn number(text: &str) -> Option<i64> {
    match text.trim_start().parse::<i64>().map_err(|error| *error.kind()) {
        Err(IntErrorKind::PosOverflow) => Some(i64::MAX),
        Err(IntErrorKind::NegOverflow) => Some(i64::MIN),
        other => other.ok(),
    }
}

fn color(when: &str) -> Result<When, Failure> {
    match &*when.to_ascii_lowercase() {
        "always" | "yes" | "force" => Ok(When::Always),
        "never" | "no" | "none" => Ok(When::Never),
        "auto" | "tty" | "if-tty" => Ok(When::Auto),
        _ => Err(Failure::usage(format!(
            "invalid argument '{when}' for '--color': use always, never or auto"
        ))),
    }
}

fn directories(action: &str) -> Result<Directories, Failure> {
    let actions = [
        ("read", Directories::Read),
        ("recurse", Directories::Recurse),
        ("skip", Directories::Skip),
    ];
    let possible: Vec<_> = actions.iter().filter(|(name, _)| name.starts_with(action)).collect();
    let fault = match possible[..] {
        [&(_, only)] => return Ok(only),
        [] => "invalid",
        _ => "ambiguous",
    };
    let valid = "Valid arguments are:\n  - 'read'\n  - 'recurse'\n  - 'skip'";
    Err(Failure::usage(format!("{fault} argument '{action}' for '--directories'\n{valid}")))
}

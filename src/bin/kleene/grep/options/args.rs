//! The command line as it was typed, read by the rules of GNU getopt.

use std::ffi::{OsStr, OsString};
use std::num::{IntErrorKind, NonZero};
use std::ops::Range;

use kleene::internal::{Binary, Dialect, TextEncoding};
use lexopt::Arg;

use super::flags::{self, Flag, Id, Value};
use crate::grep::failure::Failure;
use crate::values;

#[derive(Clone, Debug)]
pub enum PatternSource {
    Argument(OsString),
    File(OsString),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Directories {
    #[default]
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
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
    pub color: Option<Color>,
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
    pub globs: Vec<(Id, OsString)>,
    pub binary: Binary,
    pub encoding: Option<TextEncoding>,
    pub threads: Option<NonZero<usize>>,
    pub memory: Option<usize>,
    pub chunk_size: Option<usize>,
    /// --and and --not.
    pub required: Vec<OsString>,
    pub forbidden: Vec<OsString>,
    pub rules: Vec<OsString>,
    pub grok: Vec<OsString>,
    pub record_start: Vec<OsString>,
    pub replace: Option<OsString>,
    pub excerpt: Option<usize>,
    pub byte_range: Option<Range<u64>>,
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
            let (flag, missing) = match arg {
                Arg::Value(operand) => {
                    parsed.operands.push(operand);
                    if options_come_first {
                        parsed.operands.extend(parser.raw_args().into_iter().flatten());
                    }
                    continue;
                }
                Arg::Short(digit @ '0'..='9') => {
                    let so_far = parsed.context.filter(|_| continues_number).unwrap_or(0);
                    parsed.context = Some(
                        so_far.saturating_mul(10).saturating_add(digit as usize - '0' as usize),
                    );
                    digits_go_on = parser.try_raw_args().is_none();
                    continue;
                }
                Arg::Short(letter) => {
                    let flag = flags::all().find(|flag| flag.shorts.contains(letter));
                    let flag = flag
                        .ok_or_else(|| Failure::usage(format!("invalid option -- '{letter}'")))?;
                    if flag.value == Value::None {
                        parsed.apply(flag.id, None)?;
                        continue;
                    }
                    (flag, format!("option requires an argument -- '{letter}'"))
                }
                Arg::Long(typed) => {
                    let typed = typed.to_owned();
                    let attached = parser.optional_value();
                    let (flag, name) = find_long(&typed, attached.as_deref())?;
                    match (flag.value, attached) {
                        (Value::None, Some(_)) => {
                            return Err(Failure::usage(format!(
                                "option '--{name}' doesn't allow an argument"
                            )));
                        }
                        (Value::Required(_), None) => {
                            (flag, format!("option '--{name}' requires an argument"))
                        }
                        (_, value) => {
                            parsed.apply(flag.id, value)?;
                            continue;
                        }
                    }
                }
            };
            parsed.apply(flag.id, Some(parser.value().map_err(|_| Failure::usage(missing))?))?;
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
            Id::Color => self.color = Some(if is_bare { Color::Auto } else { color(&text)? }),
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
            Id::Include | Id::Exclude | Id::ExcludeFrom | Id::ExcludeDir => {
                self.globs.push((id, value))
            }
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
            Id::Memory => self.memory = Some(parsed("memory", &text, values::memory)?),
            Id::ChunkSize => self.chunk_size = Some(parsed("chunk-size", &text, values::size)?),
            Id::ByteRange => {
                self.byte_range = Some(parsed("byte-range", &text, values::byte_range)?)
            }
            Id::Excerpt => {
                let count =
                    |text: &str| text.parse().map_err(|_| "expected a number of characters".into());
                self.excerpt = Some(parsed("excerpt", &text, count)?);
            }
            Id::And => self.required.push(value),
            Id::Not => self.forbidden.push(value),
            Id::Grok => self.grok.push(value),
            Id::Rules => self.rules.push(value),
            Id::RecordStart => self.record_start.push(value),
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

/// The option that `typed` names or abbreviates, and its full name.
fn find_long(typed: &str, value: Option<&OsStr>) -> Result<(&'static Flag, &'static str), Failure> {
    let names = flags::all().flat_map(|flag| flag.longs.iter().map(move |&name| (flag, name)));
    if let Some(exact) = names.clone().find(|&(_, name)| name == typed) {
        return Ok(exact);
    }
    let possible: Vec<_> =
        names.filter(|(flag, name)| flag.abbreviates() && name.starts_with(typed)).collect();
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

fn parsed<T>(
    option: &str,
    text: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<T, Failure> {
    parse(text).map_err(|fault| Failure::new(format!("--{option}={text}: {fault}")))
}

fn color(when: &str) -> Result<Color, Failure> {
    match &*when.to_ascii_lowercase() {
        "always" | "yes" | "force" => Ok(Color::Always),
        "never" | "no" | "none" => Ok(Color::Never),
        "auto" | "tty" | "if-tty" => Ok(Color::Auto),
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

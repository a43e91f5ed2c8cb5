//! The flags of `kleene rg`, as one table for parsing and for help.

use std::ffi::OsStr;

use clap::{Arg, ArgAction, Command};
use clap_complete::Shell;
use kleene::internal::Boundary;

use super::args::{Args, BinaryFiles, Case, Context, Encoding, Ends, Engine, Inquiry, Task};
use super::values::{self, choice, number, separator, size, text, unless_empty};
use crate::search::files::filters::TypeChange;
use crate::search::flag::{self, Flag};
use crate::search::output::hyperlinks::Hyperlinks;
use crate::search::own;
use crate::search::settings::{Mode, PatternSource};

type Turn = fn(&mut Args, bool);
type Set = fn(&mut Args, &OsStr) -> Result<(), String>;

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    /// With whether the flag has an opposite: its name with `no-` put before it, or taken away.
    Switch(Turn, bool),
    Value(Set),
}

type Names = &'static [&'static str];

/// A flag with an opposite, which turns it off.
const fn toggle(short: &'static str, longs: Names, help: &'static str, turn: Turn) -> Flag<Effect> {
    flag::switch(Effect::Switch(turn, true), short, longs, help)
}

const fn switch(short: &'static str, longs: Names, help: &'static str, turn: Turn) -> Flag<Effect> {
    flag::switch(Effect::Switch(turn, false), short, longs, help)
}

const fn valued(
    short: &'static str,
    longs: Names,
    name: &'static str,
    help: &'static str,
    set: Set,
) -> Flag<Effect> {
    flag::valued(Effect::Value(set), short, longs, name, help)
}

const ENGINES: &[(&str, Engine)] =
    &[("default", Engine::Default), ("pcre2", Engine::Pcre2), ("auto", Engine::Auto)];
const COLOR: &[(&str, Option<bool>)] =
    &[("never", Some(false)), ("auto", None), ("always", Some(true)), ("ansi", Some(true))];
const GENERATED: &[(&str, Option<Shell>)] = &[
    ("man", None),
    ("complete-bash", Some(Shell::Bash)),
    ("complete-zsh", Some(Shell::Zsh)),
    ("complete-fish", Some(Shell::Fish)),
    ("complete-powershell", Some(Shell::PowerShell)),
];
const NO_EFFECT: &str = "Accepted, with no effect";

#[rustfmt::skip]
#[allow(clippy::unit_arg, reason = "it keeps each flag to one row")]
const SECTIONS: &[(&str, &[Flag<Effect>])] = &[
    ("Patterns", &[
        valued("e", &["regexp"], "PATTERN", "Search for this pattern; repeatable",
            |a, v| Ok(a.patterns.push(PatternSource::Argument(text(v)?.into())))),
        valued("f", &["file"], "FILE", "Read patterns from FILE, one a line", |a, v| Ok(a.patterns.push(PatternSource::File(v.into())))),
        toggle("F", &["fixed-strings"], "Patterns are plain strings", |a, on| a.fixed = on),
        toggle("P", &["pcre2"], "Patterns are Perl-compatible; look-around works without this",
            |a, on| a.engine = if on { Engine::Pcre2 } else { Engine::Default }),
        valued("", &["engine"], "NAME", "default, pcre2 (-P), or auto for -P where it is needed", |a, v| Ok(a.engine = choice(v, ENGINES)?)),
        toggle("", &["auto-hybrid-regex"], "", |a, on| a.engine = if on { Engine::Auto } else { Engine::Default }),
        switch("i", &["ignore-case"], "Let letters match in either case", |a, _| a.case = Case::Ignored),
        switch("S", &["smart-case"], "The same, unless a pattern has a capital", |a, _| a.case = Case::Smart),
        switch("s", &["case-sensitive"], "Undo -i and -S", |a, _| a.case = Case::Sensitive),
        switch("w", &["word-regexp"], "Allow no word character next to a match", |a, _| a.boundary = Boundary::Word),
        switch("x", &["line-regexp"], "Match whole lines only", |a, _| a.boundary = Boundary::Line),
        toggle("v", &["invert-match"], "Select the lines that do not match", |a, on| a.invert = on),
        toggle("U", &["multiline"], "Let a match cross lines", |a, on| (a.multiline, a.stop_on_nonmatch) = (on, a.stop_on_nonmatch && !on)),
        toggle("", &["multiline-dotall"], "With -U, let . match a line's end too", |a, on| a.dotall = on),
        toggle("", &["no-unicode", "no-pcre2-unicode"], "Match bytes, with classes for ASCII alone", |a, on| a.no_unicode = on),
        valued("m", &["max-count"], "NUM", "Leave a file after NUM selected lines", |a, v| Ok(a.max_count = Some(number(v)?))),
        switch("", &["stop-on-nonmatch"], "Leave a file where its first run of selected lines ends",
            |a, _| (a.stop_on_nonmatch, a.multiline) = (true, false)),
    ]),
    ("Files", &[
        valued("g", &["glob"], "GLOB", "Search only what GLOB matches, or with ! before it skip that", |a, v| Ok(a.filters.globs.push((text(v)?, false)))),
        valued("", &["iglob"], "GLOB", "The same, in either case", |a, v| Ok(a.filters.globs.push((text(v)?, true)))),
        toggle("", &["glob-case-insensitive"], "Take each -g as --iglob", |a, on| a.globs_ignore_case = on),
        valued("t", &["type"], "TYPE", "Search only files of this type; repeatable", |a, v| Ok(a.filters.types.push(TypeChange::Select(text(v)?)))),
        valued("T", &["type-not"], "TYPE", "Skip files of this type", |a, v| Ok(a.filters.types.push(TypeChange::Negate(text(v)?)))),
        valued("", &["type-add"], "TYPE:GLOB", "Add a glob to a type; TYPE:include:A,B adds other types",
            |a, v| Ok(a.filters.types.push(TypeChange::Add(text(v)?)))),
        valued("", &["type-clear"], "TYPE", "Drop a type's globs", |a, v| Ok(a.filters.types.push(TypeChange::Clear(text(v)?)))),
        toggle(".", &["hidden"], "Search hidden files and directories too", |a, on| a.filters.hidden = on),
        toggle("L", &["follow"], "Follow symbolic links", |a, on| a.follow = on),
        valued("d", &["max-depth", "maxdepth"], "NUM", "Go at most NUM levels below each path", |a, v| Ok(a.filters.max_depth = Some(number(v)?))),
        valued("", &["max-filesize"], "BYTES", "Skip larger files, such as 50K or 2M", |a, v| Ok(a.filters.max_size = Some(size(v)?))),
        toggle("", &["one-file-system"], "Stay on the file system of each path", |a, on| a.filters.one_file_system = on),
        valued("", &["sort"], "KEY", "Order files by path, modified, accessed or created", |a, v| Ok(a.order = values::order(v, false)?)),
        valued("", &["sortr"], "KEY", "The same, descending", |a, v| Ok(a.order = values::order(v, true)?)),
        toggle("", &["sort-files"], "", |a, _| a.order = None),
    ]),
    ("Ignore files", &[
        switch("u", &["unrestricted"], "Once --no-ignore, twice also --hidden, three times also --binary", |a, _| a.unrestrict()),
        toggle("", &["no-ignore"], "Heed no ignore file but those of --ignore-file", Args::set_no_ignore),
        toggle("", &["no-ignore-dot"], "Do not heed .ignore and .rgignore", |a, on| a.filters.ignore.no_dot = on),
        toggle("", &["no-ignore-vcs"], "Heed none of git's ignore files", |a, on| a.filters.ignore.no_vcs = on),
        toggle("", &["no-ignore-exclude"], "Do not heed .git/info/exclude", |a, on| a.filters.ignore.no_exclude = on),
        toggle("", &["no-ignore-global"], "Do not heed git's core.excludesFile", |a, on| a.filters.ignore.no_global = on),
        toggle("", &["no-ignore-parent"], "Heed none above the paths", |a, on| a.filters.ignore.no_parent = on),
        toggle("", &["no-require-git"], "Heed .gitignore outside a repository too", |a, on| a.filters.ignore.no_require_git = on),
        valued("", &["ignore-file"], "FILE", "Heed FILE too, after all others", |a, v| Ok(a.filters.ignore.extra.push(v.into()))),
        toggle("", &["no-ignore-files"], "Drop each --ignore-file", |a, on| a.no_ignore_files = on),
        toggle("", &["ignore-file-case-insensitive"], "Let their rules match in either case", |a, on| a.filters.ignore.ignores_case = on),
        toggle("", &["no-ignore-messages"], "Say nothing about faults in them", |a, on| a.filters.ignore.no_messages = on),
    ]),
    ("Contents", &[
        toggle("", &["binary"], "Say which binary files match, and skip none", |a, on| a.binary = if on { BinaryFiles::Search } else { BinaryFiles::Auto }),
        toggle("a", &["text"], "Treat binary files as text", |a, on| a.binary = if on { BinaryFiles::Text } else { BinaryFiles::Auto }),
        valued("E", &["encoding"], "NAME", "Decode files from this encoding; auto, or none to ignore byte-order marks",
            |a, v| Ok(a.encoding = values::encoding(v)?)),
        switch("", &["no-encoding"], "", |a, _| a.encoding = Encoding::Auto),
        toggle("", &["crlf"], "Lines may end in CRLF", |a, on| a.set_ends(Ends::Crlf, on)),
        switch("", &["null-data"], "Lines end at a NUL", |a, on| a.set_ends(Ends::Nul, on)),
        toggle("z", &["search-zip"], "Decompress files that are named as compressed ones",
            |a, on| (a.search_zip, a.pre) = (on, a.pre.take().filter(|_| !on))),
        valued("", &["pre"], "COMMAND", "Search the output of COMMAND PATH in each file's place",
            |a, v| Ok((a.pre, a.search_zip) = (unless_empty(v), a.search_zip && v.is_empty()))),
        switch("", &["no-pre"], "", |a, _| a.pre = None),
        valued("", &["pre-glob"], "GLOB", "Use --pre only for these files", |a, v| Ok(a.pre_globs.push(text(v)?))),
    ]),
    ("Output", &[
        switch("c", &["count"], "Print the number of selected lines in each file; with -U, of matches", |a, _| a.set_mode(Mode::Count)),
        switch("", &["count-matches"], "Print the number of matches in each file", |a, _| a.set_mode(Mode::CountMatches)),
        toggle("", &["include-zero"], "Print a count of 0 too", |a, on| a.include_zero = on),
        switch("l", &["files-with-matches"], "Print the names of files with a selected line", |a, _| a.set_mode(Mode::Name(true))),
        switch("", &["files-without-match"], "Print the names of files without one", |a, _| a.set_mode(Mode::Name(false))),
        switch("", &["files"], "Print the names of the files that would be searched", |a, _| a.task = Task::Files),
        toggle("", &["json"], "Print JSON Lines messages", Args::set_json),
        switch("q", &["quiet"], "Print nothing, and stop at the first selected line", |a, _| a.quiet = true),
        toggle("", &["stats"], "End with the numbers of matches, files and bytes", |a, on| a.stats = on),
        toggle("", &["no-messages"], "Say nothing about files that cannot be read", |a, on| a.no_messages = on),
        switch("", &["debug", "trace"], "Say why each file is skipped", |a, _| a.filters.debug = true),
    ]),
    ("Lines", &[
        switch("o", &["only-matching"], "Print each match on a line of its own", |a, _| a.only_matching = true),
        switch("", &["vimgrep"], "Print a line once for each match, with name, number and column", |a, _| a.vimgrep = true),
        valued("r", &["replace"], "TEMPLATE", "Print TEMPLATE for each match, with $1 and ${name} for groups", |a, v| Ok(a.replace = Some(v.into()))),
        valued("M", &["max-columns"], "NUM", "Leave out lines of more than NUM bytes", |a, v| Ok(a.max_columns = Some(number(v)?).filter(|&it| it > 0))),
        toggle("", &["max-columns-preview"], "Print the start of such a line", |a, on| a.preview = on),
        toggle("", &["trim"], "Drop the blanks that a line starts with", |a, on| a.trim = on),
        valued("A", &["after-context"], "NUM", "Print NUM lines after each selected line", |a, v| Ok(a.lines().after = Some(number(v)?))),
        valued("B", &["before-context"], "NUM", "Print NUM lines before it", |a, v| Ok(a.lines().before = Some(number(v)?))),
        valued("C", &["context"], "NUM", "Print NUM lines on both sides", |a, v| Ok(a.lines().both = Some(number(v)?))),
        switch("", &["passthru", "passthrough"], "Print all lines", |a, _| a.context = Context { passthru: true, ..Context::default() }),
        valued("", &["context-separator"], "TEXT", "Print TEXT between groups, not --", |a, v| Ok(a.context_separator = Some(Some(separator(v)?)))),
        switch("", &["no-context-separator"], "Print nothing between groups", |a, _| a.context_separator = Some(None)),
    ]),
    ("Line prefixes", &[
        switch("n", &["line-number"], "Print line numbers, as on a terminal", |a, _| a.line_number = Some(true)),
        switch("N", &["no-line-number"], "Print none", |a, _| a.line_number = Some(false)),
        toggle("", &["column"], "Print the column of the first match, in bytes", |a, on| a.column = Some(on)),
        toggle("b", &["byte-offset"], "Print byte offsets", |a, on| a.byte_offset = on),
        switch("H", &["with-filename"], "Print file names, even for one file", |a, _| a.filenames = Some(true)),
        switch("I", &["no-filename"], "Print no file names", |a, _| a.filenames = Some(false)),
        toggle("", &["heading"], "Print each name above its lines, as on a terminal", |a, on| a.heading = Some(on)),
        switch("0", &["null"], "End file names with a NUL", |a, _| a.null = true),
        valued("", &["path-separator"], "BYTE", "Print BYTE for the slashes in names", |a, v| Ok(a.path_separator = values::path_separator(v)?)),
        valued("", &["field-match-separator"], "TEXT", "Print TEXT after each field, not :", |a, v| Ok(a.field_separators[1] = Some(separator(v)?))),
        valued("", &["field-context-separator"], "TEXT", "The same for context, not -", |a, v| Ok(a.field_separators[0] = Some(separator(v)?))),
    ]),
    ("Colours", &[
        valued("", &["color"], "WHEN", "Colour the output: always, never or auto", |a, v| Ok(a.color = choice(v, COLOR)?)),
        valued("", &["colors"], "SETTING", "Such as match:fg:green, line:bg:0,0,99, path:style:bold or column:none", |a, v| a.colors.set(&text(v)?)),
        switch("p", &["pretty"], "--color=always --heading -n", |a, _| [a.color, a.heading, a.line_number] = [Some(true); 3]),
        valued("", &["hyperlink-format"], "FORMAT", "With colour, link to each place: default, vscode, or such as x://{path}:{line}",
            |a, v| Ok(a.hyperlinks = Hyperlinks::parse(&text(v)?)?)),
        valued("", &["hostname-bin"], "COMMAND", "Ask COMMAND for a link's {host}", |a, v| Ok(a.hostname_bin = unless_empty(v))),
    ]),
    ("Engine", &[
        valued("j", &["threads"], "NUM", "Use NUM threads [default: one a core]", |a, v| Ok(a.threads = values::threads(v)?)),
        toggle("", &["mmap"], "A NUL does not end a line, as where ripgrep maps a file", |a, on| a.mmap = Some(on)),
        toggle("", &["line-buffered"], "Accepted; results never wait for more input", |_, _| {}),
        toggle("", &["block-buffered"], NO_EFFECT, |_, _| {}),
        valued("", &["dfa-size-limit"], "BYTES", NO_EFFECT, |_, v| size(v).map(drop)),
        valued("", &["regex-size-limit"], "BYTES", NO_EFFECT, |_, v| size(v).map(drop)),
    ]),
    ("The program", &[
        switch("", &["no-config"], "Do not read the flags in the file that RIPGREP_CONFIG_PATH names", |a, _| a.no_config = true),
        switch("", &["type-list"], "Print the file types", |a, _| a.task = Task::Types),
        valued("", &["generate"], "KIND", "Print man, or complete-bash, -zsh, -fish or -powershell, for a link named rg",
            |a, v| Ok(a.task = Task::Generate(choice(v, GENERATED)?))),
        switch("h", &["help"], "Print this help", |a, _| a.inquiry = Some(Inquiry::Help)),
        switch("V", &["version"], "Print the version", |a, _| a.inquiry = Some(Inquiry::Version)),
        switch("", &["pcre2-version"], "Print the version of PCRE2", |a, _| a.inquiry = Some(Inquiry::Pcre2Version)),
    ]),
];

fn all() -> impl Iterator<Item = &'static Flag<Effect>> {
    SECTIONS.iter().flat_map(|(_, flags)| *flags)
}

fn opposite(name: &str) -> String {
    name.strip_prefix("no-").map_or_else(|| format!("no-{name}"), Into::into)
}

/// What a short flag does, and that it is turned on.
pub fn by_letter(letter: char) -> Option<(Effect, bool)> {
    all().find(|flag| flag.shorts.contains(letter)).map(|flag| (flag.id, true))
}

/// What a long flag does, and whether it is turned on.
pub fn by_name(name: &str) -> Option<(Effect, bool)> {
    let find = |name: &str| all().find(|flag| flag.longs.contains(&name)).map(|flag| flag.id);
    let undone = || find(&opposite(name)).filter(|it| matches!(it, Effect::Switch(_, true)));
    find(name).map(|effect| (effect, true)).or_else(|| Some((undone()?, false)))
}

const EXAMPLES: &str = "\
Examples:
  kleene rg -S 'todo|fixme'
  kleene rg -t rust -C2 -w unwrap src/
  kleene rg -U 'if err != nil \\{\\n\\s+return nil'
  kleene rg --tail ERROR --and db --not timeout app.log";

/// The command as clap sees it, for help. Parsing is done by `parse`.
pub fn command() -> Command {
    let described = SECTIONS
        .iter()
        .flat_map(|(heading, flags)| flags.iter().map(|flag| flag.describe(heading)));
    let toggles = all().filter(|flag| matches!(flag.id, Effect::Switch(_, true)));
    let opposites = toggles.map(|flag| opposite(flag.longs[0]));
    Command::new("rg")
        .about("Search the files under a directory, with ripgrep's flags")
        .before_help(EXAMPLES)
        .override_usage("kleene rg [OPTION]... PATTERN [PATH]...")
        .after_help(
            "The last flag wins, and most switches have an opposite: --no-heading, --ignore.\n\
             Exit status: 0 if a line was selected, 1 if none was, 2 after an error.",
        )
        .disable_help_flag(true)
        .arg(Arg::new("PATTERN").help("In the regex crate's syntax, with look-around"))
        .arg(
            Arg::new("PATH").num_args(0..).value_hint(clap::ValueHint::AnyPath).help(
                "None: standard input if it is a pipe or a file, or else the current directory",
            ),
        )
        .args(described.chain(own::describe()))
        .args(
            opposites.map(|name| Arg::new(&name).long(name).action(ArgAction::SetTrue).hide(true)),
        )
}

//! The options of `kleene grep`, as one table for parsing and for help.

use clap::{Arg, Command};

use crate::search::flag::{Flag, Value, switch, valued};
use crate::search::own;

/// What an option does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Extended,
    Fixed,
    Basic,
    Perl,
    Regexp,
    File,
    IgnoreCase,
    NoIgnoreCase,
    Word,
    Line,
    Invert,
    Multiline,
    MultilineDotall,
    MaxCount,
    Count,
    FilesWith,
    FilesWithout,
    OnlyMatching,
    Quiet,
    NoMessages,
    Color,
    LineBuffered,
    ByteOffset,
    LineNumber,
    WithFilename,
    NoFilename,
    Label,
    InitialTab,
    Null,
    After,
    Before,
    Context,
    GroupSeparator,
    NoGroupSeparator,
    Recursive,
    Dereference,
    Directories,
    Devices,
    Include,
    Exclude,
    ExcludeFrom,
    ExcludeDir,
    Gitignore,
    Text,
    SkipBinary,
    BinaryFiles,
    NullData,
    Raw,
    UnixOffsets,
    Encoding,
    Threads,
    Hidden,
    Json,
    Replace,
    Help,
    Version,
}

impl Id {
    /// Only GNU grep's options may be abbreviated, so that ours never make one ambiguous.
    pub fn abbreviates(self) -> bool {
        use Id::*;
        ![Gitignore, Hidden, Encoding, Threads, Json, Replace, Multiline, MultilineDotall]
            .contains(&self)
    }
}

#[rustfmt::skip]
const SECTIONS: &[(&str, &[Flag<Id>])] = &[
    ("Patterns", &[
        valued(Id::Regexp, "e", &["regexp"], "PATTERNS", "Search for these patterns, one a line"),
        valued(Id::File, "f", &["file"], "FILE", "Read patterns from FILE, one a line"),
        switch(Id::Extended, "E", &["extended-regexp"], "Patterns are POSIX extended regular expressions"),
        switch(Id::Basic, "G", &["basic-regexp"], "Patterns are POSIX basic regular expressions"),
        switch(Id::Fixed, "F", &["fixed-strings", "fixed-regexp"], "Patterns are plain strings"),
        switch(Id::Perl, "P", &["perl-regexp"], "Patterns are Perl-compatible regular expressions"),
        switch(Id::IgnoreCase, "iy", &["ignore-case"], "Let letters match in either case"),
        switch(Id::NoIgnoreCase, "", &["no-ignore-case"], "Undo -i"),
        switch(Id::Word, "w", &["word-regexp"], "Allow no word character next to a match"),
        switch(Id::Line, "x", &["line-regexp"], "Match whole lines only"),
        switch(Id::Invert, "v", &["invert-match"], "Select the lines that do not match"),
        switch(Id::Multiline, "", &["multiline"], "Let a match cross lines"),
        switch(Id::MultilineDotall, "", &["multiline-dotall"], "With --multiline, let . match a line's end too"),
    ]),
    ("Output", &[
        switch(Id::Count, "c", &["count"], "Print the number of selected lines in each file"),
        switch(Id::FilesWith, "l", &["files-with-matches"], "Print the names of files with a selected line"),
        switch(Id::FilesWithout, "L", &["files-without-match"], "Print the names of files without one"),
        switch(Id::OnlyMatching, "o", &["only-matching"], "Print each match on a line of its own"),
        valued(Id::Replace, "", &["replace"], "TEMPLATE", "Print TEMPLATE for each match, with $1 and ${name} for groups"),
        switch(Id::Json, "", &["json"], "Print ripgrep's JSON Lines messages"),
        switch(Id::Quiet, "q", &["quiet", "silent"], "Print nothing, and stop at the first selected line"),
        valued(Id::MaxCount, "m", &["max-count"], "NUM", "Leave a file after NUM selected lines"),
        switch(Id::NoMessages, "s", &["no-messages"], "Say nothing about files that cannot be read"),
        Flag { id: Id::Color, shorts: "", longs: &["color", "colour"], value: Value::Optional("WHEN"),
            help: "Colour the output: always, never or auto" },
        switch(Id::LineBuffered, "", &["line-buffered"], "Accepted; results never wait for more input"),
    ]),
    ("Line prefixes", &[
        switch(Id::LineNumber, "n", &["line-number"], "Print line numbers"),
        switch(Id::ByteOffset, "b", &["byte-offset"], "Print byte offsets"),
        switch(Id::WithFilename, "H", &["with-filename"], "Print file names, even for one file"),
        switch(Id::NoFilename, "h", &["no-filename"], "Print no file names"),
        valued(Id::Label, "", &["label"], "NAME", "Call standard input NAME"),
        switch(Id::InitialTab, "T", &["initial-tab"], "Start each line's text at a tab stop"),
        switch(Id::Null, "Z", &["null"], "End file names with a NUL"),
        switch(Id::UnixOffsets, "u", &["unix-byte-offsets"], ""),
    ]),
    ("Context", &[
        valued(Id::After, "A", &["after-context"], "NUM", "Print NUM lines after each selected line"),
        valued(Id::Before, "B", &["before-context"], "NUM", "Print NUM lines before it"),
        valued(Id::Context, "C", &["context"], "NUM", "Print NUM lines on both sides; also -NUM"),
        valued(Id::GroupSeparator, "", &["group-separator"], "TEXT", "Print TEXT between groups, not --"),
        switch(Id::NoGroupSeparator, "", &["no-group-separator"], "Print nothing between groups"),
    ]),
    ("Files", &[
        switch(Id::Recursive, "r", &["recursive"], "Search directories, in the order of the names"),
        switch(Id::Dereference, "R", &["dereference-recursive"], "The same, following symbolic links"),
        valued(Id::Directories, "d", &["directories"], "ACTION", "For a directory: read, recurse or skip"),
        valued(Id::Devices, "D", &["devices"], "ACTION", "For a device, pipe or socket: read or skip"),
        valued(Id::Include, "", &["include"], "GLOB", "Search only files whose names match GLOB"),
        valued(Id::Exclude, "", &["exclude"], "GLOB", "Skip files whose names match GLOB"),
        valued(Id::ExcludeFrom, "", &["exclude-from"], "FILE", "Read globs for --exclude from FILE"),
        valued(Id::ExcludeDir, "", &["exclude-dir"], "GLOB", "Skip directories whose names match GLOB"),
        switch(Id::Gitignore, "", &["gitignore"], "With -r, skip hidden files and those that git ignores"),
        switch(Id::Hidden, "", &["hidden"], "With --gitignore, search hidden files too; .git is still skipped"),
    ]),
    ("Contents", &[
        switch(Id::Text, "a", &["text"], "Treat binary files as text"),
        switch(Id::SkipBinary, "I", &[], "Treat binary files as having no match"),
        valued(Id::BinaryFiles, "", &["binary-files"], "TYPE", "binary, text (-a) or without-match (-I)"),
        switch(Id::NullData, "z", &["null-data"], "Lines end at a NUL"),
        switch(Id::Raw, "U", &["binary"], "Search the bytes as they are: no decompressing, decoding or CRLF"),
        valued(Id::Encoding, "", &["encoding"], "NAME", "Decode files from this encoding, such as latin1"),
    ]),
    ("Engine", &[
        valued(Id::Threads, "", &["threads"], "NUM", "Use NUM threads [default: one a core]"),
        switch(Id::Help, "", &["help"], "Print this help"),
        switch(Id::Version, "V", &["version"], "Print the version"),
    ]),
];

/// Every option.
pub fn all() -> impl Iterator<Item = &'static Flag<Id>> + Clone {
    SECTIONS.iter().flat_map(|(_, flags)| *flags)
}

const EXAMPLES: &str = "\
Examples:
  kleene grep -n '[0-9a-f]{32}' big.log
  kleene grep -r -i -w -C2 timeout logs/
  kleene grep -c -F -f blocklist.txt access.log
  kleene grep --tail ERROR --and db --not timeout app.log";

/// The command as clap sees it, for help. Parsing is done by `args`.
pub fn command() -> Command {
    Command::new("grep")
        .about("Print the lines that match a pattern")
        .before_help(EXAMPLES)
        .override_usage("kleene grep [OPTION]... PATTERNS [FILE]...")
        .after_help("Exit status: 0 if a line was selected, 1 if none was, 2 after an error.")
        .disable_help_flag(true)
        .arg(Arg::new("PATTERNS").help(
            "One pattern a line, in the regex crate's syntax unless -E, -G, -F or -P is given",
        ))
        .arg(
            Arg::new("FILE")
                .num_args(0..)
                .value_hint(clap::ValueHint::AnyPath)
                .help("- or none: standard input, or . with -r"),
        )
        .args(
            SECTIONS
                .iter()
                .flat_map(|(heading, flags)| flags.iter().map(|flag| flag.describe(heading))),
        )
        .args(own::describe())
}

//! The settings under which pattern text is read.

use regex_syntax::hir::Look;

use super::limits::NEST_LIMIT;

/// The language that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The syntax of regex-syntax.
    #[default]
    Native,
    /// Every byte stands for itself.
    Fixed,
    /// POSIX basic syntax, with GNU's extensions.
    Basic,
    /// POSIX extended syntax, with GNU's extensions.
    Extended,
    /// The syntax of PCRE2.
    Perl,
}

/// Which match wins among those that start leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatchRule {
    /// The one that a backtracking matcher would find first, as in Perl.
    #[default]
    LeftmostFirst,
    /// The longest, as in POSIX. The earliest pattern wins a tie.
    LeftmostLongest,
}

/// What must surround a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// Anything.
    #[default]
    None,
    /// No word character on either side (`-w`).
    Word,
    /// The ends of the line (`-x`).
    Line,
    /// The start of some line and the end of some line, in a text that has many.
    Lines,
}

/// How to read pattern text.
#[derive(Clone, Copy, Debug)]
pub struct ParseOptions {
    /// The language of the patterns.
    pub dialect: Dialect,
    /// Letters match their other cases.
    pub ignore_case: bool,
    /// Patterns and input are UTF-8. Otherwise each byte is a character.
    pub unicode: bool,
    /// What must surround a match.
    pub boundary: Boundary,
    /// Patterns that are not regular go to PCRE2. Otherwise they are refused.
    pub backtracking: bool,
    /// Further settings, most of which only the native dialect has.
    pub flags: NativeFlags,
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self {
            dialect: Dialect::Native,
            ignore_case: false,
            unicode: true,
            boundary: Boundary::None,
            backtracking: false,
            flags: NativeFlags::default(),
        }
    }
}

/// The settings of regex-syntax's parser, beyond case and Unicode.
#[derive(Clone, Copy, Debug)]
pub struct NativeFlags {
    /// A pattern may match only whole characters. This holds for every dialect.
    pub utf8: bool,
    /// `(?m)`. This and the next hold for every dialect.
    pub multi_line: bool,
    /// `(?s)`
    pub dot_all: bool,
    /// `(?R)`
    pub crlf: bool,
    /// `(?U)`
    pub swap_greed: bool,
    /// `(?x)`
    pub verbose: bool,
    /// `\141` is a character.
    pub octal: bool,
    /// The byte that `(?m)^`, `(?m)$` and `.` take for the end of a line.
    pub line_feed: u8,
    /// The text may have any length, and only the size of its tree is limited.
    pub any_length: bool,
    /// Look-around and atomic groups are taken, and a name may stand on several groups.
    pub extended: bool,
    /// A group's name may be any text, as the fields of grok are.
    pub any_names: bool,
    /// In Perl's dialect too, `\w`, `\d`, `\s` and `\b` know Unicode.
    pub wide_classes: bool,
    /// A listing of a whole text has the empty match right after another, as in Python.
    pub keeps_adjacent_empty: bool,
    /// A lower limit on nesting.
    pub nest_limit: u32,
}

impl Default for NativeFlags {
    fn default() -> Self {
        Self {
            utf8: false,
            multi_line: false,
            dot_all: false,
            crlf: false,
            swap_greed: false,
            verbose: false,
            octal: false,
            any_length: false,
            extended: true,
            any_names: false,
            wide_classes: false,
            keeps_adjacent_empty: false,
            line_feed: b'\n',
            nest_limit: NEST_LIMIT,
        }
    }
}

impl ParseOptions {
    /// Whether `\w` and `\b` know letters beyond ASCII.
    pub(crate) fn has_wide_words(self) -> bool {
        self.unicode && (self.dialect != Dialect::Perl || self.flags.wide_classes)
    }

    /// What `^` and `$` test under `(?m)`.
    pub(crate) fn line_anchors(self) -> [Look; 2] {
        match self.flags.crlf {
            true => [Look::StartCRLF, Look::EndCRLF],
            false => [Look::StartLF, Look::EndLF],
        }
    }
}

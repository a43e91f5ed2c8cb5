//! ripgrep's flags as they were given. A later one has overridden an earlier one.

use std::ffi::OsString;
use std::num::NonZero;

use clap_complete::Shell;
use kleene::internal::{Boundary, TextEncoding};

use super::colors::Colors;
use crate::search::files::filters::FilterOptions;
use crate::search::output::hyperlinks::Hyperlinks;
use crate::search::own::OwnOptions;
use crate::search::settings::{Mode, PatternSource, SortKey};

/// A question about the program, which overrides all else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inquiry {
    Help,
    ShortVersion,
    Version,
    Pcre2Version,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    #[default]
    Search,
    Files,
    Types,
    /// Completions, or else the manual page.
    Generate(Option<Shell>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Case {
    #[default]
    Sensitive,
    Ignored,
    Smart,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Default,
    Pcre2,
    Auto,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BinaryFiles {
    /// Those that a walk finds are skipped.
    #[default]
    Auto,
    Search,
    Text,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// By a byte-order mark.
    #[default]
    Auto,
    Raw,
    Named(TextEncoding),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ends {
    #[default]
    Lf,
    Crlf,
    Nul,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub both: Option<usize>,
    pub passthru: bool,
}

#[derive(Debug, Default)]
pub struct Args {
    pub inquiry: Option<Inquiry>,
    pub task: Task,
    pub no_config: bool,
    pub operands: Vec<OsString>,
    pub own: OwnOptions,

    pub patterns: Vec<PatternSource>,
    pub case: Case,
    pub boundary: Boundary,
    pub engine: Engine,
    pub fixed: bool,
    pub invert: bool,
    pub multiline: bool,
    pub dotall: bool,
    pub no_unicode: bool,
    pub ends: Ends,
    pub max_count: Option<u64>,
    pub stop_on_nonmatch: bool,
    pub threads: Option<NonZero<usize>>,

    pub filters: FilterOptions,
    pub globs_ignore_case: bool,
    pub no_ignore_files: bool,
    pub unrestricted: u8,
    pub follow: bool,
    pub order: Option<(SortKey, bool)>,
    pub binary: BinaryFiles,
    pub encoding: Encoding,
    pub mmap: Option<bool>,
    pub search_zip: bool,
    pub pre: Option<OsString>,
    pub pre_globs: Vec<String>,

    pub mode: Mode,
    pub json: bool,
    pub quiet: bool,
    pub stats: bool,
    pub include_zero: bool,
    pub no_messages: bool,
    pub context: Context,
    /// `Some(None)` for no separator.
    pub context_separator: Option<Option<Vec<u8>>>,
    pub field_separators: [Option<Vec<u8>>; 2],
    pub path_separator: Option<u8>,
    pub null: bool,
    /// `None` leaves these to the terminal, or to other flags.
    pub color: Option<bool>,
    pub heading: Option<bool>,
    pub line_number: Option<bool>,
    pub column: Option<bool>,
    pub filenames: Option<bool>,
    pub byte_offset: bool,
    pub colors: Colors,
    pub hyperlinks: Option<Hyperlinks>,
    pub hostname_bin: Option<OsString>,
    pub only_matching: bool,
    pub vimgrep: bool,
    pub replace: Option<OsString>,
    pub max_columns: Option<usize>,
    pub preview: bool,
    pub trim: bool,
}

impl Args {
    pub fn set_mode(&mut self, mode: Mode) {
        (self.task, self.mode, self.json) = (Task::Search, mode, false);
    }

    pub fn set_json(&mut self, is_on: bool) {
        if is_on {
            self.set_mode(Mode::Lines);
        }
        self.json = is_on;
    }

    /// The context in lines, which takes the place of --passthru.
    pub fn lines(&mut self) -> &mut Context {
        self.context.passthru = false;
        &mut self.context
    }

    /// Turns one kind of line end on, or off if it is the one that is on.
    pub fn set_ends(&mut self, ends: Ends, is_on: bool) {
        if is_on || self.ends == ends {
            self.ends = if is_on { ends } else { Ends::Lf };
        }
    }

    pub fn set_no_ignore(&mut self, is_on: bool) {
        let it = &mut self.filters.ignore;
        [it.no_dot, it.no_vcs, it.no_exclude, it.no_global, it.no_parent] = [is_on; 5];
    }

    /// One more -u.
    pub fn unrestrict(&mut self) {
        self.unrestricted = self.unrestricted.saturating_add(1);
        match self.unrestricted {
            1 => self.set_no_ignore(true),
            2 => self.filters.hidden = true,
            _ => self.binary = BinaryFiles::Search,
        }
    }
}

//! What a search is to do. Each front end turns its flags into this, and nothing else knows of flags.

use std::ffi::OsString;
use std::num::NonZero;

use kleene::internal::{
    Binary, Boundary, Config, Dialect, Framing, MappingPermit, ParseOptions, Query, Report,
};

use super::files::filters::FilterOptions;
use super::output::excerpt::Excerpt;
use super::output::style::Style;
use super::own::OwnOptions;
use super::persona::Persona;

/// What is printed for a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Lines,
    Count,
    CountMatches,
    /// A count for each rule.
    Tally,
    /// Its name, if whether it has a selected line equals this.
    Name(bool),
    Quiet,
}

#[derive(Clone, Debug)]
pub enum PatternSource {
    Argument(OsString),
    File(OsString),
}

/// Which lines may end in CRLF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Returns {
    /// A CR is text.
    #[default]
    Plain,
    /// A CR before an LF belongs to the line's end.
    EndLines,
    /// The same, except for the patterns that name a CR.
    UnlessNamed,
}

#[derive(Debug, Default)]
pub struct PatternOptions {
    pub sources: Vec<PatternSource>,
    pub syntax: ParseOptions,
    /// Ignore case if the patterns have no capital.
    pub smart_case: bool,
    /// What the default syntax refuses is read as Perl's.
    pub falls_back_to_perl: bool,
    pub multiline: bool,
    pub returns: Returns,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Directories {
    #[default]
    Read,
    Recurse,
    Skip,
}

/// One of GNU grep's options that select by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobKind {
    Include,
    Exclude,
    ExcludeFrom,
    ExcludeDir,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortKey {
    Path,
    Modified,
    Accessed,
    Created,
}

/// Which files are decompressed, if the search decodes at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unpacking {
    #[default]
    Never,
    /// Those whose names end as a compressed file's does.
    ByName,
    /// Those whose contents are compressed. Archives are opened too.
    ByContents,
}

#[derive(Debug, Default)]
pub struct FileOptions {
    /// None stands for the current directory.
    pub operands: Vec<OsString>,
    pub directories: Directories,
    pub read_devices: Option<bool>,
    pub follows_links: bool,
    pub globs: Vec<(GlobKind, OsString)>,
    /// Skip what git would not list, and hidden files unless `hidden`.
    pub gitignore: bool,
    pub hidden: bool,
    /// ripgrep's way to select.
    pub filters: Option<FilterOptions>,
    /// An order other than the walk's, and whether it descends.
    pub order: Option<(SortKey, bool)>,
    pub unpacking: Unpacking,
    /// The command whose output is searched in a file's place, and the globs for the files that it is for.
    pub preprocessor: Option<(OsString, Vec<String>)>,
    /// Binary files that a walk finds are skipped, whatever is done with those that are named.
    pub skips_found_binary: bool,
    /// Each file counts as having a match, and is not opened.
    pub lists_only: bool,
}

#[derive(Debug)]
pub struct Settings {
    pub persona: Persona,
    pub mode: Mode,
    pub patterns: PatternOptions,
    pub files: FileOptions,
    pub own: OwnOptions,
    pub framing: Framing,
    /// What the flags say outright. [`Self::config_for`] adds what follows from the other settings.
    pub config: Config,
    pub style: Style,
    pub replace: Option<OsString>,
    pub threads: Option<NonZero<usize>>,
    pub stdin_name: Vec<u8>,
    /// Whether names are printed before lines. `None` means only for members, and for what a walk has found.
    pub filenames: Option<bool>,
    /// A count of 0 is printed too.
    pub includes_zero: bool,
    /// The files that count for the exit status are those without a match.
    pub wants_no_match: bool,
    pub no_messages: bool,
}

impl Settings {
    /// Sets what our own options mean for the output.
    pub fn with_own_options(mut self) -> Self {
        let (style, unicode) = (&mut self.style, self.patterns.syntax.unicode);
        style.labels = !self.own.rules.is_empty() && !self.config.invert;
        style.excerpt = self.own.excerpt.map(|margin| Excerpt { margin, unicode });
        if style.labels && self.mode == Mode::Count {
            self.mode = Mode::Tally;
        }
        self
    }

    /// How --record-start is read. It describes the file, so the options for the search leave it
    /// be.
    pub fn record_syntax(&self) -> ParseOptions {
        let syntax = self.patterns.syntax;
        let dialect = match syntax.dialect {
            Dialect::Fixed if self.persona.is_gnu() => Dialect::Basic,
            Dialect::Fixed => Dialect::Native,
            other => other,
        };
        ParseOptions { dialect, ignore_case: false, boundary: Boundary::None, ..syntax }
    }

    /// What a NUL means in a file that is named, or else in one that a walk has found.
    pub fn binary(&self, is_operand: bool) -> Binary {
        // These must not end at a NUL: JSON can hold it, a count takes in all, and a log goes on.
        let counts =
            self.mode != Mode::Lines && (self.style.stats || self.mode == Mode::CountMatches);
        let reads_on = self.style.json || counts || self.mode == Mode::Tally || self.own.tail;
        match self.config.binary {
            Binary::Withhold if self.files.skips_found_binary && !is_operand && !self.own.tail => {
                Binary::Skip
            }
            Binary::Withhold if reads_on => Binary::Split,
            other => other,
        }
    }

    pub fn config_for(&self, query: &Query) -> Config {
        let (style, tail, given) = (&self.style, self.own.tail, self.config);
        let base = Config {
            // Labels and messages that cover part of a record would depend on the timing.
            labels: style.labels && !style.only_matching,
            eager_records: tail || !(style.json || style.labels),
            follows: tail,
            report: self.report(query),
            binary: self.binary(false),
            chunk_size: self.own.chunk_size.unwrap_or(given.chunk_size),
            mapping: MappingPermit::by_handling_sigbus(),
            ..given
        };
        let without_context = Config { before: 0, after: 0, gaps: false, passthru: false, ..base };
        match self.mode {
            Mode::Name(_) | Mode::Quiet if !style.stats => {
                Config { max_count: Some(given.max_count.unwrap_or(1).min(1)), ..without_context }
            }
            Mode::Lines => Config {
                line_numbers: style.line_numbers,
                // Elsewhere it cannot be seen where one block ends and the next begins.
                joins_blocks: style.json || self.replace.is_some() || style.layout.sees_blocks(),
                ..base
            },
            _ => without_context,
        }
    }

    fn report(&self, query: &Query) -> Report {
        let (style, is_ripgrep) = (&self.style, self.persona == Persona::Ripgrep);
        let (palette, is_multiline) = (&style.palette, query.is_multiline());
        let needs_empty = is_ripgrep && query.main().may_be_empty();
        match self.mode {
            _ if style.stats || (is_multiline && style.labels && self.mode == Mode::Tally) => {
                Report::LinesAndAllSpans
            }
            Mode::CountMatches if is_multiline => Report::Count,
            Mode::CountMatches if needs_empty => Report::LinesAndAllSpans,
            Mode::CountMatches => Report::Spans,
            Mode::Count | Mode::Name(_) | Mode::Quiet => Report::Count,
            Mode::Tally => Report::Lines,
            Mode::Lines if self.replace.is_some() || style.layout.needs_spans() => {
                Report::LinesAndAllSpans
            }
            Mode::Lines if is_multiline && style.labels => Report::LinesAndAllSpans,
            Mode::Lines if style.only_matching || style.excerpt.is_some() => match () {
                () if style.hyperlinks.is_some() => Report::LinesAndAllSpans,
                () if needs_empty => Report::LinesAndAllSpans,
                () if !self.own.rules.is_empty() => Report::LinesAndSpans,
                () => Report::Spans,
            },
            Mode::Lines if palette.selected_match.is_set() || palette.context_match.is_set() => {
                if needs_empty {
                    Report::LinesAndAllSpans
                } else {
                    Report::LinesAndHighlights
                }
            }
            Mode::Lines => Report::Lines,
        }
    }
}

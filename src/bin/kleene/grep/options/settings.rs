//! What the options mean together.

use std::ffi::OsString;
use std::fs::Metadata;
use std::io::IsTerminal;
use std::ops::Range;

use kleene::internal::{
    Binary, Boundary, Config, Dialect, Framing, MappingPermit, ParseOptions, Report,
};

use super::args::{Args, Color};
use super::flags::Id;
use crate::grep::output::colors::Palette;
use crate::grep::output::excerpt::Excerpt;
use crate::grep::output::printer::Style;
use crate::grep::persona::Persona;
use crate::stdout::Stdout;

/// What is printed for a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Lines,
    Count,
    /// A count for each rule.
    Tally,
    /// Its name, if whether it has a selected line equals this.
    Name(bool),
    Quiet,
}

/// The settings that searching and printing need.
#[derive(Debug)]
pub struct Settings {
    pub persona: Persona,
    pub mode: Mode,
    pub syntax: ParseOptions,
    pub framing: Framing,
    pub config: Config,
    pub style: Style,
    pub byte_range: Option<Range<u64>>,
    pub no_messages: bool,
    /// Standard output, if searching that same file would feed on our own output.
    pub output_file: Option<Metadata>,
}

impl Settings {
    pub fn new(args: &Args, persona: Persona, stdout: &Stdout) -> Settings {
        let labels = !args.rules.is_empty() && !args.has(Id::Invert);
        let mode = match args.list_files {
            _ if args.has(Id::Quiet) => Mode::Quiet,
            Some(with_match) => Mode::Name(with_match),
            None if args.has(Id::Count) && labels => Mode::Tally,
            None if args.has(Id::Count) => Mode::Count,
            None => Mode::Lines,
        };
        let is_gnu = persona != Persona::Kleene;
        let syntax = ParseOptions {
            dialect: args.dialect.unwrap_or(if is_gnu { Dialect::Basic } else { Dialect::Native }),
            ignore_case: args.ignore_case,
            backtracking: true,
            flags: Default::default(),
            unicode: !is_gnu || locale_is_utf8() || args.encoding.is_some(),
            boundary: match (args.has(Id::Line), args.has(Id::Word)) {
                (true, _) => Boundary::Line,
                (false, true) => Boundary::Word,
                (false, false) => Boundary::None,
            },
        };
        let terminator = if args.has(Id::NullData) { 0 } else { b'\n' };
        let framing = Framing::lines(terminator);
        let style = Style {
            palette: palette(args, persona, stdout),
            line_numbers: args.has(Id::LineNumber),
            byte_offsets: args.has(Id::ByteOffset),
            only_matching: args.has(Id::OnlyMatching),
            initial_tab: args.has(Id::InitialTab),
            nul_after_name: args.has(Id::Null),
            group_separator: args
                .group_separator
                .clone()
                .map_or(Some(b"--".to_vec()), |text| text.map(OsString::into_encoded_bytes)),
            terminator,
            labels,
            json: args.has(Id::Json) && mode == Mode::Lines,
            tallies: mode == Mode::Tally,
            excerpt: args.excerpt.map(|margin| Excerpt { margin, unicode: syntax.unicode }),
            utf8_only: is_gnu && syntax.unicode && args.binary != Binary::Text,
        };
        let decode = args.encoding.is_some() || (!is_gnu && !args.has(Id::Raw));
        let config = Config { decode, encoding: args.encoding, ..config(args, mode, &style) };
        let may_loop = mode == Mode::Lines && config.max_count.is_none_or(|max| max > 1);
        Settings {
            persona,
            mode,
            syntax,
            framing: if args.binary == Binary::Text { framing } else { framing.or_nul() },
            config,
            style,
            byte_range: args.byte_range.clone(),
            no_messages: args.has(Id::NoMessages),
            output_file: may_loop
                .then(|| stdout.file().metadata().ok())
                .flatten()
                .filter(Metadata::is_file),
        }
    }

    /// How --record-start is read. It describes the file, so the options for the search leave it
    /// be.
    pub fn record_syntax(&self) -> ParseOptions {
        let dialect = match self.syntax.dialect {
            Dialect::Fixed if self.persona == Persona::Kleene => Dialect::Native,
            Dialect::Fixed => Dialect::Basic,
            other => other,
        };
        ParseOptions { dialect, ignore_case: false, boundary: Boundary::None, ..self.syntax }
    }
}

fn config(args: &Args, mode: Mode, style: &Style) -> Config {
    // These must not end at a NUL: JSON can hold it, a count takes in all, and a log goes on.
    let reads_on = style.json || mode == Mode::Tally || args.has(Id::Tail);
    let base = Config {
        // Labels and messages that cover part of a record would depend on the timing.
        labels: style.labels && !style.only_matching,
        eager_records: args.has(Id::Tail) || !(style.json || style.labels),
        follows: args.has(Id::Tail),
        invert: args.has(Id::Invert),
        max_count: args.max_count,
        report: Report::Count,
        binary: if reads_on && args.binary == Binary::Withhold {
            Binary::Split
        } else {
            args.binary
        },
        chunk_size: args.chunk_size.unwrap_or(Config::default().chunk_size),
        mapping: MappingPermit::by_handling_sigbus(),
        ..Config::default()
    };
    let (before, after) = (args.before.or(args.context), args.after.or(args.context));
    let colors_matches =
        style.palette.selected_match.is_set() || style.palette.context_match.is_set();
    match mode {
        Mode::Count => base,
        Mode::Tally => Config { report: Report::Lines, ..base },
        Mode::Name(_) | Mode::Quiet => {
            Config { max_count: Some(args.max_count.unwrap_or(1).min(1)), ..base }
        }
        Mode::Lines => Config {
            before: before.unwrap_or(0),
            after: after.unwrap_or(0),
            gaps: before.or(after).is_some(),
            line_numbers: style.line_numbers || style.json,
            report: match style.only_matching || style.excerpt.is_some() {
                _ if style.json || args.replace.is_some() => Report::LinesAndAllSpans,
                true if !args.rules.is_empty() => Report::LinesAndSpans,
                true => Report::Spans,
                false if colors_matches => Report::LinesAndHighlights,
                false => Report::Lines,
            },
            ..base
        },
    }
}

fn palette(args: &Args, persona: Persona, stdout: &Stdout) -> Palette {
    let variable = |name| std::env::var(name).ok();
    let is_wanted = match args.color.unwrap_or(Color::Never) {
        Color::Auto => {
            stdout.file().is_terminal() && variable("TERM").is_some_and(|term| term != "dumb")
        }
        when => when == Color::Always,
    };
    if !is_wanted {
        return Palette::default();
    }
    let legacy = variable("GREP_COLOR");
    let (palette, uses_legacy) =
        Palette::new(legacy.as_deref(), variable("GREP_COLORS").as_deref(), args.has(Id::Invert));
    if let Some(value) = legacy.filter(|_| uses_legacy) {
        persona.warn(&format!("GREP_COLOR='{value}' is deprecated; use GREP_COLORS='mt={value}'"));
    }
    palette
}

/// Judges by the locale's name, which saves loading it.
fn locale_is_utf8() -> bool {
    let set = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(set)
        .unwrap_or_default()
        .to_ascii_lowercase();
    locale.contains("utf-8") || locale.contains("utf8")
}

//! What GNU grep's options mean together.

use std::ffi::OsString;
use std::io::IsTerminal;

use kleene::internal::{Binary, Boundary, Config, Dialect, Framing, ParseOptions};

use super::args::{Args, When};
use super::colors;
use super::flags::Id;
use crate::search::output::style::{Palette, Style};
use crate::search::persona::Persona;
use crate::search::settings::{
    Directories, FileOptions, Mode, PatternOptions, Returns, Settings, Unpacking,
};
use crate::stdout::{Stdout, terminal_takes_escapes};

pub fn of(args: Args, persona: Persona, stdout: &Stdout) -> Settings {
    let mode = match args.list_files {
        _ if args.has(Id::Quiet) => Mode::Quiet,
        Some(with_match) => Mode::Name(with_match),
        None if args.has(Id::Count) => Mode::Count,
        None => Mode::Lines,
    };
    let decode = args.encoding.is_some() || (!persona.is_gnu() && !args.has(Id::Raw));
    let patterns = pattern_options(&args, persona, decode);
    let json = args.has(Id::Json) && mode == Mode::Lines;
    let terminator = if args.has(Id::NullData) { 0 } else { b'\n' };
    let style = Style {
        palette: palette(&args, persona, stdout),
        line_numbers: args.has(Id::LineNumber) || json,
        byte_offsets: args.has(Id::ByteOffset),
        only_matching: args.has(Id::OnlyMatching),
        initial_tab: args.has(Id::InitialTab),
        nul_after_name: args.has(Id::Null),
        field_separators: [b"-".into(), b":".into()],
        group_separator: args
            .group_separator
            .clone()
            .map_or(Some(b"--".to_vec()), |text| text.map(OsString::into_encoded_bytes)),
        terminator,
        newline: b"\n",
        json,
        stats: json,
        utf8_only: persona.is_gnu() && patterns.syntax.unicode && args.binary != Binary::Text,
        ..Style::default()
    };
    let (before, after) = (args.before.or(args.context), args.after.or(args.context));
    let config = Config {
        invert: args.has(Id::Invert),
        before: before.unwrap_or(0),
        after: after.unwrap_or(0),
        gaps: before.or(after).is_some(),
        max_count: args.max_count,
        binary: args.binary,
        decode,
        encoding: args.encoding,
        ..Config::default()
    };
    let (framing, stdin_name) =
        (Framing::lines(terminator), if json { "<stdin>" } else { "(standard input)" });
    Settings {
        persona,
        mode,
        patterns,
        files: file_options(&args, decode),
        framing: if args.binary == Binary::Text { framing } else { framing.or_nul() },
        config,
        style,
        filenames: args.filenames.or((args.operands.len() > 1).then_some(true)),
        includes_zero: true,
        wants_no_match: false,
        no_messages: args.has(Id::NoMessages),
        stdin_name: args.label.unwrap_or(stdin_name.into()).into_encoded_bytes(),
        threads: args.threads,
        replace: args.replace,
        own: args.own,
    }
}

fn pattern_options(args: &Args, persona: Persona, decode: bool) -> PatternOptions {
    let multiline = args.has(Id::Multiline);
    let mut syntax = ParseOptions {
        dialect: args.dialect.unwrap_or(if persona.is_gnu() {
            Dialect::Basic
        } else {
            Dialect::Native
        }),
        ignore_case: args.ignore_case,
        unicode: !persona.is_gnu() || locale_is_utf8() || args.encoding.is_some(),
        boundary: match (args.has(Id::Line), args.has(Id::Word)) {
            (true, _) => Boundary::Line,
            (false, true) => Boundary::Word,
            (false, false) => Boundary::None,
        },
        ..ParseOptions::default()
    };
    syntax.flags.crlf = multiline && decode;
    syntax.flags.dot_all = multiline && args.has(Id::MultilineDotall);
    let returns = if decode { Returns::UnlessNamed } else { Returns::Plain };
    PatternOptions {
        sources: args.patterns.clone(),
        syntax,
        multiline,
        returns,
        ..PatternOptions::default()
    }
}

fn file_options(args: &Args, decode: bool) -> FileOptions {
    let reads_stdin = args.operands.is_empty() && args.directories != Directories::Recurse;
    FileOptions {
        operands: if reads_stdin { vec!["-".into()] } else { args.operands.clone() },
        directories: args.directories,
        read_devices: args.read_devices,
        follows_links: args.has(Id::Dereference),
        globs: args.globs.clone(),
        gitignore: args.has(Id::Gitignore),
        hidden: args.has(Id::Hidden),
        unpacking: if decode { Unpacking::ByContents } else { Unpacking::Never },
        ..FileOptions::default()
    }
}

fn palette(args: &Args, persona: Persona, stdout: &Stdout) -> Palette {
    let variable = |name| std::env::var(name).ok();
    let is_wanted = match args.color.unwrap_or(When::Never) {
        When::Auto => stdout.file().is_terminal() && terminal_takes_escapes(),
        when => when == When::Always,
    };
    if !is_wanted {
        return Palette::default();
    }
    let legacy = variable("GREP_COLOR");
    let (palette, uses_legacy) = colors::palette(
        legacy.as_deref(),
        variable("GREP_COLORS").as_deref(),
        args.has(Id::Invert),
    );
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

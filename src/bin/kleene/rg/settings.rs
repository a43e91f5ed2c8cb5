//! What ripgrep's flags mean together, and its defaults.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;
use std::process::{Command, Stdio};

use kleene::internal::{Binary, Config, Dialect, Framing, ParseOptions};

use super::args::{Args, BinaryFiles, Case, Encoding, Ends, Engine, Task};
use crate::search::failure::Failure;
use crate::search::output::style::{Layout, Style};
use crate::search::own::Rivals;
use crate::search::persona::Persona;
use crate::search::settings::{
    Directories, FileOptions, Mode, PatternOptions, PatternSource, Returns, Settings, Unpacking,
};
use crate::stdout::{self, Stdout};

/// ripgrep looks this far for a NUL before it searches.
const BINARY_HEAD: usize = 64 << 10;
/// It maps files if it is given no more than these, and nothing else.
const MOST_MAPPED: usize = 10;

pub fn of(mut args: Args, stdout: &Stdout) -> Result<Settings, Failure> {
    let lists_only = args.task == Task::Files;
    check(&args)?;
    find_operands(&mut args)?;
    let mode = match args.mode {
        _ if args.quiet => Mode::Quiet,
        _ if lists_only => Mode::Name(true),
        Mode::CountMatches if args.invert => Mode::Count,
        Mode::Count if args.only_matching && !args.invert => Mode::CountMatches,
        other => other,
    };
    let style = style(&args, mode, stdout.file().is_terminal());
    let is_file = |path: &OsString| Path::new(path).is_file();
    let walks =
        args.operands.is_empty() || args.operands.iter().any(|path| Path::new(path).is_dir());
    // Only where ripgrep reads a binary file piece by piece does it take a NUL for a line's end.
    let is_mapped = args.pre.is_none()
        && !matches!(args.encoding, Encoding::Named(_))
        && args.mmap.unwrap_or_else(|| {
            (1..=MOST_MAPPED).contains(&args.operands.len()) && args.operands.iter().all(is_file)
        });
    let (config, framing) = (config(&args, &style), Framing::lines(style.terminator));
    Ok(Settings {
        persona: Persona::Ripgrep,
        mode,
        patterns: pattern_options(&args),
        files: file_options(&args, walks),
        framing: if is_mapped || config.binary == Binary::Text {
            framing
        } else {
            framing.or_nul()
        },
        config,
        style,
        stdin_name: b"<stdin>".into(),
        filenames: args.filenames.or((args.vimgrep || args.operands.len() > 1).then_some(true)),
        includes_zero: args.include_zero,
        wants_no_match: args.mode == Mode::Name(false) && !lists_only,
        no_messages: args.no_messages,
        threads: args.threads,
        replace: args.replace.filter(|_| mode == Mode::Lines),
        own: args.own,
    })
}

fn check(args: &Args) -> Result<(), Failure> {
    args.own.check(&Rivals {
        patterns: (!args.patterns.is_empty(), "-e or -f"),
        count: match args.mode {
            Mode::CountMatches => (true, "--count-matches"),
            mode => (mode == Mode::Count, "-c"),
        },
        with: (args.mode == Mode::Name(true), "-l"),
        without: (args.mode == Mode::Name(false), "--files-without-match"),
        only: (args.only_matching, "-o"),
        invert: (args.invert, "-v"),
    })
}

/// Takes the pattern from the operands if no flag has given one, and settles what no path stands for.
fn find_operands(args: &mut Args) -> Result<(), Failure> {
    if args.task == Task::Files {
        args.patterns.clear();
        return Ok(());
    }
    if args.patterns.is_empty() && args.own.rules.is_empty() {
        let missing =
            Failure::usage(args.own.hint_without_pattern().unwrap_or("a pattern is needed"));
        let pattern =
            (!args.operands.is_empty()).then(|| args.operands.remove(0)).ok_or(missing)?;
        args.patterns.push(PatternSource::Argument(pattern));
    }
    let is_stdin =
        |source: &PatternSource| matches!(source, PatternSource::File(path) if path == "-");
    let readers = args.patterns.iter().filter(|it| is_stdin(it)).count();
    if readers > 0 && readers + usize::from(args.operands.iter().any(|path| path == "-")) > 1 {
        return Err(Failure::new("-f - reads standard input, so nothing else can"));
    }
    if args.operands.is_empty() && readers == 0 && stdin_has_input() {
        args.operands.push("-".into());
    }
    Ok(())
}

/// Whether standard input is a file, a pipe or a socket, and so no terminal or /dev/null.
fn stdin_has_input() -> bool {
    #[cfg(unix)]
    return stdout::duplicate(std::io::stdin()).and_then(|file| file.metadata()).is_ok_and(
        |metadata| {
            use std::os::unix::fs::FileTypeExt;
            metadata.is_file() || metadata.file_type().is_fifo() || metadata.file_type().is_socket()
        },
    );
    #[cfg(windows)]
    return winapi_util::file::typ(winapi_util::HandleRef::stdin())
        .is_ok_and(|it| it.is_disk() || it.is_pipe());
}

fn pattern_options(args: &Args) -> PatternOptions {
    let mut syntax = ParseOptions {
        dialect: match args.engine {
            _ if args.fixed => Dialect::Fixed,
            Engine::Pcre2 => Dialect::Perl,
            _ => Dialect::Native,
        },
        ignore_case: args.case == Case::Ignored,
        unicode: !args.no_unicode,
        boundary: args.boundary,
        ..ParseOptions::default()
    };
    syntax.flags.wide_classes = true;
    syntax.flags.crlf = args.ends == Ends::Crlf;
    syntax.flags.multi_line = args.ends == Ends::Nul;
    syntax.flags.dot_all = args.multiline && args.dotall;
    PatternOptions {
        sources: args.patterns.clone(),
        syntax,
        smart_case: args.case == Case::Smart,
        falls_back_to_perl: args.engine == Engine::Auto,
        multiline: args.multiline,
        returns: if args.ends == Ends::Crlf { Returns::EndLines } else { Returns::Plain },
    }
}

fn file_options(args: &Args, walks: bool) -> FileOptions {
    let mut filters = args.filters.clone();
    // Each --iglob beats each --glob.
    filters.globs.sort_by_key(|&(_, ignores_case)| ignores_case);
    filters.globs.iter_mut().for_each(|(_, ignores_case)| *ignores_case |= args.globs_ignore_case);
    filters.ignore.extra.retain(|_| !args.no_ignore_files);
    filters.ignore.no_messages |= args.no_messages;
    FileOptions {
        operands: args.operands.clone(),
        directories: Directories::Recurse,
        follows_links: args.follow,
        filters: Some(filters),
        order: args.order,
        unpacking: if args.search_zip { Unpacking::ByName } else { Unpacking::Never },
        preprocessor: args.pre.clone().map(|command| (command, args.pre_globs.clone())),
        skips_found_binary: walks && args.binary == BinaryFiles::Auto,
        lists_only: args.task == Task::Files,
        ..FileOptions::default()
    }
}

fn config(args: &Args, style: &Style) -> Config {
    let context = args.context;
    let [before, after] =
        [context.before, context.after].map(|it| it.or(context.both).unwrap_or(0));
    let is_text = args.binary == BinaryFiles::Text || args.ends == Ends::Nul;
    Config {
        invert: args.invert,
        before,
        after,
        gaps: before > 0 || after > 0,
        passthru: context.passthru,
        max_count: args.max_count,
        selects_in_last_context: true,
        stops_at_gap: args.stop_on_nonmatch,
        binary: if is_text { Binary::Text } else { Binary::Withhold },
        binary_head: BINARY_HEAD,
        // These tell of a file without a match, but not of a binary one.
        always_finds_nul: args.include_zero || args.mode == Mode::Name(false) || style.stats,
        decode: args.encoding != Encoding::Raw || args.search_zip,
        counts_mark: false,
        encoding: if let Encoding::Named(encoding) = args.encoding { Some(encoding) } else { None },
        ..Config::default()
    }
}

fn style(args: &Args, mode: Mode, is_terminal: bool) -> Style {
    let (json, column) =
        (args.json && args.task == Task::Search, args.column.unwrap_or(args.vimgrep));
    let allows_color =
        is_terminal && stdout::terminal_takes_escapes() && std::env::var_os("NO_COLOR").is_none();
    let has_color = !json && args.color.unwrap_or(allows_color);
    let numbers_lines = json || column || args.vimgrep || (is_terminal && args.operands != ["-"]);
    let [context_field, match_field] = args.field_separators.clone();
    let has_groups = !args.context.passthru;
    Style {
        palette: if has_color { args.colors.palette() } else { Default::default() },
        hyperlinks: args
            .hyperlinks
            .clone()
            .filter(|_| has_color)
            .map(|it| it.on_host(|| host_name(args))),
        layout: Layout {
            column,
            per_match: args.vimgrep,
            max_columns: args.max_columns,
            preview: args.preview,
            trim: args.trim,
            crlf: args.ends == Ends::Crlf,
        },
        heading: !json && !args.vimgrep && args.heading.unwrap_or(is_terminal),
        line_numbers: mode == Mode::Lines && args.line_number.unwrap_or(numbers_lines),
        byte_offsets: args.byte_offset,
        only_matching: args.only_matching && !json,
        nul_after_name: args.null,
        path_separator: args.path_separator,
        field_separators: [
            context_field.unwrap_or(b"-".into()),
            match_field.filter(|_| mode == Mode::Lines).unwrap_or(b":".into()),
        ],
        group_separator: args
            .context_separator
            .clone()
            .unwrap_or(Some(b"--".into()))
            .filter(|_| has_groups),
        terminator: if args.ends == Ends::Nul { 0 } else { b'\n' },
        newline: match args.ends {
            _ if args.task == Task::Files => b"\n",
            Ends::Lf => b"\n",
            Ends::Crlf => b"\r\n",
            Ends::Nul => b"\0",
        },
        json,
        stats: json || (args.stats && args.task == Task::Search),
        ..Style::default()
    }
}

fn host_name(args: &Args) -> String {
    let told = args.hostname_bin.as_ref().and_then(|command| {
        let output = Command::new(command).stdin(Stdio::null()).output().ok()?;
        Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
            .filter(|_| output.status.success())
    });
    told.unwrap_or_else(|| gethostname::gethostname().to_string_lossy().into())
}

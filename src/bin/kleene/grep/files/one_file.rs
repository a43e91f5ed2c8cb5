//! Searching one input, and what is said of it afterwards.

use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, Once};
use std::time::Instant;

use kleene::internal::{
    Binary, CacheGuard, Member, Members, Outcome, Output, Query, Suspicion, lock,
};

use super::inputs::Input;
use super::opener::Opener;
use super::selection::{Selection, Wanted};
use super::walk::EntryKind;
use crate::grep::options::settings::{Mode, Settings};
use crate::grep::output::details::Details;
use crate::grep::output::printer::{Batch, Named, Printer};
use crate::grep::output::progress::Step;
use crate::grep::output::stats::{self, Stats};
use crate::grep::output::transcript::{Event, Sink};
use crate::grep::persona::Persona;
use crate::identity::Identity;
use crate::{diagnostic, stdout};

/// A larger file that is not compressed is worth all the threads.
const SMALL_FILE: u64 = 4 << 20;

/// What searching any one input needs.
pub struct FileSearch<'a> {
    pub settings: &'a Settings,
    pub query: &'a Query,
    pub selection: &'a Selection,
    pub details: Option<&'a Details>,
    pub stdin_name: &'a [u8],
    /// Whether names are printed before lines. `None` means only for members, and for what a walk has found.
    pub filenames: Option<bool>,
}

impl FileSearch<'_> {
    /// Searches `input` with all the threads.
    pub fn search(&self, guard: &mut CacheGuard<'_>, input: &Input, record: &mut impl Sink) {
        self.search_within(guard, input, |path| File::open(path), u64::MAX, record);
    }

    /// Searches `input` on this thread, unless it is worth all the threads or may block. Says whether it did.
    pub fn search_unless_large(
        &self,
        guard: &mut CacheGuard<'_>,
        opener: &mut Opener,
        input: &Input,
        record: &mut impl Sink,
    ) -> bool {
        match input {
            Input::Stdin => false,
            Input::Path { entry, .. } if entry.kind == EntryKind::Special => false,
            Input::Path { entry, is_operand, wanted } => {
                let opened = opener.open(&entry.path);
                // A file that one read gives needs no call to ask what it is.
                let needs_facts =
                    self.settings.output_file.is_some() || self.settings.byte_range.is_some();
                let Some((file, true)) =
                    opened.as_ref().ok().filter(|_| !needs_facts && entry.len < Some(SMALL_FILE))
                else {
                    return self.search_within(
                        guard,
                        input,
                        |_| opened.map(|it| it.0),
                        SMALL_FILE,
                        record,
                    );
                };
                let Some(len) = guard.read_if_small(file) else {
                    let rewound =
                        |_: &Path| opened.and_then(|(mut file, _)| file.rewind().map(|()| file));
                    return self.search_within(guard, input, rewound, SMALL_FILE, record);
                };
                let named = self.named(entry.path.as_os_str().as_encoded_bytes(), *is_operand);
                let whole = Some((file, len as u64));
                let source =
                    Source { named, whole, wanted: *wanted, parallel: false, never_waits: true };
                self.report(source, record, |output| guard.search_read(len, output));
                true
            }
            _ => self.search_within(guard, input, |path| File::open(path), SMALL_FILE, record),
        }
    }

    fn named<'n>(&self, name: &'n [u8], is_operand: bool) -> Named<'n> {
        Named { name, shows_name: self.filenames.unwrap_or(!is_operand) }
    }

    fn search_within(
        &self,
        guard: &mut CacheGuard<'_>,
        input: &Input,
        open: impl FnOnce(&Path) -> io::Result<File>,
        largest: u64,
        record: &mut impl Sink,
    ) -> bool {
        let (name, opened, is_operand) = match input {
            Input::Stdin => (self.stdin_name, stdout::duplicate(io::stdin()), true),
            Input::Path { entry, is_operand, .. } => {
                (entry.path.as_os_str().as_encoded_bytes(), open(&entry.path), *is_operand)
            }
            Input::Failed(path, error) => {
                record.note(Event::Failed(about(
                    path.as_os_str().as_encoded_bytes(),
                    &diagnostic::reason(error),
                )));
                return true;
            }
            Input::Loop(path) => {
                record.note(Event::Warning(about(
                    path.as_os_str().as_encoded_bytes(),
                    "warning: recursive directory loop",
                )));
                return true;
            }
        };
        let wanted = if let Input::Path { wanted, .. } = input { *wanted } else { Wanted::All };
        match opened.and_then(|file| Ok((file.metadata()?, file))) {
            Err(_) if wanted == Wanted::Members => {}
            Err(error) => record.note(Event::Failed(about(name, &diagnostic::reason(&error)))),
            Ok((metadata, file))
                if metadata.len() > largest && !guard.is_compressed(&file).is_ok_and(|it| it) =>
            {
                return false;
            }
            Ok((metadata, _)) if self.is_output(&metadata) => {
                if wanted == Wanted::All {
                    record.note(Event::Failed(about(name, "input file is also the output")));
                }
            }
            Ok((metadata, file)) => {
                let named = self.named(name, is_operand);
                let opened = Opened {
                    file,
                    metadata,
                    named,
                    wanted,
                    is_stdin: matches!(input, Input::Stdin),
                };
                self.search_opened(guard, opened, largest == u64::MAX, record);
            }
        }
        true
    }

    /// Warns, once, if lines have been read and none of them starts a record.
    pub fn check_record_start(&self) {
        static WARNING: Once = Once::new();
        // A byte range may well lie within one record.
        if self.settings.persona == Persona::Kleene
            && self.settings.byte_range.is_none()
            && self.query.lacks_record_start()
        {
            let message = "--record-start has matched no line, so each input is one record";
            WARNING.call_once(|| self.settings.persona.warn(message));
        }
    }

    /// Whether searching this file would feed on our own output.
    pub fn is_output(&self, metadata: &Metadata) -> bool {
        self.settings.output_file.as_ref().is_some_and(|output| Identity::is_same(output, metadata))
    }

    /// `grep ... >/dev/null` asks only for the status, and GNU grep then mentions no binary file.
    fn discards_output() -> bool {
        let output = stdout::duplicate(io::stdout()).and_then(|file| file.metadata());
        output.is_ok_and(|output| {
            std::fs::metadata("/dev/null").is_ok_and(|null| Identity::is_same(&output, &null))
        })
    }

    fn search_opened(
        &self,
        guard: &mut CacheGuard<'_>,
        opened: Opened<'_>,
        parallel: bool,
        record: &mut impl Sink,
    ) {
        let Opened { mut file, metadata, named, wanted, is_stdin } = opened;
        let settings = self.settings;
        let position =
            (is_stdin && metadata.is_file()).then(|| file.stream_position().ok()).flatten();
        let start = position.filter(|_| settings.byte_range.is_none()).unwrap_or(0);
        let whole = metadata.is_file().then_some((&file, metadata.len()));
        let source = Source {
            named,
            whole,
            wanted,
            parallel,
            never_waits: whole.is_some_and(|(_, len)| len > 0),
        };
        let Outcome { resume_at, is_decoded, .. } =
            self.report(source, record, |output| match settings.byte_range.clone() {
                Some(range) => guard.search_range(&file, range, true, output),
                None => guard.search_file(&file, &metadata, start, output),
            });
        if position.is_some() {
            // A script may go on reading after the last line that -m selected.
            let resume_at = resume_at
                .filter(|_| !is_decoded && !matches!(settings.mode, Mode::Name(_) | Mode::Quiet));
            let _ = file
                .seek(resume_at.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(start + offset)));
        }
    }

    /// Searches a member of `archive`, if it is wanted. It is named as `archive{path}`.
    fn search_member(
        &self,
        guard: &mut CacheGuard<'_>,
        archive: Source<'_>,
        (path, contents): (&[u8], io::Result<Member<'_>>),
        record: &mut impl Sink,
    ) {
        let (wanted, name) = (
            self.selection.of_member(path, archive.wanted),
            &[archive.named.name, b"{", path, b"}"].concat(),
        );
        match contents {
            _ if wanted == Wanted::Nothing => {}
            Err(error) => record.note(Event::Failed(about(name, &diagnostic::reason(&error)))),
            Ok(member) => {
                let named = self.named(name, false);
                let source = Source { named, whole: None, wanted, ..archive };
                self.report(source, record, |output| guard.search_member(member, output));
            }
        }
    }

    /// Runs `search`, and records all that comes of it.
    pub fn report(
        &self,
        source: Source<'_>,
        record: &mut impl Sink,
        search: impl FnOnce(Output<'_, Printer<'_>>) -> Outcome,
    ) -> Outcome {
        let Source { named, whole, wanted, parallel, never_waits } = source;
        let (settings, name) = (self.settings, named.name);
        let printer = Printer::new(
            &settings.style,
            self.query,
            self.details,
            named,
            whole.map(|(_, len)| len),
        );
        let started = settings.style.json.then(Instant::now);
        let rule_count = self
            .details
            .filter(|_| settings.style.tallies)
            .map_or(0, |details| details.rule_names.len());
        let (mut withheld, mut fault, mut stats, mut tallies) =
            (false, None, Stats::default(), vec![0u64; rule_count]);
        // An input has either lines or members, but which is not known yet.
        let shared = Mutex::new(&mut *record);
        let mut visit =
            |guard: &mut CacheGuard<'_>, path: &[u8], contents: io::Result<Member<'_>>| {
                let record = &mut **lock(&shared);
                self.search_member(guard, source, (path, contents), record);
                record.goes_on()
            };
        let mut deliver = |batch: &mut Batch, offset: u64| {
            let record = &mut **lock(&shared);
            if let Some((mut file, total @ 1..)) = whole {
                // The cursor of a compressed file says more than the offset in its text.
                let mut cursor = || file.stream_position().ok().filter(|&cursor| cursor < total);
                record.advance(|| Step::Bytes {
                    name,
                    done: cursor().unwrap_or(offset.min(total)),
                    total,
                });
            }
            withheld |= std::mem::take(&mut batch.withheld);
            fault = batch.fault.take();
            batch.rules.drain(..).for_each(|rule| tallies[rule as usize] += 1);
            if started.is_some() {
                if stats.bytes_printed == 0 && !batch.bytes.is_empty() {
                    batch.bytes.splice(..0, stats::begin(&printer.path_field));
                }
                stats += Stats {
                    bytes_printed: batch.bytes.len() as u64,
                    ..std::mem::take(&mut batch.stats)
                };
                stats.bytes_searched = offset;
            }
            let goes_on = match never_waits {
                true => record.print_soon(batch),
                false => batch.bytes.is_empty() || record.print(batch),
            };
            goes_on && fault.is_none()
        };
        let members =
            Some(Members { visit: &mut visit, are_all_that_is_wanted: wanted == Wanted::Members });
        let mut outcome =
            search(Output { format: &printer, deliver: &mut deliver, parallel, members });
        outcome.error = fault.map(io::Error::other).or(outcome.error);
        if outcome.is_archive || wanted == Wanted::All {
            self.remark(name, &outcome, withheld, record);
        }
        if outcome.is_archive || wanted != Wanted::All {
            return outcome;
        }

        let (mut summary, selected) = (Batch::default(), outcome.selected);
        let mut count = |label: &str, count: u64| {
            if named.shows_name {
                settings.style.name(&mut summary.bytes, name, b':');
            }
            summary.bytes.extend(format!("{label}{count}\n").bytes());
        };
        match settings.mode {
            Mode::Count => count("", selected),
            Mode::Tally => {
                let names = self.details.iter().flat_map(|details| &details.rule_names);
                names.zip(tallies).for_each(|(name, tally)| count(&format!("{name}\t"), tally));
            }
            Mode::Name(with_match) if with_match == (selected > 0) => {
                settings.style.name(&mut summary.bytes, name, b'\n')
            }
            _ => {}
        }
        if let Some(started) = started {
            (stats.elapsed, stats.searches, stats.searches_with_match) =
                (started.elapsed(), 1, selected.min(1));
            if stats.bytes_printed > 0 {
                stats::end(&mut summary.bytes, &printer.path_field, outcome.first_nul, &stats);
            }
            record.note(Event::Searched(stats));
        }
        if !summary.bytes.is_empty() {
            record.print(&mut summary);
        }
        outcome
    }

    fn remark(&self, name: &[u8], outcome: &Outcome, withheld: bool, record: &mut impl Sink) {
        if outcome.selected > 0 {
            record.note(Event::Selected);
        }
        if let Some(error) = &outcome.error {
            record.note(Event::Failed(about(name, &diagnostic::reason(error))));
        }
        if (outcome.binary_match || withheld)
            && self.settings.config.binary != Binary::Skip
            && !Self::discards_output()
        {
            record.note(Event::Notice(about(name, "binary file matches")));
        }
        if let Some(suspicion) = outcome.suspicion {
            record.note(Event::Warning(about(name, advice(suspicion))));
        }
    }
}

/// What the results of a search are reported for.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub named: Named<'a>,
    /// The file, if its size is known.
    pub whole: Option<(&'a File, u64)>,
    pub wanted: Wanted,
    /// The search may use all the threads.
    pub parallel: bool,
    /// It is, or lies in, a regular file, so that more is sure to follow soon.
    pub never_waits: bool,
}

struct Opened<'a> {
    file: File,
    metadata: Metadata,
    named: Named<'a>,
    wanted: Wanted,
    is_stdin: bool,
}

fn advice(suspicion: Suspicion) -> &'static str {
    match suspicion {
        Suspicion::NotUtf8 => {
            "no match, but the file is not UTF-8; name its encoding with --encoding, such as --encoding=latin1"
        }
        Suspicion::Utf16 { little_endian: true } => {
            "looks like UTF-16 without a byte-order mark; try --encoding=utf-16le"
        }
        Suspicion::Utf16 { little_endian: false } => {
            "looks like UTF-16 without a byte-order mark; try --encoding=utf-16be"
        }
        Suspicion::CarriageReturns => {
            "lines end in a carriage return (CR) alone, so they count as one line; convert them with tr '\\r' '\\n'"
        }
        Suspicion::TrailingGarbage => "warning: trailing garbage after the bzip2 data is ignored",
    }
}

pub fn about(name: &[u8], message: &str) -> Vec<u8> {
    [name, b": ", message.as_bytes()].concat()
}

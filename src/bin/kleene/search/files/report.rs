//! Recording the search of one input: its output as it comes, and what is said of it afterwards.

use std::fs::File;
use std::io::{self, Seek};
use std::sync::Mutex;
use std::time::Instant;

use kleene::internal::{
    Binary, CacheGuard, Driver, Member, Members, Outcome, Output, Suspicion, lock,
};

use super::selection::{Selection, Wanted, is_named_as_zip};
use crate::identity::Identity;
use crate::search::output::details::Details;
use crate::search::output::printer::{Batch, Named, Printer};
use crate::search::output::progress::Step;
use crate::search::output::stats::{self, Stats};
use crate::search::output::transcript::{Event, Sink};
use crate::search::persona::Persona;
use crate::search::settings::{Mode, Settings, Unpacking};
use crate::{diagnostic, stdout};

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

/// What reporting on any one input needs.
pub struct Reporter<'a> {
    pub settings: &'a Settings,
    pub driver: &'a Driver,
    pub selection: &'a Selection,
    pub details: Option<&'a Details>,
}

/// What has come of an input's batches.
#[derive(Default)]
struct Seen {
    stats: Stats,
    tallies: Vec<u64>,
    /// Some line was not UTF-8.
    withheld: bool,
}

impl Reporter<'_> {
    pub fn printer<'p>(&'p self, named: Named<'p>, size: Option<u64>) -> Printer<'p> {
        Printer::new(self.settings, self.driver, self.details, named, size)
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
        let printer = self.printer(named, whole.map(|(_, len)| len));
        let started = settings.style.stats.then(Instant::now);
        let rules = self
            .details
            .filter(|_| settings.mode == Mode::Tally)
            .map_or(0, |it| it.rule_names.len());
        let (mut seen, mut fault) = (Seen { tallies: vec![0; rules], ..Seen::default() }, None);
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
            seen.withheld |= std::mem::take(&mut batch.withheld);
            fault = batch.fault.take();
            batch.rules.drain(..).for_each(|rule| seen.tallies[rule as usize] += 1);
            let is_first = seen.stats.bytes_printed == 0 && !batch.bytes.is_empty();
            if is_first {
                printer.open_file(batch);
            }
            // The separator between two files belongs to neither.
            let own = &batch.bytes[if is_first { batch.leading_separator } else { 0 }..];
            seen.stats +=
                Stats { bytes_printed: self.printed_len(own), ..std::mem::take(&mut batch.stats) };
            seen.stats.bytes_searched = offset;
            let goes_on = match never_waits {
                true => record.print_soon(batch),
                false => batch.bytes.is_empty() || record.print(batch),
            };
            goes_on && fault.is_none()
        };
        let members = (settings.files.unpacking == Unpacking::ByContents).then_some(Members {
            visit: &mut visit,
            are_all_that_is_wanted: wanted == Wanted::Members,
        });
        let mut outcome =
            search(Output { format: &printer, deliver: &mut deliver, parallel, members });
        outcome.error = fault.map(io::Error::other).or(outcome.error);
        if outcome.is_archive || wanted == Wanted::All {
            self.remark(name, &outcome, seen.withheld, record);
        }
        if !outcome.is_archive && wanted == Wanted::All {
            seen.stats.elapsed = started.map(|it| it.elapsed()).unwrap_or_default();
            self.conclude(&printer, &outcome, seen, record);
        }
        outcome
    }

    /// What some output adds to the figures.
    fn printed_len(&self, bytes: &[u8]) -> u64 {
        let style = &self.settings.style;
        if style.stats && style.palette.file_name.is_set() {
            stats::visible_len(bytes)
        } else {
            bytes.len() as u64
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
                let named = Named::new(self.settings, name, None, false);
                let source = Source { named, whole: None, wanted, ..archive };
                self.report(source, record, |output| guard.search_member(member, output));
            }
        }
    }

    /// Prints what follows an input's lines, or stands in their place.
    fn conclude(
        &self,
        printer: &Printer<'_>,
        outcome: &Outcome,
        seen: Seen,
        record: &mut impl Sink,
    ) {
        let (settings, Seen { mut stats, tallies, .. }) = (self.settings, seen);
        let (style, is_ripgrep) = (&settings.style, settings.persona == Persona::Ripgrep);
        let (mut summary, mut has_match) = (Batch::default(), outcome.selected > 0);
        let out = &mut summary.bytes;
        // ripgrep takes a binary file that it skips for no file at all, unless it has printed from it.
        let skips = settings.binary(printer.named.is_operand) == Binary::Skip;
        let is_skipped = is_ripgrep && skips && !has_match && outcome.first_nul.is_some();
        has_match |= is_skipped && stats.bytes_printed > 0 && !settings.config.passthru;
        let mut count = |label: &str, count: u64| {
            if printer.named.shows_name {
                printer.write_name(out);
                printer.end_name(out, &style.field_separators[1]);
            }
            out.extend(format!("{label}{count}").bytes().chain(style.newline.iter().copied()));
        };
        let counts_spans =
            settings.mode == Mode::CountMatches && !self.driver.query().is_multiline();
        match settings.mode {
            Mode::Lines if is_ripgrep && !style.json && has_match => {
                if let Some(first_nul) = outcome.first_nul.filter(|_| !settings.own.tail) {
                    printer.binary_notice(out, is_skipped, first_nul);
                    stats.bytes_printed += self.printed_len(out);
                }
            }
            _ if is_skipped || (is_ripgrep && outcome.error.is_some()) => {}
            Mode::Count | Mode::CountMatches if has_match || settings.includes_zero => {
                count("", if counts_spans { stats.matches } else { outcome.selected })
            }
            Mode::Tally => {
                let names = self.details.iter().flat_map(|details| &details.rule_names);
                let counted = names.zip(tallies).filter(|it| it.1 > 0 || settings.includes_zero);
                counted.for_each(|(name, tally)| count(&format!("{name}\t"), tally));
            }
            Mode::Name(with_match) if with_match == has_match => printer.name_line(out),
            _ => {}
        }
        if has_match != settings.wants_no_match {
            record.note(Event::Selected);
        }
        if style.stats {
            stats.bytes_searched = outcome.resume_at.unwrap_or(stats.bytes_searched);
            // The search of a binary file ends with its first match.
            stats.matched_lines += u64::from(outcome.binary_match);
            stats.matches += u64::from(outcome.binary_match && !settings.config.invert);
            (stats.searches, stats.searches_with_match) = (1, has_match.into());
            if style.json && stats.bytes_printed > 0 {
                stats::end(out, &printer.path_field, outcome.first_nul, &stats);
            }
            record.note(Event::Searched(stats));
        }
        if !out.is_empty() {
            record.print(&mut summary);
        }
    }

    /// Notes what is to be said on standard error.
    fn remark(&self, name: &[u8], outcome: &Outcome, withheld: bool, record: &mut impl Sink) {
        if let Some(error) = &outcome.error {
            record.note(Event::Failed(about(name, &diagnostic::reason(error))));
        }
        if self.settings.persona == Persona::Ripgrep {
            return;
        }
        if (outcome.binary_match || withheld)
            && self.settings.config.binary != Binary::Skip
            && !discards_output()
        {
            record.note(Event::Notice(about(name, "binary file matches")));
        }
        let opens_archives =
            self.settings.config.decode && self.settings.files.unpacking == Unpacking::ByContents;
        if opens_archives && !outcome.is_archive && outcome.error.is_none() && is_named_as_zip(name)
        {
            let message =
                "warning: it does not begin as a zip file does, so its members are not searched";
            record.note(Event::Warning(about(name, message)));
        }
        if let Some(suspicion) = outcome.suspicion {
            record.note(Event::Warning(about(name, advice(suspicion))));
        }
    }
}

/// `grep ... >/dev/null` asks only for the status, and GNU grep then mentions no binary file.
fn discards_output() -> bool {
    let output = stdout::duplicate(io::stdout()).and_then(|file| file.metadata());
    output.is_ok_and(|output| {
        std::fs::metadata("/dev/null").is_ok_and(|null| Identity::is_same(&output, &null))
    })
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

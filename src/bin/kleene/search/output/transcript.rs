//! Everything that the command prints, and the exit status that follows from it.

use std::fs::File;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::printer::Batch;
use super::progress::{Progress, Step};
use super::stats::{self, Stats};
use crate::diagnostic::{self, TROUBLE};
use crate::search::persona::Persona;
use crate::search::settings::{Mode, Settings};
use crate::stdout::Stdout;

/// Each write wakes the reader, which takes longer than searching a megabyte.
const HOLD: Duration = Duration::from_millis(10);

/// Something that happened in the search of a file.
#[derive(Debug)]
pub enum Event {
    /// A line was selected.
    Selected,
    /// The file could not be searched, or not to its end. Holds `name: reason`.
    Failed(Vec<u8>),
    /// Something that -s silences, but that is no error.
    Warning(Vec<u8>),
    /// Something that is always said.
    Notice(Vec<u8>),
    /// The figures for the summary of --json or --stats.
    Searched(Stats),
}

/// Where the search of a file sends its results, at once or for later.
pub trait Sink: Send {
    /// Takes the batch and leaves it empty. Returns false if nothing more is wanted.
    fn print(&mut self, batch: &mut Batch) -> bool;

    /// The same for a file that never makes us wait, so that another call is sure to follow soon.
    fn print_soon(&mut self, batch: &mut Batch) -> bool {
        self.print(batch)
    }

    fn note(&mut self, event: Event);

    /// Whether anything more is wanted. This is asked between the members of an archive.
    fn goes_on(&mut self) -> bool;

    /// Reports progress, if any is being shown.
    fn advance<'n>(&mut self, _step: impl FnOnce() -> Step<'n>) {}
}

/// The real output.
pub struct Transcript<'a> {
    settings: &'a Settings,
    stdout: Stdout,
    progress: Option<Progress>,
    /// Under --json and --stats, when the search began and its figures so far.
    summary: Option<(Instant, Stats)>,
    /// Until then, little output waits for more.
    holds_until: Option<Instant>,
    is_holding: bool,
    has_printed: bool,
    has_selected: bool,
    has_failed: bool,
}

impl<'a> Transcript<'a> {
    pub fn new(settings: &'a Settings, stdout: Stdout) -> Self {
        let progress =
            (settings.persona == Persona::Kleene).then(|| Progress::new(stdout.file())).flatten();
        Self {
            settings,
            stdout,
            progress,
            summary: settings.style.stats.then(|| (Instant::now(), Stats::default())),
            holds_until: None,
            is_holding: false,
            has_printed: false,
            has_selected: false,
            has_failed: false,
        }
    }

    /// Collects the batch for the next flush.
    pub fn queue(&mut self, batch: &mut Batch) {
        self.queue_bytes(&batch.bytes, std::mem::take(&mut batch.leading_separator));
        batch.bytes.clear();
    }

    /// The same for bytes that start with a group separator of some length.
    pub fn queue_bytes(&mut self, bytes: &[u8], separator: usize) {
        let skipped = if self.has_printed { 0 } else { separator };
        self.progress.take_if(|progress| !bytes.is_empty() && !progress.yield_to_results());
        self.has_printed |= !bytes.is_empty();
        self.stdout.write(&bytes[skipped..]);
    }

    /// Writes what is collected. Returns false if the search should end.
    pub fn flush(&mut self) -> bool {
        self.stdout.flush() && !self.is_settled()
    }

    /// Whether -q has its answer.
    pub fn is_settled(&self) -> bool {
        self.has_selected && self.settings.mode == Mode::Quiet && self.summary.is_none()
    }

    pub fn output(&self) -> &File {
        self.stdout.file()
    }

    /// Takes the progress bar away for good.
    pub fn end_progress(&mut self) {
        self.progress = None;
    }

    /// Whether every input was searched, and nothing was selected.
    pub fn has_found_nothing(&self) -> bool {
        !self.has_selected && !self.has_failed
    }

    pub fn finish(mut self) -> ExitCode {
        if let Some((started, stats)) = self.summary {
            let mut batch = Batch::default();
            let write = match self.settings.persona {
                _ if !self.settings.style.json => stats::table,
                Persona::Ripgrep => stats::sorted_summary,
                _ => stats::summary,
            };
            write(&mut batch.bytes, started.elapsed(), &stats);
            self.queue(&mut batch);
        }
        let is_settled = self.has_selected && self.settings.mode == Mode::Quiet;
        drop(self.progress);
        match self.stdout.finish() {
            Err(error) => {
                self.settings
                    .persona
                    .report(&[b"write error: ", diagnostic::reason(&error).as_bytes()]);
                ExitCode::from(TROUBLE)
            }
            Ok(()) if self.has_failed && !is_settled => ExitCode::from(TROUBLE),
            Ok(()) => ExitCode::from(u8::from(!self.has_selected)),
        }
    }
}

impl Sink for Transcript<'_> {
    fn print(&mut self, batch: &mut Batch) -> bool {
        self.queue(batch);
        self.flush()
    }

    fn print_soon(&mut self, batch: &mut Batch) -> bool {
        self.is_holding |= !batch.bytes.is_empty();
        self.queue(batch);
        if !self.is_holding || self.holds_until.is_some_and(|until| Instant::now() < until) {
            return !self.stdout.has_failed();
        }
        (self.holds_until, self.is_holding) = (Some(Instant::now() + HOLD), false);
        self.flush()
    }

    fn goes_on(&mut self) -> bool {
        !self.stdout.has_failed() && !self.is_settled()
    }

    fn advance<'n>(&mut self, step: impl FnOnce() -> Step<'n>) {
        if let Some(progress) = &mut self.progress {
            progress.show(step());
        }
    }

    fn note(&mut self, event: Event) {
        self.has_failed |= matches!(event, Event::Failed(_));
        match event {
            Event::Selected => (self.has_selected, self.has_printed) = (true, true),
            Event::Searched(stats) => self.summary.iter_mut().for_each(|(_, all)| *all += stats),
            Event::Failed(_) | Event::Warning(_) if self.settings.no_messages => {}
            Event::Failed(text) | Event::Warning(text) | Event::Notice(text) => {
                self.progress.iter_mut().for_each(Progress::clear);
                self.stdout.flush();
                self.settings.persona.report(&[&text]);
            }
        }
    }
}

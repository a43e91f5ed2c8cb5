//! Opening one input, and choosing how it is read.

use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::sync::Once;

use kleene::internal::{CacheGuard, Driver, Outcome, Treatment, regular_metadata};

use super::inputs::Input;
use super::opener::Opener;
use super::preprocessor::{self, Preprocessor};
use super::report::{Reporter, Source, about};
use super::selection::{Selection, Wanted, is_named_as_compressed};
use super::walk::EntryKind;
use crate::identity::key_of;
use crate::search::failure::Failure;
use crate::search::output::details::Details;
use crate::search::output::printer::{Batch, Named};
use crate::search::output::transcript::{Event, Sink};
use crate::search::persona::Persona;
use crate::search::settings::{Mode, Settings, Unpacking};
use crate::stdout::Stdout;
use crate::{diagnostic, stdout};

/// A larger file that is not compressed is worth all the threads.
const SMALL_FILE: u64 = 4 << 20;

/// What searching any one input needs.
pub struct FileSearch<'a> {
    pub settings: &'a Settings,
    pub reporter: Reporter<'a>,
    preprocessor: Preprocessor,
    /// Standard output, if that is a file which is not to be searched.
    output_file: Option<(u64, u64)>,
}

impl<'a> FileSearch<'a> {
    pub fn new(
        settings: &'a Settings,
        driver: &'a Driver,
        selection: &'a Selection,
        details: Option<&'a Details>,
        stdout: &Stdout,
    ) -> Result<Self, Failure> {
        let may_loop =
            settings.mode == Mode::Lines && settings.config.max_count.is_none_or(|max| max > 1);
        let avoids_output = may_loop || settings.persona == Persona::Ripgrep;
        Ok(Self {
            settings,
            reporter: Reporter { settings, driver, selection, details },
            preprocessor: Preprocessor::new(&settings.files)?,
            output_file: avoids_output.then(|| stdout.key()).flatten(),
        })
    }

    /// Searches `input` with all the threads.
    pub fn search(&self, guard: &mut CacheGuard<'_>, input: &Input, record: &mut impl Sink) {
        let Some(source) = self.begin(guard, input, record) else { return };
        let opened = source.named.path.map_or_else(|| stdout::duplicate(io::stdin()), File::open);
        self.search_opened(guard, Source { parallel: true, ..source }, opened, record);
    }

    /// Searches `input` on this thread, unless it is worth all the threads or may block. Says whether it did.
    pub fn search_unless_large(
        &self,
        guard: &mut CacheGuard<'_>,
        opener: &mut Opener,
        input: &Input,
        record: &mut impl Sink,
    ) -> bool {
        let entry = match input {
            Input::Stdin => return false,
            Input::Path { entry, .. } if entry.kind == EntryKind::Special => return false,
            Input::Path { entry, .. } => Some(entry),
            _ => None,
        };
        let Some((source, entry)) = self.begin(guard, input, record).zip(entry) else {
            return true;
        };
        let mut opened = opener.open(&entry.path);
        // A file that one read gives needs no call to ask what it is.
        let needs_facts = self.output_file.is_some()
            || self.settings.own.byte_range.is_some()
            || self.preprocessor.for_file(&entry.path).is_some();
        if let Ok((file, true)) = &mut opened
            && !needs_facts
            && entry.len < Some(SMALL_FILE)
        {
            if let Some(len) = guard.read_if_small(file) {
                let source =
                    Source { whole: Some((file, len as u64)), never_waits: true, ..source };
                self.reporter.report(source, record, |output| guard.search_read(len, output));
                return true;
            }
            opened = file.rewind().and(opened);
        }
        self.search_opened(guard, source, opened.map(|it| it.0), record)
    }

    /// Sets `guard` for an input that is to be opened. Any other is dealt with here.
    fn begin<'i>(
        &'i self,
        guard: &mut CacheGuard<'_>,
        input: &'i Input,
        record: &mut impl Sink,
    ) -> Option<Source<'i>> {
        let Some(named) = self.named(input) else {
            record.note(match input {
                Input::Failed(path, error) => Event::Failed(about(
                    path.as_os_str().as_encoded_bytes(),
                    &diagnostic::reason(error),
                )),
                Input::Loop(path) if self.settings.persona == Persona::Ripgrep => {
                    Event::Failed(about(
                        path.as_os_str().as_encoded_bytes(),
                        "this link leads to a directory above it",
                    ))
                }
                Input::Loop(path) => Event::Warning(about(
                    path.as_os_str().as_encoded_bytes(),
                    "warning: recursive directory loop",
                )),
                _ => return None,
            });
            return None;
        };
        if self.settings.files.lists_only {
            self.list(named, record);
            return None;
        }
        guard.treatment = self.treatment(named);
        let wanted = if let Input::Path { wanted, .. } = input { *wanted } else { Wanted::All };
        Some(Source { named, whole: None, wanted, parallel: false, never_waits: false })
    }

    /// What an input is called, if it can be opened.
    pub fn named<'i>(&'i self, input: &'i Input) -> Option<Named<'i>> {
        match input {
            Input::Stdin => Some(Named::new(self.settings, &self.settings.stdin_name, None, true)),
            Input::Path { entry, is_operand, .. } => {
                let name = entry.path.as_os_str().as_encoded_bytes();
                Some(Named::new(self.settings, name, Some(&entry.path), *is_operand))
            }
            _ => None,
        }
    }

    pub fn treatment(&self, named: Named<'_>) -> Treatment {
        let decompresses = match self.settings.files.unpacking {
            Unpacking::Never => false,
            Unpacking::ByName => is_named_as_compressed(named.name),
            Unpacking::ByContents => true,
        };
        Treatment { binary: self.settings.binary(named.is_operand), decompresses }
    }

    fn list(&self, named: Named<'_>, record: &mut impl Sink) {
        record.note(Event::Selected);
        if self.settings.mode != Mode::Quiet {
            let mut batch = Batch::default();
            self.reporter.printer(named, None).name_line(&mut batch.bytes);
            record.print_soon(&mut batch);
        }
    }

    /// Returns false, and does nothing, if the input is worth all the threads but may have only one.
    fn search_opened(
        &self,
        guard: &mut CacheGuard<'_>,
        source: Source<'_>,
        opened: io::Result<File>,
        record: &mut impl Sink,
    ) -> bool {
        let (named, is_wanted) = (source.named, source.wanted == Wanted::All);
        let command = named.path.and_then(|path| self.preprocessor.for_file(path));
        match (opened.and_then(|file| Ok((regular_metadata(&file)?, file))), command) {
            (Err(_), _) if !is_wanted => {}
            (Err(error), _) => {
                record.note(Event::Failed(about(named.name, &diagnostic::reason(&error))))
            }
            (Ok((Some(metadata), file)), _) if self.is_output(&file, &metadata) => {
                if is_wanted && (named.is_operand || self.settings.persona != Persona::Ripgrep) {
                    record.note(Event::Failed(about(named.name, "input file is also the output")));
                }
            }
            (Ok((_, file)), Some(command)) => {
                self.reporter.report(source, record, |output| {
                    preprocessor::search_output(command, file, |pipe| {
                        guard.search_feed(pipe, output)
                    })
                });
            }
            (Ok((metadata, file)), None) => {
                let size = metadata.map(|it| it.len());
                let is_large = !source.parallel && size > Some(SMALL_FILE);
                if is_large && !guard.is_compressed(&file).is_ok_and(|it| it) {
                    return false;
                }
                self.search_file(guard, source, (&file, size), record);
            }
        }
        true
    }

    fn search_file(
        &self,
        guard: &mut CacheGuard<'_>,
        source: Source<'_>,
        (mut file, size): (&File, Option<u64>),
        record: &mut impl Sink,
    ) {
        let (settings, is_stdin) = (self.settings, source.named.path.is_none());
        let position = (is_stdin && size.is_some()).then(|| file.stream_position().ok()).flatten();
        let start = position.filter(|_| settings.own.byte_range.is_none()).unwrap_or(0);
        let whole = size.map(|size| (file, size));
        let source = Source { whole, never_waits: whole.is_some_and(|(_, len)| len > 0), ..source };
        let Outcome { resume_at, is_decoded, .. } =
            self.reporter.report(source, record, |output| match settings.own.byte_range.clone() {
                Some(range) => guard.search_range(file, range, true, output),
                None => guard.search_file(file, size, start, output),
            });
        if position.is_some() {
            // A script may go on reading after the last line that -m selected.
            let resume_at = resume_at
                .filter(|_| !is_decoded && !matches!(settings.mode, Mode::Name(_) | Mode::Quiet));
            let _ = file
                .seek(resume_at.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(start + offset)));
        }
    }

    /// Warns, once, if lines have been read and none of them starts a record.
    pub fn check_record_start(&self) {
        static WARNING: Once = Once::new();
        // A byte range may well lie within one record.
        if !self.settings.persona.is_gnu()
            && self.settings.own.byte_range.is_none()
            && self.reporter.driver.query().lacks_record_start()
        {
            let message = "--record-start has matched no line, so each input is one record";
            WARNING.call_once(|| self.settings.persona.warn(message));
        }
    }

    /// Whether searching this file would feed on our own output.
    pub fn is_output(&self, file: &File, metadata: &Metadata) -> bool {
        self.output_file.is_some() && self.output_file == key_of(file, metadata)
    }
}

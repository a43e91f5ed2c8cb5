//! Searching one input, and what is said of it afterwards.

use std::fs::{File, Metadata};
use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use kleene::internal::{Binary, EntryKind, Lease, Outcome, Output, Suspicion};

use super::inputs::Input;
use super::opener::Opener;
use super::printer::{Batch, Printer};
use super::progress::Step;
use super::settings::{Mode, Settings};
use super::transcript::{Event, Record};
use crate::{diagnostic, stdout};

/// A larger file is worth all the threads.
const SMALL_FILE: u64 = 4 << 20;

/// What searching any one input needs.
pub struct FileSearch<'a> {
    pub settings: &'a Settings,
    pub stdin_name: &'a [u8],
    /// Whether names are printed before lines. `None` means only for what a walk has found.
    pub filenames: Option<bool>,
}

impl FileSearch<'_> {
    /// Searches `input` with all the threads.
    pub fn search(&self, lease: &mut Lease<'_>, input: &Input, record: &mut impl Record) {
        self.search_within(lease, input, |path| File::open(path), u64::MAX, record);
    }

    /// Searches `input` on this thread, unless it is large or may block. Says whether it did.
    pub fn search_if_small(
        &self,
        lease: &mut Lease<'_>,
        opener: &mut Opener,
        input: &Input,
        record: &mut impl Record,
    ) -> bool {
        match input {
            Input::Stdin => false,
            Input::Path { entry, .. } if entry.kind == EntryKind::Special => false,
            _ => self.search_within(lease, input, |path| opener.open(path), SMALL_FILE, record),
        }
    }

    fn search_within(
        &self,
        lease: &mut Lease<'_>,
        input: &Input,
        open: impl FnOnce(&Path) -> io::Result<File>,
        largest: u64,
        record: &mut impl Record,
    ) -> bool {
        let (name, opened, is_operand) = match input {
            Input::Stdin => (self.stdin_name, stdout::duplicate(io::stdin()), true),
            Input::Path { entry, is_operand } => {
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
        match opened.and_then(|file| Ok((file.metadata()?, file))) {
            Err(error) => record.note(Event::Failed(about(name, &diagnostic::reason(&error)))),
            Ok((metadata, _)) if metadata.len() > largest => return false,
            Ok((metadata, _))
                if self
                    .settings
                    .output_file
                    .as_ref()
                    .is_some_and(|output| is_same_file(output, &metadata)) =>
            {
                record.note(Event::Failed(about(name, "input file is also the output")));
            }
            Ok((metadata, file)) => {
                let shows_name = self.filenames.unwrap_or(!is_operand);
                let opened = Opened {
                    file,
                    metadata,
                    name,
                    shows_name,
                    is_stdin: matches!(input, Input::Stdin),
                };
                self.search_opened(lease, opened, largest == u64::MAX, record);
            }
        }
        true
    }

    /// `grep ... >/dev/null` asks only for the status, and GNU grep then mentions no binary file.
    fn discards_output() -> bool {
        let output = stdout::duplicate(io::stdout()).and_then(|file| file.metadata());
        output.is_ok_and(|output| {
            std::fs::metadata("/dev/null").is_ok_and(|null| is_same_file(&output, &null))
        })
    }

    fn search_opened(
        &self,
        lease: &mut Lease<'_>,
        opened: Opened<'_>,
        parallel: bool,
        record: &mut impl Record,
    ) {
        let Opened { mut file, metadata, name, shows_name, is_stdin } = opened;
        let (settings, prefix) = (self.settings, shows_name.then_some(name));
        let position =
            (is_stdin && metadata.is_file()).then(|| file.stream_position().ok()).flatten();
        let printer =
            Printer::new(&settings.style, prefix, metadata.is_file().then_some(metadata.len()));
        let mut withheld = false;
        let mut deliver = |batch: &mut Batch, offset: u64| {
            let total = metadata.len();
            if total > 0 {
                // The cursor of a compressed file says more than the offset in its text.
                let cursor = || (&file).stream_position().ok().filter(|&cursor| cursor < total);
                record.advance(|| Step::Bytes {
                    name,
                    done: cursor().unwrap_or(offset.min(total)),
                    total,
                });
            }
            withheld |= std::mem::take(&mut batch.withheld);
            batch.bytes.is_empty() || record.print(batch)
        };
        let output = Output { format: &printer, deliver: &mut deliver, parallel };
        let Outcome { selected, binary_match, resume_at, is_decoded, suspicion, error } =
            lease.search_file(&file, &metadata, position.unwrap_or(0), output);

        if let Some(position) = position {
            // A script may go on reading after the last line that -m selected.
            let resume_at = resume_at
                .filter(|_| !is_decoded && matches!(settings.mode, Mode::Lines | Mode::Count));
            let _ = file.seek(
                resume_at.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(position + offset)),
            );
        }
        if selected > 0 {
            record.note(Event::Selected);
        }
        if let Some(error) = &error {
            record.note(Event::Failed(about(name, &diagnostic::reason(error))));
        }
        if (binary_match || withheld)
            && settings.config.binary == Binary::Withhold
            && !Self::discards_output()
        {
            record.note(Event::Notice(about(name, "binary file matches")));
        }
        if let Some(suspicion) = suspicion {
            record.note(Event::Warning(about(name, advice(suspicion))));
        }
        let mut summary = Batch::default();
        match settings.mode {
            Mode::Count => {
                prefix.inspect(|name| settings.style.name(&mut summary.bytes, name, b':'));
                summary.bytes.extend(format!("{selected}\n").bytes());
            }
            Mode::Name(with_match) if with_match == (selected > 0) => {
                settings.style.name(&mut summary.bytes, name, b'\n')
            }
            _ => return,
        }
        record.print(&mut summary);
    }
}

struct Opened<'a> {
    file: File,
    metadata: Metadata,
    name: &'a [u8],
    shows_name: bool,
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
        Suspicion::Utf32 => {
            "UTF-32 is not decoded, not even by --encoding; convert the file with iconv"
        }
    }
}

fn about(name: &[u8], message: &str) -> Vec<u8> {
    [name, b": ", message.as_bytes()].concat()
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// The standard library has no stable way to tell.
#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

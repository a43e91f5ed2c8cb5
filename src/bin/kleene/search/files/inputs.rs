//! Which files to search: the operands, and what lies under them.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use kleene::internal::lock;

use super::selection::{Selection, Wanted, is_named_as_packed};
use super::walk::{Entry, EntryKind, Visit, Walk};
use crate::search::settings::{Directories, FileOptions, SortKey};

/// A file of this size is worth a job of its own.
const HEAVY: u64 = 512 << 10;

/// One thing to search or to complain about.
#[derive(Debug)]
pub enum Input {
    Stdin,
    /// `is_operand` is false for what a walk has found.
    Path {
        entry: Entry,
        is_operand: bool,
        wanted: Wanted,
    },
    Failed(PathBuf, std::io::Error),
    Loop(PathBuf),
}

impl Input {
    /// What has no such key comes last.
    fn sort_key(&self, key: SortKey) -> Result<(Option<SystemTime>, PathBuf), ()> {
        let Input::Path { entry, .. } = self else { return Err(()) };
        let time = match key {
            SortKey::Path => return Ok((None, entry.path.clone())),
            SortKey::Modified => fs::Metadata::modified,
            SortKey::Accessed => fs::Metadata::accessed,
            SortKey::Created => fs::Metadata::created,
        };
        fs::metadata(&entry.path)
            .and_then(|it| time(&it))
            .map(|time| (Some(time), PathBuf::new()))
            .map_err(drop)
    }

    /// Whether its size or its name suggests much work.
    pub fn looks_heavy(&self) -> bool {
        let Input::Path { entry, .. } = self else { return false };
        entry.len >= Some(HEAVY) || is_named_as_packed(entry.path.as_os_str().as_encoded_bytes())
    }
}

/// The inputs in order. Threads share one.
pub struct Inputs<'a> {
    selection: &'a Selection,
    operands: Mutex<std::slice::Iter<'a, OsString>>,
    walk: Walk<'a, Selection>,
    /// All the inputs, the next last, if their order is not the walk's.
    sorted: Option<Mutex<Vec<Input>>>,
    /// `"$dir/"` may end in two slashes, and GNU grep gives the names under it one.
    trims_slashes: bool,
    has_found_file: AtomicBool,
}

impl<'a> Inputs<'a> {
    pub fn new(options: &'a FileOptions, selection: &'a Selection) -> Self {
        let mut inputs = Self {
            selection,
            operands: Mutex::new(options.operands.iter()),
            walk: Walk::new(selection),
            sorted: None,
            trims_slashes: options.filters.is_none(),
            has_found_file: false.into(),
        };
        if options.operands.is_empty() {
            inputs.walk.descend(PathBuf::new());
        }
        if let Some((key, descends)) = options.order {
            let mut all: Vec<Input> = std::iter::from_fn(|| inputs.next()).collect();
            // Files that tie stay in the walk's order.
            if !descends {
                all.sort_by_cached_key(|input| input.sort_key(key));
            }
            all.reverse();
            if descends {
                all.sort_by_cached_key(|input| input.sort_key(key));
            }
            inputs.sorted = Some(all.into());
        }
        inputs
    }

    /// Whether no walk has found a file.
    pub fn had_no_file(&self) -> bool {
        !self.has_found_file.load(Ordering::Relaxed)
    }

    /// The next input. Only one thread at a time may call this.
    pub fn next(&self) -> Option<Input> {
        if let Some(sorted) = &self.sorted {
            return lock(sorted).pop();
        }
        loop {
            match self.walk.next() {
                Some(Visit::Entry(entry)) => {
                    self.has_found_file.store(true, Ordering::Relaxed);
                    return Some(Input::Path {
                        wanted: self.selection.of_found(&entry),
                        entry,
                        is_operand: false,
                    });
                }
                Some(Visit::Failed(path, error)) => return Some(Input::Failed(path, error)),
                Some(Visit::Loop(path)) => return Some(Input::Loop(path)),
                None => {}
            }
            let path = PathBuf::from(self.operands.lock().ok()?.next()?);
            if path.as_os_str() == "-" {
                return Some(Input::Stdin);
            }
            let entry = match fs::metadata(&path) {
                Ok(metadata) => Entry {
                    path,
                    kind: EntryKind::of(metadata.file_type()),
                    len: Some(metadata.len()),
                },
                Err(error) => return Some(Input::Failed(path, error)),
            };
            let wanted = self.selection.of_operand(&entry);
            match entry.kind {
                _ if wanted == Wanted::Nothing => {}
                EntryKind::Directory if self.selection.directories == Directories::Recurse => {
                    self.walk.descend(if self.trims_slashes {
                        without_extra_slashes(entry.path)
                    } else {
                        entry.path
                    })
                }
                _ => return Some(Input::Path { entry, is_operand: true, wanted }),
            }
        }
    }

    /// Does some of the work of later calls to `next`. Any thread may call this at any time.
    pub fn read_ahead(&self) {
        self.walk.read_ahead();
    }
}

fn without_extra_slashes(path: PathBuf) -> PathBuf {
    let trimmed = path
        .to_str()
        .filter(|text| text.ends_with("//"))
        .map(|text| format!("{}/", text.trim_end_matches('/')));
    trimmed.map_or(path, PathBuf::from)
}

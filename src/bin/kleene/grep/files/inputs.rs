//! Which files to search: the operands, and what lies under them.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;

use super::selection::{Selection, Wanted, is_named_as_packed};
use super::walk::{Entry, EntryKind, Visit, Walk};
use crate::grep::options::args::Directories;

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
}

impl<'a> Inputs<'a> {
    /// Without operands the input is standard input, or the current directory under -r.
    pub fn new(operands: &'a [OsString], selection: &'a Selection) -> Self {
        let walk = Walk::new(selection);
        if operands.is_empty() {
            walk.descend(PathBuf::new());
        }
        Self { selection, operands: Mutex::new(operands.iter()), walk }
    }

    /// The next input. Only one thread at a time may call this.
    pub fn next(&self) -> Option<Input> {
        loop {
            match self.walk.next() {
                Some(Visit::Entry(entry)) => {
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
                    self.walk.descend(without_extra_slashes(entry.path))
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

/// `"$dir/"` may end in two slashes, and the names under it get one.
fn without_extra_slashes(path: PathBuf) -> PathBuf {
    let trimmed = path
        .to_str()
        .filter(|text| text.ends_with("//"))
        .map(|text| format!("{}/", text.trim_end_matches('/')));
    trimmed.map_or(path, PathBuf::from)
}

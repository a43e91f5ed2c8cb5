//! Which files to search: the operands, and what lies under them.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use kleene::internal::{Entry, EntryKind, Visit, Walk, WalkRules};

use super::Failure;
use super::args::{Args, Directories};
use super::flags::Id;

/// One thing to search or to complain about.
#[derive(Debug)]
pub enum Input {
    Stdin,
    /// `is_operand` is false for what a walk has found.
    Path {
        entry: Entry,
        is_operand: bool,
    },
    Failed(PathBuf, std::io::Error),
    Loop(PathBuf),
}

/// The options that select files.
#[derive(Debug)]
pub struct Selection {
    directories: Directories,
    read_devices: Option<bool>,
    follows_links: bool,
}

impl Selection {
    pub fn new(args: &Args) -> Result<Self, Failure> {
        Ok(Self {
            directories: args.directories,
            read_devices: args.read_devices,
            follows_links: args.has(Id::Dereference),
        })
    }

    fn admits_operand(&self, entry: &Entry) -> bool {
        match entry.kind {
            EntryKind::Directory => self.directories != Directories::Skip,
            EntryKind::Special => self.read_devices != Some(false),
            EntryKind::File => true,
        }
    }
}

impl WalkRules for Selection {
    type Scope = ();

    fn follows_links(&self) -> bool {
        self.follows_links
    }

    fn enter(&self, _: Option<&()>, _: &Path) {}

    fn admits(&self, (): &(), entry: &Entry) -> bool {
        entry.kind != EntryKind::Special || self.read_devices.unwrap_or(self.follows_links)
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
                Some(Visit::Entry(entry)) => return Some(Input::Path { entry, is_operand: false }),
                Some(Visit::Failed(path, error)) => return Some(Input::Failed(path, error)),
                Some(Visit::Loop(path)) => return Some(Input::Loop(path)),
                None => {}
            }
            let path = PathBuf::from(self.operands.lock().ok()?.next()?);
            if path.as_os_str() == "-" {
                return Some(Input::Stdin);
            }
            let entry = match fs::metadata(&path) {
                Ok(metadata) => Entry { path, kind: EntryKind::of(metadata.file_type()) },
                Err(error) => return Some(Input::Failed(path, error)),
            };
            match entry.kind {
                _ if !self.selection.admits_operand(&entry) => {}
                EntryKind::Directory if self.selection.directories == Directories::Recurse => {
                    self.walk.descend(entry.path)
                }
                _ => return Some(Input::Path { entry, is_operand: true }),
            }
        }
    }

    /// Does some of the work of later calls to `next`. Any thread may call this at any time.
    pub fn read_ahead(&self) {
        self.walk.read_ahead();
    }
}

//! Which files to search: the operands, and what lies under them.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::gitignore::Ignores;
use super::globs::{Globs, as_text};
use super::walk::{Entry, EntryKind, Visit, Walk, WalkRules};
use crate::grep::failure::Failure;
use crate::grep::options::args::{Args, Directories};
use crate::grep::options::flags::Id;
use crate::grep::options::lines::read_lines;
use crate::grep::options::settings::Settings;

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
    file_globs: Option<Globs>,
    directory_globs: Option<Globs>,
    gitignore: bool,
}

impl Selection {
    pub fn new(args: &Args, settings: &Settings) -> Result<Self, Failure> {
        let (mut files, mut directories) = (Vec::new(), Vec::new());
        for (id, value) in &args.globs {
            let glob = as_text(value.as_encoded_bytes());
            match id {
                Id::ExcludeDir => directories.push((glob.trim_end_matches('/').to_owned(), false)),
                Id::ExcludeFrom => {
                    let text = read_lines(value, settings)?.unwrap_or_default();
                    files.extend(
                        as_text(&text).lines().map(|line| (line.trim_end().to_owned(), false)),
                    );
                }
                _ => files.push((glob, *id == Id::Include)),
            }
        }
        Ok(Self {
            directories: args.directories,
            read_devices: args.read_devices,
            follows_links: args.has(Id::Dereference),
            file_globs: Globs::new(&files)?,
            directory_globs: Globs::new(&directories)?,
            gitignore: args.has(Id::Gitignore),
        })
    }

    fn globs_admit(&self, kind: EntryKind, path: &Path) -> bool {
        let globs =
            if kind == EntryKind::Directory { &self.directory_globs } else { &self.file_globs };
        globs.as_ref().is_none_or(|globs| globs.admit(path))
    }

    fn admits_operand(&self, entry: &Entry) -> bool {
        let is_wanted = match entry.kind {
            EntryKind::Directory => self.directories != Directories::Skip,
            EntryKind::Special => self.read_devices != Some(false),
            EntryKind::File => true,
        };
        is_wanted && self.globs_admit(entry.kind, &entry.path)
    }
}

impl WalkRules for Selection {
    type Scope = Option<Ignores>;

    fn follows_links(&self) -> bool {
        self.follows_links
    }

    fn enter(&self, parent: Option<&Self::Scope>, directory: &Path) -> Self::Scope {
        match parent {
            None => self.gitignore.then(|| Ignores::for_root(directory)),
            Some(ignores) => ignores.as_ref().map(|ignores| ignores.for_child(directory)),
        }
    }

    fn admits(&self, ignores: &Self::Scope, entry: &Entry) -> bool {
        let has_globs = self.file_globs.is_some() || self.directory_globs.is_some();
        (entry.kind != EntryKind::Special || self.read_devices.unwrap_or(self.follows_links))
            && (!has_globs
                || self
                    .globs_admit(entry.kind, entry.path.file_name().unwrap_or_default().as_ref()))
            && !ignores.as_ref().is_some_and(|ignores| {
                ignores.skips(&entry.path, entry.kind == EntryKind::Directory)
            })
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
                    self.walk.descend(without_extra_slashes(entry.path))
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

/// `"$dir/"` may end in two slashes, and the names under it get one.
fn without_extra_slashes(path: PathBuf) -> PathBuf {
    let trimmed = path
        .to_str()
        .filter(|text| text.ends_with("//"))
        .map(|text| format!("{}/", text.trim_end_matches('/')));
    trimmed.map_or(path, PathBuf::from)
}

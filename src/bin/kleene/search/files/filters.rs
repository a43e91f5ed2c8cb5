//! The files that ripgrep's walk yields: its globs, ignore files, types and limits.
//!
//! A glob of the command line decides first, then the ignore files, then the types. A hidden file is
//! searched only if one of those has asked for it.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use super::ignore_files::{IgnoreFiles, IgnoreOptions, Levels};
use super::walk::{Entry, EntryKind};
use crate::identity::Identity;
use crate::search::failure::Failure;
use crate::search::persona::Persona;

/// A change to the list of file types, or to the choice among them.
#[derive(Clone, Debug)]
pub enum TypeChange {
    Add(String),
    Clear(String),
    Select(String),
    Negate(String),
}

#[derive(Clone, Debug, Default)]
pub struct FilterOptions {
    /// Each with whether it ignores case. A later one wins.
    pub globs: Vec<(String, bool)>,
    pub ignore: IgnoreOptions,
    pub types: Vec<TypeChange>,
    pub hidden: bool,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    /// Say why each file is skipped.
    pub debug: bool,
}

#[derive(Debug)]
pub struct Filters {
    options: FilterOptions,
    globs: Override,
    types: Types,
    ignore_files: IgnoreFiles,
}

/// What holds within one directory.
pub struct Within {
    levels: Levels,
    depth: usize,
    /// The file system of the walk's root, if that must not be left.
    device: Option<u64>,
}

/// Globs as in .gitignore, but what they match is wanted, and `!` excludes.
pub fn globs<'a>(all: impl Iterator<Item = (&'a str, bool)>) -> Result<Override, Failure> {
    let mut builder = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
    let blamed = |error: ignore::Error| Failure::new(error.to_string());
    for (glob, ignores_case) in all {
        builder.case_insensitive(ignores_case).and_then(|it| it.add(glob)).map_err(blamed)?;
    }
    builder.build().map_err(blamed)
}

/// The built-in types, after some changes.
pub fn types(changes: &[TypeChange]) -> Result<Types, Failure> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for change in changes {
        match change {
            TypeChange::Add(text) => builder.add_def(text).map_err(|_| {
                Failure::new(format!(
                    "--type-add {text}: expected NAME:GLOB, or NAME:include: and known types"
                ))
            })?,
            TypeChange::Clear(name) => _ = builder.clear(name),
            TypeChange::Select(name) => _ = builder.select(name),
            TypeChange::Negate(name) => _ = builder.negate(name),
        }
    }
    builder.build().map_err(|error| Failure::new(error.to_string()))
}

impl Filters {
    pub fn new(options: &FilterOptions, operands: &[OsString]) -> Result<Self, Failure> {
        if options.one_file_system && !cfg!(unix) {
            return Err(Failure::new("--one-file-system is not available on this system"));
        }
        let walks = !options.ignore.extra.is_empty()
            || operands.is_empty()
            || operands.iter().any(|it| Path::new(it).is_dir());
        Ok(Self {
            globs: globs(options.globs.iter().map(|(glob, folds)| (&**glob, *folds)))?,
            types: if options.types.is_empty() { Types::empty() } else { types(&options.types)? },
            ignore_files: if walks {
                IgnoreFiles::new(&options.ignore)
            } else {
                IgnoreFiles::default()
            },
            options: options.clone(),
        })
    }

    /// `has` says whether the directory has an entry of some name.
    pub fn enter(
        &self,
        parent: Option<&Within>,
        directory: &Path,
        has: &dyn Fn(&str) -> bool,
    ) -> Within {
        let levels = self.ignore_files.enter(parent.map(|it| &it.levels), directory, has);
        match parent {
            Some(parent) => Within { levels, depth: parent.depth + 1, ..*parent },
            None => Within {
                levels,
                depth: 1,
                device: self.options.one_file_system.then(|| device(directory)).flatten(),
            },
        }
    }

    pub fn admits(&self, within: &Within, entry: &Entry, name: &[u8]) -> bool {
        let verdict = self.judge(within, entry, name);
        if let Some(reason) = verdict.as_ref().err().filter(|_| self.options.debug) {
            let path = entry.path.as_os_str().as_encoded_bytes();
            Persona::Ripgrep.report(&[b"skipping ", path, b": ", reason.describe().as_bytes()]);
        }
        verdict.is_ok()
    }

    fn judge(&self, within: &Within, entry: &Entry, name: &[u8]) -> Result<(), Reason<'_>> {
        let (options, path, is_directory) =
            (&self.options, &entry.path, entry.kind == EntryKind::Directory);
        let unless = |holds: bool, reason| if holds { Err(Reason::Other(reason)) } else { Ok(()) };
        unless(entry.kind == EntryKind::Special, "it is no regular file")?;
        unless(
            options.max_depth.is_some_and(|most| within.depth + usize::from(is_directory) > most),
            "--max-depth",
        )?;
        let by_glob = self.globs.matched(path, is_directory);
        unless(by_glob.is_ignore(), "--glob")?;
        if by_glob.is_none() {
            let by_file = self.ignore_files.verdict(&within.levels, path, name, is_directory);
            if let Match::Ignore((rule, file)) = by_file {
                return Err(Reason::Rule(if options.debug {
                    (rule.into(), file.map(PathBuf::from))
                } else {
                    Default::default()
                }));
            }
            let by_type = self.types.matched(path, is_directory);
            unless(by_type.is_ignore(), "its type")?;
            let is_wanted = options.hidden || by_file.is_whitelist() || by_type.is_whitelist();
            unless(!is_wanted && is_hidden(path, name), "it is hidden")?;
        }
        let is_larger = |most| !is_directory && fs::metadata(path).is_ok_and(|it| it.len() > most);
        unless(options.max_size.is_some_and(is_larger), "--max-filesize")?;
        unless(
            is_directory && within.device.is_some_and(|root| device(path) != Some(root)),
            "--one-file-system",
        )
    }
}

enum Reason<'a> {
    /// A line of an ignore file, and that file.
    Rule((String, Option<PathBuf>)),
    Other(&'a str),
}

impl Reason<'_> {
    fn describe(&self) -> String {
        match self {
            Reason::Rule((rule, file)) => {
                format!("'{rule}' in {}", file.clone().unwrap_or_default().display())
            }
            Reason::Other(text) => (*text).into(),
        }
    }
}

fn device(path: &Path) -> Option<u64> {
    Identity::of(&fs::metadata(path).ok()?).device()
}

#[cfg(windows)]
fn is_hidden(path: &Path, name: &[u8]) -> bool {
    use std::os::windows::fs::MetadataExt;
    const FILE_ATTRIBUTE_HIDDEN: u32 = 2;
    name.starts_with(b".")
        || fs::metadata(path).is_ok_and(|it| it.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0)
}

#[cfg(not(windows))]
fn is_hidden(_: &Path, name: &[u8]) -> bool {
    name.starts_with(b".")
}

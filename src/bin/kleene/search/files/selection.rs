//! The options that say which files, and which members of archives, are searched.

use std::path::Path;

use super::filters::{Filters, Within};
use super::gitignore::Ignores;
use super::globs::{Globs, as_text};
use super::walk::{Entry, EntryKind, WalkRules};
use crate::search::failure::Failure;
use crate::search::patterns::lines::read_lines;
use crate::search::settings::{Directories, GlobKind, Settings, Unpacking};

/// How the names of archives and of compressed files end. They are known by their contents, but a file
/// that no --include names is not opened just to find out.
const ARCHIVES: &[&str] =
    &["tar", "tgz", "tbz", "tbz2", "txz", "tzst", "zip", "jar", "war", "ear", "apk", "whl"];
const COMPRESSED: &[&str] = &["gz", "bz2", "xz", "zst", "lz4"];

fn without_ending<'a>(name: &'a [u8], endings: &[&str]) -> Option<&'a [u8]> {
    // Most names in a source tree end here, with one letter after the dot.
    let len = name.iter().rev().take(5).position(|&byte| byte == b'.').filter(|&len| len > 1)?;
    let (stem, ending) = name.split_at(name.len() - len - 1);
    endings.iter().any(|it| ending[1..].eq_ignore_ascii_case(it.as_bytes())).then_some(stem)
}

fn is_named_as_archive(name: &[u8]) -> bool {
    without_ending(without_ending(name, COMPRESSED).unwrap_or(name), ARCHIVES).is_some()
}

/// Whether a name suggests an archive or a compressed file.
pub fn is_named_as_packed(name: &[u8]) -> bool {
    [COMPRESSED, ARCHIVES].iter().any(|endings| without_ending(name, endings).is_some())
}

/// Whether a name suggests a zip file.
pub fn is_named_as_zip(name: &[u8]) -> bool {
    without_ending(name, &["zip", "jar"]).is_some()
}

/// Whether a name suggests a compressed file.
pub fn is_named_as_compressed(name: &[u8]) -> bool {
    [COMPRESSED, &["zstd", "tgz", "tbz2", "txz"]]
        .iter()
        .any(|endings| without_ending(name, endings).is_some())
}

/// What is wanted of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Nothing,
    /// Only its members, if it is an archive.
    Members,
    All,
}

/// The options that select files.
#[derive(Debug)]
pub struct Selection {
    pub directories: Directories,
    read_devices: Option<bool>,
    follows_links: bool,
    file_globs: Option<Globs>,
    directory_globs: Option<Globs>,
    opens_archives: bool,
    gitignore: bool,
    hidden: bool,
    filters: Option<Filters>,
}

impl Selection {
    pub fn new(settings: &Settings) -> Result<Self, Failure> {
        let options = &settings.files;
        let (mut files, mut directories) = (Vec::new(), Vec::new());
        for (kind, value) in &options.globs {
            let glob = as_text(value.as_encoded_bytes());
            match kind {
                GlobKind::ExcludeDir => directories
                    .push((glob.trim_end_matches(std::path::is_separator).to_owned(), false)),
                GlobKind::ExcludeFrom => {
                    let text = read_lines(value, settings)?.unwrap_or_default();
                    files.extend(
                        as_text(&text).lines().map(|line| (line.trim_end().to_owned(), false)),
                    );
                }
                _ => files.push((glob, *kind == GlobKind::Include)),
            }
        }
        Ok(Self {
            directories: options.directories,
            read_devices: options.read_devices,
            follows_links: options.follows_links,
            file_globs: Globs::new(&files)?,
            directory_globs: Globs::new(&directories)?,
            opens_archives: options.unpacking == Unpacking::ByContents
                && settings.own.byte_range.is_none()
                && !settings.own.tail,
            gitignore: options.gitignore,
            hidden: options.hidden,
            filters: options
                .filters
                .as_ref()
                .map(|it| Filters::new(it, &options.operands))
                .transpose()?,
        })
    }

    fn admits_directory(&self, path: &[u8]) -> bool {
        self.directory_globs.as_ref().is_none_or(|globs| globs.admit(path))
    }

    /// What the globs want of a file. Like a directory, an archive need not be included itself.
    fn of_file(&self, path: &[u8], may_be_archive: impl FnOnce() -> bool) -> Wanted {
        match &self.file_globs {
            Some(globs) if !globs.admit(path) => {
                let opens =
                    self.opens_archives && may_be_archive() && globs.verdict(path).is_none();
                if opens { Wanted::Members } else { Wanted::Nothing }
            }
            _ => Wanted::All,
        }
    }

    pub fn of_operand(&self, entry: &Entry) -> Wanted {
        let path = entry.path.as_os_str().as_encoded_bytes();
        match entry.kind {
            EntryKind::Directory
                if self.directories != Directories::Skip && self.admits_directory(path) =>
            {
                Wanted::All
            }
            EntryKind::Directory => Wanted::Nothing,
            EntryKind::Special if self.read_devices == Some(false) => Wanted::Nothing,
            kind => self.of_file(path, || kind == EntryKind::File),
        }
    }

    /// What is wanted of a file that a walk has yielded.
    pub fn of_found(&self, entry: &Entry) -> Wanted {
        let name = || entry.path.file_name().unwrap_or_default().as_encoded_bytes();
        match self.file_globs.is_some() && is_named_as_archive(name()) {
            true => self.of_file(name(), || true),
            false => Wanted::All,
        }
    }

    /// What is wanted of the member with this path in an archive. If all of that is wanted, a member need
    /// not be included itself.
    pub fn of_member(&self, path: &[u8], of_archive: Wanted) -> Wanted {
        let mut names = path.rsplit(|&byte| byte == b'/');
        let name = names.next().unwrap_or_default();
        match &self.file_globs {
            _ if !names
                .filter(|it| *it != b".")
                .all(|directory| self.admits_directory(directory)) =>
            {
                Wanted::Nothing
            }
            Some(globs) if of_archive == Wanted::All && globs.verdict(path).is_none() => {
                Wanted::All
            }
            _ => self.of_file(path, || is_named_as_archive(name)),
        }
    }
}

impl WalkRules for Selection {
    /// For --gitignore, and for ripgrep's filters.
    type Scope = (Option<Ignores>, Option<Within>);

    fn follows_links(&self) -> bool {
        self.follows_links
    }

    fn enter(
        &self,
        parent: Option<&Self::Scope>,
        directory: &Path,
        has: &dyn Fn(&str) -> bool,
    ) -> Self::Scope {
        let ignores = match parent {
            None => self.gitignore.then(|| Ignores::for_root(directory)),
            Some((ignores, _)) => ignores.as_ref().map(|ignores| ignores.for_child(directory, has)),
        };
        let above = parent.and_then(|(_, within)| within.as_ref());
        (ignores, self.filters.as_ref().map(|filters| filters.enter(above, directory, has)))
    }

    fn admits(&self, (ignores, within): &Self::Scope, entry: &Entry) -> bool {
        let (path, is_directory) =
            (entry.path.as_os_str().as_encoded_bytes(), entry.kind == EntryKind::Directory);
        let name = path.rsplit(|&byte| std::path::is_separator(byte.into())).next().unwrap_or(path);
        if let Some((filters, within)) = self.filters.as_ref().zip(within.as_ref()) {
            return filters.admits(within, entry, name);
        }
        let is_hidden =
            if self.hidden { name == b".git" } else { self.gitignore && name.starts_with(b".") };
        let is_wanted = match entry.kind {
            EntryKind::Directory => self.admits_directory(name),
            EntryKind::Special if !self.read_devices.unwrap_or(self.follows_links) => false,
            kind => {
                self.of_file(name, || kind == EntryKind::File && is_named_as_archive(name))
                    != Wanted::Nothing
            }
        };
        is_wanted
            && !is_hidden
            && !ignores.as_ref().is_some_and(|it| it.skips(&entry.path, is_directory))
    }
}

//! The files that rotation leaves beside a log, such as `app.log.1` and `app.log-20250314`.
//!
//! They can hold lines that were never seen under the log's own name: the last ones before a copy
//! and truncation, or a whole file that came and went while the output was blocked.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kleene::internal::FINGERPRINT;

use crate::identity::Identity;

/// The sorted names in each directory, so that a thousand logs in one list it once.
#[derive(Default)]
pub struct Listings(HashMap<PathBuf, Vec<OsString>>);

/// A log's name, and the files that were beside it when they were last looked at.
pub struct Rotated {
    path: PathBuf,
    known: Vec<Sibling>,
}

#[derive(PartialEq)]
struct Sibling {
    modified: Option<SystemTime>,
    identity: Identity,
    len: u64,
    head: Vec<u8>,
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this is a number or date that rotation would add to a name.
fn is_rotation_suffix(suffix: &[u8]) -> bool {
    matches!(suffix, [b'.' | b'-' | b'_', b'0'..=b'9', ..])
        && suffix.iter().all(|byte| byte.is_ascii_digit() || b".-_T:".contains(byte))
}

/// Whether `path` is what rotation makes of one of `others`.
pub fn is_rotated_name(path: &Path, others: &HashSet<&Path>) -> bool {
    let text = path.to_str().unwrap_or_default();
    text.char_indices().any(|(at, _)| {
        is_rotation_suffix(&text.as_bytes()[at..]) && others.contains(Path::new(&text[..at]))
    })
}

impl Rotated {
    pub fn new(path: &Path, listings: &mut Listings) -> Self {
        let mut rotated = Self { path: path.into(), known: Vec::new() };
        rotated.known = rotated.siblings(listings).map(|(sibling, _)| sibling).collect();
        rotated
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Counts all that is there now as seen.
    pub fn look_again(&mut self) {
        *self = Self::new(&self.path, &mut Listings::default());
    }

    /// The files that are not as they were, and not `open`.
    pub fn changed_files(&self, open: &HashSet<Identity>) -> Vec<File> {
        let is_changed = |now: &Sibling| !self.known.contains(now) && !open.contains(&now.identity);
        let mut listings = Listings::default();
        self.siblings(&mut listings)
            .filter(|(now, _)| is_changed(now))
            .map(|(_, file)| file)
            .collect()
    }

    /// The new files, oldest first, but for those that begin like a known one or one of `heads`.
    pub fn take_missed(&mut self, open: &HashSet<Identity>, heads: &[&[u8]]) -> Vec<File> {
        let mut all: Vec<_> = self.siblings(&mut Listings::default()).collect();
        // Within one tick of the clock, a higher number is older.
        all.reverse();
        all.sort_by_key(|(sibling, _)| sibling.modified);
        let is_copy = |one: &[u8], other: &[u8]| {
            !other.is_empty() && (one.starts_with(other) || other.starts_with(one))
        };
        let is_missed = |now: &Sibling| {
            !open.contains(&now.identity)
                && !heads.iter().any(|head| is_copy(&now.head, head))
                && !self
                    .known
                    .iter()
                    .any(|was| was.identity == now.identity || is_copy(&now.head, &was.head))
        };
        let missed: Vec<bool> = all.iter().map(|(sibling, _)| is_missed(sibling)).collect();
        let files: Vec<File>;
        (self.known, files) = all.into_iter().unzip();
        files
            .into_iter()
            .zip(missed)
            .filter_map(|(file, is_missed)| is_missed.then_some(file))
            .collect()
    }

    fn siblings<'a>(&'a self, listings: &'a mut Listings) -> impl Iterator<Item = (Sibling, File)> {
        let (directory, own) =
            (directory_of(&self.path), self.path.file_name().unwrap_or_default());
        let names = listings.0.entry(directory.into()).or_insert_with(|| {
            let entries = fs::read_dir(directory).into_iter().flatten().flatten();
            let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
            names.sort_unstable();
            names
        });
        let later = names[names.partition_point(|name| name.as_os_str() <= own)..].iter();
        let suffixed = later.map_while(move |name| {
            Some((name, name.as_encoded_bytes().strip_prefix(own.as_encoded_bytes())?))
        });
        suffixed.filter(|(_, suffix)| is_rotation_suffix(suffix)).filter_map(move |(name, _)| {
            let path = directory.join(name);
            let file = path.is_file().then(|| File::open(path))?.ok()?;
            let (metadata, mut head) = (file.metadata().ok()?, Vec::new());
            (&file).take(FINGERPRINT as u64).read_to_end(&mut head).ok()?;
            let (modified, len) = (metadata.modified().ok(), metadata.len());
            Some((Sibling { modified, identity: Identity::of(&metadata), len, head }, file))
        })
    }
}

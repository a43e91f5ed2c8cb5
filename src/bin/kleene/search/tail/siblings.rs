//! Finding the files that rotation makes of a log, such as `app.log.1` and `old/app.log-20250314.gz`.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

const COMPRESSED_ENDINGS: [&[u8]; 4] = [b".gz", b".zst", b".xz", b".bz2"];

/// What is in each directory, so that a thousand logs in one list it once.
#[derive(Default)]
pub struct Listings(HashMap<PathBuf, Listing>);

struct Listing {
    /// Sorted.
    names: Vec<OsString>,
    subdirectories: Vec<PathBuf>,
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this is a number or date that rotation would add to a name.
fn is_rotation_suffix(suffix: &[u8]) -> bool {
    matches!(suffix, [b'.' | b'-' | b'_', b'0'..=b'9', ..])
        && suffix.iter().all(|byte| byte.is_ascii_digit() || b".-_T:".contains(byte))
}

/// The first of `others` that rotation could turn into `path`, or else `path` itself.
pub fn family_of<'a>(path: &'a Path, others: &HashSet<&Path>) -> &'a Path {
    let text = path.to_str().unwrap_or_default();
    let cuts = text.char_indices().filter(|&(at, _)| is_rotation_suffix(&text.as_bytes()[at..]));
    cuts.map(|(at, _)| Path::new(&text[..at])).find(|log| others.contains(log)).unwrap_or(path)
}

impl Listings {
    /// The rotated files of the log at `path`. They are beside it, in one of `elsewhere`, or in a
    /// subdirectory that has no log of that name.
    pub fn siblings(&mut self, path: &Path, elsewhere: &[PathBuf]) -> Vec<PathBuf> {
        let (directory, own) = (directory_of(path), path.file_name().unwrap_or_default());
        let mut found = self.of(directory).rotated(directory, own);
        for other in self.of(directory).subdirectories.clone().iter().chain(elsewhere) {
            let listing = self.of(other);
            if !listing.has(own.as_encoded_bytes()) {
                found.extend(listing.rotated(other, own));
            }
        }
        found
    }

    fn of(&mut self, directory: &Path) -> &Listing {
        self.0.entry(directory.into()).or_insert_with(|| {
            let (mut names, mut subdirectories) = (Vec::new(), Vec::new());
            for entry in fs::read_dir(directory).into_iter().flatten().flatten() {
                match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    true => subdirectories.push(entry.path()),
                    false => names.push(entry.file_name()),
                }
            }
            names.sort_unstable();
            subdirectories.sort_unstable();
            Listing { names, subdirectories }
        })
    }
}

impl Listing {
    fn has(&self, name: &[u8]) -> bool {
        self.names.binary_search_by(|known| known.as_encoded_bytes().cmp(name)).is_ok()
    }

    fn rotated(&self, directory: &Path, own: &OsStr) -> Vec<PathBuf> {
        let is_rotated = |name: &&OsString| {
            let name = name.as_encoded_bytes();
            match COMPRESSED_ENDINGS.iter().find_map(|ending| name.strip_suffix(*ending)) {
                // A compressed file may be half written for as long as its plain twin is there.
                Some(plain) => {
                    plain.get(own.len()..).is_some_and(is_rotation_suffix) && !self.has(plain)
                }
                None => is_rotation_suffix(&name[own.len()..]),
            }
        };
        let later = &self.names[self.names.partition_point(|name| name.as_os_str() <= own)..];
        let is_longer =
            |name: &&OsString| name.as_encoded_bytes().starts_with(own.as_encoded_bytes());
        later.iter().take_while(is_longer).filter(is_rotated).map(|it| directory.join(it)).collect()
    }
}

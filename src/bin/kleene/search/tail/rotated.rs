//! Which of a log's rotated files hold lines that were never seen under the log's own name.
//!
//! Those are the last lines before a copy and truncation, or a whole file that came and went while
//! the output was blocked. Rotation renames, copies and compresses, and the file system reuses
//! inodes. So a file is known by its head: the first bytes of its text.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use kleene::internal::{FINGERPRINT, decompressed};

use super::siblings::{Listings, directory_of};
use crate::identity::Identity;

/// How often a directory is listed again because rotation has changed it meanwhile.
const MOST_LISTINGS: usize = 20;

/// A log's name, and the rotated files that need no search.
pub struct Rotated {
    path: PathBuf,
    /// Other directories that its files have been moved to.
    elsewhere: Vec<PathBuf>,
    known: Vec<Vec<u8>>,
    began: SystemTime,
}

/// One rotated file.
pub struct Sibling {
    pub path: PathBuf,
    pub identity: Identity,
    pub head: Vec<u8>,
    modified: Option<SystemTime>,
    file: File,
}

/// The first bytes of the text in `file`.
pub fn head_of(file: &File) -> Vec<u8> {
    let mut head = Vec::new();
    // What is wrong with a file is reported when it is searched.
    let _ =
        decompressed(file).map(|(text, _)| text.take(FINGERPRINT as u64).read_to_end(&mut head));
    head
}

/// Whether two heads are of the same text, of which one may have been read when it was shorter.
pub fn is_copy(one: &[u8], other: &[u8]) -> bool {
    !one.is_empty() && !other.is_empty() && (one.starts_with(other) || other.starts_with(one))
}

impl Sibling {
    fn open(path: &Path) -> Option<Self> {
        let file = path.is_file().then(|| File::open(path))?.ok()?;
        let metadata = file.metadata().ok()?;
        let (identity, modified) = (Identity::of(&metadata), metadata.modified().ok());
        Some(Self { path: path.into(), identity, head: head_of(&file), modified, file })
    }

    /// The file, or a temporary one with its text if it is compressed. After a fault, that has the
    /// text before the fault.
    pub fn unpack(&self) -> io::Result<(File, Option<io::Error>)> {
        let (mut text, is_compressed) = decompressed(&self.file)?;
        if !is_compressed {
            return Ok((self.file.try_clone()?, None));
        }
        let mut plain = tempfile::tempfile()?;
        let fault = io::copy(&mut text, &mut plain).err();
        Ok((plain, fault))
    }
}

impl Rotated {
    pub fn new(path: &Path, listings: &mut Listings) -> Self {
        let siblings = listings.siblings(path, &[]);
        let known = siblings.iter().filter_map(|path| Some(Sibling::open(path)?.head)).collect();
        Self { path: path.into(), elsewhere: Vec::new(), known, began: SystemTime::now() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Also looks, from now on, in the directory that `file` has been moved to.
    pub fn trace(&mut self, file: &File) {
        let Some(now) = current_path(file) else { return };
        let (directory, home) = (directory_of(&now), fs::canonicalize(directory_of(&self.path)));
        let is_near = home.is_ok_and(|home| directory == home || directory.parent() == Some(&home));
        if !is_near && !self.elsewhere.iter().any(|known| known == directory) {
            self.elsewhere.push(directory.into());
            let old = self.siblings().into_iter().filter(|it| it.modified < Some(self.began));
            self.known.extend(old.map(|sibling| sibling.head).collect::<Vec<_>>());
        }
    }

    /// The rotated files that are not empty, oldest first.
    pub fn siblings(&self) -> Vec<Sibling> {
        let list = || Listings::default().siblings(&self.path, &self.elsewhere);
        let (mut paths, mut all) = (list(), Vec::new());
        for _ in 0..MOST_LISTINGS {
            // Within one tick of the clock, a higher number is older.
            all = paths.iter().rev().filter_map(|path| Sibling::open(path)).collect();
            if std::mem::replace(&mut paths, list()) == paths {
                break;
            }
        }
        all.retain(|sibling| !sibling.head.is_empty());
        all.sort_by_key(|sibling| sibling.modified);
        all
    }

    /// Those of `siblings` that are new and have not been seen. From now on they are all known.
    pub fn take_missed(
        &mut self,
        mut siblings: Vec<Sibling>,
        is_seen: impl Fn(&Sibling) -> bool,
    ) -> Vec<Sibling> {
        let heads = siblings.iter().map(|sibling| sibling.head.clone()).collect();
        let known = std::mem::replace(&mut self.known, heads);
        siblings.retain(|it| !is_seen(it) && !known.iter().any(|head| is_copy(&it.head, head)));
        siblings
    }
}

/// Where an open file is now, or was when it was deleted.
fn current_path(file: &File) -> Option<PathBuf> {
    #[cfg(target_os = "linux")]
    return fs::read_link(format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))).ok();
    #[cfg(not(target_os = "linux"))]
    file.metadata().ok().and(None)
}

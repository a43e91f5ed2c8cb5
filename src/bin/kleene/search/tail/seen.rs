//! The files that have been searched under a family of names, such as `app.log` and `app.log.1`.
//!
//! Rotation brings a file, or a copy of it, from one followed name to the next. It must not be
//! searched again there.

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};

use super::rotated::is_copy;

/// So many of a family's files are remembered.
const MOST_FILES: usize = 64;

/// For each family, the head of each file and the name that it was searched under.
#[derive(Default)]
pub struct Seen(HashMap<PathBuf, VecDeque<(PathBuf, Vec<u8>)>>);

impl Seen {
    pub fn add(&mut self, family: &Path, name: &Path, head: &[u8]) {
        let files = self.0.entry(family.into()).or_default();
        match files.iter_mut().rfind(|(known, was)| known == name && head.starts_with(was)) {
            Some((_, was)) => head.clone_into(was),
            None if head.is_empty() => {}
            None => files.push_back((name.into(), head.into())),
        }
        files.drain(..files.len().saturating_sub(MOST_FILES));
    }

    /// Whether a file with this head has been searched under any name of the family.
    pub fn has(&self, family: &Path, head: &[u8]) -> bool {
        self.files(family).any(|(_, was)| is_copy(head, was))
    }

    /// Whether all of `head` has been searched under another name than `name`.
    pub fn has_elsewhere(&self, family: &Path, name: &Path, head: &[u8]) -> bool {
        self.files(family).any(|(known, was)| known != name && was.starts_with(head))
    }

    fn files(&self, family: &Path) -> impl Iterator<Item = &(PathBuf, Vec<u8>)> {
        self.0.get(family).into_iter().flatten()
    }
}

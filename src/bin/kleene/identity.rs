//! Telling files apart, whatever their names.

use std::fs::{File, Metadata};
use std::time::SystemTime;

/// The same for all names of a file. The time of birth tells a reused inode from the old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    inode: Option<(u64, u64)>,
    created: Option<SystemTime>,
}

impl Identity {
    pub fn of(metadata: &Metadata) -> Self {
        Self { inode: unix(metadata).map(|(inode, _)| inode), created: metadata.created().ok() }
    }

    /// The file system that it is on, if that is known.
    pub fn device(self) -> Option<u64> {
        self.inode.map(|(device, _)| device)
    }

    /// Whether two files are known to be one.
    pub fn is_same(one: &Metadata, other: &Metadata) -> bool {
        Self::of(one).inode.is_some() && Self::of(one).inode == Self::of(other).inode
    }

    /// Whether an open file is known to have no name left.
    pub fn is_deleted(metadata: &Metadata) -> bool {
        unix(metadata).is_some_and(|(_, links)| links == 0)
    }
}

#[cfg(unix)]
fn unix(metadata: &Metadata) -> Option<((u64, u64), u64)> {
    use std::os::unix::fs::MetadataExt;
    Some(((metadata.dev(), metadata.ino()), metadata.nlink()))
}

/// The standard library has no stable way to tell.
#[cfg(not(unix))]
fn unix(_: &Metadata) -> Option<((u64, u64), u64)> {
    None
}

/// What tells an open file from every other, where the system has such a thing.
#[cfg(not(windows))]
pub fn key_of(_: &File, metadata: &Metadata) -> Option<(u64, u64)> {
    Identity::of(metadata).inode
}

/// What tells an open file from every other.
#[cfg(windows)]
pub fn key_of(file: &File, _: &Metadata) -> Option<(u64, u64)> {
    winapi_util::file::information(file).ok().map(|it| (it.volume_serial_number(), it.file_index()))
}

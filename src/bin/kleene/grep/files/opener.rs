//! Opening many files of one directory.

use std::fs::File;
use std::io;
use std::path::Path;

/// Keeps the latest directory open, so that the system looks up only the last name of a path. In a
/// source tree that saves a tenth of the time.
#[derive(Default)]
pub struct Opener {
    #[cfg(target_os = "linux")]
    directory: Option<(Vec<u8>, std::os::fd::OwnedFd)>,
}

impl Opener {
    #[cfg(target_os = "linux")]
    pub fn open(&mut self, path: &Path) -> io::Result<File> {
        use rustix::fs::{Mode, OFlags, open, openat};

        let bytes = path.as_os_str().as_encoded_bytes();
        let (parent, name) =
            bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |slash| slash + 1));
        if self.directory.as_ref().is_none_or(|(latest, _)| latest != parent) {
            self.directory = None;
            let handle = open(parent, OFlags::PATH | OFlags::CLOEXEC, Mode::empty());
            self.directory = handle.ok().map(|handle| (parent.to_vec(), handle));
        }
        let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
        let opened =
            self.directory.as_ref().map(|(_, handle)| openat(handle, name, flags, Mode::empty()));
        // On any failure the plain way gives the right error, and has one more descriptor to use.
        opened.and_then(Result::ok).map(File::from).map(Ok).unwrap_or_else(|| {
            self.directory = None;
            File::open(path)
        })
    }

    #[cfg(not(target_os = "linux"))]
    pub fn open(&mut self, path: &Path) -> io::Result<File> {
        File::open(path)
    }
}

//! Opening many files of one directory.

use std::fs::File;
use std::io;
use std::path::Path;

/// Keeps the latest directory open, so that the system looks up only the last name of a path. In a
/// source tree that saves a tenth of the time.
#[derive(Default)]
pub struct Opener {
    /// Its path, its handle, and whether it is on a disk.
    #[cfg(target_os = "linux")]
    directory: Option<(Vec<u8>, std::os::fd::OwnedFd, bool)>,
}

/// The numbers of ext4, XFS, Btrfs, tmpfs, F2FS, ZFS, and the overlay that containers put on those.
/// Under /proc or over a network, a read may give less than there is.
#[cfg(target_os = "linux")]
const ON_DISK: [u32; 7] =
    [0xEF53, 0x5846_5342, 0x9123_683E, 0x0102_1994, 0xF2F5_2010, 0x2FC1_2FC1, 0x794C_7630];

impl Opener {
    /// Also says whether a read of the file gives all that there is room for.
    #[cfg(target_os = "linux")]
    pub fn open(&mut self, path: &Path) -> io::Result<(File, bool)> {
        use rustix::fs::{Mode, OFlags, fstatfs, open, openat};

        let bytes = path.as_os_str().as_encoded_bytes();
        let (parent, name) =
            bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |slash| slash + 1));
        if self.directory.as_ref().is_none_or(|(latest, ..)| latest != parent) {
            self.directory = None;
            let handle = open(
                if parent.is_empty() { b"." } else { parent },
                OFlags::PATH | OFlags::CLOEXEC,
                Mode::empty(),
            );
            self.directory = handle.ok().map(|handle| {
                let is_on_disk =
                    fstatfs(&handle).is_ok_and(|it| ON_DISK.contains(&(it.f_type as u32)));
                (parent.to_vec(), handle, is_on_disk)
            });
        }
        // A link may lead to another file system.
        let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY | OFlags::NOFOLLOW;
        if let Some((_, handle, is_on_disk)) = &self.directory
            && let Ok(file) = openat(handle, name, flags, Mode::empty())
        {
            return Ok((file.into(), *is_on_disk));
        }
        // On any failure the plain way gives the right error, and has one more descriptor to use.
        self.directory = None;
        Ok((File::open(path)?, false))
    }

    #[cfg(not(target_os = "linux"))]
    pub fn open(&mut self, path: &Path) -> io::Result<(File, bool)> {
        Ok((File::open(path)?, false))
    }
}

//! Reading git's own files.

use std::fs;
use std::path::{Path, PathBuf};

/// Like git, this takes a file that cannot be read for none. A pipe in its place would never end.
pub fn read_regular(file: &Path) -> Option<Vec<u8>> {
    file.is_file().then(|| fs::read(file).ok())?
}

/// The path that git spells with these bytes.
pub fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

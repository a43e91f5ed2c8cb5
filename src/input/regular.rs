//! Telling regular files from pipes, terminals and devices.

use std::fs::{File, Metadata};
use std::io;

/// The metadata of an open file, if it is a regular one.
pub fn regular_metadata(file: &File) -> io::Result<Option<Metadata>> {
    // On Windows the metadata of a pipe or a console is either an error, or that of a file.
    #[cfg(windows)]
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    Ok(Some(file.metadata()?).filter(Metadata::is_file))
}

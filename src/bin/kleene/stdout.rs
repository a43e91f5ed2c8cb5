//! Standard output, without the standard library's line buffering.

use std::fs::File;
use std::io::{self, Write};

use crate::identity::Identity;

/// Less output than this is collected before it is written.
const BUFFER: usize = 32 << 10;

/// Lets SIGPIPE end the process, as it does a C program. Rust starts with it ignored.
pub fn die_quietly_on_closed_pipe() {
    sigpipe::reset();
}

/// A handle of its own for a standard stream.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// A handle of its own for a standard stream.
#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Output in few, large writes. After a failure it takes nothing more.
pub struct Stdout {
    file: File,
    buffer: Vec<u8>,
    is_widened: bool,
    error: Option<io::Error>,
}

impl Stdout {
    pub fn open() -> io::Result<Self> {
        Ok(Self {
            file: duplicate(io::stdout())?,
            buffer: Vec::new(),
            is_widened: false,
            error: None,
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.buffer.len() + bytes.len() <= BUFFER {
            return self.buffer.extend_from_slice(bytes);
        }
        if !std::mem::replace(&mut self.is_widened, true) {
            // A roomy pipe means fewer switches between us and the reader. Files refuse this.
            #[cfg(target_os = "linux")]
            let _ = rustix::pipe::fcntl_setpipe_size(&self.file, 1 << 20);
        }
        if self.flush() {
            self.error = self.file.write_all(bytes).err();
        }
    }

    /// Writes what is collected. Returns false if output has failed.
    pub fn flush(&mut self) -> bool {
        if self.error.is_none() {
            self.error = self.file.write_all(&self.buffer).err();
        }
        self.buffer.clear();
        self.error.is_none()
    }

    /// Fails if reading `input` would feed on this output.
    pub fn refuse_as_input(&self, input: &File) -> io::Result<()> {
        let input = input.metadata()?;
        match input.is_file() && Identity::is_same(&input, &self.file.metadata()?) {
            true => Err(io::Error::other("input file is also the output")),
            false => Ok(()),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        self.error.map_or(Ok(()), Err)
    }
}

//! Standard output, without the standard library's line buffering.

use std::fs::File;
use std::io::{self, IsTerminal, Write};

use kleene::internal::regular_metadata;

use crate::identity::key_of;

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

/// Standard output with no buffer.
pub struct Unbuffered(File);

impl Unbuffered {
    pub fn open() -> io::Result<Self> {
        duplicate(io::stdout()).map(Self)
    }
}

impl Write for Unbuffered {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A console of Windows would read the bytes in its own code page. The standard library gives it UTF-16.
        if cfg!(windows) && self.0.is_terminal() {
            let mut console = io::stdout().lock();
            console.write_all(String::from_utf8_lossy(bytes).as_bytes())?;
            return console.flush().map(|()| bytes.len());
        }
        match self.0.write(bytes) {
            // There is no SIGPIPE to end us quietly.
            Err(error) if cfg!(windows) && error.kind() == io::ErrorKind::BrokenPipe => {
                std::process::exit(0)
            }
            result => result,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a terminal would understand escape sequences. A console of Windows is asked to.
pub fn terminal_takes_escapes() -> bool {
    let term = std::env::var_os("TERM");
    #[cfg(windows)]
    if anstyle_query::windows::enable_ansi_colors() == Some(true) && term.is_none() {
        return true;
    }
    term.is_some_and(|name| name != "dumb")
}

/// Output in few, large writes. After a failure it takes nothing more.
pub struct Stdout {
    file: Unbuffered,
    buffer: Vec<u8>,
    is_widened: bool,
    error: Option<io::Error>,
}

impl Stdout {
    pub fn open() -> io::Result<Self> {
        Ok(Self { file: Unbuffered::open()?, buffer: Vec::new(), is_widened: false, error: None })
    }

    pub fn file(&self) -> &File {
        &self.file.0
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.buffer.len() + bytes.len() <= BUFFER {
            return self.buffer.extend_from_slice(bytes);
        }
        if !std::mem::replace(&mut self.is_widened, true) {
            // A roomy pipe means fewer switches between us and the reader. Files refuse this.
            #[cfg(target_os = "linux")]
            let _ = rustix::pipe::fcntl_setpipe_size(self.file(), 1 << 20);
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

    /// What tells the output from other files, if it is a regular one.
    pub fn key(&self) -> Option<(u64, u64)> {
        key_of(self.file(), &regular_metadata(self.file()).ok()??)
    }

    /// Fails if reading `input` would feed on this output.
    pub fn refuse_as_input(&self, input: &File) -> io::Result<()> {
        let key = regular_metadata(input)?.and_then(|it| key_of(input, &it));
        match key.is_some() && key == self.key() {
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

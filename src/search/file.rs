//! Choosing how to get at an input: by mapping it, reading it whole, or reading as it comes.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};

use super::mapping::Mapping;
use super::run::{BINARY_HEAD, Search};
use super::source::{Feed, READ_SIZE, read_at};
use super::{Format, Lease, Outcome, Output};

/// Smaller files are read sooner than they are mapped.
const MAP_FROM: usize = 1 << 20;

impl Lease<'_> {
    /// Searches a text in memory.
    pub fn search_slice<F: Format>(&mut self, text: &[u8], mut output: Output<'_, F>) -> Outcome {
        Search::new(self.searcher, &mut output, text, None).text(self, text, 0)
    }

    /// Searches a file of any kind. `position` is where its cursor stands; offsets count from
    /// there. Afterwards the cursor may be anywhere.
    pub fn search_file<F: Format>(
        &mut self,
        mut file: &File,
        metadata: &Metadata,
        position: u64,
        mut output: Output<'_, F>,
    ) -> Outcome {
        let config = &self.searcher.config;
        // Files in /proc say that they are empty.
        let len = metadata.len().checked_sub(position).filter(|&len| metadata.is_file() && len > 0);
        let is_large = len.is_some_and(|len| len >= MAP_FROM.min(config.chunk_size) as u64);
        if let Some(permit) = config.mapping.filter(|_| is_large)
            && let Some(mapping) = Mapping::new(file, metadata.len(), permit)
        {
            // An error here would show again in the search, as a truncation.
            let _ = file.seek(SeekFrom::End(0));
            let text = &mapping.bytes()[position as usize..];
            return Search::new(self.searcher, &mut output, text, Some((&mapping, position)))
                .text(self, text, 0);
        }
        #[cfg(target_os = "linux")]
        if !metadata.is_file() {
            // A roomy pipe lets its writer run on while we search. Anything else refuses this.
            let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
        }
        if is_large {
            self.searcher.matcher.expect(metadata.len());
        }
        self.search_from_head(file, metadata.is_file(), len, output)
    }

    /// Searches what a reader gives, as it arrives.
    pub fn search_feed<F: Format>(&mut self, feed: impl Feed, output: Output<'_, F>) -> Outcome {
        self.search_from_head(feed, false, None, output)
    }

    /// `is_file` says that reads never wait, and `len` is the size that the input claims.
    fn search_from_head<F: Format>(
        &mut self,
        mut feed: impl Feed,
        is_file: bool,
        len: Option<u64>,
        mut output: Output<'_, F>,
    ) -> Outcome {
        let mut buffer = std::mem::take(&mut self.space().buffer);
        let outcome = match read_head(&mut feed, &mut buffer, is_file, len) {
            Err(error) => Outcome { error: Some(error), ..Outcome::default() },
            Ok((filled, true)) => self.search_slice(&buffer[..filled], output),
            Ok((filled, false)) => {
                let head = &buffer[..filled];
                Search::new(self.searcher, &mut output, head, None).feed(
                    self,
                    &mut head.chain(feed),
                    0,
                )
            }
        };
        self.space().buffer = buffer;
        outcome
    }
}

/// Reads the start of an input. Returns the count, and whether that is all of it.
fn read_head(
    feed: &mut dyn Read,
    buffer: &mut Vec<u8>,
    is_file: bool,
    len: Option<u64>,
) -> io::Result<(usize, bool)> {
    let size = len
        .filter(|&len| len < MAP_FROM as u64)
        .map_or(READ_SIZE, |len| READ_SIZE.max(len as usize + 1));
    let mut filled = 0;
    loop {
        let count = read_at(feed, buffer, filled, size - filled)?;
        filled += count;
        // A short read that brings all that the file claims to have saves asking again.
        let is_all = count == 0 || (len == Some(filled as u64) && filled < size);
        if is_all || !is_file || filled >= BINARY_HEAD {
            return Ok((filled, is_all));
        }
    }
}

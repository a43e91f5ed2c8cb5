//! Searching the lines that start within a range of bytes of a file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::run::{BINARY_HEAD, Search};
use super::{Feed, Format, Lease, Outcome, Output, mapping};

impl Feed for io::Take<&File> {
    fn may_block(&self) -> bool {
        false
    }
}

impl Lease<'_> {
    /// Searches the lines of a regular file that start within `range`. Offsets are the file's.
    pub fn search_range<F: Format>(
        &mut self,
        file: &File,
        range: Range<u64>,
        output: Output<'_, F>,
    ) -> Outcome {
        self.try_range(file, range, output)
            .unwrap_or_else(|error| Outcome { error: Some(error), ..Outcome::default() })
    }

    fn try_range<F: Format>(
        &mut self,
        mut file: &File,
        range: Range<u64>,
        mut output: Output<'_, F>,
    ) -> io::Result<Outcome> {
        let refusal = |what| {
            Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("a byte range cannot be taken of {what}"),
            ))
        };
        let (metadata, mut head) = (file.metadata()?, Vec::new());
        if !metadata.is_file() {
            return refusal("a pipe, device or directory");
        }
        file.rewind()?;
        file.take(BINARY_HEAD as u64).read_to_end(&mut head)?;
        if self.has_layer(&head) {
            return refusal("compressed or transcoded input");
        }
        let terminator = self.searcher.matcher.framing().terminator().unwrap_or(b'\n');
        // The first line that starts at `offset` or later. A byte-order mark belongs to no line.
        let mut line_from = |offset: u64| match offset {
            0 => Ok::<_, io::Error>(self.mark_len(&head) as u64),
            _ if offset >= metadata.len() => Ok(metadata.len()),
            _ => Ok(file.seek(SeekFrom::Start(offset - 1))?
                + BufReader::new(file).skip_until(terminator)? as u64),
        };
        let (start, end) = (line_from(range.start)?, line_from(range.end.max(range.start))?);
        file.seek(SeekFrom::Start(start))?;
        let len = end.saturating_sub(start);
        self.searcher.matcher.expect(len);
        let mut outcome = Search::new(self.searcher, &mut output, &head, None).feed(
            self,
            &mut file.take(len),
            start,
        );
        outcome.error = outcome.error.or(mapping::check_length(file, end).err());
        Ok(outcome)
    }
}

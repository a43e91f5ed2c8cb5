//! Searching the lines or records that start within a range of bytes of a file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::driver::CacheGuard;
use super::output::{Format, Outcome, Output};
use super::run::Search;
use super::units::Starts;
use crate::input::{Archive, BINARY_HEAD, Mapping, READ_SIZE, read_part, regular_metadata};

/// The error for an input that has no byte ranges.
pub(super) fn refusal(what: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, format!("a byte range cannot be taken of {what}"))
}

impl CacheGuard<'_> {
    /// Searches the units of a regular file that start within `range`. Offsets are the file's.
    /// So are line numbers with `numbers_whole_file`, which takes reading all before the range.
    pub fn search_range<F: Format>(
        &mut self,
        file: &File,
        range: Range<u64>,
        numbers_whole_file: bool,
        output: Output<'_, F>,
    ) -> Outcome {
        self.try_range(file, range, numbers_whole_file, output).unwrap_or_else(Outcome::failed)
    }

    fn try_range<F: Format>(
        &mut self,
        file: &File,
        range: Range<u64>,
        numbers_whole_file: bool,
        mut output: Output<'_, F>,
    ) -> io::Result<Outcome> {
        let metadata =
            regular_metadata(file)?.ok_or_else(|| refusal("a pipe, device or directory"))?;
        let driver = self.driver;
        let (head, size) = (read_part(file, 0, BINARY_HEAD)?, metadata.len());
        if self.has_layer(&head) {
            return Err(refusal("compressed, UTF-16 or transcoded input"));
        }
        if driver.config.decode && Archive::of(&head).is_some() {
            return Err(refusal("an archive"));
        }
        if size == 0 && !head.is_empty() {
            return Err(refusal("a file that does not tell its size"));
        }
        let mark = self.mark_len(&head) as u64;
        let mut unit_from = |offset: u64| match offset {
            // A byte-order mark belongs to no line.
            0 => Ok(mark),
            _ => self.unit_from(file, offset..size, true).map(|start| start.unwrap_or(size)),
        };
        let (start, end) = (unit_from(range.start)?, unit_from(range.end.max(range.start))?);
        let lines = if numbers_whole_file { self.lines_before(file, start)? } else { 0 };
        let len = end.saturating_sub(start);
        let permit = driver.config.mapping.filter(|_| len >= driver.config.chunk_size as u64);
        let mapping = permit.and_then(|permit| Mapping::new(file, end, permit));
        let mut search = Search::new(self, &mut output, &head, mapping.as_ref().zip(Some(0)));
        search.carry.lines = lines;
        if let Some(mapping) = &mapping {
            return Ok(search.text(self, &mapping.bytes()[start as usize..], start));
        }
        Ok(search.file(self, file, start..start + len, 0, start))
    }

    /// The offset at which the first line or record in `range` starts. The range begins above 0 and
    /// runs to the end of the file, which counts as a start if a line ends there. If the file is
    /// not `is_whole`, a last line without its terminator may still grow, so it is not tested.
    pub(super) fn unit_from(
        &mut self,
        mut file: &File,
        range: Range<u64>,
        is_whole: bool,
    ) -> io::Result<Option<u64>> {
        if range.start > range.end {
            return Ok(None);
        }
        let query = &self.driver.query;
        let terminator = query.framing().terminator().unwrap_or(b'\n');
        let before = file.seek(SeekFrom::Start(range.start - 1))?;
        let mut reader = BufReader::new(file.take(range.end - before));
        let mut at = before + reader.skip_until(terminator)? as u64;
        if !query.has_records() {
            return Ok((read_part(file, at.max(1) - 1, 1)? == [terminator]).then_some(at));
        }
        let mut starts = Starts { query, cache: &mut self.space().cache };
        let mut lines = Vec::new();
        loop {
            lines.clear();
            while lines.len() < 8 << 10 && reader.read_until(terminator, &mut lines)? > 0 {}
            let whole = memchr::memrchr(terminator, &lines).map_or(0, |end| end + 1);
            match starts.first(&lines, 0..if is_whole { lines.len() } else { whole }) {
                None if !lines.is_empty() => at += lines.len() as u64,
                found => return Ok(found.map(|start| at + start as u64)),
            }
        }
    }

    /// How many lines end before `offset`, or 0 if lines are not numbered.
    pub(super) fn lines_before(&mut self, mut file: &File, offset: u64) -> io::Result<u64> {
        let (driver, mut lines) = (self.driver, 0);
        if driver.config.line_numbers && offset > 0 {
            file.rewind()?;
            let mut reader = BufReader::with_capacity(READ_SIZE, file.take(offset));
            while let block @ [_, ..] = reader.fill_buf()? {
                let len = block.len();
                lines += driver.count_lines(block).0;
                reader.consume(len);
            }
        }
        Ok(lines)
    }
}

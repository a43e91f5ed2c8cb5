//! Searching a file that is still being written, in as many steps as it takes.
//!
//! Each step goes on where the last one paused, with its line numbers, context and half-written
//! line. The file's length cannot show that it was emptied and has grown again, so the last bytes
//! that were read are kept, and must still be there after every read.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

use super::carry::Carry;
use super::chunks::{QUIET, Uncut};
use super::driver::CacheGuard;
use super::output::{Format, Outcome, Output};
use super::range::refusal;
use super::run::Search;
use crate::input::{
    Archive, BINARY_HEAD, Feed, Layer, READ_SIZE, Transcoder, UTF8_MARK, read_part,
};

/// How many of a file's first and latest bytes are kept to know it by.
pub const FINGERPRINT: usize = 1 << 10;

/// A file, and how far it has been searched.
#[derive(Debug)]
pub struct Growing {
    reader: Reader,
    /// Units that start before this offset are left out.
    from: u64,
    /// `None` until enough of the file is there to begin.
    paused: Option<(Carry, Uncut)>,
    is_finished: bool,
}

/// What has become of a file since it was last searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// The file is unchanged.
    None,
    /// It has more bytes.
    Grown,
    /// It has been unchanged for so long that its last record counts as whole.
    Quiet,
    /// Bytes that it had are gone or different.
    Cut,
}

#[derive(Debug)]
struct Reader {
    file: File,
    /// The file's length when the step began. A step ends there, so that other files get a turn.
    len: u64,
    offset: u64,
    /// The file's first bytes, and those before `offset`.
    head: Vec<u8>,
    latest: Vec<u8>,
    transcoder: Option<Transcoder>,
    /// Decoded bytes that have not been read yet.
    decoded: io::Cursor<Vec<u8>>,
    is_cut: bool,
    is_last_step: bool,
    /// When the file last gave new bytes.
    read_at: Instant,
}

impl Growing {
    /// Begins with the first unit that starts at offset `from` or later.
    pub fn new(file: File, from: u64) -> Self {
        let reader = Reader {
            file,
            len: 0,
            offset: 0,
            head: Vec::new(),
            latest: Vec::new(),
            transcoder: None,
            decoded: io::Cursor::default(),
            is_cut: false,
            is_last_step: false,
            read_at: Instant::now(),
        };
        Self { reader, from, paused: None, is_finished: false }
    }

    /// The file.
    pub fn file(&self) -> &File {
        &self.reader.file
    }

    /// Its first bytes, as they were when it was last searched.
    pub fn head(&self) -> &[u8] {
        &self.reader.head
    }

    /// Whether there is no more to find: the file is packed, or the search has had enough.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether part of a line or record waits for its end.
    pub fn is_waiting(&self) -> bool {
        self.paused.as_ref().map_or(self.reader.len > self.from, |(_, uncut)| !uncut.is_empty())
    }

    /// Whether a record is held that a quiet time may release.
    pub fn awaits_quiet(&self) -> bool {
        !self.is_finished && self.paused.as_ref().is_some_and(|(_, uncut)| uncut.awaits_quiet())
    }

    /// Checks how the file has changed since it was last searched.
    pub fn change(&self) -> io::Result<Change> {
        let (reader, len) = (&self.reader, self.reader.file.metadata()?.len());
        Ok(match () {
            () if reader.is_cut || len < reader.len || !reader.is_in(&reader.file)? => Change::Cut,
            () if len > reader.len => Change::Grown,
            () if self.awaits_quiet() && reader.stays_quiet(QUIET) => Change::Quiet,
            () => Change::None,
        })
    }

    /// Switches to `copy` if it holds all that was read so far, as after a rotation by copying.
    /// Returns the file that is no longer needed.
    pub fn move_to(&mut self, copy: File) -> io::Result<Option<File>> {
        if !self.reader.is_in(&copy)? {
            return Ok(None);
        }
        self.reader.is_cut = false;
        Ok(Some(std::mem::replace(&mut self.reader.file, copy)))
    }
}

impl Reader {
    fn is_in(&self, file: &File) -> io::Result<bool> {
        let start = self.offset - self.latest.len() as u64;
        Ok(read_part(file, start, self.latest.len())? == self.latest
            && read_part(file, 0, self.head.len())? == self.head)
    }

    fn read_raw(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_cut || self.offset >= self.len {
            return Ok(0);
        }
        self.file.seek(SeekFrom::Start(self.offset))?;
        let count = (&self.file).take(self.len - self.offset).read(buffer)?;
        self.is_cut = count == 0 || !self.is_in(&self.file)?;
        if self.is_cut {
            return Ok(0);
        }
        self.offset += count as u64;
        self.read_at = Instant::now();
        self.latest.extend_from_slice(&buffer[count.saturating_sub(FINGERPRINT)..count]);
        self.latest.drain(..self.latest.len().saturating_sub(FINGERPRINT));
        Ok(count)
    }

    fn has_decoded(&self) -> bool {
        self.decoded.position() < self.decoded.get_ref().len() as u64
    }
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.transcoder.is_none() {
            return self.read_raw(buffer);
        }
        while !self.has_decoded() {
            let mut raw =
                vec![0; self.len.saturating_sub(self.offset).min(READ_SIZE as u64) as usize];
            let count = self.read_raw(&mut raw)?;
            let Some(transcoder) = self.transcoder.as_mut().filter(|_| count > 0) else { break };
            self.decoded = io::Cursor::new(transcoder.decode(&raw[..count], false));
        }
        self.decoded.read(buffer)
    }
}

impl Feed for Reader {
    fn may_block(&self) -> bool {
        self.pauses()
    }

    fn pauses(&self) -> bool {
        !self.is_last_step && !self.has_decoded() && (self.is_cut || self.offset >= self.len)
    }

    fn stays_quiet(&self, time: Duration) -> bool {
        self.pauses() && self.read_at.elapsed() >= time
    }
}

impl CacheGuard<'_> {
    /// Searches what a file has gained. In the last step, a line without its end counts as whole.
    /// `selected` is how many units count as selected already, and the outcome leaves them out.
    pub fn search_more<F: Format>(
        &mut self,
        growing: &mut Growing,
        selected: u64,
        is_last_step: bool,
        output: Output<'_, F>,
    ) -> Outcome {
        growing.reader.is_last_step = is_last_step;
        let outcome = self.try_more(growing, selected, output).unwrap_or_else(Outcome::failed);
        growing.is_finished |= outcome.error.is_some();
        outcome
    }

    fn try_more<F: Format>(
        &mut self,
        growing: &mut Growing,
        selected: u64,
        mut output: Output<'_, F>,
    ) -> io::Result<Outcome> {
        let (reader, mut head) = (&mut growing.reader, Vec::new());
        let metadata = reader.file.metadata()?;
        reader.is_cut |= metadata.len() < reader.offset || !reader.is_in(&reader.file)?;
        reader.len = metadata.len();
        if !reader.is_cut && (reader.head.len() < FINGERPRINT || growing.paused.is_none()) {
            head = read_part(&reader.file, 0, BINARY_HEAD)?;
            reader.is_cut = !head.starts_with(&reader.head);
            if !reader.is_cut {
                reader.head = head[..head.len().min(FINGERPRINT)].to_vec();
            }
        }
        let (mut carry, mut uncut) = match growing.paused.take() {
            Some(paused) => {
                head.clear();
                paused
            }
            None if self.is_packed(&head, output.members.is_some()) && growing.from == 0 => {
                growing.is_finished = true;
                (&reader.file).rewind()?;
                return Ok(self.search_file(&reader.file, Some(metadata.len()), 0, output));
            }
            None => match self.begin(growing, &head)? {
                Some(begun) => begun,
                None => return Ok(Outcome::default()),
            },
        };
        let reader = &mut growing.reader;
        self.driver.query.hint_input_len(reader.len.saturating_sub(reader.offset));
        let head = if reader.transcoder.is_some() { &[] } else { &head[..] };
        let mut search = Search::new(self, &mut output, head, None);
        (carry.selected, carry.done) = (selected, carry.done || search.carry.done);
        carry.binary = search.carry.binary;
        search.carry = carry;
        let error = search.pausing_feed(self, reader, &mut uncut);
        let (mut outcome, carry) = search.finish(error);
        outcome.selected = outcome.selected.saturating_sub(selected);
        growing.is_finished = carry.done;
        growing.paused = Some((carry, uncut));
        Ok(outcome)
    }

    /// Whether a file is compressed, or an archive that is to be opened. Neither can be followed.
    fn is_packed(&self, head: &[u8], opens_archives: bool) -> bool {
        self.outer_layer(head).is_some_and(|layer| !layer.is_text())
            || (opens_archives && Archive::of(head).is_some())
    }

    /// Places the reader at the first unit, unless more bytes must come to tell where that is.
    fn begin(&mut self, growing: &mut Growing, head: &[u8]) -> io::Result<Option<(Carry, Uncut)>> {
        let reader = &mut growing.reader;
        let is_unclear =
            Layer::may_follow(head) || (UTF8_MARK.starts_with(head) && head != UTF8_MARK);
        if head.is_empty() || (is_unclear && !reader.is_last_step) {
            return Ok(None);
        }
        reader.transcoder = self.outer_layer(head).and_then(Layer::transcoder);
        reader.offset = match growing.from {
            0 if reader.transcoder.is_some() => 0,
            0 => self.mark_len(head) as u64,
            _ if self.has_layer(head) => {
                return Err(refusal("compressed, UTF-16 or transcoded input"));
            }
            from => match self.unit_from(&reader.file, from..reader.len, reader.is_last_step)? {
                Some(start) => start,
                None => return Ok(None),
            },
        };
        let kept = reader.offset.min(FINGERPRINT as u64);
        reader.latest = read_part(&reader.file, reader.offset - kept, kept as usize)?;
        let mut carry = Carry::new(&self.driver.config, self.treatment.binary, None);
        carry.lines = self.lines_before(&reader.file, reader.offset)?;
        Ok(Some((carry, Uncut::at(reader.offset))))
    }
}

impl Growing {
    /// Begins again with a file that was cut. A writer that keeps its place leaves zeros where the
    /// old lines were, and those are skipped.
    pub fn after_cut(mut file: File) -> io::Result<Self> {
        let (mut zeros, mut block) = (0, vec![0; READ_SIZE]);
        file.rewind()?;
        loop {
            let count = file.read(&mut block)?;
            let leading = block[..count].iter().take_while(|&&byte| byte == 0).count();
            zeros += leading as u64;
            if leading < count || count == 0 {
                break;
            }
        }
        let mut growing = Self::new(file, 0);
        // A single zero byte may be half of a UTF-16 character, so it does not show a hole in the
        // file.
        if zeros > 1 {
            growing.reader.offset = zeros;
            growing.paused = Some((Carry::default(), Uncut::at(zeros)));
        }
        Ok(growing)
    }
}

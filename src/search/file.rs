//! Choosing how to get at an input: by mapping it, reading it whole, or reading as it comes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::driver::{CacheGuard, Driver, Workspace};
use super::output::{Format, Member, Members, Outcome, Output};
use super::run::Search;
use crate::input::{
    Archive, BINARY_HEAD, Feed, Layer, MAP_FROM, MOST_LAYERS, MOST_NESTING, Mapping, Nature,
    READ_SIZE, UTF8_MARK, check_not_truncated, read_ahead, read_at, read_head, read_part,
};

impl CacheGuard<'_> {
    /// Searches a text in memory.
    pub fn search_slice<F: Format>(&mut self, text: &[u8], output: Output<'_, F>) -> Outcome {
        match self.is_wrapped(text, &output) {
            true => self.search_stream(&mut { text }, self.nature(false, None), output).0,
            false => self.search_text(text, None, output),
        }
    }

    /// Searches a file of any kind, which has a `size` if it is regular. `position` is where its cursor stands; offsets count from
    /// there. Afterwards the cursor may be anywhere.
    pub fn search_file<F: Format>(
        &mut self,
        mut file: &File,
        size: Option<u64>,
        position: u64,
        mut output: Output<'_, F>,
    ) -> Outcome {
        let config = &self.driver.config;
        let (is_regular, size) = (size.is_some(), size.unwrap_or(0));
        // Files in /proc report a size of zero although they have contents.
        let len = size.checked_sub(position).filter(|&len| len > 0);
        let is_large = len.is_some_and(|len| len >= MAP_FROM.min(config.chunk_size) as u64);
        if let Some(permit) = config.mapping.filter(|_| is_large)
            && let Some(mapping) = Mapping::new(file, size, permit)
            && let text = &mapping.bytes()[position as usize..]
            && !self.is_wrapped(text, &output)
        {
            // An error can be ignored here, since the search would run into it again and report a
            // truncation.
            let _ = file.seek(SeekFrom::End(0));
            return self.search_text(text, Some((&mapping, position)), output);
        }
        if is_large && size - position > BINARY_HEAD as u64 {
            match read_part(file, position, BINARY_HEAD) {
                Ok(head) if head.len() == BINARY_HEAD && !self.is_wrapped(&head, &output) => {
                    let mark = self.mark_len(&head) as u64;
                    let search = Search::new(self, &mut output, &head, None);
                    return search.file(
                        self,
                        file,
                        position + mark..size,
                        u64::MAX,
                        self.origin(mark as usize),
                    );
                }
                _ => {
                    if let Err(error) = file.seek(SeekFrom::Start(position)) {
                        return Outcome::failed(error);
                    }
                }
            }
        }
        #[cfg(all(target_os = "linux", feature = "mmap"))]
        if !is_regular {
            // A larger pipe buffer lets the writer run on while we search. The call fails
            // harmlessly if this is no pipe.
            let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
        }
        if is_large {
            self.driver.query.hint_input_len(size);
        }
        let (mut outcome, is_as_claimed) =
            self.search_stream(&mut file, self.nature(!is_regular, len), output);
        if len.is_some() && !is_as_claimed && outcome.resume_at.is_none() {
            outcome.error = check_not_truncated(file, size).err().or(outcome.error);
        }
        outcome
    }

    /// Searches what a reader gives, as it arrives.
    pub fn search_feed<F: Format>(
        &mut self,
        mut feed: impl Feed,
        output: Output<'_, F>,
    ) -> Outcome {
        self.search_stream(&mut feed, self.nature(true, None), output).0
    }

    /// Reads all of a small regular file with one call, and returns its length for [`Self::search_read`].
    /// Its file system must end a read early only at the end or at a bad page, as those on disks do.
    /// With `None`, the cursor may be anywhere.
    pub fn read_if_small(&mut self, mut file: &File) -> Option<usize> {
        const PAGE: usize = 4096;
        read_at(&mut file, &mut self.space().buffer, 0, READ_SIZE)
            .ok()
            .filter(|len| len % PAGE != 0)
    }

    /// Searches what has just been read.
    pub fn search_read<F: Format>(&mut self, len: usize, output: Output<'_, F>) -> Outcome {
        let buffer = std::mem::take(&mut self.space().buffer);
        let outcome = self.search_slice(&buffer[..len], output);
        self.space().buffer = buffer;
        outcome
    }

    /// Searches a file in an archive.
    pub fn search_member<F: Format>(
        &mut self,
        member: Member<'_>,
        output: Output<'_, F>,
    ) -> Outcome {
        self.search_stream(member.feed, member.nature, output).0
    }

    /// Whether a regular file has to be decompressed, which one thread does alone. Moves its cursor to
    /// the start.
    pub fn is_compressed(&self, mut file: &File) -> io::Result<bool> {
        let head = read_part(file, 0, 16)?;
        file.rewind()?;
        let is_zip = self.driver.config.decode
            && self.treatment.decompresses
            && Archive::of(&head).is_some();
        Ok(is_zip || self.outer_layer(&head).is_some_and(|layer| !layer.is_text()))
    }

    fn nature(&self, may_block: bool, len: Option<u64>) -> Nature {
        let decode = self.driver.config.decode;
        Nature {
            may_block,
            len,
            layers: if decode { MOST_LAYERS } else { 0 },
            nesting: decode.then_some(0),
            longest_line: usize::MAX,
        }
    }

    /// Whether an input that starts with `head` is not to be searched as it is.
    fn is_wrapped<F: Format>(&self, head: &[u8], output: &Output<'_, F>) -> bool {
        let members = output.members.as_ref().filter(|_| self.driver.config.decode);
        self.has_layer(head)
            || members.is_some_and(|it| it.are_all_that_is_wanted || Archive::of(head).is_some())
    }

    /// Hands the members of an archive to `members`.
    fn unpack(
        &mut self,
        archive: Archive,
        feed: &mut dyn Feed,
        nature: Nature,
        members: Members<'_>,
        parallel: bool,
    ) -> io::Result<()> {
        if nature.nesting >= Some(MOST_NESTING) {
            return Err(io::Error::other(format!(
                "archives nest more than {MOST_NESTING} deep, so this one is not searched"
            )));
        }
        let is_decompressed = nature.layers < MOST_LAYERS && nature.nesting == Some(0);
        let reads_ahead =
            is_decompressed && parallel && !nature.may_block && self.driver.workers.is_parallel();
        let nature = Nature {
            nesting: nature.nesting.map(|it| it + 1),
            longest_line: self.driver.workers.longest_line(),
            ..self.nature(nature.may_block, None)
        };
        let mut visit_all = |feed: &mut dyn Feed| {
            archive.for_each_member(feed, nature.may_block, &mut |name, contents| {
                (members.visit)(self, name, contents.map(|feed| Member { feed, nature }))
            })
        };
        if reads_ahead { read_ahead(feed, visit_all)? } else { visit_all(feed) }
    }

    fn layer(&self, head: &[u8], layers: u32) -> Option<Layer> {
        let config = &self.driver.config;
        let of = |head| (config.decode && layers > 0).then(|| Layer::of(head, config.encoding))?;
        // What stays compressed is read like any text without a mark.
        let is_kept = |layer: &Layer| !self.treatment.decompresses && !layer.is_text();
        of(head).and_then(|layer| if is_kept(&layer) { of(b"") } else { Some(layer) })
    }

    /// Whether an input that starts with `head` would be decompressed or transcoded.
    pub(super) fn has_layer(&self, head: &[u8]) -> bool {
        self.outer_layer(head).is_some()
    }

    pub(super) fn outer_layer(&self, head: &[u8]) -> Option<Layer> {
        self.layer(head, MOST_LAYERS)
    }

    /// The length of the byte-order mark that `head` starts with, if marks are skipped.
    pub(super) fn mark_len(&self, head: &[u8]) -> usize {
        if self.driver.config.decode && head.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 }
    }

    /// The offset of what follows a byte-order mark of some length.
    fn origin(&self, mark: usize) -> u64 {
        if self.driver.config.counts_mark { mark as u64 } else { 0 }
    }

    fn search_text<F: Format>(
        &mut self,
        text: &[u8],
        mapping: Option<(&Mapping<'_>, u64)>,
        mut output: Output<'_, F>,
    ) -> Outcome {
        let mark = self.mark_len(text);
        if mapping.is_none() && self.is_plain_miss(&text[mark..]) {
            (output.deliver)(
                &mut F::Batch::default(),
                self.origin(mark) + (text.len() - mark) as u64,
            );
            return Outcome { suspicion: self.driver.suspicion(text), ..Outcome::default() };
        }
        let search = Search::new(self, &mut output, text, mapping);
        let outcome = search.text(self, &text[mark..], self.origin(mark));
        self.space().expects_miss = outcome.selected == 0;
        outcome
    }

    /// Whether a small text has no match, and nothing else to report. Most files of a tree are like that,
    /// and for them the steps of a search would cost as much as the matching.
    fn is_plain_miss(&mut self, text: &[u8]) -> bool {
        let Driver { query, config, .. } = self.driver;
        let Workspace { cache, scanned, expects_miss, .. } = self.space();
        let lines = &mut scanned.block_lines;
        *expects_miss
            && (1..=READ_SIZE).contains(&text.len())
            && !(config.invert || config.passthru || config.check_utf8 || config.always_finds_nul)
            && !(query.has_records() || query.is_multiline())
            && query.lines(cache, text, 0..text.len(), lines).is_ok()
            && lines.is_empty()
    }

    /// Searches an input that is not mapped. Also returns whether one read gave the whole size that
    /// the file reports.
    fn search_stream<F: Format>(
        &mut self,
        feed: &mut dyn Feed,
        nature: Nature,
        mut output: Output<'_, F>,
    ) -> (Outcome, bool) {
        let nature =
            Nature { nesting: nature.nesting.filter(|_| output.members.is_some()), ..nature };
        let mut buffer = std::mem::take(&mut self.space().buffer);
        let (filled, ending) = read_head(feed, &mut buffer, nature);
        let head = &buffer[..filled];
        let is_as_claimed = ending.is_some() && nature.len == Some(filled as u64);
        let archive = nature.nesting.and_then(|_| Archive::of(head));
        let archive = archive.and_then(|archive| Some((archive, output.members.take()?)));
        let mut outcome = match (archive, self.layer(head, nature.layers), &ending) {
            (Some((archive, members)), ..) => {
                let error = self
                    .unpack(archive, &mut head.chain(feed), nature, members, output.parallel)
                    .err();
                Outcome { is_archive: true, is_decoded: true, error, ..Outcome::default() }
            }
            (_, None, _)
                if nature.layers == 0 && self.outer_layer(head).is_some_and(|it| !it.is_text()) =>
            {
                Outcome::failed(io::Error::other(format!(
                    "compressed more than {MOST_LAYERS} times over; unpack it first"
                )))
            }
            (_, Some(layer), _) => {
                let mut inner = layer.open(head.chain(feed), nature.may_block);
                let layers = if layer.is_text() { 0 } else { nature.layers - 1 };
                let nesting = nature.nesting.filter(|_| !layer.is_text());
                let nature = Nature { len: None, layers, nesting, ..nature };
                let (outcome, _) = self.search_stream(&mut *inner, nature, output);
                let suspicion = inner.suspicion().or(outcome.suspicion);
                Outcome { is_decoded: true, suspicion, ..outcome }
            }
            _ if output.members.as_ref().is_some_and(|it| it.are_all_that_is_wanted) => {
                Outcome::default()
            }
            (.., Some(_)) => self.search_text(head, None, output),
            (.., None) => {
                let mark = self.mark_len(head);
                let mut search = Search::new(self, &mut output, head, None);
                search.longest_line = nature.longest_line;
                search.feed(self, &mut head[mark..].chain(feed), self.origin(mark))
            }
        };
        if let Some(Err(error)) = ending.filter(|_| outcome.resume_at.is_none()) {
            outcome.error = Some(error);
        }
        self.space().buffer = buffer;
        (outcome, is_as_claimed)
    }
}

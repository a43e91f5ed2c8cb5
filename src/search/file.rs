//! Choosing how to get at an input: by mapping it, reading it whole, or reading as it comes.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};

use super::decode::{Layer, TextEncoding};
use super::mapping::{self, Mapping};
use super::range::read_part;
use super::run::{BINARY_HEAD, Search};
use super::sniff::UTF8_MARK;
use super::source::{Feed, READ_SIZE, read_at};
use super::{Format, Lease, Outcome, Output};

/// Smaller files are read sooner than they are mapped.
const MAP_FROM: usize = 1 << 20;
/// Enough for UTF-16 in an archive in an archive, and an end to one that holds itself.
pub(super) const MOST_LAYERS: u32 = 3;

/// What is known of an input before it is read.
#[derive(Clone, Copy)]
pub(super) struct Nature {
    /// A read may wait for a writer.
    pub may_block: bool,
    /// The size that it claims.
    pub len: Option<u64>,
    /// How many more layers may be taken off it.
    pub layers: u32,
}

impl Lease<'_> {
    /// Searches a text in memory.
    pub fn search_slice<F: Format>(&mut self, text: &[u8], output: Output<'_, F>) -> Outcome {
        match self.has_layer(text) {
            true => self.search_stream(&mut { text }, self.nature(false, None), output).0,
            false => self.search_text(text, None, output),
        }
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
            && let text = &mapping.bytes()[position as usize..]
            && !self.has_layer(text)
        {
            // An error here would show again in the search, as a truncation.
            let _ = file.seek(SeekFrom::End(0));
            return self.search_text(text, Some((&mapping, position)), output);
        }
        if is_large && metadata.len() - position > BINARY_HEAD as u64 {
            match read_part(file, position, BINARY_HEAD) {
                Ok(head) if head.len() == BINARY_HEAD && !self.has_layer(&head) => {
                    let mark = self.mark_len(&head) as u64;
                    let search = Search::new(self.searcher, &mut output, &head, None);
                    return search.file(
                        self,
                        file,
                        position + mark..metadata.len(),
                        u64::MAX,
                        mark,
                    );
                }
                _ => {
                    if let Err(error) = file.seek(SeekFrom::Start(position)) {
                        return Outcome::failed(error);
                    }
                }
            }
        }
        #[cfg(target_os = "linux")]
        if !metadata.is_file() {
            // A roomy pipe lets its writer run on while we search. Anything else refuses this.
            let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
        }
        if is_large {
            self.searcher.matcher.expect(metadata.len());
        }
        let (mut outcome, is_as_claimed) =
            self.search_stream(&mut file, self.nature(!metadata.is_file(), len), output);
        if len.is_some() && !is_as_claimed && outcome.resume_at.is_none() {
            outcome.error = mapping::check_length(file, metadata.len()).err().or(outcome.error);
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

    fn nature(&self, may_block: bool, len: Option<u64>) -> Nature {
        Nature { may_block, len, layers: if self.searcher.config.decode { MOST_LAYERS } else { 0 } }
    }

    fn layer(&self, head: &[u8], layers: u32) -> Option<Layer> {
        let config = &self.searcher.config;
        (config.decode && layers > 0).then(|| Layer::of(head, config.encoding))?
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
        if self.searcher.config.decode && head.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 }
    }

    fn search_text<F: Format>(
        &mut self,
        text: &[u8],
        mapping: Option<(&Mapping<'_>, u64)>,
        mut output: Output<'_, F>,
    ) -> Outcome {
        let mark = self.mark_len(text);
        Search::new(self.searcher, &mut output, text, mapping).text(
            self,
            &text[mark..],
            mark as u64,
        )
    }

    /// Also says whether the input was read in one piece of the size that it claims.
    fn search_stream<F: Format>(
        &mut self,
        feed: &mut dyn Feed,
        nature: Nature,
        mut output: Output<'_, F>,
    ) -> (Outcome, bool) {
        let mut buffer = std::mem::take(&mut self.space().buffer);
        let (filled, ending) = read_head(feed, &mut buffer, nature);
        let head = &buffer[..filled];
        let is_as_claimed = ending.is_some() && nature.len == Some(filled as u64);
        let mut outcome = match (self.layer(head, nature.layers), &ending) {
            (Some(layer), _) => match layer.open(head.chain(feed), nature.may_block) {
                Ok(mut inner) => {
                    let layers = if layer.is_text() { 0 } else { nature.layers - 1 };
                    let (outcome, _) = self.search_stream(
                        &mut *inner,
                        Nature { len: None, layers, ..nature },
                        output,
                    );
                    Outcome { is_decoded: true, ..outcome }
                }
                Err(error) => Outcome::failed(error),
            },
            (None, Some(_)) => self.search_text(head, None, output),
            (None, None) => {
                let mark = self.mark_len(head);
                Search::new(self.searcher, &mut output, head, None).feed(
                    self,
                    &mut head[mark..].chain(feed),
                    mark as u64,
                )
            }
        };
        if let Some(Err(error)) = ending.filter(|_| outcome.resume_at.is_none()) {
            outcome.error = Some(error);
        }
        self.space().buffer = buffer;
        (outcome, is_as_claimed)
    }
}

/// Reads the start of an input. Returns the count, and how the input ended if it did.
pub(super) fn read_head(
    feed: &mut dyn Read,
    buffer: &mut Vec<u8>,
    nature: Nature,
) -> (usize, Option<io::Result<()>>) {
    let small_len = nature.len.filter(|&len| len < MAP_FROM as u64);
    let size = small_len.map_or(READ_SIZE, |len| READ_SIZE.max(len as usize + 1));
    let mut filled = 0;
    loop {
        match read_at(feed, buffer, filled, size - filled) {
            Ok(count @ 1..) => filled += count,
            ending => return (filled, Some(ending.map(drop))),
        }
        // A short read that brings all that the file claims to have saves asking again.
        if small_len == Some(filled as u64) {
            return (filled, Some(Ok(())));
        }
        let head = &buffer[..filled];
        let is_unclear = nature.layers > 0
            && (Layer::may_follow(head) || (UTF8_MARK.starts_with(head) && head != UTF8_MARK));
        if if nature.may_block { !is_unclear } else { filled >= BINARY_HEAD } {
            return (filled, None);
        }
    }
}

/// A whole file as text: decompressed, decoded if it has a mark, and without the mark. `fallback`
/// applies only if the rest is not UTF-8. No step yields more than `most` bytes.
pub fn decode_whole(
    mut bytes: Vec<u8>,
    fallback: Option<TextEncoding>,
    most: u64,
) -> io::Result<Vec<u8>> {
    for _ in 0..MOST_LAYERS {
        let is_clear = str::from_utf8(&bytes).is_ok() && !bytes.contains(&0);
        let Some(layer) = Layer::of(&bytes, fallback.filter(|_| !is_clear)) else { break };
        let mut inner = Vec::new();
        layer.open(&bytes[..], false)?.take(most).read_to_end(&mut inner)?;
        bytes = inner;
        if layer.is_text() {
            break;
        }
    }
    if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
    }
    Ok(bytes)
}

//! The bytes of a file for a reader that wants them all: decompressed, and otherwise as they are.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};

use super::buffer::ReadBuffer;
use super::decode::{Archive, Layer, TextEncoding};
use super::feed::{Feed, read_part};
use super::head::{MOST_LAYERS, Nature, read_head};
use super::mapping::{Mapping, MappingPermit};
use super::regular::regular_metadata;
use super::sniff::{UTF8_MARK, has_only_returns};

/// The contents of a file, and how they can be read.
pub enum Contents<'a> {
    /// The whole file is in memory, and its text starts at this offset.
    Mapped(Mapping<'a>, usize),
    Streamed(Box<dyn Feed + 'a>),
}

impl<'a> Contents<'a> {
    /// Opens the contents of a file. Text is transcoded, and a byte-order mark is dropped, only if
    /// an `encoding` is given.
    pub fn open(
        mut file: &'a File,
        encoding: Option<TextEncoding>,
        permit: Option<MappingPermit>,
    ) -> io::Result<Self> {
        let size = regular_metadata(file)?.map(|it| it.len());
        let layer_of = |head: &[u8]| {
            Layer::of(head, encoding).filter(|layer| encoding.is_some() || !layer.is_text())
        };
        if let Some(permit) = permit.filter(|_| encoding.is_none())
            && let Some(size) = size
            && let Some(mapping) = Mapping::new(file, size, permit)
            && let start = file.stream_position()?.min(size) as usize
            && layer_of(&mapping.bytes()[start..]).is_none()
        {
            return Ok(Self::Mapped(mapping, start));
        }
        let (mut feed, may_block): (Box<dyn Feed + 'a>, _) = (Box::new(file), size.is_none());
        for layers in (1..=MOST_LAYERS).rev() {
            let mut head = ReadBuffer::default();
            // Stop reading as soon as the format is known. If the input is damaged, a later read
            // reports it.
            let (len, ending) = read_head(
                &mut feed,
                &mut head,
                Nature {
                    may_block: true,
                    len: None,
                    layers,
                    nesting: None,
                    longest_line: usize::MAX,
                },
            );
            let mut head = head[..len].to_vec();
            let layer = layer_of(&head);
            if encoding.is_some() && head.starts_with(UTF8_MARK) {
                head.drain(..UTF8_MARK.len());
            }
            if ending.transpose()?.is_some() {
                feed = Box::new(&b""[..]);
            }
            let whole = Cursor::new(head).chain(feed);
            let Some(layer) = layer else { return Ok(Self::Streamed(Box::new(whole))) };
            feed = layer.open(whole, may_block);
            if layer.is_text() {
                break;
            }
        }
        Ok(Self::Streamed(feed))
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
        layer.open(&bytes[..], false).take(most).read_to_end(&mut inner)?;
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

/// The same for a file of patterns or names, in which CRLF and a lone CR become `\n` too.
pub fn decode_lines(
    bytes: Vec<u8>,
    fallback: Option<TextEncoding>,
    most: u64,
) -> io::Result<Vec<u8>> {
    let mut text = decode_whole(bytes, fallback, most + 1)?;
    if text.len() as u64 > most {
        return Err(io::Error::other(format!("larger than the limit of {most} bytes")));
    }
    // A file of one line that is only a CR asks for that character.
    if text.len() > 1 && has_only_returns(&text) {
        text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    if text.contains(&b'\r') {
        text.dedup_by(|next, kept| {
            (*kept, *next) == (b'\r', b'\n') && std::mem::replace(kept, b'\n') == b'\r'
        });
    }
    // Files that were joined each bring their byte-order mark. One alone on its line is a pattern.
    if memchr::memmem::find(&text, "\n\u{FEFF}".as_bytes()).is_some() {
        let lines = text.split(|&byte| byte == b'\n');
        let lines = lines
            .map(|line| line.strip_prefix(UTF8_MARK).filter(|it| !it.is_empty()).unwrap_or(line));
        text = Vec::from_iter(lines).join(&b'\n');
    }
    Ok(text)
}

/// Whether a file can be searched in byte ranges, going by its first 512 bytes. One that is
/// compressed, transcoded or an archive can only be read from its start.
pub fn is_splittable(head: &[u8]) -> bool {
    Layer::of(head, None).is_none() && Archive::of(head).is_none()
}

/// A reader of what `file` holds: its own bytes, or its text if it is compressed. Also says which.
pub fn decompressed(mut file: &File) -> io::Result<(Box<dyn Feed + '_>, bool)> {
    let layer = Layer::of(&read_part(file, 0, 16)?, None).filter(|layer| !layer.is_text());
    file.rewind()?;
    Ok(match layer {
        Some(layer) => (layer.open(file, false), true),
        None => (Box::new(file), false),
    })
}

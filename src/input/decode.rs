//! Compressed and transcoded input, known by its first bytes.

use std::io::{self, BufReader, Read};

use bzip2::bufread::BzDecoder;
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::feed::Feed;
use super::members::Members;

/// A character encoding that input is decoded from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextEncoding(&'static Encoding);

impl TextEncoding {
    /// The encoding with this name in the WHATWG Encoding Standard, such as `latin1` or `utf-16le`.
    pub fn named(name: &str) -> Option<Self> {
        Encoding::for_label_no_replacement(name.as_bytes()).map(Self)
    }
}

/// One layer of encoding around a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Text(&'static Encoding),
}

/// How each layer's data begins. `#` stands for a digit, and `?` for a byte from `P` to `_`.
const SIGNATURES: [(&[u8], Layer); 8] = [
    (b"\x1F\x8B\x08", Layer::Gzip),
    (b"\x28\xB5\x2F\xFD", Layer::Zstd),
    // A skippable frame, which pzstd writes first.
    (b"?\x2A\x4D\x18", Layer::Zstd),
    (b"\xFD7zXZ\x00", Layer::Xz),
    (b"BZh#1AY&SY", Layer::Bzip2),
    (b"BZh#\x17\x72\x45\x38\x50\x90", Layer::Bzip2),
    (b"\xFF\xFE", Layer::Text(&encoding_rs::UTF_16LE_INIT)),
    (b"\xFE\xFF", Layer::Text(&encoding_rs::UTF_16BE_INIT)),
];

fn agrees(signature: &[u8], head: &[u8]) -> bool {
    let fits = |(&wanted, &byte): (&u8, &u8)| match wanted {
        b'#' => byte.is_ascii_digit(),
        b'?' => byte >> 4 == 5,
        _ => wanted == byte,
    };
    signature.iter().zip(head).all(fits)
}

impl Layer {
    /// The outermost layer of an input that begins with `head`. A byte-order mark beats `declared`.
    pub fn of(head: &[u8], declared: Option<TextEncoding>) -> Option<Layer> {
        if head.starts_with(super::sniff::UTF8_MARK) || super::sniff::has_utf32_mark(head) {
            return None;
        }
        let signed = SIGNATURES
            .iter()
            .find(|(signature, _)| head.len() >= signature.len() && agrees(signature, head));
        let declared = declared.filter(|encoding| encoding.0 != UTF_8);
        signed.map(|&(_, layer)| layer).or(declared.map(|encoding| Layer::Text(encoding.0)))
    }

    /// Whether more bytes after `head` could complete a signature.
    pub fn may_follow(head: &[u8]) -> bool {
        let is_open = |&(signature, _): &(&[u8], Layer)| {
            head.len() < signature.len() && agrees(signature, head)
        };
        !head.contains(&b'\n') && SIGNATURES.iter().any(is_open)
    }

    /// Whether this layer is a character encoding, so that decoding it gives UTF-8 text.
    pub fn is_text(self) -> bool {
        matches!(self, Layer::Text(_))
    }

    /// A decoder that can be fed piece by piece, if this is a character encoding.
    pub fn transcoder(self) -> Option<Transcoder> {
        let Layer::Text(encoding) = self else { return None };
        Some(Transcoder(encoding.new_decoder_with_bom_removal()))
    }

    /// A reader of what is inside. `may_block` says whether `outer` ever waits for a writer.
    pub fn open<'a>(
        self,
        outer: impl Read + Send + 'a,
        may_block: bool,
    ) -> io::Result<Box<dyn Feed + 'a>> {
        let buffered = |outer| BufReader::with_capacity(64 << 10, outer);
        let (name, inner): (_, Box<dyn Read + Send + 'a>) = match self {
            Layer::Gzip => ("gzip", Box::new(Members::new(GzDecoder::new(buffered(outer))))),
            Layer::Xz => ("xz", Box::new(Members::new(XzDecoder::new(buffered(outer))))),
            Layer::Bzip2 => ("bzip2", Box::new(Members::new(BzDecoder::new(buffered(outer))))),
            Layer::Zstd => {
                let mut decoder = zstd::Decoder::new(outer)?;
                // Accept the largest window that `zstd --long` can write.
                decoder.window_log_max(usize::BITS.min(62) / 2)?;
                ("zstd", Box::new(decoder))
            }
            Layer::Text(encoding) => {
                let mut builder = DecodeReaderBytesBuilder::new();
                let decoder = builder
                    .encoding(Some(encoding))
                    .strip_bom(true)
                    .build_with_buffer(outer, vec![0; 64 << 10])?;
                (encoding.name(), Box::new(decoder))
            }
        };
        Ok(Box::new(Decoder { name, inner, may_block }))
    }
}

/// Decodes text that arrives in pieces.
#[derive(Debug)]
pub struct Transcoder(encoding_rs::Decoder);

impl Transcoder {
    /// The characters that `bytes` completes, as UTF-8.
    pub fn decode(&mut self, bytes: &[u8]) -> Vec<u8> {
        let room = self.0.max_utf8_buffer_length(bytes.len()).expect("a piece is small");
        let mut text = String::with_capacity(room);
        let _ = self.0.decode_to_string(bytes, &mut text, false);
        text.into_bytes()
    }
}

struct Decoder<'a> {
    name: &'static str,
    inner: Box<dyn Read + Send + 'a>,
    may_block: bool,
}

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            io::ErrorKind::UnexpectedEof => {
                io::Error::new(io::ErrorKind::InvalidData, format!("{} data is cut off", self.name))
            }
            kind => io::Error::new(kind, format!("{} data is damaged: {error}", self.name)),
        })
    }
}

impl Feed for Decoder<'_> {
    /// A decoder may have to wait even if its input has bytes ready, since they may be too few to
    /// decode.
    fn may_block(&self) -> bool {
        self.may_block
    }
}

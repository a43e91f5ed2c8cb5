//! Compressed and transcoded input, known by its first bytes.

use encoding_rs::{UTF_16BE_INIT, UTF_16LE_INIT};

pub use super::archive::Archive;
use super::compressed::{Compression, Decompressor};
pub use super::encoding::TextEncoding;
use super::feed::Feed;
use super::lz4::Lz4;
use super::transcode::Transcoded;
pub use super::transcode::Transcoder;

/// One layer of encoding around a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Compressed(Compression),
    Lz4,
    Text(TextEncoding),
}

/// How each layer's data begins. `#` stands for a digit, and `?` for a byte from `P` to `_`.
const SIGNATURES: [(&[u8], Layer); 12] = [
    (b"\x1F\x8B\x08", Layer::Compressed(Compression::Gzip)),
    (b"\x28\xB5\x2F\xFD", Layer::Compressed(Compression::Zstd)),
    // A skippable frame, which pzstd writes first.
    (b"?\x2A\x4D\x18", Layer::Compressed(Compression::Zstd)),
    (b"\xFD7zXZ\x00", Layer::Compressed(Compression::Xz)),
    (b"BZh#1AY&SY", Layer::Compressed(Compression::Bzip2)),
    (b"BZh#\x17\x72\x45\x38\x50\x90", Layer::Compressed(Compression::Bzip2)),
    (b"\x04\x22\x4D\x18", Layer::Lz4),
    (b"\x02\x21\x4C\x18", Layer::Lz4),
    // This comes before the mark of UTF-16, which is its first half.
    (b"\xFF\xFE\0\0", Layer::Text(TextEncoding::Utf32 { little_endian: true })),
    (b"\0\0\xFE\xFF", Layer::Text(TextEncoding::Utf32 { little_endian: false })),
    (b"\xFF\xFE", Layer::Text(TextEncoding::Standard(&UTF_16LE_INIT))),
    (b"\xFE\xFF", Layer::Text(TextEncoding::Standard(&UTF_16BE_INIT))),
];

fn agrees(signature: &[u8], head: &[u8]) -> bool {
    let fits = |(&wanted, &byte): (&u8, &u8)| match wanted {
        b'#' => byte.is_ascii_digit(),
        b'?' => byte >> 4 == 5,
        _ => wanted == byte,
    };
    signature.iter().zip(head).all(fits)
}

/// LZMA's header, with the first byte of its data.
const LZMA_HEAD: usize = 14;
/// The first byte under the tools' default settings.
const LZMA_USUAL: u8 = 0x5D;

/// LZMA has no signature, so its fields must look as the tools write them. Many binary files begin with small
/// numbers, so a header that gives a size must also have the usual settings.
fn is_lzma(head: &[u8]) -> bool {
    let Some(&[settings, a, b, c, d, ref size @ .., 0]) = head.first_chunk::<LZMA_HEAD>() else {
        return false;
    };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let is_round = dictionary >= 4096 && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3);
    is_round
        && match u64::from_le_bytes(*size) {
            u64::MAX => settings < 9 * 5 * 5,
            size => settings == LZMA_USUAL && size < 1 << 38,
        }
}

impl Layer {
    /// The outermost layer of an input that begins with `head`. A byte-order mark beats `declared`.
    pub fn of(head: &[u8], declared: Option<TextEncoding>) -> Option<Layer> {
        if head.starts_with(super::sniff::UTF8_MARK) {
            return None;
        }
        // Skippable frames are the same in zstd and lz4, so what follows them decides.
        let mut rest = head;
        while let [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, after @ ..] = rest {
            rest = after.get(u32::from_le_bytes([*a, *b, *c, *d]) as usize..).unwrap_or_default();
        }
        let head = if matches!(rest, [_, _, 0x4C | 0x4D, 0x18, ..]) { rest } else { head };
        let signed = SIGNATURES
            .iter()
            .find(|(signature, _)| head.len() >= signature.len() && agrees(signature, head));
        let declared = declared.filter(|encoding| !encoding.is_utf8());
        let lzma = || is_lzma(head).then_some(Layer::Compressed(Compression::Lzma));
        signed.map(|&(_, layer)| layer).or_else(lzma).or(declared.map(Layer::Text))
    }

    /// Whether more bytes after `head` could complete a signature.
    pub fn may_follow(head: &[u8]) -> bool {
        let is_open = |&(signature, _): &(&[u8], Layer)| {
            head.len() < signature.len() && agrees(signature, head)
        };
        let may_be_lzma = head.len() < LZMA_HEAD && agrees(&[LZMA_USUAL, 0], head);
        !head.contains(&b'\n') && (may_be_lzma || SIGNATURES.iter().any(is_open))
    }

    /// Whether this layer is a character encoding, so that decoding it gives UTF-8 text.
    pub fn is_text(self) -> bool {
        matches!(self, Layer::Text(_))
    }

    /// A decoder that can be fed piece by piece, if this is a character encoding.
    pub fn transcoder(self) -> Option<Transcoder> {
        let Layer::Text(encoding) = self else { return None };
        Some(Transcoder::new(encoding))
    }

    /// A reader of what is inside. `may_block` says whether `outer` ever waits for a writer.
    pub fn open<'a>(self, outer: impl Feed + 'a, may_block: bool) -> Box<dyn Feed + 'a> {
        match self {
            Layer::Compressed(compression) => {
                Box::new(Decompressor::new(compression, outer, may_block))
            }
            Layer::Lz4 => Box::new(Lz4::new(outer, may_block)),
            Layer::Text(encoding) => Box::new(Transcoded::new(encoding, outer, may_block)),
        }
    }
}

//! Reading lz4 data, which may be several frames in a row.
//!
//! The crate's reader stops after each frame, refuses the frames that are meant to be skipped, and takes
//! data that is cut off between two blocks for complete. Nor can it tell where a frame of the old format
//! ends. This wraps it to behave as the lz4 tool does.

use std::io::{self, Cursor, ErrorKind, Read};

use lz4_flex::frame::FrameDecoder;

use super::feed::Feed;
use super::peeker::Peeker;

/// Begins a frame of the old format, which has no mark at its end.
const LEGACY: &[u8] = b"\x02\x21\x4C\x18";
/// The most bytes in one of its blocks, and the most that those can be packed into.
const LEGACY_BLOCK: usize = 8 << 20;
const LONGEST_PACKED: usize = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;

pub struct Lz4<F: Feed> {
    /// Absent only while it is being replaced.
    decoder: Option<FrameDecoder<Peeker<F>>>,
    /// The flags and the block size of the latest frame.
    descriptor: Option<[u8; 2]>,
    may_block: bool,
    is_between_frames: bool,
    /// Within a frame of the old format, the latest block.
    legacy: Option<Cursor<Vec<u8>>>,
    has_ended: bool,
}

impl<F: Feed> Lz4<F> {
    pub fn new(input: F, may_block: bool) -> Self {
        let decoder = Some(FrameDecoder::new(Peeker::new(input)));
        Self {
            decoder,
            descriptor: None,
            may_block,
            is_between_frames: true,
            legacy: None,
            has_ended: false,
        }
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let decoder = self.decoder.as_mut().expect("it is put back at once");
            let input = decoder.get_mut();
            if let Some(block) = &mut self.legacy {
                if let count @ 1.. = block.read(buffer)? {
                    return Ok(count);
                }
                self.legacy = legacy_block(input)?.map(Cursor::new);
            } else if self.is_between_frames {
                match *input.peek(8)? {
                    [] => return Ok(0),
                    [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, ..] => {
                        input.skip(8 + u64::from(u32::from_le_bytes([a, b, c, d])))?;
                    }
                    ref head if head.starts_with(LEGACY) => {
                        input.consume(LEGACY.len());
                        self.legacy = Some(Cursor::default());
                    }
                    ref head => {
                        // The crate's decoder takes its buffers to be of just the size for this frame.
                        let descriptor = head.get(4..).and_then(<[u8]>::first_chunk).copied();
                        if std::mem::replace(&mut self.descriptor, descriptor) != descriptor {
                            let renew = |old: FrameDecoder<_>| FrameDecoder::new(old.into_inner());
                            self.decoder = self.decoder.take().map(renew);
                        }
                        self.is_between_frames = false;
                    }
                }
            } else {
                match decoder.read(buffer)? {
                    0 if decoder.get_ref().has_run_dry => {
                        return Err(ErrorKind::UnexpectedEof.into());
                    }
                    0 => self.is_between_frames = true,
                    count => return Ok(count),
                }
            }
        }
    }
}

/// The next block of an old frame. A length that no block can have is the signature of the next frame.
fn legacy_block<F: Feed>(input: &mut Peeker<F>) -> io::Result<Option<Vec<u8>>> {
    let len = input.peek(4)?.first_chunk().map(|&bytes| u32::from_le_bytes(bytes) as usize);
    let Some(len) = len.filter(|&len| len <= LONGEST_PACKED) else { return Ok(None) };
    input.consume(4);
    let mut packed = vec![0; len];
    input.read_exact(&mut packed)?;
    lz4_flex::block::decompress(&packed, LEGACY_BLOCK.min(255 * len))
        .map(Some)
        .map_err(io::Error::other)
}

impl<F: Feed> Read for Lz4<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_ended || buffer.is_empty() {
            return Ok(0);
        }
        let result = self.decode(buffer);
        self.has_ended = !matches!(result, Ok(1..));
        result.map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            ErrorKind::UnexpectedEof => io::Error::other("lz4 data is cut off"),
            _ => io::Error::other(format!("lz4 data is damaged: {error}")),
        })
    }
}

impl<F: Feed> Feed for Lz4<F> {
    fn may_block(&self) -> bool {
        self.may_block
    }
}

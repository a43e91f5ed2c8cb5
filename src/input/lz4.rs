//! Reading lz4 data, which may be several frames in a row.
//!
//! The crate's reader stops after each frame, refuses the frames that are meant to be skipped, and takes
//! data that is cut off between two blocks for complete. This wraps it to behave as the lz4 tool does.

use std::io::{self, ErrorKind, Read};

use lz4_flex::frame::FrameDecoder;

use super::feed::Feed;
use super::peeker::Peeker;

/// Begins a frame of the old format, which has no mark at its end.
const LEGACY: &[u8] = b"\x02\x21\x4C\x18";

pub struct Lz4<F: Feed> {
    decoder: FrameDecoder<Peeker<F>>,
    may_block: bool,
    is_between_frames: bool,
    is_legacy: bool,
    has_ended: bool,
}

impl<F: Feed> Lz4<F> {
    pub fn new(input: F, may_block: bool) -> Self {
        let decoder = FrameDecoder::new(Peeker::new(input));
        Self { decoder, may_block, is_between_frames: true, is_legacy: false, has_ended: false }
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let input = self.decoder.get_mut();
            while self.is_between_frames {
                match *input.peek(8)? {
                    [] => return Ok(0),
                    [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, ..] => {
                        input.skip(8 + u64::from(u32::from_le_bytes([a, b, c, d])))?;
                    }
                    ref head => {
                        (self.is_legacy, self.is_between_frames) = (head.starts_with(LEGACY), false)
                    }
                }
            }
            match self.decoder.read(buffer)? {
                0 if !self.decoder.get_ref().has_run_dry => self.is_between_frames = true,
                0 if !self.is_legacy => return Err(ErrorKind::UnexpectedEof.into()),
                count => return Ok(count),
            }
        }
    }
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

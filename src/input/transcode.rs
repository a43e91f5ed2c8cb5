//! Turning text into UTF-8 as it arrives. What is not valid becomes U+FFFD.

use std::io::{self, Read};
use std::time::Duration;

use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use super::encoding::TextEncoding;
use super::feed::Feed;
use super::sniff::Suspicion;

/// Decodes text that arrives in pieces, and drops its byte-order mark.
#[derive(Debug)]
pub enum Transcoder {
    Standard(encoding_rs::Decoder),
    Utf32 { little_endian: bool, partial: Vec<u8>, has_begun: bool },
    Dos(u16),
}

impl Transcoder {
    pub(super) fn new(encoding: TextEncoding) -> Self {
        match encoding {
            TextEncoding::Standard(it) => Self::Standard(it.new_decoder_with_bom_removal()),
            TextEncoding::Utf32 { little_endian } => {
                Self::Utf32 { little_endian, partial: Vec::new(), has_begun: false }
            }
            TextEncoding::Dos(number) => Self::Dos(number),
        }
    }

    /// The characters that `bytes` completes. After the last piece, half a character is invalid.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> Vec<u8> {
        let text = match self {
            Self::Standard(decoder) => {
                let room = decoder.max_utf8_buffer_length(bytes.len()).expect("a piece is small");
                let mut text = String::with_capacity(room);
                let _ = decoder.decode_to_string(bytes, &mut text, is_last);
                text
            }
            Self::Dos(number) => {
                let table = DECODING_TABLE_CP_MAP.get(number).expect("only known pages are named");
                table.decode_string_lossy(bytes)
            }
            Self::Utf32 { little_endian, partial, has_begun } => {
                partial.extend_from_slice(bytes);
                let (units, rest) = partial.as_chunks::<4>();
                let code = if *little_endian { u32::from_le_bytes } else { u32::from_be_bytes };
                let mut codes = units.iter().map(|&unit| code(unit)).peekable();
                codes.next_if(|&code| !std::mem::replace(has_begun, true) && code == 0xFEFF);
                let half = (is_last && !rest.is_empty()).then_some(u32::MAX);
                let letters = codes.chain(half).map(char::from_u32);
                let text = letters.map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
                *partial = rest.to_vec();
                text
            }
        };
        text.into_bytes()
    }
}

/// A reader of the decoded text. It never waits for input while it has text to return.
pub struct Transcoded<F> {
    input: F,
    may_block: bool,
    /// `None` once the input has ended.
    transcoder: Option<Transcoder>,
    raw: Vec<u8>,
    decoded: io::Cursor<Vec<u8>>,
}

impl<F: Feed> Transcoded<F> {
    pub fn new(encoding: TextEncoding, input: F, may_block: bool) -> Self {
        let transcoder = Some(Transcoder::new(encoding));
        Self { input, may_block, transcoder, raw: vec![0; 64 << 10], decoded: Default::default() }
    }

    fn has_decoded(&self) -> bool {
        self.decoded.position() < self.decoded.get_ref().len() as u64
    }
}

impl<F: Feed> Read for Transcoded<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_decoded() {
            let Some(transcoder) = &mut self.transcoder else { break };
            let count = self.input.read(&mut self.raw)?;
            self.decoded = io::Cursor::new(transcoder.decode(&self.raw[..count], count == 0));
            self.transcoder.take_if(|_| count == 0);
        }
        self.decoded.read(buffer)
    }
}

impl<F: Feed> Feed for Transcoded<F> {
    /// Bytes that are ready may be only half a character, so they do not rule out a wait.
    fn may_block(&self) -> bool {
        self.may_block && !self.has_decoded()
    }

    fn stays_quiet(&self, time: Duration) -> bool {
        !self.has_decoded() && self.input.stays_quiet(time)
    }

    fn suspicion(&self) -> Option<Suspicion> {
        self.input.suspicion()
    }
}

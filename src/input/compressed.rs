//! Reading gzip, zstd, xz and bzip2 data, which may be several streams in a row (`cat a.gz b.gz`).
//!
//! The crates' own readers drop the text that a read had decoded before it came to a fault, and do
//! not treat the bytes after a stream as each format's tool does. So we drive their decoders
//! ourselves.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::time::Duration;

use zstd::stream::raw::{DParameter, Operation};

use super::feed::Feed;
use super::sniff::Suspicion;

/// A compression format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    /// This has no signature, and occurs only in zip files.
    Deflate,
    Lzma,
}

impl Compression {
    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Deflate => "deflate",
            Self::Lzma => "LZMA",
        }
    }

    /// Whether a stream can begin with these bytes, which may be very few.
    fn may_begin(self, bytes: &[u8]) -> bool {
        let begins = |magic: &[u8]| magic.iter().zip(bytes).all(|(one, other)| one == other);
        match self {
            Self::Gzip => begins(b"\x1F\x8B"),
            // The second kind is a skippable frame.
            Self::Zstd => {
                begins(b"\x28\xB5\x2F\xFD") || begins(&[bytes[0] & 15 | 0x50, 0x2A, 0x4D])
            }
            Self::Xz => begins(b"\xFD7zXZ\x00"),
            Self::Bzip2 => begins(b"BZh"),
            Self::Lzma => begins(b"\x5D\0\0"),
            Self::Deflate => false,
        }
    }

    /// Whether the format allows this many zeros after a stream.
    fn allows_padding(self, zeros: usize) -> bool {
        match self {
            Self::Gzip | Self::Bzip2 | Self::Deflate | Self::Lzma => true,
            Self::Xz => zeros.is_multiple_of(4),
            Self::Zstd => zeros == 0,
        }
    }
}

/// The decoder of one stream.
enum Stream {
    Gzip(flate2::Decompress),
    Zstd(zstd::stream::raw::Decoder<'static>),
    Xz(liblzma::stream::Stream),
    Bzip2(bzip2::Decompress),
}

/// What one call of a decoder did. The counts hold even if it failed.
struct Step {
    read: usize,
    written: usize,
    has_ended: io::Result<bool>,
}

impl Stream {
    fn new(compression: Compression) -> io::Result<Self> {
        Ok(match compression {
            Compression::Gzip => Self::Gzip(flate2::Decompress::new_gzip(15)),
            Compression::Deflate => Self::Gzip(flate2::Decompress::new(false)),
            Compression::Lzma => Self::Xz(liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?),
            Compression::Xz => Self::Xz(liblzma::stream::Stream::new_stream_decoder(u64::MAX, 0)?),
            Compression::Bzip2 => Self::Bzip2(bzip2::Decompress::new(false)),
            Compression::Zstd => {
                let mut decoder = zstd::stream::raw::Decoder::new()?;
                // Accept the largest window that `zstd --long` can write.
                decoder.set_parameter(DParameter::WindowLogMax(usize::BITS.min(62) / 2))?;
                Self::Zstd(decoder)
            }
        })
    }

    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        macro_rules! counted {
            ($decoder:ident, $call:expr, $end:path) => {{
                let (read, written) = ($decoder.total_in(), $decoder.total_out());
                let has_ended = $call.map(|status| status == $end).map_err(io::Error::other);
                let (read, written) = ($decoder.total_in() - read, $decoder.total_out() - written);
                Step { read: read as usize, written: written as usize, has_ended }
            }};
        }
        match self {
            Self::Gzip(decoder) => counted!(
                decoder,
                decoder.decompress(input, output, flate2::FlushDecompress::None),
                flate2::Status::StreamEnd
            ),
            Self::Xz(decoder) => counted!(
                decoder,
                decoder.process(input, output, liblzma::stream::Action::Run),
                liblzma::stream::Status::StreamEnd
            ),
            Self::Bzip2(decoder) => {
                counted!(decoder, decoder.decompress(input, output), bzip2::Status::StreamEnd)
            }
            // A zstd call that fails does not say what it wrote. So a call either hands out text,
            // which cannot fail, or takes input without room for text.
            Self::Zstd(decoder) => {
                let status = decoder.run_on_buffers(&[], output).and_then(|status| {
                    match status.bytes_written > 0 || status.remaining == 0 {
                        true => Ok(status),
                        false => decoder.run_on_buffers(input, &mut []),
                    }
                });
                let (read, written) =
                    status.as_ref().map_or((0, 0), |done| (done.bytes_read, done.bytes_written));
                Step { read, written, has_ended: status.map(|status| status.remaining == 0) }
            }
        }
    }
}

/// The text of all the streams of some compressed data.
pub struct Decompressor<F> {
    compression: Compression,
    input: BufReader<F>,
    may_block: bool,
    /// `None` between two streams.
    stream: Option<Stream>,
    has_begun: bool,
    /// The decoder can do nothing more with the input that has been read.
    is_starved: bool,
    has_ended: bool,
    /// Kept for the next read, because the last one had text to return first.
    fault: Option<io::Error>,
    has_junk: bool,
}

impl<F: Feed> Decompressor<F> {
    /// `input` must be known to begin with a stream.
    pub fn new(compression: Compression, input: F, may_block: bool) -> Self {
        Self {
            compression,
            input: BufReader::with_capacity(64 << 10, input),
            may_block,
            stream: None,
            has_begun: false,
            is_starved: true,
            has_ended: false,
            fault: None,
            has_junk: false,
        }
    }

    fn invalid(&self, what: &str) -> io::Error {
        io::Error::new(ErrorKind::InvalidData, format!("{} data {what}", self.compression.name()))
    }

    /// Waits for more input, and begins the next stream if the last one has ended.
    fn fill(&mut self) -> io::Result<()> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.stream = Some(Stream::new(self.compression)?);
        }
        if self.stream.is_some() {
            let is_cut_off = self.input.fill_buf()?.is_empty();
            return if is_cut_off { Err(self.invalid("is cut off")) } else { Ok(()) };
        }
        let mut zeros = 0;
        while let count @ 1.. = self.input.fill_buf()?.iter().take_while(|&&at| at == 0).count() {
            self.input.consume(count);
            zeros += count;
        }
        let rest = self.input.buffer();
        let is_junk = !self.compression.allows_padding(zeros)
            || !(rest.is_empty() || self.compression.may_begin(rest));
        match (is_junk, self.compression) {
            (false, _) if rest.is_empty() => self.has_ended = true,
            (false, _) => self.stream = Some(Stream::new(self.compression)?),
            // The bzip2 tool warns of junk and succeeds. The other tools fail.
            (true, Compression::Bzip2) => (self.has_junk, self.has_ended) = (true, true),
            (true, _) => return Err(self.invalid("is complete, but trailing garbage follows it")),
        }
        Ok(())
    }

    /// Decodes into `buffer[*filled..]`. It waits for input only while it has no text to return.
    fn decode(&mut self, buffer: &mut [u8], filled: &mut usize) -> io::Result<()> {
        while !self.has_ended && *filled < buffer.len() {
            if self.is_starved {
                if *filled > 0 && self.may_block {
                    break;
                }
                self.fill()?;
            }
            let Some(stream) = &mut self.stream else { break };
            let step = stream.step(self.input.buffer(), &mut buffer[*filled..]);
            self.input.consume(step.read);
            *filled += step.written;
            if step.has_ended.map_err(|error| self.invalid(&format!("is damaged: {error}")))? {
                self.stream = None;
            }
            self.is_starved = self.stream.is_none() || step.read + step.written == 0;
        }
        Ok(())
    }
}

impl<F: Feed> Read for Decompressor<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        if let Err(fault) = self.decode(buffer, &mut filled) {
            self.has_ended = fault.kind() != ErrorKind::Interrupted;
            self.fault = Some(fault);
        }
        self.fault.take_if(|_| filled == 0).map_or(Ok(filled), Err)
    }
}

impl<F: Feed> Feed for Decompressor<F> {
    /// A decoder may have to wait even if its input has bytes ready, since they may be too few to
    /// decode.
    fn may_block(&self) -> bool {
        self.may_block
    }

    fn stays_quiet(&self, time: Duration) -> bool {
        self.is_starved && self.input.buffer().is_empty() && self.input.get_ref().stays_quiet(time)
    }

    fn suspicion(&self) -> Option<Suspicion> {
        self.has_junk.then_some(Suspicion::TrailingGarbage)
    }
}

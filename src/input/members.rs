//! Archives that are several members in a row, as `cat a.gz b.gz` makes.
//!
//! The crates' own readers of these refuse the zeros that gzip and bzip2 allow after a member, and
//! drop the text that a read had decoded before it came to a fault.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

/// A decoder that reads no further than the end of one member.
pub trait Member: Read {
    fn rest(&mut self) -> &mut dyn BufRead;

    fn next(self) -> Self;

    /// How many bytes it has written, even in a read that failed. Always 0 if it does not tell.
    fn written(&self) -> u64;
}

macro_rules! member {
    ($decoder:ident, $written:expr) => {
        impl<R: BufRead> Member for $decoder<R> {
            fn rest(&mut self) -> &mut dyn BufRead {
                self.get_mut()
            }

            fn next(self) -> Self {
                Self::new(self.into_inner())
            }

            fn written(&self) -> u64 {
                $written(self)
            }
        }
    };
}

member!(GzDecoder, |_| 0);
member!(BzDecoder, Self::total_out);
member!(XzDecoder, Self::total_out);

pub struct Members<M> {
    current: Option<M>,
    /// An error that is kept for the next read, because the last read had text to return first.
    fault: Option<io::Error>,
}

impl<M> Members<M> {
    pub fn new(first: M) -> Self {
        Self { current: Some(first), fault: None }
    }
}

impl<M: Member> Read for Members<M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fault.take().map_or(Ok(()), Err)?;
        while let Some(member) = &mut self.current {
            let before = member.written();
            match member.read(buffer) {
                Ok(0) if !buffer.is_empty() => {}
                Err(fault) if member.written() > before => {
                    self.fault = Some(fault);
                    return Ok((member.written() - before) as usize);
                }
                result => return result,
            }
            let has_more = skip_zeros(member.rest())?;
            self.current = self.current.take().filter(|_| has_more).map(M::next);
        }
        Ok(0)
    }
}

/// Skips the zeros after a member. Returns whether more input follows.
fn skip_zeros(input: &mut dyn BufRead) -> io::Result<bool> {
    loop {
        let ready = input.fill_buf()?;
        match ready.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!ready.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

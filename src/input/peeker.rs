//! A reader that can show the next bytes before they are read.
//!
//! Its reads are never interrupted, so those who read through it may take any error as final.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use super::feed::{Feed, read_again};

/// The most bytes that can be shown: a zip header with the longest name and extra field.
const CAPACITY: usize = 132 << 10;

pub struct Peeker<F> {
    feed: F,
    buffer: Vec<u8>,
    held: Range<usize>,
    /// How many bytes have been passed.
    pub offset: u64,
    /// A read has come to the end.
    pub has_run_dry: bool,
}

impl<F: Feed> Peeker<F> {
    pub fn new(feed: F) -> Self {
        Self { feed, buffer: vec![0; CAPACITY], held: 0..0, offset: 0, has_run_dry: false }
    }

    /// The next bytes: at least `len` of them, unless the input ends sooner.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.held.len() < len {
            self.buffer.copy_within(self.held.clone(), 0);
            self.held = 0..self.held.len();
        }
        while self.held.len() < len {
            match read_again(&mut self.feed, &mut self.buffer[self.held.end..])? {
                0 => break,
                count => self.held.end += count,
            }
        }
        Ok(&self.buffer[self.held.clone()])
    }

    /// Exactly the next `len` bytes, without passing them.
    pub fn peek_exactly(&mut self, len: usize) -> io::Result<&[u8]> {
        self.peek(len)?.get(..len).ok_or_else(|| ErrorKind::UnexpectedEof.into())
    }

    /// Passes `len` bytes that have been shown.
    pub fn consume(&mut self, len: usize) {
        self.held.start += len;
        self.offset += len as u64;
    }

    /// Passes `len` bytes.
    pub fn skip(&mut self, mut len: u64) -> io::Result<()> {
        while len > 0 {
            self.peek_exactly(1)?;
            let count = len.min(self.held.len() as u64);
            self.consume(count as usize);
            len -= count;
        }
        Ok(())
    }
}

impl<F: Feed> Read for Peeker<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.held.is_empty() && buffer.len() >= CAPACITY / 4 {
            read_again(&mut self.feed, buffer).inspect(|&count| self.offset += count as u64)?
        } else {
            self.peek(1)?.read(buffer).inspect(|&count| self.consume(count))?
        };
        self.has_run_dry |= count == 0 && !buffer.is_empty();
        Ok(count)
    }
}

impl<F: Feed> Feed for Peeker<F> {
    fn may_block(&self) -> bool {
        self.held.is_empty() && self.feed.may_block()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives a byte at every second read, and is interrupted in between.
    struct Restless(u8);

    impl Read for Restless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0 += 1;
            buffer[0] = self.0;
            if self.0 % 2 == 1 { Err(ErrorKind::Interrupted.into()) } else { Ok(1) }
        }
    }

    impl Feed for Restless {
        fn may_block(&self) -> bool {
            false
        }
    }

    #[test]
    fn no_read_is_interrupted() {
        let mut peeker = Peeker::new(Restless(0));
        for (len, byte) in [(1, 2), (CAPACITY, 4)] {
            let mut buffer = vec![0; len];
            assert_eq!((peeker.read(&mut buffer).unwrap(), buffer[0]), (1, byte));
        }
    }
}

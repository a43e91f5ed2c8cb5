//! A buffer for the system to read into.

use std::collections::TryReserveError;
use std::ops::{Deref, DerefMut};

/// AMD's processors copy at a third of their speed if the target lies 1 to 31 bytes further into its
/// page than the source, and a large allocation begins 16 bytes into one. So ours begin here.
const PAGE_OFFSET: usize = 64;
const PAGE: usize = 4096;

/// Bytes that keep their length between reads, so that they need not be zeroed again.
#[derive(Debug, Default)]
pub struct ReadBuffer {
    bytes: Vec<u8>,
    start: usize,
}

impl ReadBuffer {
    /// Makes it at least `len` bytes long.
    pub fn grow_to(&mut self, len: usize) -> Result<(), TryReserveError> {
        if self.bytes.is_empty() {
            // Zeroed pages cost nothing until they are used.
            self.bytes = vec![0; (512 << 10) + PAGE];
            self.start = PAGE_OFFSET.wrapping_sub(self.bytes.as_ptr().addr()) % PAGE;
        }
        if let Some(missing) = len.checked_sub(self.len()) {
            self.bytes.try_reserve(missing)?;
            self.bytes.resize(self.start + len, 0);
        }
        Ok(())
    }
}

impl Deref for ReadBuffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

impl DerefMut for ReadBuffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }
}

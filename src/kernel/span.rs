//! Skipping a run of bytes that all belong to a set of ASCII bytes.

use super::Kernel;
#[cfg(target_arch = "x86_64")]
use super::Level;

/// A set of ASCII bytes: for each low half of a byte, a bit for each high half.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiSet([u8; 16]);

impl AsciiSet {
    /// Adds a byte, unless it is beyond ASCII.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte % 16)] |= 1u8.checked_shl((byte / 16).into()).unwrap_or(0);
    }

    /// How many bytes at the front of `text` are members.
    #[inline]
    pub fn span(&self, text: &[u8], kernel: Kernel) -> usize {
        match kernel.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Kernel` of these levels is made only after AVX2 is detected.
            Level::Avx2 | Level::Avx512 if text.len() >= 16 => unsafe {
                super::avx2::span(self.0, text)
            },
            _ => text
                .iter()
                .take_while(|&&byte| {
                    u32::from(self.0[usize::from(byte % 16)]) >> (byte / 16) & 1 != 0
                })
                .count(),
        }
    }
}

//! Counting lines and looking for a NUL, in one pass.

use super::Kernel;
#[cfg(vector)]
use super::Level;

/// What a text holds, apart from matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Survey {
    /// How often the terminator occurs.
    pub terminators: usize,
    /// Whether there is a NUL.
    pub has_nul: bool,
}

impl Kernel {
    /// Surveys `text`.
    #[inline]
    pub fn survey(self, text: &[u8], terminator: u8) -> Survey {
        let (terminators, has_nul) = match self.0 {
            #[cfg(avx2)]
            // SAFETY: a `Kernel` of this level is made only after its instructions are detected.
            Level::Avx512 => unsafe { super::avx512::survey(text, terminator) },
            #[cfg(vector)]
            // SAFETY: as above.
            Level::Vector if text.len() >= 32 => unsafe { super::isa::survey(text, terminator) },
            _ => (memchr::memchr_iter(terminator, text).count(), memchr::memchr(0, text).is_some()),
        };
        Survey { terminators, has_nul }
    }
}

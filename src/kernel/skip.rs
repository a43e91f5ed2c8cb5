//! Each kernel's code for the text that a DFA can skip.

use super::{Kernel, Level};
use crate::dfa::Skips;

impl Kernel {
    /// `None` if the kernel has nothing quicker than the DFA's own loop.
    pub fn skips(self) -> Option<Skips> {
        match self.0 {
            Level::Portable => None,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => Some(Skips {
                // SAFETY: a `Kernel` of these levels is made only after AVX2 is detected.
                members: |set, text, at| unsafe { super::avx2::skip_members(set, text, at) },
                // SAFETY: as above.
                to_prefix: |prefixes, text, at| unsafe {
                    super::avx2::skip_to_prefix(prefixes, text, at)
                },
            }),
        }
    }
}

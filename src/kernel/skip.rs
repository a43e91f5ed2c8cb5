//! Each kernel's code for the text that a DFA can skip.

use super::{Kernel, Level};
use crate::dfa::Skips;

impl Kernel {
    /// `None` if the kernel has nothing quicker than the DFA's own loop.
    pub fn skips(self) -> Option<Skips> {
        match self.0 {
            Level::Portable => None,
            #[cfg(vector)]
            _ => Some(Skips {
                // SAFETY: a `Kernel` above the portable one is made only after its instructions are detected.
                members: |set, text, at| unsafe { super::isa::skip_members(set, text, at) },
                // SAFETY: as above.
                to_prefix: |prefixes, text, at| unsafe {
                    super::isa::skip_to_prefix(prefixes, text, at)
                },
            }),
        }
    }
}

//! What a rule does when it wins.

use super::action::Step;

/// The index of a kind of token in `Lexicon::kinds`.
pub type KindId = u32;

/// The kind of text that is skipped.
pub const SKIPPED: KindId = 0;

/// The kind of text that no rule takes.
pub const UNMATCHED: KindId = 1;

/// What a rule does.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub steps: Vec<Step>,
    pub kind: KindId,
    pub stops: bool,
    /// The next token begins with this one's text.
    pub keeps: bool,
}

impl Effect {
    pub fn plain(kind: KindId) -> Self {
        Self { steps: Vec::new(), kind, stops: false, keeps: false }
    }

    /// Whether it only gives its kind.
    pub fn is_plain(&self) -> bool {
        self.steps.is_empty() && !self.stops && !self.keeps
    }
}

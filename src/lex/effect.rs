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
}

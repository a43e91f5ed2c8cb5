//! What the planner is asked, and what it answers.

use std::sync::Arc;

use crate::kernel::Dense;
use crate::prefilter::{BitProgram, Filter, RuleSet, WordIndex};

/// What a caller wants to know about a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Which lines match. A text without lines counts as one line.
    Lines,
    /// Where the matches are.
    Spans,
    /// Where the groups of the first match are.
    Groups,
    /// Where the groups are of a match that begins at a given offset.
    AnchoredGroups,
    /// Which patterns of a list match.
    Rules,
    /// Which pattern of a list has the leftmost match.
    FirstRule,
}

/// An engine, with what it needs to run.
#[derive(Clone, Debug)]
pub enum Plan {
    /// The lazy DFA reads a line at a time. It starts at once, and works for every pattern.
    Dfa,
    /// A filter skips to a piece that every match contains, and a DFA checks each occurrence.
    Filter(Arc<Filter>, Verify),
    /// An index finds the strings of a long list of plain text.
    Index(Arc<WordIndex>),
    /// Each pattern of a list runs alone, and only where a rare piece of it occurs.
    Rules(Arc<RuleSet>),
    /// The pattern runs as a program over bit streams, from all starts in a block at once.
    Bits(Arc<BitProgram>),
    /// A kernel runs the minimal DFA over every byte, many lines at a time.
    Table(Arc<Dense>),
    /// The portable kernel does the same with the transitions that the lazy DFA has built so far.
    LazyTable,
    /// A tagged DFA finds the match and its groups in one walk.
    TaggedDfa,
}

/// How an occurrence of a piece is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verify {
    /// The DFA searches all the text that a match could span.
    Window,
    /// The two halves of the pattern run away from the piece, and stop at the first misfit.
    Outward,
}

/// One way to run all the rules of a set, for tests. The planner mixes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// Each rule runs on markers, behind its guards.
    Markers,
    /// Each rule runs on a DFA of its own.
    Dfa,
    /// Each rule runs on a window around its trigger, as in a long text.
    Windows,
    /// The rules run in groups, without triggers.
    Groups,
}

/// How many cycles an engine may spend before it has to hand the rest of its range back.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub(super) at_once: f32,
    pub(super) per_byte: f32,
}

impl Allowance {
    /// No limit.
    pub const ANY: Self = Self { at_once: f32::INFINITY, per_byte: 0.0 };

    /// The cycles allowed for the first `bytes` of the range.
    #[inline]
    pub fn for_bytes(self, bytes: usize) -> usize {
        (self.at_once + self.per_byte * bytes as f32) as usize
    }
}

//! Skipping to the places where a match can be.
//!
//! Most patterns have a *piece* that every match must contain, such as `took=` in `\w+ took=\d+`.
//! Finding a piece is ten to fifty times cheaper than running a DFA, so the DFA only has to look
//! where one occurs. `pieces` extracts them, and three searchers find them:
//!
//! - [`Filter`], for up to 64 forms of one piece in long input;
//! - [`WordIndex`], for lists of thousands of strings;
//! - [`Literals`], which has no start-up cost, for short texts.
//!
//! A [`BitProgram`] needs no piece. It runs the whole pattern on bit streams. A [`RuleSet`] has
//! pieces for each of thousands of patterns, and a [`MarkerProgram`] checks one of those on a line.
//!
//! Nothing here decides whether a prefilter is worth running. That is the planner's job.

mod bits;
mod filter;
mod gram_index;
mod layout;
mod literals;
mod markers;
mod pieces;
mod rules;
mod sample;
mod split;
mod word_index;

use std::ops::Range;

pub use bits::{BitCache, BitProgram, Block};
pub use filter::Filter;
pub use literals::Literals;
pub use markers::{Code, LONGEST_WINDOW, MarkerMachine, MarkerProgram, Shared};
pub use pieces::{MOST_STRIPS, Piece};
pub use rules::{Census, Clause, Rule, RuleSet, TriggerIndex};
pub use sample::Sample;
pub use split::Split;
pub use word_index::WordIndex;

/// An occurrence of a piece, and what remains to be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hit {
    /// The occurrence is itself a match.
    Match,
    /// A match needs the two halves of the split to meet at this offset.
    Split(Split, usize),
    /// Any of the patterns may match here.
    Unplaced,
}

/// A search in two steps. A kernel first raises *alarms*, quickly and sometimes falsely. Each alarm
/// is then compared with the whole pieces.
pub trait Prefilter {
    /// Appends, in order, the offsets in `places` that raise an alarm. Every occurrence of a piece
    /// raises one at some offset inside it.
    fn find(&self, text: &[u8], places: Range<usize>, alarms: &mut Vec<usize>);

    /// Offers `accept` the hits at one alarm that lie within `bounds`, until it returns true.
    /// Returns how many pieces it compared.
    fn confirm(
        &self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        accept: impl FnMut(Hit) -> bool,
    ) -> usize;
}

//! Listing all the matches of a text in linear time.
//!
//! A DFA may read far past a match to be sure of it, and the next search reads the same bytes again.
//! A listing counts such reading. Once there has been too much, the simulation takes over, which
//! remembers the threads that have failed.
//!
//! For `e.{0,30}took`, a forward DFA needs a state for each way that `e`s can lie in the gap, and a
//! reverse DFA needs few. So a listing may first read its input backwards to learn where matches
//! start. The forward DFA then follows one start at a time.

use std::ops::Range;

use super::finder::Finder;
use super::lazy::GaveUp;
use super::program::Program;
use super::walk::Stop;
use crate::nfa::{Input, Match};

/// Where a listing of matches stands.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    /// The next match starts here or later.
    at: usize,
    previous: Option<Match>,
    /// How many more bytes the DFA may read in vain.
    allowance: usize,
    /// The DFA has read too much in vain, and `previous` came from the simulation.
    simulating: bool,
    is_likely: bool,
    /// The finder holds every offset at which a match starts.
    knows_starts: bool,
    /// The listing pauses at the first offset from this on at which no match has begun.
    pause_at: usize,
    is_paused: bool,
}

impl Listing {
    /// How many bytes a DFA may read in vain, before it has earned more.
    pub const ALLOWANCE: usize = 1 << 16;

    /// What is left of `allowance` after a DFA has read from `start` to `reached` for one match.
    #[inline]
    pub fn allowance_after(allowance: usize, start: usize, found: Match, reached: usize) -> usize {
        // Reading past a match is repaid by progress, at about the simulation's cost per byte.
        const ALLOWANCE_PER_BYTE: usize = 32;
        let earned = (found.end - start + 1).saturating_mul(ALLOWANCE_PER_BYTE);
        allowance.saturating_add(earned).saturating_sub(reached - found.end)
    }

    /// A listing that begins at offset `at`.
    pub fn new(at: usize) -> Self {
        Self {
            at,
            previous: None,
            allowance: Self::ALLOWANCE,
            simulating: false,
            is_likely: false,
            knows_starts: false,
            pause_at: usize::MAX,
            is_paused: false,
        }
    }

    /// Has it go on from offset `at`, with what it knows of having read in vain.
    pub fn moved_to(&mut self, at: usize) -> &mut Self {
        if std::mem::replace(&mut self.at, at) != at {
            self.previous = None;
        }
        self
    }

    /// The same listing, which may pause from offset `at` on.
    #[inline]
    pub fn pausing_at(self, at: usize) -> Self {
        Self { pause_at: at, ..self }
    }

    /// Where the listing has paused, if it has. No match that it has left out starts earlier.
    #[inline]
    pub fn paused_at(&self) -> Option<usize> {
        self.is_paused.then_some(self.at)
    }

    /// A listing whose first match probably starts right at `at`. If it does, that saves
    /// running the reverse DFA.
    pub fn likely_at(at: usize) -> Self {
        Self { is_likely: true, ..Self::new(at) }
    }
}

impl Finder {
    /// A listing of `input` that has read it backwards, to find where its matches start.
    #[inline(never)]
    pub fn listing_from_behind(&mut self, program: &Program, input: Input<'_>) -> Listing {
        if self.is_resting() {
            return Listing::new(input.start);
        }
        let mut starts = std::mem::take(&mut self.starts);
        starts.clear();
        let scanned = self.reverse(program).scan::<true>(input, |_, _, start| {
            starts.push(start);
            true
        });
        self.starts = starts;
        Listing { knows_starts: scanned.is_ok(), ..Listing::new(input.start) }
    }

    /// The match at the first of the known starts in `rest`, as [`Self::find_by_dfa`] gives it.
    #[inline(never)]
    fn find_at_known_start(
        &mut self,
        program: &Program,
        rest: Input<'_>,
    ) -> Result<(Option<Match>, usize, Stop), GaveUp> {
        let next = std::iter::from_fn(|| self.starts.pop()).find(|&start| start >= rest.start);
        let Some(start) = next else { return Ok((None, rest.end, Stop::End)) };
        let found =
            self.find_by_dfa(program, Input { start, anchored: true, ..rest }, usize::MAX)?;
        debug_assert!(found.0.is_some(), "the reverse DFA saw a match start at {start}");
        Ok(found)
    }

    /// Reports the matches that `listing` has yet to find in `input`. Returns false once `report` has.
    #[inline]
    pub fn list(
        &mut self,
        program: &Program,
        input: Input<'_>,
        mut listing: Listing,
        mut report: impl FnMut(Range<usize>) -> bool,
    ) -> bool {
        while let Some(found) = self.next(program, input, &mut listing) {
            if !report(found.start..found.end) {
                return false;
            }
            if found.end == input.end {
                break;
            }
        }
        true
    }

    /// The next of the matches that do not overlap. An empty match right after another is left
    /// out. A whole listing takes linear time, provided that this finder serves nothing else
    /// meanwhile and `input` stays the same.
    pub fn next(
        &mut self,
        program: &Program,
        input: Input<'_>,
        listing: &mut Listing,
    ) -> Option<Match> {
        while listing.at <= input.end {
            // A listing that has read much in vain must go on, or it would do so again and again.
            if listing.at >= listing.pause_at
                && listing.allowance >= Listing::ALLOWANCE
                && !listing.simulating
            {
                listing.is_paused = true;
                return None;
            }
            let rest = Input { start: listing.at, ..input };
            let by_dfa = match listing.simulating || listing.allowance == 0 {
                true => None,
                false => self.with_dfas(rest, |this| {
                    if listing.knows_starts {
                        return this.find_at_known_start(program, rest);
                    }
                    let mut attempt = Input {
                        anchored: std::mem::take(&mut listing.is_likely) || rest.anchored,
                        ..rest
                    };
                    loop {
                        match this.find_by_dfa(program, attempt, listing.pause_at)? {
                            (None, ..) if attempt.anchored != rest.anchored => attempt = rest,
                            result => return Ok(result),
                        }
                    }
                }),
            };
            let found = if let Some((found, reached, stop)) = by_dfa {
                if stop == Stop::Paused {
                    (listing.at, listing.is_paused) = (reached, true);
                }
                let found = found?;
                listing.allowance =
                    Listing::allowance_after(listing.allowance, rest.start, found, reached);
                found
            } else {
                let carried = listing.previous.filter(|_| listing.simulating);
                listing.simulating = true;
                self.simulate(program, rest, carried)?
            };
            let is_empty = found.start == found.end;
            listing.at = found.end + usize::from(is_empty);
            let previous = listing.previous.replace(found);
            let is_adjacent = is_empty && previous.is_some_and(|it| it.end == found.end);
            if !is_adjacent || program.patterns().syntax.flags.keeps_adjacent_empty {
                return Some(found);
            }
        }
        None
    }
}

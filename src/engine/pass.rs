//! What every engine needs while it searches one range: where to report, and what it has spent.

use std::ops::Range;

use crate::dfa::Finder;
use crate::nfa::{Framing, Input, Reach};
use crate::plan::thresholds::{DFA_START, DFA_STEP, LINE_END};
use crate::plan::{Part, Tuning};

/// What a search of some lines is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The number of lines that match.
    Count,
    /// Those lines, without their terminators.
    Lines,
    /// Disjoint windows outside which nothing matches. A window need not hold a match.
    Windows,
}

/// What a search has found so far.
#[derive(Clone, Debug, Default)]
pub struct Found {
    /// For [`Goal::Count`].
    pub count: usize,
    /// For the other goals, in rising order.
    pub ranges: Vec<Range<usize>>,
}

impl Found {
    pub fn clear(&mut self) {
        self.count = 0;
        self.ranges.clear();
    }

    /// Adds a range, merged with the latest ones where it touches them.
    #[inline]
    pub fn add(&mut self, mut range: Range<usize>) {
        while let Some(last) = self.ranges.pop_if(|last| last.end >= range.start) {
            range = last.start.min(range.start)..last.end.max(range.end);
        }
        self.ranges.push(range);
    }
}

/// One search of a text for one part of the patterns.
pub struct Pass<'a> {
    pub part: &'a Part,
    pub tuning: &'a Tuning,
    pub framing: Framing,
    pub goal: Goal,
    /// Where the goal's segments end.
    pub reach: Reach,
    pub text: &'a [u8],
    pub found: &'a mut Found,
    /// The lazy DFAs for any text, and for ASCII.
    pub finders: &'a mut [Finder; 2],
    /// The cycles that the current plan has spent.
    pub spent: usize,
    /// How many of those the DFA has yet to spend, on the windows.
    pub owed: usize,
}

impl Pass<'_> {
    /// Whether the lazy DFA finds a match in a window of one line.
    #[inline]
    pub fn is_match(&mut self, window: Range<usize>) -> bool {
        let (window, program) =
            (self.framing.without_return(self.text, window), &self.part.program);
        let ascii = program.for_ascii().filter(|_| self.text[window.clone()].is_ascii());
        let finder = &mut self.finders[usize::from(ascii.is_some())];
        let before = finder.steps();
        let matches = finder.is_match(ascii.unwrap_or(program), Input::new(self.text, window));
        self.spent += dfa_cost(finder.steps() - before);
        matches
    }

    /// Reports the segment that ends at `end`. It starts at `floor` or later.
    #[inline]
    pub fn report(&mut self, floor: usize, end: usize) {
        if self.goal == Goal::Count {
            return self.found.count += 1;
        }
        self.spent += LINE_END;
        let segment = self.reach.segment_start(self.text, floor..end)..end;
        match self.goal {
            Goal::Windows => self.add_window(segment),
            _ => self.found.add(segment),
        }
    }

    /// Reports a window, and counts what the DFA will spend on it.
    #[inline]
    pub fn add_window(&mut self, window: Range<usize>) {
        let cost = dfa_cost(window.len() as u64);
        (self.spent, self.owed) = (self.spent + cost, self.owed + cost);
        self.found.add(window);
    }

    /// Adds the window of `range` that holds every match through `at`. Returns the offset before which
    /// no other adds anything.
    #[inline]
    pub fn add_window_around(&mut self, range: &Range<usize>, at: usize) -> usize {
        // What the latest window covers need not be read again.
        let covered = self.found.ranges.last().map_or(0, |last| last.end);
        let (mut window, mut is_closed) =
            self.reach.around(self.text, covered.clamp(range.start, at)..range.end, at);
        let mut settled = at;
        // Among dense hits the window takes a stride, or each would look over a longest match again.
        if !is_closed && covered > at {
            settled = window.end;
            let further;
            (further, is_closed) = self.reach.around(self.text, settled..range.end, settled);
            window.end = further.end;
        }
        settled = if is_closed { window.end } else { settled };
        self.add_window(window);
        settled
    }
}

/// The cycles for one run of a lazy DFA.
#[inline]
pub fn dfa_cost(steps: u64) -> usize {
    DFA_START + DFA_STEP * steps as usize
}

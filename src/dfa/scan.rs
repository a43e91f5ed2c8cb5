//! Walking a lazy subset DFA over a text, forwards or backwards.

use super::subset::{DEAD, IDLE, MATCHED};
use super::{GaveUp, Lazy, Rows, Subsets, TAG_MASK};
use crate::nfa::{Input, Side};

impl Lazy<Subsets> {
    /// Reads `input` from its start, or from its end if `REVERSE`, until no match can follow or
    /// `on_match` returns false. That gets the DFA, the state that shows a match, and the offset at
    /// which the match ends. Returns the offset at which reading stopped.
    #[inline(always)]
    pub(super) fn scan<const REVERSE: bool>(
        &mut self,
        input: Input<'_>,
        mut on_match: impl FnMut(&Self, u32, usize) -> bool,
    ) -> Result<usize, GaveUp> {
        let Input { text, anchored, .. } = input;
        let (first, last) =
            if REVERSE { (input.end, input.start) } else { (input.start, input.end) };
        let ahead = |at: usize| if REVERSE { at - 1 } else { at };
        let step = |at: usize| if REVERSE { at - 1 } else { at + 1 };
        let mut state =
            self.start_behind(self.machine().automaton().kind_at(text, first, !REVERSE), anchored);
        let mut at = first;
        loop {
            let (automaton, rows) = (self.machine().automaton(), self.rows());
            let (words, column_at) = (rows.words(), automaton.columns_of(text));
            let (mut column, mut next);
            loop {
                if at == last {
                    let at_edge = self.side(text, at, REVERSE) == Side::Edge;
                    column = if at_edge {
                        automaton.end_column()
                    } else {
                        automaton.column(text, ahead(at))
                    };
                    next = rows.next(state, column);
                    break;
                }
                column = column_at(ahead(at));
                next = words[state as usize + column];
                if next & TAG_MASK != 0 && (next & TAG_MASK != IDLE || next == Rows::UNKNOWN) {
                    if next & TAG_MASK != MATCHED {
                        break;
                    }
                    if !on_match(self, next, at) {
                        self.count_read(at.abs_diff(first));
                        return Ok(at);
                    }
                }
                (state, at) = (next, step(at));
            }
            state = if next == Rows::UNKNOWN {
                self.next(state, column, at.abs_diff(first))?
            } else {
                next
            };
            let done = match state & TAG_MASK {
                MATCHED => !on_match(self, state, at),
                tag => tag == DEAD,
            };
            if done || at == last {
                self.count_read(at.abs_diff(first));
                return Ok(at);
            }
            at = step(at);
        }
    }

    /// Reads `input` backwards with a reverse DFA, from every state at once, for as long as what it
    /// has read can be part of a match. Returns an offset before which no such match starts.
    pub(super) fn reach_back(&mut self, input: Input<'_>) -> Result<usize, GaveUp> {
        let (text, behind) =
            (input.text, self.machine().automaton().kind_at(input.text, input.end, false));
        let slot = 3 * behind as usize + 2;
        let mut state = self.start(slot, |subsets, key| subsets.write_anywhere(behind, key));
        let mut at = input.end;
        // A gap such as `.*` never lets the state die, and forwards there are ways to skip.
        let floor = input.start.max(at.saturating_sub(256 + (at - input.start) / 32));
        while at > floor && state & TAG_MASK != DEAD {
            at -= 1;
            state =
                self.next(state, self.machine().automaton().column(text, at), input.end - at)?;
        }
        self.count_read(input.end - at);
        Ok(if state & TAG_MASK == DEAD { at } else { input.start })
    }

    /// What stands before or after `at`. Without assertions it makes no difference.
    #[inline(always)]
    pub(super) fn side(&self, text: &[u8], at: usize, before: bool) -> Side {
        let automaton = self.machine().automaton();
        match before {
            _ if !automaton.has_looks => Side::Edge,
            true => automaton.framing.before(text, at),
            false => automaton.framing.after(text, at),
        }
    }

    #[inline(always)]
    pub(super) fn start_behind(&mut self, behind: u32, anchored: bool) -> u32 {
        let slot = 3 * behind as usize + usize::from(anchored);
        self.start(slot, |subsets, key| subsets.write_start(behind, anchored, key))
    }
}

//! Walking a lazy DFA forwards to the leftmost match.
//!
//! The DFA says when it is idle, and whether a match stems from the first attempt since then. If so,
//! the match starts where the DFA was last idle, and no reverse DFA has to find that out.

use super::subset::{DEAD, FINAL, FROM_ORIGIN, HAS_ORIGIN, IDLE, MATCHED};
use super::{GaveUp, Lazy, Rows, Subsets, TAG_MASK};
use crate::nfa::{Input, PatternId, Side};

/// Where a walk stands. It can go on for as long as its DFA has served nothing else.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    state: u32,
    /// The offset of the next byte.
    pub at: usize,
    /// No match starts before this.
    pub origin: usize,
    /// Some match may still start right there. Only a walk that can be resumed knows this.
    pub is_at_origin: bool,
    /// Where the best match so far ends, and the label of the state that showed it.
    end: usize,
    label: u32,
}

/// Why a walk has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// More input would change nothing.
    Settled,
    /// It is idle, and has come to where it was asked to pause.
    Paused,
    /// It has read all of the input.
    End,
}

impl Walk {
    /// The pattern and end of the best match so far, and its start if that is known.
    #[inline]
    pub fn best(&self) -> Option<(PatternId, Option<usize>, usize)> {
        let pattern = (self.label & !(FINAL | FROM_ORIGIN)) >> 2;
        let start = (self.label & FROM_ORIGIN != 0).then_some(self.origin);
        (self.label != 0).then_some((pattern, start, self.end))
    }

    /// Lowers every offset, after the front of the text has been dropped.
    pub fn shift_back(&mut self, by: usize) {
        for offset in [&mut self.at, &mut self.origin, &mut self.end] {
            *offset = offset.saturating_sub(by);
        }
    }
}

impl Lazy<Subsets> {
    /// A walk at the start of `input`.
    #[inline]
    pub(super) fn begin(&mut self, input: Input<'_>) -> Walk {
        let state = self.start_behind(self.side(input.text, input.start, true), input.anchored);
        Walk { state, at: input.start, origin: input.start, is_at_origin: false, end: 0, label: 0 }
    }

    /// Reads on towards offset `end`. With `EARLIEST`, any match settles the walk.
    #[inline(always)]
    pub(super) fn advance<const EARLIEST: bool>(
        &mut self,
        walk: &mut Walk,
        text: &[u8],
        end: usize,
        pause_at: usize,
    ) -> Result<Stop, GaveUp> {
        let (first, within) = (walk.at, &text[..end]);
        let Walk { mut state, mut at, .. } = *walk;
        let stop = 'walk: loop {
            let Self { machine, rows, states, skipper, starts, bytes_read, .. } = self;
            let (automaton, words) = (machine.automaton(), rows.words());
            let column_at = automaton.columns_of(text);
            let after = |state: u32, at: usize| words[column_at(at)..][state as usize];
            let unknown = loop {
                if at >= within.len() {
                    break 'walk Stop::End;
                }
                let next = after(state, at);
                if next & TAG_MASK == 0 && next != state {
                    (state, at) = (next, at + 1);
                    continue;
                }
                if next == Rows::UNKNOWN {
                    break column_at(at);
                }
                let is_loop = std::mem::replace(&mut state, next) == next;
                at += 1;
                if next & TAG_MASK == IDLE {
                    let near = &within[..within.len().min(pause_at.max(at))];
                    let read = *bytes_read + (at - first) as u64;
                    match skipper.next_start(near, at, read, || automaton.prefixes()) {
                        Some(start) if start > at && automaton.has_looks => {
                            at = start;
                            state = starts[2 * automaton.framing.before(text, at) as usize];
                        }
                        Some(start) => at = start,
                        None if is_loop => {
                            at = skipper.stay(
                                near,
                                at,
                                || rows.number(next),
                                |at| after(next, at) == next,
                            )
                        }
                        None => {}
                    }
                    walk.origin = at;
                    if at >= pause_at {
                        break 'walk Stop::Paused;
                    }
                    if state == Rows::UNKNOWN {
                        break usize::MAX;
                    }
                    continue;
                }
                if next & TAG_MASK == DEAD {
                    break 'walk Stop::Settled;
                }
                if is_loop && !(EARLIEST && next & TAG_MASK == MATCHED) {
                    at = skipper.stay(
                        within,
                        at,
                        || rows.number(next),
                        |at| after(next, at) == next,
                    );
                }
                if next & TAG_MASK == MATCHED {
                    (walk.end, walk.label) = (at - 1, states[rows.number(next) as usize].1);
                    if EARLIEST || walk.label & FINAL != 0 {
                        break 'walk Stop::Settled;
                    }
                }
            };
            state = match unknown {
                usize::MAX => self.begin(Input::new(text, at..end)).state,
                column => self.build_ahead(state, column, at - first)?,
            };
        };
        (walk.state, walk.at) = (state, at);
        self.count_read(at - first);
        Ok(stop)
    }

    /// Whether a thread that started at the walk's origin is alive.
    pub(super) fn is_at_origin(&self, walk: &Walk) -> bool {
        self.key(walk.state)[0] & HAS_ORIGIN != 0
    }

    /// Takes the last step of a walk that has come to the end of its input.
    #[inline]
    pub(super) fn finish(&mut self, walk: &mut Walk, text: &[u8]) -> Result<(), GaveUp> {
        let automaton = self.machine().automaton();
        let column = match self.side(text, walk.at, false) {
            Side::Edge => automaton.end_column(),
            _ => automaton.column(text, walk.at),
        };
        let state = self.next(walk.state, column, 0)?;
        if state & TAG_MASK == MATCHED {
            (walk.end, walk.label) = (walk.at, self.label(state));
        }
        Ok(())
    }
}

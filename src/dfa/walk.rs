//! Walking a lazy DFA forwards to the leftmost match.
//!
//! The DFA says when it is idle, and whether a match stems from the first attempt since then. If so,
//! the match starts where the DFA was last idle, and no reverse DFA has to find that out.

use super::skip::{LONG_RUN, Stepper};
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
    /// That state itself, until its label has been looked up. Otherwise 0.
    matched: u32,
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

/// Why the hot loop has returned.
enum Exit {
    Settled,
    End,
    Idle,
    /// The state has stayed the same for a while.
    Run,
    Unknown,
}

impl Walk {
    /// The hot loop. It is a function of its own, without calls, so that all it needs stays in
    /// registers.
    #[inline(never)]
    fn run<const EARLIEST: bool>(
        &mut self,
        stepper: Stepper<'_>,
        text: &[u8],
        minds_idle: bool,
    ) -> Exit {
        let (mut state, mut at) = (self.state, self.at);
        let exit = loop {
            let next;
            (state, at, next) = stepper.plain_steps(state, text, at);
            let Some(next) = next else { break Exit::End };
            let is_loop = next == state;
            if next == Rows::UNKNOWN {
                break Exit::Unknown;
            }
            (state, at) = (next, at + 1);
            if next & TAG_MASK == DEAD {
                break Exit::Settled;
            }
            if next & TAG_MASK == IDLE && minds_idle {
                self.origin = at;
                break Exit::Idle;
            }
            let before = at;
            if is_loop {
                at = stepper.stay(state, text, at);
            }
            if next & TAG_MASK == MATCHED {
                (self.end, self.matched) = (at - 1, next);
                if EARLIEST {
                    break Exit::Settled;
                }
            } else if next & TAG_MASK == IDLE {
                self.origin = at;
            }
            if at - before == LONG_RUN {
                break Exit::Run;
            }
        };
        (self.state, self.at) = (state, at);
        exit
    }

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
    #[inline(always)]
    pub(super) fn begin(&mut self, input: Input<'_>) -> Walk {
        let state = self.start_behind(
            self.machine().automaton().kind_at(input.text, input.start, true),
            input.anchored,
        );
        Walk {
            state,
            at: input.start,
            origin: input.start,
            is_at_origin: false,
            end: 0,
            label: 0,
            matched: 0,
        }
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
        let mut is_fresh = walk.state & TAG_MASK == IDLE;
        let stop = loop {
            let automaton = self.machine.automaton();
            let read = self.bytes_read + (walk.at - first) as u64;
            let seeks = self.skipper.seeks_prefixes(read);
            let limit = if walk.at < pause_at { end.min(pause_at) } else { end };
            let minds_idle = (seeks && limit - walk.at > LONG_RUN) || walk.at >= pause_at;
            let stepper = Stepper::new(automaton, &self.rows);
            let exit = match std::mem::take(&mut is_fresh) && minds_idle && walk.at < pause_at {
                true => Exit::Idle,
                false => walk.run::<EARLIEST>(stepper, &text[..limit], minds_idle),
            };
            if walk.matched != 0 {
                walk.label = self.label(std::mem::take(&mut walk.matched));
            }
            match exit {
                Exit::Settled => break Stop::Settled,
                Exit::End if limit == end => break Stop::End,
                Exit::End => {}
                Exit::Idle if walk.at >= pause_at => break Stop::Paused,
                Exit::Idle => self.skip_to_prefix(walk, text, limit, read),
                Exit::Run => {
                    walk.at = self.skipper.skip_run(
                        Stepper::new(automaton, &self.rows),
                        walk.state,
                        within,
                        walk.at,
                    );
                    match walk.state & TAG_MASK {
                        IDLE => walk.origin = walk.at,
                        MATCHED => walk.end = walk.at - 1,
                        _ => {}
                    }
                }
                Exit::Unknown if self.step_slowly::<EARLIEST>(walk, text, first)? => {
                    break Stop::Settled;
                }
                Exit::Unknown => {}
            }
        };
        self.count_read(walk.at - first);
        Ok(stop)
    }

    #[inline(always)]
    fn skip_to_prefix(&mut self, walk: &mut Walk, text: &[u8], limit: usize, read: u64) {
        let automaton = self.machine.automaton();
        let start = self.skipper.next_start(&text[..limit], walk.at, read, automaton.prefixes());
        if start > walk.at && automaton.has_looks {
            walk.state = self.start_behind(automaton.kind_at(text, start, true), false);
        }
        (walk.at, walk.origin) = (start, start);
    }

    /// Takes a step that has to be built, or whose character has to be decoded. Says whether it
    /// settles the walk.
    #[inline(never)]
    fn step_slowly<const EARLIEST: bool>(
        &mut self,
        walk: &mut Walk,
        text: &[u8],
        first: usize,
    ) -> Result<bool, GaveUp> {
        let column = self.machine.automaton().column(text, walk.at);
        walk.state = self.next(walk.state, column, walk.at - first)?;
        walk.at += 1;
        match walk.state & TAG_MASK {
            MATCHED => (walk.end, walk.label) = (walk.at - 1, self.label(walk.state)),
            IDLE => walk.origin = walk.at,
            _ => {}
        }
        Ok(walk.state & TAG_MASK == DEAD || (EARLIEST && walk.label != 0))
    }

    /// Whether no later byte can change the best match of a walk.
    pub(super) fn is_final(&self, walk: &Walk) -> bool {
        self.label(walk.state) & FINAL != 0
    }

    /// Whether a thread that started at the walk's origin is alive.
    pub(super) fn is_at_origin(&self, walk: &Walk) -> bool {
        self.key(walk.state)[0] & HAS_ORIGIN != 0
    }

    /// Takes the last step of a walk that has come to the end of its input.
    #[inline(always)]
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

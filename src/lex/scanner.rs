//! Tokenizing on one thread.
//!
//! A block is traced in lanes through the folded table, and its tokens are read off the flags. From
//! an unsure flag on, tokens are found one by one, until one starts where the trace agrees.

use std::fmt;

use super::action::Step;
use super::effect::{KindId, UNMATCHED};
use super::folded::{ENDS_SKIPPED, Folded};
use super::lexicon::Lexicon;
use super::munch::Munch;
use crate::kernel::{TARGET, high_bits};

/// So many empty tokens in a row are taken for an endless loop.
pub(super) const MOST_STALLS: u32 = 256;
/// The most start conditions on the stack.
pub(super) const MOST_DEPTH: usize = 1 << 20;

/// Takes tokens, and some of the skipped text.
pub(super) trait Sink {
    fn token(&mut self, kind: KindId, start: usize, end: usize);

    /// Takes text that no rule does, or on which a rule has failed.
    fn error(&mut self, failure: Option<Failure>, start: usize, end: usize);
}

/// The index of a rule that has matched but cannot do its action, and the reason.
pub(super) type Failure = (usize, ActionFault);

/// Why a rule cannot do its action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionFault {
    /// It pops a start condition, and none was pushed.
    EmptyStack,
    /// It pushes one too many.
    FullStack,
    /// It has matched the empty text, and would do so again and again.
    Stuck,
}

impl fmt::Display for ActionFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyStack => f.write_str("pops an empty stack"),
            Self::FullStack => write!(f, "pushes more than {MOST_DEPTH} start conditions"),
            Self::Stuck => f.write_str("would match nothing for ever"),
        }
    }
}

/// All that the tokens from some offset on depend on, but for the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Cursor {
    pub at: usize,
    /// The bytes before `at` that `yymore` has kept for the next token.
    pub kept: usize,
    pub condition: usize,
    pub stack: Vec<u16>,
    pub stalls: u32,
    pub is_done: bool,
}

/// The text so far.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    /// It begins with the input, or with a byte before the next token.
    pub bytes: &'a [u8],
    /// The input ends with it.
    pub is_whole: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scanner {
    pub cursor: Cursor,
    munch: Munch,
    trace: Vec<u16>,
}

impl Scanner {
    /// Starts anew, in any text.
    pub fn reset(&mut self, cursor: Cursor) {
        (self.cursor, self.munch) = (cursor, Munch::default());
    }

    /// Whether the token at the cursor waits for more text.
    pub fn is_suspended(&self) -> bool {
        self.munch.is_suspended()
    }

    /// Prepares for the bytes that are no longer needed to be dropped, and returns their count.
    pub fn forget(&mut self, lexicon: &Lexicon, text: &[u8]) -> usize {
        let count = self.cursor.token_start().saturating_sub(1);
        self.munch.forget(&lexicon.automaton, text, self.cursor.at, count);
        self.cursor.at -= count;
        count
    }

    /// Reports the tokens that start before `until`, as far as the text decides them.
    pub fn scan(&mut self, lexicon: &Lexicon, text: Text<'_>, until: usize, sink: &mut impl Sink) {
        let folded = lexicon.folded(text.bytes.len());
        while self.cursor.at < until && !self.cursor.is_done {
            let goes_on = match folded.filter(|_| !self.is_suspended()) {
                Some(folded) => self.block(lexicon, folded, text, until, sink),
                None => self.token(lexicon, text, sink),
            };
            if !goes_on {
                return;
            }
        }
    }

    fn at_line_start(&self, text: &[u8]) -> bool {
        text[..self.cursor.at].last().is_none_or(|&byte| byte == b'\n')
    }

    /// Returns false if a token is undecided.
    fn block(
        &mut self,
        lexicon: &Lexicon,
        folded: &Folded,
        text: Text<'_>,
        until: usize,
        sink: &mut impl Sink,
    ) -> bool {
        let entry = |this: &Self| {
            folded.entries[2 * this.cursor.condition + usize::from(this.at_line_start(text.bytes))]
        };
        let base = self.cursor.at;
        let len = folded.tracer.trace(
            &text.bytes[base..until.min(text.bytes.len())],
            entry(self),
            &mut self.trace,
        );
        let mut agrees = len > 0 && self.cursor.kept == 0;
        loop {
            if agrees {
                self.harvest(folded, base, len, sink);
            }
            if !self.token(lexicon, text, sink) {
                return false;
            }
            let at = self.cursor.at;
            if at >= base + len || self.cursor.is_done {
                return true;
            }
            let traced = self.trace[64 + at - base];
            agrees = traced >= ENDS_SKIPPED
                && self.cursor.kept == 0
                && traced & TARGET == folded.tracer.next(entry(self), text.bytes[at]);
        }
    }

    /// Reports the traced tokens from the cursor on, up to an unsure one or the last.
    #[inline(never)]
    fn harvest(&mut self, folded: &Folded, base: usize, len: usize, sink: &mut impl Sink) {
        let (mut start, first) = (self.cursor.at, self.cursor.at - base + 1);
        let mut wanted = !0 << (first % 64);
        for word in (first / 64 * 64..len).step_by(64) {
            let cells = |from: usize| {
                self.trace[from..].first_chunk::<64>().expect("the trace is whole words")
            };
            let ([high, low], states) = (high_bits(cells(64 + word)), cells(63 + word));
            let unsure = high & low & wanted;
            let starts = (high | low) & wanted & unsure.wrapping_sub(1) & !unsure;
            let latest =
                |bits: u64| bits.checked_ilog2().map_or(start, |bit| base + word + bit as usize);
            let mut ends = starts & high;
            while ends != 0 {
                let (bit, rest) = (ends.trailing_zeros() as usize, ends - 1);
                sink.token(
                    folded.kinds[usize::from(states[bit])],
                    latest(starts & rest & !ends),
                    base + word + bit,
                );
                ends &= rest;
            }
            start = latest(starts);
            if unsure != 0 {
                break;
            }
            wanted = !0;
        }
        if start > std::mem::replace(&mut self.cursor.at, start) {
            self.cursor.stalls = 0;
        }
    }

    /// Finds one token and runs its action. Returns false if it is undecided.
    fn token(&mut self, lexicon: &Lexicon, text: Text<'_>, sink: &mut impl Sink) -> bool {
        let (Lexicon { automaton, file, effects, .. }, start) = (lexicon, self.cursor.at);
        let is_end = start == text.bytes.len();
        let found = match is_end {
            true => file.conditions[self.cursor.condition]
                .at_end
                .filter(|_| text.is_whole)
                .map(|rule| (rule, start)),
            false => {
                let entry = automaton.start(self.cursor.condition, self.at_line_start(text.bytes));
                self.munch.token(automaton, text.bytes, text.is_whole, start, entry)
            }
        };
        let cursor = &mut self.cursor;
        let Some((rule, mut end)) = found else {
            cursor.is_done = text.is_whole;
            return false;
        };
        let (effect, before) = (&effects[rule], (cursor.condition, cursor.stack.len()));
        let is_stuck = end == start
            && !is_end
            && !effect.stops
            && (effect.steps.is_empty() || cursor.stalls >= MOST_STALLS);
        let fault = match effect.kind {
            UNMATCHED => None,
            _ if is_stuck => Some(ActionFault::Stuck),
            _ => effect.steps.iter().find_map(|&step| cursor.take(step).err()),
        };
        let is_error = effect.kind == UNMATCHED || fault.is_some();
        // As in flex, the end of the input drops what was kept. An action in Rust gets it.
        let from = if is_end && !file.has_values() { start } else { cursor.token_start() };
        if is_error {
            end = end.max(start + usize::from(!is_end));
            sink.error(fault.map(|fault| (rule, fault)), from, end);
        } else {
            sink.token(effect.kind, from, end);
        }
        cursor.kept = if effect.keeps && !is_error { end - from } else { 0 };
        cursor.stalls =
            if end > start { 0 } else { cursor.stalls + u32::from(cursor.stack.len() >= before.1) };
        // At the end, a rule that changes the condition lets that one's rule have its turn.
        let is_settled = is_error
            || before == (cursor.condition, cursor.stack.len())
            || cursor.stalls >= MOST_STALLS;
        (cursor.at, cursor.is_done) = (end, (effect.stops && !is_error) || (is_end && is_settled));
        true
    }
}

impl Cursor {
    /// Where the next token starts.
    pub fn token_start(&self) -> usize {
        self.at - self.kept
    }

    fn take(&mut self, step: Step) -> Result<(), ActionFault> {
        self.condition = match step {
            Step::Begin(target) => target,
            Step::Push(_) if self.stack.len() == MOST_DEPTH => return Err(ActionFault::FullStack),
            Step::Push(target) => {
                self.stack.push(self.condition as u16);
                target
            }
            Step::Pop => self.stack.pop().ok_or(ActionFault::EmptyStack)?.into(),
        };
        Ok(())
    }
}

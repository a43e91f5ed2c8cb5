//! Matching a pattern with look-around on input that arrives in pieces.
//!
//! The bimachine reads what is undecided backwards from the end of the input so far, beyond which all is
//! unknown. Whatever is decided even so is reported, and the rest is read again with the next piece.

use std::sync::Arc;

use super::matcher::Matcher;
use crate::dfa::{Bimachine, Start, Tape};
use crate::nfa::utf8::complete_len;
use crate::plan::thresholds::{STREAM_CREDIT, STREAM_READINGS};

/// How many bytes before the tape's are kept, for assertions to look back on.
const LOOK_BEHIND: usize = 4;

/// A search in progress. It reports each match by its offset in the input and its bytes.
pub struct LookingStream {
    machine: Arc<Bimachine>,
    tape: Tape,
    buffer: Vec<u8>,
    /// The offset of `buffer` in the input. All other offsets are within `buffer`.
    origin: u64,
    /// No unreported match starts before this.
    undecided: usize,
    /// The end of the latest match, in the input.
    latest_end: Option<u64>,
    /// How many bytes may be read again. Without it, a long wait in small pieces would be quadratic.
    credit: usize,
}

impl LookingStream {
    /// A search at the start of an input, if the matcher's pattern has a bimachine.
    pub fn new(matcher: &Matcher) -> Option<Self> {
        let machine = Arc::clone(matcher.stand_ins.as_ref()?.machine(0)?);
        let (tape, buffer) = (Tape::new(&machine, matcher.planner.tuning.cache_limit), Vec::new());
        Some(Self {
            machine,
            tape,
            buffer,
            origin: 0,
            undecided: 0,
            latest_end: None,
            credit: STREAM_CREDIT,
        })
    }

    /// How many bytes may still be part of an unreported match, or decide one.
    pub fn held_back(&self) -> usize {
        self.buffer.len().saturating_sub(self.undecided.min(self.tape.needed_from()))
    }

    /// Takes in more input, and reports the matches that it decides. With more than `limit` bytes held
    /// back, they are read whatever that costs.
    pub fn feed(&mut self, bytes: &[u8], limit: usize, report: &mut impl FnMut(u64, &[u8])) {
        self.buffer.extend_from_slice(bytes);
        let (cost, credit) = (self.held_back(), self.credit + STREAM_READINGS * bytes.len());
        if cost > credit && cost <= limit {
            self.credit = credit;
            return;
        }
        self.credit = credit.saturating_sub(cost).min(STREAM_CREDIT.max(cost));
        self.list(complete_len(&self.buffer), true, report);
        let decided = self.undecided.min(self.tape.origin()).saturating_sub(LOOK_BEHIND);
        if decided >= self.buffer.len() / 2 {
            self.buffer.drain(..decided);
            self.tape.shift_back(decided);
            (self.origin, self.undecided) =
                (self.origin + decided as u64, self.undecided - decided);
        }
    }

    /// Ends the input, and reports the remaining matches.
    pub fn finish(mut self, report: &mut impl FnMut(u64, &[u8])) {
        self.list(self.buffer.len(), false, report);
    }

    fn list(&mut self, len: usize, is_open: bool, report: &mut impl FnMut(u64, &[u8])) {
        let (machine, text) = (&*self.machine, &self.buffer[..len]);
        self.undecided = loop {
            let at =
                match self
                    .tape
                    .next_start(machine, (text, is_open), self.undecided..len, |at| Some(at..at))
                {
                    Start::At(at) => at,
                    Start::Undecided(at) => break at,
                    Start::None => break len + 1,
                };
            let span = self.tape.walk(machine, text, (at, usize::MAX), &mut []).unwrap_or_default();
            let end = self.origin + span.end as u64;
            self.undecided = span.end + usize::from(span.is_empty());
            // As in a listing, an empty match right after another is left out.
            if self.latest_end.replace(end) != Some(end) {
                report(self.origin + at as u64, &text[span]);
            }
        };
    }
}

//! The results of the jobs of a search, and their way out.

use std::io;

use super::seam::Guess;
use crate::input::Mapping;
use crate::parallel::Ticket;

/// The result of one job.
#[derive(Default)]
pub(super) struct Finished<B> {
    pub batch: B,
    /// The offset in the input that the job reached.
    pub end: u64,
    /// The number of selected lines, if they were only counted and the `Carry` has not seen them.
    pub counted: u64,
    /// Or else a guess at its matches across lines, which are still to be settled and counted.
    pub guess: Option<Guess>,
    pub is_last: bool,
    /// More output of the same job follows.
    pub is_part: bool,
    /// What ends the search after this batch.
    pub error: Option<io::Error>,
}

impl<B: Default> Finished<B> {
    /// The result of a job that has reached offset `end`, without output.
    pub fn at(end: u64) -> Self {
        Self { end, ..Self::default() }
    }

    /// Delivers what a job has so far, once it is its turn. It has read up to offset `end`.
    pub fn deliver_part(ticket: &Ticket<'_, Self>, batch: &mut B, end: u64) {
        let mut part = Self { batch: std::mem::take(batch), is_part: true, ..Self::at(end) };
        if ticket.deliver(&mut part) {
            *batch = part.batch;
        }
    }
}

/// The last step: checking a batch and handing it to the caller.
pub(super) struct Outlet<'a, B> {
    pub deliver: &'a mut (dyn FnMut(&mut B, u64) -> bool + Send),
    /// The mapping, and the offset in it at which the input starts.
    pub mapping: Option<(&'a Mapping<'a>, u64)>,
    pub counted: u64,
    pub error: Option<io::Error>,
    /// The mapping has lost bytes, so nothing that was counted can be trusted.
    pub is_void: bool,
    pub is_closed: bool,
}

impl<B> Outlet<'_, B> {
    /// Returns false once nothing more is wanted.
    pub fn pass(&mut self, finished: &mut Finished<B>) -> bool {
        if let Some((mapping, start)) = self.mapping {
            if let Err(error) = mapping.check(start + finished.end) {
                (self.error, self.is_void, self.is_closed) = (Some(error), true, true);
                return false;
            }
            if !finished.is_part {
                mapping.pass((start + finished.end) as usize);
            }
        }
        self.counted += finished.counted;
        self.error = finished.error.take();
        self.is_closed = !(self.deliver)(&mut finished.batch, finished.end) || self.error.is_some();
        !self.is_closed && !finished.is_last
    }
}

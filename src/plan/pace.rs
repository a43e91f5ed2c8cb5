//! Correcting the model of costs by the clock.
//!
//! The engines count their work in the cycles of a typical processor. A real one may be three times
//! slower at vector look-ups and no slower at anything else. So long runs are also timed, and each
//! kind of engine gets a *pace*: the time that it takes for a modelled cycle.

use std::time::Duration;

use super::choice::{Plan, Verify};
use super::thresholds::{FADING_PACE, HOPED_PACE, STEEPEST_RISE};

/// The pace of each kind of engine that has been timed.
#[derive(Debug, Default)]
pub(super) struct Paces([Option<f32>; 8]);

fn kind(plan: &Plan) -> usize {
    match plan {
        Plan::Dfa | Plan::TaggedDfa => 0,
        Plan::Filter(_, Verify::Window) => 1,
        Plan::Filter(_, Verify::Outward) => 2,
        Plan::Index(_) => 3,
        Plan::Bits(_) => 4,
        Plan::Table(_) => 5,
        Plan::LazyTable => 6,
        Plan::Rules(_) => 7,
    }
}

impl Paces {
    /// An engine that has not been timed is hoped to be quicker than those that have, so that it gets
    /// a trial if the model puts it anywhere near them.
    #[inline]
    pub fn of(&self, plan: &Plan) -> f32 {
        self.0[kind(plan)].unwrap_or_else(|| self.hoped().unwrap_or(1.0))
    }

    fn hoped(&self) -> Option<f32> {
        self.0.iter().flatten().copied().reduce(f32::min).map(|best| best * HOPED_PACE)
    }

    /// Notes that `plan` took `time` for so many modelled `cycles`.
    pub fn record(&mut self, plan: &Plan, cycles: f32, time: Duration) {
        // The unit is a cycle at 3 GHz.
        let pace = (time.as_nanos() as f32 * 3.0 / cycles).max(f32::EPSILON);
        let was = self.0[kind(plan)].or(self.hoped()).unwrap_or(pace);
        // A thread can be interrupted but never hurried, so a slow run is trusted less.
        self.0[kind(plan)] = Some(((was + pace) / 2.0).min(was * STEEPEST_RISE));
    }

    /// Lowers every pace, so that an engine which lost by bad luck is timed again before long.
    pub fn fade(&mut self) {
        self.0.iter_mut().flatten().for_each(|pace| *pace *= FADING_PACE);
    }
}

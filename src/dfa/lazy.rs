//! A DFA built while it runs.
//!
//! An input byte builds at most one state, so time stays linear even where the whole DFA would be
//! exponential. When the cache is full it is emptied. If that happens before its states have been
//! used much, building them is a waste, and the caller is told to simulate the NFA instead.

use super::claim::Claim;
use super::interner::Interner;
use super::skip::{Skipper, Skips};
use super::{Machine, Rows};

/// A cache thrashes if it fills up having read fewer bytes than this for each state.
const BYTES_TO_REPAY_A_STATE: u64 = 10;

/// Building a transition takes about as long as this many steps through the table.
const STEPS_TO_BUILD: u64 = 80;
/// Or this many for each NFA state that it visits, which is more if there are hundreds of patterns.
const STEPS_TO_VISIT: u64 = 2;
/// Any DFA has to build some transitions at first. Only those beyond this many count as work.
const WARM_UP: u64 = 2000;

/// The cache thrashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GaveUp {
    /// How many bytes to search some other way before trying again.
    pub rest: usize,
}

/// The part of a [`Machine`]'s DFA that has been needed so far.
#[derive(Clone, Debug)]
pub struct Lazy<M> {
    pub(super) machine: M,
    pub(super) rows: Rows,
    keys: Interner,
    /// The id and the label of each state, by number.
    states: Vec<(u32, u32)>,
    /// The row that a new state gets. A transition that equals this row's is not built yet.
    blank: Vec<u32>,
    /// Start states, by the caller's slot.
    starts: Vec<u32>,
    key: Vec<u32>,
    limit: usize,
    claim: Claim,
    pub(super) transitions_built: u64,
    pub(super) bytes_read: u64,
    pub(super) skipper: Skipper,
    /// How often the cache has been emptied.
    pub(super) clearings: u64,
    bytes_read_at_clearing: u64,
}

impl<M: Machine> Lazy<M> {
    /// An empty DFA that takes about `limit` bytes at most.
    pub fn new(machine: M, limit: usize) -> Self {
        let columns = machine.columns();
        let mut lazy = Self {
            machine,
            rows: Rows::new(columns),
            keys: Interner::default(),
            states: Vec::new(),
            blank: vec![Rows::UNKNOWN; columns],
            starts: Vec::new(),
            key: Vec::new(),
            limit: limit.min(u32::MAX as usize),
            claim: Claim::default(),
            transitions_built: 0,
            bytes_read: 0,
            skipper: Skipper::new(None),
            clearings: 0,
            bytes_read_at_clearing: 0,
        };
        lazy.clear();
        lazy
    }

    /// Lets walks skip with a kernel's vector code.
    pub fn with_skips(mut self, skips: Option<Skips>) -> Self {
        self.skipper = Skipper::new(skips);
        self
    }

    /// The machine that this DFA follows.
    #[inline]
    pub fn machine(&self) -> &M {
        &self.machine
    }

    /// The table so far.
    #[inline]
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The label of a state.
    #[inline]
    pub fn label(&self, id: u32) -> u32 {
        self.states[self.rows.number(id) as usize].1
    }

    /// The key of a state.
    #[inline]
    pub fn key(&self, id: u32) -> &[u32] {
        self.keys.key(self.rows.number(id))
    }

    /// The key of a state and whatever follows it, which is quicker to find than its end.
    #[inline]
    pub(super) fn key_onward(&self, id: u32) -> &[u32] {
        self.keys.key_onward(self.rows.number(id))
    }

    /// The start state kept in `slot`. `write_key` describes it if there is none yet.
    #[inline(always)]
    pub fn start(&mut self, slot: usize, write_key: impl FnOnce(&M, &mut Vec<u32>)) -> u32 {
        match self.starts.get(slot) {
            Some(&state) if state != Rows::UNKNOWN => state,
            _ => self.build_start(slot, write_key),
        }
    }

    #[cold]
    #[inline(never)]
    fn build_start(&mut self, slot: usize, write_key: impl FnOnce(&M, &mut Vec<u32>)) -> u32 {
        self.starts.resize(self.starts.len().max(slot + 1), Rows::UNKNOWN);
        self.key.clear();
        write_key(&self.machine, &mut self.key);
        self.starts[slot] = self.intern();
        self.starts[slot]
    }

    /// The state after `from`, built if need be. That may clear the cache, which voids all other
    /// ids. `progress` is the number of bytes read since the last [`Self::count_read`].
    #[inline]
    pub fn next(&mut self, from: u32, column: usize, progress: usize) -> Result<u32, GaveUp> {
        match self.rows.next(from, column) {
            next if next == self.blank[column] => self.build(from, column, progress),
            next => Ok(next),
        }
    }

    /// Records that the table has been used on `bytes` more bytes.
    #[inline]
    pub fn count_read(&mut self, bytes: usize) {
        self.bytes_read += bytes as u64;
    }

    /// The work so far, in steps through the table. The planner compares plans by it.
    #[inline]
    pub fn steps(&self) -> u64 {
        let building =
            (self.transitions_built * STEPS_TO_BUILD).max(self.machine.work() * STEPS_TO_VISIT);
        self.bytes_read + building.saturating_sub(WARM_UP * STEPS_TO_BUILD)
    }

    #[cold]
    #[inline(never)]
    fn build(&mut self, from: u32, column: usize, progress: usize) -> Result<u32, GaveUp> {
        self.transitions_built += 1;
        self.write_successor(from, column);
        let bytes = self.bytes();
        if bytes <= self.limit && self.claim.covers(bytes) {
            let next = self.intern();
            self.rows.set(from, column, next);
            return Ok(next);
        }
        let now = self.bytes_read + progress as u64;
        let read = now.saturating_sub(std::mem::replace(&mut self.bytes_read_at_clearing, now));
        let due = self.states.len() as u64 * BYTES_TO_REPAY_A_STATE;
        let key = std::mem::take(&mut self.key);
        self.clear();
        self.key = key;
        if read < due { Err(GaveUp { rest: due as usize * 4 }) } else { Ok(self.intern()) }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.rows.words())
            + size_of_val(&self.states[..])
            + self.keys.bytes()
            + self.machine.bytes()
    }

    fn write_successor(&mut self, from: u32, column: usize) {
        self.key.clear();
        self.machine.step(self.keys.key(self.rows.number(from)), column, &mut self.key);
    }

    /// The id of the state in `self.key`.
    fn intern(&mut self) -> u32 {
        let (number, is_new) = self.keys.intern(&self.key);
        if is_new {
            let label = self.machine.label(&self.key);
            self.states.push((self.rows.push(label, &self.blank), label));
        }
        self.states[number as usize].0
    }

    fn clear(&mut self) {
        self.clearings += 1;
        self.skipper.stays.clear();
        self.rows.clear();
        self.keys.clear();
        self.states.clear();
        self.starts.fill(Rows::UNKNOWN);
        self.blank.fill(Rows::UNKNOWN);
        let Some(key) = self.machine.fallback() else { return };
        self.key = key;
        let fallback = self.intern();
        for column in 0..self.blank.len() {
            self.write_successor(fallback, column);
            self.blank[column] = self.intern();
        }
        for &(id, _) in &self.states {
            for (column, &next) in self.blank.iter().enumerate() {
                self.rows.set(id, column, next);
            }
        }
    }
}

//! The results of the passes, for as much of a text as a search needs.
//!
//! The backward pass begins a little way ahead, with all that lies beyond taken as unknown. If that
//! leaves the next start undecided, it begins again twice as far ahead. So a search costs about the
//! distance to what decides it, and the same code serves a text that is still growing.
//!
//! Only one block of states is kept. For the others the tape has the keys with which each pass enters
//! them, and reads them again when they are needed. Between blocks a full cache can be emptied.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::compile::Bimachine;
use super::pass::{MAY_START, Pass, STARTS, Text, UNKNOWN};
use crate::dfa::claim::Claim;
use crate::nfa::utf8::is_inside_char;
use crate::syntax::Units;

/// The most and the fewest positions in a block.
const LONGEST_BLOCK: usize = 2048;
const SHORTEST_BLOCK: usize = 16;
/// How far beyond what seems to be needed a stretch reaches.
const MARGIN: usize = 8;
/// A search reads no further ahead than this just because earlier matches were long.
const LONGEST_GUESS: usize = 512;

/// Where the next match starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Nowhere.
    None,
    /// At this offset.
    At(usize),
    /// Not before this offset, and only more text can tell.
    Undecided(usize),
}

/// One thread's state for searching with one [`Bimachine`].
#[derive(Debug)]
pub struct Tape {
    pub(super) passes: Vec<Pass>,
    limit: usize,
    claim: Claim,
    block_len: usize,
    /// The positions that have been read. The last may be a frontier.
    stretch: Range<usize>,
    frontier: Option<usize>,
    /// The results before this position may lack what a look-behind would have seen.
    floor: usize,
    /// A look-behind waits for a look-ahead within it, so the stretch could not begin any later.
    is_stuck: bool,
    /// For each pass and block, the key with which it is entered.
    entries: Vec<Vec<Vec<u32>>>,
    /// The positions whose states the passes hold.
    pub(super) block: Range<usize>,
    /// About how far the latest matches reached.
    usual_len: usize,
    /// How far to read at least, since little could be skipped lately.
    stride: usize,
    /// What the walk through a look-around saves, by the pass, node and offset from which it goes on.
    pub(super) saved: FxHashMap<(usize, u32, usize), Vec<(u32, usize)>>,
    /// How many positions have been read or walked. Tests of growth count these instead of time.
    pub work: u64,
}

impl Tape {
    /// An empty tape, whose DFAs take about `limit` bytes at most.
    pub fn new(machine: &Bimachine, limit: usize) -> Self {
        let nodes: usize = machine.passes.iter().map(|graph| graph.nodes.len()).sum();
        Self {
            passes: (0..machine.passes.len()).map(|index| Pass::new(machine, index)).collect(),
            limit,
            claim: Claim::default(),
            // Each position can add a state, whose key can list every node.
            block_len: (limit / (4 * nodes + 512)).clamp(SHORTEST_BLOCK, LONGEST_BLOCK),
            stretch: 0..0,
            frontier: None,
            floor: 0,
            is_stuck: false,
            entries: vec![Vec::new(); machine.passes.len()],
            block: 0..0,
            usual_len: 0,
            stride: 0,
            saved: FxHashMap::default(),
            work: 0,
        }
    }

    /// Prepares for another text.
    #[inline]
    pub fn rewind(&mut self) {
        (self.stretch, self.block) = (0..0, 0..0);
        self.stride -= self.stride.div_ceil(16);
    }

    /// The first offset that the tape may read again. Up to four bytes before it are looked at.
    pub fn origin(&self) -> usize {
        self.stretch.start
    }

    /// The same if a look-behind has kept the tape from moving on, and else beyond any offset.
    pub fn needed_from(&self) -> usize {
        if self.is_stuck { self.stretch.start } else { usize::MAX }
    }

    /// Notes that so many bytes, none of which the tape needs, were dropped from the text's front.
    pub fn shift_back(&mut self, by: usize) {
        let moved =
            |range: &Range<usize>| range.start.saturating_sub(by)..range.end.saturating_sub(by);
        (self.stretch, self.block) = (moved(&self.stretch), moved(&self.block));
        (self.frontier, self.floor) =
            (self.frontier.map(|it| it - by), self.floor.saturating_sub(by));
    }

    /// The first start within `range`, whose end is included. With `is_open`, the text may still grow.
    /// Given an offset, `skip` returns a stretch before which no match starts, as long as the next one
    /// may be.
    pub fn next_start(
        &mut self,
        machine: &Bimachine,
        (text, is_open): (&[u8], bool),
        range: Range<usize>,
        mut skip: impl FnMut(usize) -> Option<Range<usize>>,
    ) -> Start {
        let mut at = range.start;
        if at < self.floor {
            self.rewind();
        }
        loop {
            let mut len = self.usual_len;
            while self.stretch.contains(&at) && at <= range.end {
                self.load(machine, text, at);
                let states = &self.passes[0].states[at - self.block.start..self.block.len()];
                let Some(index) = states.iter().position(|state| state & (STARTS | MAY_START) != 0)
                else {
                    at = self.block.end;
                    continue;
                };
                at += index;
                if machine.units == Units::Chars && is_inside_char(text, at) {
                    at += 1;
                } else if at <= range.end && states[index] & STARTS != 0 {
                    return Start::At(at);
                } else {
                    len = len.max(2 * (self.stretch.end - at));
                    break;
                }
            }
            if at > range.end {
                return Start::None;
            }
            if is_open && self.frontier == Some(text.len()) && !self.stretch.is_empty() {
                return Start::Undecided(at);
            }
            // A start that is undecided near the frontier is seldom one at all.
            if self.stretch.end <= at + MARGIN {
                let Some(likely) = skip(at).filter(|it| it.start <= range.end) else {
                    return Start::None;
                };
                // Where little is skipped, it pays to ask less often.
                self.stride = match likely.start > at + self.stride + MARGIN {
                    true => self.stride / 2,
                    false if self.stretch.is_empty() => self.stride,
                    false => LONGEST_BLOCK.min(2 * self.stride + MARGIN),
                };
                (at, len) = (at.max(likely.start), len.max(likely.len()).max(self.stride));
            } else {
                self.note_len(len / 2);
            }
            self.read(machine, (text, is_open), at, len + MARGIN);
        }
    }

    /// Notes that a match was decided after about `len` bytes.
    #[inline]
    pub(super) fn note_len(&mut self, len: usize) {
        self.usual_len = len.max(self.usual_len - self.usual_len.div_ceil(16)).min(LONGEST_GUESS);
    }

    /// Runs the passes over at least `len` bytes from `at` on.
    fn read(&mut self, machine: &Bimachine, (text, is_open): (&[u8], bool), at: usize, len: usize) {
        let base = self.move_base(machine, (text, is_open), at);
        let mut end = at.saturating_add(len.max(at - base));
        while end < text.len() && is_inside_char(text, end) {
            end += 1;
        }
        let is_last = end + MARGIN >= text.len();
        let end = if is_last { text.len() } else { end };
        (self.stretch, self.floor) = (base..end + 1, at);
        (self.frontier, self.block) = ((is_open || !is_last).then_some(end), 0..0);
        if !self.saved.is_empty() {
            self.saved.clear();
        }
        let blocks = self.stretch.len().div_ceil(self.block_len);
        for index in (0..self.passes.len()).rev() {
            let is_forward = index % 2 == 1;
            self.entries[index].truncate(is_forward.into());
            if blocks == 1 {
                continue;
            }
            self.entries[index].resize(blocks, Vec::new());
            // Nobody asks the first pass about what lies before `at`.
            let needed = if index == 0 { (at - base) / self.block_len } else { 0 };
            for step in 1..blocks - needed {
                let (from, to) =
                    if is_forward { (step - 1, step) } else { (blocks - step, blocks - step - 1) };
                let len = self.run_block(machine, text, from, index).len();
                let pass = &self.passes[index];
                let exit = pass.states[if is_forward { len - 1 } else { 0 }];
                self.entries[index][to] = pass.key(exit).to_vec();
            }
        }
    }

    /// Returns where the passes have to begin, to be right from `at` on, and sets their entries there.
    /// A look-behind that reaches into what was read before goes on from the state that it had.
    fn move_base(
        &mut self,
        machine: &Bimachine,
        (text, is_open): (&[u8], bool),
        at: usize,
    ) -> usize {
        if self.passes.len() == 1 {
            return at;
        }
        let (old, is_fresh) = (self.stretch.start, self.stretch.is_empty());
        let origin = machine.reach_back(text, if is_fresh { 0 } else { old }, at);
        if is_fresh || origin > old {
            self.entries.iter_mut().for_each(Vec::clear);
            self.is_stuck = false;
            return origin;
        }
        let base = at.min(self.stretch.end - 1);
        // A stream reports no groups.
        if base <= old || (machine.walks_back && !is_open) {
            return old;
        }
        let index = (base - 1 - old) / self.block_len;
        self.run_block(machine, text, index, 1);
        let forward = self.passes.iter().skip(1).step_by(2);
        let keys = forward.map(|pass| pass.key(pass.states[(base - 1 - old) % self.block_len]));
        self.is_stuck = keys.clone().flatten().any(|word| word & 0xFF == UNKNOWN);
        if self.is_stuck {
            return old;
        }
        keys.zip(self.entries.iter_mut().skip(1).step_by(2))
            .for_each(|(key, all)| *all = vec![key.to_vec()]);
        base
    }

    /// Has the passes hold the states of the block that `at` is in.
    #[inline]
    pub(super) fn load(&mut self, machine: &Bimachine, text: &[u8], at: usize) {
        if !self.block.contains(&at) {
            self.block =
                self.run_block(machine, text, (at - self.stretch.start) / self.block_len, 0);
        }
    }

    /// Runs the passes from the last down to `outermost`. Returns the block's positions.
    fn run_block(
        &mut self,
        machine: &Bimachine,
        text: &[u8],
        block: usize,
        outermost: usize,
    ) -> Range<usize> {
        let bytes = self.passes.iter().map(|pass| pass.bytes).sum();
        if bytes > self.limit || !self.claim.covers(bytes) {
            self.passes.iter_mut().zip(&machine.passes).for_each(|(pass, graph)| pass.clear(graph));
        }
        let start = self.stretch.start + block * self.block_len;
        let range = start..self.stretch.end.min(start + self.block_len);
        let text = Text { bytes: text, frontier: self.frontier };
        for index in (outermost..self.passes.len()).rev() {
            let (pass, inner) =
                self.passes[index..].split_first_mut().expect("the index is in range");
            let entry = self.entries[index].get(block).map_or(&[][..], Vec::as_slice);
            pass.run((machine, &machine.passes[index]), inner.first(), text, range.clone(), entry);
            self.work += range.len() as u64;
        }
        range
    }
}

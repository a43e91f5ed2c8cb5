//! A DFA that finds groups, in one pass forwards and a short one back.
//!
//! A state is a list of threads in order of preference, as for a search. It also says of each thread
//! which thread of the state before it came from, and which slots it has saved on the way. A walk
//! logs the states that have anything to say. From the match, the log then leads back along the one
//! thread that has won, and gives its slots.
//!
//! This is a tagged DFA (Laurikari, 2000) without registers, much like the multi-pass one of Borsotti
//! and Trofimovich (2022). Within a field of a log line nothing is logged and the state stays the
//! same, so the walk skips to the field's end.

use std::sync::Arc;

use super::interner::Interner;
use super::{Automaton, Lazy, Machine, Rows, TAG_MASK};
use crate::nfa::{Closure, Input, Side, State, StateId, UNSET};

// A key is a header, the link of the match, and then the NFA state and the link of each thread. A
// link is the index of a thread in the state before, and the number of a list of slots.
const SIDE_MASK: u32 = 7;
/// A new thread starts at the next byte.
const BEGINS: u32 = 8;
/// And at every later one, until there is a match.
const RESTARTS: u32 = 16;
/// Only a match at the end of the input counts, so an earlier one drops no thread.
const TO_END: u32 = 32;
const HAS_MATCH: u32 = 64;
const THREADS: usize = 3;
/// Stands for the index of a thread that has only just started.
const NEW: u32 = u32::MAX;

// The tags, and above them the other bits of a label.
const LOGS: u32 = 1;
const MATCHED: u32 = 2;
const NO_THREADS: u32 = 3;
/// Some thread has changed its place, or has saved a slot.
const MOVES: u32 = 4;
/// If the state follows itself many times, only the last of those steps counts.
const STEADY: u32 = 8;
/// No thread is left, and none will start.
const FINAL: u32 = 16;

/// With more entries in the log than this, the NFA needs less memory.
const LONGEST_LOG: usize = 1 << 20;

/// The machine whose states are lists of threads with their links.
#[derive(Clone, Debug)]
pub struct Tagged {
    automaton: Arc<Automaton>,
    closure: Closure,
    targets: Closure,
    /// The lists of slots. The first is empty.
    saves: Interner,
}

/// The states that a walk has logged, each with the offset of the byte that led to it.
pub type Log = Vec<(u32, usize)>;

impl Tagged {
    /// The machine for an automaton that saves groups.
    pub fn new(automaton: Arc<Automaton>) -> Self {
        let (closure, targets, mut saves): (_, _, Interner) = Default::default();
        saves.intern(&[]);
        Self { automaton, closure, targets, saves }
    }
}

impl Machine for Tagged {
    fn columns(&self) -> usize {
        self.automaton.column_count()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let Self { automaton, closure, targets, saves } = self;
        let (nfa, symbol) = (&automaton.nfa, automaton.symbol(column));
        let sides = (Side::ALL[(key[0] & SIDE_MASK) as usize], symbol.near);
        next.extend([key[0] & TO_END, 0, 0]);
        closure.start_round(nfa);
        targets.start_round(nfa);
        let old = key[THREADS..].iter().step_by(3).copied().zip(0..);
        for (thread, index) in old.chain((key[0] & BEGINS != 0).then_some((nfa.start().0, NEW))) {
            closure.follow_saving(nfa, StateId(thread), sides, |id, saved| {
                match (nfa.state(id), symbol.byte) {
                    _ if next[0] & (HAS_MATCH | TO_END) == HAS_MATCH => {}
                    (State::Match(_), _) => {
                        (next[0], next[1], next[2]) =
                            (next[0] | HAS_MATCH, index, saves.intern(saved).0);
                    }
                    (_, None) => {}
                    (_, Some(byte)) => nfa.step(id, byte, |target| {
                        if targets.first_visit(target) {
                            next.extend([target.0, index, saves.intern(saved).0]);
                        }
                    }),
                }
            });
        }
        if key[0] & RESTARTS != 0 && next[0] & HAS_MATCH == 0 && symbol.byte.is_some() {
            next[0] |= BEGINS | RESTARTS;
        }
        next[0] |= automaton.remembered(symbol.far) as u32;
    }

    fn label(&self, key: &[u32]) -> u32 {
        let threads = key[THREADS..].as_chunks::<3>().0;
        let is_still =
            |index: u32| threads.get(index as usize).is_some_and(|it| it[1..] == [index, 0]);
        let moves = !(0..threads.len() as u32).all(is_still);
        let is_steady = threads.iter().all(|&[_, from, _]| from == NEW || is_still(from));
        let tag = match () {
            () if key[0] & HAS_MATCH != 0 => MATCHED,
            () if threads.is_empty() => NO_THREADS,
            () => u32::from(moves) * LOGS,
        };
        let is_final = threads.is_empty() && key[0] & BEGINS == 0;
        let flags = [(moves, MOVES), (is_steady, STEADY), (is_final, FINAL)];
        flags.iter().fold(tag, |label, &(holds, flag)| label | (u32::from(holds) * flag))
    }

    fn work(&self) -> u64 {
        self.closure.work
    }
}

impl Lazy<Tagged> {
    /// Sets `slots`, which are all unset, to the groups of the first match in `input`. With `to_end`,
    /// only a match of all of it counts. Returns whether there is one, or `None` if the DFA or the
    /// log has grown too large.
    pub fn find_groups(
        &mut self,
        input: Input<'_>,
        to_end: bool,
        log: &mut Log,
        slots: &mut [usize],
    ) -> Option<bool> {
        let (text, within, clearings) = (input.text, &input.text[..input.end], self.clearings);
        let (mut state, mut at) = (self.start_at(input, to_end), input.start);
        // The state that showed the best match, its offset, and the length of the log before it.
        let mut best = None;
        log.clear();
        'walk: loop {
            let Self { machine, rows, states, skipper, bytes_read, .. } = self;
            let (automaton, words) = (&*machine.automaton, rows.words());
            let column_at = automaton.columns_of(text);
            let after = |state: u32, at: usize| words[column_at(at)..][state as usize];
            let column = loop {
                if at >= within.len() {
                    break if at == text.len() { automaton.end_column() } else { column_at(at) };
                }
                let next = after(state, at);
                if next != state && next & TAG_MASK <= LOGS {
                    if next & TAG_MASK == LOGS {
                        if log.len() == LONGEST_LOG {
                            return None;
                        }
                        log.push((next, at));
                    }
                    (state, at) = (next, at + 1);
                    continue;
                }
                if next == Rows::UNKNOWN {
                    break column_at(at);
                }
                let label = states[rows.number(next) as usize].1;
                if label & (TAG_MASK | FINAL) == NO_THREADS {
                    log.clear();
                    let read = *bytes_read + (at - input.start) as u64;
                    if let Some(start) =
                        skipper.next_start(within, at + 1, read, || automaton.prefixes())
                    {
                        at = start;
                        state = self.start_at(Input { start, ..input }, to_end);
                        continue 'walk;
                    }
                }
                if next == state && label & STEADY != 0 {
                    let last = skipper.stay(
                        within,
                        at + 1,
                        || rows.number(next),
                        |at| after(next, at) == next,
                    ) - 1;
                    if last > at && label & MOVES != 0 {
                        log.push((next, last - 1));
                    }
                    at = last;
                }
                if next & TAG_MASK == MATCHED && !to_end {
                    best = Some((next, at, log.len()));
                }
                if label & FINAL != 0 {
                    break 'walk;
                }
                if label & MOVES != 0 {
                    log.push((next, at));
                }
                if log.len() >= LONGEST_LOG {
                    return None;
                }
                (state, at) = (next, at + 1);
            };
            let next = self
                .next(state, column, at - input.start)
                .ok()
                .filter(|_| self.clearings == clearings)?;
            if at >= within.len() {
                best = (next & TAG_MASK == MATCHED).then_some((next, at, log.len())).or(best);
                break;
            }
        }
        self.count_read(at - input.start);
        let Some((state, end, len)) = best else { return Some(false) };
        self.trace_back((state, end), &log[..len], slots);
        Some(true)
    }

    #[inline]
    fn start_at(&mut self, input: Input<'_>, to_end: bool) -> u32 {
        let automaton = &self.machine.automaton;
        let behind = if automaton.has_looks {
            automaton.framing.before(input.text, input.start)
        } else {
            Side::Edge
        };
        let restarts = !to_end && !input.anchored && !automaton.nfa.starts_at_edge();
        self.start(
            3 * behind as usize + usize::from(restarts) + 2 * usize::from(to_end),
            |machine, key| {
                let flags =
                    BEGINS | (u32::from(restarts) * RESTARTS) | (u32::from(to_end) * TO_END);
                key.extend([machine.automaton.remembered(behind) as u32 | flags, 0, 0]);
            },
        )
    }

    /// Follows the thread of a match back to its start. The last save of a slot is met first.
    #[inline]
    fn trace_back(&self, (matched, end): (u32, usize), log: &[(u32, usize)], slots: &mut [usize]) {
        slots[1] = end;
        let (mut link, mut at, mut earlier) = (&self.key(matched)[1..], end, log.iter().rev());
        loop {
            if link[1] != 0 {
                for &slot in self.machine.saves.key(link[1]) {
                    let slot = &mut slots[slot as usize];
                    *slot = if *slot == UNSET { at } else { *slot };
                }
            }
            let Some(&(state, offset)) = earlier.next().filter(|_| link[0] != NEW) else { break };
            (link, at) = (&self.key(state)[THREADS + 3 * link[0] as usize + 1..], offset);
        }
        slots[0] = at;
    }
}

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
use super::skip::{LONG_RUN, Stepper};
use super::subset::KIND_SHIFT;
use super::{Automaton, Lazy, Machine, Rows, TAG_MASK};
use crate::nfa::{Closure, Input, State, StateId, UNSET};

// A key is a header, the link of the match, and then the NFA state and the link of each thread. A
// link is the index of a thread in the state before, and some slots, as `packed` has them.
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

/// Once the log has outgrown this many entries, the NFA needs less memory.
const LONGEST_LOG: usize = 1 << 20;

/// The machine whose states are lists of threads with their links.
#[derive(Clone, Debug)]
pub struct Tagged {
    automaton: Arc<Automaton>,
    closure: Closure,
    targets: Closure,
    /// The lists of slots that are too long to pack.
    saves: Interner,
}

/// The states that a walk has logged, each with the offset of the byte that led to it.
pub type Log = Vec<(u32, usize)>;

impl Tagged {
    /// The machine for an automaton that saves groups.
    pub fn new(automaton: Arc<Automaton>) -> Self {
        let (closure, targets, saves) = Default::default();
        Self { automaton, closure, targets, saves }
    }
}

/// Marks the number of a list of slots.
const LISTED: u32 = 1 << 31;

/// Some slots in one word: 0 for none, or up to two in its halves. Slot 0 is never saved.
fn packed(lists: &mut Interner, slots: &[u32]) -> u32 {
    match *slots {
        [] => 0,
        [one @ ..0x8000] => one << 16 | one,
        [one @ ..0x8000, other @ ..0x8000] => one << 16 | other,
        _ => LISTED | lists.intern(slots).0,
    }
}

impl Machine for Tagged {
    fn columns(&self) -> usize {
        self.automaton.column_count()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let Self { automaton, closure, targets, saves } = self;
        let (nfa, symbol) = (&automaton.nfa, automaton.symbol(column));
        let sides = (automaton.kinds.sample(key[0] >> KIND_SHIFT), symbol.near);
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
                            (next[0] | HAS_MATCH, index, packed(saves, saved));
                    }
                    (_, None) => {}
                    (_, Some(byte)) => nfa.step(id, byte, |target| {
                        if targets.first_visit(target) {
                            next.extend([target.0, index, packed(saves, saved)]);
                        }
                    }),
                }
            });
        }
        if key[0] & RESTARTS != 0 && next[0] & HAS_MATCH == 0 && symbol.byte.is_some() {
            next[0] |= BEGINS | RESTARTS;
        }
        let begun = (next[0] & BEGINS != 0).then_some(nfa.start().0);
        let threads = next[THREADS..].iter().step_by(3).copied().chain(begun);
        next[0] |= automaton.kinds.for_threads(symbol.far, threads) << KIND_SHIFT;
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

    fn bytes(&self) -> usize {
        self.saves.bytes()
    }
}

/// The hot loop. It takes the steps that need no more than an entry in the log, which has `len` so
/// far. Returns the state, the next one if that is known, the offset, and the new length.
#[inline(never)]
fn run(
    stepper: Stepper<'_>,
    text: &[u8],
    mut state: u32,
    mut at: usize,
    log: &mut [(u32, usize)],
    mut len: usize,
) -> (u32, u32, usize, usize) {
    let room = log.len() - 2;
    loop {
        let next;
        (state, at, next) = stepper.plain_steps(state, text, at);
        let Some(next) = next else { return (state, Rows::UNKNOWN, at, len) };
        if next & TAG_MASK == 0 {
            let before = at + 1;
            at = stepper.stay(state, text, before);
            if at - before == LONG_RUN {
                return (state, state, at - 1, len);
            }
        } else if next & TAG_MASK == LOGS && next != state && len < room {
            log[len] = (next, at);
            (state, at, len) = (next, at + 1, len + 1);
        } else {
            return (state, next, at, len);
        }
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
        let (mut best, mut len) = (None, 0);
        loop {
            if log.len() < len + 2 {
                (len < LONGEST_LOG).then(|| log.resize(2 * len + 64, (0, 0)))?;
            }
            let automaton = &*self.machine.automaton;
            let mut next;
            (state, next, at, len) =
                run(Stepper::new(automaton, &self.rows), within, state, at, log, len);
            if next == Rows::UNKNOWN {
                let column = if at == text.len() {
                    automaton.end_column()
                } else {
                    automaton.column(text, at)
                };
                next = self
                    .next(state, column, at - input.start)
                    .ok()
                    .filter(|_| self.clearings == clearings)?;
                if at == input.end {
                    best = (next & TAG_MASK == MATCHED).then_some((next, at, len)).or(best);
                    break;
                }
            }
            let (label, automaton) = (self.label(next), &*self.machine.automaton);
            if label & (TAG_MASK | FINAL) == NO_THREADS {
                let read = self.bytes_read + (at - input.start) as u64;
                len = 0;
                if self.skipper.seeks_prefixes(read) {
                    at = self.skipper.next_start(within, at + 1, read, automaton.prefixes());
                    state = self.start_at(Input { start: at, ..input }, to_end);
                    continue;
                }
            }
            if next == state && label & STEADY != 0 {
                let stepper = Stepper::new(automaton, &self.rows);
                let last = self.skipper.skip_run(stepper, state, within, at + 1) - 1;
                log[len] = (next, last.wrapping_sub(1));
                len += usize::from(last > at && label & MOVES != 0);
                at = last;
            }
            if next & TAG_MASK == MATCHED && !to_end {
                best = Some((next, at, len));
            }
            if label & FINAL != 0 {
                break;
            }
            log[len] = (next, at);
            (state, at, len) = (next, at + 1, len + usize::from(label & MOVES != 0));
        }
        self.count_read(at - input.start);
        let Some((state, end, len)) = best else { return Some(false) };
        self.trace_back((state, end), &log[..len], slots);
        Some(true)
    }

    #[inline]
    fn start_at(&mut self, input: Input<'_>, to_end: bool) -> u32 {
        let automaton = &self.machine.automaton;
        let behind = automaton.kind_at(input.text, input.start, true);
        let restarts = !to_end && !input.anchored && !automaton.nfa.starts_at_edge();
        self.start(
            3 * behind as usize + usize::from(restarts) + 2 * usize::from(to_end),
            |_, key| {
                let flags =
                    BEGINS | (u32::from(restarts) * RESTARTS) | (u32::from(to_end) * TO_END);
                key.extend([behind << KIND_SHIFT | flags, 0, 0]);
            },
        )
    }

    /// Follows the thread of a match back to its start. The last save of a slot is met first.
    #[inline]
    fn trace_back(&self, (matched, end): (u32, usize), log: &[(u32, usize)], slots: &mut [usize]) {
        slots[1] = end;
        let (mut link, mut at, mut earlier) =
            (&self.key_onward(matched)[1..], end, log.iter().rev());
        loop {
            let mut save = |slot: u32| {
                let slot = &mut slots[slot as usize];
                *slot = if *slot == UNSET { at } else { *slot };
            };
            match link[1] {
                0 => {}
                both @ ..LISTED => [both >> 16, both & 0xFFFF].into_iter().for_each(save),
                list => self.machine.saves.key(list - LISTED).iter().for_each(|&slot| save(slot)),
            }
            let Some(&(state, offset)) = earlier.next().filter(|_| link[0] != NEW) else { break };
            (link, at) = (&self.key_onward(state)[THREADS + 3 * link[0] as usize + 1..], offset);
        }
        slots[0] = at;
    }
}

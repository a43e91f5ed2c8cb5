//! Following the way that a backtracker would end with, to a match's end and its groups.
//!
//! A *step* goes from a node through the choices of one position to just after the next unit. It
//! depends only on the node and the state there, so it is worked out once. Its *events* are the slots
//! that it saves, and the look-arounds with groups that it passes. Those are walked in turn.

use std::ops::Range;

use super::compile::Bimachine;
use super::graph::{Action, Graph, NOWHERE};
use super::pass::{Pass, WALK};
use super::tape::Tape;
use crate::nfa::utf8::is_inside_char;
use crate::syntax::Units;

/// An event is a slot, or a node to walk from with one of these marks.
const SAME_PASS: u32 = 1 << 31;
const NEXT_PASS: u32 = 1 << 30;

/// The walk through a look-around notes its outcome once in so many bytes. Another that comes the same
/// way stops there, or `(?=(.*))` would read the rest of the text for each match.
const NOTE_EVERY: usize = 64;

/// How many of `states` are `state`, from the front.
#[inline(always)]
fn run_len(states: &[u32], state: u32) -> usize {
    let is_same = |eight: &&[u32; 8]| eight.iter().fold(0, |all, it| all | it ^ state) == 0;
    let whole = 8 * states.as_chunks().0.iter().take_while(is_same).count();
    whole + states[whole..].iter().take_while(|&&it| it == state).count()
}

impl Pass {
    /// The node after the next unit, or `NOWHERE` at the end, and the number of the step's events.
    #[inline(always)]
    fn step(&mut self, graphs: &[Graph], state: u32, node: u32) -> (u32, u32) {
        // A row keeps its two latest steps. Few states are passed at more nodes than that.
        match self.rows[state as usize + WALK..][..6] {
            [from, next, events, ..] | [_, _, _, from, next, events] if from == node => {
                (next, events)
            }
            _ => self.new_step(graphs, state, node),
        }
    }

    #[inline(never)]
    fn new_step(&mut self, graphs: &[Graph], state: u32, from: u32) -> (u32, u32) {
        let step = self.steps.get(&(state, from)).copied().unwrap_or_else(|| {
            let (mut id, mut events) = (from, Vec::new());
            let next = loop {
                let node = graphs[0].nodes[id as usize];
                id = node.next;
                match node.action {
                    Action::Accept | Action::Read(_) => break node.next,
                    Action::Prefer if self.value(state, node.other) != 0 => id = node.other,
                    Action::Save(slot) => events.push(slot),
                    Action::Ask { saves: true, .. } => events.push(SAME_PASS | node.other),
                    Action::Descend(body) => {
                        events.push(NEXT_PASS | graphs[1].roots[body as usize])
                    }
                    _ => {}
                }
            };
            let step = (next, self.events.intern(&events).0);
            self.steps.insert((state, from), step);
            step
        });
        let cells = &mut self.rows[state as usize + WALK..][..6];
        cells.copy_within(..3, 3);
        cells[..3].copy_from_slice(&[from, step.0, step.1]);
        step
    }
}

impl Tape {
    /// The match that is tried at `start`, which [`Self::next_start`] has just given. Sets `slots`, which
    /// are all unset, to its groups, unless there are none. `None` if the match goes beyond `limit`.
    pub fn walk(
        &mut self,
        machine: &Bimachine,
        text: &[u8],
        (start, limit): (usize, usize),
        slots: &mut [usize],
    ) -> Option<Range<usize>> {
        let (mut node, mut at, mut first) = (machine.passes[0].roots[0], start, start);
        let minds_events = slots.len() > 2 || machine.moves_start;
        let is_in_chars = machine.units == Units::Chars;
        loop {
            self.load(machine, text, at);
            let (pass, Range { start: base, end }) = (&mut self.passes[0], self.block.clone());
            let mut events;
            loop {
                let (from, state) = (node, pass.states[at - base]);
                (node, events) = pass.step(&machine.passes, state, from);
                if node == NOWHERE || (events != 0 && minds_events) || at + 1 == end {
                    break;
                }
                // In a loop such as `.*`, the step stays the same for as long as the state does.
                if node == from {
                    at += run_len(&pass.states[at + 1 - base..end - 1 - base], state);
                    while is_in_chars && is_inside_char(text, at) {
                        at -= 1;
                    }
                }
                if !text[at].is_ascii() {
                    break;
                }
                at += 1;
            }
            if events != 0 && minds_events {
                self.carry_out(machine, text, (0, events, at), slots.len() > 2, &mut |slot, at| {
                    match slot {
                        0 => first = at,
                        _ => slots.get_mut(slot as usize).into_iter().for_each(|it| *it = at),
                    }
                });
            }
            if node == NOWHERE || at > limit {
                break;
            }
            at += if is_in_chars { text[at].leading_ones().max(1) as usize } else { 1 };
        }
        self.work += (at - start) as u64;
        self.note_len(at - start);
        (at <= limit).then_some(first..at)
    }

    /// Reports the slots that some events of a pass save at an offset, a later report overruling an
    /// earlier one. Look-arounds are left out unless the walk `descends`.
    #[inline]
    fn carry_out(
        &mut self,
        machine: &Bimachine,
        text: &[u8],
        (pass, events, at): (usize, u32, usize),
        descends: bool,
        save: &mut impl FnMut(u32, usize),
    ) {
        let events = self.passes[pass].events.key(events);
        if !descends || events.iter().all(|&event| event < NEXT_PASS) {
            return events
                .iter()
                .filter(|&&event| event < NEXT_PASS)
                .for_each(|&slot| save(slot, at));
        }
        // Another block may empty the cache.
        let events = events.to_vec();
        for event in events {
            let inner = pass + usize::from(event & NEXT_PASS != 0);
            match event {
                ..NEXT_PASS => save(event, at),
                _ => self
                    .look_around(machine, text, inner, event % NEXT_PASS, at)
                    .into_iter()
                    .for_each(|(slot, at)| save(slot, at)),
            }
        }
    }

    /// The slots that the body of a look-around saves. Of two rounds of a repeat the one further right
    /// counts, whichever way the body is read.
    fn look_around(
        &mut self,
        machine: &Bimachine,
        text: &[u8],
        pass: usize,
        mut node: u32,
        mut at: usize,
    ) -> Vec<(u32, usize)> {
        let (is_backwards, mut log, mut notes) = (pass % 2 == 1, Vec::new(), vec![(None, 0)]);
        loop {
            self.load(machine, text, at);
            let own = &mut self.passes[pass];
            let events;
            (node, events) =
                own.step(&machine.passes[pass..], own.states[at - self.block.start], node);
            self.carry_out(machine, text, (pass, events, at), true, &mut |slot, at| {
                log.push((slot, at))
            });
            self.work += 1;
            if node == NOWHERE {
                break;
            }
            let before = at;
            at = if is_backwards { at - 1 } else { at + 1 };
            while machine.units == Units::Chars && is_inside_char(text, at) {
                at = if is_backwards { at - 1 } else { at + 1 };
            }
            if at / NOTE_EVERY != before / NOTE_EVERY {
                if let Some(known) = self.saved.get(&(pass, node, at)) {
                    log.extend_from_slice(known);
                    break;
                }
                notes.push((Some((pass, node, at)), log.len()));
            }
        }
        let mut saved: Vec<(u32, usize)> = Vec::new();
        for (place, len) in notes.into_iter().rev() {
            for (slot, at) in log.drain(len..).rev() {
                match saved.iter_mut().find(|known| known.0 == slot) {
                    Some(known) if is_backwards => known.1 = at,
                    Some(_) => {}
                    None => saved.push((slot, at)),
                }
            }
            self.saved.extend(place.map(|place| (place, saved.clone())));
        }
        saved
    }
}

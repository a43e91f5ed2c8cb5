//! The lazy DFA of one pass.
//!
//! A state gives each node a *value*: 0 if a backtracker would fail from there, and else 1 more than
//! the number of atomic groups that it would get out of, until it has matched. A choice keeps its first
//! way unless that has 0, which is all there is to an atomic group. Where the text has been cut off, a
//! value may be [`UNKNOWN`]. A key lists the nodes whose value is not 0.
//!
//! A *symbol* is the truth of every fact at one position. Symbols are numbered as they turn up.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{Action, Bimachine, Fact, Graph};
use crate::dfa::interner::Interner;
use crate::nfa::{Assertion, Neighbour, utf8};
use crate::syntax::Units;

/// The value of a node, or the truth of a fact, that depends on text yet to be seen.
pub(super) const UNKNOWN: u32 = 0xFF;

/// A state's id is the offset of its row, whose low bits say whether a match starts there.
pub(super) const STARTS: u32 = 1;
pub(super) const MAY_START: u32 = 2;

/// A row has a cell for each of the first symbols, the number of the state's answers for the pass
/// before, and some cells for the walk.
const WIDTH: usize = 64;
const ANSWERS: usize = WIDTH;
pub(super) const WALK: usize = WIDTH + 1;
const STRIDE: usize = WIDTH + 12;
pub(super) const UNBUILT: u32 = u32::MAX;

/// The most cells in the table of symbols for ASCII.
const MOST_CELLS: usize = 1 << 18;
/// Added to an index into that table, this puts it beyond the end.
const NOT_LISTED: u32 = 1 << 30;

/// The text that a pass reads. With a `frontier`, nothing is known from that offset on.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub bytes: &'a [u8],
    pub frontier: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Pass {
    /// It reads the text forwards.
    is_forward: bool,
    pub rows: Vec<u32>,
    keys: Interner,
    ids: Vec<u32>,
    /// The transitions on later symbols.
    far: FxHashMap<(u32, u32), u32>,
    symbols: Interner,
    /// The symbol for an ASCII byte, by the next pass's answers and the kind of the other neighbour.
    listed: Vec<u8>,
    /// Where each byte's kind begins in that table, and the cells for one set of answers.
    kinds: [u32; 256],
    cells: u32,
    /// The symbol for any other two neighbours and answers.
    unlisted: FxHashMap<(u32, u32, u32), u32>,
    /// The distinct lists of the values of the roots.
    answers: Interner,
    /// The state at each position of the block that was read last.
    pub states: Vec<u32>,
    /// For the walk: its steps beyond those in the rows, and the events on them.
    pub steps: FxHashMap<(u32, u32), (u32, u32)>,
    pub events: Interner,
    values: Vec<u8>,
    waiting: Vec<u64>,
    key: Vec<u32>,
}

impl Pass {
    pub fn new(machine: &Bimachine, index: usize) -> Self {
        let (graph, is_forward) = (&machine.passes[index], index % 2 == 1);
        let assertions = || {
            graph.facts.iter().filter_map(|fact| match fact {
                Fact::Assertion(Assertion::Peek(peek)) if peek.is_behind == is_forward => None,
                Fact::Assertion(assertion) => Some(assertion),
                _ => None,
            })
        };
        let mut known = Interner::default();
        let kinds = std::array::from_fn(|byte| {
            let neighbour = machine.framing.neighbour_of(byte as u8);
            let views = assertions().map(|assertion| match assertion {
                Assertion::Look(_) => neighbour.side as u32,
                Assertion::Peek(peek) => peek.accepts(neighbour).into(),
            });
            let views: Vec<u32> = views.collect();
            if byte >= 0x80 && !views.is_empty() { NOT_LISTED } else { known.intern(&views).0 << 7 }
        });
        let (rows, keys, ids, far, symbols, listed, unlisted, answers) = Default::default();
        let (states, steps, events, key) = Default::default();
        let mut pass = Self {
            is_forward,
            rows,
            keys,
            ids,
            far,
            symbols,
            listed,
            kinds,
            cells: (known.len() as u32) << 7,
            unlisted,
            answers,
            states,
            steps,
            events,
            values: vec![0; graph.nodes.len()],
            waiting: vec![0; graph.nodes.len().div_ceil(64)],
            key,
        };
        pass.clear(graph);
        pass
    }

    /// Forgets all states but state 0, in which every node fails.
    pub fn clear(&mut self, graph: &Graph) {
        [&mut self.keys, &mut self.symbols, &mut self.answers, &mut self.events]
            .into_iter()
            .for_each(Interner::clear);
        self.rows.clear();
        self.ids.clear();
        self.far.clear();
        self.listed.clear();
        self.unlisted.clear();
        self.steps.clear();
        self.events.intern(&[]);
        self.intern(graph, &[]);
    }

    pub fn bytes(&self) -> usize {
        let entries = self.far.len() + self.unlisted.len() + self.steps.len();
        let lists = [&self.keys, &self.symbols, &self.answers, &self.events].map(Interner::bytes);
        size_of_val(&self.rows[..]) + 24 * entries + lists.iter().sum::<usize>()
    }

    /// Each word is a node above its value.
    pub fn key(&self, state: u32) -> &[u32] {
        self.keys.key(state / STRIDE as u32)
    }

    pub fn value(&self, state: u32, node: u32) -> u32 {
        value_in(self.key(state), node)
    }

    fn intern(&mut self, graph: &Graph, key: &[u32]) -> u32 {
        let (number, is_new) = self.keys.intern(key);
        if is_new {
            let answers: Vec<u32> = graph.roots.iter().map(|&root| value_in(key, root)).collect();
            let tag = if answers[0] == UNKNOWN { MAY_START } else { answers[0] * STARTS };
            let id = self.rows.len() + tag as usize;
            self.rows.resize(self.rows.len() + STRIDE, UNBUILT);
            self.rows[id + ANSWERS] = self.answers.intern(&answers).0;
            self.ids.push(id as u32);
        }
        self.ids[number as usize]
    }

    /// Sets `states` for the positions in `range`. `entry` is the key at the position before them, in
    /// the order of reading. `inner` is the next pass, which has read the same range.
    pub fn run(
        &mut self,
        (machine, graph): (&Bimachine, &Graph),
        inner: Option<&Pass>,
        text: Text<'_>,
        range: Range<usize>,
        entry: &[u32],
    ) {
        let mut state = if entry.is_empty() { 0 } else { self.intern(graph, entry) };
        self.states.resize(range.len(), 0);
        // Only a position with a known byte on each side can be looked up.
        let listed = range.start.max(1)..range.end.min(text.frontier.unwrap_or(text.bytes.len()));
        let mut left = range.clone();
        while !left.is_empty() {
            if listed.contains(&if self.is_forward { left.start } else { left.end - 1 }) {
                let part = left.start.max(listed.start)..left.end.min(listed.end);
                let (bytes, from) =
                    (&text.bytes[part.start - 1..part.end], part.start - range.start);
                let done = match (self.is_forward, inner) {
                    (true, _) => self.run_listed::<true, true>(inner, bytes, from, &mut state),
                    (false, None) => self.run_listed::<false, false>(None, bytes, from, &mut state),
                    (false, _) => self.run_listed::<false, true>(inner, bytes, from, &mut state),
                };
                left = if self.is_forward {
                    left.start + done..left.end
                } else {
                    left.start..left.end - done
                };
            }
            let Some(at) = (if self.is_forward { left.next() } else { left.next_back() }) else {
                break;
            };
            if machine.units == Units::Bytes || !is_inside_char(text.bytes, at) {
                let answers = inner.map_or(0, |it| it.answers_at(at - range.start));
                let symbol = self.symbol((machine, graph), inner, answers, text, at);
                state = self.next(graph, state, symbol);
            }
            self.states[at - range.start] = state;
        }
    }

    #[inline(always)]
    fn answers_at(&self, index: usize) -> u32 {
        self.rows[self.states[index] as usize + ANSWERS]
    }

    /// The hot loop, over the positions between `bytes`, whose states go from index `from` on. Returns
    /// how many it has done before one that it cannot look up.
    #[inline(never)]
    fn run_listed<const FORWARD: bool, const MAY_ASK: bool>(
        &mut self,
        inner: Option<&Pass>,
        bytes: &[u8],
        from: usize,
        state: &mut u32,
    ) -> usize {
        let (len, rows, listed, mut now) =
            (bytes.len() - 1, &self.rows[..], &self.listed[..], *state);
        let (states, mut done) = (&mut self.states[from..][..len], 0);
        while done < len {
            let at = if FORWARD { done } else { len - 1 - done };
            let (unit, other) =
                if FORWARD { (bytes[at], bytes[at + 1]) } else { (bytes[at + 1], bytes[at]) };
            let answers = inner.filter(|_| MAY_ASK).map_or(0, |it| it.answers_at(from + at));
            let cell =
                answers as usize * self.cells as usize + self.kinds[usize::from(other)] as usize;
            let Some(&symbol) = listed.get(cell + usize::from(unit)) else { break };
            if !unit.is_ascii() || usize::from(symbol) >= WIDTH {
                break;
            }
            match rows[now as usize + usize::from(symbol)] {
                UNBUILT => break,
                next => (now, states[at], done) = (next, next, done + 1),
            }
        }
        *state = now;
        done
    }

    fn symbol(
        &mut self,
        (machine, graph): (&Bimachine, &Graph),
        inner: Option<&Pass>,
        answers: u32,
        text: Text<'_>,
        at: usize,
    ) -> u32 {
        const EDGE: u32 = u32::MAX;
        const BEYOND: u32 = u32::MAX - 1;
        // Bytes beyond ASCII get codes beyond Unicode, with room for the character that they are in.
        let code = |byte: u8, whole: Option<char>| match whole {
            _ if byte.is_ascii() => byte.into(),
            whole => u32::from(byte) << 24 >> 1 | whole.map_or(0, u32::from),
        };
        let (bytes, is_open) = (text.bytes, text.frontier == Some(at));
        let last = bytes[..at]
            .last()
            .map(|&it| (it, (!it.is_ascii()).then(|| utf8::decode_last(&bytes[..at])).flatten()));
        let first =
            bytes.get(at).filter(|_| !is_open).map(|&it| (it, utf8::decode_long(&bytes[at..])));
        let before = last.map_or(EDGE, |(byte, whole)| code(byte, whole));
        let after =
            first.map_or(if is_open { BEYOND } else { EDGE }, |(byte, whole)| code(byte, whole));
        let (unit, other, own, far) = if self.is_forward {
            (last, first, before, after)
        } else {
            (first, last, after, before)
        };
        let kind = other.map_or(NOT_LISTED, |(byte, _)| self.kinds[usize::from(byte)]);
        let far = if kind == NOT_LISTED { far } else { 0x80 + kind };
        if let Some(&symbol) = self.unlisted.get(&(own, far, answers)) {
            return symbol;
        }

        let unit = unit.and_then(|(byte, whole)| match machine.units {
            Units::Chars if !byte.is_ascii() => whole.map(u32::from),
            _ => Some(byte.into()),
        });
        let neighbours: (Neighbour, Neighbour) = machine.framing.neighbours(bytes, at);
        let truth = |fact: &Fact| match fact {
            Fact::Body(number) => inner.map_or(0, |it| it.answers.key(answers)[*number as usize]),
            Fact::Member(_) if own == BEYOND => UNKNOWN,
            Fact::Member(ranges) => unit
                .and_then(|unit| {
                    ranges.get(ranges.partition_point(|it| it.1 < unit)).filter(|it| it.0 <= unit)
                })
                .is_some()
                .into(),
            Fact::Assertion(Assertion::Peek(peek)) if peek.is_behind => {
                peek.holds(neighbours).into()
            }
            Fact::Assertion(_) if is_open => UNKNOWN,
            Fact::Assertion(assertion) => assertion.holds(neighbours).into(),
        };
        // The last word says whether what lies beyond the unit is unknown too.
        let truths: Vec<u32> =
            graph.facts.iter().map(truth).chain([(own == BEYOND).into()]).collect();
        let symbol = self.symbols.intern(&truths).0;
        self.unlisted.insert((own, far, answers), symbol);
        let cell = answers as usize * self.cells as usize + kind as usize + own as usize;
        if own < 0x80 && cell < MOST_CELLS {
            self.listed.resize(self.listed.len().max((cell | 0x7F) + 1), u8::MAX);
            self.listed[cell] = symbol.min(u8::MAX.into()) as u8;
        }
        symbol
    }

    fn next(&mut self, graph: &Graph, state: u32, symbol: u32) -> u32 {
        let cell = ((symbol as usize) < WIDTH).then_some((state + symbol) as usize);
        let known = cell
            .map_or_else(|| self.far.get(&(state, symbol)).copied(), |cell| Some(self.rows[cell]));
        known.filter(|&next| next != UNBUILT).unwrap_or_else(|| {
            let key = self.successor(graph, state, symbol);
            let next = self.intern(graph, &key);
            self.key = key;
            match cell {
                Some(cell) => self.rows[cell] = next,
                None => _ = self.far.insert((state, symbol), next),
            }
            next
        })
    }

    /// Works out the values one unit further on, for just the nodes that can have one.
    fn successor(&mut self, graph: &Graph, state: u32, symbol: u32) -> Vec<u32> {
        let Self { keys, symbols, values, waiting, .. } = self;
        let (truths, mut key) = (symbols.key(symbol), std::mem::take(&mut self.key));
        let wake = |waiting: &mut [u64], id: u32| waiting[id as usize / 64] |= 1 << (id % 64);
        let mut read = |id: u32, value: u32| {
            if let Action::Read(fact) = graph.nodes[id as usize].action
                && truths[fact as usize] != 0
            {
                values[id as usize] = value as u8;
                wake(waiting, id);
            }
        };
        if truths[graph.facts.len()] != 0 {
            (0..graph.nodes.len() as u32).for_each(|id| read(id, UNKNOWN));
        }
        for word in keys.key(state / STRIDE as u32) {
            graph.sources[(word >> 8) as usize].iter().for_each(|&id| read(id, word & 0xFF));
        }
        graph.seeds.iter().for_each(|&id| wake(waiting, id));
        key.clear();
        for index in 0..waiting.len() {
            while waiting[index] != 0 {
                let id = 64 * index + waiting[index].trailing_zeros() as usize;
                waiting[index] &= waiting[index] - 1;
                let node = graph.nodes[id];
                let [next, other] = [node.next, node.other]
                    .map(|it| values.get(it as usize).map_or(0, |&it| it.into()));
                let given = |truth: u32, is_negated: bool| match truth {
                    UNKNOWN if next != 0 => UNKNOWN,
                    _ => u32::from((truth != 0) != is_negated) * next,
                };
                let value = match node.action {
                    Action::Accept => 1,
                    Action::Read(_) => values[id].into(),
                    Action::Test { fact, is_negated } => given(truths[fact as usize], is_negated),
                    Action::Ask { is_negated, .. } => given(other, is_negated),
                    Action::Either if next == 1 => 1,
                    Action::Prefer | Action::Either if other != 0 => other,
                    Action::Enter if next != UNKNOWN => next.saturating_sub(1),
                    Action::Leave if next != UNKNOWN => next + 1,
                    _ => next,
                };
                if value != 0 {
                    values[id] = value as u8;
                    key.push((id as u32) << 8 | value);
                    let moves =
                        |id: &&u32| !matches!(graph.nodes[**id as usize].action, Action::Read(_));
                    graph.sources[id].iter().filter(moves).for_each(|&id| wake(waiting, id));
                }
            }
        }
        key.iter().for_each(|word| values[(word >> 8) as usize] = 0);
        key
    }
}

fn value_in(key: &[u32], node: u32) -> u32 {
    key.binary_search_by_key(&node, |word| word >> 8).map_or(0, |at| key[at] & 0xFF)
}

/// Whether `at` lies between two bytes of a valid character.
#[inline]
pub(super) fn is_inside_char(text: &[u8], at: usize) -> bool {
    let covers =
        |back: usize| utf8::decode_long(&text[at - back..]).is_some_and(|c| c.len_utf8() > back);
    text.get(at).is_some_and(|&byte| utf8::is_continuation(byte)) && (1..=at.min(3)).any(covers)
}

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

use super::compile::Bimachine;
use super::graph::{Action, Fact, Graph};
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
/// The cells of that table for one kind of neighbour.
const KIND_CELLS: u32 = BEYOND + 1;

/// The codes for the end of the text and for a frontier. An ASCII byte is its own code, and any other
/// stands in the top byte, above the character that it begins or ends.
const EDGE: u32 = 0x80;
const BEYOND: u32 = 0x81;

/// What a symbol depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Place {
    /// The code of the unit that is read.
    unit: u32,
    /// Where the kind of the other neighbour begins in the table of symbols, or else its code.
    other: u32,
    /// The number of the next pass's answers.
    answers: u32,
}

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
    /// Where each code's kind begins in that table, and the cells for one set of answers.
    kinds: [u32; 256],
    cells: u32,
    /// The symbol for any place.
    unlisted: FxHashMap<Place, u32>,
    /// The distinct lists of the values of the roots.
    answers: Interner,
    /// The state at each position of the block that was read last, and stale ones after those.
    pub states: Vec<u32>,
    /// For the walk: its steps beyond those in the rows, and the events on them.
    pub steps: FxHashMap<(u32, u32), (u32, u32)>,
    pub events: Interner,
    /// About how much memory all of those take.
    pub bytes: usize,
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
        let mut kinds = [0; 256];
        for code in 0..=BEYOND {
            let neighbour = if code < EDGE {
                machine.framing.neighbour_of(code as u8)
            } else {
                Neighbour::EDGE
            };
            let views = assertions().map(|assertion| match assertion {
                _ if code == BEYOND => UNKNOWN,
                Assertion::Look(_) => neighbour.side as u32,
                Assertion::Peek(peek) => peek.accepts(neighbour).into(),
            });
            kinds[code as usize] = known.intern(&views.collect::<Vec<_>>()).0 * KIND_CELLS;
        }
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
            cells: known.len() as u32 * KIND_CELLS,
            bytes: 0,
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

    fn measure(&mut self) {
        let entries = self.far.len() + self.unlisted.len() + self.steps.len();
        let lists = [&self.keys, &self.symbols, &self.answers, &self.events].map(Interner::bytes);
        self.bytes = size_of_val(&self.rows[..]) + 24 * entries + lists.iter().sum::<usize>();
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
            self.measure();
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
        match (self.is_forward, inner) {
            (true, _) => self.read::<true, true>((machine, graph), inner, text, range, entry),
            (false, None) => self.read::<false, false>((machine, graph), None, text, range, entry),
            (false, _) => self.read::<false, true>((machine, graph), inner, text, range, entry),
        }
    }

    fn read<const FORWARD: bool, const MAY_ASK: bool>(
        &mut self,
        (machine, graph): (&Bimachine, &Graph),
        inner: Option<&Pass>,
        text: Text<'_>,
        range: Range<usize>,
        entry: &[u32],
    ) {
        let mut state = if entry.is_empty() { 0 } else { self.intern(graph, entry) };
        self.states.resize(self.states.len().max(range.len()), 0);
        // The hot loop needs a known byte on each side of a position.
        let inside = range.start.max(1)..range.end.min(text.frontier.unwrap_or(text.bytes.len()));
        let mut left = range.clone();
        while !left.is_empty() {
            let first = if FORWARD { left.start } else { left.end - 1 };
            if inside.contains(&first) && text.bytes[first - usize::from(FORWARD)].is_ascii() {
                let part = left.start.max(inside.start)..left.end.min(inside.end);
                let (bytes, from) =
                    (&text.bytes[part.start - 1..part.end], part.start - range.start);
                let done = self.run_listed::<FORWARD, MAY_ASK>(inner, bytes, from, &mut state);
                left =
                    if FORWARD { left.start + done..left.end } else { left.start..left.end - done };
            }
            let Some(at) = (if FORWARD { left.next() } else { left.next_back() }) else { break };
            if machine.units == Units::Bytes || !utf8::is_inside_char(text.bytes, at) {
                let answers = inner.map_or(0, |it| it.answers_at(at - range.start));
                let place = self.place::<FORWARD>(text, at, answers);
                let symbol = match self.cell(place).and_then(|cell| self.listed.get(cell)) {
                    Some(&symbol) if symbol != u8::MAX => Some(symbol.into()),
                    _ => self.unlisted.get(&place).copied(),
                };
                let symbol = symbol
                    .unwrap_or_else(|| self.new_symbol((machine, graph), inner, place, text, at));
                state = match ((symbol as usize) < WIDTH)
                    .then(|| self.rows[(state + symbol) as usize])
                {
                    Some(next) if next != UNBUILT => next,
                    _ => self.next(graph, state, symbol),
                };
            }
            self.states[at - range.start] = state;
        }
    }

    /// All that the symbol at `at` depends on.
    #[inline(always)]
    fn place<const FORWARD: bool>(&self, text: Text<'_>, at: usize, answers: u32) -> Place {
        let Text { bytes, frontier } = text;
        let code =
            |is_before: bool| match if is_before { bytes[..at].last() } else { bytes.get(at) } {
                _ if !is_before && frontier == Some(at) => BEYOND,
                None => EDGE,
                Some(&byte @ ..0x80) => byte.into(),
                Some(&byte) => {
                    let whole = if is_before {
                        utf8::decode_last(&bytes[..at])
                    } else {
                        utf8::decode_long(&bytes[at..])
                    };
                    u32::from(byte) << 24 | whole.map_or(0, u32::from)
                }
            };
        let other = if self.cells == KIND_CELLS { 0 } else { code(!FORWARD) };
        let other = if other <= BEYOND { self.kinds[other as usize] } else { other };
        Place { unit: code(FORWARD), other, answers }
    }

    /// Where in `listed` the symbol for a place is kept, if there.
    #[inline(always)]
    fn cell(&self, Place { unit, other, answers }: Place) -> Option<usize> {
        (unit <= BEYOND && other < self.cells)
            .then(|| answers as usize * self.cells as usize + (other + unit) as usize)
            .filter(|&cell| cell < MOST_CELLS)
    }

    #[inline(always)]
    fn answers_at(&self, index: usize) -> u32 {
        self.rows[self.states[index] as usize + ANSWERS]
    }

    /// The hot loop, over the positions between `bytes`, whose states go from index `from` on. Returns
    /// how many it has done before one that it cannot look up.
    #[inline(always)]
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
        // Beyond ASCII, a byte does not show its kind.
        let matters = if self.cells == KIND_CELLS { 0 } else { 0x80 };
        while done < len {
            let at = if FORWARD { done } else { len - 1 - done };
            let (unit, other) =
                if FORWARD { (bytes[at], bytes[at + 1]) } else { (bytes[at + 1], bytes[at]) };
            let answers = inner.filter(|_| MAY_ASK).map_or(0, |it| it.answers_at(from + at));
            let cell =
                answers as usize * self.cells as usize + self.kinds[usize::from(other)] as usize;
            let Some(&symbol) = listed.get(cell + usize::from(unit)) else { break };
            if !(unit | (other & matters)).is_ascii() || usize::from(symbol) >= WIDTH {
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

    #[cold]
    fn new_symbol(
        &mut self,
        (machine, graph): (&Bimachine, &Graph),
        inner: Option<&Pass>,
        place: Place,
        Text { bytes, frontier }: Text<'_>,
        at: usize,
    ) -> u32 {
        let (is_open, is_beyond, answers) =
            (frontier == Some(at), place.unit == BEYOND, place.answers);
        let unit = match place.unit {
            EDGE | BEYOND => None,
            ascii @ ..0x80 => Some(ascii),
            code if machine.units == Units::Bytes => Some(code >> 24),
            code => Some(code & 0xFF_FFFF).filter(|&whole| whole != 0),
        };
        let neighbours: (Neighbour, Neighbour) = machine.framing.neighbours(bytes, at);
        let truth = |fact: &Fact| match fact {
            Fact::Body(number) => inner.map_or(0, |it| it.answers.key(answers)[*number as usize]),
            Fact::Member(_) if is_beyond => UNKNOWN,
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
        let truths: Vec<u32> = graph.facts.iter().map(truth).chain([is_beyond.into()]).collect();
        let symbol = self.symbols.intern(&truths).0;
        self.unlisted.insert(place, symbol);
        if let Some(cell) = self.cell(place) {
            self.listed.resize(self.listed.len().max(cell + 1), u8::MAX);
            self.listed[cell] = symbol.min(u8::MAX.into()) as u8;
        }
        self.measure();
        symbol
    }

    #[inline(never)]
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
            self.measure();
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

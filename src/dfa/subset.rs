//! The subset construction: a DFA state is a set of NFA states.
//!
//! A state holds the NFA states that the last byte led to, *before* their ε-closure, and the
//! kind of neighbour that this byte is. The closure is taken on the next step, when both neighbours of
//! the position are known and every assertion can be tested. So a match shows one byte late, and a
//! last step on the end of the text finishes the search.
//!
//! A key is a header word, the number of patterns that matched before the last byte, those patterns,
//! and then the threads.

use std::sync::{Arc, OnceLock};

use super::neighbours::Kinds;
use super::{ByteClasses, Machine, Prefixes};
use crate::nfa::{
    Closure, Direction, Framing, Neighbour, Nfa, PatternId, Side, State, StateId, utf8,
};
use crate::syntax::{ByteSet, MatchRule};

/// The tag of a state that reports a match.
pub(super) const MATCHED: u32 = 1;
/// The tag of a state that can never lead to one.
pub(super) const DEAD: u32 = 2;

/// The tag of a state in which no match has begun. Only a tracking machine has these labels.
pub(super) const IDLE: u32 = 3;
/// In the label of a match: no better one can follow.
pub(super) const FINAL: u32 = 1 << 31;
/// In the label of a match: it starts where the DFA was last idle.
pub(super) const FROM_ORIGIN: u32 = 1 << 30;

/// Set in the header while matches may still start at later bytes.
const RESTARTS: u32 = 8;
/// Set while the only thread is the one that starts at the next byte.
const IS_IDLE: u32 = 16;
/// Set while the first group of threads started where the DFA was last idle.
pub(super) const HAS_ORIGIN: u32 = 32;
/// Set if the match came from that group.
const ORIGIN_MATCHED: u32 = 64;
/// The kind of what lies behind stands above the flags.
pub(super) const KIND_SHIFT: u32 = 7;
/// Where the matches begin in a key.
const MATCHES: usize = 2;
/// Stands between threads that started at different offsets, under [`Policy::Longest`]. Under
/// [`Policy::First`] it stands only after those from the origin.
const LATER_START: u32 = u32::MAX;

/// Which threads a state keeps, and in what order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// In order of preference. A match drops all less preferred threads.
    First,
    /// In groups by where they started. A match drops the groups that started later.
    Longest,
    /// As a plain set, with nothing dropped. This has the fewest states.
    All,
}

impl From<MatchRule> for Policy {
    fn from(rule: MatchRule) -> Self {
        match rule {
            MatchRule::LeftmostFirst => Policy::First,
            MatchRule::LeftmostLongest => Policy::Longest,
        }
    }
}

/// One step of input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    /// `None` at the end.
    pub byte: Option<u8>,
    /// What lies ahead before the step.
    pub near: Neighbour,
    /// What lies behind after it.
    pub far: Neighbour,
}

impl Symbol {
    pub const END: Symbol = Symbol { byte: None, near: Neighbour::EDGE, far: Neighbour::EDGE };
}

/// An NFA with what a DFA needs to know about its input.
#[derive(Debug)]
pub struct Automaton {
    pub(super) nfa: Nfa,
    pub(super) framing: Framing,
    pub(super) classes: ByteClasses,
    pub(super) kinds: Kinds,
    /// Some assertion tells characters beyond ASCII apart.
    pub(super) decodes: bool,
    pub(super) has_looks: bool,
    /// The column of each byte, or one beyond any table if its character has to be decoded.
    pub(super) plain_columns: [u32; 256],
    prefixes: OnceLock<Option<Prefixes>>,
}

impl Automaton {
    /// Works out which bytes and sides `nfa` tells apart.
    pub fn new(nfa: Nfa, framing: Framing) -> Self {
        let (kinds, decodes) = (Kinds::new(&nfa, framing), nfa.needs_decoding());
        let mut sets = nfa.byte_sets().to_vec();
        for look in nfa.looks().iter().flat_map(|&look| [look, look.reversed()]) {
            for side in Side::ALL {
                let alike = Side::ALL.map(|other| !look.tells_apart_behind(side, other));
                sets.push((0..=255).filter(|&b| alike[framing.side_of(b) as usize]).collect());
            }
        }
        for peek in nfa.peeks() {
            sets.push((0..=255).filter(|&byte| peek.accepts(framing.neighbour_of(byte))).collect());
        }
        if decodes {
            sets.extend([ByteSet::ASCII, ByteSet::range(0x80, 0xBF)]);
        }
        let (has_looks, prefixes) = (nfa.has_assertions(), OnceLock::new());
        let classes = ByteClasses::new(sets);
        let plain_columns = std::array::from_fn(|byte| {
            if decodes && byte >= 0x80 { 1 << 31 } else { classes.of(byte as u8) as u32 }
        });
        Self { nfa, framing, classes, plain_columns, kinds, decodes, has_looks, prefixes }
    }

    /// The NFA itself.
    pub fn nfa(&self) -> &Nfa {
        &self.nfa
    }

    /// How a match can begin, if that is worth testing.
    #[inline]
    pub(super) fn prefixes(&self) -> Option<&Prefixes> {
        self.prefixes.get_or_init(|| Prefixes::of(&self.nfa)).as_ref()
    }

    /// Whether any two of these bytes are treated differently.
    pub fn tells_apart(&self, bytes: ByteSet) -> bool {
        let mut classes = bytes.iter().map(|byte| self.classes.of(byte));
        classes.next().is_some_and(|first| classes.any(|class| class != first))
    }

    /// The column for the end of the text.
    #[inline]
    pub(super) fn end_column(&self) -> usize {
        self.classes.count()
    }

    /// The column for `text[at]`.
    ///
    /// With Unicode word boundaries, a byte beyond ASCII has two more columns: for when it is the
    /// first or last byte of a word character, and of another character. Peeks may divide those.
    #[inline]
    pub(super) fn column(&self, text: &[u8], at: usize) -> usize {
        self.columns_of(text)(at)
    }

    /// The same as a function of the offset, with all that it needs at hand for a hot loop.
    #[inline(always)]
    pub(super) fn columns_of<'a>(&'a self, text: &'a [u8]) -> impl Fn(usize) -> usize + Copy + 'a {
        let (classes, first_decoded) =
            (self.classes.map(), if self.decodes { 0x80 } else { 0x100 });
        move |at| {
            let byte = usize::from(text[at]);
            let class = classes[byte].into();
            if byte < first_decoded { class } else { self.decoded_column(text, at, class) }
        }
    }

    #[cold]
    #[inline(never)]
    fn decoded_column(&self, text: &[u8], at: usize, class: usize) -> usize {
        let whole = utf8::neighbour_of(match utf8::is_continuation(text[at]) {
            true => utf8::decode_last(&text[..=at]),
            false => utf8::decode_long(&text[at..]),
        });
        match whole.side {
            Side::Broken => class,
            _ => class + 1 + (1 + self.kinds.wide_group(whole)) * self.high_classes(),
        }
    }

    fn high_classes(&self) -> usize {
        if self.decodes { self.classes.count() - self.classes.of(0x80) } else { 0 }
    }

    /// The symbol for a byte that is no first or last byte of a character beyond ASCII.
    pub(super) fn plain_symbol(&self, byte: u8) -> Symbol {
        let neighbour = self.framing.neighbour_of(byte);
        Symbol { byte: Some(byte), near: neighbour, far: neighbour }
    }

    /// The symbol for the first or last byte of the character `whole`.
    pub(super) fn outer_symbol(&self, byte: u8, whole: Neighbour) -> Symbol {
        let read_first =
            utf8::is_continuation(byte) == (self.nfa.direction() == Direction::Reverse);
        let inner = Neighbour::of_side(Side::Broken);
        let (near, far) = if read_first { (whole, inner) } else { (inner, whole) };
        Symbol { byte: Some(byte), near, far }
    }

    /// The number of columns.
    #[inline]
    pub(super) fn column_count(&self) -> usize {
        self.end_column() + 1 + self.kinds.wide_groups() * self.high_classes()
    }

    /// The kind of what stands before `at`, or else after it. Without assertions there is only one.
    #[inline(always)]
    pub(super) fn kind_at(&self, text: &[u8], at: usize, before: bool) -> u32 {
        match before {
            _ if !self.has_looks => 0,
            true => self.kinds.of(self.framing.neighbour_before(text, at)),
            false => self.kinds.of(self.framing.neighbour_after(text, at)),
        }
    }

    pub(super) fn symbol(&self, column: usize) -> Symbol {
        let Some(extra) = column.checked_sub(self.end_column() + 1) else {
            return self.classes.sample(column).map_or(Symbol::END, |b| self.plain_symbol(b));
        };
        let class = self.classes.of(0x80) + extra % self.high_classes();
        let whole = self.kinds.wide_sample(extra / self.high_classes());
        self.outer_symbol(self.classes.sample(class).expect("the column has a class"), whole)
    }
}

/// The machine whose states are sets of an [`Automaton`]'s states.
#[derive(Clone, Debug)]
pub struct Subsets {
    automaton: Arc<Automaton>,
    policy: Policy,
    is_tracking: bool,
    closure: Closure,
    /// Only marks the targets already in `threads`.
    targets: Closure,
    threads: Vec<u32>,
}

impl Subsets {
    /// The machine for `automaton` under `policy`.
    pub fn new(automaton: Arc<Automaton>, policy: Policy) -> Self {
        let (closure, targets) = Default::default();
        Self { automaton, policy, is_tracking: false, closure, targets, threads: Vec::new() }
    }

    /// The same machine with more states, whose labels also say where a match began.
    pub(super) fn tracking(self) -> Self {
        Self { is_tracking: true, ..self }
    }

    /// The header bits of an idle state.
    fn idle(&self) -> u32 {
        match self.policy {
            _ if !self.is_tracking => 0,
            Policy::All => IS_IDLE,
            _ => IS_IDLE | HAS_ORIGIN,
        }
    }

    /// The automaton that is being determinized.
    #[inline]
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// Appends the key of the state in which a search begins, after a neighbour of some kind.
    pub fn write_start(&self, behind: u32, anchored: bool, key: &mut Vec<u32>) {
        let nfa = &self.automaton.nfa;
        let restarts = if anchored || nfa.starts_at_edge() { 0 } else { RESTARTS | self.idle() };
        key.extend([behind << KIND_SHIFT | restarts, 0, nfa.start().0]);
    }

    /// Appends the key of a state that has a thread everywhere in the NFA.
    pub(super) fn write_anywhere(&self, behind: u32, key: &mut Vec<u32>) {
        key.extend([behind << KIND_SHIFT, 0]);
        key.extend(0..self.automaton.nfa.state_count() as u32);
    }

    /// The patterns that matched just before the byte that led to this state.
    pub fn matches(key: &[u32]) -> &[PatternId] {
        &key[MATCHES..][..key[1] as usize]
    }

    /// Appends the key of the state that follows `key` on `symbol`.
    pub(super) fn advance(&mut self, key: &[u32], symbol: Symbol, next: &mut Vec<u32>) {
        let idle = self.idle();
        let Self { automaton, policy, closure, targets, threads, .. } = self;
        let nfa = &automaton.nfa;
        let sides = (automaton.kinds.sample(key[0] >> KIND_SHIFT), symbol.near);
        let header = next.len();
        next.extend([0; MATCHES]);
        closure.start_round(nfa);
        targets.start_round(nfa);
        threads.clear();
        let (mut matched, mut flags, mut is_origin) = (false, 0, key[0] & HAS_ORIGIN != 0);
        for group in key[MATCHES + Self::matches(key).len()..].split(|&word| word == LATER_START) {
            let group_start = threads.len();
            for &thread in group {
                closure.follow(nfa, StateId(thread), sides, |id| {
                    match (nfa.state(id), symbol.byte) {
                        _ if matched && *policy == Policy::First => {}
                        (State::Match(pattern), _) => {
                            matched = true;
                            next.push(pattern);
                        }
                        (_, None) => {}
                        (_, Some(byte)) => nfa.step(id, byte, |target| {
                            if targets.first_visit(target) {
                                threads.push(target.0);
                            }
                        }),
                    }
                });
            }
            if *policy == Policy::Longest {
                threads[group_start..].sort_unstable();
            }
            if (*policy == Policy::Longest || is_origin) && threads.len() > group_start {
                threads.push(LATER_START);
                flags |= if is_origin { HAS_ORIGIN } else { 0 };
            }
            if std::mem::take(&mut is_origin) && matched {
                flags |= ORIGIN_MATCHED;
            }
            if matched {
                break;
            }
        }
        next[header + MATCHES..].sort_unstable();
        if *policy != Policy::All {
            next.truncate(header + MATCHES + 1);
        }
        let restarts =
            key[0] & RESTARTS != 0 && symbol.byte.is_some() && (!matched || *policy == Policy::All);
        if restarts && threads.is_empty() && !matched {
            flags |= idle;
        }
        if restarts && targets.first_visit(nfa.start()) {
            threads.push(nfa.start().0);
        }
        threads.pop_if(|last| *last == LATER_START);
        if *policy == Policy::All {
            threads.sort_unstable();
        }
        let far = if threads.is_empty() { Neighbour::EDGE } else { symbol.far };
        let behind = automaton.kinds.for_threads(far, threads.iter().copied());
        next[header] = behind << KIND_SHIFT | flags | if restarts { RESTARTS } else { 0 };
        next[header + 1] = (next.len() - header - MATCHES) as u32;
        next.extend_from_slice(threads);
    }
}

impl Machine for Subsets {
    fn columns(&self) -> usize {
        self.automaton.column_count()
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        self.advance(key, self.automaton.symbol(column), next);
    }

    /// A match's label holds the lowest pattern id above the tag.
    fn label(&self, key: &[u32]) -> u32 {
        match Self::matches(key).first() {
            Some(pattern) if self.is_tracking => {
                let is_final = key.len() == MATCHES + Self::matches(key).len();
                let from_origin = if key[0] & ORIGIN_MATCHED != 0 { FROM_ORIGIN } else { 0 };
                pattern << 2 | MATCHED | from_origin | if is_final { FINAL } else { 0 }
            }
            Some(pattern) => pattern << 2 | MATCHED,
            None if key[0] & IS_IDLE != 0 => IDLE,
            None if key.len() == MATCHES => DEAD,
            None => 0,
        }
    }

    fn work(&self) -> u64 {
        self.closure.work
    }
}

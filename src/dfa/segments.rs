//! The DFA that kernels run: it marks the end of every segment that holds a match.
//!
//! A *segment* ends at a *cut* byte, which no match contains: a line's terminator, or any byte
//! that the patterns lack. After a match the machine waits for the cut, and the cut leads to a
//! start state tagged [`HIT`]. Nothing ever has to stop, so the table can be walked without a
//! branch and at many places at once. All that follows a match is one state, which keeps it small.
//!
//! A transition that the table lacks (not built yet, or on a byte left out of its alphabet) leads
//! to the *lost* state. That waits for the cut too, and then reports [`MAYBE`].
//!
//! Two things need look-ahead, and the machine gets it by keeping each possibility in its state.
//! For a Unicode `\b`, it reads a long character three times over: as a word character, as another
//! one, and as broken bytes. The last byte picks the branch. At a `\r`, it notes whether the line
//! matches should a `\n` follow.
//!
//! A peek for a class such as `\d` would need further branches. The first bytes of its unusual members
//! are left out of the alphabet instead.
//!
//! A key is the flags, the progress in a long character, and one or three branches. A branch is a
//! length and a [`Subsets`] key, or only the length 0 once it has matched.

use std::ops::Range;
use std::sync::Arc;

use super::subset::Symbol;
use super::{Automaton, Budget, ByteClasses, GaveUp, Lazy, Machine, OverBudget, Policy};
use super::{Subsets, TAG_MASK, Table};
use crate::nfa::utf8::{ANY_CHAR, WORD_CHAR};
use crate::nfa::{Neighbour, Side};
use crate::syntax::ByteSet;

/// The tag after a segment that holds a match.
pub const HIT: u32 = 1;
/// The tag after a segment that the table could not follow.
pub const MAYBE: u32 = 2;

const LOST: u32 = 4;
const AFTER_RETURN: u32 = 8;
const MATCHES_BEFORE_RETURN: u32 = 16;

const LOST_KEY: [u32; 3] = [LOST, 0, 0];
const MATCHED_KEY: [u32; 3] = [0, 0, 0];
/// What a long character may turn out to be, in the order of the branches.
const BRANCHES: [Side; 3] = [Side::Broken, Side::Word, Side::Other];
/// In place of a node of [`WORD_CHAR`], once the character cannot be a word character.
const NO_WORD: u32 = 0xFFFF;

/// The machine that marks matching segments. Its last column is the end of the input.
#[derive(Clone, Debug)]
pub struct Segments {
    subsets: Subsets,
    classes: ByteClasses,
    cuts: ByteSet,
    alphabet: ByteSet,
}

impl Segments {
    /// `cuts` are ASCII bytes that no match contains, the terminators among them. Any byte outside
    /// `alphabet` makes its segment a [`MAYBE`].
    pub fn new(automaton: &Arc<Automaton>, cuts: ByteSet, alphabet: ByteSet) -> Self {
        let peeks = automaton.nfa.peeks().iter();
        let alphabet = peeks.fold(alphabet, |rest, peek| rest & !peek.exception_leads()) | cuts;
        let known = (0..automaton.classes.count()).map(|class| automaton.classes.members(class));
        let mut sets: Vec<ByteSet> = known.chain([cuts, automaton.framing.terminators()]).collect();
        if automaton.framing.is_crlf() {
            sets.extend([b'\r', b'\n'].map(ByteSet::single));
        }
        if automaton.decodes && !(alphabet & !ByteSet::ASCII).is_empty() {
            ANY_CHAR.for_each_byte_set(|set| sets.push(set & !ByteSet::ASCII));
            WORD_CHAR.for_each_byte_set(|set| sets.push(set & !ByteSet::ASCII));
        }
        let classes = ByteClasses::new(sets.iter().map(|&set| set & alphabet).chain([alphabet]));
        Self { subsets: Subsets::new(Arc::clone(automaton), Policy::All), classes, cuts, alphabet }
    }

    /// The classes of bytes, which are the columns but for the last.
    pub fn classes(&self) -> &ByteClasses {
        &self.classes
    }

    /// Builds the whole DFA and minimizes it.
    pub fn into_table(mut self, budget: Budget) -> Result<SegmentTable, OverBudget> {
        let starts = Side::ALL.map(|behind| {
            let mut key = Vec::new();
            self.write_entry(behind, &mut key);
            key
        });
        let whole = Table::complete(&mut self, &starts, budget)?;
        let minimal = whole.minimize();
        let end = self.classes.count();
        let states = 0..minimal.state_count() as u32;
        let at_end = states.map(|state| minimal.labels[minimal.row(state)[end] as usize]).collect();
        let (table, merged) = minimal.merge_columns(end);
        let classes = self.classes.map().map(|class| merged[usize::from(class)] as u8);
        Ok(SegmentTable { table, classes, at_end, unminimized: (whole.state_count(), end) })
    }

    /// The state in which a search begins. For a peek, a side says too little of what lies behind.
    fn write_entry(&self, behind: Side, key: &mut Vec<u32>) {
        let automaton = self.subsets.automaton();
        match behind != Side::Edge && !automaton.nfa.peeks().is_empty() {
            true => key.extend(LOST_KEY),
            false => self.write_start(automaton.kinds.of(Neighbour::of_side(behind)), 0, key),
        }
    }

    fn write_start(&self, behind: u32, tag: u32, key: &mut Vec<u32>) {
        key.extend([tag, 0, 0]);
        self.subsets.write_start(behind, false, key);
        key[2] = key.len() as u32 - 3;
    }

    /// Appends the branch that follows `branch`, and says whether it has matched.
    fn advance(&mut self, branch: &[u32], symbol: Symbol, next: &mut Vec<u32>) -> bool {
        let length = next.len();
        next.push(0);
        if !branch.is_empty() {
            self.subsets.advance(branch, symbol, next);
            if Subsets::matches(&next[length + 1..]).is_empty() {
                next[length] = (next.len() - length - 1) as u32;
                return false;
            }
            next.truncate(length + 1);
        }
        true
    }

    /// Whether `branch` has matched by the time that `symbol` lies ahead.
    fn matches_before(&mut self, branch: &[u32], symbol: Symbol, space: &mut Vec<u32>) -> bool {
        let matched = self.advance(branch, symbol, space);
        space.clear();
        matched
    }

    /// Reads a byte of a long character, in each branch. `progress` is the pair of nodes after it.
    fn step_in_char(
        &mut self,
        branches: [&[u32]; 3],
        byte: u8,
        is_first: bool,
        progress: u32,
        next: &mut Vec<u32>,
    ) {
        next.extend([0, progress]);
        let mut all_matched = true;
        for (branch, side) in branches.into_iter().zip(BRANCHES) {
            let automaton = self.subsets.automaton();
            let symbol = automaton
                .outer_symbol(byte, Neighbour::of_side(if is_first { side } else { Side::Broken }));
            all_matched &= self.advance(branch, symbol, next);
        }
        if all_matched {
            next.splice(.., MATCHED_KEY);
        }
    }

    /// Reads a byte, or the end, outside a long character.
    fn step_between_chars(
        &mut self,
        flags: u32,
        branch: &[u32],
        byte: Option<u8>,
        next: &mut Vec<u32>,
    ) {
        let automaton = self.subsets.automaton();
        let symbol = byte.map_or(Symbol::END, |byte| automaton.plain_symbol(byte));
        let may_end_line = byte == Some(b'\r') && automaton.framing.is_crlf();
        let Some(byte) = byte.filter(|&byte| !self.cuts.contains(byte)) else {
            let tag = match byte {
                _ if flags & LOST != 0 => MAYBE,
                Some(b'\n') if flags & AFTER_RETURN != 0 => {
                    u32::from(flags & MATCHES_BEFORE_RETURN != 0)
                }
                _ => u32::from(self.matches_before(branch, symbol, next)),
            };
            return self.write_start(self.subsets.automaton().kinds.of(symbol.far), tag, next);
        };
        if branch.is_empty() {
            return next.extend(if flags & LOST == 0 { MATCHED_KEY } else { LOST_KEY });
        }
        if !self.alphabet.contains(byte) {
            return next.extend(LOST_KEY);
        }
        if automaton.decodes
            && !byte.is_ascii()
            && let Some(progress) = char_progress(ANY_CHAR.start() << 16 | WORD_CHAR.start(), byte)
        {
            return self.step_in_char([branch; 3], byte, true, progress, next);
        }
        let flags = match may_end_line {
            true if self.matches_before(branch, Symbol::END, next) => {
                AFTER_RETURN | MATCHES_BEFORE_RETURN
            }
            true => AFTER_RETURN,
            false => 0,
        };
        next.extend([flags, 0]);
        if self.advance(branch, symbol, next) {
            next[0] = 0;
        }
    }
}

/// Moves a pair of nodes, of [`ANY_CHAR`] and [`WORD_CHAR`], over a byte that fits the character.
fn char_progress(progress: u32, byte: u8) -> Option<u32> {
    let word = Some(progress & 0xFFFF).filter(|&node| node != NO_WORD);
    let word = word.and_then(|node| WORD_CHAR.next(node, byte)).unwrap_or(NO_WORD);
    Some(ANY_CHAR.next(progress >> 16, byte)? << 16 | word)
}

impl Machine for Segments {
    fn columns(&self) -> usize {
        self.classes.count() + 1
    }

    fn step(&mut self, key: &[u32], column: usize, next: &mut Vec<u32>) {
        let (flags, progress, mut rest) = (key[0], key[1], &key[2..]);
        let branches: [&[u32]; 3] = std::array::from_fn(|_| {
            let length = rest.split_off_first().map_or(0, |&length| length as usize);
            rest.split_off(..length).unwrap_or_default()
        });
        let byte = self.classes.sample(column);
        let in_char = byte.filter(|&byte| progress != 0 && self.alphabet.contains(byte));
        match in_char.and_then(|byte| Some((byte, char_progress(progress, byte)?))) {
            None if progress != 0 && byte.is_some() && in_char.is_none() => next.extend(LOST_KEY),
            None => self.step_between_chars(flags, branches[0], byte, next),
            Some((byte, progress)) if progress >> 16 != 0 => {
                self.step_in_char(branches, byte, false, progress, next);
            }
            Some((byte, progress)) => {
                let chosen = if progress == NO_WORD { 2 } else { 1 };
                let symbol = self
                    .subsets
                    .automaton()
                    .outer_symbol(byte, Neighbour::of_side(BRANCHES[chosen]));
                next.extend([0, 0]);
                self.advance(branches[chosen], symbol, next);
            }
        }
    }

    fn label(&self, key: &[u32]) -> u32 {
        key[0] & TAG_MASK
    }

    fn work(&self) -> u64 {
        self.subsets.work()
    }

    fn fallback(&self) -> Option<Vec<u32>> {
        Some(LOST_KEY.to_vec())
    }
}

impl Lazy<Segments> {
    /// The state at offset `at`, where a segment starts. `tag` is what the one before it reported.
    #[inline]
    pub fn start_at(&mut self, text: &[u8], at: usize, tag: u32) -> u32 {
        let behind = self.machine().subsets.automaton().kind_at(text, at, true);
        let slot = behind as usize * 3 + tag as usize;
        self.start(slot, |machine, key| machine.write_start(behind, tag, key))
    }

    /// Whether a segment, given without its cut, holds a match, unless it leaves the alphabet. Builds
    /// the transitions that it takes.
    pub fn learn(&mut self, text: &[u8], segment: Range<usize>) -> Result<Option<bool>, GaveUp> {
        let column = |this: &Self, at: usize| {
            let classes = &this.machine().classes;
            text.get(at).map_or(classes.count(), |&byte| classes.of(byte))
        };
        // A kernel may come to this segment in any of the three start states.
        let mut state = 0;
        for tag in [HIT, MAYBE, 0] {
            let start = self.start_at(text, segment.start, tag);
            state = self.next(start, column(self, segment.start), 0)?;
        }
        for at in segment.start + 1..=segment.end {
            state = self.next(state, column(self, at), 0)?;
        }
        Ok((state & TAG_MASK != MAYBE).then_some(state & TAG_MASK == HIT))
    }
}

/// The minimal DFA of a [`Segments`] machine.
#[derive(Clone, Debug)]
pub struct SegmentTable {
    /// Its start states are indexed by the `Side` behind the segment.
    pub table: Table,
    /// The column of each byte.
    pub classes: [u8; 256],
    /// For each state, the tag that the end of the input leads to.
    pub at_end: Vec<u32>,
    /// The states and byte classes that there were before minimizing.
    pub unminimized: (usize, usize),
}

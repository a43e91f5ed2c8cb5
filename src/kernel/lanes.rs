//! Walking one DFA at many places at once, with the answer of a single walk.
//!
//! The text is divided evenly among the lanes. Only the first lane knows its start state. The
//! others guess, and record their state after each *word* of 64 bytes. A second pass starts every
//! lane from the state in which the lane before it ended, and stops once it meets the record: from
//! there on both runs are the same. A segment table forgets everything at a line's end, so that is
//! usually within a few words. Lanes that have not met by then are mended one at a time.

use crate::dfa::{HIT, MAYBE};

/// The bytes that a lane reads in a round. Their marks fill one `u64`.
pub(super) const WORD: usize = 64;

/// A bit for each byte of a text: set where the byte leads to a tagged state.
#[derive(Clone, Debug, Default)]
pub struct Marks {
    /// The bytes that lead to a [`HIT`].
    pub hits: Vec<u64>,
    /// The bytes that lead to a [`MAYBE`].
    pub maybes: Vec<u64>,
}

impl Marks {
    /// Visits each marked offset in order, with true for a hit.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, bool)) {
        for (index, (&hits, &maybes)) in self.hits.iter().zip(&self.maybes).enumerate() {
            let mut rest = hits | maybes;
            while rest != 0 {
                let bit = rest.trailing_zeros();
                visit(index * WORD + bit as usize, hits >> bit & 1 != 0);
                rest &= rest - 1;
            }
        }
    }

    /// The number of hits.
    pub fn hit_count(&self) -> usize {
        self.hits.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Visits the offset of each maybe in order.
    #[inline]
    pub fn for_each_maybe(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.maybes.iter().enumerate().filter(|(_, word)| **word != 0) {
            let rest = std::iter::successors(Some(word), |rest| {
                Some(rest & (rest - 1)).filter(|&rest| rest != 0)
            });
            rest.for_each(|rest| visit(index * WORD + rest.trailing_zeros() as usize));
        }
    }

    fn resize(&mut self, words: usize) {
        self.hits.resize(words, 0);
        self.maybes.resize(words, 0);
    }

    fn set(&mut self, word: usize, hits: u64, maybes: u64) {
        (self.hits[word], self.maybes[word]) = (hits, maybes);
    }
}

/// The input of one round: a word for each of `N` lanes.
pub(super) struct Round<'a, const N: usize> {
    text: &'a [u8],
    offsets: [usize; N],
    /// `N` words that a later call will probably want.
    pub upcoming: *const u8,
}

impl<const N: usize> Round<'_, N> {
    #[inline(always)]
    pub fn word(&self, lane: usize) -> &[u8; WORD] {
        // SAFETY: `Walk::round`, the only maker of rounds, keeps every offset at least a word
        // before the end of the text.
        unsafe { &*self.text.as_ptr().add(self.offsets[lane]).cast() }
    }
}

/// The marks of one round, by lane.
pub(super) struct RoundMarks<const N: usize> {
    pub hits: [u64; N],
    pub maybes: [u64; N],
}

/// A table that can be walked in `N` lanes.
pub(super) trait Lanes<const N: usize> {
    type State: Copy + PartialEq;

    /// How many words a lone walk reads in the time of a round.
    const WORDS_PER_ROUND: usize;

    /// Moves each lane over its word. Returns the marks, or `None` if there are none.
    fn round(&self, round: &Round<'_, N>, states: &mut [Self::State; N]) -> Option<RoundMarks<N>>;

    /// The state after `byte`, and its tag.
    fn step(&self, state: Self::State, byte: u8) -> (Self::State, u32);
}

/// Walks `text` from `entry`, fills `marks`, and returns the last state.
#[inline(always)]
pub(super) fn scan<const N: usize, L: Lanes<N>>(
    table: &L,
    text: &[u8],
    entry: L::State,
    marks: &mut Marks,
) -> L::State {
    let words = text.len() / WORD;
    // An odd count keeps the lanes out of each other's cache sets.
    let rounds = words.div_ceil(N) | 1;
    marks.resize(0);
    marks.resize(N * rounds + 1);
    let mut walk = Walk { table, text, words, rounds, marks };
    let state = match words >= 6 * L::WORDS_PER_ROUND {
        true => walk.in_lanes(entry),
        false => (0..words).fold(entry, |state, word| walk.alone(word, state)),
    };
    let state = walk.alone(words, state);
    marks.resize(words + 1);
    state
}

struct Walk<'a, L, const N: usize> {
    table: &'a L,
    text: &'a [u8],
    /// The whole words in the text. Lane `n` has those from `n * rounds` on.
    words: usize,
    rounds: usize,
    marks: &'a mut Marks,
}

impl<L: Lanes<N>, const N: usize> Walk<'_, L, N> {
    #[inline(always)]
    fn in_lanes(&mut self, entry: L::State) -> L::State {
        let mut record = Vec::with_capacity(self.rounds);
        let mut states = [entry; N];
        for round in 0..self.rounds {
            self.round(round, &mut states, false);
            record.push(states);
        }

        let lanes = self.words.div_ceil(self.rounds);
        let entries: [_; N] = std::array::from_fn(|n| if n == 0 { entry } else { states[n - 1] });
        let differ =
            |a: &[_; N], b: &[_; N]| a[..lanes].iter().zip(b).filter(|(a, b)| a != b).count();
        let (mut apart, mut redone) = (differ(&entries, &[entry; N]), 0);
        states = entries;
        let mut guessed = [entry; N];
        while apart > L::WORDS_PER_ROUND && redone < self.rounds {
            self.round(redone, &mut states, true);
            guessed = std::mem::replace(&mut record[redone], states);
            (apart, redone) = (differ(&states, &guessed), redone + 1);
        }

        let mut state = entry;
        for lane in 0..lanes {
            if states[lane] != guessed[lane] {
                self.mend(lane, redone, states[lane], &mut record);
            }
            if state != entries[lane] {
                self.mend(lane, 0, state, &mut record);
            }
            state = record[self.rounds.min(self.words - lane * self.rounds) - 1][lane];
        }
        state
    }

    /// Runs one round. Lanes past the end of the text reread its last word, to no effect.
    #[inline(always)]
    fn round(&mut self, round: usize, states: &mut [L::State; N], overwrite: bool) {
        let (rounds, last) = (self.rounds, self.words - 1);
        let offsets = std::array::from_fn(|lane| (lane * rounds + round).min(last) * WORD);
        let upcoming = self.text.as_ptr().wrapping_add(self.text.len() + round * N * WORD);
        let found = self.table.round(&Round { text: self.text, offsets, upcoming }, states);
        let none = || overwrite.then_some(RoundMarks { hits: [0; N], maybes: [0; N] });
        if let Some(found) = found.or_else(none) {
            for lane in 0..N {
                self.marks.set(lane * rounds + round, found.hits[lane], found.maybes[lane]);
            }
        }
    }

    /// Walks one lane from `state` at round `from`, until it meets the record.
    fn mend(
        &mut self,
        lane: usize,
        from: usize,
        mut state: L::State,
        record: &mut [[L::State; N]],
    ) {
        for (word, recorded) in (lane * self.rounds..self.words).zip(record).skip(from) {
            state = self.alone(word, state);
            if std::mem::replace(&mut recorded[lane], state) == state {
                return;
            }
        }
    }

    /// Walks one word, or what the text has of it.
    fn alone(&mut self, word: usize, mut state: L::State) -> L::State {
        let (mut hits, mut maybes) = (0, 0);
        for (bit, &byte) in self.text[word * WORD..].iter().take(WORD).enumerate() {
            let tag;
            (state, tag) = self.table.step(state, byte);
            hits |= u64::from(tag == HIT) << bit;
            maybes |= u64::from(tag == MAYBE) << bit;
        }
        self.marks.set(word, hits, maybes);
        state
    }
}

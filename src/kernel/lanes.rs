//! Walking one DFA at many places at once, with the answer of a single walk.
//!
//! The text is divided evenly among the lanes. Only the first lane knows its start state. The
//! others guess, and record their state after each *word* of 64 bytes. A second pass starts every
//! lane from the state in which the lane before it ended, and stops once it meets the record: from
//! there on both runs are the same. A segment table forgets everything at a line's end, so that is
//! usually within a few words. Lanes that have not met by then are mended one at a time.

use super::Marks;
use super::marks::WORD;
use crate::dfa::{HIT, MAYBE};

/// More than this would not stay in the cache until it is used.
const LARGEST_FETCH: usize = 512 << 10;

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

/// The hits and the maybes of one round, by lane.
pub(super) type RoundMarks<const N: usize> = [[u64; N]; 2];

/// A table that can be walked in `N` lanes.
pub(super) trait Lanes<const N: usize> {
    type State: Copy + PartialEq;

    /// How many words a lone walk reads in the time of a round.
    const WORDS_PER_ROUND: usize;

    /// Moves each lane over its word. Says which of the two kinds of mark there are, and fills
    /// `marks` for those.
    fn round(
        &self,
        round: &Round<'_, N>,
        states: &mut [Self::State; N],
        marks: &mut RoundMarks<N>,
    ) -> [bool; 2];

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
    let addresses = text.as_ptr_range();
    if std::mem::replace(&mut marks.text_end, addresses.end.addr()) != addresses.start.addr() {
        // No earlier call has fetched this text, and memory is slow to serve many lanes at once.
        std::hint::black_box(
            text.iter().take(LARGEST_FETCH).step_by(WORD).fold(0, |all, byte| all | byte),
        );
    }
    // Words are cache lines. The bytes before the first have the high bits of a word of marks.
    let (head, text) =
        text.split_at((addresses.start.addr().wrapping_neg() % WORD).min(text.len()));
    let words = text.len() / WORD;
    // An odd count keeps the lanes out of each other's cache sets.
    let rounds = words.div_ceil(N) | 1;
    marks.reset(N * rounds + 2);
    (marks.lead, marks.len) = (WORD - head.len(), words + 2);
    let mut walk = Walk { table, text, words, rounds, marks, found: [[0; N]; 2] };
    let entry = walk.bytes(head, WORD - head.len(), 0, entry);
    let state = match words >= 6 * L::WORDS_PER_ROUND {
        true => walk.in_lanes(entry),
        false => (0..words).fold(entry, |state, word| walk.alone(word, state)),
    };
    walk.alone(words, state)
}

struct Walk<'a, L, const N: usize> {
    table: &'a L,
    text: &'a [u8],
    /// The whole words in the text. Lane `n` has those from `n * rounds` on.
    words: usize,
    rounds: usize,
    marks: &'a mut Marks,
    found: RoundMarks<N>,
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
        let filled = self.table.round(
            &Round { text: self.text, offsets, upcoming },
            states,
            &mut self.found,
        );
        for ((bits, found), filled) in self.marks.bits.iter_mut().zip(&self.found).zip(filled) {
            bits.in_use |= filled;
            if filled || (overwrite && bits.in_use) {
                let words = bits.words[1..].chunks_exact_mut(rounds).map(|lane| &mut lane[round]);
                words
                    .zip(if filled { found } else { &[0; N] })
                    .for_each(|(word, &marks)| *word = marks);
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
    fn alone(&mut self, word: usize, state: L::State) -> L::State {
        let rest = &self.text[word * WORD..];
        self.bytes(&rest[..rest.len().min(WORD)], 0, word + 1, state)
    }

    /// Walks `bytes`, whose marks go into word `index` from `first_bit` on.
    fn bytes(
        &mut self,
        bytes: &[u8],
        first_bit: usize,
        index: usize,
        mut state: L::State,
    ) -> L::State {
        let (mut hits, mut maybes) = (0, 0);
        for (bit, &byte) in (first_bit..).zip(bytes) {
            let tag;
            (state, tag) = self.table.step(state, byte);
            hits |= u64::from(tag == HIT) << bit;
            maybes |= u64::from(tag == MAYBE) << bit;
        }
        for (bits, marks) in self.marks.bits.iter_mut().zip([hits, maybes]) {
            bits.words[index] = marks;
            bits.in_use |= marks != 0;
        }
        state
    }
}

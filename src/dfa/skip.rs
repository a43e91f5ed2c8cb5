//! Passing over text in which a DFA has nothing to do.
//!
//! A step of a DFA waits for the step before. There are two places where the next states are known
//! without that wait: a state that loops to itself, and the *idle* state, in which no match has
//! begun. The tests for both are described here, and the kernels have vector code for them.

use super::{Automaton, Prefixes, Rows, TAG_MASK};

/// A set of ASCII bytes: for each low half of a byte, a bit for each high half.
#[derive(Clone, Copy, Debug, Default)]
pub struct AsciiSet(pub [u8; 16]);

impl AsciiSet {
    /// Whether `byte` is a member.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        u16::from(self.0[usize::from(byte % 16)]) >> (byte / 16) & 1 != 0
    }

    /// Whether the two sets have a common member.
    pub fn meets(&self, other: &Self) -> bool {
        u128::from_le_bytes(self.0) & u128::from_le_bytes(other.0) != 0
    }

    /// Adds `byte`, if it is ASCII.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte % 16)] |= 1u8.checked_shl((byte / 16).into()).unwrap_or(0);
    }
}

/// A kernel's code for the two tests. Each takes a text and an offset in it, and returns a later
/// offset or the same. It may stop early, but never passes a byte that it should not.
#[derive(Clone, Copy, Debug)]
pub struct Skips {
    /// Passes over members of the set.
    pub members: fn(&AsciiSet, &[u8], usize) -> usize,
    /// Passes over places where none of the prefixes stands.
    pub to_prefix: fn(&Prefixes, &[u8], usize) -> usize,
}

/// A run must be this long before a vector is quicker than single bytes.
pub(super) const LONG_RUN: usize = 12;

/// All that a hot loop needs to take a step.
#[derive(Clone, Copy)]
pub(super) struct Stepper<'a> {
    rows: &'a Rows,
    columns: &'a [u32; 256],
}

impl<'a> Stepper<'a> {
    #[inline(always)]
    pub fn new(automaton: &'a Automaton, rows: &'a Rows) -> Self {
        Self { rows, columns: &automaton.plain_columns }
    }

    /// The state after `byte`. It is unknown if the byte's column depends on its neighbours.
    #[inline(always)]
    pub fn after(self, state: u32, byte: u8) -> u32 {
        // The column is added first, so that the wait for `state` is followed by one load alone.
        let cells = self.rows.words().get(self.columns[usize::from(byte)] as usize..);
        let cell = cells.and_then(|cells| cells.get(state as usize));
        let Some(&next) = cell else {
            cold_path();
            return Rows::UNKNOWN;
        };
        next
    }

    /// Takes the steps that lead to another state without a tag. Returns the state, the offset, and
    /// the state after that unless the text has ended.
    #[inline(always)]
    pub fn plain_steps(
        self,
        mut state: u32,
        text: &[u8],
        mut at: usize,
    ) -> (u32, usize, Option<u32>) {
        while let Some(&byte) = text.get(at) {
            let next = self.after(state, byte);
            if next & TAG_MASK != 0 || next == state {
                cold_path();
                return (state, at, Some(next));
            }
            (state, at) = (next, at + 1);
        }
        (state, at, None)
    }

    /// Passes up to [`LONG_RUN`] bytes that leave `state` as it is. These steps do not wait for each
    /// other.
    #[inline(always)]
    pub fn stay(self, state: u32, text: &[u8], mut at: usize) -> usize {
        let limit = text.len().min(at + LONG_RUN);
        while at < limit && self.after(state, text[at]) == state {
            at += 1;
        }
        at
    }
}

/// One DFA's use of [`Skips`].
#[derive(Clone, Debug)]
pub(super) struct Skipper {
    skips: Option<Skips>,
    /// For each state by number, the bytes that it has been seen to stay on.
    pub stays: Vec<AsciiSet>,
    /// The bytes that the search for prefixes has saved lately, less what it has cost.
    credit: isize,
    /// That search is off until the DFA has read this many bytes.
    rests_until: u64,
}

impl Skipper {
    /// A search for a prefix takes as long as reading this many bytes.
    const CALL: isize = 10;
    const MOST_CREDIT: isize = 20 * Self::CALL;
    /// After a loss, so many bytes go by before the next try.
    const REST: u64 = 16 << 10;
    /// Working out the prefixes is put off until the DFA has read this many bytes.
    const WARM_UP: u64 = 400;

    pub fn new(skips: Option<Skips>) -> Self {
        let rests_until = if skips.is_some() { Self::WARM_UP } else { u64::MAX };
        Self { skips, stays: Vec::new(), credit: 4 * Self::CALL, rests_until }
    }

    /// An offset from `at` on before which every byte leaves `state` as it is.
    #[inline(always)]
    pub fn skip_run(
        &mut self,
        stepper: Stepper<'_>,
        state: u32,
        text: &[u8],
        mut at: usize,
    ) -> usize {
        let number = stepper.rows.number(state) as usize;
        if let Some((skips, set)) = self.skips.zip(self.stays.get(number)) {
            at = (skips.members)(set, text, at);
        }
        match text.get(at) {
            Some(&byte) if stepper.after(state, byte) == state => {
                self.learn_run(stepper, state, text, at)
            }
            _ => at,
        }
    }

    /// Goes on with a run whose next byte is not in the state's set, and adds to the set.
    #[inline(never)]
    fn learn_run(&mut self, stepper: Stepper<'_>, state: u32, text: &[u8], at: usize) -> usize {
        const MOST_BYTES: usize = 64;
        let (number, stays) = (stepper.rows.number(state) as usize, |&&byte: &&u8| {
            stepper.after(state, byte) == state
        });
        if self.skips.is_none() {
            return at + text[at..].iter().take_while(stays).count();
        }
        self.stays.resize(self.stays.len().max(number + 1), AsciiSet::default());
        let mut set = self.stays[number];
        let run =
            text[at..].iter().take(MOST_BYTES).take_while(stays).inspect(|&&byte| set.insert(byte));
        let end = at + run.count();
        self.stays[number] = set;
        end
    }

    /// Whether to search for prefixes, now that the DFA has read so many bytes.
    #[inline(always)]
    pub fn seeks_prefixes(&self, read: u64) -> bool {
        read >= self.rests_until
    }

    /// The next offset from `at` on where a match may begin.
    #[inline(always)]
    pub fn next_start(
        &mut self,
        text: &[u8],
        at: usize,
        read: u64,
        prefixes: Option<&Prefixes>,
    ) -> usize {
        let Some((skips, prefixes)) = self.skips.zip(prefixes) else {
            self.rests_until = u64::MAX;
            return at;
        };
        let found = (skips.to_prefix)(prefixes, text, at);
        self.credit = (self.credit + (found - at) as isize - Self::CALL).min(Self::MOST_CREDIT);
        if self.credit < 0 {
            (self.credit, self.rests_until) = (4 * Self::CALL, read + Self::REST);
        }
        found
    }
}

/// Tells the compiler that a branch is seldom taken. The standard library has this only from Rust 1.95.
#[cold]
#[inline(always)]
pub fn cold_path() {}

//! Sets of offsets into a short text.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Not, Shl, Shr};

/// A set of offsets below `64 * N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Positions<const N: usize>(pub [u64; N]);

impl<const N: usize> Positions<N> {
    pub const NONE: Self = Self([0; N]);

    /// The offsets below `end`.
    #[inline(always)]
    pub fn below(end: usize) -> Self {
        Self(from_fn(|word| match end.saturating_sub(64 * word) {
            bits @ ..64 => (1 << bits) - 1,
            _ => u64::MAX,
        }))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// Just this offset.
    #[inline(always)]
    pub fn just(at: usize) -> Self {
        Self(from_fn(|word| u64::from(at / 64 == word) << (at % 64)))
    }

    /// The member of a set that is not empty, unless there are more.
    #[inline(always)]
    pub fn only(self) -> Option<usize> {
        let (mut all, mut words, mut first) = (0, 0, 0);
        for (index, word) in self.0.into_iter().enumerate() {
            all |= word;
            words += usize::from(word != 0);
            first += usize::from(word != 0) * 64 * index;
        }
        ((words == 1) & (all & all.wrapping_sub(1) == 0))
            .then(|| first + all.trailing_zeros() as usize)
    }

    /// Whether some word has two members or more.
    #[inline(always)]
    pub fn is_crowded(self) -> bool {
        !Self(self.0.map(|word| word & word.wrapping_sub(1))).is_empty()
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, is_member: bool) {
        self.0[at / 64] = self.0[at / 64] & !(1 << (at % 64)) | u64::from(is_member) << (at % 64);
    }

    /// The members that pass `test`.
    #[inline(always)]
    pub fn filter(mut self, test: impl Fn(usize) -> bool) -> Self {
        for (index, word) in self.0.iter_mut().enumerate() {
            let mut rest = *word;
            while rest != 0 {
                let bit = rest.trailing_zeros();
                *word ^= u64::from(!test(64 * index + bit as usize)) << bit;
                rest &= rest - 1;
            }
        }
        self
    }

    /// The members moved on by any distance above 0.
    #[inline(always)]
    pub fn moved(mut self, mut distance: usize) -> Self {
        while distance > 63 {
            (self, distance) = (self << 63, distance - 63);
        }
        self << distance
    }

    /// The offsets that the members reach by passing any number of offsets in `class`. A carry runs
    /// from each member to the end of its run, and flips every bit on the way.
    #[inline(always)]
    pub fn through(self, class: Self) -> Self {
        let mut carry = false;
        Self(from_fn(|word| {
            let (sum, first) = (self.0[word] & class.0[word]).overflowing_add(class.0[word]);
            let (sum, second) = sum.overflowing_add(carry.into());
            carry = first | second;
            sum ^ class.0[word] | self.0[word]
        }))
    }

    /// The offsets that are at most `distance` after a member.
    #[inline(always)]
    pub fn spread(self, distance: usize) -> Self {
        doubling(self, distance + 1, |set, step| set | set << step)
    }

    /// The offsets at which a run of `len` members starts.
    #[inline(always)]
    pub fn runs_of(self, len: usize) -> Self {
        doubling(self, len, |set, step| set & set >> step)
    }
}

/// Joins `set` with shifted copies of itself until it stands for `len` neighbouring offsets.
#[inline(always)]
fn doubling<T>(mut set: T, len: usize, join: impl Fn(T, usize) -> T) -> T {
    let mut covered = 1;
    while covered < len {
        let step = covered.min(len - covered).min(63);
        (set, covered) = (join(set, step), covered + step);
    }
    set
}

impl<const N: usize> BitAnd for Positions<N> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const N: usize> BitOr for Positions<N> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const N: usize> Not for Positions<N> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(from_fn(|word| !self.0[word]))
    }
}

/// By 1 to 63 offsets.
impl<const N: usize> Shl<usize> for Positions<N> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, by: usize) -> Self {
        let below = |word: usize| if word > 0 { self.0[word - 1] >> (64 - by) } else { 0 };
        Self(from_fn(|word| self.0[word] << by | below(word)))
    }
}

/// By 1 to 63 offsets.
impl<const N: usize> Shr<usize> for Positions<N> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, by: usize) -> Self {
        let above = |word: usize| if word + 1 < N { self.0[word + 1] << (64 - by) } else { 0 };
        Self(from_fn(|word| self.0[word] >> by | above(word)))
    }
}

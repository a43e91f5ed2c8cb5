use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

/// A set of byte values.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    /// No byte.
    pub const EMPTY: Self = Self([0; 4]);
    /// Every byte.
    pub const ALL: Self = Self([!0; 4]);
    /// The bytes below 0x80.
    pub const ASCII: Self = Self([!0, !0, 0, 0]);

    /// The bytes from `low` to `high`, both included.
    pub fn range(low: u8, high: u8) -> Self {
        let below = |limit: usize, word: usize| match limit.saturating_sub(word * 64) {
            64.. => !0,
            bits => (1u64 << bits) - 1,
        };
        Self(std::array::from_fn(|w| below(usize::from(high) + 1, w) & !below(low.into(), w)))
    }

    /// The set of one byte.
    pub fn single(byte: u8) -> Self {
        Self::from_iter([byte])
    }

    /// Adds a byte.
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    /// Whether the byte is a member.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        *self == Self::EMPTY
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members in rising order.
    pub fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let (mut words, mut index) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(index)? == 0 {
                index += 1;
            }
            let bit = words[index].trailing_zeros() as usize;
            words[index] &= words[index] - 1;
            Some((index * 64 + bit) as u8)
        })
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut set = Self::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

impl BitOr for ByteSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|w| self.0[w] | other.0[w]))
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for ByteSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|w| self.0[w] & other.0[w]))
    }
}

impl Not for ByteSet {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// One escaped byte, or a bracket class.
impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.len() == 1 { ("", "") } else { ("[", "]") };
        f.write_str(open)?;
        let mut members = self.iter().peekable();
        while let Some(low) = members.next() {
            let mut high = low;
            while let Some(next) = members.next_if(|&next| next - 1 == high) {
                high = next;
            }
            write!(f, "{}", low.escape_ascii())?;
            if high > low {
                write!(f, "{}{}", if high - low > 1 { "-" } else { "" }, high.escape_ascii())?;
            }
        }
        f.write_str(close)
    }
}

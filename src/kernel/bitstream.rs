//! Bit streams, with one bit for each byte of a block of text, and the arithmetic on them.
//!
//! The loops here are plain Rust. They are compiled once for each instruction set, and the compiler
//! turns them into vector code.

use std::ops::{Deref, DerefMut};

use super::{Kernel, Level};

/// The zero words before a stream's first, so that a shift needs no special case at the front.
const FRONT: usize = 8;

/// A cache line. Streams are made of these, so that few vector loads straddle two.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Line([u64; 8]);

/// Bit `i % 64` of word `i / 64` stands for offset `i`.
#[derive(Clone, Debug, Default)]
pub struct BitStream {
    lines: Vec<Line>,
    len: usize,
}

impl BitStream {
    /// A stream's length is a multiple of this many words, which one turn of a vector loop takes.
    pub const GRAIN: usize = 16;
    /// The most places that [`Kernel::shift`] moves a stream by.
    pub const LONGEST_SHIFT: usize = 64 * FRONT - 1;

    /// Makes the stream `words` long, with any contents.
    #[inline]
    pub fn set_len(&mut self, words: usize) {
        let lines = (FRONT + words).div_ceil(8);
        if self.lines.len() < lines {
            self.lines.resize(lines, Line::default());
        }
        self.len = words;
    }

    /// Whether the bit for `offset` is set.
    #[inline]
    pub fn get(&self, offset: usize) -> bool {
        self[offset / 64] >> (offset % 64) & 1 != 0
    }

    /// Sets the bit for `offset` to `value`.
    #[inline]
    pub fn put(&mut self, offset: usize, value: bool) {
        let word = &mut self[offset / 64];
        *word = *word & !(1 << (offset % 64)) | u64::from(value) << (offset % 64);
    }

    /// Clears the bits before `first` and after `last`.
    pub fn keep_within(&mut self, first: usize, last: usize) {
        self[..first / 64].fill(0);
        self[first / 64] &= !0 << (first % 64);
        self[last / 64] &= !0 >> (63 - last % 64);
        self[last / 64 + 1..].fill(0);
    }

    /// The offset of the last set bit before `offset`.
    #[inline]
    pub fn last_before(&self, offset: usize) -> Option<usize> {
        let (mut index, mut word) = (offset / 64, self[offset / 64] & !(!0 << (offset % 64)));
        while word == 0 {
            index = index.checked_sub(1)?;
            word = self[index];
        }
        Some(index * 64 + word.ilog2() as usize)
    }

    #[inline]
    fn with_front(&self) -> &[u64] {
        // SAFETY: a `Line` is eight words and no padding.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.lines.len() * 8) }
    }
}

impl Deref for BitStream {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.with_front()[FRONT..FRONT + self.len]
    }
}

impl DerefMut for BitStream {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        let (start, words) = (self.lines.as_mut_ptr().cast(), self.lines.len() * 8);
        // SAFETY: as in `with_front`.
        let words = unsafe { std::slice::from_raw_parts_mut(start, words) };
        &mut words[FRONT..FRONT + self.len]
    }
}

impl Kernel {
    /// Sets each word of `stream` to `f` of itself and the word of `other`. Returns whether any bit
    /// is left.
    #[inline]
    pub fn combine(self, stream: &mut [u64], other: &[u64], f: impl Fn(u64, u64) -> u64) -> bool {
        #[inline(always)]
        fn combine(stream: &mut [u64], other: &[u64], f: impl Fn(u64, u64) -> u64) -> bool {
            let mut any = 0;
            for (word, &other) in stream.iter_mut().zip(other) {
                *word = f(*word, other);
                any |= *word;
            }
            any != 0
        }
        self.compiled(
            stream,
            #[inline(always)]
            |stream| combine(stream, other, f),
        )
    }

    /// Sets `out` to `f` of `source` moved `by` places later, and of `other`. Returns whether any
    /// bit is left.
    #[inline]
    pub fn shift(
        self,
        out: &mut [u64],
        (source, by): (&BitStream, usize),
        other: &[u64],
        f: impl Fn(u64, u64) -> u64,
    ) -> bool {
        let (earlier, bits) = (&source.with_front()[FRONT - 1 - by / 64..], by % 64);
        if bits == 0 {
            out.copy_from_slice(&earlier[1..=out.len()]);
            return self.combine(out, other, f);
        }
        self.compiled(
            out,
            #[inline(always)]
            |out| {
                let mut any = 0;
                let pairs = earlier.iter().zip(&earlier[1..]);
                for ((out, (low, high)), &other) in out.iter_mut().zip(pairs).zip(other) {
                    *out = f(high << bits | low >> (64 - bits), other);
                    any |= *out;
                }
                any != 0
            },
        )
    }

    /// Sets `out` to the place after each marker that stands at a byte of `class`. Returns whether
    /// there is any.
    pub fn step_over(self, out: &mut [u64], markers: &BitStream, class: &BitStream) -> bool {
        let [markers, class] =
            [markers, class].map(|it| &it.with_front()[FRONT - 1..][..=out.len()]);
        self.compiled(
            out,
            #[inline(always)]
            |out| {
                let (mut any, both) = (0, |at: usize| markers[at] & class[at]);
                assert!(markers.len() > out.len() && class.len() > out.len());
                for (at, out) in out.iter_mut().enumerate() {
                    *out = both(at + 1) << 1 | both(at) >> 63;
                    any |= *out;
                }
                any != 0
            },
        )
    }

    /// Adds to `markers` every place that one of them reaches over a run of `class`.
    pub fn run_over(self, markers: &mut [u64], class: &[u64]) {
        self.add(markers, class, |class| class, |marker, _, carries| marker | carries);
    }

    /// Sets `markers` to the places that they reach over one or more bytes of `class`. Returns
    /// whether there is any.
    pub fn run_into(self, markers: &mut [u64], class: &[u64]) -> bool {
        self.add(markers, class, |class| class, |_, _, carries| carries)
    }

    /// Moves each marker to the first bit of `stops` that is not before it.
    pub fn run_to(self, markers: &mut [u64], stops: &[u64]) {
        self.add(
            markers,
            stops,
            |stops| !stops,
            |marker, runs, carries| (marker | carries) & !runs,
        );
    }

    /// Adds the markers that lie in runs to the runs, as two long numbers. A carry then goes from a
    /// marker to the end of its run, and so into just the places that the marker reaches.
    #[inline(always)]
    fn add(
        self,
        markers: &mut [u64],
        class: &[u64],
        runs_of: impl Fn(u64) -> u64,
        result: impl Fn(u64, u64, u64) -> u64,
    ) -> bool {
        self.compiled(markers, #[inline(always)] |markers| {
            let (mut carry, mut any) = (false, 0);
            for (markers, class) in markers.as_chunks_mut::<4>().0.iter_mut().zip(class.as_chunks::<4>().0) {
                let runs = class.map(&runs_of);
                // The additions stand together, so that the carry stays in the processor's flag.
                let mut sums: [u64; 4] = std::array::from_fn(|at| markers[at] & runs[at]);
                unroll!(AT in 0..4 { (sums[AT], carry) = sums[AT].carrying_add(runs[AT], carry); });
                unroll!(AT in 0..4 {
                    markers[AT] = result(markers[AT], runs[AT], sums[AT] ^ (runs[AT] & !markers[AT]));
                    any |= markers[AT];
                });
            }
            any != 0
        })
    }

    /// How many bits are set.
    pub fn count_ones(self, stream: &[u64]) -> usize {
        self.compiled(
            &mut [],
            #[inline(always)]
            |_| stream.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Sets `offsets` to those of the set bits, in order.
    pub fn list_ones(self, stream: &[u64], offsets: &mut Vec<u32>) {
        offsets.clear();
        self.compiled(
            &mut [],
            #[inline(always)]
            |_| {
                for (words, first) in stream.chunks(64).zip((0u32..).step_by(64 * 64)) {
                    for index in super::bits::ones(self.occupied(words)) {
                        let (mut word, base, len) =
                            (words[index], first + 64 * index as u32, offsets.len());
                        // Writing a few offsets too many is cheaper than a loop whose length varies.
                        let count = word.count_ones() as usize;
                        while word != 0 {
                            offsets.extend_from_slice(&[(); 4].map(|()| {
                                let offset = base + word.trailing_zeros();
                                word &= word.wrapping_sub(1);
                                offset
                            }));
                        }
                        offsets.truncate(len + count);
                    }
                }
            },
        );
    }

    /// A bit for each of up to 64 words that is not zero.
    #[inline(always)]
    pub(super) fn occupied(self, words: &[u64]) -> u64 {
        match self.0 {
            Level::Portable => words.iter().rfold(0, |bits, &word| bits * 2 + u64::from(word != 0)),
            #[cfg(vector)]
            // SAFETY: a `Kernel` above the portable one is made only after its instructions are detected.
            _ => unsafe { super::isa::occupied(words) },
        }
    }

    /// Runs `work`, compiled with this kernel's instructions. `out` is passed through so that the
    /// compiler knows it to overlap nothing else.
    #[inline(always)]
    fn compiled<T>(self, out: &mut [u64], work: impl FnOnce(&mut [u64]) -> T) -> T {
        #[cfg(avx2)]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2<T>(out: &mut [u64], work: impl FnOnce(&mut [u64]) -> T) -> T {
            work(out)
        }
        #[cfg(avx2)]
        #[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
        fn avx512<T>(out: &mut [u64], work: impl FnOnce(&mut [u64]) -> T) -> T {
            work(out)
        }
        match self.0 {
            Level::Portable => work(out),
            #[cfg(avx2)]
            // SAFETY: a `Kernel` of this level is made only after its instructions are detected.
            Level::Vector => unsafe { avx2(out, work) },
            // All code for ARM is compiled with NEON.
            #[cfg(neon)]
            Level::Vector => work(out),
            #[cfg(avx2)]
            // SAFETY: as above.
            Level::Avx512 => unsafe { avx512(out, work) },
        }
    }
}

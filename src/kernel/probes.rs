//! Skipping to the places where a few bytes, at fixed distances, fall in given sets.
//!
//! A *probe* looks at the byte some distance ahead and gives the set of *buckets* that allow it.
//! A place is a candidate if some bucket passes every probe. With vectors a probe is one unaligned
//! load and one look-up for 64 places. This is the Teddy algorithm of Hyperscan, but over any sets
//! of bytes and at any distances, so it serves for `(?i)word` and `[0-9a-f]{8}-` as for literals.

use std::ops::Range;

use super::{Candidates, Kernel, Level};

/// The bits of a byte.
pub const BUCKETS: usize = 8;

/// The most probes that one search makes.
pub const MOST_PROBES: usize = 8;

/// A test of one byte.
#[derive(Clone, Debug)]
pub struct Probe {
    /// How far the byte lies after the place tested.
    pub distance: usize,
    /// For each value of the byte, the buckets that allow it.
    pub buckets: [u8; 256],
}

/// Probes that are ready to run.
#[derive(Clone, Debug)]
pub struct Probes {
    probes: Vec<Probe>,
    kernel: Kernel,
    /// Bytes beyond ASCII matter. Otherwise they may be taken for the ASCII byte with their low bits.
    wide: bool,
    /// For each probe, the buckets that allow each low and each high half of a byte.
    nibbles: Vec<[[u8; 16]; 2]>,
}

impl Probes {
    /// `text_is_ascii` says that bytes beyond ASCII will be rare. It affects only the speed.
    pub fn new(probes: Vec<Probe>, kernel: Kernel, text_is_ascii: bool) -> Self {
        assert!((1..=MOST_PROBES).contains(&probes.len()));
        let folds =
            |probe: &Probe| (0..128).all(|low| probe.buckets[low + 128] & !probe.buckets[low] == 0);
        let wide = !text_is_ascii || !probes.iter().all(folds);
        let nibbles = probes.iter().map(|probe| {
            let mut halves = [[0; 16]; 2];
            for (byte, &buckets) in probe.buckets.iter().enumerate() {
                halves[0][byte % 16] |= buckets;
                halves[1][byte / 16] |= buckets;
            }
            halves
        });
        Self { nibbles: nibbles.collect(), probes, kernel, wide }
    }

    /// The distance of each probe.
    pub fn distances(&self) -> impl Iterator<Item = usize> + '_ {
        self.probes.iter().map(|probe| probe.distance)
    }

    /// The buckets that pass at `at`. A probe past the end of the text passes.
    #[inline]
    pub fn buckets_at(&self, text: &[u8], at: usize) -> u8 {
        self.probes.iter().fold(!0, |passing, probe| {
            passing
                & text.get(at + probe.distance).map_or(!0, |&byte| probe.buckets[usize::from(byte)])
        })
    }

    /// Adds to `found` every place in `places` where a bucket passes, and perhaps a few more.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Candidates) {
        let reach = self.distances().max().unwrap_or(0);
        let safe_end = places.end.min(text.len().saturating_sub(reach));
        let groups = match self.kernel.0 {
            Level::Portable => 0,
            #[cfg(target_arch = "x86_64")]
            _ => {
                let groups = safe_end.saturating_sub(places.start) / 64;
                // SAFETY: a `Kernel` is made only after its instructions are detected, and no probe
                // of the places before `safe_end` lies past the end of the text.
                unsafe { x86::find(self, text, places.start, groups, found) };
                groups
            }
        };
        let rest = places.start + groups * 64..places.end;
        rest.filter(|&at| self.buckets_at(text, at) != 0).for_each(|at| found.push(at));
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::super::{Candidates, Level, avx2, avx512};
    use super::Probes;

    /// Tests `groups` times 64 places, from `start` on.
    ///
    /// # Safety
    ///
    /// The processor must run the kernel of `probes`, and every byte probed must lie in `text`.
    pub unsafe fn find(
        probes: &Probes,
        text: &[u8],
        start: usize,
        groups: usize,
        found: &mut Candidates,
    ) {
        macro_rules! for_count {
            ($($count:literal)*) => {
                // SAFETY: the caller's promises are passed on.
                unsafe {
                    match (probes.probes.len(), probes.kernel.0, probes.wide) {
                        $(
                            ($count, Level::Avx512, true) => by_permute::<$count, true>(probes, text, start, groups, found),
                            ($count, Level::Avx512, false) => by_permute::<$count, false>(probes, text, start, groups, found),
                            ($count, ..) => by_nibbles::<$count>(probes, text, start, groups, found),
                        )*
                        _ => unreachable!("`Probes::new` checks the count"),
                    }
                }
            };
        }
        for_count!(1 2 3 4 5 6 7 8)
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    unsafe fn by_permute<const N: usize, const WIDE: bool>(
        probes: &Probes,
        text: &[u8],
        start: usize,
        groups: usize,
        found: &mut Candidates,
    ) {
        let tables: [_; N] = std::array::from_fn(|n| {
            (probes.probes[n].distance, avx512::two_pages(probes.probes[n].buckets))
        });
        found.extend_with(text, start, groups, |at| {
            let mut passing = _mm512_set1_epi8(-1);
            for (distance, table) in &tables {
                // SAFETY: the caller of `find` vouches for these bytes.
                let bytes = unsafe { _mm512_loadu_si512(text.as_ptr().add(at + distance).cast()) };
                let buckets = match WIDE {
                    true => avx512::look_up(table, bytes),
                    false => _mm512_permutex2var_epi8(table[0][0], bytes, table[0][1]),
                };
                passing = _mm512_and_si512(passing, buckets);
            }
            _mm512_test_epi8_mask(passing, passing)
        })
    }

    #[target_feature(enable = "avx2")]
    unsafe fn by_nibbles<const N: usize>(
        probes: &Probes,
        text: &[u8],
        start: usize,
        groups: usize,
        found: &mut Candidates,
    ) {
        let tables: [_; N] =
            std::array::from_fn(|n| (probes.probes[n].distance, probes.nibbles[n].map(avx2::page)));
        let half = |at: usize| {
            let mut passing = _mm256_set1_epi8(-1);
            for (distance, [by_low, by_high]) in &tables {
                // SAFETY: the caller of `find` vouches for these bytes.
                let bytes = unsafe { _mm256_loadu_si256(text.as_ptr().add(at + distance).cast()) };
                let nibble = |bytes| _mm256_and_si256(bytes, _mm256_set1_epi8(15));
                let low = _mm256_shuffle_epi8(*by_low, nibble(bytes));
                let high = _mm256_shuffle_epi8(*by_high, nibble(_mm256_srli_epi16::<4>(bytes)));
                passing = _mm256_and_si256(passing, _mm256_and_si256(low, high));
            }
            u64::from(
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(passing, _mm256_setzero_si256())) as u32
            )
        };
        found.extend_with(text, start, groups, |at| half(at) | half(at + 32) << 32)
    }
}

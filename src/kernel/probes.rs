//! Skipping to the places where a few bytes, at fixed distances, fall in given sets.
//!
//! A *probe* looks at the byte some distance ahead and gives the set of *buckets* that allow it.
//! A place is a candidate if some bucket passes every probe. With vectors a probe is one unaligned
//! load and one look-up for 64 places. This is the Teddy algorithm of Hyperscan, but over any sets
//! of bytes and at any distances, so it serves for `(?i)word` and `[0-9a-f]{8}-` as for literals.

use std::ops::Range;

use super::bits::{Probe, fill_masks, ones};
use super::classify::Letter;
use super::{Kernel, Level};

/// The bits of a byte.
pub const BUCKETS: usize = 8;

/// The most probes that one search makes.
pub const MOST_PROBES: usize = 8;

/// Probes that are ready to run.
#[derive(Clone, Debug)]
#[cfg_attr(not(avx2), expect(dead_code, reason = "each vector kernel reads its own fields"))]
pub struct Probes {
    probes: Vec<Probe>,
    /// The greatest distance.
    reach: usize,
    letters: Option<Letters>,
    kernel: Kernel,
    /// Bytes beyond ASCII matter. Otherwise they may be taken for the ASCII byte with their low
    /// bits.
    wide: bool,
    /// For each probe, its distance and the buckets that allow each low and each high half of a
    /// byte.
    nibbles: Vec<(usize, [[u8; 16]; 2])>,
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
            (probe.distance, halves)
        });
        let reach = probes.iter().map(|probe| probe.distance).max().unwrap_or(0);
        let letters = Letters::of(&probes, text_is_ascii);
        Self { letters, nibbles: nibbles.collect(), probes, reach, kernel, wide }
    }

    /// Roughly the cycles that a byte takes.
    pub fn cost(&self) -> f32 {
        let costs = self.kernel.costs();
        let each = match self.kernel.0 {
            // One permutation looks up all of ASCII, which is as quick as comparing.
            #[cfg(avx2)]
            Level::Avx512 if !self.wide => costs.letter_probe,
            _ if self.letters.is_some() => costs.letter_probe,
            _ => costs.probe,
        };
        self.probes.len() as f32 * each
    }

    /// The number of probes.
    pub fn count(&self) -> usize {
        self.probes.len()
    }

    /// The buckets that pass at `at`. Past the end of the text, a probe sees zeros.
    #[inline]
    pub fn buckets_at(&self, text: &[u8], at: usize) -> u8 {
        let byte = |probe: &Probe| text.get(at + probe.distance).copied().unwrap_or(0);
        self.probes
            .iter()
            .fold(!0, |passing, probe| passing & probe.buckets[usize::from(byte(probe))])
    }

    /// Adds to `found` every place in `places` where a bucket passes, and perhaps a few more.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        let safe_end = places.end.min(text.len().saturating_sub(self.reach));
        let (mut start, mut masks) = (places.start, [0; 64]);
        while start + 64 <= safe_end {
            let masks = &mut masks[..((safe_end - start) / 64).min(64)];
            for group in ones(self.fill(text, start, masks)) {
                ones(masks[group]).for_each(|bit| found.push(start + group * 64 + bit));
            }
            start += masks.len() * 64;
        }
        if start < safe_end && safe_end >= 64 {
            // A last group that overlaps the one before.
            self.fill(text, safe_end - 64, &mut masks[..1]);
            found.extend(ones(masks[0] >> (64 - (safe_end - start))).map(|bit| start + bit));
            start = safe_end;
        }
        if start < places.end && self.reach <= 64 && self.kernel != Kernel::PORTABLE {
            // The last places, in a copy with room after it.
            let (mut padded, rest) = ([0; 192], &text[start..text.len().min(start + 192)]);
            padded[..rest.len()].copy_from_slice(rest);
            let masks = &mut masks[..(places.end - start).div_ceil(64)];
            for group in ones(self.fill(&padded, 0, masks)) {
                found.extend(
                    ones(masks[group])
                        .map(|bit| start + group * 64 + bit)
                        .filter(|&at| at < places.end),
                );
            }
            return;
        }
        found.extend((start..places.end).filter(|&at| self.buckets_at(text, at) != 0));
    }

    /// As `fill_masks`, with the probes for a test.
    pub fn fill(&self, text: &[u8], start: usize, masks: &mut [u64]) -> u64 {
        assert!(start.saturating_add(masks.len() * 64).saturating_add(self.reach) <= text.len());
        match self.kernel.0 {
            Level::Portable => fill_masks(text, start, masks, |first| {
                (first..first + 64)
                    .rfold(0, |bits, at| bits * 2 + u64::from(self.buckets_at(text, at) != 0))
            }),
            #[cfg(vector)]
            level => {
                #[cfg(avx2)]
                use super::avx512;
                use super::vector;
                macro_rules! for_count {
                    ($($count:literal)*) => {
                        // SAFETY: a `Kernel` is made only after its instructions are detected, and
                        // the assertion keeps every probe within the text.
                        unsafe {
                            match (self.probes.len(), level, &self.letters) {
                                $(
                                    #[cfg(avx2)]
                                    ($count, Level::Avx512, _) if self.wide => avx512::probe::<$count, true>(&self.probes, text, start, masks),
                                    #[cfg(avx2)]
                                    ($count, Level::Avx512, _) => avx512::probe::<$count, false>(&self.probes, text, start, masks),
                                    ($count, _, Some(letters)) => vector::probe_letters::<$count>(letters, text, start, masks),
                                    ($count, _, None) => vector::probe::<$count>(&self.nibbles, text, start, masks),
                                )*
                                _ => unreachable!("`Probes::new` checks the count"),
                            }
                        }
                    };
                }
                for_count!(1 2 3 4 5 6 7 8)
            }
        }
    }
}

/// Probes that each allow one letter. Comparing is quicker than looking up.
#[derive(Clone, Debug)]
#[cfg_attr(not(vector), allow(dead_code, reason = "only vector code reads it"))]
pub(super) struct Letters {
    pub all: Vec<Letter>,
    /// Any byte beyond ASCII at this distance passes too.
    pub foreign: Option<usize>,
}

impl Letters {
    /// In ASCII text, the buckets that need a byte beyond it are tested only for such a byte.
    fn of(probes: &[Probe], text_is_ascii: bool) -> Option<Self> {
        let used = |bytes: &[u8]| bytes.iter().fold(0, |all, buckets| all | buckets);
        let all = used(&probes[0].buckets);
        let narrowed = probes.iter().map(|it| (used(&it.buckets[..128]), Some(it.distance)));
        let mut choices = [(all, None)].into_iter().chain(narrowed.filter(|_| text_is_ascii));
        let (bucket, foreign) = choices.find(|(buckets, _)| buckets.count_ones() == 1)?;
        let letter = |probe: &Probe| {
            let allowed = (0..=255).filter(|&byte| probe.buckets[usize::from(byte)] & bucket != 0);
            Some(Letter {
                distance: probe.distance.try_into().ok()?,
                ..Letter::of(allowed.collect())?
            })
        };
        Some(Self { all: probes.iter().map(letter).collect::<Option<_>>()?, foreign })
    }
}

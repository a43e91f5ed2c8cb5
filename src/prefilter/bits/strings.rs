//! Steps that compare the text itself, because a class stream for each letter would cost more.

use crate::kernel::{BUCKETS, Kernel, Letter, Probe, Probes};
use crate::prefilter::Sample;
use crate::syntax::ByteSet;

/// The most letters in one step.
pub const LONGEST: usize = 64;
/// How many of the first letters of each word are tested in vectors.
const PROBED: usize = 4;

fn set_of(letter: &Letter) -> ByteSet {
    [letter.value, letter.value ^ letter.ignored].into_iter().collect()
}

/// A string, as its letters with the rarest first.
#[derive(Debug)]
pub struct Literal(pub Vec<Letter>);

impl Literal {
    pub fn new(letters: &[Letter], sample: &Sample) -> Self {
        let placed =
            letters.iter().zip(0..).map(|(&letter, distance)| Letter { distance, ..letter });
        let mut letters: Vec<_> = placed.collect();
        letters.sort_by_cached_key(|letter| sample.chance(set_of(letter)).to_bits());
        Self(letters)
    }
}

/// Several strings, any of which may stand at a marker.
#[derive(Debug)]
pub struct Words {
    pub probes: Probes,
    buckets: [Vec<Word>; BUCKETS],
}

/// The `ignored` bits and the values of a word's letters, 16 at a time.
#[derive(Debug)]
struct Word {
    parts: Vec<(u128, u128)>,
    len: usize,
}

impl Words {
    pub fn new(mut words: Vec<Vec<Letter>>, kernel: Kernel, sample: &Sample) -> Self {
        // Words that share a bucket raise fewer false alarms if they are alike.
        words.sort_by_cached_key(|word| {
            (word.len().min(PROBED), word.iter().map(|letter| letter.value).collect::<Vec<_>>())
        });
        let mut probes: Vec<_> =
            (0..PROBED).map(|distance| Probe { distance, buckets: [0; 256] }).collect();
        let mut buckets: [Vec<Word>; BUCKETS] = Default::default();
        for (index, word) in words.iter().enumerate() {
            let bucket = index * BUCKETS / words.len();
            for probe in &mut probes {
                let fitting = word.get(probe.distance).map_or(ByteSet::ALL, set_of);
                fitting.iter().for_each(|byte| probe.buckets[usize::from(byte)] |= 1 << bucket);
            }
            let packed = |part: &[Letter], field: fn(&Letter) -> u8| {
                let bytes = std::array::from_fn(|at| part.get(at).map_or(0xFF, field));
                u128::from_le_bytes(bytes)
            };
            let parts =
                word.chunks(16).map(|it| (packed(it, |it| it.ignored), packed(it, |it| it.value)));
            buckets[bucket].push(Word { parts: parts.collect(), len: word.len() });
        }
        Self { probes: Probes::new(probes, kernel, sample.text().is_ascii()), buckets }
    }

    /// Gives `visit` the length of each word that may begin `text`, and whether it does. The text has
    /// [`LONGEST`] bytes or more.
    #[inline]
    pub fn compare(&self, text: &[u8], mut visit: impl FnMut(usize, bool)) {
        let mut buckets = self.probes.buckets_at(text, 0);
        while buckets != 0 {
            for word in &self.buckets[buckets.trailing_zeros() as usize] {
                let parts = word.parts.iter().zip(text.as_chunks().0);
                let misfits = parts.map(|((ignored, value), &bytes)| {
                    (u128::from_le_bytes(bytes) | ignored) ^ value
                });
                visit(word.len, misfits.fold(0, |all, misfit| all | misfit) == 0);
            }
            buckets &= buckets - 1;
        }
    }
}

//! Choosing which bytes of each strip the kernel tests.
//!
//! Every probe costs time on all of the input, and every alarm costs time where it is raised. So
//! probes are added, greedily, for as long as each removes enough alarms from the sample.

use super::pieces::Strip;
use super::sample::{Sample, raised};
use crate::kernel::{BUCKETS, MOST_PROBES, Probe};
use crate::syntax::ByteSet;

/// Where a strip lies relative to an alarm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    /// The alarm is raised this far into the strip.
    pub shift: usize,
    pub bucket: usize,
}

/// Probes for some strips. All strips share the probes' distances, but each has its own shift.
pub struct Layout {
    distances: Vec<usize>,
    /// For each bucket and probe: the bytes that pass, and their chance.
    passing: [Vec<(ByteSet, f32)>; BUCKETS],
    pub placements: Vec<Placement>,
    /// The expected alarms per byte of input.
    rate: f32,
}

impl Layout {
    /// The cheapest layout, if a probe costs as much as `break_even` alarms per byte. The strips
    /// from index `common` on are rare.
    pub fn best(strips: &[Strip], common: usize, sample: &Sample, break_even: f32) -> Layout {
        if common == 1 {
            let offsets = telling_offsets(&strips[0].sets, sample, break_even);
            let distances = offsets.iter().map(|offset| offset - offsets[0]).collect();
            return Layout::new(distances, strips, Some(offsets[0]), sample);
        }
        let longest = strips[..common].iter().map(|strip| strip.sets.len()).max().unwrap_or(1);
        let layout = |count: usize| Layout::new((0..count).collect(), strips, None, sample);
        let mut best = layout(longest.min(2));
        for count in 3..=longest.min(MOST_PROBES) {
            match (best.rate > break_even).then(|| layout(count)) {
                Some(next) if best.rate - next.rate > break_even => best = next,
                _ => break,
            }
        }
        best
    }

    /// Places each strip where it adds the fewest alarms. The first may have a given shift.
    fn new(distances: Vec<usize>, strips: &[Strip], shift: Option<usize>, sample: &Sample) -> Self {
        let mut passing = std::array::from_fn(|_| vec![(ByteSet::EMPTY, 0.0); distances.len()]);
        let (mut placements, mut rate) = (Vec::new(), 0.0);
        let width = distances[distances.len() - 1] + 1;
        for (index, Strip { sets, .. }) in strips.iter().enumerate() {
            let widened = |Placement { shift, bucket }| {
                let widen = move |(&(set, chance), distance): (&(ByteSet, f32), &usize)| {
                    sets.get(shift + distance).map_or((ByteSet::ALL, 1.0), |&more| {
                        (set | more, chance + sample.chance(more & !set))
                    })
                };
                let bucket: &Vec<_> = &passing[bucket];
                bucket.iter().zip(&distances).map(widen)
            };
            let shifts = 0..(sets.len() + 1).saturating_sub(width).max(1);
            let shifts = shift.filter(|_| index == 0).map_or(shifts, |shift| shift..shift + 1);
            let buckets = if index < BUCKETS { index..index + 1 } else { 0..BUCKETS };
            let options = shifts.flat_map(|shift| {
                let own = sample.rate(&sets[shift..sets.len().min(shift + width)]);
                buckets.clone().map(move |bucket| (own, Placement { shift, bucket }))
            });
            // Strips that share a bucket also pass every mixture of their bytes. Those are not
            // counted in the sample, but estimated.
            let growth = |(own, place): (f32, Placement)| {
                let before: f32 = passing[place.bucket].iter().map(|passing| passing.1).product();
                let after = || widened(place).map(|passing| passing.1).product();
                (own + if before > 0.0 { raised(after()) - raised(before) } else { 0.0 }, place)
            };
            let best = options.map(growth).min_by(|a, b| a.0.total_cmp(&b.0));
            let (growth, place) = best.expect("there is a bucket and a shift");
            passing[place.bucket] = widened(place).collect();
            placements.push(place);
            rate += growth;
        }
        Layout { distances, passing, placements, rate }
    }

    /// The tables for the kernel.
    pub fn probes(&self) -> Vec<Probe> {
        let probe = |(index, &distance): (usize, &usize)| {
            let mut buckets = [0; 256];
            for (bucket, passing) in self.passing.iter().enumerate() {
                passing[index].0.iter().for_each(|byte| buckets[usize::from(byte)] |= 1 << bucket);
            }
            Probe { distance, buckets }
        };
        self.distances.iter().enumerate().map(probe).collect()
    }
}

/// The offsets of a lone strip that are worth a probe, in rising order. The first choice is the
/// rarest set, and each later one the set that rules out most of the alarms that remain.
fn telling_offsets(sets: &[ByteSet], sample: &Sample, break_even: f32) -> Vec<usize> {
    let chances: Vec<f32> = sets.iter().map(|&set| sample.chance(set)).collect();
    let first = (0..sets.len()).min_by(|&a, &b| chances[a].total_cmp(&chances[b])).unwrap_or(0);
    let (places, weight) = sample.places(sets[first]);
    let mut alarms: Vec<usize> = places.filter_map(|at| at.checked_sub(first)).collect();
    let passes = |start: usize, offset: usize| {
        sample.text().get(start + offset).is_some_and(|&byte| sets[offset].contains(byte))
    };
    let (mut chosen, mut product, mut rate) = (vec![first], chances[first], f32::INFINITY);
    while chosen.len() < sets.len().min(MOST_PROBES) && rate > break_even {
        let with = |offset: usize| {
            // Neighbouring bytes tend to occur together, so a neighbour counts as less rare.
            let is_neighbour = chosen.iter().any(|&other| other.abs_diff(offset) == 1);
            let chance = if is_neighbour { raised(chances[offset]) } else { chances[offset] };
            let count = alarms.iter().filter(|&&start| passes(start, offset)).count();
            (sample.blend(count as f32 * weight, product * chance), offset, chance)
        };
        let options = (0..sets.len()).filter(|offset| !chosen.contains(offset)).map(with);
        let best = options.min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((lower, offset, chance)) = best.filter(|best| rate - best.0 > break_even) else {
            break;
        };
        alarms.retain(|&start| passes(start, offset));
        chosen.push(offset);
        (product, rate) = (product * chance, lower);
    }
    chosen.sort_unstable();
    chosen
}

/// For a search by whole literals: the rarest stretch of a strip that has at most `most`
/// spellings. Returns its shift, its spellings and its rate.
pub fn spellings(
    strip: &Strip,
    most: usize,
    sample: &Sample,
) -> Option<(usize, Vec<Vec<u8>>, f32)> {
    let stretch = |shift: usize| {
        let (rest, mut ways) = (&strip.sets[shift..], 1);
        let fits = |set: &&ByteSet| {
            ways *= set.len();
            ways <= most
        };
        let sets = &rest[..rest.iter().take_while(fits).count()];
        (!sets.is_empty()).then(|| (shift, sets, sample.rate(sets)))
    };
    let stretches = (0..strip.sets.len()).filter_map(stretch);
    let (shift, sets, rate) = stretches.min_by(|a, b| a.2.total_cmp(&b.2))?;
    let extend = |words: Vec<Vec<u8>>, set: &ByteSet| {
        words
            .iter()
            .flat_map(|word| set.iter().map(move |byte| [word, &[byte][..]].concat()))
            .collect()
    };
    Some((shift, sets.iter().fold(vec![Vec::new()], extend), rate))
}

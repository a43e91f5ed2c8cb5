//! Choosing where in each strip to look.
//!
//! All strips share the probes' distances, but each may be shifted against them, and with more than
//! eight they share buckets too. Both are chosen greedily, to make a false alarm unlikely.

use super::frequencies::{Frequencies, raised};
use super::strips::Strip;
use crate::kernel::{BUCKETS, MOST_PROBES, Probe};
use crate::syntax::ByteSet;

/// Cycles for each byte of input that a probe costs, and that a false alarm costs.
const PROBE_COST: f32 = 0.035;
const ALARM_COST: f32 = 40.0;

/// Where a strip lies relative to a candidate place.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    /// The place is this far into the strip.
    pub shift: usize,
    pub bucket: usize,
}

/// Probes for some strips.
pub struct Layout {
    distances: Vec<usize>,
    /// For each bucket and probe: the bytes allowed, and their chance.
    allowed: [Vec<(ByteSet, f32)>; BUCKETS],
    pub placements: Vec<Placement>,
    /// Roughly the cycles that a byte of input takes.
    cost: f32,
}

impl Layout {
    /// The cheapest layout. The strips before `common` are the ones that occur in earnest.
    pub fn best(strips: &[&Strip], common: usize, frequencies: &Frequencies) -> Layout {
        let longest = strips[..common].iter().map(|strip| strip.len()).max().unwrap_or(1);
        let order =
            if common == 1 { rarest_first(strips[0], frequencies) } else { (0..longest).collect() };
        let layout = |count: usize| {
            let mut distances = order[..count].to_vec();
            distances.sort_unstable();
            let first = distances[0];
            Layout::new(
                distances.iter().map(|offset| offset - first).collect(),
                strips,
                frequencies,
            )
        };
        let mut best = layout(longest.min(2));
        for count in 3..=longest.min(MOST_PROBES) {
            match layout(count) {
                next if next.cost < best.cost => best = next,
                _ => break,
            }
        }
        best
    }

    fn new(distances: Vec<usize>, strips: &[&Strip], frequencies: &Frequencies) -> Layout {
        let mut allowed = std::array::from_fn(|_| vec![(ByteSet::EMPTY, 0.0); distances.len()]);
        let mut placements = Vec::new();
        for (index, strip) in strips.iter().enumerate() {
            let widened = |bucket: &[(ByteSet, f32)], shift: usize| -> Vec<(ByteSet, f32)> {
                let widen = |(&(set, chance), distance): (&(ByteSet, f32), &usize)| match strip
                    .get(shift + distance)
                {
                    Some(&more) => (set | more, chance + frequencies.chance(more & !set)),
                    None => (ByteSet::ALL, 1.0),
                };
                bucket.iter().zip(&distances).map(widen).collect()
            };
            let buckets = if index < BUCKETS { index..index + 1 } else { 0..BUCKETS };
            let shifts = strip.len().saturating_sub(distances[distances.len() - 1]).max(1);
            let options = buckets
                .flat_map(|bucket| (0..shifts).map(move |shift| Placement { shift, bucket }));
            let growth = |place: Placement| {
                let bucket: &Vec<_> = &allowed[place.bucket];
                alarm_chance(&widened(bucket, place.shift)) - alarm_chance(bucket)
            };
            let best =
                options.map(|place| (growth(place), place)).min_by(|a, b| a.0.total_cmp(&b.0));
            let place = best.expect("there is a bucket and a shift").1;
            allowed[place.bucket] = widened(&allowed[place.bucket], place.shift);
            placements.push(place);
        }
        let alarms: f32 = allowed.iter().map(|bucket| alarm_chance(bucket)).sum();
        let cost = distances.len() as f32 * PROBE_COST + alarms * ALARM_COST;
        Layout { distances, allowed, placements, cost }
    }

    /// The tables for the kernel.
    pub fn probes(&self) -> Vec<Probe> {
        let probe = |(index, &distance): (usize, &usize)| {
            let mut buckets = [0; 256];
            for (bucket, allowed) in self.allowed.iter().enumerate() {
                allowed[index].0.iter().for_each(|byte| buckets[usize::from(byte)] |= 1 << bucket);
            }
            Probe { distance, buckets }
        };
        self.distances.iter().enumerate().map(probe).collect()
    }
}

fn alarm_chance(bucket: &[(ByteSet, f32)]) -> f32 {
    raised(bucket.iter().map(|&(_, chance)| chance).product())
}

/// The offsets of a strip, rare bytes first. Neighbours tend to occur together, so an offset next
/// to a chosen one counts as less rare.
fn rarest_first(strip: &Strip, frequencies: &Frequencies) -> Vec<usize> {
    let mut chances: Vec<f32> = strip.iter().map(|&set| frequencies.chance(set)).collect();
    let mut take_rarest = || {
        let rarest =
            (0..chances.len()).min_by(|&a, &b| chances[a].total_cmp(&chances[b])).unwrap_or(0);
        let neighbours = rarest.saturating_sub(1)..chances.len().min(rarest + 2);
        chances[neighbours].iter_mut().for_each(|chance| *chance = raised(*chance));
        chances[rarest] = f32::INFINITY;
        rarest
    };
    (0..strip.len().min(MOST_PROBES)).map(|_| take_rarest()).collect()
}

/// For a search by whole literals: the shift of the best stretch of `strip`, and every way to
/// spell that stretch, of which there are at most `most`.
pub fn spellings(
    strip: &Strip,
    most: usize,
    frequencies: &Frequencies,
) -> Option<(usize, Vec<Vec<u8>>, f32)> {
    let stretch = |shift: usize| {
        let mut ways = 1;
        let fits = |set: &&ByteSet| {
            ways *= set.len();
            ways <= most
        };
        let sets = &strip[shift..][..strip[shift..].iter().take_while(fits).count()];
        let chance: f32 = sets.iter().map(|&set| frequencies.chance(set)).product();
        (shift, sets, raised(chance))
    };
    let stretches = (0..strip.len()).map(stretch).filter(|(_, sets, _)| !sets.is_empty());
    let (shift, sets, chance) = stretches.min_by(|a, b| a.2.total_cmp(&b.2))?;
    let extend = |words: Vec<Vec<u8>>, set: &ByteSet| {
        words
            .iter()
            .flat_map(|word| set.iter().map(move |byte| [word, &[byte][..]].concat()))
            .collect()
    };
    Some((shift, sets.iter().fold(vec![Vec::new()], extend), chance * ALARM_COST))
}

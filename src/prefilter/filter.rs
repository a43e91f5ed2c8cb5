//! Finding the strips of one piece in long input.

use std::ops::Range;

use super::layout::{self, Layout, Placement};
use super::literals::Literals;
use super::pieces::{MOST_STRIPS, Meaning, Piece, Strip};
use super::sample::{Sample, fits};
use super::{Hit, Prefilter};
use crate::kernel::{BUCKETS, Kernel, Probes};
use crate::nfa::Framing;
use crate::syntax::ByteSet;

#[derive(Clone, Debug)]
enum Method {
    Probes(Probes),
    Literals(Literals),
}

/// A search for the strips of a [`Piece`].
#[derive(Clone, Debug)]
pub struct Filter {
    method: Method,
    /// The strips, each with its shift.
    buckets: [Vec<(Strip, usize)>; BUCKETS],
    /// Roughly the cycles that a byte of input takes, alarms aside.
    pub cost: f32,
}

impl Filter {
    /// The cheapest filter on input like `sample`, where an alarm takes `alarm_cost` cycles.
    pub fn new(
        piece: Piece,
        framing: Framing,
        kernel: Kernel,
        sample: &Sample,
        alarm_cost: f32,
    ) -> Option<Filter> {
        let (common, mut strips) = (piece.strips.len(), piece.strips);
        strips.extend(piece.rare);
        for Strip { sets, meaning } in &mut strips {
            sets.iter_mut().for_each(|set| *set = *set & !framing.terminators());
            // A `\r` at the end of the strip may belong to the line's end, where nothing matches.
            let may_take_return = sets.last().is_some_and(|set| set.contains(b'\r'));
            if *meaning == Meaning::Match && framing.is_crlf() && may_take_return {
                *meaning = Meaning::Unplaced;
            }
        }
        let (method, placements, cost) = if kernel == Kernel::PORTABLE {
            by_literals(&strips, sample, alarm_cost)?
        } else {
            let layout =
                Layout::best(&strips, common, sample, kernel.costs().added_probe / alarm_cost);
            let text_is_ascii = sample.chance(!ByteSet::ASCII) < 0.01;
            let probes = Probes::new(layout.probes(), kernel, text_is_ascii);
            let cost = probes.cost();
            (Method::Probes(probes), layout.placements, cost)
        };
        let mut buckets: [Vec<_>; BUCKETS] = Default::default();
        for (strip, Placement { shift, bucket }) in strips.into_iter().zip(placements) {
            buckets[bucket].push((strip, shift));
        }
        Some(Filter { method, buckets, cost })
    }

    fn strips(&self) -> impl Iterator<Item = &Strip> {
        self.buckets.iter().flatten().map(|(strip, _)| strip)
    }

    /// The number of strips.
    pub fn strip_count(&self) -> usize {
        self.strips().count()
    }

    /// Whether any hit will be a [`Hit::Split`].
    pub fn has_splits(&self) -> bool {
        self.strips().any(|strip| matches!(strip.meaning, Meaning::Split(_)))
    }

    /// The strips, each as text.
    pub fn describe_strips(&self) -> Vec<String> {
        let spell = |strip: &Strip| strip.sets.iter().map(|set| format!("{set:?}")).collect();
        self.strips().map(spell).collect()
    }

    /// How the strips are found.
    pub fn describe_method(&self) -> String {
        match &self.method {
            Method::Probes(probes) => format!("{} vector probes", probes.count()),
            Method::Literals(literals) => literals.method_name().into(),
        }
    }
}

impl Prefilter for Filter {
    fn find(&self, text: &[u8], places: Range<usize>, alarms: &mut Vec<usize>) {
        match &self.method {
            Method::Probes(probes) => probes.find(text, places, alarms),
            Method::Literals(literals) => {
                let (text, mut at) =
                    (&text[..text.len().min(places.end + literals.longest - 1)], places.start);
                while let Some(found) = literals.find(text, at).filter(|s| s.start < places.end) {
                    alarms.push(found.start);
                    at = found.start + 1;
                }
            }
        }
    }

    #[inline]
    fn confirm(
        &self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        mut accept: impl FnMut(Hit) -> bool,
    ) -> usize {
        let mut buckets = match &self.method {
            Method::Probes(probes) if !self.buckets[1].is_empty() => probes.buckets_at(text, at),
            _ => 1,
        };
        let mut compared = 0;
        while buckets != 0 {
            for (strip, shift) in &self.buckets[buckets.trailing_zeros() as usize] {
                compared += 1;
                if at >= bounds.start + shift && fits(&strip.sets, &text[at - shift..bounds.end]) {
                    let hit = match strip.meaning {
                        Meaning::Match => Hit::Match,
                        Meaning::Split(split) => Hit::Split(split, at - shift),
                        Meaning::Unplaced => Hit::Unplaced,
                    };
                    if accept(hit) {
                        return compared;
                    }
                }
            }
            buckets &= buckets - 1;
        }
        compared
    }
}

/// A search for a literal stretch of each strip, for processors without a vector kernel.
fn by_literals(
    strips: &[Strip],
    sample: &Sample,
    alarm_cost: f32,
) -> Option<(Method, Vec<Placement>, f32)> {
    // A single literal is found several times faster than a few, so one spelling is tried too.
    let ways = [1, (MOST_STRIPS / strips.len()).clamp(1, 16)];
    let search_cost = |count: usize| if count == 1 { 0.08 } else { 0.2 + 0.01 * count as f32 };
    let option = |most: usize| {
        let (mut literals, mut placements, mut cost) = (Vec::new(), Vec::new(), 0.0);
        for strip in strips {
            let (shift, spellings, rate) = layout::spellings(strip, most, sample)?;
            literals.extend(spellings);
            placements.push(Placement { shift, bucket: 0 });
            cost += rate * alarm_cost;
        }
        cost += search_cost(literals.len());
        Some((literals, placements, cost))
    };
    let (literals, placements, _) =
        ways.into_iter().filter_map(option).min_by(|a, b| a.2.total_cmp(&b.2))?;
    let method = Method::Literals(Literals::new(&literals, false)?);
    Some((method, placements, search_cost(literals.len())))
}

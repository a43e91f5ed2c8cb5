//! Finding the strips of a factor in the input.

use std::ops::Range;

use aho_corasick::packed;
use memchr::memmem;

use super::frequencies::Frequencies;
use super::layout::{self, Layout, Placement};
use super::strips::{Factor, MOST_STRIPS, Strip};
use crate::kernel::{BUCKETS, Kernel, Probes};
use crate::nfa::Framing;
use crate::syntax::{ByteSet, Patterns};

/// What a candidate place turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No required piece of a pattern is there.
    Nothing,
    /// One is, so a match may be.
    Piece,
    /// A match is.
    Match,
}

#[derive(Clone, Debug)]
struct Placed {
    strip: Strip,
    shift: usize,
    verdict: Verdict,
}

#[derive(Clone, Debug)]
enum Method {
    Probes(Probes),
    Literal(Box<memmem::Finder<'static>>),
    /// A searcher for several literals, and the length of the longest.
    Literals(packed::Searcher, usize),
}

/// A search for pieces of which every match holds one.
#[derive(Clone, Debug)]
pub struct Filter {
    method: Method,
    buckets: [Vec<Placed>; BUCKETS],
    /// Roughly the cycles that a byte of input takes, candidates aside.
    pub cost: f32,
}

impl Filter {
    /// The best filter for these patterns on input like `sample`, if they have a factor.
    pub fn new(
        patterns: &Patterns,
        framing: Framing,
        kernel: Kernel,
        sample: &[u8],
    ) -> Option<Filter> {
        let frequencies = Frequencies::of(sample);
        let mut factor = Factor::of(patterns, &frequencies)?;
        let all_sets = factor.strips.iter_mut().chain(&mut factor.rare).flatten();
        all_sets.for_each(|set| *set = *set & !framing.terminators());
        // Only a strip's last byte can stand before a `\n`.
        let may_take_return =
            factor.strips.iter().filter_map(|strip| strip.last()).any(|set| set.contains(b'\r'));
        let exact = factor.exact && !(framing.is_crlf() && may_take_return);

        let strips: Vec<&Strip> = factor.strips.iter().chain(&factor.rare).collect();
        let (method, placements, cost) = if kernel == Kernel::PORTABLE {
            by_literals(&strips, &frequencies)?
        } else {
            let layout = Layout::best(&strips, factor.strips.len(), &frequencies);
            let text_is_ascii = frequencies.chance(!ByteSet::ASCII) < 0.01;
            let probes = Probes::new(layout.probes(), kernel, text_is_ascii);
            let cost = probes.cost();
            (Method::Probes(probes), layout.placements, cost)
        };
        let mut buckets: [Vec<Placed>; BUCKETS] = Default::default();
        for (index, (strip, Placement { shift, bucket })) in
            strips.into_iter().zip(placements).enumerate()
        {
            let verdict =
                if exact && index < factor.strips.len() { Verdict::Match } else { Verdict::Piece };
            buckets[bucket].push(Placed { strip: strip.clone(), shift, verdict });
        }
        Some(Filter { method, buckets, cost })
    }

    /// Adds a place within each occurrence of a strip to `found`, if that place is in `places`.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Vec<usize>) {
        let mut each = |longest: usize, find: &dyn Fn(&[u8]) -> Option<usize>| {
            let (mut at, end) = (places.start, text.len().min(places.end + longest - 1));
            while let Some(place) = find(&text[at..end]).map(|n| at + n).filter(|&n| n < places.end)
            {
                found.push(place);
                at = place + 1;
            }
        };
        match &self.method {
            Method::Literal(finder) => each(finder.needle().len(), &|text| finder.find(text)),
            Method::Literals(searcher, longest) => {
                each(*longest, &|text| Some(searcher.find(text)?.start()))
            }
            Method::Probes(probes) => probes.find(text, places, found),
        }
    }

    /// Tests the whole strips at a candidate place. They must lie within `bounds`.
    #[inline]
    pub fn confirm(&self, text: &[u8], bounds: &Range<usize>, at: usize) -> Verdict {
        let mut buckets = match &self.method {
            Method::Probes(probes) if !self.buckets[1].is_empty() => probes.buckets_at(text, at),
            _ => 1,
        };
        let (text, at) = (&text[bounds.clone()], at - bounds.start);
        let mut verdict = Verdict::Nothing;
        while buckets != 0 {
            for placed in &self.buckets[buckets.trailing_zeros() as usize] {
                let bytes = at
                    .checked_sub(placed.shift)
                    .and_then(|start| text.get(start..start + placed.strip.len()));
                if bytes.is_some_and(|bytes| {
                    placed.strip.iter().zip(bytes).all(|(set, &byte)| set.contains(byte))
                }) {
                    verdict = verdict.max(placed.verdict);
                }
            }
            buckets &= buckets - 1;
        }
        verdict
    }

    /// The strips, each as text.
    pub fn describe_strips(&self) -> Vec<String> {
        let spell = |placed: &Placed| placed.strip.iter().map(|set| format!("{set:?}")).collect();
        self.buckets.iter().flatten().map(spell).collect()
    }

    /// How the strips are found.
    pub fn describe_method(&self) -> String {
        match &self.method {
            Method::Probes(probes) => format!("{} vector probes", probes.count()),
            Method::Literal(_) => "memchr".into(),
            Method::Literals(..) => "aho-corasick".into(),
        }
    }
}

/// A search through memchr or aho-corasick, which bring vector code for other processors too.
fn by_literals(
    strips: &[&Strip],
    frequencies: &Frequencies,
) -> Option<(Method, Vec<Placement>, f32)> {
    // A single literal is found several times faster than a few.
    let ways = [1, (MOST_STRIPS / strips.len()).clamp(1, 16)];
    let search_cost = |count: usize| if count == 1 { 0.08 } else { 0.2 + 0.01 * count as f32 };
    let option = |most: usize| {
        let (mut literals, mut placements, mut cost) = (Vec::new(), Vec::new(), 0.0);
        for strip in strips {
            let (shift, spellings, alarms) = layout::spellings(strip, most, frequencies)?;
            literals.extend(spellings);
            placements.push(Placement { shift, bucket: 0 });
            cost += alarms;
        }
        cost += search_cost(literals.len());
        Some((literals, placements, cost))
    };
    let (literals, placements, _) =
        ways.into_iter().filter_map(option).min_by(|a, b| a.2.total_cmp(&b.2))?;
    let method = match &literals[..] {
        [literal] => Method::Literal(Box::new(memmem::Finder::new(literal).into_owned())),
        _ => Method::Literals(
            packed::Searcher::new(&literals)?,
            literals.iter().map(Vec::len).max()?,
        ),
    };
    Some((method, placements, search_cost(literals.len())))
}

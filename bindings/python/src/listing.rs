//! Listing the matches of a text as `re` does, in batches. Nothing here needs the GIL.

use kleene::internal::{Engine, Slots};
use smallvec::SmallVec;

/// In place of both offsets of a group that took no part.
pub const UNSET: usize = usize::MAX;

/// The span of each match, and perhaps of its groups, one after another.
pub type Offsets = SmallVec<[[usize; 2]; 32]>;

/// Where a listing goes on.
#[derive(Clone, Copy)]
pub struct Resume {
    pub at: usize,
    /// An empty match was found there, so the next may not be another.
    pub follows_empty: bool,
}

impl Resume {
    pub fn at(at: usize) -> Self {
        Self { at, follows_empty: false }
    }

    pub fn after([start, end]: [usize; 2]) -> Self {
        Self { at: end, follows_empty: start == end }
    }
}

/// The engines of one listing.
#[derive(Clone, Copy)]
pub struct Lister<'a> {
    pub any: &'a Engine,
    /// For a second try where an empty match was found.
    pub solid: Option<&'a Engine>,
    /// How many groups to report, with group 0.
    pub groups: usize,
}

impl Lister<'_> {
    /// Adds up to `most` matches to `found`. Returns where more may follow.
    #[inline]
    pub fn list(
        &self,
        text: &[u8],
        mut from: Resume,
        most: usize,
        found: &mut Offsets,
    ) -> Option<Resume> {
        let mut slots = Slots::new(0);
        let start = |from: Resume| {
            Some(from.at + usize::from(from.follows_empty)).filter(|&at| at <= text.len())
        };
        // A second try would put the engine's own listing out of step.
        let mut listing = match self.solid {
            None => self.any.listing(text, start(from)?),
            Some(_) => None,
        };
        for _ in 0..most {
            let second_try = self.solid.filter(|_| from.follows_empty).and_then(|solid| {
                solid.with_cache(|cache| {
                    let found = solid.find_anchored(cache, text, from.at)?;
                    solid.fill(cache, text, found, &mut slots);
                    Some(found.start..found.end)
                })
            });
            let span = match (second_try, &mut listing) {
                (Some(span), _) => span,
                (None, Some(cache)) => {
                    let found = self.any.next_listed(cache, text)?;
                    if self.groups > 1 {
                        self.any.fill(cache, text, found, &mut slots);
                    }
                    found.start..found.end
                }
                (None, None) if self.groups == 1 => self.any.search(text, start(from)?)?,
                (None, None) => self.any.search_groups(text, start(from)?, &mut slots)?,
            };
            found.push([span.start, span.end]);
            // The engine knows nothing of the last groups if they can never match.
            (1..self.groups)
                .for_each(|it| found.push(*slots.pairs().get(it).unwrap_or(&[UNSET; 2])));
            from = Resume::after([span.start, span.end]);
        }
        Some(from)
    }
}

//! Literals, filed under the hash of a few of their bytes: a *gram*.
//!
//! With long literals not every place of the input has to be hashed. A literal filed under two
//! neighbouring grams is met by a search that looks at every second place.

use std::ops::Range;

use crate::kernel::{GramHasher, Grams, Kernel};
use crate::syntax::ByteSet;

/// A gram has at least this many bytes. Shorter ones would occur too often to be worth filing.
pub const SHORTEST_LITERAL: usize = 4;

/// A literal, as filed under one of its grams.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    /// More bits of the gram's hash than chose the bucket, to rule out most entries at once.
    check: u16,
    /// Where the gram lies in the literal.
    offset: u8,
    len: u8,
    /// Where the literal starts among the bytes of all literals.
    start: u32,
}

/// The literals that are to be filed.
#[derive(Debug, Default)]
pub struct GramIndexBuilder {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
    /// Whether case is ignored in any of them.
    pub is_folded: bool,
}

impl GramIndexBuilder {
    /// Adds a literal of [`SHORTEST_LITERAL`] to 255 bytes.
    pub fn add(&mut self, literal: &[u8]) {
        let (start, len) = (self.bytes.len() as u32, literal.len());
        self.bytes.extend_from_slice(literal);
        self.entries.push(Entry { start, len: len as u8, ..Entry::default() });
    }

    pub fn build(self, kernel: Kernel) -> GramIndex {
        GramIndex::new(self, kernel)
    }
}

/// The entries that one gram may be filed under.
pub struct Bucket<'a> {
    entries: &'a [Entry],
    check: u16,
}

impl<'a> Bucket<'a> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries whose grams have the right hash.
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = &'a Entry> {
        self.entries.iter().filter(|entry| entry.check == self.check)
    }
}

/// A hash table of literals, with a Bloom filter in front.
#[derive(Debug)]
pub struct GramIndex {
    /// Finds the places that are worth looking up.
    pub grams: Grams,
    hasher: GramHasher,
    /// Where the entries of each bucket start, by the high bits of the hash.
    buckets: Vec<u32>,
    shift: u32,
    entries: Vec<Entry>,
    stride: usize,
    bytes: Vec<u8>,
    pub is_folded: bool,
}

impl GramIndex {
    fn new(literals: GramIndexBuilder, kernel: Kernel) -> Self {
        let GramIndexBuilder { entries: literals, bytes, is_folded: folded } = literals;
        let shortest = literals.iter().map(|literal| usize::from(literal.len)).min().unwrap_or(8);
        // A wider stride leaves shorter grams, and in a very long list too many of those are alike.
        let stride = match shortest {
            ..7 => 1,
            7..10 if literals.len() > 20_000 => 1,
            7..10 => 2,
            _ => 4,
        };
        let gram_len = (shortest + 1 - stride).min(8);
        let (hasher, count) = (GramHasher::new(gram_len, folded), literals.len() * stride);
        let shift = 63 - count.max(1).ilog2();
        let hashes = |literal: &Entry| {
            let starts = literal.start as usize
                ..=literal.start as usize + usize::from(literal.len) - gram_len;
            starts.map(|start| hasher.hash(&bytes[start..]))
        };

        // A gram that is common in the list, such as `ation`, is likely to be common in the input.
        let mut crowds = vec![0u8; 1 << (67 - shift)];
        let crowd_of = |hash: u64| (hash >> (shift - 3)) as usize;
        for hash in literals.iter().flat_map(hashes) {
            crowds[crowd_of(hash)] = crowds[crowd_of(hash)].saturating_add(1);
        }
        let (mut filed, mut own, mut letters) =
            (Vec::with_capacity(count), Vec::new(), ByteSet::EMPTY);
        for literal in &literals {
            own.clear();
            own.extend(hashes(literal));
            let covered =
                |first: usize| &bytes[literal.start as usize + first..][..gram_len + stride - 1];
            // The kernel skips bytes that occur in no gram. Keeping spaces out of the grams lets it
            // skip every short word.
            let badness = |&(first, grams): &(usize, &[u64])| {
                let crowd: u32 = grams.iter().map(|&hash| u32::from(crowds[crowd_of(hash)])).sum();
                (covered(first).contains(&b' '), crowd)
            };
            let best = own.windows(stride).enumerate().min_by_key(badness);
            let (first, grams) = best.expect("the grams fit the shortest literal");
            covered(first).iter().for_each(|&byte| letters.insert(byte));
            for (offset, &hash) in (first as u8..).zip(grams) {
                filed.push((hash, Entry { check: check(hash, shift), offset, ..*literal }));
            }
        }

        let mut grams = Grams::new(hasher, count, letters, stride, kernel);
        let mut buckets = vec![0; (1 << (64 - shift)) + 1];
        for &(hash, _) in &filed {
            grams.insert(hash);
            buckets[(hash >> shift) as usize] += 1;
        }
        for bucket in 1..buckets.len() {
            buckets[bucket] += buckets[bucket - 1];
        }
        let mut entries = vec![Entry::default(); count];
        for (hash, entry) in filed {
            let end = &mut buckets[(hash >> shift) as usize];
            *end -= 1;
            entries[*end as usize] = entry;
        }
        Self { grams, hasher, buckets, shift, entries, stride, bytes, is_folded: folded }
    }

    /// The span of an entry's literal, if `text` has it with the gram at offset `at`.
    #[inline]
    pub fn span(&self, entry: &Entry, text: &[u8], at: usize) -> Option<Range<usize>> {
        let start = at.checked_sub(entry.offset.into())?;
        let literal = &self.bytes[entry.start as usize..][..entry.len.into()];
        let span = start..start + literal.len();
        let seen = text.get(span.clone())?;
        (if self.is_folded { literal.eq_ignore_ascii_case(seen) } else { literal == seen })
            .then_some(span)
    }

    pub fn literal_count(&self) -> usize {
        self.entries.len() / self.stride
    }

    /// The bucket for the gram that `text` starts with.
    #[inline]
    pub fn bucket(&self, text: &[u8]) -> Bucket<'_> {
        let hash = self.hasher.hash(text);
        let index = (hash >> self.shift) as usize;
        let entries = &self.entries[self.buckets[index] as usize..self.buckets[index + 1] as usize];
        Bucket { entries, check: check(hash, self.shift) }
    }
}

fn check(hash: u64, shift: u32) -> u16 {
    (hash >> (shift - 16)) as u16
}

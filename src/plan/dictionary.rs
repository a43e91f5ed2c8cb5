//! Long lists of patterns, looked up by their literals.
//!
//! One automaton for 100,000 strings does not fit any cache, and one for 300 rules with `.*` in
//! them does not fit memory. Here each pattern is filed under a literal that it requires, and each
//! literal under the hash of a few of its bytes. A literal found in the input wakes only its own
//! pattern: plain text needs just its boundaries checked, and a rule has a small DFA to itself.
//!
//! With long literals not every place has to be hashed. A literal filed under two neighbouring
//! grams is met by a search that looks at every second place.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::filter::Verdict;
use super::literals::{self, ODD_CASES};
use crate::dfa::{Finder, Program};
use crate::kernel::{Candidates, GramHasher, Grams};
use crate::nfa::{Framing, Input, Look};
use crate::syntax::{Pattern, Patterns};

/// Shorter literals occur too often to be worth filing.
const SHORTEST_LITERAL: usize = 4;
/// The cache limit of each rule's own DFA.
const RULE_CACHE_LIMIT: usize = 256 << 10;
/// In place of a rule's index, for a literal that is its whole pattern.
const NO_RULE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// Further bits of the gram's hash.
    check: u16,
    /// Where the gram lies in the literal.
    offset: u8,
    len: u8,
    /// Where the literal starts in `Dictionary::bytes`.
    start: u32,
    rule: u32,
}

#[derive(Debug)]
struct Rule {
    program: Program,
    /// Other literals that a match needs. They are quicker to look for than the DFA is to run.
    also: Vec<memmem::Finder<'static>>,
}

/// One thread's state for each rule: its caches, and the stretch of input that it last failed on.
#[derive(Clone, Debug, Default)]
pub struct RuleCaches {
    finders: Vec<Option<Finder>>,
    failed_until: Vec<(u64, usize)>,
    /// Tells the texts of different searches apart.
    search: u64,
}

/// An index of patterns by their literals.
#[derive(Debug)]
pub struct Dictionary {
    hasher: GramHasher,
    grams: Grams,
    /// Where the entries of each bucket start, by the high bits of the hash.
    buckets: Vec<u32>,
    bucket_shift: u32,
    entries: Vec<Entry>,
    bytes: Vec<u8>,
    rules: Vec<Rule>,
    /// Whether case is ignored in any literal, and in those that are a whole pattern.
    folded: bool,
    text_is_folded: bool,
    framing: Framing,
    boundary: Option<(Look, Look)>,
    stride: usize,
}

impl Dictionary {
    /// Whether `pattern` has a literal to be filed under.
    pub fn admits(patterns: &Patterns, pattern: &Pattern) -> bool {
        let strength = match literals::plain_text(patterns, pattern) {
            Some(text) => text.len(),
            None => literals::required(&patterns.tree(pattern))
                .first()
                .map_or(0, |best| best.strength()),
        };
        strength >= SHORTEST_LITERAL
    }

    /// Files patterns that it [admits](Self::admits).
    pub fn new(patterns: &Patterns, framing: Framing) -> Self {
        let (mut bytes, mut literals, mut rules) = (Vec::new(), Vec::new(), Vec::new());
        let mut folded = patterns.syntax.ignore_case;
        let mut file = |literal: &[u8], rule: u32| {
            let len = literal.len().min(u8::MAX.into());
            literals.push(Entry {
                start: bytes.len() as u32,
                len: len as u8,
                rule,
                ..Entry::default()
            });
            bytes.extend_from_slice(&literal[..len]);
        };
        let is_simple = |text: &&[u8]| {
            text.len() <= u8::MAX.into()
                && !text.iter().any(|&b| b == b'\r' || framing.is_terminator(b))
        };
        for pattern in &patterns.items {
            if let Some(text) = literals::plain_text(patterns, pattern).filter(is_simple) {
                file(text, NO_RULE);
                continue;
            }
            let mut choices = literals::required(&patterns.tree(pattern)).into_iter();
            let best = choices.next().expect("the pattern was admitted");
            folded |= best.folded;
            best.literals.iter().for_each(|literal| file(literal, rules.len() as u32));
            let also = choices.filter(|choice| {
                !choice.folded && choice.literals.len() == 1 && choice.strength() > 2
            });
            let also =
                also.take(2).map(|choice| memmem::Finder::new(&choice.literals[0]).into_owned());
            let alone = Arc::new(patterns.with_items(vec![pattern.clone()]));
            rules.push(Rule { program: Program::unchecked(alone, framing), also: also.collect() });
        }

        let shortest = literals.iter().map(|literal| usize::from(literal.len)).min().unwrap_or(8);
        let stride = match shortest {
            ..7 => 1,
            7..10 if literals.len() > 20_000 => 1,
            7..10 => 2,
            _ => 4,
        };
        let gram_len = (shortest + 1 - stride).min(8);
        let hasher = GramHasher::new(gram_len, folded);
        let count = literals.len() * stride;
        let mut dictionary = Self {
            hasher,
            grams: Grams::new(hasher, count, stride),
            buckets: Vec::new(),
            bucket_shift: 62 - count.max(1).ilog2(),
            entries: Vec::new(),
            bytes,
            rules,
            folded,
            text_is_folded: patterns.syntax.ignore_case,
            framing,
            boundary: Look::before_match(patterns.syntax).map(|look| (look, look.reversed())),
            stride,
        };
        dictionary.index(&literals, gram_len);
        dictionary
    }

    /// Files each literal under those of its grams that the fewest others have too. What is common
    /// in the list, such as `ation`, is likely to be common in the input.
    fn index(&mut self, literals: &[Entry], gram_len: usize) {
        let hashes = |literal: &Entry| {
            let starts = literal.start as usize
                ..=literal.start as usize + usize::from(literal.len) - gram_len;
            starts.map(|start| self.hasher.hash(&self.bytes[start..]))
        };
        let crowd_shift = self.bucket_shift - 2;
        let mut crowds = vec![0u8; 1 << (64 - crowd_shift)];
        for hash in literals.iter().flat_map(hashes) {
            let crowd = &mut crowds[(hash >> crowd_shift) as usize];
            *crowd = crowd.saturating_add(1);
        }
        let (mut filed, mut own) = (Vec::with_capacity(literals.len() * self.stride), Vec::new());
        for literal in literals {
            own.clear();
            own.extend(hashes(literal));
            let crowd = |(_, grams): &(usize, &[u64])| -> u32 {
                grams.iter().map(|hash| u32::from(crowds[(hash >> crowd_shift) as usize])).sum()
            };
            let (first, grams) = own
                .windows(self.stride)
                .enumerate()
                .min_by_key(crowd)
                .expect("grams fit the shortest literal");
            for (offset, &hash) in (first as u8..).zip(grams) {
                filed.push((hash, Entry { check: self.check(hash), offset, ..*literal }));
            }
        }
        self.buckets = vec![0; (1 << (64 - self.bucket_shift)) + 1];
        for &(hash, _) in &filed {
            self.grams.insert(hash);
            self.buckets[(hash >> self.bucket_shift) as usize] += 1;
        }
        for bucket in 1..self.buckets.len() {
            self.buckets[bucket] += self.buckets[bucket - 1];
        }
        self.entries = vec![Entry::default(); filed.len()];
        for (hash, entry) in filed {
            let end = &mut self.buckets[(hash >> self.bucket_shift) as usize];
            *end -= 1;
            self.entries[*end as usize] = entry;
        }
    }

    fn check(&self, hash: u64) -> u16 {
        (hash >> (self.bucket_shift - 16)) as u16
    }

    /// What the dictionary holds.
    pub fn describe(&self) -> String {
        let literals = self.entries.len() / self.stride;
        format!(
            "{literals} in a hashed dictionary; {} patterns have a DFA of their own",
            self.rules.len()
        )
    }

    /// Prepares a search of `text`. Returns false if it has a letter that the hashes would miss.
    pub fn begin(&self, text: &[u8], caches: &mut RuleCaches) -> bool {
        caches.finders.resize(self.rules.len(), None);
        caches.failed_until.resize(self.rules.len(), (0, 0));
        caches.search += 1;
        !self.folded || ODD_CASES.iter().all(|odd| memmem::find(text, odd.as_bytes()).is_none())
    }

    /// Adds a place within each occurrence of a literal to `found`, if that place is in `places`.
    pub fn find(&self, text: &[u8], places: Range<usize>, found: &mut Candidates) {
        self.grams.find(text, places, found);
    }

    /// Compares the literals at a candidate place, which must lie within `bounds`. With `caches`,
    /// it runs the rules that they wake on the line. Adds the cycles spent to `spent`.
    #[inline]
    pub fn confirm(
        &self,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        mut caches: Option<&mut RuleCaches>,
        spent: &mut usize,
    ) -> Verdict {
        let hash = self.hasher.hash(&text[at..]);
        let bucket = (hash >> self.bucket_shift) as usize;
        let entries =
            &self.entries[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
        *spent += entries.len() * 4;
        for entry in entries.iter().filter(|entry| entry.check == self.check(hash)) {
            *spent += 16;
            let start = at.wrapping_sub(entry.offset.into());
            let end = start.wrapping_add(entry.len.into());
            if !bounds.contains(&start) || end > bounds.end {
                continue;
            }
            let literal = &self.bytes[entry.start as usize..][..entry.len.into()];
            let folded = if entry.rule == NO_RULE { self.text_is_folded } else { self.folded };
            if if folded {
                !literal.eq_ignore_ascii_case(&text[start..end])
            } else {
                *literal != text[start..end]
            } {
                continue;
            }
            let matches = match &mut caches {
                _ if entry.rule == NO_RULE => self.is_bounded(text, start..end),
                Some(caches) => self.run_rule(entry.rule as usize, text, bounds, at, caches, spent),
                None => return Verdict::Piece,
            };
            if matches {
                return Verdict::Match;
            }
        }
        Verdict::Nothing
    }

    fn is_bounded(&self, text: &[u8], span: Range<usize>) -> bool {
        let holds = |look: Look, at| {
            look.holds(self.framing.before(text, at), self.framing.after(text, at))
        };
        self.boundary
            .is_none_or(|(before, after)| holds(before, span.start) && holds(after, span.end))
    }

    fn run_rule(
        &self,
        index: usize,
        text: &[u8],
        bounds: &Range<usize>,
        at: usize,
        caches: &mut RuleCaches,
        spent: &mut usize,
    ) -> bool {
        if caches.failed_until[index] > (caches.search, at) {
            return false;
        }
        let line = self.framing.line_start(text, bounds.start..at)
            ..self.framing.line_end(text, at..bounds.end);
        caches.failed_until[index] = (caches.search, line.end);
        let rule = &self.rules[index];
        *spent += 60 + line.len() / 4;
        rule.also.iter().all(|literal| literal.find(&text[line.clone()]).is_some()) && {
            *spent += 5 * line.len();
            let finder = caches.finders[index].get_or_insert_with(|| Finder::new(RULE_CACHE_LIMIT));
            finder
                .is_match(&rule.program, Input::new(text, self.framing.without_return(text, line)))
        }
    }
}

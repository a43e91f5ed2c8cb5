//! Choosing the triggers of a rule by how often they occur.
//!
//! A *trigger* is up to eight bytes of a string that a rule requires. A *clause* is a list of
//! triggers of which every match contains one.

use super::formula::{Atom, Formula, Letter};
use crate::prefilter::pieces::ODD_CASES;

/// The lengths of the grams that are counted.
const LENGTHS: [usize; 5] = [1, 2, 3, 4, 8];
/// Waking a rule costs as much as this many alarms.
const ALARMS_PER_HIT: u32 = 8;
/// An occurrence in the sample says as much as this many in the rules.
const SAMPLE_WEIGHT: u32 = 4;
/// A sample of this length has all the pairs of bytes that are common in its input.
const SAMPLE_OF_PAIRS: usize = 16 << 10;
const CASE_BITS: u64 = 0x2020_2020_2020_2020;

/// Up to eight bytes to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trigger {
    /// The bytes, the first one lowest.
    pub bytes: u64,
    /// The case bit of each byte whose case is ignored.
    pub folds: u64,
    /// How many bytes there are.
    pub len: u8,
    /// Where the rarest four of them start.
    pub offset: u8,
    /// The rarer of the two offsets next to that.
    pub neighbour: u8,
}

impl Trigger {
    fn new(letters: &[Letter], [offset, neighbour]: [usize; 2]) -> Self {
        let pack = |part: fn(&Letter) -> u8| {
            letters.iter().rev().fold(0, |word, letter| word << 8 | u64::from(part(letter)))
        };
        let (bytes, folds) = (pack(|it| it.byte), pack(|it| u8::from(it.is_folded) << 5));
        Self {
            bytes,
            folds,
            len: letters.len() as u8,
            offset: offset as u8,
            neighbour: neighbour as u8,
        }
    }

    /// Its letters.
    pub fn letters(self) -> impl Iterator<Item = Letter> {
        let both = self.bytes.to_le_bytes().into_iter().zip(self.folds.to_le_bytes());
        let letter = |(byte, fold)| Letter { byte, is_folded: fold != 0, is_odd: false };
        both.take(self.len.into()).map(letter)
    }
}

/// Triggers of which every match of some rule contains one.
#[derive(Clone, Debug, Default)]
pub struct Clause {
    /// The triggers.
    pub triggers: Vec<Trigger>,
    /// About how often they occur in the sample.
    pub hits: u32,
    /// What finding them would cost, in no particular unit.
    cost: u32,
}

/// How often each gram occurs in a sample of the input, and in the rules. A gram that many rules have
/// is probably common in their input too, even if the sample lacks it.
pub struct Census {
    /// By the hash of a gram. Grams that collide are counted together.
    counts: Vec<[u16; 2]>,
    shift: u32,
    knows_pairs: bool,
}

impl Census {
    /// Counts the grams of `sample` and of `formulas`.
    pub fn new<'a>(sample: &[u8], formulas: impl Iterator<Item = &'a Formula> + Clone) -> Self {
        let (mut size, mut folds) = (sample.len(), false);
        formulas.clone().for_each(|formula| {
            formula.for_each_atom(&mut |atom| {
                size += atom.len();
                folds |= atom.iter().any(|letter| letter.is_folded);
            });
        });
        let bits = (size.max(1).ilog2() + 3).min(18);
        let mut census = Self {
            counts: vec![[0; 2]; 1 << bits],
            shift: 64 - bits,
            knows_pairs: sample.len() >= SAMPLE_OF_PAIRS,
        };
        for at in 0..sample.len() {
            let word = word_at(sample, at);
            for len in LENGTHS {
                census.add(census.cell(word, false, len), 0);
                if folds {
                    census.add(census.cell(word, true, len), 0);
                }
            }
        }
        for formula in formulas {
            formula.for_each_atom(&mut |atom| {
                for (at, (word, folds)) in (0..atom.len()).rev().zip(words_from_end(atom)) {
                    for len in [4, 8].into_iter().filter(|len| at + len <= atom.len()) {
                        census.add(census.cell(word, folds & low_bytes(len) != 0, len), 1);
                    }
                }
            });
        }
        census
    }

    /// The clauses of a formula, the cheapest first.
    pub fn clauses(&self, formula: &Formula) -> Vec<Clause> {
        let terms = match formula {
            Formula::All(terms) => terms,
            _ => std::slice::from_ref(formula),
        };
        let mut clauses: Vec<_> = terms.iter().filter_map(|term| self.cheapest(term)).collect();
        clauses.sort_by_key(|clause| clause.cost);
        clauses
    }

    fn cheapest(&self, formula: &Formula) -> Option<Clause> {
        match formula {
            Formula::Atom(atom) => Some(self.rarest_part(atom)),
            Formula::All(terms) => {
                terms.iter().filter_map(|term| self.cheapest(term)).min_by_key(|it| it.cost)
            }
            Formula::Any(terms) => terms.iter().try_fold(Clause::default(), |mut all, term| {
                let one = self.cheapest(term)?;
                all.triggers.extend(one.triggers);
                all.hits = all.hits.saturating_add(one.hits);
                all.cost = all.cost.saturating_add(one.cost);
                Some(all)
            }),
        }
    }

    fn rarest_part(&self, atom: &Atom) -> Clause {
        let (len, gram_len) = (atom.len().min(8), atom.len().min(4));
        // The weights of the grams from the current offset on, each with its hits.
        let (mut grams, mut best) = ([(u32::MAX, 0); 5], (u32::MAX, 0, [0; 2], 0));
        for (at, (word, folds)) in (0..atom.len()).rev().zip(words_from_end(atom)) {
            let weight = |len| {
                let cell = self.cell(word, folds & low_bytes(len) != 0, len);
                let [hits, uses] = self.counts[cell].map(u32::from);
                (SAMPLE_WEIGHT * hits + uses.min(self.most_uses(word, folds, len)), hits)
            };
            if at + gram_len <= atom.len() {
                grams = [weight(gram_len), grams[0], grams[1], grams[2], grams[3]];
            }
            if at + len <= atom.len() {
                let grams = &grams[..=len - gram_len];
                let pairs = grams.windows(2).zip(0..).map(|(two, first)| {
                    let rarer = usize::from(two[1] < two[0]);
                    ((two[0].0 + two[1].0).div_ceil(2), [first + rarer, first + 1 - rarer])
                });
                let (alarms, offsets) = pairs.min().unwrap_or((grams[0].0, [0; 2]));
                let whole = weight(if len == 8 { 8 } else { gram_len });
                let (whole, hits) = grams.iter().copied().fold(whole, Ord::min);
                best = best.min((alarms + ALARMS_PER_HIT * whole, at, offsets, hits));
            }
        }
        let (cost, at, offsets, hits) = best;
        let mut triggers = vec![Trigger::new(&atom[at..at + len], offsets)];
        if atom[at..at + len].iter().any(|letter| letter.is_odd) {
            let spell = |odd: &str| odd.bytes().map(Letter::exact).collect::<Atom>();
            triggers.extend(ODD_CASES.map(|odd| Trigger::new(&spell(odd), [0; 2])));
        }
        // A short string is likely to turn up later, even if the sample lacks it.
        let prior = [0, 2000, 200, 50, 16, 8, 4, 2, 1][len];
        Clause { triggers, hits, cost: cost + prior }
    }

    /// However many rules have a gram, it is no more common than the rarest pair of its bytes.
    #[inline]
    fn most_uses(&self, word: u64, folds: u64, len: usize) -> u32 {
        let pairs = (0..len - 1).filter(|_| self.knows_pairs).map(|at| {
            let cell = self.cell(word >> (8 * at), folds >> (8 * at) & low_bytes(2) != 0, 2);
            SAMPLE_WEIGHT * u32::from(self.counts[cell][0])
        });
        pairs.min().unwrap_or(u32::MAX)
    }

    #[inline]
    fn cell(&self, word: u64, is_folded: bool, len: usize) -> usize {
        let gram = if is_folded { !(word | CASE_BITS) } else { word } & low_bytes(len);
        ((gram ^ (len as u64) << 60).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift) as usize
    }

    #[inline]
    fn add(&mut self, cell: usize, source: usize) {
        self.counts[cell][source] = self.counts[cell][source].saturating_add(1);
    }
}

/// For each offset of `atom` from the last to the first, the next eight bytes and their case bits.
fn words_from_end(atom: &Atom) -> impl Iterator<Item = (u64, u64)> {
    atom.iter().rev().scan((0, 0), |(word, folds), letter| {
        *word = *word << 8 | u64::from(letter.byte);
        *folds = *folds << 8 | u64::from(letter.is_folded) << 5;
        Some((*word, *folds))
    })
}

/// A mask for the lowest `len` bytes, from 1 to 8.
#[inline]
pub fn low_bytes(len: usize) -> u64 {
    u64::MAX >> (64 - 8 * len)
}

/// The eight bytes from offset `at` on, with zeros beyond the text.
#[inline]
pub fn word_at(text: &[u8], at: usize) -> u64 {
    match text[at..].first_chunk() {
        Some(bytes) => u64::from_le_bytes(*bytes),
        None => text[at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

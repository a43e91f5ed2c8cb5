//! An index from triggers to the rules that they wake.

use std::ops::Range;

use super::census::{Trigger, low_bytes, word_at};
use crate::kernel::{Alarm, GramSieve, Kernel};

/// Long grams are looked for at every second place, unless more triggers than this have just four
/// bytes. Those then have to go as grams of three.
const FEW_OF_FOUR: usize = 16;

/// A trigger as filed under one of its grams, with the rules that it wakes.
#[derive(Clone, Debug)]
struct Entry {
    trigger: Trigger,
    gram_len: u8,
    /// The rule, if it is the only one.
    sole: u32,
    rules: Range<u32>,
}

/// Triggers, each filed once under its rarest gram, however many rules share it.
#[derive(Debug)]
pub struct TriggerIndex {
    /// Raises an alarm wherever a gram may start.
    pub sieve: GramSieve,
    /// The number of distinct triggers.
    pub trigger_count: usize,
    /// Where the entries of each bucket start.
    buckets: Vec<u32>,
    shift: u32,
    has_single_bytes: bool,
    entries: Vec<Entry>,
    rules: Vec<u32>,
}

/// The bucket that the first `key_len` bytes of a gram choose.
#[inline]
fn bucket(gram: u64, key_len: usize, shift: u32) -> usize {
    let key = (gram | 0x2020_2020) & low_bytes(key_len);
    (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize
}

impl Entry {
    fn home(&self, shift: u32) -> usize {
        let key_len = if self.gram_len == 3 { 2 } else { self.gram_len.into() };
        bucket(self.trigger.bytes >> (8 * self.trigger.offset), key_len, shift)
    }

    /// The spellings of its gram that the sieve has to be told.
    fn grams(&self) -> impl Iterator<Item = ([u8; 8], usize)> {
        let (Trigger { bytes, folds, offset, .. }, len) = (self.trigger, self.gram_len.into());
        let folds = if len < 4 { folds >> (8 * offset) & low_bytes(len) } else { 0 };
        let cases = [0, 0x20, 0x2000, 0x2020].into_iter().flat_map(|it| [it, it | 0x20_0000]);
        let cases = cases.filter(move |capitals| capitals & !folds == 0);
        cases.map(move |capitals| ((bytes >> (8 * offset) ^ capitals).to_le_bytes(), len))
    }
}

impl TriggerIndex {
    /// Files each pair of a trigger and its rule.
    pub fn new(mut pairs: Vec<(Trigger, u32)>, kernel: Kernel) -> Self {
        pairs.sort_unstable();
        pairs.dedup();
        let distinct = pairs.chunk_by(|a, b| a.0 == b.0);
        let of_four = distinct.clone().filter(|alike| alike[0].0.len == 4).count();
        let stride = if of_four > FEW_OF_FOUR { 1 } else { 2 };
        let (mut entries, mut end, trigger_count) = (Vec::new(), 0, distinct.clone().count());
        for alike in distinct {
            let ((trigger, sole), start) = (alike[0], end);
            end += alike.len() as u32;
            let gram_len = if trigger.len >= 3 + stride { 4 } else { trigger.len.min(3) };
            let entry = Entry { trigger, gram_len, sole, rules: start..end };
            // Of two neighbouring grams, one is at an even place.
            if gram_len == 4 && stride == 2 {
                let offset = trigger.neighbour;
                entries.push(Entry { trigger: Trigger { offset, ..trigger }, ..entry.clone() });
            }
            entries.push(entry);
        }
        let shift = 61 - entries.len().max(1).ilog2();
        entries.sort_by_key(|entry| entry.home(shift));
        let mut buckets = vec![0; (1 << (64 - shift)) + 1];
        entries.iter().for_each(|entry| buckets[entry.home(shift) + 1] += 1);
        for bucket in 1..buckets.len() {
            buckets[bucket] += buckets[bucket - 1];
        }
        let grams: Vec<_> = entries.iter().flat_map(Entry::grams).collect();
        let grams = grams.iter().map(|(bytes, len)| &bytes[..*len]).collect();
        Self {
            sieve: GramSieve::new(grams, stride.into(), kernel),
            trigger_count,
            buckets,
            shift,
            has_single_bytes: entries.iter().any(|entry| entry.gram_len == 1),
            entries,
            rules: pairs.into_iter().map(|(_, rule)| rule).collect(),
        }
    }

    /// Offers `wake` the rules of each trigger that has its gram at an alarm, until it returns true.
    /// Says whether it has.
    #[inline(always)]
    pub fn any_at(&self, text: &[u8], alarm: Alarm, mut wake: impl FnMut(&[u32]) -> bool) -> bool {
        let (at, gram) = (alarm.at(), word_at(text, alarm.at()));
        // A bit for each length of key that has to be tried.
        let mut key_lens = u32::from(alarm.is_long()) << 4
            | u32::from(alarm.is_short()) << 2
            | u32::from(alarm.is_short() & self.has_single_bytes) << 1;
        while key_lens != 0 {
            let bucket = bucket(gram, key_lens.trailing_zeros() as usize, self.shift);
            key_lens &= key_lens - 1;
            let entries = self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize;
            for Entry { trigger, sole, rules, .. } in &self.entries[entries] {
                let Some(start) = at.checked_sub(trigger.offset.into()) else { continue };
                let seen = (word_at(text, start) | trigger.folds) & low_bytes(trigger.len.into());
                let rules = || match rules.len() {
                    1 => std::slice::from_ref(sole),
                    _ => &self.rules[rules.start as usize..rules.end as usize],
                };
                if seen == trigger.bytes && wake(rules()) {
                    return true;
                }
            }
        }
        false
    }
}

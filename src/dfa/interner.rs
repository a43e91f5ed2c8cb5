use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers the distinct keys of a machine in the order in which they are first seen.
#[derive(Clone, Debug, Default)]
pub struct Interner {
    words: Vec<u32>,
    /// Where each key ends in `words`.
    ends: Vec<usize>,
    /// Hashes and numbers. With the hash at hand, growing the table touches no key.
    index: HashTable<(u32, u32)>,
}

impl Interner {
    /// The key's number, and whether it is new.
    pub fn intern(&mut self, key: &[u32]) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(key) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_key = |&(other, number): &(u32, u32)| other == hash && self.key(number) == key;
        if let Some(&(_, number)) = self.index.find(widen(hash), is_key) {
            return (number, false);
        }
        let number = self.ends.len() as u32;
        self.words.extend_from_slice(key);
        self.ends.push(self.words.len());
        self.index.insert_unique(widen(hash), (hash, number), |&(hash, _)| widen(hash));
        (number, true)
    }

    #[inline]
    pub fn key(&self, number: u32) -> &[u32] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.words[start..self.ends[number as usize]]
    }

    #[inline]
    pub fn key_onward(&self, number: u32) -> &[u32] {
        &self.words[self.ends.get((number as usize).wrapping_sub(1)).copied().unwrap_or(0)..]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory in use, with the index counted as half full.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.len() * (size_of::<usize>() + 2 * 9)
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
        self.index.clear();
    }
}

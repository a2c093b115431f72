//! The counts of the components that have been met.
//!
//! An entry has its component's whole key, and the hash only finds it, so a collision can never change a count. Entries lie
//! in the order of their making, so that the latest can be taken back.
//!
//! Invariant: each bucket's chain runs from its newest entry to its oldest.

use crate::Count;
use std::hash::BuildHasher;

const NONE: u32 = u32::MAX;
const FIRST_BUCKETS: usize = 16;

/// A moment in the life of the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(u64);

struct Entry {
    /// Its key ends here, and begins where that of the entry before ends.
    end: usize,
    hash: u32,
    next: u32,
    made: Moment,
    used: Moment,
    count: Count,
}

pub struct Cache {
    buckets: Vec<u32>,
    entries: Vec<Entry>,
    keys: Vec<u8>,
    count_bytes: usize,
    limit: usize,
    now: Moment,
}

fn hash_of(key: &[u8]) -> u32 {
    rustc_hash::FxBuildHasher.hash_one(key) as u32
}

impl Cache {
    /// A cache of at most `limit` bytes.
    pub fn new(limit: usize) -> Self {
        let buckets = vec![NONE; FIRST_BUCKETS];
        Self { buckets, entries: Vec::new(), keys: Vec::new(), count_bytes: 0, limit, now: Moment(0) }
    }

    pub fn now(&self) -> Moment {
        self.now
    }

    pub fn bytes(&self) -> usize {
        self.keys.len() + self.count_bytes + size_of_val(&self.entries[..]) + size_of_val(&self.buckets[..])
    }

    fn bucket(&self, hash: u32) -> usize {
        hash as usize & (self.buckets.len() - 1)
    }

    fn start(&self, entry: usize) -> usize {
        entry.checked_sub(1).map_or(0, |previous| self.entries[previous].end)
    }

    pub fn get(&mut self, key: &[u8]) -> Option<&Count> {
        self.find(key, hash_of(key))
    }

    fn find(&mut self, key: &[u8], hash: u32) -> Option<&Count> {
        let mut number = self.buckets[self.bucket(hash)];
        while number != NONE {
            let (index, entry) = (number as usize, &self.entries[number as usize]);
            if entry.hash == hash && self.keys[self.start(index)..entry.end] == *key {
                self.entries[index].used = self.now;
                return Some(&self.entries[index].count);
            }
            number = entry.next;
        }
        None
    }

    /// Returns whether older entries had to make room.
    pub fn insert(&mut self, key: &[u8], count: Count) -> bool {
        self.push(key, hash_of(key), count);
        let is_full = self.bytes() > self.limit || self.entries.len() >= NONE as usize;
        if is_full {
            self.evict();
        }
        is_full
    }

    fn push(&mut self, key: &[u8], hash: u32, count: Count) {
        if self.entries.len() >= self.buckets.len() {
            self.relink(2 * self.buckets.len());
        }
        self.keys.extend_from_slice(key);
        self.count_bytes += count.heap_bytes();
        let bucket = self.bucket(hash);
        let next = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        self.entries.push(Entry { end: self.keys.len(), hash, next, made: self.now, used: self.now, count });
        self.now.0 += 1;
    }

    /// Removes the entries that were made since `moment`, and returns how many.
    pub fn purge(&mut self, moment: Moment) -> u64 {
        let before = self.entries.len();
        while let Some(entry) = self.entries.pop_if(|entry| entry.made >= moment) {
            let bucket = self.bucket(entry.hash);
            self.buckets[bucket] = entry.next;
            self.count_bytes -= entry.count.heap_bytes();
        }
        self.keys.truncate(self.start(self.entries.len()));
        (before - self.entries.len()) as u64
    }

    /// Keeps the half that was used last.
    fn evict(&mut self) {
        let mut uses: Vec<Moment> = self.entries.iter().map(|entry| entry.used).collect();
        let median = *uses.select_nth_unstable(self.entries.len() / 2).1;
        let (mut start, mut kept) = (0, 0);
        self.entries.retain_mut(|entry| {
            let key = std::mem::replace(&mut start, entry.end)..entry.end;
            if entry.used <= median {
                self.count_bytes -= entry.count.heap_bytes();
                return false;
            }
            self.keys.copy_within(key.clone(), kept);
            kept += key.len();
            entry.end = kept;
            true
        });
        self.keys.truncate(kept);
        self.relink(self.buckets.len());
    }

    fn relink(&mut self, buckets: usize) {
        self.buckets.clear();
        self.buckets.resize(buckets, NONE);
        for number in 0..self.entries.len() {
            let bucket = self.bucket(self.entries[number].hash);
            self.entries[number].next = std::mem::replace(&mut self.buckets[bucket], number as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_with_one_hash_keep_their_own_counts() {
        let mut cache = Cache::new(usize::MAX);
        (0..50).for_each(|number| cache.push(&[number], 7, u64::from(number).into()));
        assert!((0..50).all(|number| cache.find(&[number], 7) == Some(&u64::from(number).into())));
        assert_eq!(cache.find(&[50], 7), None);
    }

    #[test]
    fn eviction_keeps_the_limit_the_entries_in_use_and_the_order_for_purging() {
        let (mut cache, mut moment) = (Cache::new(4000), Moment(0));
        for number in 0..1000_u64 {
            if number == 990 {
                moment = cache.now();
            }
            cache.insert(&number.to_le_bytes(), number.into());
            assert_eq!(cache.get(&[0; 8]), Some(&0.into()));
            assert!(cache.bytes() <= 4000);
        }
        assert_eq!(cache.purge(moment), 10);
        assert_eq!(cache.get(&989_u64.to_le_bytes()), Some(&989.into()));
        assert_eq!(cache.get(&990_u64.to_le_bytes()), None);
    }
}

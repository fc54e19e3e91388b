//! Hands out device memory, and takes it back once no submission can still read it.

use crate::sync::Lock;
use alloc::collections::{BTreeMap, VecDeque};
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::ops::Range;
use isa::memory::BLOCK_BYTES;

/// Counts a GPU's submissions from 1.
pub(crate) type Serial = u64;

/// Memory whose last handle is gone, with the last submission that uses it.
type Retired = Lock<VecDeque<(Serial, Range<u32>)>>;

struct Allocation {
    range: Range<u32>,
    last_use: Lock<Serial>,
    priority: Lock<u16>,
    retired: Arc<Retired>,
}

impl Drop for Allocation {
    fn drop(&mut self) {
        let last_use = *self.last_use.lock();
        self.retired.lock().push_back((last_use, self.range.clone()));
    }
}

/// A handle to device memory. It may be dropped while submissions still use the memory.
#[derive(Clone)]
pub(crate) struct Block(Arc<Allocation>);

impl Block {
    pub fn address(&self) -> u32 {
        self.0.range.start
    }

    /// Says how much it is worth keeping, from 0 to 1.
    pub fn set_priority(&self, priority: f32) {
        *self.0.priority.lock() = (priority * f32::from(u16::MAX)) as u16;
    }

    pub(super) fn last_use(&self) -> Serial {
        *self.0.last_use.lock()
    }

    pub(super) fn set_last_use(&self, serial: Serial) {
        *self.0.last_use.lock() = serial;
    }
}

/// A place for a block that the heap may take back when memory is short, because its owner can
/// fill another. A block is safe from that while a handle from [`Self::get`] lives.
#[derive(Default)]
pub(crate) struct Evictable(Arc<Lock<Option<Block>>>);

impl Evictable {
    pub fn get(&self) -> Option<Block> {
        self.0.lock().clone()
    }
}

pub(super) struct Heap {
    /// The end of each free range, by its start. No two touch.
    free: BTreeMap<u32, u32>,
    retired: Arc<Retired>,
    evictable: Vec<Weak<Lock<Option<Block>>>>,
}

impl Heap {
    pub fn new(range: Range<u32>) -> Self {
        let free = BTreeMap::from([(range.start, range.end)]);
        Self { free, retired: Arc::default(), evictable: Vec::new() }
    }

    /// The lowest free memory that is long enough.
    pub fn allocate(&mut self, bytes: u32) -> Option<Block> {
        let bytes = bytes.max(1).checked_next_multiple_of(BLOCK_BYTES)?;
        let (&start, &end) = self.free.iter().find(|&(start, end)| end - start >= bytes)?;
        self.free.remove(&start);
        if start + bytes < end {
            self.free.insert(start + bytes, end);
        }
        Some(self.block(start..start + bytes))
    }

    /// The last `bytes` of the heap if they are free, where a block is least in the way of others.
    pub fn allocate_last(&mut self, bytes: u32, heap_end: u32) -> Option<Block> {
        let mut last = self.free.last_entry()?;
        if *last.get() < heap_end || heap_end - last.key() <= bytes {
            return None;
        }
        let start = heap_end - bytes;
        last.insert(start);
        Some(self.block(start..heap_end))
    }

    fn block(&self, range: Range<u32>) -> Block {
        let (last_use, priority) = (Lock::new(0), Lock::new(u16::MAX));
        Block(Arc::new(Allocation { range, last_use, priority, retired: self.retired.clone() }))
    }

    /// Frees what was dropped and is used by no submission after `ended`.
    pub fn reclaim(&mut self, ended: Serial) {
        self.retired.lock().retain(|(last_use, range)| {
            if *last_use <= ended {
                let end = self.free.remove(&range.end).unwrap_or(range.end);
                match self.free.range_mut(..range.start).next_back() {
                    Some((_, before)) if *before == range.start => *before = end,
                    _ => drop(self.free.insert(range.start, end)),
                }
            }
            *last_use > ended
        });
    }

    /// The first submission whose end lets [`Self::reclaim`] free something.
    pub fn next_release(&self) -> Option<Serial> {
        self.retired.lock().iter().map(|(last_use, _)| *last_use).min()
    }

    /// Puts a block in its place, and remembers that it may be taken back.
    pub fn entrust(&mut self, place: &mut Evictable, block: Block) {
        *place = Evictable(Arc::new(Lock::new(Some(block))));
        if self.evictable.len() == self.evictable.capacity() {
            self.evictable.retain(|place| place.strong_count() > 0);
        }
        self.evictable.push(Arc::downgrade(&place.0));
    }

    /// Drops an evictable block that nobody holds, if there is one: of those with the lowest
    /// priority, the one that was used longest ago.
    pub fn evict(&mut self) -> bool {
        let idle = self.evictable.iter().enumerate().filter_map(|(at, place)| {
            let place = place.upgrade()?;
            let block = place.lock();
            let idle = block.as_ref().filter(|block| Arc::strong_count(&block.0) == 1)?;
            Some(((*idle.0.priority.lock(), idle.last_use()), at))
        });
        let Some((_, at)) = idle.min() else { return false };
        if let Some(place) = self.evictable.swap_remove(at).upgrade() {
            *place.lock() = None;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dropped_blocks_merge_but_only_after_their_last_use() {
        let mut heap = Heap::new(64..256);
        let [a, b, c] = [1, 64, 33].map(|bytes| heap.allocate(bytes).unwrap());
        assert!(heap.allocate(1).is_none());
        b.set_last_use(2);
        drop((c, a, b));
        heap.reclaim(1);
        assert!(heap.allocate(128).is_none());
        assert_eq!(heap.next_release(), Some(2));
        heap.reclaim(2);
        assert_eq!(heap.allocate(192).unwrap().address(), 64);
    }

    #[test]
    fn the_last_bytes_are_given_only_while_they_are_free() {
        let mut heap = Heap::new(0..256);
        let last = heap.allocate_last(64, 256).unwrap();
        assert_eq!((last.address(), heap.allocate(64).unwrap().address()), (192, 0));
        assert!(heap.allocate_last(64, 256).is_none() && heap.allocate(192).is_none());
        drop(last);
        heap.reclaim(0);
        assert!(heap.allocate(256).is_some());
    }

    #[test]
    fn eviction_takes_the_oldest_block_that_nobody_holds() {
        let mut heap = Heap::new(0..192);
        let places = [1, 3, 2].map(|serial| {
            let (mut place, block) = (Evictable::default(), heap.allocate(64).unwrap());
            block.set_last_use(serial);
            heap.entrust(&mut place, block);
            place
        });
        let _held = places[0].get();
        assert!(heap.evict());
        assert_eq!(places.each_ref().map(|place| place.get().is_some()), [true, true, false]);
        assert!(heap.evict() && !heap.evict());
    }
}

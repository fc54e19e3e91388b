//! Sums the fragments that pass the depth test, and adds them to their counts (GL 1.5, 4.1.7).

use crate::memory::{Memory, Outside};
use alloc::collections::BTreeMap;
use isa::occlusion::Count;

/// What is yet to be added to each count, by its address. A count that gains nothing is not named,
/// so it is neither read nor written.
#[derive(Default)]
pub struct Passed(BTreeMap<u32, Count>);

impl Passed {
    #[inline(never)]
    pub fn add(&mut self, address: u32, fragments: Count) {
        if fragments > 0 {
            *self.0.entry(address).or_default() += fragments;
        }
    }

    /// Moves all that another holds to this one.
    pub fn absorb(&mut self, other: &mut Self) {
        while let Some((address, fragments)) = other.0.pop_first() {
            self.add(address, fragments);
        }
    }

    /// Adds to the counts in memory, and notes the address of each that has `changed`.
    pub fn store(self, memory: &mut Memory, changed: &mut impl Extend<u32>) -> Result<(), Outside> {
        for (address, fragments) in self.0 {
            let sum = Count::from_le_bytes(memory.array(address)?).wrapping_add(fragments);
            memory.get_mut(address, size_of::<Count>())?.copy_from_slice(&sum.to_le_bytes());
            changed.extend([address]);
        }
        Ok(())
    }
}

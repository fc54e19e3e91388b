//! Counts of the fragments that pass the depth test (GL 1.5, 4.1.7).
//!
//! A count is a little-endian [`Count`] in device memory, which a fragment state names. The device
//! only adds to it, so the host sets it first, and it holds the sum once the submission has ended.
//! Any number of states may name one count, and a pass may have any number of counts. Nothing else
//! that the submission reads or writes may lie in their words.

use crate::config::{Config, Feature};
use crate::format::Address;
use crate::memory::{WORD_BYTES, stored};
use crate::multisample::Multisampling;
use crate::records;
use crate::state::Operations;

/// A number of fragments. It wraps.
pub type Count = u64;

records! {
    /// Whether a state's fragments are counted, and where. Without the parameter
    /// `occlusion_counts` it reads as zero.
    pub struct Counting {
        /// Whether each fragment that passes the alpha, stencil and depth tests adds 1 to a count.
        counts: bool,
        /// That count, a word of 64 bits. Its low three bits are ignored.
        address: Address,
    }

    /// The whole slot of the per-fragment operations.
    pub struct ExtendedOperations {
        /// What every device reads.
        base: Operations,
        /// What occlusion queries add.
        counting: Counting,
        /// What multisampling adds.
        multisampling: Multisampling,
    }
}

stored! {
    ExtendedOperations: 32,
}

impl Counting {
    /// Adds to the count at an address.
    pub const fn at(address: u32) -> Self {
        Self { counts: true, address }
    }

    /// The first byte of the count, if there is one.
    pub fn word(self) -> Option<u32> {
        self.counts.then_some(self.address - self.address % WORD_BYTES)
    }

    /// The same, on a device of this configuration.
    pub fn word_on(self, config: &Config) -> Option<u32> {
        self.word().filter(|_| config.has(Feature::OcclusionCounts))
    }
}

//! One direction of the link's cable, which may spoil bytes.

use std::num::NonZero;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// What one direction of the link has carried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The bytes that were sent.
    pub bytes: u64,
    /// Those of them that were damaged or dropped.
    pub spoilt: u64,
}

pub struct Wire {
    pub tally: Tally,
    one_in: Option<NonZero<u32>>,
    random: SmallRng,
}

impl Wire {
    pub fn new(one_in: Option<NonZero<u32>>, seed: u64) -> Self {
        Self { tally: Tally::default(), one_in, random: SmallRng::seed_from_u64(seed) }
    }

    /// What arrives of `byte`. One that is spoilt is as likely to be lost as to be changed.
    pub fn carry(&mut self, byte: u8) -> Option<u8> {
        self.tally.bytes += 1;
        if !self.one_in.is_some_and(|count| self.random.gen_ratio(1, count.get())) {
            return Some(byte);
        }
        self.tally.spoilt += 1;
        self.random.gen_bool(0.5).then(|| byte ^ self.random.gen_range(1..=u8::MAX))
    }
}

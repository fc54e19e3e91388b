//! A register slice for a stream whose `valid` comes late in the clock.

use super::assign::drive;
use super::bundle::{Bundle, pairs};
use super::stream::{Stream, state};
use super::value::BIT;

impl<T: Bundle> Stream<T> {
    /// As [`Self::register`], but the payload is sampled whenever there is room, so that `valid`
    /// reaches one flip-flop and no enable.
    #[track_caller]
    pub fn relay(self) -> Self {
        let full = state("relay_full", BIT);
        let item = state("relay", self.payload.clone()).no_reset();
        let output = Self::new(full, item.clone());
        let free = output.ready | !full;
        for (item, value) in pairs(&item, &self.payload) {
            drive(item, value, Some(free));
        }
        drive(full, self.valid, Some(free));
        self.take_when(free);
        output
    }
}

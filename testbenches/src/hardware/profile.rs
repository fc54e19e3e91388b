//! The hardware's [counters](isa::counter), as a host adds them up.

use std::collections::BTreeMap;
use std::ops::{Index, Sub};

use isa::counter::{Counter, PLACES};
use isa::register::Register;

use super::Failure;
use super::board::Board;

/// The first version of the registers that may have counters.
const FIRST_VERSION: u32 = 3;
/// Counters so far apart are read in a row: the hardware's sweep is then just coming to the next.
const STRIDE: u32 = 16;

/// What each counter has counted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile(BTreeMap<Counter, u64>);

impl Profile {
    /// Adds what the hardware has counted since it gave this profile. Returns whether it has counters.
    pub(super) fn update(&mut self, board: &mut Board) -> Result<bool, Failure> {
        if board.read(Register::Version)? < FIRST_VERSION || board.read(Register::Counters)? == 0 {
            return Ok(false);
        }
        let counters: BTreeMap<_, _> = Counter::all().map(|it| (it.place(), it)).collect();
        for place in (0..STRIDE).flat_map(|first| (first..PLACES).step_by(STRIDE as usize)) {
            let count = board.read_counter(place)?;
            if let Some(&counter) = counters.get(&place) {
                let total = self.0.entry(counter).or_default();
                *total += u64::from(count.wrapping_sub(*total as u32));
            } else if count != 0 {
                let what = format!("has counted {count} at place {place}, which has no counter");
                return Err(Failure::Protocol(what));
            }
        }
        Ok(true)
    }
}

impl Index<Counter> for Profile {
    type Output = u64;

    fn index(&self, counter: Counter) -> &u64 {
        self.0.get(&counter).unwrap_or(&0)
    }
}

impl Sub for &Profile {
    type Output = Profile;

    fn sub(self, earlier: Self) -> Profile {
        Profile(self.0.iter().map(|(&it, count)| (it, count.saturating_sub(earlier[it]))).collect())
    }
}

/// A map from each counter's name.
impl serde::Serialize for Profile {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(counter, count)| (counter.name(), count)))
    }
}

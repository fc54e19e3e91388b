//! A share of a capture's frames or of a campaign's seeds, for one of several machines.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// One of `count` shares, counting from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// Its run of `frames`. The runs follow one another, and their lengths differ by at most one.
    pub fn of(self, frames: &Range<u64>) -> Range<u64> {
        let length = u128::from(frames.end - frames.start);
        let end_of = |index: u32| (length * u128::from(index)).div_ceil(self.count.into()) as u64;
        frames.start + end_of(self.index - 1)..frames.start + end_of(self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |digits: &str| digits.trim().parse().ok();
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: number(index)?, count: number(count)? }));
        let exists = |shard: &Self| (1..=shard.count).contains(&shard.index);
        shard.filter(exists).ok_or("give I/N with I from 1 to N, as in 1/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shards_have_each_frame_once_and_about_as_many_each() {
        for (frames, count) in [(0..150, 4), (7..8, 3), (0..3, 5), (2..12, 1), (0..9, 3)] {
            let runs: Vec<_> =
                (1..=count).map(|index| Shard { index, count }.of(&frames)).collect();
            assert!(runs.iter().cloned().flatten().eq(frames.clone()));
            let lengths = || runs.iter().map(|run| run.end - run.start);
            assert!(
                lengths().max().unwrap() <= lengths().min().unwrap() + 1 && !runs[0].is_empty()
            );
        }
    }
}

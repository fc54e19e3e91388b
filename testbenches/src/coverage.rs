//! Verilator's count of the lines that run, and of the bits that change.

use std::collections::BTreeMap;
use std::ops::{AddAssign, RangeInclusive};
use std::{fs, io};

use serde::Serialize;
use tempfile::TempPath;

use crate::hardware::{Hardware, Rig, Setup};
use crate::verilator::{self, Error};

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A block of statements, or either branch of an `if` or a `?:`.
    Line,
    /// A rise or a fall of a signal's bit.
    Toggle,
}

/// One thing that is counted. The instances of a module share theirs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Point {
    /// Its Verilog file.
    pub file: String,
    /// Its line there, counting from 1.
    pub line: u32,
    /// Its column, which tells the choices of one line apart.
    pub column: u32,
    /// What it is.
    pub kind: Kind,
    /// The bit's name, or the kind of block.
    pub name: String,
}

/// So many points of so many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// Those that were reached.
    pub reached: usize,
    /// All.
    pub points: usize,
}

/// How often each point was reached.
#[derive(Clone, Debug, Default)]
pub struct Coverage(BTreeMap<Point, u64>);

/// Where a simulation leaves its counts.
pub struct Counting(TempPath);

impl Counting {
    /// Starts hardware that counts. It takes far longer to compile, and runs many times slower.
    pub fn start(setup: &Setup) -> Result<(Hardware, Self), Error> {
        Self::start_after(setup, &Coverage::default())
    }

    /// The same, but it counts nothing on lines whose points have all been reached, and so is faster.
    pub fn start_after(setup: &Setup, earlier: &Coverage) -> Result<(Hardware, Self), Error> {
        verilator::check_toggles_by_word()?;
        let unusable = |error| Error::Cache(std::env::temp_dir(), error);
        let path = tempfile::NamedTempFile::new().map_err(unusable)?.into_temp_path();
        let (coverage, uncounted) = (Some(path.to_path_buf()), earlier.finished_lines());
        let rig = Rig { coverage, uncounted, ..Rig::default() };
        Ok((Hardware::start(setup, &setup.design()?, &rig)?, Self(path)))
    }

    /// Reads the counts, once the hardware has been dropped.
    pub fn finish(self) -> io::Result<Coverage> {
        Ok(Coverage::parse(&fs::read_to_string(&self.0)?))
    }
}

/// A line of Verilator's file is `C 'KEYS' COUNT`. Each key follows a byte 1, and its value a byte 2.
fn parse_line(line: &str) -> Option<(Point, u64)> {
    let (keys, count) = line.strip_prefix("C '")?.rsplit_once("' ")?;
    let keys: BTreeMap<_, _> =
        keys.split('\u{1}').filter_map(|it| it.split_once('\u{2}')).collect();
    let kind = if keys.get("page")?.starts_with("v_toggle") { Kind::Toggle } else { Kind::Line };
    let (file, name) = ((*keys.get("f")?).into(), (*keys.get("o")?).into());
    let [line, column] = ["l", "n"].map(|key| keys.get(key)?.parse().ok());
    Some((Point { file, line: line?, column: column?, kind, name }, count.parse().ok()?))
}

impl Coverage {
    fn parse(text: &str) -> Self {
        let mut coverage = Self::default();
        coverage.add(text.lines().filter_map(parse_line));
        coverage
    }

    fn add(&mut self, counts: impl IntoIterator<Item = (Point, u64)>) {
        counts.into_iter().for_each(|(point, count)| *self.0.entry(point).or_default() += count);
    }

    /// The points that were never reached, in the order of the files.
    pub fn missed(&self) -> impl Iterator<Item = &Point> {
        self.0.iter().filter(|(_, count)| **count == 0).map(|(point, _)| point)
    }

    /// The runs of lines that have no missed point. Each starts and ends on a line that has points.
    fn finished_lines(&self) -> Vec<(String, RangeInclusive<u32>)> {
        let mut lines = BTreeMap::new();
        for (point, &count) in &self.0 {
            *lines.entry((&point.file, point.line)).or_insert(true) &= count > 0;
        }
        let lines: Vec<_> = lines.into_iter().collect();
        let runs = lines.chunk_by(|(a, was), (b, is)| (a.0, was) == (b.0, is));
        let finished = runs.map(|run| (run[0], run[run.len() - 1].0)).filter(|it| it.0.1);
        finished.map(|(((file, first), _), (_, last))| (file.clone(), first..=last)).collect()
    }

    /// The share of one kind of point, in each file.
    pub fn shares(&self, kind: Kind) -> BTreeMap<&str, Share> {
        let mut shares = BTreeMap::<_, Share>::new();
        for (point, &count) in self.0.iter().filter(|(point, _)| point.kind == kind) {
            *shares.entry(&*point.file).or_default() +=
                Share { reached: usize::from(count > 0), points: 1 };
        }
        shares
    }

    /// The same in all of them.
    pub fn total(&self, kind: Kind) -> Share {
        let mut total = Share::default();
        self.shares(kind).into_values().for_each(|share| total += share);
        total
    }
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.add(other.0);
    }
}

impl AddAssign for Share {
    fn add_assign(&mut self, other: Self) {
        self.reached += other.reached;
        self.points += other.points;
    }
}

#[cfg(test)]
mod tests {
    use rtl_gen::builder::*;

    use super::*;
    use crate::verilator::{Design, Instruments, Options, Simulator};

    /// The counts of a register that is given a value, and is never enabled unless that is odd.
    fn counts(value: u64, earlier: &Coverage) -> Coverage {
        let unit = Unit::build("latch", || {
            let (given, held) = (input::<u8>("given"), reg(uint(8)).named("held"));
            when(given.bit(0), || held.set(given));
            output::<u8>("kept", held);
        });
        let counting = Counting(tempfile::NamedTempFile::new().unwrap().into_temp_path());
        let (coverage, uncounted) = (Some(counting.0.to_path_buf()), earlier.finished_lines());
        let instruments = Instruments { coverage, uncounted, ..Instruments::default() };
        let design = Design::from(&unit.unwrap());
        let mut simulator =
            Simulator::instrumented(&design, &Options::default(), &instruments).unwrap();
        simulator.set(simulator.pin("given").unwrap(), value);
        for _ in 0..2 {
            simulator.settle();
            simulator.tick();
        }
        drop(simulator);
        counting.finish().unwrap()
    }

    #[test]
    fn what_never_happens_is_missed_until_another_run_adds_it() {
        let misses = |it: &Coverage, name: &str| it.missed().any(|point| point.name == name);
        let mut coverage = counts(2, &Coverage::default());
        assert!(
            misses(&coverage, "given[0]")
                && !misses(&coverage, "given[1]")
                && misses(&coverage, "if")
        );
        let later = counts(1, &coverage);
        let has_clock = |it: &Coverage| it.0.keys().any(|point| point.name == "clock");
        assert!(has_clock(&coverage) && !has_clock(&later), "what is reached is not counted again");
        coverage += later;
        assert!(
            !misses(&coverage, "given[0]")
                && !misses(&coverage, "if")
                && misses(&coverage, "given[2]")
        );
        assert!(coverage.total(Kind::Toggle).reached < coverage.total(Kind::Toggle).points);
    }
}

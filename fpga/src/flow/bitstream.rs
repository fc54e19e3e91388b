//! Takes a whole design to a bitstream, if it meets its clocks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use rtl_gen::builder::Unit;
use serde::Serialize;
use serde_json::Value;

use super::parts::Mapped;
use super::report::Timing;
use super::workshop::Workshop;
use super::{Error, Family, Hop, Report, Step, placement, tools};
use crate::board::Board;

const LUT: &str = "TRELLIS_COMB";
const CONFIGURATION: &str = "routed.config";

/// What to build.
#[non_exhaustive]
pub struct Design {
    /// The bitstream's name, without `.bit`.
    pub name: String,
    /// The hardware, whose ports are the chip's pins.
    pub top: Unit,
    /// What tells nextpnr the chip.
    pub chip: &'static [&'static str],
    /// The pins and the oscillator, in Lattice's LPF.
    pub constraints: String,
    /// Each clock's name and its frequency in MHz, the core's first. They must be what the
    /// constraints and the PLL give.
    pub clocks: Vec<(String, f64)>,
    /// Where the placer's random choices start.
    pub seed: u64,
}

/// A design after routing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Routed {
    /// Its area, with the LUTs that packing adds to carry chains, and its first clock's timing.
    #[serde(flatten)]
    pub report: Report,
    /// What the chip has of the same resources.
    pub chip: Capacity,
    /// The area of each large module before packing, without those within it.
    pub parts: BTreeMap<String, Report>,
    /// Every clock.
    pub clocks: Vec<Clock>,
    /// The file, which is written only if every clock is met.
    pub bitstream: Option<PathBuf>,
}

/// The resources of a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// LUT4 sites.
    pub luts: u64,
    /// Flip-flops.
    pub flip_flops: u64,
    /// 18 x 18 multipliers.
    pub multipliers: u64,
    /// Block RAMs of 18 kbit.
    pub block_rams: u64,
}

/// How one clock fared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clock {
    /// Its name in the [`Design`].
    pub name: String,
    /// The frequency that it has.
    pub mhz: f64,
    /// The highest that its paths allow.
    pub fmax_mhz: f64,
    /// The slowest of them.
    pub critical_path: Vec<Hop>,
}

impl Clock {
    /// Whether its paths are short enough.
    pub fn is_met(&self) -> bool {
        self.fmax_mhz >= self.mhz
    }
}

impl Design {
    /// A board's whole design.
    pub fn of(board: &Board) -> Result<Self, Error> {
        Ok(Self {
            name: format!("sinopia-{}", board.full_name()),
            top: board.top()?,
            chip: board.chip,
            constraints: board.constraints.into(),
            clocks: board.clocks().iter().map(|clock| (clock.name.into(), clock.mhz())).collect(),
            seed: 1,
        })
    }

    /// Its area alone. The Verilog and the log are left in `out`, if it is given.
    pub fn area(&self, out: Option<&Path>, news: &mut dyn FnMut(String)) -> Result<Report, Error> {
        Ok(self.map(&open(out, news)?, news)?.area(&self.top.module()))
    }

    fn map(&self, workshop: &Workshop, news: &mut dyn FnMut(String)) -> Result<Mapped, Error> {
        news(Step::Synthesizing.to_string());
        Mapped::of(workshop, &self.top.files(), &[&self.top.module()], Family::Ecp5)
    }

    /// Synthesizes, places, routes and packs it in `out`. `news` hears how far that has come.
    pub fn build(&self, out: &Path, news: &mut dyn FnMut(String)) -> Result<Routed, Error> {
        let workshop = open(Some(out), news)?;
        let packer = &workshop.tools.ecppack;
        fs::metadata(packer).map_err(|error| Error::File(packer.clone(), error))?;
        let (top, mapped) = (self.top.module(), self.map(&workshop, news)?);
        mapped.join(&workshop)?;
        let placed = placement::place(self, &top, &workshop, news)?;
        news(Step::Routing.to_string());
        let seed = self.seed.to_string();
        // The router tries again on whatever comes out too slow.
        let options = ["--textcfg", CONFIGURATION, "--seed", &seed, "--tmg-ripup"];
        let routed = workshop.route(&[self.chip, &placed, &options].concat(), news)?;

        let area = Report { luts: sites(&routed, LUT, "used"), ..mapped.area(&top) };
        let timings = Timing::of(&routed);
        let timing = |(name, mhz): &(String, f64)| {
            let alike = timings.iter().filter(|it| placement::is_same_clock(it.aim_mhz, *mhz));
            let worst = alike.min_by(|a, b| a.fmax_mhz.total_cmp(&b.fmax_mhz)).cloned();
            worst.ok_or_else(|| workshop.lacks(&format!("{name} clock of {mhz:.2} MHz")))
        };
        let timings = self.clocks.iter().map(timing).collect::<Result<Vec<_>, _>>()?;
        let report = timings.first().cloned().into_iter().fold(area, Report::with_timing);
        let clocks: Vec<_> = (self.clocks.iter().cloned().zip(timings))
            .map(|((name, mhz), Timing { fmax_mhz, critical_path, .. })| Clock {
                name,
                mhz,
                fmax_mhz,
                critical_path,
            })
            .collect();
        let bitstream = clocks.iter().all(Clock::is_met).then(|| self.pack(&workshop, news));
        Ok(Routed {
            report,
            chip: Capacity::of(&routed),
            parts: mapped.parts().map(|(module, area)| (module.into(), area)).collect(),
            clocks,
            bitstream: bitstream.transpose()?,
        })
    }

    fn pack(&self, workshop: &Workshop, news: &mut dyn FnMut(String)) -> Result<PathBuf, Error> {
        news("packing the bitstream".into());
        let Workshop { tools, directory, .. } = workshop;
        let [draft, whole] = ["part", "bit"].map(|end| format!("{}.{end}", self.name));
        let arguments = ["--compress", CONFIGURATION, &draft];
        tools::run(&tools.ecppack, directory, &arguments, "ecppack.log", &mut |_| ())?;
        let whole = directory.join(whole);
        fs::rename(directory.join(draft), &whole).map_err(|it| Error::File(whole.clone(), it))?;
        Ok(whole)
    }
}

fn open(out: Option<&Path>, news: &mut dyn FnMut(String)) -> Result<Workshop, Error> {
    Workshop::open(out, &mut |step| news(step.to_string()))
}

/// How many sites of a kind are `used` or `available`, by nextpnr's report.
fn sites(routed: &Value, kind: &str, which: &str) -> u64 {
    routed["utilization"][kind][which].as_u64().unwrap_or(0)
}

impl Capacity {
    fn of(routed: &Value) -> Self {
        let sites = |kind| sites(routed, kind, "available");
        Self {
            luts: sites(LUT),
            flip_flops: sites("TRELLIS_FF"),
            multipliers: sites("MULT18X18D"),
            block_rams: sites("DP16KD"),
        }
    }
}

impl fmt::Display for Routed {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let Self { report, chip, .. } = self;
        for (what, used, all) in [
            ("LUT4", report.luts, chip.luts),
            ("flip-flops", report.flip_flops, chip.flip_flops),
            ("multipliers", report.multipliers, chip.multipliers),
            ("block RAMs", report.block_rams, chip.block_rams),
        ] {
            let share = 100.0 * used as f64 / all as f64;
            writeln!(to, "{what:<12} {used:>6} of {all:>6} ({share:.1}%)")?;
        }
        for (module, area) in self.parts.iter().filter(|_| self.parts.len() > 1) {
            writeln!(to, "  {module:<20} {area}")?;
        }
        for clock @ Clock { name, mhz, fmax_mhz, .. } in &self.clocks {
            let (name, verdict) =
                (format!("{name} clock"), ["missed", "met"][clock.is_met() as usize]);
            writeln!(to, "{name:<12} {fmax_mhz:>6.2} MHz, and needs {mhz:.2}: {verdict}")?;
        }
        let shown = self.clocks.iter().enumerate().filter(|(at, it)| *at == 0 || !it.is_met());
        for (_, clock) in shown {
            writeln!(to, "critical path of the {} clock:", clock.name)?;
            clock.critical_path.iter().try_for_each(|hop| writeln!(to, "{hop}"))?;
        }
        Ok(())
    }
}

//! Reads area and timing from the tools' reports.

use std::fmt;

use serde::Serialize;
use serde_json::Value;

use super::family::Kinds;
use super::parts::Cells;
use super::{Family, harness};

/// Yosys names a net that it made after a neighbour, followed by one of these.
const MADE_UP: [&str; 9] =
    ["_LUT4", "_CCU2C", "_TRELLIS", "_PFUMX", "_L6MUX", "_MULT18", "_DP16KD", "$", "["];

/// What a design costs.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    /// LUT sites, with those of carry chains and LUT RAM.
    pub luts: u64,
    /// Flip-flops.
    pub flip_flops: u64,
    /// Multiplier blocks: 18 x 18 on an ECP5.
    pub multipliers: u64,
    /// Block RAMs of 18 kbit.
    pub block_rams: u64,
    /// The fastest clock after routing, if it was routed.
    pub fmax_mhz: Option<f64>,
    /// The slowest path from register to register.
    pub critical_path: Vec<Hop>,
}

/// A signal on the critical path.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Hop {
    /// Its name, or that of a neighbour where synthesis has merged it away.
    pub signal: String,
    /// The time from the clock until it has reached the next.
    pub arrival_ns: f64,
}

/// How one clock fared in routing.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Timing {
    /// The frequency that the constraints give it.
    pub aim_mhz: f64,
    pub fmax_mhz: f64,
    pub critical_path: Vec<Hop>,
}

impl Report {
    /// The area of so many cells of each kind.
    pub(super) fn of_area(cells: &Cells, family: Family) -> Self {
        let total = |kinds: Kinds| {
            let taken = cells.iter().filter_map(|(cell, count)| {
                let (_, each) = kinds.iter().find(|(kind, _)| cell.starts_with(kind))?;
                Some(each * *count as f64)
            });
            taken.sum::<f64>().ceil() as u64
        };
        let resources = family.resources();
        Self {
            luts: total(resources.luts),
            flip_flops: total(resources.flip_flops),
            multipliers: total(resources.multipliers),
            block_rams: total(resources.block_rams),
            ..Self::default()
        }
    }

    pub(super) fn with_timing(self, timing: Timing) -> Self {
        Self { fmax_mhz: Some(timing.fmax_mhz), critical_path: timing.critical_path, ..self }
    }

    /// The area as a line of text, with the LUTs by the family's name for them.
    pub fn area(&self, family: Family) -> String {
        let Self { luts, flip_flops, multipliers, block_rams, .. } = self;
        let lut = family.lut();
        format!(
            "{luts} {lut}, {flip_flops} flip-flops, {multipliers} multipliers, \
             {block_rams} block RAMs"
        )
    }
}

impl Timing {
    /// Every clock in nextpnr's report.
    pub fn of(report: &Value) -> Vec<Self> {
        let clocks = report["fmax"].as_object().into_iter().flatten();
        let timing = |(net, clock): (&String, &Value)| {
            let is_it = |end: &Value| end.as_str() == Some(&format!("posedge {net}"));
            let mut paths = report["critical_paths"].as_array().into_iter().flatten();
            let slowest = paths.find(|path| is_it(&path["from"]) && is_it(&path["to"]));
            let steps = slowest.and_then(|it| it["path"].as_array());
            Some(Self {
                aim_mhz: clock["constraint"].as_f64()?,
                fmax_mhz: hundredths(clock["achieved"].as_f64()?),
                critical_path: hops(steps.map_or(&[], Vec::as_slice)),
            })
        };
        clocks.filter_map(timing).collect()
    }
}

fn hops(steps: &[Value]) -> Vec<Hop> {
    let (mut hops, mut arrival) = (Vec::<Hop>::new(), 0.0);
    for step in steps {
        arrival += step["delay"].as_f64().unwrap_or(0.0);
        let end = || step["to"]["cell"].as_str().filter(|_| step["type"] == "setup");
        let Some(signal) = step["net"].as_str().or_else(end).map(rust_name) else { continue };
        hops.pop_if(|last| last.signal == signal);
        hops.push(Hop { signal, arrival_ns: hundredths(arrival) });
    }
    hops
}

fn hundredths(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

fn rust_name(net: &str) -> String {
    let net = net.trim_start_matches(harness::INSTANCE).trim_start_matches(['.', '$']);
    let end = MADE_UP.iter().filter_map(|mark| net.find(mark)).min();
    net[..end.unwrap_or(net.len())].into()
}

impl fmt::Display for Hop {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        write!(to, "{:7.2} ns  {}", self.arrival_ns, self.signal)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        to.write_str(&self.area(Family::Ecp5))?;
        if let Some(fmax) = self.fmax_mhz {
            write!(to, ", {fmax:.1} MHz\ncritical path:")?;
        }
        self.critical_path.iter().try_for_each(|hop| write!(to, "\n{hop}"))
    }
}

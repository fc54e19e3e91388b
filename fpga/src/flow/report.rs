//! Reads area and timing from the tools' reports.

use std::path::Path;
use std::{fmt, fs, io};

use serde::Serialize;
use serde_json::Value;

use super::{Error, harness};

/// The LUT4 sites that each kind of cell takes. A LUT RAM takes four, and two for its write port.
const LUT_SITES: [(&str, u64); 3] = [("LUT4", 1), ("CCU2C", 2), ("TRELLIS_DPR16X4", 6)];
/// Yosys names a net that it made after a neighbour, followed by one of these.
const MADE_UP: [&str; 9] =
    ["_LUT4", "_CCU2C", "_TRELLIS", "_PFUMX", "_L6MUX", "_MULT18", "_DP16KD", "$", "["];

/// What a unit costs on an ECP5.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Report {
    /// LUT4 sites, with those of carry chains and LUT RAM.
    pub luts: u64,
    /// Flip-flops.
    pub flip_flops: u64,
    /// 18 x 18 multipliers.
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

fn read_json(path: &Path) -> Result<Value, Error> {
    let read = || Ok::<_, io::Error>(serde_json::from_slice(&fs::read(path)?)?);
    read().map_err(|error| Error::File(path.into(), error))
}

fn lacks(path: &Path, what: &str) -> Error {
    Error::File(path.into(), io::Error::other(format!("it gives no {what}")))
}

impl Report {
    pub(crate) fn of_area(path: &Path, module: &str) -> Result<Self, Error> {
        let statistics = read_json(path)?;
        let cells = statistics["modules"][format!("\\{module}")].get("num_cells_by_type");
        let cells = cells.ok_or_else(|| lacks(path, "cell counts"))?;
        let count = |kind: &str| cells[kind].as_u64().unwrap_or(0);
        Ok(Self {
            luts: LUT_SITES.iter().map(|(kind, sites)| count(kind) * sites).sum(),
            flip_flops: count("TRELLIS_FF"),
            multipliers: count("MULT18X18D"),
            block_rams: count("DP16KD") + count("PDPW16KD"),
            ..Self::default()
        })
    }

    pub(crate) fn add_timing(&mut self, path: &Path) -> Result<(), Error> {
        let timing = read_json(path)?;
        let clock = timing["fmax"].as_object().and_then(|clocks| clocks.values().next());
        let fmax = clock.and_then(|clock| clock["achieved"].as_f64());
        self.fmax_mhz = Some(hundredths(fmax.ok_or_else(|| lacks(path, "clock"))?));
        let is_clocked = |end: &Value| end.as_str().is_some_and(|it| it.starts_with("posedge"));
        let mut paths = timing["critical_paths"].as_array().into_iter().flatten();
        let slowest = paths.find(|path| is_clocked(&path["from"]) && is_clocked(&path["to"]));
        let steps = slowest.and_then(|it| it["path"].as_array()).map_or(&[][..], Vec::as_slice);
        let mut arrival = 0.0;
        for step in steps {
            arrival += step["delay"].as_f64().unwrap_or(0.0);
            let end = || step["to"]["cell"].as_str().filter(|_| step["type"] == "setup");
            let Some(signal) = step["net"].as_str().or_else(end).map(rust_name) else { continue };
            self.critical_path.pop_if(|last| last.signal == signal);
            self.critical_path.push(Hop { signal, arrival_ns: hundredths(arrival) });
        }
        Ok(())
    }
}

fn hundredths(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

fn rust_name(net: &str) -> String {
    let net = net.trim_start_matches(harness::INSTANCE).trim_start_matches(['.', '$']);
    let end = MADE_UP.iter().filter_map(|mark| net.find(mark)).min();
    net[..end.unwrap_or(net.len())].into()
}

impl fmt::Display for Report {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        let Self { luts, flip_flops, multipliers, block_rams, .. } = self;
        write!(to, "{luts} LUT4, {flip_flops} flip-flops, {multipliers} multipliers, ")?;
        write!(to, "{block_rams} block RAMs")?;
        if let Some(fmax) = self.fmax_mhz {
            write!(to, ", {fmax:.1} MHz\ncritical path:")?;
        }
        let mut hops = self.critical_path.iter();
        hops.try_for_each(|hop| write!(to, "\n{:7.2} ns  {}", hop.arrival_ns, hop.signal))
    }
}

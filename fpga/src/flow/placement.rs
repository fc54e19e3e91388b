//! Has nextpnr pack a design, and places it with our own [`placer`].

use placer::Chip;

use super::Error;
use super::bitstream::Design;
use super::workshop::{NETLIST, Workshop};

const CONSTRAINTS: &str = "constraints.lpf";
const CLOCKS: &str = "clocks.lpf";
const PACKED: &str = "packed.json";
const PACK_LOG: &str = "pack.log";
const PLACED: &str = "placed.json";
/// What the packer puts before the name of a net that it has made a global clock.
const GLOBAL: &str = "$glbnet$";

/// Whether two frequencies in MHz are one, as far as nextpnr's rounding shows.
pub fn is_same_clock(a: f64, b: f64) -> bool {
    (a - b).abs() < 0.05 + 1e-3 * a
}

/// Returns the arguments with which nextpnr goes on. On a chip whose layout the placer does not
/// know, they leave the placing to nextpnr.
pub fn place<'a>(
    design: &Design,
    top: &'a str,
    workshop: &Workshop,
    news: &mut dyn FnMut(String),
) -> Result<Vec<&'a str>, Error> {
    news("packing".into());
    workshop.write(&[(CONSTRAINTS.into(), design.constraints.clone())])?;
    let unpacked = ["--json", NETLIST, "--top", top, "--lpf", CONSTRAINTS];
    let Some(chip) = design.chip.iter().find_map(|flag| Chip::of(flag)) else {
        return Ok(unpacked.into());
    };
    let pack = [design.chip, &unpacked, &["--pack-only", "--write", PACKED]];
    workshop.nextpnr(PACK_LOG, &pack.concat(), news)?;

    // The packed netlist has lost its clocks' frequencies, so they are stated again.
    let log = workshop.text(PACK_LOG)?;
    let exact = |mhz| design.clocks.iter().map(|it| it.1).find(|&it| is_same_clock(it, mhz));
    let clocks = clocks(&log).map(|(net, mhz)| (net, exact(mhz).unwrap_or(mhz)));
    let clocks: Vec<_> = clocks.collect();
    let lines = clocks.iter().map(|(net, mhz)| format!("FREQUENCY NET \"{net}\" {mhz} MHZ;\n"));
    workshop.write(&[(CLOCKS.into(), lines.collect())])?;

    let placed = placer::place(&workshop.text(PACKED)?, chip, &clocks, design.seed, news);
    let placed = placed.map_err(|error| Error::Tool("placing".into(), error.to_string()))?;
    workshop.write(&[(PLACED.into(), placed.netlist)])?;
    Ok(vec!["--json", PLACED, "--lpf", CLOCKS, "--no-pack"])
}

/// Each global clock in the packer's log, with the frequency that a constraint or a PLL gives it.
fn clocks(log: &str) -> impl Iterator<Item = (String, f64)> {
    let frequency = move |net: &str| {
        let pin = format!("'{}'", net.split('$').next()?);
        log.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "Derived", .., mhz, "MHz", "for", "net", it] if it == net => mhz.parse().ok(),
            [_, "constraining", "clock", "net", it, "to", mhz, "MHz"] if it == pin => {
                mhz.parse().ok()
            }
            _ => None,
        })
    };
    let promoted =
        log.lines().filter_map(|it| it.split_once("promoting clock net ")?.1.split(' ').next());
    promoted.filter_map(move |net| Some((format!("{GLOBAL}{net}"), frequency(net)?)))
}

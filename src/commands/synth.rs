//! `sinopia synth`: a board's bitstream, or a unit's area and clock.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use fpga::Family;
use fpga::bitstream::Design;
use fpga::board::Board;

use crate::failure::{Failure, Result};
use crate::options::ConfigOption;
use crate::output;
use crate::progress::Progress;

#[derive(clap::Args)]
#[group(id = "what", required = true, multiple = false, args = ["board", "unit"])]
pub struct Arguments {
    /// The board to build a bitstream for
    #[arg(long, value_name = "B", long_help = boards())]
    board: Option<String>,
    /// The unit to measure
    #[arg(long, value_name = "U", long_help = units())]
    unit: Option<String>,
    #[command(flatten)]
    config: ConfigOption,
    /// Map the unit to ecp5, xilinx or gowin. Only the first is routed
    #[arg(long, value_name = "F", default_value_t, conflicts_with = "board")]
    family: Family,
    /// Place the board's design differently, which changes its clocks a little [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "unit")]
    seed: Option<u64>,
    /// Stop before placing and routing: much quicker, but it gives no clock
    #[arg(long)]
    area_only: bool,
    /// Keep the Verilog, the netlist and the tools' logs in this folder [a bitstream's: out/B]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

fn boards() -> String {
    format!("The board to build a bitstream for: {}", Board::names().join(", "))
}

fn units() -> String {
    format!("The unit to measure: {}", fpga::unit_names().join(", "))
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match (&arguments.board, &arguments.unit) {
        (Some(board), _) => build(arguments, board),
        (None, unit) => measure(arguments, unit.as_deref().unwrap_or_default()),
    }
}

fn measure(arguments: &Arguments, unit: &str) -> Result<ExitCode> {
    let unit = fpga::unit(unit, &arguments.config.load()?.unwrap_or_default())?;
    let &Arguments { family, area_only, .. } = arguments;
    let out = arguments.out.as_deref();
    out.map(output::make_folder).transpose()?;
    let progress = Progress::start("starting", 1);
    let tell = &mut |step| progress.rename(step);
    let report = match family {
        Family::Ecp5 => fpga::synthesize(&unit, fpga::Options { area_only, out }, tell)?,
        other => fpga::area(&unit, other, out, tell)?,
    };
    drop(progress);
    let text = report.fmax_mhz.map_or(report.area(family), |_| report.to_string());
    print(arguments, &report, text)
}

fn build(arguments: &Arguments, name: &str) -> Result<ExitCode> {
    let mut board = Board::named(name)?.clone();
    board.preset = arguments.config.load()?.unwrap_or(board.preset);
    let mut design = Design::of(&board)?;
    design.seed = arguments.seed.unwrap_or(design.seed);
    arguments.out.as_deref().map(output::make_folder).transpose()?;
    let progress = Progress::start("starting", 1);
    let tell = &mut |news| progress.rename(news);
    if arguments.area_only {
        let report = design.area(arguments.out.as_deref(), tell)?;
        drop(progress);
        return print(arguments, &report, &report);
    }

    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(name.to_lowercase()));
    output::make_folder(&out)?;
    let routed = design.build(&out, tell);
    drop(progress);
    let routed = routed.map_err(|error| Failure::new(format!("{error}; see {}", out.display())))?;
    let Some(bitstream) = &routed.bitstream else {
        print(arguments, &routed, &routed)?;
        let cure = "shorten the critical path, or try another --seed";
        eprintln!("sinopia: a clock is missed, so no bitstream was written; {cure}");
        return Ok(ExitCode::FAILURE);
    };
    let load = format!("openFPGALoader --board {} {}", board.loader, quoted(bitstream));
    let mut json = serde_json::to_value(&routed)?;
    json["load_command"] = load.clone().into();
    print(arguments, &json, format!("{routed}To load the bitstream:\n{load}"))
}

/// A path as a shell takes it.
fn quoted(path: &Path) -> String {
    let path = path.to_string_lossy();
    let is_plain = path.chars().all(|it| it.is_ascii_alphanumeric() || "/._-".contains(it));
    if is_plain { path.into() } else { format!("'{}'", path.replace('\'', r"'\''")) }
}

fn print(
    arguments: &Arguments,
    json: &impl serde::Serialize,
    text: impl Display,
) -> Result<ExitCode> {
    match arguments.json {
        true => output::say(serde_json::to_string_pretty(json)?)?,
        false => output::say(text.to_string().trim_end())?,
    }
    Ok(ExitCode::SUCCESS)
}

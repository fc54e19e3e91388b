//! `sinopia synth`: area and clock on an FPGA.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::failure::Result;
use crate::options::ConfigOption;
use crate::output;
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    /// The unit to measure
    #[arg(long, value_name = "U", long_help = units())]
    unit: String,
    #[command(flatten)]
    config: ConfigOption,
    /// Stop before placing and routing: much quicker, but it gives no clock
    #[arg(long)]
    area_only: bool,
    /// Keep the Verilog, the netlist and the tools' logs in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

fn units() -> String {
    format!("The unit to measure: {}", fpga::unit_names().join(", "))
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let unit = fpga::unit(&arguments.unit, &arguments.config.load()?.unwrap_or_default())?;
    arguments.out.as_deref().map(output::make_folder).transpose()?;
    let options = fpga::Options { area_only: arguments.area_only, out: arguments.out.as_deref() };
    let progress = Progress::start("starting", 1);
    let report = fpga::synthesize(&unit, options, &mut |step| progress.rename(step))?;
    drop(progress);
    match arguments.json {
        true => output::say(serde_json::to_string_pretty(&report)?)?,
        false => output::say(report.to_string().trim_end())?,
    }
    Ok(ExitCode::SUCCESS)
}

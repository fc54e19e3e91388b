//! `cargo run -p sinopia-fpga --example synth -- UNIT [--config C] [--area] [--out DIR]` measures a
//! unit, by default of the `standard` preset, without building the driver as `sinopia synth` must.

use std::path::Path;

use isa::config::Config;
use sinopia_fpga::{Options, synthesize, unit};

fn measure(arguments: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let value = |flag: &str| arguments.iter().skip_while(|it| *it != flag).nth(1);
    let config = Config::load(value("--config").map_or("standard", String::as_str))?;
    let unit = unit(arguments.first().map_or("", String::as_str), &config)?;
    let out = value("--out").map(Path::new);
    let options = Options { area_only: arguments.iter().any(|it| it == "--area"), out };
    println!("{}", synthesize(&unit, options, &mut |step| eprintln!("{step}"))?);
    Ok(())
}

fn main() {
    if let Err(error) = measure(&std::env::args().skip(1).collect::<Vec<_>>()) {
        eprintln!("{error}");
        std::process::exit(2);
    }
}

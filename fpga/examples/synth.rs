//! `cargo run -p sinopia-fpga --example synth -- UNIT [--area] [--out DIR]` measures a unit of the
//! `standard` preset, without building the driver as `sinopia synth` must.

use std::path::Path;

use isa::config::Config;
use sinopia_fpga::{Options, synthesize, unit};

fn measure(arguments: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let unit = unit(arguments.first().map_or("", String::as_str), &Config::load("standard")?)?;
    let out = arguments.iter().skip_while(|it| *it != "--out").nth(1).map(Path::new);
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

//! `cargo run -p sinopia-fpga --example synth -- NAME [--config C] [--area] [--out DIR]` measures a
//! board, or a unit (by default of the `standard` preset), without building the driver as
//! `sinopia synth` must.

use std::path::Path;

use isa::config::Config;
use sinopia_fpga::bitstream::Design;
use sinopia_fpga::board::Board;
use sinopia_fpga::{Options, synthesize, unit};

fn measure(arguments: &[String]) -> Result<String, Box<dyn std::error::Error>> {
    let value = |flag: &str| arguments.iter().skip_while(|it| *it != flag).nth(1);
    let name = arguments.first().map_or("", String::as_str);
    let (area_only, out) =
        (arguments.iter().any(|it| it == "--area"), value("--out").map(Path::new));
    if let Ok(board) = Board::named(name) {
        let (design, tell) = (Design::of(board)?, &mut |_| ());
        return Ok(match area_only {
            true => design.area(out, tell)?.to_string(),
            false => design.build(out.unwrap_or(Path::new("out")), tell)?.to_string(),
        });
    }
    let unit = unit(name, &Config::load(value("--config").map_or("standard", String::as_str))?)?;
    Ok(synthesize(&unit, Options { area_only, out }, &mut |step| eprintln!("{step}"))?.to_string())
}

fn main() {
    match measure(&std::env::args().skip(1).collect::<Vec<_>>()) {
        Ok(report) => println!("{report}"),
        Err(error) => {
            eprintln!("{error}");
            std::process::exit(2);
        }
    }
}

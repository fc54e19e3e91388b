//! `sinopia emit`: the Verilog, and what goes with it.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::failure::{Failure, Result};
use crate::options::ConfigOption;
use crate::output;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    config: ConfigOption,
    /// The folder to write to. Files of the same names are replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(Arguments { config, out }: &Arguments) -> Result<ExitCode> {
    let config = config.load()?.unwrap_or_default();
    let verilog = rtl_gen::emit(&config)?;
    let modules: Vec<&str> = verilog.iter().map(|(name, _)| name.as_str()).collect();
    let package = isa::package::files(&config, &modules);
    let others: Vec<&str> = package.iter().map(|(name, _)| name.as_str()).collect();
    let files = [&verilog[..], &package].concat();
    output::make_folder(out)?;
    files.iter().try_for_each(|(name, _)| output::check_writable(&out.join(name)))?;
    rtl_gen::tools::write_files(out, &files).map_err(|error| Failure::writing(out, &error))?;
    output::say(format_args!(
        "{} modules in {}; the top is sinopia",
        modules.len(),
        out.display()
    ))?;
    output::say(format_args!("Beside them: {}", others.join(", ")))?;
    Ok(ExitCode::SUCCESS)
}

//! `sinopia man`: the help of the command and of each subcommand, as man pages.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::CommandFactory;
use clap_mangen::Man;

use crate::failure::{Failure, Result};
use crate::output;

pub const EXAMPLES: &str = "\
Examples:
  sinopia man cosim | man -l -
  sinopia man --out ~/.local/share/man/man1";

#[derive(clap::Args)]
pub struct Arguments {
    /// The subcommand whose page to print [default: the page of sinopia itself]
    command: Option<String>,
    /// Write every page to this folder instead
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    out: Option<PathBuf>,
}

pub fn run(Arguments { command, out }: &Arguments) -> Result<ExitCode> {
    let mut root = crate::Arguments::command().disable_help_subcommand(true);
    root.build();
    if let Some(out) = out {
        output::make_folder(out)?;
        for command in [&root].into_iter().chain(root.get_subcommands()) {
            let (name, text) = page(command)?;
            output::write(&out.join(name), text.as_bytes())?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    let chosen = command.as_ref().map_or(Ok(&root), |name| {
        root.find_subcommand(name).ok_or_else(|| {
            let names: Vec<&str> = root.get_subcommands().map(clap::Command::get_name).collect();
            Failure::new(format!("there is no command {name}; choose from {}", names.join(", ")))
        })
    })?;
    output::say(page(chosen)?.1.trim_end())?;
    Ok(ExitCode::SUCCESS)
}

/// A page's file name and its text.
fn page(command: &clap::Command) -> Result<(String, String)> {
    let source = concat!("Sinopia ", env!("CARGO_PKG_VERSION"));
    let (man, mut text) = (Man::new(command.clone()).source(source), Vec::new());
    man.render(&mut text)?;
    // What follows the options in the help is examples and exit statuses.
    Ok((man.get_filename(), String::from_utf8(text)?.replace(".SH EXTRA", ".SH NOTES")))
}

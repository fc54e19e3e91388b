//! The `sinopia` command.

mod bench;
mod campaign;
mod commands;
mod diagnosis;
mod failure;
mod inspect;
mod junit;
mod library;
mod options;
mod output;
mod profile;
mod progress;
mod replay;
mod report;
mod scene_file;
mod shard;
mod simulation;
mod supervisor;
mod table;
mod viewer;

use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use commands::Command;
use failure::Failure;

/// A fixed-point OpenGL GPU for FPGAs, with a bit-exact golden model
#[derive(Parser)]
#[command(version)]
#[command(
    after_help = "Exit status: 0 done and identical, 1 a mismatch, 2 bad input or a missing tool."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let arguments = Arguments::try_parse().map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        | ErrorKind::DisplayVersion => error.exit(),
        _ => in_one_line(error),
    });
    let status = arguments.and_then(|arguments| arguments.command.run());
    status.unwrap_or_else(|failure| failure.report())
}

/// Rewords clap's paragraphs as the cause and the cure.
fn in_one_line(mut error: clap::Error) -> Failure {
    error.remove(ContextKind::Usage);
    error.remove(ContextKind::Suggested);
    let text = error.to_string();
    let paragraphs = text.split("\n\n").filter(|paragraph| !paragraph.starts_with("For more"));
    let parts: Vec<&str> = paragraphs
        .map(|paragraph| paragraph.trim().trim_start_matches("error: ").trim_start_matches("tip: "))
        .collect();
    Failure::new(format!("{}; see --help", parts.join("; ")))
}

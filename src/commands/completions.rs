//! `sinopia completions`: a shell's script for completing the command line.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Result;
use crate::output;

pub const EXAMPLES: &str = "\
Examples:
  sinopia completions bash > ~/.local/share/bash-completion/completions/sinopia
  sinopia completions fish > ~/.config/fish/completions/sinopia.fish
  source <(sinopia completions zsh)";

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell to complete in
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(Arguments { shell }: &Arguments) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut crate::Arguments::command(), "sinopia", &mut script);
    output::say(String::from_utf8(script)?.trim_end())?;
    Ok(ExitCode::SUCCESS)
}

//! Options that several subcommands take.

use isa::Config;

use crate::failure::Result;

#[derive(Clone, clap::Args)]
pub struct ConfigOption {
    /// A preset (small, standard or full) or a TOML file [default: full, or a capture's or a board's own]
    #[arg(long, value_name = "C")]
    config: Option<String>,
}

impl ConfigOption {
    /// The option's value as it was typed.
    pub fn name(&self) -> Option<&str> {
        self.config.as_deref()
    }

    /// The configuration, if one was asked for.
    pub fn load(&self) -> Result<Option<Config>> {
        Ok(self.config.as_deref().map(Config::load).transpose()?)
    }
}

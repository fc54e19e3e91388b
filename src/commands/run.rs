//! `sinopia run`: an unmodified program, with our `libGL` in place of the system's.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::ExitStatusExt;
use std::path::{self, Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, io};

use libgl::launch::{DeviceKind, Mailbox, News, Settings};

use crate::failure::{Failure, Result, verdict};
use crate::options::ConfigOption;
use crate::simulation::{self, Simulation, SimulationOptions};
use crate::{library, output, supervisor};

pub const EXAMPLES: &str = "\
Examples:
  sinopia run -- glxgears
  xvfb-run sinopia run --on cosim --frames 10 -- glxgears
  sinopia run --record gears.capture --frames 100 -- glxgears
  sinopia run --on serial:/dev/ttyUSB0 -- glxgears

Exit status: the program's own, or 1 after a mismatch, or 2 for bad input or a missing tool.";

#[derive(clap::Args)]
pub struct Arguments {
    /// What renders: model, verilator, cosim for both in lockstep, or serial:PORT for a board
    #[arg(long, value_name = "DEVICE", default_value_t)]
    on: DeviceKind,
    #[command(flatten)]
    config: ConfigOption,
    /// Write a capture, for `render` and `cosim` to replay
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// End the program after N buffer swaps
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Where model.png, verilator.png and diff.png go after a mismatch
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    simulation: SimulationOptions,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let config = arguments.config.load()?.unwrap_or_default();
    let simulation = Simulation::new(arguments.on.clone(), config, &arguments.simulation)?;
    let record = arguments.record.as_deref().map(output::plain_file).transpose()?;
    let place = record.as_deref().and_then(Path::parent).map_or_else(env::temp_dir, Into::into);
    let folder = tempfile::Builder::new().prefix(".sinopia").tempdir_in(&place);
    let folder = folder.map_err(|error| Failure::writing(&place, &error))?;
    let mailbox = Mailbox(path::absolute(folder.path())?);
    let (device, setup, frames) =
        (simulation.kind.clone(), simulation.setup.clone(), arguments.frames);
    let settings = Settings { device, setup, record, frames, mailbox: Some(mailbox.clone()) };

    let program = &arguments.command[0];
    if arguments.on != DeviceKind::Model {
        check_program(program)?;
        // Tried here, a missing tool or board is our error, and the program is not kept waiting.
        if arguments.simulation.connect(&arguments.on, &arguments.config)?.is_none() {
            simulation.open(0)?;
        }
    }
    let mut command = Command::new(program);
    command.args(&arguments.command[1..]).env("LD_LIBRARY_PATH", library_path()?);
    for (name, value) in settings.to_environment() {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    let status = supervisor::run(&mut command).map_err(|error| cannot_start(program, &error))?;
    if status.signal().is_none() {
        supervisor::wait_for_leftovers(|| mailbox.is_in_use());
    }

    if mailbox.has(News::Waveform) {
        simulation.keep_waveform()?;
    } else {
        drop(simulation);
    }
    if mailbox.has(News::Mismatch) {
        if let Some(pictures) = mailbox.pictures() {
            eprintln!(
                "Pictures: {}",
                simulation::write_pictures(&arguments.out, &pictures, false)?
            );
        }
        return Ok(verdict(false));
    }
    if mailbox.has(News::Failure) {
        return Ok(ExitCode::from(2));
    }
    if settings.record.is_some() && !mailbox.has(News::Recorded) {
        eprintln!("sinopia: warning: the program drew no frame, so no capture was written");
    } else if arguments.on != DeviceKind::Model && !mailbox.has(News::Opened) {
        eprintln!(
            "sinopia: warning: the program did not draw, so nothing was {}",
            match arguments.on {
                DeviceKind::Serial(_) => "sent to the board",
                _ => "simulated",
            }
        );
    }
    // Dying of the program's signal would skip this.
    drop(folder);
    Ok(supervisor::pass_on(status))
}

/// The search path that makes the dynamic linker, and `dlopen`, find our library first.
fn library_path() -> Result<OsString> {
    let cache = library::cache();
    let unusable = |cause: &dyn std::fmt::Display| {
        let cure = "set SINOPIA_CACHE to another folder";
        Failure::new(format!("cannot keep libGL in {}: {cause}; {cure}", cache.display()))
    };
    let folder = library::unpack(&cache).map_err(|error| unusable(&error))?;
    let others = env::var_os("LD_LIBRARY_PATH").filter(|others| !others.is_empty());
    let folders = [folder].into_iter().chain(others.iter().flat_map(env::split_paths));
    env::join_paths(folders).map_err(|error| unusable(&error))
}

/// Finds a mistyped name before minutes are spent on compiling.
fn check_program(program: &OsStr) -> Result {
    let search = env::var_os("PATH").unwrap_or_default();
    let mut places = env::split_paths(&search).chain([PathBuf::new()]);
    let found = places.any(|folder| folder.join(program).exists());
    found.then_some(()).ok_or_else(|| cannot_start(program, &io::ErrorKind::NotFound.into()))
}

fn cannot_start(program: &OsStr, error: &io::Error) -> Failure {
    let cure = match error.kind() {
        io::ErrorKind::NotFound => "install it, or give its path",
        _ => "name an executable file",
    };
    Failure::new(format!("cannot run {}: {error}; {cure}", program.display()))
}

//! Opens the device that a command's options describe, and keeps what it leaves behind.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use isa::Config;
use libgl::launch::{Backend, Board, DeviceKind};
use testbenches::hardware::{Hardware, Memory, Probing, Setup};
use testbenches::lockstep::{Lockstep, Pictures};

use crate::failure::{Failure, Result};
use crate::options::ConfigOption;
use crate::output::{self, Draft};
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(next_help_heading = "Simulation")]
pub struct SimulationOptions {
    #[command(flatten)]
    design: DesignOptions,
    /// Write a waveform of every signal, for GTKWave or Surfer. It is large: draw little
    #[arg(long, value_name = "FILE.fst")]
    waveform: Option<PathBuf>,
}

/// The options that say what is simulated.
#[derive(Clone, clap::Args)]
pub struct DesignOptions {
    /// The memory behind the Verilog: ideal, ddr3, sdram as on the ULX3S, or erratic:SEED [default: ddr3]
    #[arg(long, value_name = "M")]
    memory: Option<Memory>,
    /// Simulate the Verilog in this folder, such as an edited copy of what `emit` wrote
    #[arg(long, value_name = "DIR")]
    verilog: Option<PathBuf>,
}

impl From<DesignOptions> for SimulationOptions {
    fn from(design: DesignOptions) -> Self {
        Self { design, waveform: None }
    }
}

impl SimulationOptions {
    /// Refuses them unless the device is Verilog in a simulator.
    fn check(&self, kind: &DeviceKind) -> Result {
        let (device, verb) = match kind {
            DeviceKind::Model => ("the model", "add"),
            DeviceKind::Serial(_) => ("a board", "choose"),
            DeviceKind::Verilator | DeviceKind::Cosim => return Ok(()),
        };
        if self.design.memory.is_none() && self.design.verilog.is_none() && self.waveform.is_none()
        {
            return Ok(());
        }
        Err(Failure::new(format!(
            "--memory, --verilog and --waveform mean nothing to {device}; \
             {verb} --on verilator or --on cosim"
        )))
    }

    /// Connects to the device if it is a board, which must be as `config` says if that is given.
    pub fn connect(&self, kind: &DeviceKind, config: &ConfigOption) -> Result<Option<Board>> {
        let DeviceKind::Serial(port) = kind else { return Ok(None) };
        self.check(kind)?;
        let asked = config.load()?;
        let _progress = Progress::start("calling the board", 1);
        let board = Board::open(port)?;
        asked.iter().try_for_each(|asked| board.confirm(asked))?;
        Ok(Some(board))
    }
}

/// A device that is ready to be opened, here or in a program.
pub struct Simulation {
    pub kind: DeviceKind,
    pub setup: Setup,
    /// The clocks that the Verilog has run for, to show progress.
    pub clocks: Arc<AtomicU64>,
    waveform: Option<Draft>,
}

impl Simulation {
    pub fn new(kind: DeviceKind, config: Config, options: &SimulationOptions) -> Result<Self> {
        let SimulationOptions { design: DesignOptions { memory, verilog }, waveform } = options;
        options.check(&kind)?;
        let waveform = waveform.as_deref().map(Draft::of).transpose()?;
        let setup = Setup {
            config,
            memory: memory.unwrap_or_default(),
            verilog: verilog.as_deref().map(path::absolute).transpose()?,
            waveform: waveform.as_ref().map(|draft| draft.path().to_owned()),
        };
        Ok(Self { kind: kind.absolute()?, setup, clocks: Arc::default(), waveform })
    }

    /// Makes the device. Its first frame has the number `frame`.
    pub fn open(&self, frame: u64) -> Result<Backend> {
        let _progress = Progress::start("compiling the Verilog, which is done once", 1);
        let clocks = self.clocks.clone();
        let mut backend = Backend::open(&self.kind, &self.setup, move |totals| {
            clocks.store(totals.cycles, Ordering::Relaxed);
        })?;
        if let Backend::Cosim(lockstep) = &mut backend {
            lockstep.set_frame(frame);
        }
        Ok(backend)
    }

    /// The same in lockstep, with probes on every unit.
    pub fn open_probed(&self, frame: u64) -> Result<Backend> {
        let _progress = Progress::start("compiling the Verilog with probes, which is done once", 1);
        let (mut hardware, clocks) =
            (Hardware::probed(&self.setup, &Probing::default())?, self.clocks.clone());
        hardware.watch(move |totals| clocks.store(totals.cycles, Ordering::Relaxed));
        let mut lockstep = Lockstep::new(hardware);
        lockstep.set_frame(frame);
        Ok(Backend::Cosim(lockstep.into()))
    }

    /// Gives the waveform its name. It is whole only once the device has been dropped.
    pub fn keep_waveform(self) -> Result {
        self.waveform.map_or(Ok(()), Draft::keep)
    }
}

/// Writes both devices' pictures to `folder`, and their difference if they disagree. Gives the
/// files' names.
pub fn write_pictures(folder: &Path, pictures: &Pictures, agree: bool) -> Result<String> {
    output::make_folder(folder)?;
    let named = pictures_by_name(pictures).map(|(name, picture)| (folder.join(name), picture));
    let (wanted, unwanted) = named.split_at(if agree { 2 } else { 3 });
    wanted.iter().try_for_each(|(path, picture)| output::write_png(path, picture))?;
    unwanted.iter().try_for_each(|(stale, _)| output::remove_stale(stale))?;
    let names: Vec<String> = wanted.iter().map(|(path, _)| path.display().to_string()).collect();
    Ok(names.join(", "))
}

fn pictures_by_name(pictures: &Pictures) -> [(&'static str, &image::RgbaImage); 3] {
    let Pictures { model, verilator, diff } = pictures;
    [("model.png", model), ("verilator.png", verilator), ("diff.png", diff)]
}

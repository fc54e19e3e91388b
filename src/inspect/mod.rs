//! Plays frames on the model, and looks at each of their steps.

mod frames;
mod pixel;
mod program;
mod state;
mod value;

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::command::{Step, Work};
use refmodel::memory::Outside;
use refmodel::{Model, Watched};

use crate::failure::Result;
use crate::replay::Replay;

pub use frames::frames;
pub use pixel::{Place, pixel};
pub use state::state;

/// A step, and where it stands in its frame.
struct Seen<'a> {
    watched: &'a Watched<'a>,
    config: &'a Config,
    /// Whether it is the first of its submission.
    is_first: bool,
    /// How many draws and clears came before it.
    number: usize,
    /// The pixels that it draws to, and how many samples each has.
    target: Target,
    samples: u32,
}

impl Seen<'_> {
    fn draws(&self) -> bool {
        matches!(self.watched.step, Step::Work(Work::Draw(_) | Work::Clear(_)) | Step::Projected(_))
    }
}

type Watcher<'a> = dyn FnMut(&Seen) -> std::result::Result<(), Outside> + 'a;

/// The model for the length of one frame.
struct Inspector<'a> {
    model: &'a mut Model,
    watcher: &'a mut Watcher<'a>,
    played: Played,
}

/// What a frame asked of the device.
#[derive(Default)]
struct Played {
    picture: Target,
    submissions: u64,
    draws: usize,
    bytes_written: u64,
}

/// A model that is ready for the replay's next frame.
fn caught_up(replay: &mut Replay) -> Result<Model> {
    let mut model = Model::new(replay.config.clone());
    replay.catch_up(&mut model)?;
    Ok(model)
}

/// Plays that frame.
fn play<'a>(
    replay: &mut Replay,
    model: &'a mut Model,
    watcher: &'a mut Watcher<'a>,
) -> Result<Played> {
    let mut inspector = Inspector { model, watcher, played: Played::default() };
    let picture = replay.play_frame(&mut inspector)?;
    Ok(Played { picture, ..inspector.played })
}

impl Device for Inspector<'_> {
    fn config(&self) -> &Config {
        self.model.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> std::result::Result<(), DeviceError> {
        self.played.bytes_written += bytes.len() as u64;
        self.model.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> std::result::Result<(), DeviceError> {
        self.model.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> std::result::Result<Fence, DeviceError> {
        self.played.submissions += 1;
        let config = &self.model.config().clone();
        let (mut is_first, mut target, mut samples) = (true, Target::default(), 1);
        self.model.submit_watched(address, &mut |watched| {
            match watched.step {
                Step::Work(Work::Target(bound)) => (target, samples) = (bound, 1),
                Step::Sampled(bound) => (target, samples) = (bound.pixels(), bound.count.get()),
                _ => {}
            }
            let number = self.played.draws;
            let seen = Seen { watched, config, is_first, number, target, samples };
            self.played.draws += usize::from(seen.draws());
            is_first = false;
            (self.watcher)(&seen)
        })
    }

    fn wait(&mut self, fence: Fence) -> std::result::Result<(), DeviceError> {
        self.model.wait(fence)
    }

    fn present(&mut self, target: &Target) -> std::result::Result<(), DeviceError> {
        self.model.present(target)
    }
}

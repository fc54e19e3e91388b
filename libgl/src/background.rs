//! Lets the model render the first part of a frame while the program describes the rest.
//!
//! Only what the [`Pacer`] asks for goes to another thread. Every other call takes the model back
//! first, so a swap or a read has ended when it returns, and a short frame never changes threads.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use refmodel::Model;

/// How long commands gather before they are worth a pass over the tiles of their own.
pub const PATIENCE: Duration = Duration::from_millis(2);

/// What the device and its pacer tell each other. The channels order all that matters.
#[derive(Default)]
struct Shared {
    submissions: AtomicU64,
    /// Set when the pacer asks for a submission, and cleared when that has been rendered.
    is_early: AtomicBool,
}

/// The model, here or on its thread.
pub struct Background {
    config: Config,
    /// `None` while it is away.
    model: Option<Box<Model>>,
    lend: Sender<(Box<Model>, u32)>,
    returned: Receiver<(Box<Model>, Result<Fence, DeviceError>)>,
    shared: Arc<Shared>,
    host_is_busy: Arc<AtomicBool>,
}

/// Says when the driver should submit what it has, without waiting for a flush.
pub struct Pacer {
    shared: Arc<Shared>,
    patience: Duration,
    /// How many submissions came before the one that is being gathered, and when that began.
    gathering: Option<(u64, Instant)>,
}

impl Pacer {
    /// Whether the model is idle and commands have waited long enough. A submission must follow.
    pub fn is_due(&mut self) -> bool {
        let submissions = self.shared.submissions.load(Relaxed);
        self.gathering.take_if(|(before, _)| *before != submissions);
        let (_, since) = self.gathering.get_or_insert_with(|| (submissions, Instant::now()));
        let is_due = !self.shared.is_early.load(Relaxed) && since.elapsed() >= self.patience;
        if is_due {
            self.shared.is_early.store(true, Relaxed);
        }
        is_due
    }
}

impl Background {
    /// A new model and its thread, which ends when this is dropped.
    pub fn new(config: Config, patience: Duration) -> io::Result<(Self, Pacer)> {
        let (shared, host_is_busy) = (Arc::<Shared>::default(), Arc::<AtomicBool>::default());
        let model = Some(Model::new(config.clone()).beside_host(host_is_busy.clone()).into());
        let ((lend, lent), (give_back, returned)) = (mpsc::channel(), mpsc::channel());
        let pacer = Pacer { shared: shared.clone(), patience, gathering: None };
        let device = Self { config, model, lend, returned, shared: shared.clone(), host_is_busy };
        thread::Builder::new().name("sinopia".into()).spawn(move || {
            for (mut model, address) in lent {
                let result = model.submit(address);
                shared.is_early.store(false, Relaxed);
                give_back.send((model, result)).ok();
            }
        })?;
        Ok((device, pacer))
    }

    /// Waits for the model. If its last submission failed, that is the error.
    pub fn model(&mut self) -> Result<&mut Model, DeviceError> {
        if self.model.is_none() {
            self.host_is_busy.store(false, Relaxed);
            let (model, result) = self.returned.recv().map_err(|_| lost())?;
            self.model = Some(model);
            result?;
        }
        self.model.as_deref_mut().ok_or_else(lost)
    }
}

fn lost() -> DeviceError {
    DeviceError::Failed("the model's thread has ended".into())
}

impl Device for Background {
    fn config(&self) -> &Config {
        &self.config
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        self.model()?.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        self.model()?.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        self.model()?;
        let fence = Fence(self.shared.submissions.fetch_add(1, Relaxed) + 1);
        match self.model.take_if(|_| self.shared.is_early.load(Relaxed)) {
            Some(model) => {
                self.host_is_busy.store(true, Relaxed);
                self.lend.send((model, address)).map_err(|_| lost())?;
                Ok(fence)
            }
            None => self.model()?.submit(address),
        }
    }

    fn wait(&mut self, _: Fence) -> Result<(), DeviceError> {
        self.model().map(drop)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        self.model()?.present(target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use driver::{Buffer, Context, Gpu, Surface, Visual, gl};

    /// Blends many rectangles, each a draw of its own, and reads the picture twice on the way.
    fn pictures(gpu: &Gpu) -> Vec<Vec<u8>> {
        let surface = Surface::new(gpu, 150, 100, Visual::default()).unwrap();
        let mut gl = Context::new(gpu, None);
        gl.make_current(&surface, &surface).unwrap();
        gl.enable(gl::BLEND).unwrap();
        gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA).unwrap();
        let mut picture = || {
            for step in 0..100 {
                gl.color([step as f32 / 100.0, (step % 7) as f32 / 7.0, 0.5, 0.3]);
                gl.rect(-0.9, -0.2, 0.7, 0.1).unwrap();
                gl.rotate(11.0, 0.0, 0.0, 1.0).unwrap();
            }
            surface.read(Buffer::Front).unwrap()
        };
        vec![picture(), picture()]
    }

    #[test]
    fn early_submissions_change_no_pixel() {
        let expected = pictures(&Gpu::new(Box::new(Model::new(Config::STANDARD))));
        assert_ne!(expected[0], expected[1]);
        let submissions = [Duration::MAX, Duration::ZERO].map(|patience| {
            let (device, mut pacer) = Background::new(Config::STANDARD, patience).unwrap();
            let shared = device.shared.clone();
            assert!(pictures(&Gpu::paced(Box::new(device), move || pacer.is_due())) == expected);
            shared.submissions.load(Relaxed)
        });
        assert!(submissions[0] == 2 && submissions[1] >= 4, "{submissions:?}");
    }

    #[test]
    fn the_fault_of_an_early_submission_comes_with_the_next_call() {
        let (mut device, mut pacer) = Background::new(Config::STANDARD, Duration::ZERO).unwrap();
        let address = Config::STANDARD.memory_bytes();
        assert!(pacer.is_due());
        let fence = device.submit(address).unwrap();
        assert_eq!(device.wait(fence), Err(DeviceError::OutsideMemory { address }));
        assert_eq!(device.submit(address), Err(DeviceError::OutsideMemory { address }));
    }
}

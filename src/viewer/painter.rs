//! Renders on a thread of its own, so that the window answers while Verilog takes its time.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::thread;

use image::RgbaImage;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use libgl::launch::Backend;
use scene::graph::{Graph, Viewpoint};
use scene::render::Renderer;

use crate::failure::{Failure, Result};

/// What a picture shows.
#[derive(Clone, Copy, PartialEq)]
pub struct Shot {
    pub eye: Viewpoint,
    pub size: [u32; 2],
    pub seconds: f64,
}

pub struct Painter {
    shots: Sender<Shot>,
    pictures: Receiver<Result<RgbaImage>>,
    mismatch: Arc<OnceLock<()>>,
}

impl Painter {
    pub fn start(device: Backend, mut graph: Graph, size: [u32; 2]) -> Result<Self> {
        let mismatch = Arc::<OnceLock<()>>::default();
        let device = Watched { device, mismatch: mismatch.clone() };
        let mut renderer = Renderer::new(Box::new(device), size).map_err(|it| blame(it, None))?;
        let ((shots, asked), (painted, pictures)) = (mpsc::channel(), mpsc::channel());
        thread::spawn(move || {
            asked.iter().try_for_each(|shot| {
                let picture = paint(&mut renderer, &mut graph, shot);
                painted.send(picture.map_err(|error| blame(error, renderer.fault())))
            })
        });
        Ok(Self { shots, pictures, mismatch })
    }

    pub fn ask(&self, shot: Shot) {
        // If the thread has ended, `take` says so.
        _ = self.shots.send(shot);
    }

    /// The next picture, if it is ready.
    pub fn take(&self) -> Result<Option<RgbaImage>> {
        match self.pictures.try_recv() {
            Ok(picture) => picture.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(Failure::new("rendering has stopped")),
        }
    }

    /// Whether the model and the Verilog have agreed so far.
    pub fn agrees(&self) -> bool {
        self.mismatch.get().is_none()
    }
}

fn paint(renderer: &mut Renderer, graph: &mut Graph, shot: Shot) -> driver::Result<RgbaImage> {
    if renderer.size() != shot.size {
        renderer.resize(shot.size)?;
    }
    graph.set_time(shot.seconds);
    renderer.render(graph, &shot.eye)?;
    renderer.picture()
}

fn blame(error: driver::Error, fault: Option<DeviceError>) -> Failure {
    fault.map_or_else(
        || {
            Failure::new(format!(
                "cannot draw: {error}; choose a smaller window, or a larger memory_mib"
            ))
        },
        Failure::new,
    )
}

/// A device that tells of a mismatch after the driver has taken it over.
struct Watched {
    device: Backend,
    mismatch: Arc<OnceLock<()>>,
}

type Done<T = ()> = std::result::Result<T, DeviceError>;

impl Device for Watched {
    fn config(&self) -> &Config {
        self.device.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Done {
        self.device.write(address, bytes)
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Done {
        self.device.read(address, bytes)
    }

    fn submit(&mut self, address: u32) -> Done<Fence> {
        let fence = self.device.submit(address);
        if self.device.mismatch().is_some() {
            self.mismatch.get_or_init(|| ());
        }
        fence
    }

    fn wait(&mut self, fence: Fence) -> Done {
        self.device.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Done {
        self.device.present(target)
    }
}

//! Plays a capture, a scene file or a built-in scene on a device.

use std::env;
use std::fs::File;
use std::io::{self, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use image::RgbaImage;
use isa::capture::{Capture, CaptureError, Recorder};
use isa::format::MAX_SIDE;
use isa::memory::{PIXEL_BYTES, row_bytes, surface_bytes};
use isa::state::Target;
use isa::{Config, Device};
use refmodel::Model;
use scene::Scene;
use scene::render::Renderer;

use crate::failure::{Failure, Result};
use crate::options::ConfigOption;
use crate::progress::Progress;
use crate::scene_file::{self, FRAME_RATE, ShotOptions};

/// The options that say what to draw.
#[derive(clap::Args)]
pub struct ReplayOptions {
    /// Only this frame, counting buffer swaps from 0. Earlier frames run on the model alone
    #[arg(long, value_name = "N")]
    pub frame: Option<u64>,
    /// The size of a scene's picture [default: 640x480]
    #[arg(long, value_name = "WxH")]
    pub size: Option<Size>,
    #[command(flatten)]
    pub config: ConfigOption,
    #[command(flatten)]
    pub shot: ShotOptions,
}

impl ReplayOptions {
    fn scene_size(&self) -> [u32; 2] {
        self.size.map_or(scene::DEFAULT_SIZE, |Size(width, height)| [width, height])
    }
}

/// The long help of the argument that names the input.
pub fn input_help() -> String {
    let scenes =
        Scene::ALL.iter().map(|scene| format!("\n- {}: {}", scene.name, scene.description));
    let scenes: String = scenes.collect();
    format!("An OBJ, glTF or VRML97 file, a capture, or one of the built-in scenes:{scenes}")
}

/// A picture's width and height.
#[derive(Clone, Copy)]
pub struct Size(pub u32, pub u32);

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let side = |side: &str| side.trim().parse().ok().filter(|n| (1..=MAX_SIDE).contains(n));
        let sides = text.split_once(['x', 'X', '×']);
        let size = sides.and_then(|(width, height)| Some(Self(side(width)?, side(height)?)));
        size.ok_or_else(|| format!("give two numbers from 1 to {MAX_SIDE}, as in 640x480"))
    }
}

/// Frames that are ready to play.
pub struct Replay {
    name: PathBuf,
    capture: Capture<BufReader<File>>,
    /// The device to play them on.
    pub config: Config,
    /// The frames still to play.
    pub frames: Range<u64>,
    /// The number of the capture's first frame.
    first: u64,
}

impl Replay {
    pub fn open(input: &Path, options: &ReplayOptions) -> Result<Self> {
        Self::open_for(input, options, options.config.load()?)
    }

    /// The same for a device with this configuration, if it has one already.
    pub fn open_for(input: &Path, options: &ReplayOptions, config: Option<Config>) -> Result<Self> {
        if let Some(scene) = input.to_str().and_then(Scene::named) {
            return Self::of_scene(scene, options, config.unwrap_or_default());
        }
        match File::open(input) {
            Ok(file) if scene_file::is_one(input, &file) => {
                Self::of_scene_file(input, options, config.unwrap_or_default())
            }
            Ok(file) => Self::of_capture(input, file, options, config),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let names: Vec<&str> = Scene::ALL.iter().map(|scene| scene.name).collect();
                Err(Failure::new(format!(
                    "there is no file or scene {}; name a scene file, a capture, or one of {}",
                    input.display(),
                    names.join(", ")
                )))
            }
            Err(error) => Err(Failure::reading(input, &error)),
        }
    }

    fn of_scene(scene: &Scene, options: &ReplayOptions, config: Config) -> Result<Self> {
        options.shot.check_unused("a built-in scene")?;
        scene.check(&config).map_err(|error| Failure::new(error.to_string()))?;
        let frame = options.frame.unwrap_or(0);
        let time = u32::try_from(frame).map_err(|_| no_frame(frame))?;
        Self::recorded(scene.name.as_ref(), config, frame, |device| {
            scene.render(device, options.scene_size(), time).map(drop)
        })
    }

    fn of_scene_file(path: &Path, options: &ReplayOptions, config: Config) -> Result<Self> {
        let (frame, size) = (options.frame.unwrap_or(0), options.scene_size());
        let later = f64::from(u32::try_from(frame).map_err(|_| no_frame(frame))?) / FRAME_RATE;
        let mut graph = scene_file::load(path)?;
        let eye = options.shot.stage(&mut graph, size, options.shot.seconds() + later)?;
        Self::recorded(path, config, frame, |device| {
            Renderer::new(device, size)?.render(&graph, &eye).map(drop)
        })
    }

    /// Records a frame on the model, so that a scene takes the same path as a capture.
    fn recorded(
        name: &Path,
        config: Config,
        frame: u64,
        draw: impl FnOnce(Box<dyn Device + Send>) -> driver::Result,
    ) -> Result<Self> {
        let unusable = |error| Failure::writing(&env::temp_dir(), &error);
        let file = tempfile::tempfile().map_err(unusable)?;
        let recorder = Recorder::new(Model::new(config.clone()), file.try_clone()?);
        draw(Box::new(recorder.map_err(unusable)?)).map_err(|error| {
            let cure = match error {
                driver::Error::OutOfMemory => "choose a smaller --size, or a larger memory_mib",
                _ => "check that the temporary folder has room",
            };
            Failure::new(format!("cannot draw {}: {error}; {cure}", name.display()))
        })?;
        let capture = Capture::open(BufReader::new(file)).map_err(|error| blame(name, error))?;
        Ok(Self { name: name.into(), capture, config, frames: frame..frame + 1, first: frame })
    }

    fn of_capture(
        path: &Path,
        file: File,
        options: &ReplayOptions,
        config: Option<Config>,
    ) -> Result<Self> {
        if path.is_dir() {
            return Err(Failure::reading(path, &io::ErrorKind::IsADirectory.into()));
        }
        let progress = Progress::start("checking the capture", 1);
        let capture = Capture::open(BufReader::new(file)).map_err(|error| match error {
            CaptureError::NotACapture => Failure::new(format!(
                "{}: this is not a capture, nor an OBJ, glTF or VRML97 file; \
                 export one of those, or make a capture with sinopia run --record",
                path.display()
            )),
            _ => blame(path, error),
        })?;
        drop(progress);
        options.shot.check_unused("a capture")?;
        if options.size.is_some() {
            return Err(Failure::new("a capture has its own size; leave out --size"));
        }
        options.frame.map_or(Ok(()), |n| capture.check_frame(n)).map_err(|e| blame(path, e))?;

        let (name, recorded) = (path.display(), capture.config());
        if capture.is_cut_short() {
            let last = capture.frames() - 1;
            eprintln!("sinopia: warning: {name} was cut short; its last whole frame is {last}");
        }
        let mut config = config.unwrap_or_else(|| recorded.clone());
        config.memory_mib = config.memory_mib.max(recorded.memory_mib);
        if config.texture_units < recorded.texture_units {
            eprintln!(
                "sinopia: warning: {name} was recorded with {} texture units; \
                 what uses more than {} will be drawn wrongly",
                recorded.texture_units, config.texture_units
            );
        }
        let frames = options.frame.map_or(0..capture.frames(), |frame| frame..frame + 1);
        Ok(Self { name: path.into(), capture, config, frames, first: 0 })
    }

    /// Leaves out all but the last frame.
    pub fn keep_last(&mut self) {
        self.frames.start = self.frames.end - 1;
    }

    /// Gives a new device the memory that the frames start from, by playing earlier ones on the
    /// model.
    pub fn catch_up(&mut self, device: &mut dyn Device) -> Result {
        let earlier = self.frames.start - self.first;
        if earlier == 0 {
            return Ok(());
        }
        let progress = Progress::start("playing earlier frames on the model", earlier);
        let mut model = Model::new(self.capture.config().clone());
        (0..earlier)
            .try_for_each(|_| self.capture.play_frame(&mut model).map(|_| progress.step()))
            .and_then(|()| self.capture.take_over(&mut model, device))
            .map_err(|error| blame(&self.name, error))
    }

    /// Plays the next frame, and says where its picture lies.
    pub fn play_frame(&mut self, device: &mut dyn Device) -> Result<Target> {
        self.frames.start += 1;
        self.capture.play_frame(device).map_err(|error| blame(&self.name, error))
    }
}

fn no_frame(frame: u64) -> Failure {
    Failure::new(format!("there is no frame {frame}; choose from 0 to {}", u32::MAX))
}

fn blame(input: &Path, error: CaptureError) -> Failure {
    Failure::new(format!("{}: {error}", input.display()))
}

/// The colours of a target, top row first.
pub fn picture(device: &mut dyn Device, target: &Target) -> Result<RgbaImage> {
    let Target { colour, width, height, .. } = *target;
    let mut stored = vec![0; surface_bytes(width, height) as usize];
    device.read(colour, &mut stored)?;
    let rows = stored.chunks(row_bytes(width) as usize).rev();
    let pixels = rows.flat_map(|row| &row[..(width * PIXEL_BYTES) as usize]).copied().collect();
    Ok(RgbaImage::from_raw(width, height, pixels).expect("there is a pixel for every place"))
}

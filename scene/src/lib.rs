//! Scenes for Sinopia to draw.
//!
//! - [`graph`] is a retained scene graph, [`load`] reads files into one, and [`render`] draws one.
//! - A [`Scene`] is built in: the gallery, and the workloads that measure the hardware's rates.
//!
//! ```
//! use sinopia_scene::{load, render::Renderer};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("sail.obj");
//! # std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")?;
//!
//! let graph = load::file(&path)?.graph;
//! let device = refmodel::Model::new(isa::Config::STANDARD);
//! let mut renderer = Renderer::new(Box::new(device), [320, 240])?;
//! let statistics = renderer.render(&graph, &graph.default_viewpoint(renderer.size()))?;
//! assert_eq!(statistics.shapes, 1);
//! renderer.picture()?.save(path.with_extension("png"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod call;
mod gallery;
pub mod graph;
pub mod load;
mod mesh;
pub mod render;
mod stage;
mod texture;
mod workload;

pub use call::{Call, play};
use driver::{Context, Error, Gpu, Result, Surface, Visual};
use isa::config::Feature;
use isa::multisample::MAX_SAMPLES;
use isa::{Config, Device};
pub use workload::{Item, Script, Workload};
pub use {glam, image};

/// The width and height of a scene's picture, unless the user asks for another.
pub const DEFAULT_SIZE: [u32; 2] = [640, 480];

/// A picture that is drawn through the GL driver.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scene {
    /// What the command line calls it.
    pub name: &'static str,
    /// What it shows.
    pub description: &'static str,
    /// The hardware without which it cannot be drawn.
    pub needs: &'static [Feature],
    draw: fn(&mut Context, View) -> Result,
}

/// Why a configuration cannot draw a scene: one line with the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{scene} needs hardware that the configuration lacks; choose full, or set {settings}")]
pub struct Unsupported {
    scene: &'static str,
    settings: String,
}

/// What a scene is drawn for.
#[derive(Clone, Copy)]
struct View {
    size: [u32; 2],
    frame: u32,
}

impl Scene {
    /// Every built-in scene.
    pub const ALL: &'static [Self] = &[
        gallery::knot::SCENE,
        Self::new(
            "fill",
            "large textured, depth-tested, blended triangles, for the fragment rate",
            |gl, view| Workload::FILL.script(view.size).draw_once(gl),
        ),
        Self::new(
            "strip",
            "strips of small triangles under one light, for the triangle rate",
            |gl, view| Workload::STRIP.script(view.size).draw_once(gl),
        ),
        gallery::skin::SCENE,
        gallery::bump::SCENE,
        gallery::chrome::SCENE,
        gallery::shadow::SCENE,
        gallery::bridge::SCENE,
    ];

    /// The scene that is drawn when none is named.
    pub const DEFAULT: &'static Self = &Self::ALL[0];

    /// One that every configuration can draw.
    const fn new(
        name: &'static str,
        description: &'static str,
        draw: fn(&mut Context, View) -> Result,
    ) -> Self {
        Self { name, description, needs: &[], draw }
    }

    /// The scene of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|scene| scene.name == name)
    }

    /// Checks that a configuration has all that it needs.
    pub fn check(&self, config: &Config) -> std::result::Result<(), Unsupported> {
        // A parameter is to blame if its value alone would take a feature from `full`.
        let to_blame = Config::PARAMETERS.iter().filter(|parameter| {
            let mut trial = Config::FULL;
            (parameter.set)(&mut trial, (parameter.get)(config));
            self.needs.iter().any(|&feature| !trial.has(feature))
        });
        let settings: Vec<String> =
            to_blame.map(|it| format!("{} = {}", it.name, (it.get)(&Config::FULL))).collect();
        match self.needs.iter().all(|&feature| config.has(feature)) {
            true => Ok(()),
            false => Err(Unsupported { scene: self.name, settings: settings.join(" and ") }),
        }
    }

    /// Draws one frame of it on a device, and presents that. The picture is the front buffer
    /// of the surface that it gives. A device that fails [`Self::check`] gives
    /// [`Error::InvalidOperation`].
    pub fn render(
        &self,
        device: Box<dyn Device + Send>,
        size: [u32; 2],
        frame: u32,
    ) -> Result<Surface> {
        self.check(device.config()).map_err(|_| Error::InvalidOperation)?;
        let samples = if self.needs.contains(&Feature::Multisampling) { MAX_SAMPLES } else { 0 };
        let (mut gl, surface) = open_with(samples as u32, &Gpu::new(device), size)?;
        (self.draw)(&mut gl, View { size, frame })?;
        gl.swap_buffers()?;
        gl.finish()?;
        Ok(surface)
    }
}

/// A context that draws to a new surface, which has two colour buffers, depths and stencil values.
pub fn open(device: Box<dyn Device + Send>, size: [u32; 2]) -> Result<(Context, Surface)> {
    open_with(0, &Gpu::new(device), size)
}

/// The same with so many samples for each pixel.
fn open_with(samples: u32, gpu: &Gpu, size: [u32; 2]) -> Result<(Context, Surface)> {
    let visual = Visual { double_buffered: true, depth: true, stencil: true, accumulation: false };
    let surface = Surface::multisampled(gpu, size[0], size[1], visual, samples)?;
    let mut gl = Context::new(gpu, None);
    gl.make_current(&surface, &surface)?;
    Ok((gl, surface))
}

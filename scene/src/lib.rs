//! Sinopia's built-in scenes: a showpiece, and the workloads that measure the hardware's rates.

mod call;
mod knot;
mod mesh;
mod texture;
mod workload;

pub use call::{Call, play};
use driver::{Context, Gpu, Result, Surface, Visual};
use isa::Device;
pub use workload::{Item, Script, Workload};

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
    draw: fn(&mut Context, View) -> Result,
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
        Self {
            name: "knot",
            description: "a lit knot and glass spheres over a polished, textured floor",
            draw: knot::draw,
        },
        Self {
            name: "fill",
            description: "large textured, depth-tested, blended triangles, for the fragment rate",
            draw: |gl, view| Workload::FILL.script(view.size).draw_once(gl),
        },
        Self {
            name: "strip",
            description: "strips of small triangles under one light, for the triangle rate",
            draw: |gl, view| Workload::STRIP.script(view.size).draw_once(gl),
        },
    ];

    /// The scene that is drawn when none is named.
    pub const DEFAULT: &'static Self = &Self::ALL[0];

    /// The scene of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|scene| scene.name == name)
    }

    /// Draws one frame of it on a device, and presents that. The picture is the front buffer
    /// of the surface that it gives.
    pub fn render(
        &self,
        device: Box<dyn Device + Send>,
        size: [u32; 2],
        frame: u32,
    ) -> Result<Surface> {
        let (mut gl, surface) = open(device, size)?;
        (self.draw)(&mut gl, View { size, frame })?;
        gl.swap_buffers()?;
        gl.finish()?;
        Ok(surface)
    }
}

/// A context that draws to a new surface, which has two colour buffers, depths and stencil values.
pub fn open(device: Box<dyn Device + Send>, size: [u32; 2]) -> Result<(Context, Surface)> {
    let gpu = Gpu::new(device);
    let visual = Visual { double_buffered: true, depth: true, stencil: true, accumulation: false };
    let surface = Surface::new(&gpu, size[0], size[1], visual)?;
    let mut gl = Context::new(&gpu, None);
    gl.make_current(&surface, &surface)?;
    Ok((gl, surface))
}

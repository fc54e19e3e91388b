//! Draws a [`Graph`] on a device.

mod backdrop;
mod lighting;
mod plan;
mod residence;
mod state;

use driver::{Buffer, Context, Gpu, Result, Surface, gl};
use glam::DAffine3;
use image::RgbaImage;
use isa::{Device, DeviceError};

use crate::graph::{Graph, Viewpoint};
use backdrop::Backdrop;
use plan::{Item, Plan};
use residence::Residence;
use state::State;

/// What a frame took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The shapes that were drawn, without the background's.
    pub shapes: u64,
    /// The nodes that lay outside the view. Those below them were not visited.
    pub culled: u64,
    /// The draw commands.
    pub draws: u64,
    /// How often the appearance, the lights or the fog changed between shapes.
    pub state_changes: u64,
    /// The bytes of vertices, indices and texels that the driver had not been given before.
    pub new_bytes: u64,
}

/// Owns a device, and keeps in its memory the meshes and the images that it has drawn, for as long
/// as any graph has them.
///
/// ```
/// use sinopia_scene::graph::{Appearance, Graph, Mesh, Shape};
/// use sinopia_scene::render::Renderer;
///
/// let mut graph = Graph::new();
/// graph.add(graph.root(), Shape::new(Mesh::sphere(1.0), Appearance::coloured([1.0, 0.0, 0.0])));
/// let device = refmodel::Model::new(isa::Config::STANDARD);
/// let mut renderer = Renderer::new(Box::new(device), [64, 48])?;
/// let eye = graph.default_viewpoint(renderer.size());
/// assert!(renderer.render(&graph, &eye)?.new_bytes > 0);
/// assert_eq!(renderer.render(&graph, &eye)?.new_bytes, 0);
/// assert!(matches!(renderer.picture()?[(32, 24)].0, [250..=255, 0, 0, 255]));
/// # Ok::<(), driver::Error>(())
/// ```
pub struct Renderer {
    gpu: Gpu,
    gl: Context,
    surface: Surface,
    residence: Residence,
    backdrop: Backdrop,
}

impl Renderer {
    /// Takes over a device, for pictures of this width and height.
    pub fn new(device: Box<dyn Device + Send>, size: [u32; 2]) -> Result<Self> {
        let residence = Residence::new(device.config());
        let gpu = Gpu::new(device);
        let (mut gl, surface) = crate::open_with(0, &gpu, size)?;
        state::prepare(&mut gl)?;
        Ok(Self { gpu, gl, surface, residence, backdrop: Backdrop::default() })
    }

    /// The width and height of its pictures.
    pub fn size(&self) -> [u32; 2] {
        self.surface.size().into()
    }

    /// Changes them.
    pub fn resize(&mut self, [width, height]: [u32; 2]) -> Result {
        self.surface.resize(width, height)?;
        self.gl.viewport(0, 0, width as i32, height as i32)
    }

    /// The device's first failure: the cause of every [`driver::Error::Device`].
    pub fn fault(&self) -> Option<DeviceError> {
        self.gpu.fault()
    }

    /// Draws a frame from an eye that stands in the world, and presents it.
    pub fn render(&mut self, graph: &Graph, eye: &Viewpoint) -> Result<Statistics> {
        let size = self.size();
        let Self { gl, residence, backdrop, .. } = self;
        let plan = Plan::new(graph, eye, size);
        backdrop.follow(plan.background.map(|(background, _)| background));
        residence.sweep(gl)?;

        let [red, green, blue] = backdrop.colour.into();
        gl.clear_color(red, green, blue, 1.0)?;
        gl.depth_mask(true)?;
        gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT)?;

        let mut state = State::new(gl, residence);
        let turn = plan.background.map_or(DAffine3::IDENTITY, |(_, turn)| turn);
        state.start_layer(Backdrop::volume(eye, size), false)?;
        backdrop.shapes.iter().try_for_each(|shape| state.draw(&Item::bare(shape, turn), &plan))?;
        state.start_layer(plan.volume, true)?;
        plan.items.iter().try_for_each(|item| state.draw(item, &plan))?;

        let (shapes, culled) = (plan.items.len() as u64, plan.culled);
        let statistics = Statistics { shapes, culled, ..state.finish() };
        gl.swap_buffers().map(|()| statistics)
    }

    /// The last frame, top row first and opaque. It waits until the device has drawn that.
    pub fn picture(&mut self) -> Result<RgbaImage> {
        let ([width, height], mut pixels) = (self.size(), self.surface.read(Buffer::Front)?);
        pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        Ok(RgbaImage::from_raw(width, height, pixels).expect("there is a pixel for every place"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Appearance, Image, Mesh, Shape, Texture};

    #[test]
    fn objects_are_deleted_once_no_graph_has_their_data() {
        let device = refmodel::Model::new(isa::Config::STANDARD);
        let mut renderer = Renderer::new(Box::new(device), [8, 8]).unwrap();
        let mut objects_after = |graph: &Graph| {
            renderer.render(graph, &graph.default_viewpoint([8, 8])).unwrap();
            let gl = &mut renderer.gl;
            let buffers = (1..20).filter(|&name| gl.is_buffer(name).unwrap()).count();
            (buffers, (1..20).filter(|&name| gl.is_texture(name).unwrap()).count())
        };
        let texture = Some(Texture::new(Image::from_fn(2, 2, |_, _| [255; 4])));
        let mut graph = Graph::new();
        let shape = Shape::new(Mesh::sphere(1.0), Appearance { texture, ..Appearance::default() });
        let ball = graph.add(graph.root(), shape);
        assert_eq!(objects_after(&graph), (4, 1));
        graph.edit::<Shape>(ball).unwrap().mesh.update(Mesh::sphere(2.0));
        assert_eq!(objects_after(&graph), (4, 1));
        graph.unlink(graph.root(), ball);
        assert_eq!(objects_after(&graph), (4, 1));
        graph.remove(ball);
        assert_eq!(objects_after(&graph), (0, 0));
    }
}

//! A context: all of GL's state, and the surfaces that it is bound to.

use crate::draw::StippleTexture;
use crate::fog::Fog;
use crate::fragment::Fragment;
use crate::framebuffer::Framebuffer;
use crate::hint::HINTS;
use crate::lighting::Lighting;
use crate::list::{Lists, Names};
use crate::program::Programs;
use crate::rasterization::{Dashes, Polygon, Stroke};
use crate::state::{Index, Stacks, Variable, numbered};
use crate::sync::Lock;
use crate::transform::{Transform, raster_position::RasterPosition, texgen::Generator};
use crate::vertex::{Arrays, Current, Immediate};
use crate::{Enum, Error, Gpu, Result, Surface, gl};
use alloc::{sync::Arc, vec::Vec};
use core::ops::DerefMut;
use isa::shading::MAX_TEXTURE_UNITS;

/// The named objects of a share group.
#[derive(Default)]
pub(crate) struct Objects {
    pub textures: crate::texture::Names,
    pub buffers: crate::names::Names<crate::buffer::BufferObject>,
    pub lists: Names,
    pub programs: crate::vertex_program::Names,
}

/// The display lists, textures and buffers that contexts on one GPU have in common. Clones are handles.
#[derive(Clone, Default)]
pub struct ShareGroup(Arc<Lock<Objects>>);

impl ShareGroup {
    pub(crate) fn objects(&self) -> impl DerefMut<Target = Objects> {
        self.0.lock()
    }
}

/// An OpenGL state machine. Until it is made current, what it draws is lost.
pub struct Context {
    pub(crate) gpu: Gpu,
    pub(crate) shared: ShareGroup,
    pub(crate) draw: Option<Surface>,
    pub(crate) read: Option<Surface>,
    was_ever_current: bool,
    pub(crate) error: Option<Error>,
    pub(crate) index: Index,
    pub(crate) stacks: Stacks,
    pub(crate) lists: Lists,
    pub(crate) pixel: crate::pixel::PixelState,
    pub(crate) textures: crate::texture::Textures,
    pub(crate) accumulation_clear: [f32; 4],
    pub(crate) evaluators: crate::evaluator::Evaluators,
    pub(crate) feedback: crate::feedback::Feedback,
    pub(crate) texture_units: usize,
    pub(crate) active_unit: usize,
    pub(crate) client_unit: usize,
    pub(crate) current: Current,
    pub(crate) immediate: Immediate,
    pub(crate) arrays: Arrays,
    pub(crate) transform: Transform,
    pub(crate) texgen: [[Generator; 4]; MAX_TEXTURE_UNITS],
    pub(crate) raster: RasterPosition,
    pub(crate) lighting: Lighting,
    pub(crate) point: Stroke,
    pub(crate) point_parameters: crate::point::PointParameters,
    pub(crate) line: Stroke,
    pub(crate) dashes: Dashes,
    pub(crate) polygon: Polygon,
    pub(crate) fog: Fog,
    pub(crate) combiners: crate::combiners::RegisterCombiners,
    pub(crate) fences: crate::names::Names<crate::fence::Fence>,
    pub(crate) fragment: Fragment,
    pub(crate) multisample: crate::multisample::Multisample,
    pub(crate) queries: crate::occlusion::Queries,
    pub(crate) framebuffer: Framebuffer,
    pub(crate) hints: [Enum; HINTS],
    pub(crate) programs: Programs,
    pub(crate) vertex_program: crate::vertex_program::VertexProgram,
    /// Where the latest draw from arrays packed its vertices.
    pub(crate) gathered: Vec<u8>,
    pub(crate) stipple_texture: StippleTexture,
}

pub(crate) const VARIABLES: &[Variable] = &[
    derived!(gl::MAX_TEXTURE_UNITS, |gl| gl.texture_units),
    derived!(gl::ACTIVE_TEXTURE, |gl| gl::TEXTURE0 + gl.active_unit as Enum),
    derived!(gl::CLIENT_ACTIVE_TEXTURE, |gl| gl::TEXTURE0 + gl.client_unit as Enum),
    saved!(gl::TEXTURE_BIT, active_unit),
    saved!(gl::CLIENT_VERTEX_ARRAY_BIT, client_unit).client(),
];

impl Context {
    /// A context in GL's initial state, with objects of its own unless it is to `share` some.
    pub fn new(gpu: &Gpu, share: Option<&ShareGroup>) -> Self {
        Self {
            gpu: gpu.clone(),
            shared: share.cloned().unwrap_or_default(),
            draw: None,
            read: None,
            was_ever_current: false,
            error: None,
            index: Index::new(gpu.config()),
            stacks: Stacks::default(),
            lists: Lists::default(),
            pixel: Default::default(),
            textures: Default::default(),
            accumulation_clear: [0.0; 4],
            evaluators: Default::default(),
            feedback: Default::default(),
            texture_units: gpu.config().texture_units as usize,
            active_unit: 0,
            client_unit: 0,
            current: Current::initial(),
            immediate: Immediate::default(),
            arrays: Arrays::default(),
            transform: Transform::INITIAL,
            texgen: [Generator::INITIAL; MAX_TEXTURE_UNITS],
            raster: RasterPosition::INITIAL,
            lighting: Lighting::INITIAL,
            point: Stroke::INITIAL,
            point_parameters: crate::point::PointParameters::INITIAL,
            line: Stroke::INITIAL,
            dashes: Dashes::INITIAL,
            polygon: Polygon::INITIAL,
            fog: Fog::INITIAL,
            combiners: Default::default(),
            fences: Default::default(),
            fragment: Fragment::INITIAL,
            multisample: crate::multisample::Multisample::INITIAL,
            queries: Default::default(),
            framebuffer: Framebuffer::INITIAL,
            hints: [gl::DONT_CARE; HINTS],
            programs: Programs::default(),
            vertex_program: crate::vertex_program::VertexProgram::INITIAL,
            gathered: Vec::new(),
            stipple_texture: StippleTexture::default(),
        }
    }

    /// The objects that it shares.
    pub fn share_group(&self) -> ShareGroup {
        self.shared.clone()
    }

    /// The surface that it draws to.
    pub fn draw_surface(&self) -> Option<&Surface> {
        self.draw.as_ref()
    }

    /// Binds surfaces of its GPU. The first one sets the viewport and the scissor box.
    pub fn make_current(&mut self, draw: &Surface, read: &Surface) -> Result {
        Error::InvalidValue.unless(draw.gpu.is(&self.gpu) && read.gpu.is(&self.gpu))?;
        self.between_primitives()?;
        (self.draw, self.read) = (Some(draw.clone()), Some(read.clone()));
        if !core::mem::replace(&mut self.was_ever_current, true) {
            let (width, height) = draw.size();
            let whole = [0, 0, width as i32, height as i32];
            (self.transform.viewport, self.fragment.scissor_box) = (whole, whole);
            self.framebuffer.choose_first_buffer(draw.visual());
        }
        Ok(())
    }

    /// Starts what it has drawn, and lets go of its surfaces.
    pub fn release(&mut self) {
        if self.between_primitives().is_ok() {
            let submitted = self.gpu.queue().submit();
            self.note(submitted).ok();
        }
        (self.draw, self.read) = (None, None);
    }

    /// The number of the texture unit of this name.
    pub(crate) fn unit(&self, name: Enum) -> Result<usize> {
        numbered(name, gl::TEXTURE0, self.texture_units)
    }
}

commands!(
    /// Chooses the unit that texture commands and the texture matrix stack mean (F.2.4).
    #[listed]
    pub fn active_texture(&mut self, unit: Enum) -> Result {
        self.active_unit = self.unit(unit)?;
        Ok(())
    }

    /// Chooses the unit that the texture coordinate array commands mean (F.2.3).
    #[immediate]
    pub fn client_active_texture(&mut self, unit: Enum) -> Result {
        self.client_unit = self.unit(unit)?;
        Ok(())
    }

    /// Starts everything so far (5.5).
    #[immediate]
    pub fn flush(&mut self) -> Result {
        self.gpu.queue().submit()
    }

    /// Waits until everything so far is drawn (5.5).
    #[immediate]
    pub fn finish(&mut self) -> Result {
        self.gpu.queue().finish()
    }

    /// Ends a frame on the draw surface.
    #[immediate]
    pub fn swap_buffers(&mut self) -> Result {
        self.draw.as_ref().ok_or(Error::InvalidOperation)?.swap()
    }
);

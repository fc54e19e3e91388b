//! Choosing, masking and clearing buffers (GL 1.2.1, 4.2).

use crate::fragment::channel;
use crate::state::{Instances, Variable, saturate};
use crate::{Buffer, Context, Enum, Error, Result, Surface, Visual, gl};
use core::array::from_fn;
use isa::command::{Clear, Command};
use isa::field::Field;
use isa::format::{Channel, DEPTH_ONE, Depth};
use isa::state::{ClearState, WriteMask};

pub(crate) struct Framebuffer {
    draw_buffer: Enum,
    read_buffer: Enum,
    colour_mask: [bool; 4],
    depth_mask: bool,
    stencil_mask: u32,
    index_mask: u32,
    clear_colour: [f32; 4],
    clear_depth: f64,
    clear_stencil: i32,
    clear_index: f32,
}

impl Framebuffer {
    pub const INITIAL: Self = Self {
        draw_buffer: gl::FRONT,
        read_buffer: gl::FRONT,
        colour_mask: [true; 4],
        depth_mask: true,
        stencil_mask: u32::MAX,
        index_mask: u32::MAX,
        clear_colour: [0.0; 4],
        clear_depth: 1.0,
        clear_stencil: 0,
        clear_index: 0.0,
    };

    /// Chooses the initial buffers of a context whose first surface has this visual.
    pub fn choose_first_buffer(&mut self, visual: Visual) {
        let buffer = if visual.double_buffered { gl::BACK } else { gl::FRONT };
        (self.draw_buffer, self.read_buffer) = (buffer, buffer);
    }
}

/// Those of a visual's buffers that a name means (table 4.4). It has no right or auxiliary ones.
fn buffers(name: Enum, visual: Visual) -> Result<&'static [Buffer]> {
    match name {
        gl::NONE => Ok(&[]),
        gl::LEFT | gl::FRONT_AND_BACK if visual.double_buffered => {
            Ok(&[Buffer::Front, Buffer::Back])
        }
        gl::FRONT | gl::FRONT_LEFT | gl::LEFT | gl::FRONT_AND_BACK => Ok(&[Buffer::Front]),
        gl::BACK | gl::BACK_LEFT if visual.double_buffered => Ok(&[Buffer::Back]),
        gl::FRONT_LEFT..=gl::AUX3 => Err(Error::InvalidOperation),
        _ => Err(Error::InvalidEnum),
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::DRAW_BUFFER, gl::COLOR_BUFFER_BIT, framebuffer.draw_buffer),
    value!(gl::READ_BUFFER, gl::PIXEL_MODE_BIT, framebuffer.read_buffer),
    value!(gl::COLOR_WRITEMASK, gl::COLOR_BUFFER_BIT, framebuffer.colour_mask),
    value!(gl::INDEX_WRITEMASK, gl::COLOR_BUFFER_BIT, framebuffer.index_mask),
    value!(gl::DEPTH_WRITEMASK, gl::DEPTH_BUFFER_BIT, framebuffer.depth_mask),
    value!(gl::STENCIL_WRITEMASK, gl::STENCIL_BUFFER_BIT, framebuffer.stencil_mask),
    value!(gl::COLOR_CLEAR_VALUE, gl::COLOR_BUFFER_BIT, framebuffer.clear_colour).normalized(),
    value!(gl::INDEX_CLEAR_VALUE, gl::COLOR_BUFFER_BIT, framebuffer.clear_index),
    value!(gl::DEPTH_CLEAR_VALUE, gl::DEPTH_BUFFER_BIT, framebuffer.clear_depth).normalized(),
    value!(gl::STENCIL_CLEAR_VALUE, gl::STENCIL_BUFFER_BIT, framebuffer.clear_stencil),
    derived!(gl::RED_BITS, |_| Channel::BITS).each(Instances::Named(4)),
    derived!(gl::DEPTH_BITS, |gl| if gl.visual().depth { Depth::BITS } else { 0 }),
    derived!(gl::STENCIL_BITS, |gl| if gl.visual().stencil { u8::BITS } else { 0 }),
    derived!(gl::INDEX_BITS, |_| 0),
    derived!(gl::DOUBLEBUFFER, |gl| gl.visual().double_buffered),
    derived!(gl::STEREO, |_| false),
    derived!(gl::AUX_BUFFERS, |_| 0),
    derived!(gl::RGBA_MODE, |_| true),
    derived!(gl::INDEX_MODE, |_| false),
];

impl Context {
    /// The buffers of the draw surface.
    pub(crate) fn visual(&self) -> Visual {
        self.draw.as_ref().map(Surface::visual).unwrap_or_default()
    }

    /// The colour buffers that are drawn to.
    pub(crate) fn draw_buffers(&self) -> &'static [Buffer] {
        buffers(self.framebuffer.draw_buffer, self.visual()).unwrap_or(&[Buffer::Front])
    }

    /// The colour buffer of the read surface that is read.
    pub(crate) fn read_buffer_choice(&self) -> Buffer {
        let is_back = matches!(self.framebuffer.read_buffer, gl::BACK | gl::BACK_LEFT);
        if is_back { Buffer::Back } else { Buffer::Front }
    }

    /// What may be written, of the buffers that there are.
    pub(crate) fn write_mask(&self) -> WriteMask {
        let (state, visual) = (&self.framebuffer, self.visual());
        WriteMask {
            colour: state.colour_mask.map(|on| on && state.draw_buffer != gl::NONE),
            depth: state.depth_mask && visual.depth,
            stencil: if visual.stencil { state.stencil_mask as u8 } else { 0 },
        }
    }
}

commands!(
    /// Chooses the colour buffers that are drawn to.
    #[listed]
    pub fn draw_buffer(&mut self, name: Enum) -> Result {
        buffers(name, self.visual()).map(|_| self.framebuffer.draw_buffer = name)
    }

    /// Chooses the colour buffer that is read (4.3.2).
    #[listed]
    pub fn read_buffer(&mut self, name: Enum) -> Result {
        Error::InvalidEnum.unless(name != gl::NONE)?;
        let visual = self.read.as_ref().map(Surface::visual).unwrap_or_default();
        buffers(name, visual).map(|_| self.framebuffer.read_buffer = name)
    }

    /// Chooses the colour components that may be written.
    #[listed]
    pub fn color_mask(&mut self, red: bool, green: bool, blue: bool, alpha: bool) -> Result {
        self.framebuffer.colour_mask = [red, green, blue, alpha];
        Ok(())
    }

    /// Chooses whether depth may be written.
    #[listed]
    pub fn depth_mask(&mut self, on: bool) -> Result {
        self.framebuffer.depth_mask = on;
        Ok(())
    }

    /// Chooses the stencil bits that may be written.
    #[listed]
    pub fn stencil_mask(&mut self, mask: u32) -> Result {
        self.framebuffer.stencil_mask = mask;
        Ok(())
    }

    /// Sets the colour index mask, which RGBA surfaces do not use.
    #[listed]
    pub fn index_mask(&mut self, mask: u32) -> Result {
        self.framebuffer.index_mask = mask;
        Ok(())
    }

    /// Sets the colour that a clear writes.
    #[listed]
    pub fn clear_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.framebuffer.clear_colour = [red, green, blue, alpha].map(saturate);
        Ok(())
    }

    /// Sets the depth that a clear writes.
    #[listed]
    pub fn clear_depth(&mut self, depth: f64) -> Result {
        self.framebuffer.clear_depth = saturate(depth);
        Ok(())
    }

    /// Sets the stencil value that a clear writes.
    #[listed]
    pub fn clear_stencil(&mut self, stencil: i32) -> Result {
        self.framebuffer.clear_stencil = stencil;
        Ok(())
    }

    /// Sets the clear colour index, which RGBA surfaces do not use.
    #[listed]
    pub fn clear_index(&mut self, index: f32) -> Result {
        self.framebuffer.clear_index = index;
        Ok(())
    }

    /// Fills buffers, within the scissor box and the masks.
    #[listed]
    pub fn clear(&mut self, buffers: u32) -> Result {
        const ALL: u32 = gl::COLOR_BUFFER_BIT
            | gl::DEPTH_BUFFER_BIT
            | gl::STENCIL_BUFFER_BIT
            | gl::ACCUM_BUFFER_BIT;
        Error::InvalidValue.unless(buffers & !ALL == 0)?;
        if buffers & gl::ACCUM_BUFFER_BIT != 0 && self.draws_to_device() {
            self.clear_accumulation()?;
        }
        let (allowed, values, area) = (self.write_mask(), &self.framebuffer, self.scissor_area());
        let mask = WriteMask {
            colour: from_fn(|at| allowed.colour[at] && buffers & gl::COLOR_BUFFER_BIT != 0),
            depth: allowed.depth && buffers & gl::DEPTH_BUFFER_BIT != 0,
            stencil: if buffers & gl::STENCIL_BUFFER_BIT != 0 { allowed.stencil } else { 0 },
        };
        if mask == WriteMask::default() || !self.draws_to_device() {
            return Ok(());
        }
        let state = ClearState {
            colour: values.clear_colour.map(channel),
            stencil: values.clear_stencil as u8,
            depth: (values.clear_depth * f64::from(DEPTH_ONE) + 0.5) as u32,
            mask,
        };
        // A second clear of depth and stencil changes nothing, so they need no saving.
        let colour_only = WriteMask { colour: mask.colour, ..WriteMask::default() };
        self.on_each_target(colour_only, 0, &[], |batch| {
            let state = batch.store::<ClearState>(&state);
            batch.push(Command::Clear(Clear { state, area }));
        })
    }
);

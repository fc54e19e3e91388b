//! The accumulation buffer (GL 1.2.1, 4.2.3 and 4.2.4), which the host keeps in floating point.

use isa::state::Rectangle;

use crate::pixel::format::Format;
use crate::pixel::image::{Image, Rgba, narrow, try_filled, widen};
use crate::pixel::picture::Purpose;
use crate::state::{Instances, Variable};
use crate::{Context, Enum, Error, Result, Surface, gl};

/// The size of a component that GL and GLX report. The floats hold at least as much.
const BITS: u32 = 16;

pub(crate) const VARIABLES: &[Variable] = &[
    value!(gl::ACCUM_CLEAR_VALUE, gl::ACCUM_BUFFER_BIT, accumulation_clear).normalized(),
    derived!(gl::ACCUM_RED_BITS, |gl| if gl.visual().accumulation { BITS } else { 0 })
        .each(Instances::Named(4)),
];

fn sides(area: Rectangle) -> [usize; 2] {
    [0, 1].map(|axis| area.end[axis].saturating_sub(area.start[axis]) as usize)
}

/// Visits the values within `area`, each with its number in the area's own rows.
fn visit(surface: &Surface, area: Rectangle, mut action: impl FnMut(usize, &mut Rgba)) -> Result {
    let buffers = &mut *surface.buffers();
    let (pitch, [width, height]) = (buffers.width as usize, sides(area));
    if buffers.accumulation.is_empty() {
        buffers.accumulation = try_filled(pitch * buffers.height as usize, Rgba::default())?;
    }
    let [left, bottom] = area.start.map(|start| start as usize);
    let rows = buffers.accumulation.chunks_mut(pitch.max(1)).skip(bottom).take(height);
    let values = rows.flat_map(|row| row.iter_mut().skip(left).take(width));
    values.enumerate().for_each(|(number, value)| action(number, value));
    Ok(())
}

impl Context {
    fn accumulating_surface(&self) -> Option<Surface> {
        self.draw.clone().filter(|surface| surface.visual().accumulation)
    }

    /// Clears the accumulation buffer within the scissor box, if there is one.
    pub(crate) fn clear_accumulation(&mut self) -> Result {
        let Some(surface) = self.accumulating_surface() else { return Ok(()) };
        visit(&surface, self.writable_area(), |_, value| *value = self.accumulation_clear)
    }
}

commands!(
    /// Sets what `Clear` fills the accumulation buffer with.
    #[listed]
    pub fn clear_accum(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.accumulation_clear = [red, green, blue, alpha].map(|it| it.clamp(-1.0, 1.0));
        Ok(())
    }

    /// Operates on the accumulation buffer within the scissor box.
    #[listed]
    pub fn accum(&mut self, operation: Enum, operand: f32) -> Result {
        Error::InvalidEnum.unless((gl::ACCUM..=gl::ADD).contains(&operation))?;
        let surface = self.accumulating_surface().ok_or(Error::InvalidOperation)?;
        if !self.draws_to_device() {
            return Ok(());
        }
        let area = self.writable_area();
        let [width, height] = sides(area);
        match operation {
            gl::ADD => visit(&surface, area, |_, value| *value = value.map(|it| it + operand)),
            gl::MULT => visit(&surface, area, |_, value| *value = value.map(|it| it * operand)),
            gl::RETURN => {
                let mut image = Image::new([width, height, 1])?;
                visit(&surface, area, |at, value| {
                    image.groups[at] = narrow(value.map(|it| it * operand))
                })?;
                self.draw_picture(
                    area.start,
                    [width, height],
                    Purpose::Accumulated,
                    [false; _],
                    |x, y| image.row(y, 0)[x],
                )
            }
            _ => {
                let corner = area.start.map(|start| start as i32);
                let colours = self.read_stored(Format::RGBA, corner, [width, height, 1])?;
                visit(&surface, area, |at, value| {
                    let kept = if operation == gl::LOAD { Rgba::default() } else { *value };
                    let colour = widen(colours.groups[at]);
                    *value = core::array::from_fn(|i| kept[i] + colour[i] * operand);
                })
            }
        }
    }
);

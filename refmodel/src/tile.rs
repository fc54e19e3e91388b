//! Loads a tile of the target, renders its list, and stores it.

use crate::bin::Item;
use crate::fragment::Pixel;
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::occlusion::Passed;
use crate::rasterize::{QUAD_PIXELS, Rasterizer, overlap};
use crate::setup::Ready;
use crate::shade::Shader;
use crate::{Counts, Stages};
use alloc::vec::Vec;
use isa::memory::{BLOCK_BYTES, DepthStencil, PIXEL_BYTES, row_bytes};
use isa::state::{ClearState, Rectangle, Target};

/// Part of a target.
pub struct Tile {
    area: Rectangle,
    /// Row by row.
    pixels: Vec<Pixel>,
    /// What was done to it.
    pub counts: Counts,
    pub(crate) passed: Passed,
}

impl Tile {
    /// Reads an area of the target.
    pub fn load(memory: &Memory, target: &Target, area: Rectangle) -> Result<Self, Outside> {
        let (pixels, counts, passed) = Default::default();
        let mut tile = Self { area, pixels, counts, passed };
        for [colours, depths] in tile.rows(target) {
            let colours = memory.get(colours, tile.row_length())?.as_chunks().0;
            let depths = memory.get(depths, tile.row_length())?.as_chunks().0;
            tile.pixels.extend(colours.iter().zip(depths).map(|(&colour, &depth)| Pixel {
                colour,
                depth_stencil: DepthStencil::from_bytes(depth),
            }));
        }
        Ok(tile)
    }

    /// Writes it back.
    pub fn store(&self, memory: &mut Memory, target: &Target) -> Result<(), Outside> {
        let rows = self.pixels.chunks(self.width().max(1));
        for ([colours, depths], row) in self.rows(target).zip(rows) {
            let colours = memory.get_mut(colours, self.row_length())?.as_chunks_mut().0;
            colours.iter_mut().zip(row).for_each(|(to, pixel)| *to = pixel.colour);
            let depths = memory.get_mut(depths, self.row_length())?.as_chunks_mut().0;
            depths.iter_mut().zip(row).for_each(|(to, pixel)| *to = pixel.depth_stencil.to_bytes());
        }
        Ok(())
    }

    /// Renders one item of its list. Both forms of the stages give the same bits, and lanes gain
    /// nothing on one item, so it always runs the scalar ones.
    pub fn render(
        &mut self,
        memory: &Memory,
        shaders: &[Shader],
        item: &Item,
        _: Stages,
    ) -> Result<(), Outside> {
        match item {
            Item::Primitive(ready, at) => self.draw(memory, &shaders[*at], ready)?,
            Item::Clear(clear, area) => self.clear(clear, area),
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self, clear: &ClearState, area: &Rectangle) {
        let Rectangle { start, end } = overlap(area, &self.area);
        for y in start[1]..end[1] {
            (start[0]..end[0]).for_each(|x| self.pixel([x, y]).clear(clear));
        }
    }

    fn draw(&mut self, memory: &Memory, shader: &Shader, ready: &Ready) -> Result<(), Outside> {
        let (rasterizer, interpolator) =
            (Rasterizer::new(&ready.primitive), Interpolator::new(ready));
        let (area, mut passed) = (self.area, 0);
        for quad in rasterizer.quads(&area) {
            let shaded = shader.shade(memory, &interpolator, ready.primitive.shape, &quad)?;
            for index in (0..QUAD_PIXELS.len()).filter(|&index| quad.coverage[index] != 0) {
                let at = [0, 1].map(|axis| quad.position[axis] + QUAD_PIXELS[index][axis]);
                let depth = rasterizer.depth(at);
                passed +=
                    u64::from(self.pixel(at).apply(&shader.operations, &shaded[index], depth));
                self.counts.fragments += 1;
            }
        }
        if let Some(address) = shader.count {
            self.passed.add(address, passed);
        }
        Ok(())
    }

    pub(crate) fn pixel(&mut self, at: [u32; 2]) -> &mut Pixel {
        let index = self.index(at);
        &mut self.pixels[index]
    }

    pub(crate) fn colour(&self, at: [u32; 2]) -> [u8; 4] {
        self.pixels[self.index(at)].colour
    }

    fn index(&self, at: [u32; 2]) -> usize {
        let [x, y] = [0, 1].map(|axis| (at[axis] - self.area.start[axis]) as usize);
        y * self.width() + x
    }

    fn width(&self) -> usize {
        (self.area.end[0] - self.area.start[0]) as usize
    }

    fn row_length(&self) -> usize {
        self.width() * PIXEL_BYTES as usize
    }

    /// The addresses of each row's colours and of its depths.
    fn rows(&self, target: &Target) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (Rectangle { start, end }, target) = (self.area, *target);
        (start[1]..end[1]).map(move |y| {
            let offset = y * row_bytes(target.width) + start[0] * PIXEL_BYTES;
            buffers(&target).map(|at| at.wrapping_add(offset))
        })
    }
}

/// Where a target's colours start, and its depths.
pub(crate) fn buffers(target: &Target) -> [u32; 2] {
    [target.colour, target.depth_stencil].map(|at| at - at % BLOCK_BYTES)
}

//! Loads a tile of a multisampled target, renders its list, and stores and resolves it.

use crate::bin::Item;
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::multisample::{Sample, SampleRasterizer, resolve};
use crate::rasterize::overlap;
use crate::setup::Ready;
use crate::shade::Shader;
use crate::tile::Tile;
use alloc::{vec, vec::Vec};
use isa::memory::{PIXEL_BYTES, row_bytes};
use isa::multisample::SampledTarget;
use isa::state::{ClearState, Rectangle};

/// Part of a multisampled target.
pub struct SampledTile {
    target: SampledTarget,
    /// Its pixels.
    area: Rectangle,
    /// Their samples, each of which counts as a fragment.
    pub samples: Tile,
    /// Row by row, whether the colour of any of a pixel's samples has been written.
    is_painted: Vec<bool>,
}

impl SampledTile {
    /// Reads an area of the target.
    pub fn load(memory: &Memory, target: SampledTarget, area: Rectangle) -> Result<Self, Outside> {
        let samples = Tile::load(memory, &target.rows(), rows(&target, &area))?;
        let [width, height] = [0, 1].map(|axis| (area.end[axis] - area.start[axis]) as usize);
        Ok(Self { target, area, samples, is_painted: vec![false; width * height] })
    }

    /// Writes the samples back, and the mean of each pixel that was painted.
    pub fn store(&mut self, memory: &mut Memory) -> Result<(), Outside> {
        self.samples.store(memory, &self.target.rows())?;
        let (pixels, count) = (self.target.pixels(), self.target.count);
        for ([x, y], _) in each(self.area).zip(&self.is_painted).filter(|(_, it)| **it) {
            let mean = resolve(count, |at| self.samples.colour([x, y * count.get() + at]));
            let address = pixels.colour.wrapping_add(y * row_bytes(pixels.width) + x * PIXEL_BYTES);
            memory.get_mut(address, mean.len())?.copy_from_slice(&mean);
        }
        Ok(())
    }

    /// Renders one item of its list.
    pub fn render(
        &mut self,
        memory: &Memory,
        shaders: &[Shader],
        item: &Item,
    ) -> Result<(), Outside> {
        match item {
            Item::Primitive(ready, at) => self.draw(memory, &shaders[*at], ready)?,
            Item::Clear(clear, area) => self.clear(clear, area),
        }
        Ok(())
    }

    fn clear(&mut self, clear: &ClearState, area: &Rectangle) {
        self.samples.clear(clear, &rows(&self.target, area));
        if clear.mask.colour.contains(&true) {
            each(overlap(area, &self.area)).for_each(|pixel| self.mark(pixel));
        }
    }

    fn draw(&mut self, memory: &Memory, shader: &Shader, ready: &Ready) -> Result<(), Outside> {
        let (count, operations) = (self.target.count, &shader.operations);
        let rasterizer = SampleRasterizer::new(&ready.primitive, count, shader.multisampling);
        let (interpolator, area, mut passed) = (Interpolator::new(ready), self.area, 0);
        for quad in rasterizer.quads(&area) {
            let shaded = shader.shade(memory, &interpolator, ready.primitive.shape, &quad.quad)?;
            for Sample { place, shaded, depth } in rasterizer.samples(&quad, shaded) {
                self.samples.counts.fragments += 1;
                if self.samples.pixel(place).apply(operations, &shaded, depth) {
                    passed += 1;
                    if operations.mask.colour.contains(&true) {
                        self.mark([place[0], place[1] >> count.log2()]);
                    }
                }
            }
        }
        if let Some(address) = shader.count {
            self.samples.passed.add(address, passed);
        }
        Ok(())
    }

    fn mark(&mut self, [x, y]: [u32; 2]) {
        let Rectangle { start, end } = self.area;
        self.is_painted[((y - start[1]) * (end[0] - start[0]) + x - start[0]) as usize] = true;
    }
}

/// The samples of an area of pixels.
fn rows(target: &SampledTarget, area: &Rectangle) -> Rectangle {
    let [start, end] = [area.start, area.end].map(|[x, y]| [x, y * target.count.get()]);
    Rectangle { start, end }
}

/// The pixels of an area, row by row.
fn each(Rectangle { start, end }: Rectangle) -> impl Iterator<Item = [u32; 2]> {
    (start[1]..end[1]).flat_map(move |y| (start[0]..end[0]).map(move |x| [x, y]))
}

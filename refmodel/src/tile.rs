//! Loads a tile of the target, renders its list, and stores it.

use crate::Counts;
use crate::bin::Item;
use crate::fragment::Pixel;
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::rasterize::{QUAD_PIXELS, Rasterizer, overlap};
use crate::setup::Ready;
use crate::shade::Shader;
use alloc::vec::Vec;
use isa::field::Field;
use isa::memory::{BLOCK_BYTES, DepthStencil, PIXEL_BYTES, row_bytes};
use isa::state::{ClearState, Comparison, Rectangle, Target};

type Bytes = [u8; PIXEL_BYTES as usize];

/// Part of a target.
pub struct Tile {
    area: Rectangle,
    pixels: Vec<Pixel>,
    /// What was done to it.
    pub counts: Counts,
}

impl Tile {
    /// Reads an area of the target.
    pub fn load(memory: &Memory, target: &Target, area: Rectangle) -> Result<Self, Outside> {
        let mut tile = Self { area, pixels: Vec::new(), counts: Counts::default() };
        tile.pixels.reserve_exact(tile.width() * tile.rows(target).count());
        for addresses in tile.rows(target) {
            let [colours, depths] =
                addresses.map(|at| memory.get(at, tile.width() * size_of::<Bytes>()));
            let row = colours?.as_chunks().0.iter().zip(depths?.as_chunks().0);
            tile.pixels.extend(row.map(|(colour, depth): (&Bytes, &Bytes)| Pixel {
                colour: *colour,
                depth_stencil: DepthStencil::from_bytes(*depth),
            }));
        }
        Ok(tile)
    }

    /// Writes it back.
    pub fn store(&self, memory: &mut Memory, target: &Target) -> Result<(), Outside> {
        fn write(bytes: &mut [u8], row: &[Pixel], part: impl Fn(&Pixel) -> Bytes) {
            bytes.as_chunks_mut().0.iter_mut().zip(row).for_each(|(to, pixel)| *to = part(pixel));
        }
        let length = self.width() * DepthStencil::BYTES;
        for ([colours, depths], row) in self.rows(target).zip(self.pixels.chunks(self.width())) {
            write(memory.get_mut(colours, length)?, row, |pixel| pixel.colour);
            write(memory.get_mut(depths, length)?, row, |pixel| pixel.depth_stencil.to_bytes());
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
            Item::Primitive(ready, shader) => self.draw(memory, &shaders[*shader], ready)?,
            Item::Clear(clear, area) => self.clear(clear, area),
        }
        Ok(())
    }

    fn clear(&mut self, clear: &ClearState, area: &Rectangle) {
        let Rectangle { start, end } = overlap(area, &self.area);
        for y in start[1]..end[1] {
            (start[0]..end[0]).for_each(|x| self.pixel([x, y]).clear(clear));
        }
    }

    fn draw(&mut self, memory: &Memory, shader: &Shader, ready: &Ready) -> Result<(), Outside> {
        let operations = &shader.operations;
        // Testing first saves shading what is hidden, where shading cannot change the outcome.
        let tests_early = operations.alpha_test == Comparison::Always && !shader.alters_tests();
        let rasterizer = Rasterizer::new(&ready.primitive);
        let mut interpolator = None;
        let area = self.area;
        for mut quad in rasterizer.quads(&area) {
            let pixels = QUAD_PIXELS.map(|[dx, dy]| [quad.position[0] + dx, quad.position[1] + dy]);
            for (coverage, at) in quad.coverage.iter_mut().zip(pixels).filter(|(it, _)| **it != 0) {
                self.counts.fragments += 1;
                let reference = operations.stencil.reference;
                if tests_early && !self.pixel(at).test(operations, rasterizer.depth(at), reference)
                {
                    *coverage = 0;
                }
            }
            if quad.coverage == [0; 4] {
                continue;
            }
            let interpolator = interpolator.get_or_insert_with(|| Interpolator::new(ready));
            let shaded = shader.shade(memory, interpolator, ready.primitive.shape, &quad)?;
            for index in (0..4).filter(|&index| quad.coverage[index] != 0) {
                let (at, shaded) = (pixels[index], &shaded[index]);
                if tests_early {
                    self.pixel(at).paint(operations, shaded.colour);
                } else {
                    self.pixel(at).apply(operations, shaded, rasterizer.depth(at));
                }
            }
        }
        Ok(())
    }

    fn width(&self) -> usize {
        (self.area.end[0] - self.area.start[0]) as usize
    }

    #[inline]
    fn pixel(&mut self, [x, y]: [u32; 2]) -> &mut Pixel {
        let index =
            (y - self.area.start[1]) as usize * self.width() + (x - self.area.start[0]) as usize;
        &mut self.pixels[index]
    }

    /// The addresses of each row's colours, and of its depths.
    fn rows(&self, target: &Target) -> impl Iterator<Item = [u32; 2]> + use<> {
        let (Rectangle { start, end }, target) = (self.area, *target);
        (start[1]..end[1]).map(move |y| {
            let offset = y * row_bytes(target.width) + start[0] * PIXEL_BYTES;
            [target.colour, target.depth_stencil]
                .map(|at| (at - at % BLOCK_BYTES).wrapping_add(offset))
        })
    }
}

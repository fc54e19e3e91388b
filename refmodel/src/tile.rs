//! Loads a tile of the target, renders its list, and stores it.

use crate::bin::Item;
use crate::fragment::Pixel;
use crate::interpolate::Interpolator;
use crate::memory::{Memory, Outside};
use crate::rasterize::{QUAD_PIXELS, Rasterizer, overlap};
use crate::setup::Ready;
use crate::shade::Shader;
use crate::simd::{self, LANES, Words};
use crate::{Counts, Stages};
use alloc::{vec, vec::Vec};
use isa::memory::{BLOCK_BYTES, DepthStencil, PIXEL_BYTES, row_bytes};
use isa::state::{ClearState, Rectangle, Target};

/// The side of the square of pixels that fills the lanes.
pub(crate) const BLOCK_SIDE: u32 = LANES.isqrt() as u32;

type Bytes = [u8; PIXEL_BYTES as usize];

/// A block of pixels, row by row, each as its bytes in memory.
#[derive(Clone, Copy)]
pub(crate) struct Stored {
    pub colour: Words,
    pub depth_stencil: Words,
}

/// Part of a target.
pub struct Tile {
    area: Rectangle,
    blocks: Vec<Stored>,
    /// What was done to it.
    pub counts: Counts,
}

impl Tile {
    /// Reads an area of the target that starts at a multiple of 4.
    pub fn load(memory: &Memory, target: &Target, area: Rectangle) -> Result<Self, Outside> {
        let [across, up] =
            [0, 1].map(|axis| (area.end[axis] - area.start[axis]).div_ceil(BLOCK_SIDE));
        let empty = Stored { colour: Words::ZERO, depth_stencil: Words::ZERO };
        let mut tile =
            Self { area, blocks: vec![empty; (across * up) as usize], counts: Counts::default() };
        for (y, [colours, depths]) in tile.rows(target) {
            let (colours, depths) =
                (memory.get(colours, tile.row_length())?, memory.get(depths, tile.row_length())?);
            let (first, lane) = tile.place([area.start[0], y]);
            for (block, (colours, depths)) in
                tile.blocks[first..].iter_mut().zip(runs(colours).zip(runs(depths)))
            {
                read_run(&mut block.colour.0[lane..], colours);
                read_run(&mut block.depth_stencil.0[lane..], depths);
            }
        }
        Ok(tile)
    }

    /// Writes it back.
    pub fn store(&self, memory: &mut Memory, target: &Target) -> Result<(), Outside> {
        for (y, [colours, depths]) in self.rows(target) {
            let (first, lane) = self.place([self.area.start[0], y]);
            let blocks = self.blocks[first..].iter();
            write_row(
                memory.get_mut(colours, self.row_length())?,
                blocks.clone().map(|it| &it.colour.0[lane..]),
            );
            write_row(
                memory.get_mut(depths, self.row_length())?,
                blocks.map(|it| &it.depth_stencil.0[lane..]),
            );
        }
        Ok(())
    }

    /// Renders one item of its list.
    pub fn render(
        &mut self,
        memory: &Memory,
        shaders: &[Shader],
        item: &Item,
        stages: Stages,
    ) -> Result<(), Outside> {
        match (item, stages) {
            (Item::Primitive(ready, at), Stages::Scalar) => {
                self.draw(memory, &shaders[*at], ready)?
            }
            (Item::Primitive(ready, at), Stages::Simd) => {
                simd::draw(self, memory, &shaders[*at], ready)?
            }
            (Item::Clear(clear, area), _) => self.clear(clear, area),
        }
        Ok(())
    }

    fn clear(&mut self, clear: &ClearState, area: &Rectangle) {
        let area = overlap(area, &self.area);
        if area != self.area {
            for y in area.start[1]..area.end[1] {
                (area.start[0]..area.end[0])
                    .for_each(|x| self.update([x, y], |pixel| pixel.clear(clear)));
            }
            return;
        }
        // Each bit is either kept or set, so what a clear makes of zeros and of ones tells all.
        let [zeros, ones] = [0, !0].map(|bits| {
            let mut pixel = to_pixel([bits; 2]);
            pixel.clear(clear);
            from_pixel(pixel)
        });
        for block in &mut self.blocks {
            block.colour = block.colour & ones[0] | zeros[0];
            block.depth_stencil = block.depth_stencil & ones[1] | zeros[1];
        }
    }

    fn draw(&mut self, memory: &Memory, shader: &Shader, ready: &Ready) -> Result<(), Outside> {
        let (rasterizer, interpolator) =
            (Rasterizer::new(&ready.primitive), Interpolator::new(ready));
        let area = self.area;
        for quad in rasterizer.quads(&area) {
            let shaded = shader.shade(memory, &interpolator, ready.primitive.shape, &quad)?;
            for index in (0..QUAD_PIXELS.len()).filter(|&index| quad.coverage[index] != 0) {
                let at = [0, 1].map(|axis| quad.position[axis] + QUAD_PIXELS[index][axis]);
                self.update(at, |pixel| {
                    pixel.apply(&shader.operations, &shaded[index], rasterizer.depth(at));
                });
                self.counts.fragments += 1;
            }
        }
        Ok(())
    }

    pub(crate) fn area(&self) -> Rectangle {
        self.area
    }

    /// The block that holds a pixel.
    #[inline(always)]
    pub(crate) fn block(&mut self, pixel: [u32; 2]) -> &mut Stored {
        let (block, _) = self.place(pixel);
        &mut self.blocks[block]
    }

    fn update(&mut self, at: [u32; 2], change: impl FnOnce(&mut Pixel)) {
        let (block, lane) = self.place(at);
        let Stored { colour, depth_stencil } = &mut self.blocks[block];
        let mut pixel = to_pixel([colour.0[lane], depth_stencil.0[lane]]);
        change(&mut pixel);
        [colour.0[lane], depth_stencil.0[lane]] = from_pixel(pixel);
    }

    /// A pixel's block and lane.
    #[inline(always)]
    fn place(&self, [x, y]: [u32; 2]) -> (usize, usize) {
        let Rectangle { start, end } = self.area;
        let (x, y, across) = (x - start[0], y - start[1], (end[0] - start[0]).div_ceil(BLOCK_SIDE));
        let (block, lane) = (
            y / BLOCK_SIDE * across + x / BLOCK_SIDE,
            y % BLOCK_SIDE * BLOCK_SIDE + x % BLOCK_SIDE,
        );
        (block as usize, lane as usize)
    }

    fn row_length(&self) -> usize {
        ((self.area.end[0] - self.area.start[0]) * PIXEL_BYTES) as usize
    }

    /// Each row, with the addresses of its colours and of its depths.
    fn rows(&self, target: &Target) -> impl Iterator<Item = (u32, [u32; 2])> + use<> {
        let (Rectangle { start, end }, target) = (self.area, *target);
        (start[1]..end[1]).map(move |y| {
            let offset = y * row_bytes(target.width) + start[0] * PIXEL_BYTES;
            (
                y,
                [target.colour, target.depth_stencil]
                    .map(|at| (at - at % BLOCK_BYTES).wrapping_add(offset)),
            )
        })
    }
}

fn to_pixel([colour, depth_stencil]: [i32; 2]) -> Pixel {
    Pixel {
        colour: colour.to_le_bytes(),
        depth_stencil: DepthStencil::from_bytes(depth_stencil.to_le_bytes()),
    }
}

fn from_pixel(pixel: Pixel) -> [i32; 2] {
    [pixel.colour, pixel.depth_stencil.to_bytes()].map(i32::from_le_bytes)
}

/// A row's pixels, as each block holds them.
fn runs(row: &[u8]) -> impl Iterator<Item = &[Bytes]> {
    row.as_chunks().0.chunks(BLOCK_SIDE as usize)
}

#[inline]
fn read_run(lanes: &mut [i32], run: &[Bytes]) {
    lanes.iter_mut().zip(run).for_each(|(lane, bytes)| *lane = i32::from_le_bytes(*bytes));
}

#[inline]
fn write_row<'a>(row: &mut [u8], blocks: impl Iterator<Item = &'a [i32]>) {
    for (run, lanes) in row.as_chunks_mut().0.chunks_mut(BLOCK_SIDE as usize).zip(blocks) {
        run.iter_mut().zip(lanes).for_each(|(bytes, lane)| *bytes = lane.to_le_bytes());
    }
}

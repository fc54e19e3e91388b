//! [`crate::texture`] for a run. A texel is its four bytes in one lane.
//!
//! Textures of three dimensions, and those with border texels, are sampled by the scalar stage.

mod detail;
mod filter;

use super::block::{Marks, Row, Run};
use super::coordinates::Source;
use super::interpolate::Weights;
use crate::simd::Irregular;
use crate::simd::lanes::{LANES, Lanes, marked};
use crate::texture::{Texel, Texture};
use core::convert::Infallible;
use core::ops::Range;
use detail::Choices;
use filter::Taps;
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES};
use isa::shading::{Dimensions, MAX_LEVELS, Wrap};

/// What sampling works in.
#[derive(Default)]
pub struct Bench {
    coordinates: [Row; 2],
    choices: Choices,
    taps: Taps,
}

/// A texture whose levels lie within memory.
pub struct Sampling {
    texture: Texture,
    /// The bytes from its first level in memory to the end of its last.
    pub span: Range<usize>,
    /// Where each level starts among them, in texels. A texture's level is any four bits.
    starts: [i32; MAX_LEVELS.next_power_of_two()],
    /// Of s and t. A texture of one dimension is a row that repeats.
    size_log2: [i32; 2],
    wrap: [Wrap; 2],
}

impl Sampling {
    /// For a memory of this many bytes.
    pub fn new(texture: Texture, memory: usize) -> Result<Self, Irregular> {
        let sampler = &texture.sampler;
        let levels = 0..=texture.last_level();
        let address = |level: usize| u64::from(sampler.levels[level] * BLOCK_BYTES);
        let start = levels.clone().map(address).fold(u64::MAX, u64::min);
        let end =
            levels.clone().map(|it| address(it) + texture.levels[it].1.bytes()).fold(0, u64::max);
        Irregular::unless(end <= memory as u64)?;
        let mut starts = [0; _];
        levels.for_each(|it| starts[it] = ((address(it) - start) / u64::from(PIXEL_BYTES)) as i32);
        let ([width, height, _], [s, t, _]) =
            (texture.levels[0].0.map(|it| it as i32), sampler.wrap);
        let (size_log2, wrap) = match sampler.dimensions {
            Dimensions::One => ([width, 0], [s, Wrap::Repeat]),
            _ => ([width, height], [s, t]),
        };
        Ok(Self { texture, span: start as usize..end as usize, starts, size_log2, wrap })
    }

    /// Fills a row. `bytes` are those of the span.
    pub fn sample<W: Lanes>(
        &self,
        (run, weights, source): (&Run, &Weights, Source),
        bytes: &[u8],
        bench: &mut Bench,
        to: &Row,
    ) {
        let (sampler, texels) = (&self.texture.sampler, bytes.as_chunks().0);
        let mut unfit: Marks = run.all();
        if sampler.dimensions != Dimensions::Three && !sampler.has_border {
            let Bench { coordinates, choices, taps } = bench;
            let (used, unused) = coordinates.split_at(sampler.dimensions.count());
            let repeats = self.wrap.map(|wrap| matches!(wrap, Wrap::Repeat | Wrap::Mirror));
            unfit = source.find::<W>(run, weights, repeats, used);
            for row in unused {
                (0..run.len()).for_each(|at| row.set_pixels(at, [0; LANES]));
            }
            choices.choose::<W>(self, coordinates, run.len());
            taps.filter::<W>(self, (coordinates, choices, run.all()), texels, to);
        }
        for at in marked(unfit) {
            let coordinates = source.exact(run, weights, at);
            to.set_pixels(at, self.each_lane(&coordinates, run.blocks[at].live, texels));
        }
    }

    #[inline(never)]
    fn each_lane(&self, at: &[[i64; 3]; LANES], live: u8, texels: &[Texel]) -> [i32; LANES] {
        let (texture, mut found) = (&self.texture, [0; LANES]);
        let index = |address: u32| (address as usize - self.span.start) / size_of::<Texel>();
        let read = |address| Ok::<_, Infallible>(texels[index(address)]);
        for first in [0, LANES / 2] {
            let filter =
                texture.filter(texture.level_of_detail([0, 1, 2].map(|it| at[first + it])));
            for lane in (first..first + LANES / 2).filter(|lane| live >> lane & 1 != 0) {
                let Ok(texel) = texture.sample_by(&read, filter, at[lane]);
                found[lane] = i32::from_le_bytes(texel);
            }
        }
        found
    }
}

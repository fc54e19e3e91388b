//! [`crate::texture`] for a run. A texel is its four bytes in one lane.
//!
//! Textures of three dimensions, those with border texels and those that use an extension
//! other than anisotropy are sampled by the scalar stage.

mod detail;
mod filter;
mod probes;

use super::block::{Marks, Row, Run};
use super::coordinates::Source;
use super::interpolate::Weights;
use crate::simd::Irregular;
use crate::simd::lanes::{LANES, Lanes, marked};
use crate::simd::surface::Readable;
use crate::texture::{Texel, Texture};
use core::array::from_fn;
use core::convert::Infallible;
use core::ops::Range;
use detail::Choices;
use filter::Taps;
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES};
use isa::shading::{Dimensions, MAX_LEVELS, Wrap};
use isa::texture::{Encoding, ExtendedSampler, PALETTE_BYTES};
use probes::Probes;

/// What sampling works in.
#[derive(Default)]
pub struct Bench {
    coordinates: [Row; 2],
    choices: Choices,
    probes: Probes,
    taps: Taps,
}

/// A texture whose levels lie within memory.
pub struct Sampling {
    texture: Texture,
    /// The bytes from its first level in memory to the end of its last.
    span: Range<usize>,
    /// Those of its palette, if it has one.
    palette: Option<Range<usize>>,
    /// Whether lanes can sample it.
    is_usual: bool,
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
        let whole = ExtendedSampler { sampler: *sampler, sampling: texture.sampling };
        let end = |level: usize| address(level) + whole.level_bytes(level as u32);
        let end = levels.clone().map(end).fold(0, u64::max);
        let palette = (whole.sampling.palette * BLOCK_BYTES) as usize;
        let palette = (whole.sampling.encoding == Encoding::Indexed)
            .then_some(palette..palette.saturating_add(PALETTE_BYTES as usize));
        Irregular::unless(end <= memory as u64 && palette.iter().all(|it| it.end <= memory))?;
        let is_usual = sampler.dimensions != Dimensions::Three
            && !sampler.has_border
            && isa::texture::Sampling { probes_log2: 0, ..whole.sampling } == Default::default();
        let mut starts = [0; _];
        levels.for_each(|it| starts[it] = ((address(it) - start) / u64::from(PIXEL_BYTES)) as i32);
        let ([width, height, _], [s, t, _]) =
            (texture.levels[0].0.map(|it| it as i32), sampler.wrap);
        let (size_log2, wrap) = match sampler.dimensions {
            Dimensions::One => ([width, 0], [s, Wrap::Repeat]),
            _ => ([width, height], [s, t]),
        };
        let span = start as usize..end as usize;
        Ok(Self { texture, span, palette, is_usual, starts, size_log2, wrap })
    }

    /// The bytes that it reads.
    pub fn spans(&self) -> impl Iterator<Item = &Range<usize>> {
        [&self.span].into_iter().chain(&self.palette)
    }

    /// Fills a row.
    pub fn sample<W: Lanes>(
        &self,
        (run, weights, source): (&Run, &Weights, Source),
        readable: &Readable,
        bench: &mut Bench,
        to: &Row,
    ) {
        let (sampler, texels) = (&self.texture.sampler, readable.get(&self.span).as_chunks().0);
        let mut unfit: Marks = run.all();
        if self.is_usual {
            let Bench { coordinates, choices, probes, taps } = bench;
            let (used, unused) = coordinates.split_at(sampler.dimensions.count());
            let repeats = self.wrap.map(|wrap| matches!(wrap, Wrap::Repeat | Wrap::Mirror));
            unfit = source.find::<W>(run, weights, repeats, used);
            for row in unused {
                (0..run.len()).for_each(|at| row.set_pixels(at, [0; LANES]));
            }
            if self.texture.sampling.probes_log2 == 0 {
                choices.choose::<W>(self, coordinates, run.len());
                taps.filter::<W>(self, (coordinates, choices, run.all()), texels, to);
            } else {
                choices.choose_with::<W>(probes, self, coordinates, run.len());
                probes.filter::<W>((self, taps), (coordinates, choices, run.all()), texels, to);
            }
        }
        for at in marked(unfit) {
            let coordinates = source.exact(run, weights, at);
            to.set_pixels(at, self.each_lane(&coordinates, run.blocks[at].live, readable));
        }
    }

    #[inline(never)]
    fn each_lane(&self, at: &[[i64; 3]; LANES], live: u8, readable: &Readable) -> [i32; LANES] {
        let texels = |span: &Range<usize>| (span.start, readable.get(span).as_chunks().0);
        let (levels, palette) = (texels(&self.span), self.palette.as_ref().map(texels));
        let find = |(start, texels): (usize, &[Texel]), address: u32| {
            texels.get((address as usize).wrapping_sub(start) / size_of::<Texel>()).copied()
        };
        let read = |address: u32| {
            let found = find(levels, address).or_else(|| find(palette?, address));
            Ok::<_, Infallible>(found.expect("a sampler reads only its spans"))
        };
        let mut found = [0; LANES];
        for first in [0, LANES / 2] {
            let wanted = from_fn(|pixel| live >> (first + pixel) & 1 != 0);
            if wanted.contains(&true) {
                let Ok(quad) =
                    self.texture.sample_quad_by(&read, from_fn(|it| at[first + it]), wanted);
                found[first..][..quad.len()].copy_from_slice(&quad.map(i32::from_le_bytes));
            }
        }
        found
    }
}

//! Samples a texture (GL 1.2.1, 3.8.5 and 3.8.6).
//!
//! A quad has one level of detail. Filters are chains of linear blends, each rounded to a channel:
//! along s, then t, then r, then between the levels.

mod anisotropy;
mod cube;
mod decode;
mod shadow;

pub use decode::decode_block;

use crate::arithmetic::{magnitude, round, saturate, shift};
use crate::memory::{Memory, Outside};
use anisotropy::Probes;
use core::array::from_fn;
use isa::field::{Field, Number};
use isa::format::{Coordinate, Derivative, Lod, Subtexel};
use isa::memory::{BLOCK_BYTES, LevelLayout};
use isa::shading::{Dimensions, MAX_LEVELS, Mipmap, Sampler, Wrap};
use isa::table::{HALF_LOG2, HalfLog2Index};
use isa::texture::{Addressing, Content, ExtendedSampler, Sampling};

/// Red, green, blue and alpha.
pub type Texel = [u8; 4];
/// What is filtered: four channels, or the halves of a pair and two zeros.
type Lanes = [u16; 4];

pub(crate) const HALF_LEVEL: i32 = 1 << (Lod::FRACTION - 1);
const HALF_TEXEL: i64 = 1 << (Subtexel::FRACTION - 1);

/// How the pixels of one quad are filtered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter {
    /// Whether a level's texels are blended.
    pub linear: bool,
    /// The first level.
    pub level: usize,
    /// The next level's share, as a [`Subtexel`]. With none, that level is not read.
    pub next_level: u8,
}

/// Where a sample falls along one axis.
#[derive(Clone, Copy, Default)]
struct Footprint {
    /// What the two texels add to the offset in the level. None stands for the border colour.
    offsets: [Option<u32>; 2],
    /// The second texel's share. With none, it does not matter.
    share: u8,
}

/// A place in a texture, whatever the level.
#[derive(Clone, Copy)]
struct Spot {
    at: [i64; 3],
    /// A cube's face, or else 0.
    face: u32,
    /// What depths are compared with.
    reference: i64,
}

/// A sampler, ready to be asked about pixels.
#[derive(Clone, Debug)]
pub struct Texture {
    /// The sampler, without what its addressing rules out.
    pub(crate) sampler: Sampler,
    pub(crate) sampling: Sampling,
    /// Each level's sides and layout.
    pub(crate) levels: [([u32; 3], LevelLayout); MAX_LEVELS],
}

impl Texture {
    /// Prepares a sampler.
    pub fn new(sampler: &Sampler) -> Self {
        Self::extended(&(*sampler).into())
    }

    /// Prepares a sampler with what the texture extensions add.
    pub fn extended(whole: &ExtendedSampler) -> Self {
        let ExtendedSampler { mut sampler, sampling } = *whole;
        if sampling.addressing != Addressing::Normalized {
            sampler.dimensions = Dimensions::Two;
        }
        if sampling.addressing == Addressing::Rectangle {
            (sampler.has_border, sampler.mipmap) = (false, Mipmap::Off);
            sampler.wrap = sampler.wrap.map(|wrap| match wrap {
                Wrap::Repeat | Wrap::Mirror => Wrap::ClampToEdge,
                _ => wrap,
            });
        }
        let levels = from_fn(|level| (whole.size_log2(level as u32), whole.layout(level as u32)));
        Self { sampler, sampling, levels }
    }

    /// Whether the level of detail makes no difference to it.
    pub fn ignores_detail(&self) -> bool {
        let sampler = &self.sampler;
        sampler.mipmap == Mipmap::Off
            && sampler.minify_linear == sampler.magnify_linear
            && self.sampling.probes_log2 == 0
    }

    /// The texture's values at a quad's coordinates, for the pixels that are `wanted`. The others
    /// are zero.
    pub fn sample_quad(
        &self,
        memory: &Memory,
        at: [[i64; 3]; 4],
        wanted: [bool; 4],
    ) -> Result<[Texel; 4], Outside> {
        self.sample_quad_by(&|address| memory.array(address), at, wanted)
    }

    /// The same, where `read` gives the four bytes at an address.
    #[inline]
    pub(crate) fn sample_quad_by<E>(
        &self,
        read: &impl Fn(u32) -> Result<Texel, E>,
        at: [[i64; 3]; 4],
        wanted: [bool; 4],
    ) -> Result<[Texel; 4], E> {
        let spots = at.map(|at| self.spot(at));
        let (probes, lod) = if self.ignores_detail() {
            Default::default()
        } else {
            let [origin, right, up, _] = spots;
            let steps = [right, up].map(|to| from_fn(|axis| to.at[axis] - origin.at[axis]));
            let lengths = [right, up].map(|to| self.step_log2(origin, to));
            Probes::choose(steps, lengths, self.sampling.probes_log2)
        };
        let (filter, mut texels) = (self.filter(lod), [Texel::default(); 4]);
        for pixel in (0..4).filter(|&pixel| wanted[pixel]) {
            let spot = spots[pixel];
            texels[pixel] = self
                .bytes(probes.mean(spot.at, |at| self.probe(read, filter, Spot { at, ..spot }))?);
        }
        Ok(texels)
    }

    /// Brings coordinates to where the stored texture has side 1.
    #[inline]
    fn spot(&self, at: [i64; 3]) -> Spot {
        let ([s, t, r], [width_log2, height_log2, _]) = (at, self.levels[0].0);
        let (at, face) = match self.sampling.addressing {
            Addressing::Normalized => (at, 0),
            Addressing::Rectangle => ([s >> width_log2, t >> height_log2, r], 0),
            Addressing::Cube => cube::meet(at),
        };
        Spot { at, face, reference: at[2] }
    }

    /// The [`Lod`] before its bias and limits, from the coordinates of a quad's pixels 0, 1 and 2.
    #[inline]
    pub fn level_of_detail(&self, at: [[i64; 3]; 3]) -> i32 {
        let [origin, right, up] = at.map(|at| self.spot(at));
        self.step_log2(origin, right).max(self.step_log2(origin, up))
    }

    /// The base-2 logarithm of the distance in texels between two pixels' coordinates, as a [`Lod`].
    #[inline]
    fn step_log2(&self, from: Spot, to: Spot) -> i32 {
        let way = cube::unfold(from_fn(|axis| to.at[axis] - from.at[axis]), [from.face, to.face]);
        let is_cube = self.sampling.addressing == Addressing::Cube;
        let step: [i64; 3] =
            from_fn(|axis| match is_cube || axis < self.sampler.dimensions.count() {
                true => way[axis].abs() << self.levels[0].0[axis],
                false => 0,
            });
        let largest = step.iter().fold(0, |all, component| all | component);
        if largest == 0 {
            return Lod::FORMAT.min() as i32;
        }
        let power = magnitude(largest) + 1 - Derivative::BITS as i32;
        let squared = step.iter().map(|&it| shift(it, -power).pow(2)).sum();
        let leading = shift(squared, HalfLog2Index::FRACTION as i32 - magnitude(squared));
        let halves = 2 * (power - Coordinate::FRACTION as i32) + magnitude(squared);
        let fraction = i32::from(HALF_LOG2[leading as usize % HALF_LOG2.len()]);
        saturate::<Lod>((halves * HALF_LEVEL + fraction).into()) as i32
    }

    /// The filter at a level of detail.
    #[inline]
    pub fn filter(&self, lod: i32) -> Filter {
        let sampler = &self.sampler;
        let lod = (lod + sampler.lod_bias).max(sampler.min_lod).min(sampler.max_lod);
        if lod <= self.last_magnified() {
            return Filter { linear: sampler.magnify_linear, level: 0, next_level: 0 };
        }
        let last = self.last_level();
        let (level, next_level) = match sampler.mipmap {
            Mipmap::Off => (0, 0),
            Mipmap::Nearest => (((lod + HALF_LEVEL - 1) >> Lod::FRACTION) as usize, 0),
            Mipmap::Linear => (
                (lod >> Lod::FRACTION) as usize,
                (lod << (Subtexel::FRACTION - Lod::FRACTION)) as u8,
            ),
        };
        let next_level = if level < last { next_level } else { 0 };
        Filter { linear: sampler.minify_linear, level: level.min(last), next_level }
    }

    /// The greatest level of detail that is magnified. Going a little further keeps a minified
    /// texture from looking the sharper (3.8.6).
    #[inline]
    pub(crate) fn last_magnified(&self) -> i32 {
        let Sampler { magnify_linear, minify_linear, mipmap, .. } = self.sampler;
        if magnify_linear && !minify_linear && mipmap != Mipmap::Off { HALF_LEVEL } else { 0 }
    }

    /// The last level that can be read.
    #[inline]
    pub(crate) fn last_level(&self) -> usize {
        match self.sampler.mipmap {
            Mipmap::Off => 0,
            _ => (self.sampler.last_level as usize).min(MAX_LEVELS - 1),
        }
    }

    /// The texture's value at a pixel's coordinates, from one probe.
    #[inline]
    pub fn sample(&self, memory: &Memory, filter: Filter, at: [i64; 3]) -> Result<Texel, Outside> {
        self.probe(&|address| memory.array(address), filter, self.spot(at)).map(|it| self.bytes(it))
    }

    #[inline]
    fn bytes(&self, lanes: Lanes) -> Texel {
        match self.sampling.content {
            Content::Pair => from_fn(|at| lanes[at / 2].to_le_bytes()[at % 2]),
            _ => lanes.map(|lane| lane as u8),
        }
    }

    #[inline]
    fn probe<E>(
        &self,
        read: &impl Fn(u32) -> Result<Texel, E>,
        filter: Filter,
        mut spot: Spot,
    ) -> Result<Lanes, E> {
        if self.sampling.addressing == Addressing::Cube {
            spot.at = cube::on_face(spot.at, spot.face);
        }
        let level = |next| self.sample_level(read, filter.level + next, filter.linear, &spot);
        blend(level, filter.next_level)
    }

    #[inline]
    fn sample_level<E>(
        &self,
        read: &impl Fn(u32) -> Result<Texel, E>,
        level: usize,
        linear: bool,
        spot: &Spot,
    ) -> Result<Lanes, E> {
        let face = self.levels[level].1.axis_offset(2, spot.face as i32);
        let [s, t, r] = from_fn(|axis| match axis < self.sampler.dimensions.count() {
            true => self.footprint(level, axis, linear, spot.at[axis]),
            false => Footprint { offsets: [Some(face); 2], share: 0 },
        });
        let base = self.sampler.levels[level] * BLOCK_BYTES;
        let texel = |i: usize, j: usize, k: usize| {
            let stored = match (s.offsets[i], t.offsets[j], r.offsets[k]) {
                (Some(x), Some(y), Some(z)) => {
                    decode::fetch(read, &self.sampling, base, x | y | z)?
                }
                _ => self.sampler.border_colour,
            };
            Ok(shadow::interpret(&self.sampling, stored, spot.reference))
        };
        blend(|k| blend(|j| blend(|i| texel(i, j, k), s.share), t.share), r.share)
    }

    #[inline]
    fn footprint(&self, level: usize, axis: usize, linear: bool, coordinate: i64) -> Footprint {
        let (size_log2, layout) = &self.levels[level];
        let (mut size, wrap) = (1i64 << size_log2[axis], self.sampler.wrap[axis]);
        if self.sampling.addressing == Addressing::Rectangle {
            size = size.min(i64::from(self.sampling.last_texel[axis]) + 1);
        }
        let coordinate = match wrap {
            Wrap::Clamp => coordinate.clamp(0, size << (Coordinate::FRACTION - size_log2[axis])),
            _ => coordinate,
        };
        // Rounding first puts a sample that was meant to lie between two texels exactly there.
        let subtexels =
            round(coordinate << size_log2[axis], Coordinate::FRACTION - Subtexel::FRACTION);
        let position = if linear { subtexels - HALF_TEXEL } else { subtexels };
        let offsets = [0, 1].map(|next| {
            let index = (position >> Subtexel::FRACTION) + next;
            let index = match wrap {
                Wrap::Repeat => index & (size - 1),
                Wrap::Mirror => (if index & size == 0 { index } else { !index }) & (size - 1),
                Wrap::ClampToEdge => index.clamp(0, size - 1),
                Wrap::Clamp if !linear => index.clamp(0, size - 1),
                Wrap::Clamp | Wrap::ClampToBorder => index.clamp(-1, size),
            };
            let is_stored = self.sampler.has_border || (0..size).contains(&index);
            is_stored.then(|| layout.axis_offset(axis, index as i32))
        });
        Footprint { offsets, share: if linear { position as u8 } else { 0 } }
    }
}

/// Blends values 0 and 1, of which the second has this [`Subtexel`] share.
#[inline(always)]
fn blend<E>(value: impl Fn(usize) -> Result<Lanes, E>, share: u8) -> Result<Lanes, E> {
    let first = value(0)?;
    if share == 0 {
        return Ok(first);
    }
    let second = value(1)?;
    Ok(from_fn(|at| {
        let step = i64::from(second[at]) - i64::from(first[at]);
        (i64::from(first[at]) + round(step * i64::from(share), Subtexel::FRACTION)) as u16
    }))
}

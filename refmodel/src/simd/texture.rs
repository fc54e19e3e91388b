//! [`crate::texture`] for a block of pixels. A texel is its four bytes in one lane.

use super::lanes::{LANES, Longs, Mask, Words};
use super::rasterize::OFFSETS;
use crate::memory::{Memory, Outside};
use crate::texture::{Filter, Texture};
use crate::tile::BLOCK_SIDE;
use isa::field::Number;
use isa::format::{Coordinate, MAX_SIDE_LOG2, Subtexel};
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES, TEXEL_BLOCK_LOG2};
use isa::shading::{Dimensions, Wrap};

const QUADS: usize = LANES / 4;
const WHOLE: i32 = 1 << Subtexel::FRACTION;

/// The quad that a lane is in.
#[inline(always)]
fn quad_of(lane: usize) -> usize {
    (OFFSETS[0].0[lane] / 2 + OFFSETS[1].0[lane] / 2 * 2) as usize
}

/// Each quad's value in all its lanes.
#[inline(always)]
fn spread(quads: [i32; QUADS]) -> Words {
    Words::new(|lane| quads[quad_of(lane)])
}

#[inline(always)]
pub fn sample(
    texture: &Texture,
    memory: &Memory,
    at: &[Longs; 3],
    live: Mask,
) -> Result<Words, Outside> {
    let filters = filters(texture, at, &live);
    let sampler = &texture.sampler;
    if sampler.dimensions != Dimensions::Two || sampler.has_border {
        return each_lane(texture, memory, at, &live, &filters);
    }
    let share = spread(filters.map(|filter| filter.next_level.into()));
    let mut texels = Words::ZERO;
    for next in 0..=usize::from(share.any()) {
        let wanted = if next == 0 { live } else { live & !share.equals(0) };
        let levels =
            filters.map(|filter| filter.level + next * usize::from(filter.next_level != 0));
        let linear = spread(filters.map(|filter| -i32::from(filter.linear)));
        let Some(level) = sample_level(texture, memory, levels, linear, at, wanted) else {
            return each_lane(texture, memory, at, &live, &filters);
        };
        texels = if next == 0 { level } else { blend(texels, level, share) };
    }
    Ok(texels)
}

#[inline(always)]
fn filters(texture: &Texture, at: &[Longs; 3], live: &Mask) -> [Filter; QUADS] {
    let mut filters = [texture.filter(0); QUADS];
    if !texture.ignores_detail() {
        let row = BLOCK_SIDE as usize;
        for (filter, first) in filters.iter_mut().zip([0, 2, 2 * row, 2 * row + 2]) {
            if live.0[first] | live.0[first + 1] | live.0[first + row] | live.0[first + row + 1]
                != 0
            {
                let pixels = [pixel(at, first), pixel(at, first + 1), pixel(at, first + row)];
                *filter = texture.filter(texture.level_of_detail(pixels));
            }
        }
    }
    filters
}

#[inline(always)]
fn pixel([s, t, r]: &[Longs; 3], lane: usize) -> [i64; 3] {
    [s.0[lane], t.0[lane], r.0[lane]]
}

#[inline(never)]
fn each_lane(
    texture: &Texture,
    memory: &Memory,
    at: &[Longs; 3],
    live: &Mask,
    filters: &[Filter; QUADS],
) -> Result<Words, Outside> {
    let mut texels = Words::ZERO;
    for lane in (0..LANES).filter(|&lane| live.0[lane] != 0) {
        let texel = texture.sample(memory, filters[quad_of(lane)], pixel(at, lane))?;
        texels.0[lane] = i32::from_le_bytes(texel);
    }
    Ok(texels)
}

/// None if a texel may lie outside memory, which the scalar stage then decides.
#[inline(always)]
fn sample_level(
    texture: &Texture,
    memory: &Memory,
    levels: [usize; QUADS],
    linear: Mask,
    at: &[Longs; 3],
    wanted: Mask,
) -> Option<Words> {
    let sampler = &texture.sampler;
    let width_log2 = spread(levels.map(|level| texture.levels[level].0[0] as i32));
    let height_log2 = spread(levels.map(|level| texture.levels[level].0[1] as i32));
    let base =
        spread(levels.map(|level| (sampler.levels[level] * (BLOCK_BYTES / PIXEL_BYTES)) as i32));
    let s = Footprint::new(sampler.wrap[0], width_log2, linear, at[0]);
    let t = Footprint::new(sampler.wrap[1], height_log2, linear, at[1]);

    let texels: &[[u8; PIXEL_BYTES as usize]] = memory.bytes().as_chunks().0;
    let last = texels.len().checked_sub(1)?;
    let (block, within) = (TEXEL_BLOCK_LOG2 as i32, (1 << TEXEL_BLOCK_LOG2) - 1);
    let taps = 1 + usize::from(linear.any());
    let mut rows = [[Words::ZERO; 2]; 2];
    let mut outside = Mask::ZERO;
    for j in 0..taps {
        let row = (t.indices[j] >> block << width_log2.max(block) | t.indices[j] & within) << block;
        for i in 0..taps {
            let column = s.indices[i] >> block << (2 * block) | s.indices[i] & within;
            let stored = s.stored[i] & t.stored[j];
            let index = (base + (row | column)) & stored & wanted;
            outside = outside | Words::from(last as i32).less(index);
            let read =
                index.map(|index| i32::from_le_bytes(texels[last.min(index as u32 as usize)]));
            rows[j][i] = stored.select(read, i32::from_le_bytes(sampler.border_colour));
        }
    }
    if outside.any() {
        return None;
    }
    let [[a, b], [c, d]] = rows;
    Some(if taps == 1 { a } else { blend(blend(a, b, s.share), blend(c, d, s.share), t.share) })
}

/// Where the samples fall along one axis.
struct Footprint {
    indices: [Words; 2],
    /// Where an index is a texel, and not the border.
    stored: [Mask; 2],
    share: Words,
}

impl Footprint {
    #[inline(always)]
    fn new(wrap: Wrap, size_log2: Words, linear: Mask, coordinate: Longs) -> Self {
        // Nothing beyond these ranges makes a difference, and within them 32 bits are enough.
        let one = 1i64 << Coordinate::FRACTION;
        let coordinate = match wrap {
            Wrap::Repeat | Wrap::Mirror => coordinate & (2 * one - 1),
            Wrap::Clamp => coordinate.clamp(0, one),
            Wrap::ClampToEdge | Wrap::ClampToBorder => coordinate.clamp(-one, 2 * one),
        };
        const { assert!(Coordinate::FRACTION > Subtexel::FRACTION + MAX_SIDE_LOG2) };
        let places = -size_log2 + (Coordinate::FRACTION - Subtexel::FRACTION - 1) as i32;
        let position = (coordinate.narrow() >> places).round(1) - (linear & (WHOLE / 2));
        let (first, size) = (position >> Subtexel::FRACTION as i32, Words::from(1) << size_log2);
        let mut found = Self {
            indices: [first, first + 1],
            stored: [!Mask::ZERO; 2],
            share: position & (WHOLE - 1) & linear,
        };
        for tap in 0..found.indices.len() {
            let index = found.indices[tap];
            found.indices[tap] = match wrap {
                Wrap::Repeat => index & (size - 1),
                Wrap::Mirror => (index ^ !(index & size).equals(0)) & (size - 1),
                Wrap::Clamp | Wrap::ClampToEdge | Wrap::ClampToBorder => index.clamp(0, size - 1),
            };
            match wrap {
                Wrap::Clamp => found.stored[tap] = found.indices[tap].equals(index) | !linear,
                Wrap::ClampToBorder => found.stored[tap] = found.indices[tap].equals(index),
                Wrap::Repeat | Wrap::Mirror | Wrap::ClampToEdge => {}
            }
        }
        found
    }
}

/// Blends texels, two channels at a time.
#[inline(always)]
fn blend(first: Words, second: Words, share: Words) -> Words {
    const ALTERNATE: i32 = i32::from_le_bytes([u8::MAX, 0, u8::MAX, 0]);
    const HALVES: i32 = ALTERNATE / u8::MAX as i32 * (WHOLE / 2);
    let (rest, byte) = (-share + WHOLE, u8::BITS as i32);
    let even = (first & ALTERNATE) * rest + (second & ALTERNATE) * share + HALVES;
    let odd = (first >> byte & ALTERNATE) * rest + (second >> byte & ALTERNATE) * share + HALVES;
    even >> byte & ALTERNATE | odd & !ALTERNATE
}

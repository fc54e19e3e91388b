//! Finds a texel in a block that is compressed (EXT_texture_compression_s3tc) or indexed
//! (EXT_paletted_texture). A value between two ends is the nearest channel, with halves upward.

use super::Texel;
use core::array::from_fn;
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES};
use isa::texture::{Encoding, PALETTE_BYTES, Sampling};

/// How many texels a block has.
const BLOCK_TEXELS: usize = (BLOCK_BYTES / PIXEL_BYTES) as usize;
/// The width and the place of red, green and blue in an end colour.
const FIELDS: [(u32, u32); 3] = [(5, 11), (6, 5), (5, 0)];

/// The texels of a block that starts `bytes`, row by row. Missing bytes read as zero, and an index
/// stands in each channel.
pub fn decode_block(encoding: Encoding, bytes: &[u8]) -> [Texel; BLOCK_TEXELS] {
    let byte = |at: usize| bytes.get(at).copied().unwrap_or(0);
    let block = u128::from_le_bytes(from_fn(byte));
    from_fn(|texel| match encoding {
        Encoding::Plain => from_fn(|channel| byte(size_of::<Texel>() * texel + channel)),
        _ => decode(encoding, block, texel as u32),
    })
}

/// The texel that would lie `offset` bytes into the level at `base` if that were plain.
#[inline]
pub(super) fn fetch<E>(
    read: &impl Fn(u32) -> Result<Texel, E>,
    sampling: &Sampling,
    base: u32,
    offset: u32,
) -> Result<Texel, E> {
    let (encoding, length) = (sampling.encoding, sampling.encoding.block_bytes());
    if encoding == Encoding::Plain {
        return read(base.wrapping_add(offset));
    }
    let (start, mut block) = (base.wrapping_add(offset / BLOCK_BYTES * length), 0);
    for at in (0..length).step_by(size_of::<Texel>()) {
        block |= u128::from(u32::from_le_bytes(read(start + at)?)) << (at * u8::BITS);
    }
    let texel = decode(encoding, block, offset % BLOCK_BYTES / PIXEL_BYTES);
    if encoding != Encoding::Indexed {
        return Ok(texel);
    }
    // The hardware loads the whole palette, so all of it must lie in memory.
    let entry = |offset: u32| read((sampling.palette * BLOCK_BYTES).wrapping_add(offset));
    entry(0).and(entry(PALETTE_BYTES - PIXEL_BYTES))?;
    entry(u32::from(texel[0]) * PIXEL_BYTES)
}

#[inline]
fn decode(encoding: Encoding, block: u128, texel: u32) -> Texel {
    let (first, second) = (block as u64, (block >> u64::BITS) as u64);
    let with_alpha = |alpha: u8| {
        let [red, green, blue, _] = colour(second, texel, false);
        [red, green, blue, alpha]
    };
    match encoding {
        Encoding::Plain | Encoding::Indexed => [block.to_le_bytes()[texel as usize]; 4],
        Encoding::Dxt1 => {
            let [red, green, blue, _] = colour(first, texel, true);
            [red, green, blue, u8::MAX]
        }
        Encoding::Dxt1Alpha => colour(first, texel, true),
        Encoding::Dxt3 => with_alpha(widen(field(first, 4, 4 * texel), 4)),
        Encoding::Dxt5 => with_alpha(alpha(first, texel)),
    }
}

/// A texel of a colour block: two ends, and then two bits for each texel.
#[inline]
fn colour(word: u64, texel: u32, may_have_three: bool) -> Texel {
    let ends = [0, u16::BITS].map(|place| field(word, u16::BITS, place));
    let code = field(word, 2, 2 * u16::BITS + 2 * texel);
    let has_three = may_have_three && ends[0] <= ends[1];
    if has_three && code == 3 {
        return [0; 4];
    }
    let [red, green, blue] = FIELDS.map(|(bits, place)| {
        let ends = ends.map(|end| widen(field(end.into(), bits, place), bits));
        between(ends, code, if has_three { 2 } else { 3 })
    });
    [red, green, blue, u8::MAX]
}

/// A texel of DXT5's alpha block: two ends, and then three bits for each texel.
#[inline]
fn alpha(word: u64, texel: u32) -> u8 {
    let [first, second, ..] = word.to_le_bytes();
    match field(word, 3, 2 * u8::BITS + 3 * texel) {
        code if first > second => between([first, second], code, 7),
        6 => 0,
        7 => u8::MAX,
        code => between([first, second], code, 5),
    }
}

/// Codes 0 and 1 are the ends. The others count the `steps` from the first to the second.
#[inline]
fn between(ends: [u8; 2], code: u32, steps: u32) -> u8 {
    let [first, second] = ends.map(u32::from);
    match code {
        0 | 1 => ends[code as usize],
        _ => (((steps + 1 - code) * first + (code - 1) * second + steps / 2) / steps) as u8,
    }
}

#[inline]
fn field(word: u64, bits: u32, place: u32) -> u32 {
    (word >> place) as u32 & ((1 << bits) - 1)
}

/// Fills a channel by repeating a number of at least four bits.
#[inline]
fn widen(number: u32, bits: u32) -> u8 {
    ((number << bits | number) >> (2 * bits - u8::BITS)) as u8
}

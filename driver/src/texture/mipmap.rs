//! Mipmap generation (SGIS_generate_mipmap), with a box filter.

use alloc::vec::Vec;
use core::array::from_fn;

use isa::memory::DepthStencil;

use super::format::Storage;
use super::level::Level;
use super::object::Texture;
use super::s3tc::Effort;
use super::shape::Shape;
use super::signed::Numbers;
use crate::Result;
use crate::pixel::image::{Image, Rgba8, Size};

/// A texel comes from two along each axis, which may be one and the same.
const TAPS: u32 = 8;

/// The mean of some words.
fn mean(storage: Storage, words: [Rgba8; TAPS as usize]) -> Rgba8 {
    let of = |parts: [u32; TAPS as usize]| (parts.into_iter().sum::<u32>() + TAPS / 2) / TAPS;
    match storage {
        Storage::Numbers(Numbers::Pair(_)) => {
            let half =
                |at: usize| of(words.map(|it| u16::from_le_bytes([it[at], it[at + 1]]).into()));
            (half(0) | half(2) << u16::BITS).to_le_bytes()
        }
        Storage::Colours(_) | Storage::Blocks(_) | Storage::Numbers(_) => {
            from_fn(|component| of(words.map(|word| word[component].into())) as u8)
        }
        Storage::Depths => {
            let depth = of(words.map(|word| DepthStencil::from_bytes(word).depth));
            DepthStencil { stencil: 0, depth }.to_bytes()
        }
        // Indices have no mean that would survive a change of palette.
        Storage::Indices(_) => words[0],
    }
}

/// For each place along an axis of the next mipmap, the two that it comes from. A border stays one
/// texel wide.
fn sources(side: usize, border: usize) -> Vec<[usize; 2]> {
    let inner = (0..side).step_by(2).map(|at| [at, (at + 1).min(side - 1)].map(|it| it + border));
    let edge = |at: usize| (border != 0).then_some([at; 2]);
    edge(0).into_iter().chain(inner).chain(edge(side + border)).collect()
}

/// The mipmap below `words`, which have this shape.
fn halve(words: &Image<Rgba8>, shape: &Shape) -> Result<Image<Rgba8>> {
    let [columns, rows, slices] = from_fn(|axis| sources(shape.size[axis], shape.borders()[axis]));
    let mut half = Image::new(shape.reduced(1).outer_size())?;
    for (index, row) in half.rows_mut().enumerate() {
        let (ys, zs) = (rows[index % rows.len()], slices[index / rows.len()]);
        let above: [&[Rgba8]; 4] = from_fn(|tap| words.row(ys[tap % 2], zs[tap / 2]));
        for (word, xs) in row.iter_mut().zip(&columns) {
            *word = mean(shape.internal.storage, from_fn(|tap| above[tap / 2][xs[tap % 2]]));
        }
    }
    Ok(half)
}

impl Texture {
    /// Follows a change to a level. If that is the base level, and the texture generates its
    /// mipmaps, every level below it on that face is made anew.
    pub fn derive_mipmaps(&mut self, face: usize, changed: usize, effort: Effort) -> Result {
        let parameters = self.parameters();
        let generates = parameters.generates_mipmaps && parameters.base_level as usize == changed;
        let Some(base) = self.level(face, changed).filter(|it| generates && !it.shape().is_null())
        else {
            return Ok(());
        };
        // Each comes from the one above as it was before compression.
        let (mut shape, mut words) = (*base.shape(), base.words()?.into_owned());
        for number in (changed + 1..self.target.levels()).take(shape.levels_below()) {
            (words, shape) = (halve(&words, &shape)?, shape.reduced(1));
            let mut level = Level::new(shape)?;
            level.replace(&words, Size::default(), effort);
            self.define(face, number, level);
        }
        Ok(())
    }
}

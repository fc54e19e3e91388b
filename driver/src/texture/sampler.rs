//! The sampler that a texture's levels and parameters make (3.8.4 to 3.8.6), if it is complete.

use isa::field::Number;
use isa::format::Lod;
use isa::shading::{Mipmap, Sampler};
use isa::state::Comparison;
use isa::texture::{Content, ExtendedSampler, MAX_PROBES_LOG2, Sampling};
use num_traits::Float;

use super::format::{Storage, depth_word};
use super::object::Texture;
use super::parameter::{Parameters, filter, wrap};
use super::shape::Shape;
use super::target::Target;
use crate::fragment::comparison;
use crate::gl;
use crate::pixel::format::Vector;
use crate::pixel::image::narrow;
use crate::pixel::internal::BaseFormat;

/// The nearest level of detail that the device can hold.
pub(super) fn lod(value: f32) -> i32 {
    let digits = Float::round(value * (1 << Lod::FRACTION) as f32) as i64;
    digits.clamp(Lod::FORMAT.min(), Lod::FORMAT.max()) as i32
}

/// A complete texture, as a draw needs it.
#[derive(Clone, Copy)]
pub(super) struct Description {
    /// The components that its environment sees. Those of indices depend on the palette, and
    /// most pairs and offsets have none.
    pub base: Option<BaseFormat>,
    pub storage: Storage,
    /// It lacks its addresses and its bias.
    pub sampler: ExtendedSampler,
}

impl Description {
    pub fn of(texture: &Texture) -> Option<Self> {
        let parameters = texture.parameters();
        let shape = texture.shape(0, parameters.base_level as usize).filter(|it| !it.is_null())?;
        let (minify_linear, mipmap) = filter(parameters.min_filter).ok()?;
        let mut last_level = 0;
        if mipmap != Mipmap::Off {
            let allowed = usize::try_from(parameters.max_level - parameters.base_level).ok()?;
            last_level = shape.levels_below().min(allowed);
        }
        if !is_complete(texture, &shape, last_level) {
            return None;
        }

        let storage = shape.internal.storage;
        let mut sampling = Sampling {
            encoding: storage.encoding(),
            addressing: shape.target.addressing(),
            probes_log2: (0..MAX_PROBES_LOG2)
                .find(|&log2| parameters.max_anisotropy <= (1 << log2) as f32)
                .unwrap_or(MAX_PROBES_LOG2),
            ..Sampling::default()
        };
        if shape.target == Target::Rectangle {
            sampling.last_texel = [0, 1].map(|axis| shape.size[axis] as u32 - 1);
        }
        let border = narrow(parameters.border_colour);
        let (base, border_colour) = match storage {
            Storage::Depths => {
                let base = read_depths(parameters, &mut sampling);
                (Some(base), depth_word(parameters.border_colour[0].clamp(0.0, 1.0).into()))
            }
            Storage::Numbers(numbers) => {
                if numbers.vector() == Some(Vector::Pair) {
                    sampling.content = Content::Pair;
                }
                (numbers.colour().0, numbers.word(parameters.border_colour))
            }
            _ => (storage.base(), storage.base().map_or(border, |it| it.select(border, u8::MAX))),
        };
        let sampler = Sampler {
            last_level: last_level as u32,
            size_log2: shape.size_log2(),
            dimensions: shape.target.coordinates(),
            has_border: shape.border != 0,
            border_colour,
            wrap: parameters.wrap.map(|name| wrap(name).unwrap_or_default()),
            magnify_linear: parameters.mag_filter == gl::LINEAR,
            minify_linear,
            mipmap,
            min_lod: lod(parameters.min_lod),
            max_lod: lod(parameters.max_lod),
            ..Sampler::default()
        };
        Some(Self { base, storage, sampler: ExtendedSampler { sampler, sampling } })
    }
}

/// Whether every face has the base level's `shape`, and its mipmaps down to `last_level`.
fn is_complete(texture: &Texture, shape: &Shape, last_level: usize) -> bool {
    let base = texture.parameters().base_level as usize;
    (0..texture.target.faces()).all(|face| {
        let has_mipmap = |below: usize| {
            texture.shape(face, base + below).is_some_and(|it| it.is_like(&shape.reduced(below)))
        };
        texture.shape(face, base) == Some(*shape) && (1..=last_level).all(has_mipmap)
    })
}

/// Says how depths are compared and what they become, and gives the components of that.
fn read_depths(parameters: &Parameters, sampling: &mut Sampling) -> BaseFormat {
    let (test, mode) = if parameters.has_operator {
        // SGIX_shadow's text has r and the depth the other way round from its implementations,
        // whose order programs rely on.
        let is_less = parameters.operator == gl::TEXTURE_LEQUAL_R_SGIX;
        let test = if is_less { Comparison::LessOrEqual } else { Comparison::GreaterOrEqual };
        (Some(test), gl::LUMINANCE)
    } else {
        let compares = parameters.compare_mode != gl::NONE;
        (comparison(parameters.compare_function).ok().filter(|_| compares), parameters.depth_mode)
    };
    (sampling.compares, sampling.comparison) = (test.is_some(), test.unwrap_or_default());
    let (content, base) = match mode {
        gl::INTENSITY => (Content::DepthIntensity, BaseFormat::Intensity),
        gl::ALPHA => (Content::DepthAlpha, BaseFormat::Alpha),
        _ => (Content::DepthLuminance, BaseFormat::Luminance),
    };
    sampling.content = content;
    base
}

//! Texturing (GL 1.2.1, 3.8) and the colour sum (3.9).

mod application;
mod binding;
mod combine;
mod compressed;
mod environment;
mod format;
mod image;
mod level;
mod mipmap;
mod object;
mod palette;
mod parameter;
mod query;
mod residence;
mod s3tc;
mod sampler;
mod shader;
mod shape;
mod signed;
mod target;

pub(crate) use application::Sampled;
pub(crate) use binding::Names;
pub use image::{Region, TexImage};
pub(crate) use level::arrange;
pub(crate) use shader::VARIABLES as SHADER_VARIABLES;

use alloc::sync::Arc;
use core::ops::DerefMut;

use isa::config::Feature::TextureExtensions;
use isa::shading::{MAX_LEVELS, MAX_TEXTURE_UNITS};
use isa::texture::MAX_PROBES_LOG2;

use crate::state::{Instances, Variable};
use crate::sync::Lock;
use crate::{Context, Enum, gl};
use environment::Environment;
use object::Texture;
use palette::Palette;
use shape::Shape;
use target::Target;

const TARGETS: usize = Target::ALL.len();

/// A texture object with its name. Clones are handles.
#[derive(Clone)]
pub(crate) struct Handle {
    name: u32,
    texture: Arc<Lock<Texture>>,
}

impl Handle {
    fn new(name: u32, target: Target) -> Self {
        Self { name, texture: Arc::new(Lock::new(Texture::new(target))) }
    }

    fn lock(&self) -> impl DerefMut<Target = Texture> {
        self.texture.lock()
    }

    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.texture, &other.texture)
    }
}

/// A texture unit.
struct Unit {
    enabled: [bool; TARGETS],
    bound: [Handle; TARGETS],
    environment: Environment,
    shader: shader::Settings,
}

/// A context's texture state.
pub(crate) struct Textures {
    units: [Unit; MAX_TEXTURE_UNITS],
    /// The objects named 0, which all units have in common.
    defaults: [Handle; TARGETS],
    proxies: [[Proxy; MAX_LEVELS]; TARGETS],
    proxy_palettes: [palette::Definition; TARGETS],
    shared_palette: Lock<Palette>,
    /// Whether the shared palette stands in for each texture's own.
    shares_palette: bool,
    /// Whether the texture shader stands in for the enabled targets.
    has_shader: bool,
    pub compression_hint: Enum,
    pub mipmap_hint: Enum,
}

/// What a level of a proxy was last asked.
#[derive(Clone, Copy, Default)]
enum Proxy {
    #[default]
    Unasked,
    Refused,
    Accepted(Shape),
}

impl Default for Textures {
    fn default() -> Self {
        let defaults = Target::ALL.map(|target| Handle::new(0, target));
        let units = core::array::from_fn(|_| Unit {
            enabled: [false; TARGETS],
            bound: defaults.clone(),
            environment: Environment::default(),
            shader: shader::Settings::INITIAL,
        });
        Self {
            units,
            defaults,
            proxies: Default::default(),
            proxy_palettes: Default::default(),
            shared_palette: Lock::default(),
            shares_palette: false,
            has_shader: false,
            compression_hint: gl::DONT_CARE,
            mipmap_hint: gl::DONT_CARE,
        }
    }
}

impl Context {
    /// The active unit's object for `target`.
    fn bound_texture(&self, target: Target) -> &Handle {
        &self.textures.units[self.active_unit].bound[target as usize]
    }
}

const fn enable_row<const TARGET: usize>(name: Enum) -> Variable {
    switch!(name, gl::TEXTURE_BIT, |unit| textures.units[unit].enabled[TARGET])
        .each(Instances::Unit)
}

const fn binding_row<const TARGET: usize>(name: Enum) -> Variable {
    Variable::saved(gl::TEXTURE_BIT, |gl, unit| gl.save_binding(unit, Target::ALL[TARGET]))
        .named(name, |gl, unit| gl.textures.units[unit].bound[TARGET].name.into())
        .each(Instances::Unit)
}

pub(crate) const VARIABLES: &[Variable] = &[
    enable_row::<{ Target::OneD as usize }>(gl::TEXTURE_1D),
    enable_row::<{ Target::TwoD as usize }>(gl::TEXTURE_2D),
    enable_row::<{ Target::ThreeD as usize }>(gl::TEXTURE_3D),
    binding_row::<{ Target::OneD as usize }>(gl::TEXTURE_BINDING_1D),
    binding_row::<{ Target::TwoD as usize }>(gl::TEXTURE_BINDING_2D),
    binding_row::<{ Target::ThreeD as usize }>(gl::TEXTURE_BINDING_3D),
    saved!(gl::TEXTURE_BIT, |unit| textures.units[unit].environment).each(Instances::Unit),
    derived!(gl::MAX_TEXTURE_SIZE, |_| Target::TwoD.max_side()),
    derived!(gl::MAX_3D_TEXTURE_SIZE, |_| Target::ThreeD.max_side()),
    derived!(gl::MAX_TEXTURE_LOD_BIAS, |_| application::MAX_LOD_BIAS),
    enable_row::<{ Target::Rectangle as usize }>(gl::TEXTURE_RECTANGLE).needs(TextureExtensions),
    enable_row::<{ Target::Cube as usize }>(gl::TEXTURE_CUBE_MAP).needs(TextureExtensions),
    binding_row::<{ Target::Rectangle as usize }>(gl::TEXTURE_BINDING_RECTANGLE)
        .needs(TextureExtensions),
    binding_row::<{ Target::Cube as usize }>(gl::TEXTURE_BINDING_CUBE_MAP).needs(TextureExtensions),
    derived!(gl::MAX_RECTANGLE_TEXTURE_SIZE, |_| Target::Rectangle.max_side())
        .needs(TextureExtensions),
    derived!(gl::MAX_CUBE_MAP_TEXTURE_SIZE, |_| Target::Cube.max_side()).needs(TextureExtensions),
    derived!(gl::MAX_TEXTURE_MAX_ANISOTROPY_EXT, |_| 1_usize << MAX_PROBES_LOG2)
        .needs(TextureExtensions),
    switch!(gl::SHARED_TEXTURE_PALETTE_EXT, gl::TEXTURE_BIT, textures.shares_palette)
        .needs(TextureExtensions),
    value!(gl::TEXTURE_COMPRESSION_HINT, gl::HINT_BIT, textures.compression_hint),
    value!(gl::GENERATE_MIPMAP_HINT, gl::HINT_BIT, textures.mipmap_hint),
    derived!(gl::COMPRESSED_TEXTURE_FORMATS, |gl| gl.compressed_formats()),
    derived!(gl::NUM_COMPRESSED_TEXTURE_FORMATS, |gl| gl.compressed_formats().doubles().len()),
];

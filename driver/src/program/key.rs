//! The part of the state that decides a vertex program's instructions.

use crate::lighting::{LIGHTS, Light, Property};
use crate::transform::matrix::Matrix;
use crate::vertex::{Attribute, Attributes};
use crate::{Context, Enum, gl};
use isa::shading::MAX_TEXTURE_UNITS;
use isa::vertex::CLIP_PLANES;

/// How one sampler's coordinates are found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UnitKey {
    pub unit: usize,
    /// The mode of each coordinate that is generated.
    pub modes: [Option<Enum>; 4],
    pub has_matrix: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LightKey {
    pub is_positional: bool,
    pub is_attenuated: bool,
    /// Whether it has a cone that tells vertices apart, as a directional light's does not.
    pub has_cone: bool,
    pub has_highlight: bool,
}

impl LightKey {
    /// Whether it is weaker at some vertices than at others.
    pub fn fades(self) -> bool {
        self.is_attenuated || self.has_cone
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LightingKey {
    pub lights: [Option<LightKey>; LIGHTS],
    pub faces: usize,
    pub local_viewer: bool,
    pub separates_specular: bool,
    /// The material properties that are the vertex's colour.
    pub tracked: Attributes,
}

/// Two states with one key differ only in their programs' constants.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key {
    pub(super) varying: Attributes,
    /// By sampler.
    pub(super) units: [Option<UnitKey>; MAX_TEXTURE_UNITS],
    pub(super) fog: bool,
    /// Whether it draws a pixel rectangle, with the raster position's values and nothing below.
    pub(super) is_rectangle: bool,
    pub(super) lighting: Option<LightingKey>,
    pub(super) normalize: bool,
    /// Whether eye w may differ from 1.
    pub(super) is_homogeneous: bool,
    pub(super) clipping: [bool; CLIP_PLANES],
    pub(super) edge_flags: bool,
}

impl Key {
    /// The attribute that gives a material property, unless the host can multiply it in.
    pub(super) fn material_source(&self, face: usize, property: Property) -> Option<Attribute> {
        let attribute = Attribute::material(face, property);
        match self.lighting.is_some_and(|lighting| lighting.tracked.contains(attribute)) {
            true => Some(Attribute::COLOUR),
            false => self.varying.contains(attribute).then_some(attribute),
        }
    }
}

impl Context {
    /// The key for vertices whose `varying` attributes come from arrays, of which the `homogeneous`
    /// ones have four lanes. Each sampler takes the coordinates of one of `units`.
    pub(crate) fn program_key(
        &self,
        varying: Attributes,
        homogeneous: Attributes,
        units: impl Iterator<Item = usize>,
    ) -> Key {
        let transform = &self.transform;
        let mut key = Key {
            varying,
            fog: self.fog.enabled,
            normalize: transform.normalize,
            is_homogeneous: homogeneous.contains(Attribute::POSITION)
                || !transform.modelview.top.is_affine(),
            clipping: transform.clipping,
            edge_flags: self.polygon.uses_edge_flags(),
            ..Key::default()
        };
        for (sampler, unit) in key.units.iter_mut().zip(units) {
            *sampler = Some(UnitKey {
                unit,
                modes: self.texgen[unit].each_ref().map(|it| it.enabled.then_some(it.mode)),
                has_matrix: transform.texture[unit].top != Matrix::IDENTITY,
            });
        }
        key.lighting = self.lighting.enabled.then(|| self.lighting_key(varying));
        key
    }

    /// The key for a pixel rectangle, whose image's sampler follows those of `units`.
    pub(crate) fn rectangle_key(
        &self,
        varying: Attributes,
        units: impl Iterator<Item = usize>,
    ) -> Key {
        let mut key = Key { varying, fog: self.fog.enabled, is_rectangle: true, ..Key::default() };
        for (sampler, unit) in key.units.iter_mut().zip(units) {
            *sampler = Some(UnitKey { unit, modes: [None; 4], has_matrix: false });
        }
        key
    }

    fn lighting_key(&self, varying: Attributes) -> LightingKey {
        let (lighting, tracked) = (&self.lighting, self.lighting.tracked());
        let faces = 1 + usize::from(lighting.two_sided);
        let is_black = |colour: [f32; 4]| colour[..3] == [0.0; 3];
        let is_shiny = (0..faces)
            .map(|face| Attribute::material(face, Property::Specular))
            .any(|it| tracked.contains(it) || varying.contains(it) || !is_black(self.current[it]));
        let light_key = |light: &Light| LightKey {
            is_positional: light.is_positional(),
            is_attenuated: light.is_attenuated(),
            has_cone: light.is_positional() && light.is_spot(),
            has_highlight: is_shiny && !is_black(light.colours[Property::Specular as usize]),
        };
        LightingKey {
            lights: lighting.lights.each_ref().map(|light| light.enabled.then(|| light_key(light))),
            faces,
            local_viewer: lighting.local_viewer,
            separates_specular: lighting.separates_specular(),
            tracked,
        }
    }

    /// The attributes that a draw may read in this state. Arrays of others are not sent.
    pub(crate) fn needed_attributes(&self) -> Attributes {
        let is_sphere_mapped =
            || self.texgen.as_flattened().iter().any(|it| it.enabled && it.mode == gl::SPHERE_MAP);
        let is_lit = self.lighting.enabled;
        let is_needed = |&attribute: &Attribute| match attribute {
            Attribute::POSITION => true,
            Attribute::NORMAL => is_lit || is_sphere_mapped(),
            Attribute::COLOUR => !is_lit || self.lighting.tracked() != Attributes::default(),
            Attribute::EDGE_FLAG => self.polygon.uses_edge_flags(),
            _ => is_lit && attribute.is_material(),
        };
        let coordinates = self.enabled_units().map(Attribute::coordinates);
        Attributes::DRAWN.iter().filter(is_needed).chain(coordinates).collect()
    }
}

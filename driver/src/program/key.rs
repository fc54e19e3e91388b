//! The part of the state that decides a vertex program's instructions.

use crate::fog;
use crate::lighting::{LIGHTS, Light, Property};
use crate::transform::matrix::Matrix;
use crate::vertex::{Attribute, Attributes, Layout};
use crate::{Context, Enum, gl};
use isa::shading::MAX_TEXTURE_UNITS;
use isa::vertex::{CLIP_PLANES, MAX_SHININESS};

/// The largest exponent that one `Lit` raises to.
pub(super) const PLAIN_EXPONENT: f32 = f32::from_bits(MAX_SHININESS.0);

/// How one sampler's coordinates are found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct UnitKey {
    pub unit: usize,
    /// The mode of each coordinate that is generated.
    pub modes: [Option<Enum>; 4],
    pub has_matrix: bool,
    /// The light that it is embossed by, and whether that is positional.
    pub emboss: Option<(u8, bool)>,
}

impl UnitKey {
    /// For coordinates that are taken as they come.
    fn plain(unit: usize) -> Self {
        Self { unit, modes: [None; 4], has_matrix: false, emboss: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LightKey {
    pub is_positional: bool,
    pub is_attenuated: bool,
    /// Whether it has a cone that tells vertices apart, as a directional light's does not.
    pub has_cone: bool,
    /// Whether its cone's exponent is above [`PLAIN_EXPONENT`].
    pub is_sharp: bool,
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
    /// Whether each face's shininess may be above [`PLAIN_EXPONENT`].
    pub is_sharp: [bool; 2],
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
    pub(super) fog: Option<fog::Source>,
    /// Whether a user's program gives its fog coordinate as it is, for the raster position.
    pub(super) is_raster: bool,
    /// Whether an unlit vertex has a secondary colour.
    pub(super) secondary: bool,
    pub(super) point_sizes: bool,
    /// Whether it draws points that fade below a size.
    pub(super) fades: bool,
    /// Whether two modelview matrices are blended.
    pub(super) is_weighted: bool,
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
    /// Gives each sampler the coordinates of one of `units`, as they come.
    pub(super) fn with_plain_units(mut self, units: impl Iterator<Item = usize>) -> Self {
        for (sampler, unit) in self.units.iter_mut().zip(units) {
            *sampler = Some(UnitKey::plain(unit));
        }
        self
    }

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
        let common = Key {
            varying,
            fog: self.is_fogged().then(|| self.fog_source()),
            point_sizes: self.sizes_each_point(),
            edge_flags: self.polygon.uses_edge_flags(),
            ..Key::default()
        };
        if self.vertex_program.enabled {
            return common.with_plain_units(units);
        }
        let mut key = Key {
            secondary: self.takes_secondary(),
            is_weighted: transform.is_weighted,
            normalize: transform.normalize,
            is_homogeneous: homogeneous.contains(Attribute::POSITION)
                || !transform.modelview.top.is_affine(),
            clipping: transform.clipping,
            ..common
        };
        for (sampler, unit) in key.units.iter_mut().zip(units) {
            let modes = self.texgen[unit].each_ref().map(|it| it.enabled.then_some(it.mode));
            let light = self.texgen[unit][0].emboss_light;
            let is_positional = || self.lighting.lights[usize::from(light)].is_positional();
            *sampler = Some(UnitKey {
                unit,
                modes,
                emboss: modes.contains(&Some(gl::EMBOSS_MAP_NV)).then(|| (light, is_positional())),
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
        let fog = self.is_fogged().then(|| self.fog_source());
        Key { varying, fog, is_rectangle: true, ..Key::default() }.with_plain_units(units)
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
            is_sharp: light.spot_exponent > PLAIN_EXPONENT,
            has_highlight: is_shiny && !is_black(light.colours[Property::Specular as usize]),
        };
        LightingKey {
            lights: lighting.lights.each_ref().map(|light| light.enabled.then(|| light_key(light))),
            faces,
            is_sharp: [0, 1]
                .map(|face| Attribute::material(face, Property::Shininess))
                .map(|it| varying.contains(it) || self.current[it][0] > PLAIN_EXPONENT),
            local_viewer: lighting.local_viewer,
            separates_specular: lighting.separates_specular(),
            tracked,
        }
    }

    /// Whether the current secondary colour reaches fragments.
    fn takes_secondary(&self) -> bool {
        !self.lighting.enabled && (self.sums_colours() || self.combiners.read_secondary())
    }

    /// Whether a unit's q may differ from 1 at vertices of this layout.
    pub(crate) fn is_projective(&self, layout: &Layout, unit: usize) -> bool {
        if let Some(program) = self.active_program() {
            return program.code.writes_q(unit);
        }
        let given = Attribute::coordinates(unit);
        layout.homogeneous.contains(given)
            || !layout.varying.contains(given) && self.current[given][3] != 1.0
            || self.texgen[unit][3].enabled
            || !self.transform.texture[unit].top.is_affine()
    }

    /// The attributes that a draw may read in this state. Arrays of others are not sent.
    pub(crate) fn needed_attributes(&self) -> Attributes {
        let mut needed = Attributes::when(self.polygon.uses_edge_flags(), Attribute::EDGE_FLAG);
        needed.insert(Attribute::POSITION);
        if let Some(program) = self.active_program() {
            return needed | program.code.inputs;
        }
        for unit in self.enabled_units() {
            needed.insert(Attribute::coordinates(unit));
            for generator in self.texgen[unit].iter().filter(|it| it.enabled) {
                if !matches!(generator.mode, gl::OBJECT_LINEAR | gl::EYE_LINEAR) {
                    needed.insert(Attribute::NORMAL);
                }
                if generator.mode == gl::EMBOSS_MAP_NV {
                    needed.insert(Attribute::coordinates(unit - 1));
                }
            }
        }
        let is_lit = self.lighting.enabled;
        let takes_colour = !is_lit || self.lighting.tracked() != Attributes::default();
        needed
            | if is_lit { Attributes::MATERIALS } else { Attributes::default() }
            | Attributes::when(is_lit, Attribute::NORMAL)
            | Attributes::when(takes_colour, Attribute::COLOUR)
            | Attributes::when(self.takes_secondary(), Attribute::SECONDARY)
            | Attributes::when(self.fog.enabled && self.fog.takes_coordinate(), Attribute::FOG)
            | Attributes::when(self.transform.is_weighted, Attribute::WEIGHT)
    }
}

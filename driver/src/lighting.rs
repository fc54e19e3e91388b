//! The state of lights and materials (GL 1.2.1, 2.13).

use crate::state::{Instances, Variable, numbered};
use crate::vertex::{Attribute, Attributes, ORIGIN, fill_out, xyz};
use crate::{Context, Enum, Error, Parameter, Result, Values, gl};
use core::ops::{Range, RangeInclusive};

pub(crate) const LIGHTS: usize = 8;
/// The largest specular or spot exponent (NV_light_max_exponent).
pub(crate) const MAX_EXPONENT: f32 = 1024.0;
const EXPONENTS: RangeInclusive<f32> = 0.0..=MAX_EXPONENT;
/// The cutoff angle of a light that is no spotlight.
const NO_CUTOFF: f32 = 180.0;

/// A property of a material. The first three are a light's colours too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Property {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    Shininess,
    Indexes,
}

impl Property {
    pub const ALL: [Self; 6] = [
        Self::Ambient,
        Self::Diffuse,
        Self::Specular,
        Self::Emission,
        Self::Shininess,
        Self::Indexes,
    ];

    fn named(name: Enum) -> Result<&'static [Self]> {
        Ok(match name {
            gl::AMBIENT => &[Self::Ambient],
            gl::DIFFUSE => &[Self::Diffuse],
            gl::AMBIENT_AND_DIFFUSE => &[Self::Ambient, Self::Diffuse],
            gl::SPECULAR => &[Self::Specular],
            gl::EMISSION => &[Self::Emission],
            gl::SHININESS => &[Self::Shininess],
            gl::COLOR_INDEXES => &[Self::Indexes],
            _ => return Err(Error::InvalidEnum),
        })
    }
}

/// The faces that a name means: 0 is the front and 1 the back.
pub(crate) fn faces(name: Enum) -> Result<Range<usize>> {
    match name {
        gl::FRONT => Ok(0..1),
        gl::BACK => Ok(1..2),
        gl::FRONT_AND_BACK => Ok(0..2),
        _ => Err(Error::InvalidEnum),
    }
}

fn material_attributes(face: Enum, name: Enum) -> Result<Attributes> {
    let (faces, properties) = (faces(face)?, Property::named(name)?);
    let of = |face| properties.iter().map(move |&property| Attribute::material(face, property));
    Ok(faces.flat_map(of).collect())
}

/// A light source, in eye coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Light {
    pub enabled: bool,
    /// By [`Property`].
    pub colours: [[f32; 4]; 3],
    pub position: [f64; 4],
    pub spot_direction: [f64; 3],
    pub spot_exponent: f32,
    pub spot_cutoff: f32,
    /// Constant, linear and quadratic.
    pub attenuation: [f32; 3],
}

impl Light {
    const DARK: Self = Self {
        enabled: false,
        colours: [ORIGIN; 3],
        position: [0.0, 0.0, 1.0, 0.0],
        spot_direction: [0.0, 0.0, -1.0],
        spot_exponent: 0.0,
        spot_cutoff: NO_CUTOFF,
        attenuation: [1.0, 0.0, 0.0],
    };

    pub fn is_positional(&self) -> bool {
        self.position[3] != 0.0
    }

    pub fn is_spot(&self) -> bool {
        self.spot_cutoff != NO_CUTOFF
    }

    pub fn is_attenuated(&self) -> bool {
        self.is_positional() && self.attenuation != Self::DARK.attenuation
    }
}

/// Everything but the materials, which are current values.
#[derive(Clone)]
pub(crate) struct Lighting {
    pub enabled: bool,
    pub shade_model: Enum,
    pub lights: [Light; LIGHTS],
    pub ambient: [f32; 4],
    pub local_viewer: bool,
    pub two_sided: bool,
    colour_control: Enum,
    colour_material: bool,
    /// The face and the parameter that follow the current colour.
    tracking: (Enum, Enum),
}

impl Lighting {
    pub const INITIAL: Self = {
        let mut lights = [Light::DARK; LIGHTS];
        lights[0].colours = [ORIGIN, [1.0; 4], [1.0; 4]];
        Self {
            enabled: false,
            shade_model: gl::SMOOTH,
            lights,
            ambient: [0.2, 0.2, 0.2, 1.0],
            local_viewer: false,
            two_sided: false,
            colour_control: gl::SINGLE_COLOR,
            colour_material: false,
            tracking: (gl::FRONT_AND_BACK, gl::AMBIENT_AND_DIFFUSE),
        }
    };

    /// Whether vertices have a secondary colour, to be added after texturing (3.9).
    pub fn separates_specular(&self) -> bool {
        self.enabled && self.colour_control == gl::SEPARATE_SPECULAR_COLOR
    }

    /// The material properties that follow the current colour (2.13.3).
    #[inline]
    pub fn tracked(&self) -> Attributes {
        let tracked = || material_attributes(self.tracking.0, self.tracking.1).ok();
        self.colour_material.then(tracked).flatten().unwrap_or_default()
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    saved!(gl::LIGHTING_BIT, lighting),
    saved!(gl::LIGHTING_BIT, |i| current[Attribute::material(i % 2, Property::ALL[i / 2])])
        .each(Instances::Named(2 * Property::ALL.len())),
    switch!(gl::LIGHTING, 0, lighting.enabled),
    switch!(gl::COLOR_MATERIAL, 0, lighting.colour_material),
    switch!(gl::LIGHT0, 0, |i| lighting.lights[i].enabled).each(Instances::Named(LIGHTS)),
    derived!(gl::SHADE_MODEL, |gl| gl.lighting.shade_model),
    derived!(gl::COLOR_MATERIAL_FACE, |gl| gl.lighting.tracking.0),
    derived!(gl::COLOR_MATERIAL_PARAMETER, |gl| gl.lighting.tracking.1),
    derived!(gl::LIGHT_MODEL_AMBIENT, |gl| gl.lighting.ambient).normalized(),
    derived!(gl::LIGHT_MODEL_LOCAL_VIEWER, |gl| gl.lighting.local_viewer),
    derived!(gl::LIGHT_MODEL_TWO_SIDE, |gl| gl.lighting.two_sided),
    derived!(gl::LIGHT_MODEL_COLOR_CONTROL, |gl| gl.lighting.colour_control),
    derived!(gl::MAX_LIGHTS, |_| LIGHTS),
    derived!(gl::MAX_SHININESS_NV, |_| MAX_EXPONENT),
    derived!(gl::MAX_SPOT_EXPONENT_NV, |_| MAX_EXPONENT),
];

fn material_value(name: Enum, numbers: &[f32]) -> Result<[f32; 4]> {
    match name {
        gl::SHININESS => Parameter::within(numbers, EXPONENTS).map(|number| fill_out([number])),
        gl::COLOR_INDEXES => Parameter::take::<3>(numbers).map(fill_out),
        _ => Parameter::take(numbers),
    }
}

impl Context {
    /// Copies the current colour to the properties that follow it. Vertex programs read the colour
    /// itself, so this is needed only before a command that could see the material or stop that.
    #[inline]
    pub(crate) fn settle_colour_material(&mut self) {
        for attribute in self.lighting.tracked().iter() {
            self.current[attribute] = self.current[Attribute::COLOUR];
        }
    }

    /// Whether back faces take the back colours.
    pub(crate) fn is_two_sided(&self) -> bool {
        match self.vertex_program.enabled {
            true => self.vertex_program.two_sided,
            false => self.lighting.enabled && self.lighting.two_sided,
        }
    }

    /// Sets a property of the front or the back material, or of both. It may change at any vertex.
    pub fn material(&mut self, face: Enum, name: Enum, numbers: &[f32]) -> Result {
        match (material_attributes(face, name), material_value(name, numbers)) {
            (Ok(all), Ok(value)) => all.iter().for_each(|each| self.attribute(each, value)),
            (Err(error), _) | (_, Err(error)) => self.raise(error)?,
        }
        Ok(())
    }
}

commands!(
    /// Chooses between flat and smooth shading.
    #[listed]
    pub fn shade_model(&mut self, model: Enum) -> Result {
        Error::InvalidEnum.unless(matches!(model, gl::FLAT | gl::SMOOTH))?;
        self.lighting.shade_model = model;
        Ok(())
    }

    /// Sets a parameter of a light. Its position and direction are in object coordinates.
    #[listed]
    pub fn light(&mut self, light: Enum, name: Enum, numbers: &[f32]) -> Result {
        let light = &mut self.lighting.lights[numbered(light, gl::LIGHT0, LIGHTS)?];
        let to_eye = |vector: [f32; 4]| self.transform.modelview.top.apply(vector.map(f64::from));
        match name {
            gl::AMBIENT..=gl::SPECULAR => {
                light.colours[(name - gl::AMBIENT) as usize] = Parameter::take(numbers)?;
            }
            gl::POSITION => light.position = to_eye(Parameter::take(numbers)?),
            gl::SPOT_DIRECTION => {
                let [x, y, z] = Parameter::take(numbers)?;
                light.spot_direction = xyz(to_eye([x, y, z, 0.0]));
            }
            gl::SPOT_EXPONENT => light.spot_exponent = Parameter::within(numbers, EXPONENTS)?,
            gl::SPOT_CUTOFF if numbers.first() == Some(&NO_CUTOFF) => light.spot_cutoff = NO_CUTOFF,
            gl::SPOT_CUTOFF => light.spot_cutoff = Parameter::within(numbers, 0.0..=90.0)?,
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize] =
                    Parameter::within(numbers, 0.0..=f32::INFINITY)?;
            }
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// Sets a parameter of the lighting model.
    #[listed]
    pub fn light_model(&mut self, name: Enum, numbers: &[f32]) -> Result {
        let flag = Parameter::take(numbers).map(|[number]| number != 0.0);
        match name {
            gl::LIGHT_MODEL_AMBIENT => self.lighting.ambient = Parameter::take(numbers)?,
            gl::LIGHT_MODEL_LOCAL_VIEWER => self.lighting.local_viewer = flag?,
            gl::LIGHT_MODEL_TWO_SIDE => self.lighting.two_sided = flag?,
            gl::LIGHT_MODEL_COLOR_CONTROL => {
                self.lighting.colour_control =
                    Parameter::choose(numbers, &[gl::SINGLE_COLOR, gl::SEPARATE_SPECULAR_COLOR])?;
            }
            _ => return Err(Error::InvalidEnum),
        }
        Ok(())
    }

    /// Chooses the material properties that follow the current colour.
    #[listed]
    pub fn color_material(&mut self, face: Enum, name: Enum) -> Result {
        material_attributes(face, name)?;
        Error::InvalidEnum.unless(Parameter::named(name).is_colour)?;
        self.lighting.tracking = (face, name);
        Ok(())
    }

    /// A parameter of a light. Its position and direction are in eye coordinates.
    #[immediate]
    pub fn get_light(&mut self, light: Enum, name: Enum) -> Result<Values> {
        let light = &self.lighting.lights[numbered(light, gl::LIGHT0, LIGHTS)?];
        Ok(match name {
            gl::AMBIENT..=gl::SPECULAR => {
                Values::from(light.colours[(name - gl::AMBIENT) as usize]).normalized()
            }
            gl::POSITION => light.position.into(),
            gl::SPOT_DIRECTION => light.spot_direction.into(),
            gl::SPOT_EXPONENT => light.spot_exponent.into(),
            gl::SPOT_CUTOFF => light.spot_cutoff.into(),
            gl::CONSTANT_ATTENUATION..=gl::QUADRATIC_ATTENUATION => {
                light.attenuation[(name - gl::CONSTANT_ATTENUATION) as usize].into()
            }
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// A property of the front or the back material.
    #[immediate]
    pub fn get_material(&mut self, face: Enum, name: Enum) -> Result<Values> {
        let mut attributes = material_attributes(face, name)?.iter();
        let (Some(attribute), None) = (attributes.next(), attributes.next()) else {
            return Err(Error::InvalidEnum);
        };
        let value = self.current[attribute];
        Ok(match name {
            gl::SHININESS => value[0].into(),
            gl::COLOR_INDEXES => xyz(value).into(),
            _ => Values::from(value).normalized(),
        })
    }
);

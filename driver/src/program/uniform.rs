//! A vertex program's constants, which the host works out from the state in double precision.

use super::key::Key;
use crate::lighting::{Light, Property};
use crate::transform::matrix::{Vector, dot, reciprocal, unit};
use crate::vertex::{Attribute, xyz};
use crate::{Context, gl};
use core::array::from_fn;
use core::cell::OnceCell;
use num_traits::Float;

/// What a constant holds. Planes are in object coordinates, and lights in eye coordinates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Uniform {
    /// [`Self::LITERALS`]
    Literals,
    /// The z axis.
    Forward,
    Current(Attribute),
    /// A row of the projection matrix times the modelview matrix.
    ClipRow(usize),
    EyeRow(usize),
    NormalRow(usize),
    ClipPlane(usize),
    /// Gives the fog coordinate.
    FogPlane,
    /// By unit and coordinate.
    GeneratorPlane(usize, usize),
    /// By unit and row.
    TextureRow(usize, usize),
    /// Or the unit vector towards a directional light.
    LightPosition(usize),
    /// That of a directional light and a viewer at infinity.
    HalfVector(usize),
    Attenuation(usize),
    SpotAxis(usize),
    /// The cosine of the cutoff in x, and the exponent in w.
    SpotShape(usize),
    /// By light and face, times the material if that is the same at every vertex.
    LightColour(usize, usize, Property),
    /// The ambient light that is the same at every vertex.
    SteadyAmbient,
    /// The part of a face's colour that is the same at every vertex.
    Glow(usize),
    RasterColour,
    RasterSecondary,
    RasterFog,
    RasterCoordinates(usize),
}

impl Uniform {
    pub const LITERALS: [f32; 4] = [0.0, 0.5, 1.0, 2.0];
}

fn direction([x, y, z]: [f64; 3]) -> Vector {
    [x, y, z, 0.0]
}

fn widen(vector: [f32; 4]) -> Vector {
    vector.map(f64::from)
}

impl Light {
    fn cutoff_cosine(&self) -> f64 {
        Float::cos(Float::to_radians(f64::from(self.spot_cutoff)))
    }

    /// A colour without alpha. A directional light's cone dims every vertex alike, so it is in it.
    fn colour(&self, property: Property) -> Vector {
        let mut spot = 1.0;
        if self.is_spot() && !self.is_positional() {
            let cosine = -dot(unit(xyz(self.position)), unit(self.spot_direction));
            let inside = cosine >= self.cutoff_cosine();
            spot = if inside { Float::powf(cosine, f64::from(self.spot_exponent)) } else { 0.0 };
        }
        direction(xyz(widen(self.colours[property as usize])).map(|lane| lane * spot))
    }
}

/// Works out the constants of one draw.
pub(super) struct Evaluator<'a> {
    gl: &'a Context,
    key: &'a Key,
    normal_matrix: OnceCell<[[f64; 3]; 3]>,
}

impl<'a> Evaluator<'a> {
    pub fn new(gl: &'a Context, key: &'a Key) -> Self {
        Self { gl, key, normal_matrix: OnceCell::new() }
    }

    pub fn value(&self, uniform: Uniform) -> Vector {
        let Self { gl, .. } = *self;
        let (modelview, lights) = (&gl.transform.modelview.top, &gl.lighting.lights);
        match uniform {
            Uniform::Literals => widen(Uniform::LITERALS),
            Uniform::Forward => [0.0, 0.0, 1.0, 0.0],
            Uniform::Current(attribute) => widen(gl.current[attribute]),
            Uniform::ClipRow(row) => modelview.pull_back(gl.transform.projection.top.0[row]),
            Uniform::EyeRow(row) => modelview.0[row],
            Uniform::NormalRow(row) => {
                direction(self.normal_matrix.get_or_init(|| self.rescaled_normal_matrix())[row])
            }
            Uniform::ClipPlane(plane) => modelview.pull_back(gl.transform.clip_planes[plane]),
            Uniform::FogPlane => modelview.pull_back([0.0, 0.0, gl.fog.scale(), 0.0]),
            Uniform::GeneratorPlane(unit, lane) => match &gl.texgen[unit][lane] {
                generator if generator.mode == gl::OBJECT_LINEAR => generator.object_plane,
                generator => modelview.pull_back(generator.eye_plane),
            },
            Uniform::TextureRow(unit, row) => gl.transform.texture[unit].top.0[row],
            Uniform::LightPosition(light) => match lights[light].position {
                [x, y, z, 0.0] => direction(unit([x, y, z])),
                position => position.map(|lane| lane / position[3]),
            },
            Uniform::HalfVector(light) => {
                let [x, y, z] = unit(xyz(lights[light].position));
                direction(unit([x, y, z + 1.0]))
            }
            Uniform::Attenuation(light) => direction(lights[light].attenuation.map(f64::from)),
            Uniform::SpotAxis(light) => direction(unit(lights[light].spot_direction)),
            Uniform::SpotShape(light) => {
                [lights[light].cutoff_cosine(), 0.0, 0.0, lights[light].spot_exponent.into()]
            }
            Uniform::LightColour(light, face, property) => {
                let material = self.steady_material(face, property).unwrap_or([1.0; 4]);
                let colour = lights[light].colour(property);
                direction(from_fn(|lane| colour[lane] * material[lane]))
            }
            Uniform::SteadyAmbient => direction(self.steady_ambient()),
            Uniform::Glow(face) => {
                let [emission, ambient, diffuse] =
                    [Property::Emission, Property::Ambient, Property::Diffuse]
                        .map(|property| self.steady_material(face, property).unwrap_or_default());
                let light = self.steady_ambient();
                let [r, g, b] = from_fn(|lane| emission[lane] + ambient[lane] * light[lane]);
                [r, g, b, diffuse[3]]
            }
            Uniform::RasterColour => widen(gl.raster.colour),
            Uniform::RasterSecondary => widen(gl.raster.secondary),
            Uniform::RasterFog => [f64::from(gl.raster.distance) * gl.fog.scale(); 4],
            Uniform::RasterCoordinates(unit) => widen(gl.raster.coordinates[unit]),
        }
    }

    fn rescaled_normal_matrix(&self) -> [[f64; 3]; 3] {
        let rows = self.gl.transform.modelview.top.for_normals();
        if !self.gl.transform.rescale_normal {
            return rows;
        }
        let z_image = rows.map(|row| row[2]);
        let factor = reciprocal(Float::sqrt(dot(z_image, z_image)));
        rows.map(|row| row.map(|element| element * factor))
    }

    fn steady_material(&self, face: usize, property: Property) -> Option<Vector> {
        let is_steady = self.key.material_source(face, property).is_none();
        is_steady.then(|| widen(self.gl.current[Attribute::material(face, property)]))
    }

    fn steady_ambient(&self) -> [f64; 3] {
        let keys = self.key.lighting.iter().flat_map(|lighting| lighting.lights);
        (self.gl.lighting.lights.iter().zip(keys))
            .filter(|(_, key)| key.is_some_and(|key| !key.fades()))
            .map(|(light, _)| light.colour(Property::Ambient))
            .fold(xyz(widen(self.gl.lighting.ambient)), |sum, it| from_fn(|i| sum[i] + it[i]))
    }
}

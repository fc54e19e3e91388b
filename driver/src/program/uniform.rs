//! A vertex program's constants, which the host works out from the state in double precision.

use super::key::{Key, PLAIN_EXPONENT};
use crate::fog::Mapping;
use crate::lighting::{Light, MAX_EXPONENT, Property};
use crate::transform::matrix::{Matrix, Vector, dot, reciprocal, unit};
use crate::vertex::{Attribute, fill_out, xyz};
use crate::{Context, gl};
use alloc::vec::Vec;
use core::array::from_fn;
use core::cell::OnceCell;
use isa::format::{self, Scaled};
use num_traits::Float;

/// What a constant holds. Planes are in the coordinates of
/// [`Compiler::position`](super::compile::Compiler::position), and lights in eye coordinates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Uniform {
    /// [`Self::LITERALS`]
    Literals,
    /// The z axis.
    Forward,
    /// A whole number, in every lane.
    Number(i32),
    /// One of NV_vertex_program's.
    Parameter(usize),
    Current(Attribute),
    /// A row of the projection matrix times the modelview matrix.
    ClipRow(usize),
    /// By modelview matrix and row.
    EyeRow(usize, usize),
    /// Likewise.
    NormalRow(usize, usize),
    ClipPlane(usize),
    /// Gives the fog coordinate.
    FogPlane,
    /// Gives eye z.
    DepthPlane,
    /// The scale, the bias and the floor of a [`Mapping`].
    FogMapping,
    /// The factors, over the square of the size.
    PointAttenuation,
    /// The least size in x, and the greatest in y.
    PointLimits,
    /// The size below which points fade in x, and its reciprocal in y.
    FadeThreshold,
    /// By unit: what s and t shift by, for each unit of the light's direction.
    EmbossScale(usize),
    /// 1 in x and y, and in z and w what a sharp exponent is divided and then multiplied by.
    Sharpening,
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

    /// Its place in a program's constants, which it joins if it is not among them.
    pub fn place_in(self, uniforms: &mut Vec<Self>) -> usize {
        uniforms.iter().position(|&other| other == self).unwrap_or_else(|| {
            uniforms.push(self);
            uniforms.len() - 1
        })
    }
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
    normal_matrices: [OnceCell<[[f64; 3]; 3]>; 2],
    parameters: OnceCell<Vec<format::Vector>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(gl: &'a Context, key: &'a Key) -> Self {
        Self { gl, key, normal_matrices: Default::default(), parameters: OnceCell::new() }
    }

    pub fn value(&self, uniform: Uniform) -> format::Vector {
        let Self { gl, .. } = *self;
        let lights = &gl.lighting.lights;
        let exact = match uniform {
            Uniform::Parameter(index) => {
                return self.parameters.get_or_init(|| gl.parameters())[index];
            }
            Uniform::Number(number) => [number.into(); 4],
            Uniform::Literals => widen(Uniform::LITERALS),
            Uniform::Forward => [0.0, 0.0, 1.0, 0.0],
            Uniform::Current(attribute) => widen(gl.current[attribute]),
            Uniform::ClipRow(row) => self.plane(gl.transform.projection.top.0[row]),
            Uniform::EyeRow(matrix, row) => self.modelview(matrix).0[row],
            Uniform::NormalRow(matrix, row) => {
                let rescaled = || self.rescaled_normal_matrix(matrix);
                direction(self.normal_matrices[matrix].get_or_init(rescaled)[row])
            }
            Uniform::ClipPlane(plane) => self.plane(gl.transform.clip_planes[plane]),
            Uniform::FogPlane => self.plane([0.0, 0.0, self.fog().scale, 0.0]),
            Uniform::DepthPlane => self.plane([0.0, 0.0, 1.0, 0.0]),
            Uniform::FogMapping => {
                let Mapping { scale, bias, floor } = self.fog();
                direction([scale, bias, floor])
            }
            Uniform::PointAttenuation => {
                let square = Float::powi(f64::from(gl.point.size), 2);
                direction(gl.point_parameters.attenuation.map(|it| f64::from(it) / square))
            }
            Uniform::PointLimits => widen(fill_out(gl.point_parameters.limits)),
            Uniform::FadeThreshold => {
                let size = f64::from(gl.point_parameters.fade_threshold);
                [size, reciprocal(size), 0.0, 0.0]
            }
            Uniform::EmbossScale(unit) => {
                let [s, t, ..] = &gl.texgen[unit];
                widen([s.emboss_constant, -t.emboss_constant, 0.0, 0.0])
            }
            Uniform::Sharpening => {
                widen([1.0, 1.0, PLAIN_EXPONENT / MAX_EXPONENT, MAX_EXPONENT / PLAIN_EXPONENT])
            }
            Uniform::GeneratorPlane(unit, lane) => match &gl.texgen[unit][lane] {
                generator if generator.mode == gl::OBJECT_LINEAR => generator.object_plane,
                generator => self.plane(generator.eye_plane),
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
            Uniform::RasterFog => [self.fog().apply(gl.raster.distance.into()); 4],
            Uniform::RasterCoordinates(unit) => widen(gl.raster.coordinates[unit]),
        };
        exact.map(|lane| Scaled::from_f32(lane as f32))
    }

    fn modelview(&self, matrix: usize) -> &Matrix {
        let transform = &self.gl.transform;
        if matrix == 0 { &transform.modelview.top } else { &transform.second_modelview.top }
    }

    /// A plane in eye coordinates, as the program applies it.
    fn plane(&self, plane: Vector) -> Vector {
        if self.key.is_weighted { plane } else { self.modelview(0).pull_back(plane) }
    }

    fn fog(&self) -> Mapping {
        self.gl.fog.mapping(self.gl.fog_source())
    }

    fn rescaled_normal_matrix(&self, matrix: usize) -> [[f64; 3]; 3] {
        let rows = self.modelview(matrix).for_normals();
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

//! Compiles transformation, texture coordinates, fog and clip distances (GL 1.2.1, 2.10 and 2.11).

use super::builder::{Builder, Value, XYZW, only};
use super::key::{Key, UnitKey};
use super::uniform::Uniform;
use crate::gl;
use crate::vertex::Attribute;
use isa::vertex::Operation::{Add, Dp3, Dp4, Mad, Mov, Mul, Rcp, Slt};
use isa::vertex::{CLIP_PLANES, Output};

/// A program in the making, with the eye-space values that it has computed so far.
pub(super) struct Compiler<'a> {
    pub key: &'a Key,
    pub code: Builder,
    eye: Option<Value>,
    outward: Option<Value>,
    normal: Option<Value>,
    sphere: Option<Value>,
}

pub(super) fn compile(key: &Key) -> Builder {
    let code = Builder::new(key.varying);
    let mut compiler = Compiler { key, code, eye: None, outward: None, normal: None, sphere: None };
    if key.is_rectangle {
        compiler.rectangle();
    } else {
        compiler.vertex();
    }
    compiler.code
}

impl Compiler<'_> {
    fn vertex(&mut self) {
        let (key, code) = (self.key, &mut self.code);
        // The same four instructions in every program, so that passes agree (appendix A).
        let position = code.attribute(Attribute::POSITION);
        let clip = code.transform(4, Uniform::ClipRow, position);
        code.output(Output::Position, clip);
        for plane in (0..CLIP_PLANES).filter(|&plane| key.clipping[plane]) {
            let (output, lane) = Output::clip_distance(plane);
            let plane = code.uniform(Uniform::ClipPlane(plane));
            code.write(output, only(lane), Dp4, &[plane, position]);
        }
        if key.fog {
            let plane = code.uniform(Uniform::FogPlane);
            code.write(Output::Fog, only(0), Dp4, &[plane, position]);
        }
        if key.edge_flags {
            let sources = [code.attribute(Attribute::EDGE_FLAG), code.literal(0.5)];
            code.write(Output::HiddenEdge, only(0), Slt, &sources);
        }
        for (sampler, unit) in key.units.iter().flatten().enumerate() {
            let coordinates = self.coordinates(unit);
            self.code.output(Output::coordinates(sampler), coordinates);
        }
        if let Some(lighting) = &key.lighting {
            self.light(lighting);
        } else {
            let colour = self.code.attribute(Attribute::COLOUR);
            self.code.output(Output::Primary, colour);
        }
    }

    fn rectangle(&mut self) {
        let mut copy = |output, uniform| {
            let value = self.code.uniform(uniform);
            self.code.output(output, value);
        };
        copy(Output::Primary, Uniform::RasterColour);
        copy(Output::Secondary, Uniform::RasterSecondary);
        if self.key.fog {
            copy(Output::Fog, Uniform::RasterFog);
        }
        let units = self.key.units.iter().flatten();
        for (sampler, key) in units.clone().enumerate() {
            copy(Output::coordinates(sampler), Uniform::RasterCoordinates(key.unit));
        }
        let image = (Output::coordinates(units.count()), Attribute::coordinates(0));
        for (output, attribute) in [(Output::Position, Attribute::POSITION), image] {
            let value = self.code.attribute(attribute);
            self.code.write(output, XYZW, Mov, &[value]);
        }
    }

    /// The vertex in eye coordinates, in x, y and z.
    pub fn eye(&mut self) -> Value {
        *self.eye.get_or_insert_with(|| {
            let code = &mut self.code;
            let (position, eye) = (code.attribute(Attribute::POSITION), code.temporary());
            for lane in 0..3 + usize::from(self.key.is_homogeneous) {
                let row = code.uniform(Uniform::EyeRow(lane));
                code.write(eye, only(lane), Dp4, &[row, position]);
            }
            if !self.key.is_homogeneous {
                return eye;
            }
            let inverse_w = code.compute(Rcp, &[eye.lane(3)]);
            code.compute(Mul, &[eye, inverse_w])
        })
    }

    /// The unit vector from the eye to the vertex.
    pub fn outward(&mut self) -> Value {
        let eye = self.eye();
        *self.outward.get_or_insert_with(|| self.code.normalize(eye))
    }

    /// The normal in eye coordinates (2.10.3).
    pub fn normal(&mut self) -> Value {
        *self.normal.get_or_insert_with(|| {
            let given = self.code.attribute(Attribute::NORMAL);
            let normal = self.code.transform(3, Uniform::NormalRow, given);
            if self.key.normalize { self.code.normalize(normal) } else { normal }
        })
    }

    /// The sphere map's s and t (2.10.4).
    fn sphere(&mut self) -> Value {
        let (outward, normal) = (self.outward(), self.normal());
        *self.sphere.get_or_insert_with(|| {
            let code = &mut self.code;
            let along = code.compute(Dp3, &[normal, outward]);
            let twice = code.compute(Add, &[along, along]);
            let reflected = code.compute(Mad, &[-twice, normal, outward]);
            let forward = code.uniform(Uniform::Forward);
            let raised = code.compute(Add, &[reflected, forward]);
            let (direction, half) = (code.normalize(raised), code.literal(0.5));
            code.compute(Mad, &[direction, half, half])
        })
    }

    fn coordinates(&mut self, &UnitKey { unit, modes, has_matrix }: &UnitKey) -> Value {
        let mut coordinates = None;
        if modes != [None; 4] {
            let generated = *coordinates.insert(self.code.temporary());
            let lanes = |mode| modes.map(|each| each == mode);
            if modes.contains(&Some(gl::SPHERE_MAP)) {
                let sphere = self.sphere();
                self.code.write(generated, lanes(Some(gl::SPHERE_MAP)), Mov, &[sphere]);
            }
            if modes.contains(&None) {
                let given = self.code.attribute(Attribute::coordinates(unit));
                self.code.write(generated, lanes(None), Mov, &[given]);
            }
            for lane in (0..4).filter(|&lane| modes[lane].is_some_and(|it| it != gl::SPHERE_MAP)) {
                let plane = self.code.uniform(Uniform::GeneratorPlane(unit, lane));
                let position = self.code.attribute(Attribute::POSITION);
                self.code.write(generated, only(lane), Dp4, &[plane, position]);
            }
        }
        let given =
            coordinates.unwrap_or_else(|| self.code.attribute(Attribute::coordinates(unit)));
        match has_matrix {
            true => self.code.transform(4, |row| Uniform::TextureRow(unit, row), given),
            false => given,
        }
    }
}

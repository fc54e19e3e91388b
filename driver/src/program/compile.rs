//! Compiles transformation, fog and clip distances and the size of points (GL 1.2.1, 2.10 and 2.11,
//! EXT_vertex_weighting, NV_fog_distance and EXT_point_parameters).

use super::builder::{Builder, Value, XYZ, XYZW, only};
use super::key::Key;
use super::uniform::Uniform;
use crate::fog::Source;
use crate::vertex::Attribute;
use isa::vertex::Operation::{Add, Dp4, Mad, Max, Min, Mov, Mul, Rcp, Rsq, Slt};
use isa::vertex::{CLIP_PLANES, Output};

/// The lane of [`Output::Fog`] that holds a point's size.
pub(super) const SIZE_LANE: usize = Output::POINT_SIZE.1;

/// A program in the making, with the eye-space values that it has computed so far.
pub(super) struct Compiler<'a> {
    pub key: &'a Key,
    pub code: Builder,
    pub known: Known,
}

#[derive(Default)]
pub(super) struct Known {
    blended: Option<Value>,
    eye: Option<Value>,
    outward: Option<Value>,
    normal: Option<Value>,
    pub reflection: Option<Value>,
    pub sphere: Option<Value>,
}

pub(super) fn compile(key: &Key) -> Builder {
    let mut compiler = Compiler { key, code: Builder::new(key.varying), known: Known::default() };
    if key.is_rectangle {
        compiler.rectangle();
    } else {
        compiler.vertex();
    }
    if key.fades {
        compiler.fade();
    }
    compiler.code
}

impl Compiler<'_> {
    fn vertex(&mut self) {
        let (key, position, code) = (self.key, self.position(), &mut self.code);
        // The same instructions in every program, so that passes agree (appendix A).
        let clip = code.transform(4, Uniform::ClipRow, position);
        code.output(Output::Position, clip);
        for plane in (0..CLIP_PLANES).filter(|&plane| key.clipping[plane]) {
            let (output, lane) = Output::clip_distance(plane);
            let plane = code.uniform(Uniform::ClipPlane(plane));
            code.write(output, only(lane), Dp4, &[plane, position]);
        }
        if let Some(source) = key.fog {
            self.fog(source);
        }
        if key.point_sizes {
            self.point_size();
        }
        if key.edge_flags {
            let sources = [self.code.attribute(Attribute::EDGE_FLAG), self.code.literal(0.5)];
            self.code.write(Output::HiddenEdge, only(0), Slt, &sources);
        }
        for (sampler, unit) in key.units.iter().flatten().enumerate() {
            let coordinates = self.coordinates(unit);
            self.code.output(Output::coordinates(sampler), coordinates);
        }
        if let Some(lighting) = &key.lighting {
            return self.light(lighting);
        }
        let secondary = key.secondary.then_some((Output::Secondary, Attribute::SECONDARY));
        for (output, attribute) in
            [(Output::Primary, Attribute::COLOUR)].into_iter().chain(secondary)
        {
            let colour = self.code.attribute(attribute);
            self.code.output(output, colour);
        }
    }

    fn rectangle(&mut self) {
        let mut copy = |output, uniform| {
            let value = self.code.uniform(uniform);
            self.code.output(output, value);
        };
        copy(Output::Primary, Uniform::RasterColour);
        copy(Output::Secondary, Uniform::RasterSecondary);
        if self.key.fog.is_some() {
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

    fn fog(&mut self, source: Source) {
        let distance = match source {
            Source::Depth => {
                let sources = [self.code.uniform(Uniform::FogPlane), self.position()];
                return self.code.write(Output::Fog, only(0), Dp4, &sources);
            }
            Source::Plane => {
                let sources = [self.code.uniform(Uniform::DepthPlane), self.position()];
                self.code.compute(Dp4, &sources)
            }
            Source::Radius => {
                let eye = self.eye();
                let (square, inverse_length) = self.code.measure(eye);
                self.code.compute(Mul, &[square, inverse_length])
            }
            Source::Coordinate | Source::Program => self.code.attribute(Attribute::FOG).lane(0),
        };
        let mapping = self.code.uniform(Uniform::FogMapping);
        let mapped = self.code.compute(Mad, &[mapping.lane(0), distance, mapping.lane(1)]);
        self.code.write(Output::Fog, only(0), Max, &[mapped, mapping.lane(2)]);
    }

    fn point_size(&mut self) {
        let (eye, code) = (self.eye(), &mut self.code);
        let length = code.measure(eye);
        let divisor = code.quadratic(Uniform::PointAttenuation, length);
        let (size, limits) = (code.compute(Rsq, &[divisor]), code.uniform(Uniform::PointLimits));
        let raised = code.compute(Max, &[size, limits.lane(0)]);
        code.write(Output::Fog, only(SIZE_LANE), Min, &[raised, limits.lane(1)]);
    }

    /// The vertex as planes and the projection take it: in object coordinates, for the host folds
    /// the modelview matrix into those, or in eye coordinates if two such matrices are blended.
    pub fn position(&mut self) -> Value {
        let given = self.code.attribute(Attribute::POSITION);
        if !self.key.is_weighted {
            return given;
        }
        *self.known.blended.get_or_insert_with(|| {
            let code = &mut self.code;
            let each =
                [0, 1].map(|matrix| code.transform(4, |row| Uniform::EyeRow(matrix, row), given));
            let blended = blend(code, each);
            code.write(blended, only(3), Mov, &[each[0]]);
            blended
        })
    }

    /// The vertex in eye coordinates, in x, y and z.
    pub fn eye(&mut self) -> Value {
        let position = self.position();
        *self.known.eye.get_or_insert_with(|| {
            let (key, code) = (self.key, &mut self.code);
            let eye = if key.is_weighted { position } else { code.temporary() };
            for lane in (0..3 + usize::from(key.is_homogeneous)).filter(|_| !key.is_weighted) {
                let row = code.uniform(Uniform::EyeRow(0, lane));
                code.write(eye, only(lane), Dp4, &[row, position]);
            }
            if !key.is_homogeneous {
                return eye;
            }
            let inverse_w = code.compute(Rcp, &[eye.lane(3)]);
            code.compute(Mul, &[eye, inverse_w])
        })
    }

    /// The unit vector from the eye to the vertex.
    pub fn outward(&mut self) -> Value {
        let eye = self.eye();
        *self.known.outward.get_or_insert_with(|| self.code.normalize(eye))
    }

    /// An attribute, taken to eye coordinates as normals are, and not normalized.
    pub fn as_normal(&mut self, attribute: Attribute) -> Value {
        let (given, code) = (self.code.attribute(attribute), &mut self.code);
        let mut by = |matrix| code.transform(3, |row| Uniform::NormalRow(matrix, row), given);
        if !self.key.is_weighted {
            return by(0);
        }
        let each = [0, 1].map(by);
        blend(code, each)
    }

    /// The normal in eye coordinates (2.10.3).
    pub fn normal(&mut self) -> Value {
        self.known.normal.unwrap_or_else(|| {
            let normal = self.as_normal(Attribute::NORMAL);
            let normal = if self.key.normalize { self.code.normalize(normal) } else { normal };
            *self.known.normal.insert(normal)
        })
    }
}

/// Blends x, y and z by the vertex's weight. A weight of 1 or 0 gives one of the two exactly.
fn blend(code: &mut Builder, [first, second]: [Value; 2]) -> Value {
    let (weight, one) = (code.attribute(Attribute::WEIGHT).lane(0), code.literal(1.0));
    let rest = code.compute(Add, &[one, -weight]);
    let (share, blended) = (code.compute(Mul, &[second, rest]), code.temporary());
    code.write(blended, XYZ, Mad, &[first, weight, share]);
    blended
}

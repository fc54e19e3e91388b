//! Compiles texture coordinates (GL 1.2.1, 2.10.4, NV_texgen_reflection and NV_texgen_emboss).

use super::builder::{Value, only};
use super::compile::Compiler;
use super::key::UnitKey;
use super::uniform::Uniform;
use crate::vertex::Attribute;
use crate::{Enum, gl};
use isa::vertex::Operation::{Add, Dp3, Dp4, Mad, Mov, Mul};

/// The modes whose coordinates are lanes of one vector, and no mode.
const VECTORS: [Option<Enum>; 5] = [
    Some(gl::SPHERE_MAP),
    Some(gl::REFLECTION_MAP),
    Some(gl::NORMAL_MAP),
    Some(gl::EMBOSS_MAP_NV),
    None,
];

impl Compiler<'_> {
    pub(super) fn coordinates(&mut self, key: &UnitKey) -> Value {
        let given = match key.modes {
            [None, None, None, None] => self.code.attribute(Attribute::coordinates(key.unit)),
            _ => self.generate(key),
        };
        match key.has_matrix {
            true => self.code.transform(4, |row| Uniform::TextureRow(key.unit, row), given),
            false => given,
        }
    }

    fn generate(&mut self, &UnitKey { unit, modes, emboss, .. }: &UnitKey) -> Value {
        let generated = self.code.temporary();
        for mode in VECTORS.into_iter().filter(|mode| modes.contains(mode)) {
            let vector = match (mode, emboss) {
                (Some(gl::SPHERE_MAP), _) => self.sphere(),
                (Some(gl::REFLECTION_MAP), _) => self.reflection(),
                (Some(gl::NORMAL_MAP), _) => self.normal(),
                (Some(_), Some(light)) => self.embossed(unit, light),
                _ => self.code.attribute(Attribute::coordinates(unit)),
            };
            self.code.write(generated, modes.map(|each| each == mode), Mov, &[vector]);
        }
        for lane in (0..4).filter(|&lane| !VECTORS.contains(&modes[lane])) {
            let plane = self.code.uniform(Uniform::GeneratorPlane(unit, lane));
            let position = match modes[lane] {
                Some(gl::EYE_LINEAR) => self.position(),
                _ => self.code.attribute(Attribute::POSITION),
            };
            self.code.write(generated, only(lane), Dp4, &[plane, position]);
        }
        generated
    }

    /// The line of sight, mirrored at the vertex.
    fn reflection(&mut self) -> Value {
        let (outward, normal) = (self.outward(), self.normal());
        *self.known.reflection.get_or_insert_with(|| {
            let along = self.code.compute(Dp3, &[normal, outward]);
            let twice = self.code.compute(Add, &[along, along]);
            self.code.compute(Mad, &[-twice, normal, outward])
        })
    }

    /// The sphere map's s and t.
    fn sphere(&mut self) -> Value {
        let reflection = self.reflection();
        *self.known.sphere.get_or_insert_with(|| {
            let code = &mut self.code;
            let forward = code.uniform(Uniform::Forward);
            let raised = code.compute(Add, &[reflection, forward]);
            let (direction, half) = (code.normalize(raised), code.literal(0.5));
            code.compute(Mad, &[direction, half, half])
        })
    }

    /// The coordinates of the unit before, shifted along the surface towards a light. The unit's
    /// own coordinates are the tangent.
    fn embossed(&mut self, unit: usize, (light, is_positional): (u8, bool)) -> Value {
        let mut towards = self.code.uniform(Uniform::LightPosition(light.into()));
        if is_positional {
            let eye = self.eye();
            let offset = self.code.compute(Add, &[towards, -eye]);
            towards = self.code.normalize(offset);
        }
        let (normal, tangent) = (self.normal(), self.as_normal(Attribute::coordinates(unit)));
        let code = &mut self.code;
        let across = code.cross(normal, tangent);
        let across = code.normalize(across);
        let (along, shares) = (code.cross(across, normal), code.temporary());
        code.write(shares, only(0), Dp3, &[towards, across]);
        code.write(shares, only(1), Dp3, &[towards, along]);
        let scale = code.uniform(Uniform::EmbossScale(unit));
        let shift = code.compute(Mul, &[shares.lanes([0, 1, 1, 1]), scale]);
        let base = code.attribute(Attribute::coordinates(unit - 1));
        code.compute(Mad, &[shift, base.lane(3), base])
    }
}

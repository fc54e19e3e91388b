//! Compiles the lighting equation (GL 1.2.1, 2.13.1).
//!
//! Where a material property is the same at every vertex, the host multiplies it into each light's
//! colour. Otherwise the lights' terms are summed first, and the sum is multiplied once.

use super::builder::{Value, XY, XYZ, only};
use super::compile::Compiler;
use super::key::{LightKey, LightingKey};
use super::uniform::Uniform;
use crate::lighting::Property::{self, Ambient, Diffuse, Emission, Shininess, Specular};
use crate::vertex::Attribute;
use isa::vertex::Operation::{Add, Dp3, Lit, Max, Mov, Mul, Rcp, Sge};
use isa::vertex::Output;

/// One face's running sums.
#[derive(Clone, Copy)]
struct Sums {
    /// What is complete. Its w is the diffuse alpha, since the lights' colours have none.
    total: Value,
    /// By [`Property`], what has yet to be multiplied by the material or kept apart.
    apart: [Option<Value>; 3],
}

impl Compiler<'_> {
    pub(super) fn light(&mut self, key: &LightingKey) {
        let mut sums: alloc::vec::Vec<Sums> = (0..key.faces)
            .map(|face| {
                let varies = self.key.material_source(face, Ambient).is_some();
                let ambient = varies.then(|| self.code.uniform(Uniform::SteadyAmbient));
                Sums { total: self.code.uniform(Uniform::Glow(face)), apart: [ambient, None, None] }
            })
            .collect();
        for (number, light) in key.lights.iter().enumerate() {
            let Some(light) = *light else { continue };
            let (direction, strength) = self.incidence(number, light);
            let cosines = self.cosines(number, light, direction, key.local_viewer);
            for (face, sums) in sums.iter_mut().enumerate() {
                let weights = self.weights(face, light, key.is_sharp[face], cosines, strength);
                let terms = [
                    (Ambient, strength),
                    (Diffuse, Some(weights.lane(1))),
                    (Specular, light.has_highlight.then(|| weights.lane(2))),
                ];
                for (property, weight) in terms {
                    let Some(weight) = weight else { continue };
                    let colour = self.code.uniform(Uniform::LightColour(number, face, property));
                    let is_secondary = property == Specular && key.separates_specular;
                    if is_secondary || self.key.material_source(face, property).is_some() {
                        let sum = &mut sums.apart[property as usize];
                        *sum = Some(self.code.accumulate(weight, colour, *sum));
                    } else {
                        sums.total = self.code.accumulate(weight, colour, Some(sums.total));
                    }
                }
            }
        }
        for (face, sums) in sums.into_iter().enumerate() {
            self.colours(face, sums, key.separates_specular);
        }
    }

    /// The unit vector towards a light, and its attenuation times its spot factor if they vary.
    fn incidence(&mut self, number: usize, light: LightKey) -> (Value, Option<Value>) {
        let position = self.code.uniform(Uniform::LightPosition(number));
        if !light.is_positional {
            return (position, None);
        }
        let eye = self.eye();
        let code = &mut self.code;
        let offset = code.compute(Add, &[position, -eye]);
        let (square, inverse_length) = code.measure(offset);
        let direction = code.compute(Mul, &[offset, inverse_length]);
        let attenuation = light.is_attenuated.then(|| {
            let divisor = code.quadratic(Uniform::Attenuation(number), (square, inverse_length));
            code.compute(Rcp, &[divisor])
        });
        if !light.has_cone {
            return (direction, attenuation);
        }
        let axis = code.uniform(Uniform::SpotAxis(number));
        let (shape, operands) = (code.uniform(Uniform::SpotShape(number)), code.temporary());
        code.write(operands, only(1), Dp3, &[-direction, axis]);
        code.write(operands, only(3), Mov, &[shape]);
        code.write(operands, only(0), Sge, &[operands.lane(1), shape]);
        let spot = self.raise(operands, light.is_sharp).lane(2);
        (direction, Some(attenuation.map_or(spot, |it| self.code.compute(Mul, &[spot, it]))))
    }

    /// `Lit`. A sharp exponent is more than one instruction takes, so it is applied in two factors.
    fn raise(&mut self, operands: Value, is_sharp: bool) -> Value {
        if !is_sharp {
            return self.code.compute(Lit, &[operands]);
        }
        let factors = self.code.uniform(Uniform::Sharpening);
        let softened = self.code.compute(Mul, &[operands, factors.lanes([0, 1, 1, 2])]);
        let soft = self.code.compute(Lit, &[softened]);
        let again = self.code.compute(Mul, &[soft.lanes([1, 2, 2, 3]), factors]);
        self.code.compute(Lit, &[again])
    }

    /// The normal's products with the light's direction, in x, and with the half vector, in y. In
    /// w is the front's shininess.
    fn cosines(&mut self, number: usize, light: LightKey, direction: Value, local: bool) -> Value {
        let (normal, cosines) = (self.normal(), self.code.temporary());
        if light.has_highlight {
            let half = if local || light.is_positional {
                let viewer =
                    if local { -self.outward() } else { self.code.uniform(Uniform::Forward) };
                let sum = self.code.compute(Add, &[direction, viewer]);
                self.code.normalize(sum)
            } else {
                self.code.uniform(Uniform::HalfVector(number))
            };
            self.code.write(cosines, only(1), Dp3, &[normal, half]);
            self.put_shininess(0, cosines);
        }
        self.code.write(cosines, only(0), Dp3, &[normal, direction]);
        cosines
    }

    fn put_shininess(&mut self, face: usize, to: Value) {
        let shininess = self.code.attribute(Attribute::material(face, Shininess));
        self.code.write(to, only(3), Mov, &[shininess.lane(0)]);
    }

    /// A face's diffuse weight, in y, and its specular weight, in z.
    fn weights(
        &mut self,
        face: usize,
        light: LightKey,
        is_sharp: bool,
        cosines: Value,
        strength: Option<Value>,
    ) -> Value {
        let facing = if face == 0 { cosines } else { -cosines };
        let weights = if !light.has_highlight {
            let zero = self.code.literal(0.0);
            self.code.compute(Max, &[facing.lane(0), zero])
        } else if face == 0 {
            self.raise(facing, is_sharp)
        } else {
            let operands = self.code.temporary();
            self.code.write(operands, XY, Mov, &[facing]);
            self.put_shininess(face, operands);
            self.raise(operands, is_sharp)
        };
        strength.map_or(weights, |strength| self.code.compute(Mul, &[weights, strength]))
    }

    fn material(&mut self, face: usize, property: Property) -> Option<Value> {
        self.key.material_source(face, property).map(|source| self.code.attribute(source))
    }

    fn colours(&mut self, face: usize, Sums { mut total, apart }: Sums, separates_specular: bool) {
        let (primary, secondary) = (Output::COLOURS[2 * face], Output::COLOURS[2 * face + 1]);
        for property in [Ambient, Diffuse, Specular] {
            let Some(sum) = apart[property as usize] else { continue };
            match (self.material(face, property), property == Specular && separates_specular) {
                (Some(material), false) => total = self.code.accumulate(sum, material, Some(total)),
                (Some(material), true) => self.code.write(secondary, XYZ, Mul, &[sum, material]),
                (None, _) => self.code.output(secondary, sum),
            }
        }
        match (self.material(face, Emission), self.material(face, Diffuse)) {
            (None, None) => self.code.output(primary, total),
            (emission, diffuse) => {
                match emission {
                    Some(emission) => self.code.write(primary, XYZ, Add, &[total, emission]),
                    None => self.code.write(primary, XYZ, Mov, &[total]),
                }
                self.code.write(primary, only(3), Mov, &[diffuse.unwrap_or(total)]);
            }
        }
    }
}

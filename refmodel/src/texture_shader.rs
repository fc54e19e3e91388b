//! The texture shader (NV_texture_shader, 3.8.13): each sampler's result and colour, from its
//! coordinates and the results before it.

use crate::arithmetic::{leading_reciprocal, magnitude, round, saturate, shift};
use crate::texture::Texel;
use core::array::from_fn;
use isa::field::{Field, Number};
use isa::format::{Approximation, CHANNEL_ONE, Coordinate, DEPTH_ONE, Depth};
use isa::memory::DepthStencil;
use isa::shader::{
    Direction, Reading, SIGNED_PAIR_ZERO, SIGNED_ZERO, ShaderAction, ShaderInput, ShaderScale,
    ShaderStage, ShaderTerm, TermForm, Tint,
};
use isa::shading::SAMPLERS;

const ONE: i64 = 1 << ShaderInput::FRACTION;
/// The digits that a reflection drops from each dot product, and from its result.
const REFLECTION_DROPS: [u32; 2] = [Direction::BITS + 1, 8];

/// What the shader knows of a pixel. Whatever is missing is zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pixel {
    /// Each sampler's s, t, r and q.
    pub sets: [[i64; 4]; SAMPLERS],
    /// The results so far.
    pub results: [Texel; SAMPLERS],
}

/// What a stage does at a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The coordinates, if it samples.
    pub at: [i64; 3],
    /// The result, if it does not.
    pub result: Texel,
    /// The [`ShaderScale`] of its colour.
    pub scale: i64,
    /// Whether its depth is out of range.
    pub rejects: bool,
}

/// Whether a stage's result comes from its texture.
pub fn samples(action: ShaderAction) -> bool {
    (ShaderAction::Plain..=ShaderAction::ReflectConstant).contains(&action)
}

impl Pixel {
    fn set(&self, sampler: u32) -> [i64; 4] {
        self.sets.get(sampler as usize).copied().unwrap_or_default()
    }

    fn term(&self, term: &ShaderTerm, place: usize) -> i64 {
        let result = self.results.get(term.input as usize).copied().unwrap_or_default();
        let (set @ [s, t, r, _], [a, b]) = (self.set(term.set), term.constants.map(i64::from));
        let (factors, addend) = match term.form {
            TermForm::Offset => ([a, b, 0], set[place]),
            TermForm::Dot => ([s, t, r], 0),
            TermForm::Scale => ([0, 0, a], b),
        };
        let products = dot(factors, read(term.reading, result));
        saturate::<Coordinate>(addend + round(products, ShaderInput::FRACTION))
    }

    /// Runs a sampler's stage, short of sampling.
    pub fn run(&self, stage: &ShaderStage, sampler: usize) -> Outcome {
        let own @ [s, t, r, _] = self.sets[sampler];
        let terms = || from_fn(|place| self.term(&stage.terms[place], place));
        let scale = 1 << ShaderScale::FRACTION;
        let mut outcome =
            Outcome { at: [s, t, r], result: Texel::default(), scale, rejects: false };
        match stage.action {
            ShaderAction::Idle | ShaderAction::Plain => {}
            ShaderAction::Sample => outcome.at = terms(),
            ShaderAction::SampleScaled => {
                outcome.at = terms();
                let scale = round(outcome.at[2], Coordinate::FRACTION - ShaderScale::FRACTION);
                outcome.scale = saturate::<ShaderScale>(scale);
            }
            ShaderAction::Reflect => {
                outcome.at = reflect(terms(), stage.terms.map(|term| self.set(term.set)[3]));
            }
            ShaderAction::ReflectConstant => {
                outcome.at = reflect(terms(), stage.terms.map(|term| term.constants[0].into()));
            }
            ShaderAction::Colour => {
                let held = own.map(|it| it.clamp(0, 1 << Coordinate::FRACTION));
                let channel = |it: i64| round(it * i64::from(CHANNEL_ONE), Coordinate::FRACTION);
                outcome.result = held.map(|it| channel(it) as u8);
            }
            ShaderAction::Cull => {
                let is_kept = own.map(|it| it < 0) == stage.keeps_negative;
                outcome.result[3] = if is_kept { CHANNEL_ONE } else { 0 };
            }
            ShaderAction::Divide => {
                let [dividend, divisor, _] = terms();
                (outcome.result, outcome.rejects) =
                    depth(dividend, divisor, stage.terms[2].constants);
            }
        }
        outcome
    }
}

/// A stage's colour, as [`SignedChannel`](isa::format::SignedChannel)s.
pub fn colour(stage: &ShaderStage, result: Texel, scale: i64) -> [i32; 4] {
    let one = i64::from(CHANNEL_ONE);
    from_fn(|at| {
        let scaled = round(i64::from(result[at]) * scale, ShaderScale::FRACTION).min(one);
        let channel = if at == 3 { result[at].into() } else { scaled };
        (match stage.tints[at] {
            Tint::Unsigned => channel,
            Tint::Signed => signed(channel, SIGNED_ZERO.into(), |size| 2 * size + (size >> 6)),
            Tint::Alpha => result[3].into(),
            Tint::Zero => 0,
            Tint::One => one,
        }) as i32
    })
}

/// A number that counts from `zero`, whose size `widen` takes from up to `zero - 1` to up to 1.
fn signed(number: i64, zero: i64, widen: fn(i64) -> i64) -> i64 {
    widen((number - zero).abs().min(zero - 1)) * (number - zero).signum()
}

fn read(reading: Reading, result: Texel) -> [i64; 3] {
    let bytes = result.map(i64::from);
    let [red, green, blue, alpha] = bytes.map(|byte| 257 * byte + (byte >> 7));
    let pair = [0, 2].map(|low| bytes[low] | bytes[low + 1] << u8::BITS);
    match reading {
        Reading::Unsigned => [red, green, blue],
        Reading::Expanded => [red, green, blue].map(|it| 2 * it - ONE),
        Reading::Signed => {
            from_fn(|at| signed(bytes[at], SIGNED_ZERO.into(), |it| 516 * it + round(it, 5)))
        }
        Reading::Pair => [pair[0] + (pair[0] >> 15), pair[1] + (pair[1] >> 15), ONE],
        Reading::SignedPair => {
            let [x, y] =
                pair.map(|it| signed(it, SIGNED_PAIR_ZERO.into(), |it| 2 * it + round(it, 14)));
            [x, y, (ONE * ONE - x * x - y * y).max(0).isqrt()]
        }
        Reading::AlphaRed => [alpha, red, 0],
        Reading::GreenBlue => [green, blue, 0],
    }
}

fn dot(a: [i64; 3], b: [i64; 3]) -> i64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The same direction, as [`Direction`]s.
fn align(vector: [i64; 3]) -> [i64; 3] {
    let power = magnitude(vector.into_iter().fold(1, |bits, it| bits | it.abs()));
    vector.map(|it| shift(it, Direction::FRACTION as i32 - power))
}

/// 2 (n.e) n - (n.n) e, which has the direction of the reflection and needs no division.
fn reflect(normal: [i64; 3], eye: [i64; 3]) -> [i64; 3] {
    let (normal, eye) = (align(normal), align(eye));
    let [along, length] = [eye, normal].map(|other| dot(normal, other) >> REFLECTION_DROPS[0]);
    from_fn(|axis| (2 * along * normal[axis] - length * eye[axis]) >> REFLECTION_DROPS[1])
}

/// A quotient as a depth, and whether it lies outside a `range`. A divisor of 0 counts as one step.
fn depth(dividend: i64, divisor: i64, range: [i32; 2]) -> (Texel, bool) {
    let (inverse, power) = leading_reciprocal(divisor.abs().max(1));
    let aligned = shift(if divisor < 0 { -dividend } else { dividend }, Depth::BITS as i32 - power);
    // No quotient beyond 2 either way is a depth.
    let limit = 4 << Depth::BITS;
    let quotient = round(aligned.clamp(-limit, limit - 1) * inverse, Approximation::FRACTION);
    let depth = (quotient - round(quotient, Depth::BITS)).clamp(0, DEPTH_ONE.into()) as u32;
    let compared = round(quotient, Depth::BITS - Coordinate::FRACTION);
    let rejects = compared < range[0].into() || compared > range[1].into();
    (DepthStencil { stencil: 0, depth }.to_bytes(), rejects)
}

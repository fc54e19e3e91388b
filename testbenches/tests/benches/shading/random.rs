//! Seeded input for the shading benches, biased to the corners of every format.

use isa::field::{Field, Number};
use isa::format::{Coordinate, Coverage, Edge, Lod, Scaled, VertexChannel, Window};
use isa::memory::BLOCK_BYTES;
use isa::shading::{
    FinalCombiner, FinalInput, MAX_LEVELS, Register, Role, Sampler, Shading, Stage,
};
use isa::state::Varyings;
use isa::stream::{Primitive, Quad, Shape};
use isa::texture::{Content, Encoding, ExtendedSampler, PALETTE_BYTES, Sampling};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use refmodel::project::{Attributes, Colours, Place};
use refmodel::rasterize::Rasterizer;
use refmodel::setup::{PIXEL, Ready, area};
use std::array::from_fn;
use std::ops::{Range, RangeInclusive};

pub struct Random(SmallRng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(SmallRng::seed_from_u64(seed))
    }

    pub fn rng(&mut self) -> &mut SmallRng {
        &mut self.0
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.gen_bool(probability)
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.gen_range(range)
    }

    pub fn among<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.gen_range(0..options.len())]
    }

    /// Bytes, of which many are 0 or 255.
    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let mut bytes = vec![0; count];
        self.0.fill(&mut bytes[..]);
        for byte in bytes.iter_mut().step_by(3) {
            *byte = [0, u8::MAX, *byte, !*byte][usize::from(*byte % 4)];
        }
        bytes
    }

    pub fn noise<F: Field>(&mut self) -> F::Host {
        F::unpack(&(0..F::BYTES).map(|_| self.0.r#gen()).collect::<Vec<u8>>())
    }

    pub fn channels<const N: usize>(&mut self) -> [u8; N] {
        from_fn(
            |_| if self.chance(0.25) { self.among(&[0, 1, 127, 128, 255]) } else { self.0.r#gen() },
        )
    }

    /// Digits of any length, often at a power of two or just beside one.
    pub fn digits<F: Number>(&mut self) -> i64 {
        let size = 1_i64 << self.0.gen_range(0..F::BITS);
        let digits = match self.chance(0.3) {
            true => self.among(&[size, -size, 0]) + self.among(&[-1, 0, 0, 1]),
            false => self.0.gen_range(-size..size),
        };
        digits.clamp(F::FORMAT.min(), F::FORMAT.max())
    }

    /// Mostly near the texture, and there often on a boundary between texels.
    pub fn coordinate(&mut self) -> i64 {
        let near = self.0.gen_range(-3 << Coordinate::FRACTION..3 << Coordinate::FRACTION);
        match self.within(0..=3) {
            0 => self.digits::<Coordinate>(),
            1 => (near & -1 << self.within(8..=Coordinate::FRACTION)) + self.among(&[-1, 0, 0]),
            _ => near / 2,
        }
    }

    pub fn coverage(&mut self) -> [u8; 4] {
        let mask = if self.chance(0.3) { 15 } else { self.within(1..=15) };
        from_fn(|pixel| {
            let share =
                if self.chance(0.7) { 1 << Coverage::FRACTION } else { self.0.gen_range(1..16) };
            if mask >> pixel & 1 == 1 { share } else { 0 }
        })
    }

    /// A sampler whose levels lie anywhere in `room`, and often at its very end.
    pub fn sampler(&mut self, room: Range<u32>) -> Sampler {
        self.sampler_with(Sampling::ZERO, room)
    }

    /// Likewise with the texture extensions, of which it mostly uses a few.
    pub fn extended_sampler(&mut self, room: Range<u32>) -> ExtendedSampler {
        let mut sampling = self.noise::<Sampling>();
        // Few enough palettes that some are found on chip, and too many for all to be.
        sampling.palette = (room.end - PALETTE_BYTES) / BLOCK_BYTES - 7 * self.within(0..=5);
        if self.chance(0.3) {
            sampling.encoding = Encoding::Indexed;
        }
        if self.chance(0.5) {
            sampling.content = Content::Colour;
        }
        if self.chance(0.4) {
            sampling.probes_log2 = 0;
        }
        let sampler = self.sampler_with(sampling, room);
        if self.chance(0.8) {
            sampling.last_texel =
                from_fn(|axis| sampling.last_texel[axis] % (1 << sampler.size_log2[axis]));
        }
        ExtendedSampler { sampler, sampling }
    }

    fn sampler_with(&mut self, sampling: Sampling, room: Range<u32>) -> Sampler {
        const LEVEL: i32 = 1 << Lod::FRACTION;
        let mut sampler = self.noise::<Sampler>();
        let bytes = |&sampler: &Sampler, level: usize| {
            ExtendedSampler { sampler, sampling }.level_bytes(level as u32)
        };
        let largest = self.among(&[2, 6, 15]);
        sampler.size_log2 = from_fn(|_| self.within(0..=largest));
        while bytes(&sampler, 0) > room.len() as u64 {
            let side = &mut sampler.size_log2[self.within(0..=2) as usize];
            *side = side.saturating_sub(1);
        }
        sampler.levels = from_fn::<_, MAX_LEVELS, _>(|level| {
            let last = (room.end - bytes(&sampler, level) as u32) / BLOCK_BYTES;
            if self.chance(0.1) { last } else { self.within(room.start / BLOCK_BYTES..=last) }
        });
        if self.chance(0.8) {
            sampler.lod_bias %= 2 * LEVEL;
            (sampler.min_lod, sampler.max_lod) = (-LEVEL, 13 * LEVEL);
        }
        sampler
    }

    /// A head whose fog ends nearby, and whose samplers mostly fill textures.
    pub fn head(&mut self) -> Shading {
        let mut head = self.noise::<Shading>();
        head.fog.end = self.coordinate();
        head.roles = from_fn(|_| {
            if self.chance(0.5) { self.among(&Role::ALL[..4]) } else { self.among(Role::ALL) }
        });
        for input in head.last.inputs.iter_mut().chain([&mut head.last.alpha]) {
            input.register = self.among(Register::ALL);
        }
        // Adding d would often saturate, and so hide the rest.
        if self.chance(0.5) {
            (head.last.inputs[3].register, head.last.inputs[3].invert) = (Register::Zero, false);
        }
        if self.chance(0.5) {
            head.last = self.nearly_plain(head.last);
        }
        head
    }

    /// A final combiner for the colour sum, fog, both or neither; or one that differs from such a
    /// one in a single input.
    fn nearly_plain(&mut self, other: FinalCombiner) -> FinalCombiner {
        let likely = [Register::Spare0, Register::Spare0, Register::Primary, Register::Texture0];
        let [shown, alpha] =
            from_fn(
                |_| {
                    if self.chance(0.7) { self.among(&likely) } else { self.among(Register::ALL) }
                },
            );
        let [zero, shown, secondary, sum, fog] =
            [Register::Zero, shown, Register::Secondary, Register::ColourSum, Register::Fog]
                .map(FinalInput::colour);
        let factor = FinalInput::alpha(Register::Fog);
        let inputs = self.among(&[
            [zero, zero, zero, shown],
            [zero, zero, shown, secondary],
            [factor, shown, fog, zero],
            [factor, sum, fog, zero],
        ]);
        let mut last = FinalCombiner { inputs, alpha: FinalInput::alpha(alpha), ..other };
        if self.chance(0.3) {
            let at = self.within(0..=4) as usize;
            let input = last.inputs.get_mut(at).unwrap_or(&mut last.alpha);
            match self.within(0..=2) {
                0 => input.alpha ^= true,
                1 => input.invert ^= true,
                _ => input.register = self.among(Register::ALL),
            }
        }
        last
    }

    pub fn stage(&mut self) -> Stage {
        let mut stage = self.noise::<Stage>();
        for portion in [&mut stage.colour, &mut stage.alpha] {
            for input in &mut portion.inputs {
                if self.chance(0.8) {
                    input.register = self.among(&Register::ALL[1..=Register::Texture3 as usize]);
                }
            }
        }
        stage
    }

    fn scaled(&mut self, range: Range<f32>, wildness: f64) -> Scaled {
        match self.chance(wildness) {
            true if self.chance(0.5) => self.noise::<Scaled>(),
            true => Scaled::from_f32(self.among(&[0.0, -0.0, 1.0, -1.0, 32768.0, 1e-6, f32::NAN])),
            false => Scaled::from_f32(self.0.gen_range(range)),
        }
    }

    fn attributes(&mut self, reach: f32, wildness: f64) -> Attributes {
        let mut channel = |_| {
            if self.chance(0.2) {
                self.digits::<VertexChannel>() as u16
            } else {
                self.noise::<VertexChannel>()
            }
        };
        let colours = Colours { primary: from_fn(&mut channel), secondary: from_fn(&mut channel) };
        let nearest = self.among(&[1.0, 2.0, 1e3, 1e7]);
        Attributes {
            inverse_w: self.scaled(0.5..nearest, wildness),
            colours,
            fog: self.scaled(-3.0..3.0, wildness),
            coordinates: from_fn(|_| {
                [-reach..reach, -reach..reach, -1.0..2.0, -0.3..2.0]
                    .map(|it| self.scaled(it, wildness))
            }),
        }
    }

    /// A primitive of any size, and a few of its quads: mostly within it, but some far outside.
    pub fn primitive(&mut self, state: u32) -> (Ready, Vec<Quad>) {
        let start = [self.within(0..=2000), self.within(0..=2000)].map(|it| it & !1);
        let size = 1 << self.within(1..=Window::BITS - 2);
        let places = loop {
            let corner = |_| Place {
                position: start.map(|at| at as i32 * PIXEL + self.0.gen_range(-size..size)),
                depth: 0,
            };
            let places: [Place; 3] = from_fn(corner);
            if area(&places) > 0 {
                break places;
            }
        };
        let primitive = Primitive {
            state,
            varyings: self.noise::<Varyings>(),
            shape: self.among(&[Shape::Triangle, Shape::Triangle, Shape::Band, Shape::Disc]),
            corners: places.map(|place| place.position),
            area: area(&places),
            ..Primitive::default()
        };
        let (reach, wildness) = (self.among(&[0.1, 1.0, 40.0]), self.among(&[0.0, 0.0, 0.1, 0.8]));
        let attributes = from_fn(|_| self.attributes(reach, wildness));

        let boxed = Primitive { shape: Shape::Box, ..primitive };
        let everywhere = isa::state::Rectangle::of_size(2048, 2048);
        let quads = (0..self.among(&[1, 1, 2, 5])).map(|step| {
            let quad = Rasterizer::new(&boxed).quad([start[0] + 2 * step, start[1]], &everywhere);
            let quad = Quad { coverage: self.coverage(), ..quad.unwrap() };
            let far = from_fn(|_| self.digits::<Edge>());
            Quad { edges: if self.chance(0.1) { far } else { quad.edges }, ..quad }
        });
        (Ready { primitive, attributes }, quads.collect())
    }
}

//! Any combiners, a block at a time, with each channel in lanes of its own.

use super::Registers as Inputs;
use crate::combine::{ALPHA, BLUE, HALF, ONE, is_writable};
use crate::shade::Shader;
use crate::simd::arithmetic::to_channel;
use crate::simd::fragments::block::Row;
use crate::simd::lanes::{BYTE_BITS, Lanes, apart};
use isa::shading::{FinalCombiner, Input, Mapping, Portion, Register, Scale, Stage};

/// Gives the row of the colours.
pub fn run<'a, W: Lanes>(
    shader: &Shader,
    inputs: Inputs,
    rows: &'a [Row],
    blocks: usize,
) -> &'a Row {
    let to = &rows[Register::Zero as usize];
    apart!(W, {
        for at in 0..blocks {
            let mut registers = Registers([[W::from(0); 4]; Register::ALL.len()]);
            for &register in Register::ALL.iter().filter(|&&it| inputs.has(it)) {
                registers.fill(register, rows[register as usize].get(at));
            }
            registers.0[Register::Secondary as usize][ALPHA] = W::from(0);
            registers.0[Register::Spare0 as usize][ALPHA] =
                registers.get(Register::Texture0, ALPHA);
            for stage in &shader.stages {
                registers.stage(stage);
            }
            to.set(at, registers.last(&shader.shading.last));
        }
    });
    to
}

struct Registers<W>([[W; 4]; Register::ALL.len()]);

impl<W: Lanes> Registers<W> {
    #[inline(always)]
    fn get(&self, register: Register, at: usize) -> W {
        self.0[register as usize][at]
    }

    #[inline(always)]
    fn fill(&mut self, register: Register, colour: W) {
        for at in 0..=ALPHA {
            self.0[register as usize][at] = colour.down(at as u32 * BYTE_BITS) & ONE;
        }
    }

    #[inline(always)]
    fn load_constants(&mut self, &[first, second]: &[[u8; 4]; 2]) {
        self.fill(Register::Constant0, i32::from_le_bytes(first).into());
        self.fill(Register::Constant1, i32::from_le_bytes(second).into());
    }

    /// An input as the portion that computes component `at` reads it.
    #[inline(always)]
    fn read(&self, input: &Input, at: usize) -> W {
        let value = self.get(input.register, if input.alpha { ALPHA } else { at.min(BLUE) });
        let (least, factor, offset) = match input.mapping {
            Mapping::Unsigned => (0, 1, 0),
            Mapping::Invert => (0, -1, ONE),
            Mapping::Expand => (0, 2, -ONE),
            Mapping::ExpandNegate => (0, -2, ONE),
            Mapping::HalfBias => (0, 1, -HALF),
            Mapping::HalfBiasNegate => (0, -1, HALF),
            Mapping::Signed => (-ONE, 1, 0),
            Mapping::SignedNegate => (-ONE, -1, 0),
        };
        value.max(least) * factor + offset
    }

    #[inline(always)]
    fn stage(&mut self, stage: &Stage) {
        self.load_constants(&stage.constants);
        let (mut ab, mut cd) = ([W::from(0); 4], [W::from(0); 4]);
        for at in 0..=ALPHA {
            let [a, b, c, d] = if at == ALPHA { &stage.alpha.inputs } else { &stage.colour.inputs };
            ab[at] = self.read(a, at) * self.read(b, at);
            cd[at] = self.read(c, at) * self.read(d, at);
        }
        let takes_ab = self.get(Register::Spare0, ALPHA).less(HALF);
        for at in 0..=ALPHA {
            let portion = if at == ALPHA { &stage.alpha } else { &stage.colour };
            for (register, of, dot) in
                [(portion.ab, &ab, portion.ab_dot), (portion.cd, &cd, portion.cd_dot)]
            {
                let result = if dot && at != ALPHA { of[0] + of[1] + of[BLUE] } else { of[at] };
                self.write(portion, register, at, result);
            }
            let sum = if portion.mux { takes_ab.select(ab[at], cd[at]) } else { ab[at] + cd[at] };
            self.write(portion, portion.sum, at, sum);
        }
    }

    #[inline(always)]
    fn write(&mut self, portion: &Portion, register: Register, at: usize, products: W) {
        if is_writable(register) {
            let biased = products - if portion.bias { ONE * ONE / 2 } else { 0 };
            self.0[register as usize][at] = to_channel(match portion.scale {
                Scale::One => biased,
                Scale::Two => biased * 2,
                Scale::Four => biased * 4,
                Scale::Half => biased >> 1,
            });
        }
    }

    #[inline(always)]
    fn last(&mut self, last: &FinalCombiner) -> W {
        self.load_constants(&last.constants);
        let ([a, b, c, d], [e, f]) =
            (last.inputs.map(|it| it.general()), last.factors.map(|it| it.general()));
        let mut colour = [self.read(&last.alpha.general(), ALPHA); 4];
        for at in 0..ALPHA {
            let product = to_channel(self.read(&e, at) * self.read(&f, at));
            let sum =
                self.get(Register::Spare0, at).max(0) + self.get(Register::Secondary, at).max(0);
            self.0[Register::Product as usize][at] = product;
            self.0[Register::ColourSum as usize][at] = sum.min(ONE);
            let share = self.read(&a, at);
            let blend = share * self.read(&b, at) + (W::from(ONE) - share) * self.read(&c, at);
            colour[at] = to_channel(blend) + self.read(&d, at);
        }
        W::from_bytes(colour)
    }
}

//! [`crate::combine`] for a block of pixels.

use super::lanes::Words;
use crate::combine::{ALPHA, BLUE, HALF, ONE, is_writable};
use core::ops::{Index, IndexMut};
use isa::shading::{FinalCombiner, FinalInput, Input, Mapping, Portion, Register, Scale, Stage};

pub struct Registers([[Words; 4]; Register::ALL.len()]);

impl Index<Register> for Registers {
    type Output = [Words; 4];

    #[inline(always)]
    fn index(&self, register: Register) -> &[Words; 4] {
        &self.0[register as usize]
    }
}

impl IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut [Words; 4] {
        &mut self.0[register as usize]
    }
}

/// [`crate::arithmetic::to_channel`]. 1/255 is a 1 in every byte after the point.
#[inline(always)]
pub fn to_channel(products: Words) -> Words {
    let raised = products.clamp(-ONE * ONE, ONE * ONE) + (ONE * ONE + HALF);
    let byte = u8::BITS as i32;
    (((raised << byte) + raised + (raised >> byte)) >> (2 * byte)) - ONE
}

/// Whether an input is the constant 0.
#[inline(always)]
fn is_zero(input: &Input) -> bool {
    input.register == Register::Zero && input.mapping == Mapping::Unsigned
}

impl Registers {
    pub const ZERO: Self = Self([[Words::ZERO; 4]; Register::ALL.len()]);

    #[inline(always)]
    pub fn fill(&mut self, register: Register, colour: [u8; 4]) {
        for at in 0..colour.len() {
            self[register][at] = i32::from(colour[at]).into();
        }
    }

    #[inline(always)]
    pub fn stage(&mut self, stage: &Stage) {
        let mut products = [[Words::ZERO; 4]; 2];
        for at in 0..=ALPHA {
            let inputs = if at == ALPHA { &stage.alpha.inputs } else { &stage.colour.inputs };
            for pair in 0..products.len() {
                let (a, b) = (&inputs[2 * pair], &inputs[2 * pair + 1]);
                if !is_zero(a) && !is_zero(b) {
                    products[pair][at] =
                        self.read(a, &stage.constants, at) * self.read(b, &stage.constants, at);
                }
            }
        }
        let takes_ab = self[Register::Spare0][ALPHA].less(HALF);
        let [ab, cd] = &products;
        for at in 0..=ALPHA {
            let portion = if at == ALPHA { &stage.alpha } else { &stage.colour };
            for (register, products, dot) in
                [(portion.ab, ab, portion.ab_dot), (portion.cd, cd, portion.cd_dot)]
            {
                if is_writable(register) {
                    let is_dot = dot && at != ALPHA;
                    let result = if is_dot {
                        products[0] + products[1] + products[BLUE]
                    } else {
                        products[at]
                    };
                    self[register][at] = finish(portion, result);
                }
            }
            if is_writable(portion.sum) {
                let sum =
                    if portion.mux { takes_ab.select(ab[at], cd[at]) } else { ab[at] + cd[at] };
                self[portion.sum][at] = finish(portion, sum);
            }
        }
    }

    #[inline(always)]
    pub fn last(&self, last: &FinalCombiner) -> [Words; 4] {
        let [a, b, c, d] = &last.inputs;
        let is_zero = |input: &FinalInput| is_zero(&input.general());
        let blends = !(is_zero(a) && is_zero(c));
        let mut colour = [self.read(&last.alpha.general(), &last.constants, ALPHA); 4];
        for at in 0..ALPHA {
            colour[at] = self.read_last(d, last, at);
            if blends {
                let share = self.read_last(a, last, at);
                let blend = share * self.read_last(b, last, at)
                    + (-share + ONE) * self.read_last(c, last, at);
                colour[at] = (to_channel(blend) + colour[at]).min(ONE);
            }
        }
        colour
    }

    /// Component `at` of one of the final combiner's a, b, c and d.
    #[inline(always)]
    fn read_last(&self, input: &FinalInput, last: &FinalCombiner, at: usize) -> Words {
        let [e, f] = &last.factors;
        let value = match input.register {
            Register::Product if !input.alpha => {
                let constants = &last.constants;
                to_channel(
                    self.read(&e.general(), constants, at) * self.read(&f.general(), constants, at),
                )
            }
            Register::ColourSum if !input.alpha => {
                (self[Register::Spare0][at].max(0) + self[Register::Secondary][at].max(0)).min(ONE)
            }
            _ => return self.read(&input.general(), &last.constants, at),
        };
        if input.invert { -value + ONE } else { value }
    }

    /// An input as the portion that computes component `at` reads it.
    #[inline(always)]
    fn read(&self, input: &Input, constants: &[[u8; 4]; 2], at: usize) -> Words {
        let at = if input.alpha { ALPHA } else { at.min(BLUE) };
        let value = match input.register {
            Register::Constant0 => i32::from(constants[0][at]).into(),
            Register::Constant1 => i32::from(constants[1][at]).into(),
            register => self[register][at],
        };
        let p = value.max(0);
        match input.mapping {
            Mapping::Unsigned => p,
            Mapping::Invert => -p + ONE,
            Mapping::Expand => p + p - ONE,
            Mapping::ExpandNegate => -p - p + ONE,
            Mapping::HalfBias => p - HALF,
            Mapping::HalfBiasNegate => -p + HALF,
            Mapping::Signed => value,
            Mapping::SignedNegate => -value,
        }
    }
}

#[inline(always)]
fn finish(portion: &Portion, products: Words) -> Words {
    let biased = products - if portion.bias { ONE * ONE / 2 } else { 0 };
    to_channel(match portion.scale {
        Scale::One => biased,
        Scale::Two => biased * 2,
        Scale::Four => biased * 4,
        Scale::Half => biased >> 1,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_product_rounds_as_in_the_scalar_stage() {
        for products in -70_000..70_000 {
            assert_eq!(to_channel(products.into()).0[0], crate::arithmetic::to_channel(products));
        }
    }
}

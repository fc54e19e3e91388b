//! The register combiners (NV_register_combiners, 3.8.12), which compute every texture
//! environment, the colour sum and fog. Each result is rounded once.

use crate::arithmetic::to_channel;
use core::array::from_fn;
use core::ops::{Index, IndexMut};
use isa::format::CHANNEL_ONE;
use isa::shading::{FinalCombiner, FinalInput, Input, Mapping, Portion, Register, Scale, Stage};

pub(crate) const ONE: i32 = CHANNEL_ONE as i32;
/// The channel nearest to 1/2, from above.
pub(crate) const HALF: i32 = ONE / 2 + 1;
pub(crate) const BLUE: usize = 2;
pub(crate) const ALPHA: usize = 3;

/// The registers, each four [`SignedChannel`](isa::format::SignedChannel)s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers([[i32; 4]; Register::ALL.len()]);

impl Index<Register> for Registers {
    type Output = [i32; 4];

    fn index(&self, register: Register) -> &[i32; 4] {
        &self.0[register as usize]
    }
}

impl IndexMut<Register> for Registers {
    fn index_mut(&mut self, register: Register) -> &mut [i32; 4] {
        &mut self.0[register as usize]
    }
}

/// Runs the stages and the final combiner on registers that hold a fragment's colours, textures
/// and fog.
#[inline]
pub fn combine(stages: &[Stage], last: &FinalCombiner, registers: &mut Registers) -> [u8; 4] {
    registers[Register::Spare0][ALPHA] = registers[Register::Texture0][ALPHA];
    for stage in stages {
        registers.load_constants(&stage.constants);
        let colour = registers.portion::<3>(&stage.colour, [0, 1, BLUE]);
        let alpha = registers.portion::<1>(&stage.alpha, [BLUE]);
        registers.write(&stage.colour, colour, 0);
        registers.write(&stage.alpha, alpha, ALPHA);
    }
    registers.finish(last)
}

/// Whether a general stage's result is kept in this register.
#[inline]
pub(crate) fn is_writable(register: Register) -> bool {
    (Register::Primary..=Register::Texture3).contains(&register)
}

impl Registers {
    #[inline]
    fn load_constants(&mut self, constants: &[[u8; 4]; 2]) {
        self[Register::Constant0] = constants[0].map(i32::from);
        self[Register::Constant1] = constants[1].map(i32::from);
    }

    #[inline]
    fn read<const N: usize>(&self, input: &Input, components: [usize; N]) -> [i32; N] {
        let register = &self[input.register];
        let values = components.map(|at| register[if input.alpha { ALPHA } else { at }]);
        let positive = values.map(|value| value.max(0));
        match input.mapping {
            Mapping::Unsigned => positive,
            Mapping::Invert => positive.map(|p| ONE - p),
            Mapping::Expand => positive.map(|p| 2 * p - ONE),
            Mapping::ExpandNegate => positive.map(|p| ONE - 2 * p),
            Mapping::HalfBias => positive.map(|p| p - HALF),
            Mapping::HalfBiasNegate => positive.map(|p| HALF - p),
            Mapping::Signed => values,
            Mapping::SignedNegate => values.map(|value| -value),
        }
    }

    /// A portion's results for `ab`, `cd` and `sum`.
    #[inline]
    fn portion<const N: usize>(&self, portion: &Portion, components: [usize; N]) -> [[i32; N]; 3] {
        let [a, b, c, d] = portion.inputs.each_ref().map(|input| self.read(input, components));
        let ab: [i32; N] = from_fn(|at| a[at] * b[at]);
        let cd: [i32; N] = from_fn(|at| c[at] * d[at]);
        let sum = match portion.mux {
            false => from_fn(|at| ab[at] + cd[at]),
            true if self[Register::Spare0][ALPHA] >= HALF => cd,
            true => ab,
        };
        let dot = |products: [i32; N], on| if on { [products.iter().sum(); N] } else { products };
        [dot(ab, portion.ab_dot), dot(cd, portion.cd_dot), sum]
    }

    /// Biases, scales and rounds a portion's results into the components from `first` on.
    #[inline]
    fn write<const N: usize>(&mut self, portion: &Portion, results: [[i32; N]; 3], first: usize) {
        for (register, result) in [portion.ab, portion.cd, portion.sum].into_iter().zip(results) {
            if is_writable(register) {
                let result = result.map(|products| {
                    let biased = if portion.bias { products - ONE * ONE / 2 } else { products };
                    to_channel(match portion.scale {
                        Scale::One => biased,
                        Scale::Two => biased * 2,
                        Scale::Four => biased * 4,
                        Scale::Half => biased.div_euclid(2),
                    })
                });
                self[register][first..first + N].copy_from_slice(&result);
            }
        }
    }

    #[inline]
    fn read_final(&self, input: &FinalInput) -> [i32; 3] {
        self.read(&input.general(), [0, 1, BLUE])
    }

    #[inline]
    fn finish(&mut self, last: &FinalCombiner) -> [u8; 4] {
        self.load_constants(&last.constants);
        let [e, f] = last.factors.each_ref().map(|input| self.read_final(input));
        let alpha = self.read_final(&last.alpha)[BLUE];
        for at in 0..ALPHA {
            let [spare, secondary] = [Register::Spare0, Register::Secondary].map(|it| self[it][at]);
            self[Register::Product][at] = to_channel(e[at] * f[at]);
            self[Register::ColourSum][at] = (spare.max(0) + secondary.max(0)).min(ONE);
        }
        let [a, b, c, d] = last.inputs.each_ref().map(|input| self.read_final(input));
        from_fn(|at| match at {
            ALPHA => alpha as u8,
            _ => (to_channel(a[at] * b[at] + (ONE - a[at]) * c[at]) + d[at]).min(ONE) as u8,
        })
    }
}

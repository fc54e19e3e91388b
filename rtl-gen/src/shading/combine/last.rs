//! The final combiner, on 6 multipliers.

use super::{ALPHA, BLUE, ROUNDING, Work, divide_by_one, registers, variable};
use crate::builder::*;
use isa::format::{Channel, Rgba};
use isa::shading::{FinalInput, Register, Shading};
use std::array::from_fn;

/// The fragment's colour.
#[named]
pub fn finish(head: Wires<Shading>, work: &Wires<Work>) -> Wires<Rgba> {
    let Wires::<Shading> { last, mut fog, .. } = head.register();
    fog.colour[ALPHA] = work.fog;
    let variables = work.variables.map_values(|it| it.saturate(Channel::FORMAT).register());
    let registers = registers(variables, last.constants, fog.colour);
    let fetch = |input: Wires<FinalInput>| {
        let register = input.register.pick(&registers);
        [0, 1, BLUE].map(|at| input.alpha.select(register[ALPHA], register[at]).register())
    };
    let invert = |input: Wires<FinalInput>, values: [Value; 3]| {
        values.map(|value| input.invert.select(!value, value).register())
    };

    let [e, f] = last.factors.map(|input| invert(input, fetch(input)));
    let product = e.zip_with(f, |e, f| nearest((e * f).register()).wrap(Channel::FORMAT));
    let [spare, secondary] =
        [Register::Spare0, Register::Secondary].map(|it| variables[variable(it)]);
    let colour_sum: [Value; 3] =
        from_fn(|at| (spare[at] + secondary[at]).saturate(Channel::FORMAT).register());
    let [a, b, c, d] = last.inputs.map(|input| {
        let reads = |register: Register| input.register.is(register) & !input.alpha;
        let early = reads(Register::ColourSum).select(colour_sum, fetch(input));
        invert(input, reads(Register::Product).select(product, early))
    });

    // a b + (1 - a) c is c + a (b - c), and rounds alike.
    let [red, green, blue] = from_fn(|at| {
        let rise = nearest((a[at] * (b[at] - c[at]).register()).register());
        ((c[at] + d[at]).register() + rise).saturate(Channel::FORMAT).register()
    });
    [red, green, blue, invert(last.alpha, fetch(last.alpha))[BLUE]]
}

/// The channel nearest to a product of two, two stages on.
fn nearest(product: Value) -> Value {
    divide_by_one((product + ROUNDING).register()).register()
}

//! Makes a vector of a sampler's result, on two multipliers.

use crate::builder::*;
use crate::shading::arithmetic::negate_if;
use crate::shading::stream::Texel;
use isa::shader::{Reading, ShaderInput};

/// Bits that count from the middle of their range, whose size `widen` takes from all ones to 1.
pub fn signed(bits: Value, widen: impl Fn(Value) -> Value) -> Value {
    let (is_negative, low) = (!bits.top(1), bits.low(bits.width() - 1));
    let size = is_negative.select((!low + 1).saturate(low.format()), low).register();
    negate_if(is_negative, widen(size))
}

/// The digits of three [`ShaderInput`]s.
#[named]
pub fn read(reading: Value, result: Wires<Texel>) -> [Value; 3] {
    let (input, one) = (sint(ShaderInput::BITS), lit(1) << ShaderInput::FRACTION);
    let unsigned = |bits: Value| bits + bits.top(1);
    let [red, green, blue, alpha] = result.map(|byte| unsigned(byte.replicate(2)));
    let pair = [0, 2].map(|low| concat([result[low], result[low + 1]]));
    // Each size over the largest, rounded.
    let signed_channel = |at: usize| signed(result[at], |it| it * 516 + (((it >> 4) + 1) >> 1));
    let signed_half = |bits: Value| signed(bits, |it| (it << 1) + (((it >> 13) + 1) >> 1));
    let vector = reading.switch(|reading: Reading| match reading {
        Reading::Unsigned => [red, green, blue],
        Reading::Expanded => [red, green, blue].map(|it| (it << 1) - one),
        Reading::Signed => [0, 1, 2].map(signed_channel),
        Reading::Pair | Reading::SignedPair => {
            let half =
                |bits| if reading == Reading::Pair { unsigned(bits) } else { signed_half(bits) };
            [half(pair[0]), half(pair[1]), one]
        }
        Reading::AlphaRed => [alpha, red, lit(0)],
        Reading::GreenBlue => [green, blue, lit(0)],
    });
    let [x, y, z] = vector.map(|it| it.wrap(input)).register();
    let rest =
        ((one << ShaderInput::FRACTION) - (x * x).register() - (y * y).register()).register();
    let height = square_root(rest.saturate(uint(2 * (ShaderInput::FRACTION + 1))));
    [x, y, reading.is(Reading::SignedPair).select(height, z).wrap(input)].register()
}

/// The square root, rounded down, of a number of an even width. It finds a bit in each stage.
#[named]
fn square_root(number: Value) -> Value {
    let (mut root, mut rest) = (lit(0), lit(0));
    for (pair, found) in number.chunks(2).into_iter().rev().zip(1..) {
        let (whole, trial) = (concat([pair, rest]), concat([lit(true), lit(false), root]));
        let fits = whole.ge(trial);
        rest = fits.select(whole - trial, whole).wrap(uint(found + 1)).register();
        root = concat([fits, root]).low(found).register();
    }
    root
}

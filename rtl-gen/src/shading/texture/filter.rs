//! Blends a footprint's texels along s and t, then slices, then levels, on 20 multipliers.

use super::cache::Fetched;
use super::footprint::Blend;
use crate::builder::*;
use crate::shading::arithmetic::add_rounded;
use crate::shading::blocks::Blocks;
use crate::shading::stream::Texel;
use isa::format::Channel;
use isa::shading::Sampler;

/// One texel for each sample, from its footprints.
#[named]
pub fn filter(
    footprints: Stream<([[Fetched; 2]; 2], Blend)>,
    samplers: &Blocks<Sampler>,
) -> Stream<Wires<Texel>> {
    footprints.pipeline(|(texels, Blend { sampler, odd: [column, row], chain }), pipe| {
        let border = samplers.peek(sampler).border_colour;
        let texels =
            texels.map(|row| row.map(|it| it.is_read.select(it.colour, border).register()));
        let mut result = blend(texels.map(|row| blend(row, column)), row);
        for link in chain {
            let before = reg(zero::<Texel>());
            before.set(result);
            result = blend([pipe.at(result.age(), before), result], link.share);
            pipe.keep(pipe.at(result.age() - 1, link.last));
        }
        result
    })
}

/// Blends two texels, of which the second has this share, three stages on.
#[named]
fn blend([first, second]: [Wires<Texel>; 2], share: Value) -> Wires<Texel> {
    first.zip_with(second, |first, second| {
        let rise = ((second - first).register() * share).register();
        add_rounded(first, rise).wrap(Channel::FORMAT).register()
    })
}

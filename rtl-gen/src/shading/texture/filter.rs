//! Blends a footprint's texels along s and t, then slices, then levels, then probes. The lanes
//! are the channels, and each takes five multipliers.

use super::cache::Fetched;
use super::footprint::Blend;
use super::samplers::Samplers;
use super::{OVERRUN, anisotropy, shadow};
use crate::builder::*;
use crate::shading::arithmetic::add_rounded;
use crate::shading::stream::Texel;
use crate::shading::turns::{Turns, before_or_zero};

/// How many clocks of texels the queue holds, which is more than the pipeline is long.
const QUEUED_TURNS: usize = 32;

/// Ends the pipeline that [`filter`] describes in a queue. That pipeline never stalls, since
/// footprints start only while this sets `has_room`.
#[named]
pub fn queue(
    texel: Wires<Texel>,
    ends_sample: Value,
    has_room: Value,
    turns: Turns,
) -> Stream<Wires<Texel>> {
    let depth = QUEUED_TURNS / turns.count;
    let filtered = turns.pipe.finish(texel);
    let arriving = Stream::new(filtered.valid, filtered.payload);
    filtered.discard();
    check(!arriving.valid | arriving.ready, "the texels have filled their queue");
    let texels = arriving.fifo(depth);
    let texels_due = reg(up_to(depth));
    texels_due.count(turns.pipe.valid(0) & (ends_sample & turns.is_last()).now(), texels.fires());
    has_room.set(texels_due.lt(depth - OVERRUN));
    texels
}

/// A sample's texel, from texels that come straight from block RAM. The pipeline keeps only the
/// last turn of the sample's last footprint.
#[named]
pub fn filter(
    texels: [[Fetched; 2]; 2],
    Blend { sampler, odd: [column, row], chain, reference, probe }: Blend,
    samplers: &Samplers,
    turns: Turns,
) -> Wires<Texel> {
    // Block RAM leaves time for one LUT, which is too few to deal four channels.
    let texels = if turns.count == 1 { texels } else { texels.register() };
    let border = turns.deal(samplers.peek(turns.pipe.at(texels.age(), sampler)).border_colour);
    let texels = texels.map(|row| {
        row.map(|it| it.is_read.select(turns.deal(it.colour), border.clone()).register())
    });
    let extension = samplers.sampling(turns.pipe.at(texels.age(), sampler)).zip(reference);
    let texels = match extension {
        Some((sampling, r)) => texels.map(|row| row.map(|it| shadow::interpret(it, &sampling, r))),
        None => texels,
    };
    let mut result = blend(texels.map(|row| blend(row, column, turns)), row, turns);
    for link in chain {
        // Without a share it still meets a multiplier, so it must not be unknown.
        let earlier = (0..turns.count).fold(result.clone(), |it, _| before_or_zero(turns.pipe, it));
        let link = turns.pipe.at(result.age(), link);
        result = blend([earlier, result], link.is_second.select(link.share, 1), turns);
        turns.pipe.keep(turns.pipe.at(result.age() - 1, link.last));
    }
    if let Some(probe) = probe {
        result = anisotropy::mean(result, probe, turns.pipe);
    }
    if let Some(sampling) = samplers.sampling(turns.pipe.at(result.age(), sampler)) {
        result = shadow::bytes(result, &sampling).register();
    }
    let texel = turns.collect(result.clone().into_iter());
    let texel = if turns.count == 1 { texel } else { texel.register() };
    turns.pipe.keep(turns.pipe.at(texel.age(), turns.is_last()));
    texel
}

/// Blends the channels of two texels, of which the second has this share.
#[named]
fn blend([first, second]: [Vec<Value>; 2], share: Value, turns: Turns) -> Vec<Value> {
    first.zip_with(second, |first, second| {
        let step = turns.relay((second - first).register());
        let rise = (step * share).floor(1).register();
        add_rounded(first, rise).wrap(first.format()).register()
    })
}

//! Keeps the pixels of the batches under way, from their lookups until their colours have left.

use super::actions::Extra;
use super::reading::signed;
use crate::builder::*;
use crate::shading::blocks::Blocks;
use crate::shading::stream::{ExtendedLookup, ExtendedTexel, Index, Slot, Texel};
use isa::format::{CHANNEL_ONE, Channel, Coordinate};
use isa::shader::{ShaderStage, Tint};
use std::array::from_fn;

/// How many batches can be under way.
pub const BANKS: usize = 4;
/// The most pixels of a batch.
const PIXELS: usize = 64;
const QUAD_PIXELS: usize = 4;
/// Names a pixel of a batch.
pub const PIXEL: Format = up_to(PIXELS - 1);

/// Whole quads with one state.
#[derive(Clone, Copy, Bundle)]
pub struct Batch {
    bank: Value,
    pub slot: Value,
    /// How many pixels it has.
    pub pixels: Value,
    /// How many samplers each has.
    pub samplers: Value,
}

impl Batch {
    fn pixel(&self, pixel: Value) -> Value {
        concat([pixel.wrap(PIXEL), self.bank])
    }

    /// Where a pixel has what belongs to a sampler.
    pub fn address(&self, pixel: Value, sampler: Value) -> Value {
        concat([sampler.fit(Index::FORMAT), self.pixel(pixel)])
    }
}

/// A batch that has run, and a bit for each sampler whose result was written. The others are zero.
pub type Finished = (Batch, Value);

/// The memories. No word is used in the clock in which it is written.
pub struct Store {
    /// Each pixel's place in its quad, and whether it is a fragment.
    pixels: Memory<(Value, Value)>,
    pub sets: Memory<[Value; 4]>,
    pub results: Memory<Wires<Texel>>,
    pub extras: Memory<Extra>,
}

#[named]
impl Store {
    pub fn new() -> Self {
        let depth = (BANKS * PIXELS) << Index::BITS;
        let pixels = lut_ram(BANKS * PIXELS, (Value::zero(up_to(QUAD_PIXELS - 1)), lit(false)));
        let sets = block_ram(depth, zero::<[Coordinate; 4]>(), Collision::Garbage);
        let results = block_ram(depth, zero::<Texel>(), Collision::Garbage);
        let extras = block_ram(depth, Extra::neutral(), Collision::Garbage);
        Self { pixels, sets, results, extras }
    }

    /// A pixel's place in its quad.
    pub fn place(&self, batch: &Batch, pixel: Value) -> Value {
        self.pixels.peek(batch.pixel(pixel)).0
    }

    /// Gathers lookups, each with its state's count of samplers. A batch closes when it is full, at
    /// another state, or when none `is_running` and no lookup waits. The flag says that one is open.
    pub fn fill(
        &self,
        lookups: Stream<(Wires<ExtendedLookup>, Value)>,
        is_running: Value,
    ) -> (Stream<Batch>, Value) {
        let (Wires::<ExtendedLookup> { lookup, q, ends_quad }, samplers) = lookups.payload;
        let (bank, pixels) = (Value::zero(up_to(BANKS - 1)), Value::zero(up_to(PIXELS)));
        let open = reg(Batch { bank, slot: zero::<Slot>(), pixels, samplers });
        let [is_whole, is_open] = [reg(BIT), reg(BIT)];
        let is_apart = lookups.valid.select(lookup.slot.ne(open.slot), !is_running);
        let closes = is_whole & (open.pixels.gt(PIXELS - QUAD_PIXELS) | is_apart);
        let batches = Stream::new(closes, open);
        check(!closes | batches.ready, "there is a place for each bank's batch");
        when(closes, || {
            open.bank.increment();
            (open.pixels, is_whole, is_open).set((lit(0), lit(false), lit(false)));
        })
        .otherwise(|| {
            lookups.receive(|_| {
                let ([s, t, r], ends_pixel) = (lookup.at, (lookup.sampler + 1).eq(samplers));
                self.sets.write(open.address(open.pixels, lookup.sampler), [s, t, r, q]);
                self.pixels.write(open.pixel(open.pixels), (lookup.pixel, lookup.covered));
                when(ends_pixel, || open.pixels.increment());
                (open.slot, open.samplers).set((lookup.slot, samplers));
                (is_whole, is_open).set((ends_pixel & ends_quad, lit(true)));
            });
        });
        (batches, is_open)
    }

    /// The colours of each fragment's samplers, and a pulse as each batch ends.
    pub fn drain(
        &self,
        batches: Stream<Finished>,
        stages: &Blocks<ShaderStage>,
    ) -> (Stream<Wires<ExtendedTexel>>, Value) {
        let pixels = batches.repeat(|(batch, _)| batch.pixels).map(|((batch, written), pixel)| {
            (batch, written, pixel, self.pixels.peek(batch.pixel(pixel.index)).1)
        });
        let turns =
            pixels.register().repeat(|(batch, .., covered)| covered.select(batch.samplers, 1));
        let colours = turns.pipeline(|((batch, written, pixel, covered), sampler), _| {
            let address = batch.address(pixel.index, sampler.index);
            let stored = (self.results.read(address), self.extras.read(address)).register();
            let is_written = sampler.index.fit(Index::FORMAT).pick(&written.flags());
            let (result, extra) = is_written.select(stored, (zero::<Texel>(), Extra::neutral()));
            let tints =
                stages.peek(stages.address(batch.slot, sampler.index.fit(Index::FORMAT))).tints;
            let colour = colour(tints, result, extra.scale);
            let texel =
                fit::<ExtendedTexel>(Wires::<ExtendedTexel> { colour, rejects: extra.rejects });
            (texel.register(), covered, pixel.last & sampler.last)
        });
        let colours = colours.skid();
        let ends = colours.fires() & colours.payload.2;
        (colours.filter(|it| it.1).map(|it| it.0), ends)
    }
}

/// A stage's colour.
#[named]
fn colour(tints: [Value; 4], result: Wires<Texel>, scale: Value) -> [Value; 4] {
    let alpha = result[3];
    from_fn(|at| {
        let scaled = || (result[at] * scale).register().round_to(Channel::FORMAT).register();
        let channel = if at == 3 { alpha } else { scaled() };
        tints[at].switch(|tint: Tint| match tint {
            Tint::Unsigned => channel,
            Tint::Signed => signed(channel, |size| concat([size.top(1), size])),
            Tint::Alpha => alpha,
            Tint::Zero => lit(0),
            Tint::One => lit(CHANNEL_ONE),
        })
    })
}

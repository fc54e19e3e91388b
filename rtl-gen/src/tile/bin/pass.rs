//! What is bound, and what the pass so far does to the target as a whole.

use isa::Config;
use isa::bin::{CHUNK_WORDS, Order, OrderKind, ScratchWord};
use isa::config::Feature;
use isa::format::MAX_SIDE;
use isa::memory::{BLOCK_BYTES, DepthStencil, WORD_BYTES};
use isa::state::{ClearState, Comparison, Operations, Rectangle, StencilAction};

use crate::builder::*;
use crate::tile::flow::{CHUNK_LOG2, block_of};
use crate::tile::record::{COLOUR, DEPTH, Lanes, Pass, depth_lanes, is_opaque, overlay};
use crate::tile::samples::{Samples, are_many};

/// The binner's registers that outlast a primitive.
pub struct Bindings {
    pub pass: Wires<Pass>,
    /// The target's samples, on a device that can have them.
    pub samples: Option<Wires<Samples>>,
    /// How many whole chunks scratch memory has.
    pub chunks: Value,
    /// Whether nothing has been binned.
    pub is_blank: Value,
    /// Whether nothing but the backdrop has.
    is_bare: Value,
    /// The pixels that the backdrop's clears fill.
    backdrop_area: Wires<Rectangle>,
}

#[named]
impl Bindings {
    pub fn new(config: &Config) -> Self {
        let pass = reg(zero::<Pass>());
        let reach = (config.memory_bytes() / WORD_BYTES).ilog2().min(ScratchWord::BITS);
        let chunks = reg(uint(reach - CHUNK_LOG2));
        let [is_blank, is_bare] = [(); 2].map(|()| reg(BIT).reset_to(true));
        let backdrop_area = reg(zero::<Rectangle>()).no_reset();
        let samples = config.has(Feature::Multisampling).then(|| reg(zero::<Samples>()));
        Self { pass, samples, chunks, is_blank, is_bare, backdrop_area }
    }

    /// Binds what an order names, with the `samples` that come beside it.
    pub fn obey(&self, order: Wires<Order>, samples: Option<Wires<Samples>>) {
        let Wires::<Order> { kind, target, scratch, .. } = order;
        when(kind.is(OrderKind::Target), || {
            self.pass.size.set([target.width, target.height].map(|side| side.min(MAX_SIDE)));
            self.pass.layers[COLOUR].address.set(block_of(target.colour));
            self.pass.layers[DEPTH].address.set(block_of(target.depth_stencil));
            self.samples.set(samples);
        })
        .or_when(kind.is(OrderKind::Scratch), || {
            self.pass.scratch.set(block_of(scratch.address));
            let whole = scratch.bytes >> (WORD_BYTES.ilog2() + CHUNK_LOG2);
            self.chunks.set(whole.saturate(self.chunks.format()));
        })
        .otherwise(|| self.pass.size.set([lit(0); 2]));
    }

    /// Forgets a pass that has been handed over.
    pub fn start_pass(&self) {
        [self.is_blank, self.is_bare, self.pass.starts_opaque].set([true, true, false].map(lit));
        for layer in self.pass.layers {
            [layer.cleared, layer.used].set(zero::<[Lanes; 2]>());
        }
    }

    /// The blocks of scratch memory: the first, and the one after the last.
    pub fn scratch_blocks(&self) -> [Value; 2] {
        let start = self.pass.scratch;
        [start, (start + self.chunks * (CHUNK_WORDS * WORD_BYTES / BLOCK_BYTES)).register()]
    }

    /// Whether a clear can become part of the backdrop, which has one area and whole bytes.
    /// Samples are resolved in whole colours, so it must clear those or none.
    pub fn admits_backdrop(&self, clear: Wires<ClearState>, area: Wires<Rectangle>) -> Value {
        let whole_bytes = clear.mask.stencil.eq(0) | clear.mask.stencil.eq(u8::MAX);
        let splits_colours = any(clear.mask.colour) & !all(clear.mask.colour);
        let resolves = self.samples.map_or(lit(true), |it| !(are_many(it) & splits_colours));
        whole_bytes & resolves & (self.is_blank | self.is_bare & self.backdrop_area.equals(area))
    }

    /// Notes that something is binned. `clear` and `area` count only if it `is_backdrop`.
    pub fn admit(
        &self,
        operations: Wires<Operations>,
        is_backdrop: Value,
        clear: Wires<ClearState>,
        area: Wires<Rectangle>,
    ) {
        let add = |lanes: Wires<Lanes>, more| lanes.set(lanes.zip_with(more, |a, b| a | b));
        when(self.is_bare, || self.pass.starts_opaque.set(is_opaque(operations)));
        self.is_blank.set(false);
        self.is_bare.set(is_backdrop);
        self.backdrop_area.set(area);
        for (layer, lanes) in self.pass.layers.iter().zip(used_lanes(operations)) {
            add(layer.used, lanes);
        }

        let Wires::<ClearState> { colour, stencil, depth, mask } = clear;
        let pixels =
            [colour.pack(), pack::<DepthStencil>(Wires::<DepthStencil> { stencil, depth })];
        let written = [mask.colour, depth_lanes(mask.depth, mask.stencil.bit(0))];
        when(is_backdrop, || {
            for ((layer, pixel), lanes) in self.pass.layers.iter().zip(pixels).zip(written) {
                layer.backdrop.set(overlay(&lanes, pixel, layer.backdrop));
                add(layer.cleared, lanes);
            }
        });
    }
}

/// The bytes of each layer that fragments under these operations may depend on or change.
fn used_lanes(operations: Wires<Operations>) -> [Wires<Lanes>; 2] {
    let Wires::<Operations> { stencil, depth_test, mask, .. } = operations;
    let compares = |test: Value| !test.is_any([Comparison::Never, Comparison::Always]);
    let actions = [stencil.on_fail, stencil.on_depth_fail, stencil.on_pass];
    let acts = any(actions.map(|action| !action.is(StencilAction::Keep))) & mask.stencil.ne(0);
    let depth = depth_lanes(compares(depth_test) | mask.depth, compares(stencil.test) | acts);
    [mask.colour.map(|_| any(mask.colour)), depth]
}

//! The stages from rasterization to the tile, for runs of blocks.
//!
//! A block is two quads side by side, of one primitive. The rasterizer queues those that survive
//! the early tests, and once a run of them waits under one shader, each later stage is a loop over
//! the run. So state is looked at once a run, however small the primitives are.

mod blend;
mod block;
mod combine;
mod coordinates;
mod coverage;
mod fog;
mod interpolate;
mod ramps;
mod rasterize;
mod shade;
mod sieve;
mod texture;
mod tile;

pub use shade::Compiled;

use super::bin::{Bins, Item};
use super::lanes::{Lanes, apart};
use super::surface::{Plot, Readable};
use block::{Queue, RUN, Run};
use isa::state::Varyings;
use ramps::Ramps;
use shade::Bench;
use tile::{COLOUR, DEPTH_STENCIL, Tile};

/// How many entries of a list lie between the one that is drawn and the one that is prefetched.
const AHEAD: usize = 2;

/// What one thread needs to draw tiles.
#[derive(Default)]
pub struct Painter {
    tile: Tile,
    queue: Queue,
    /// Those of the primitives in the queue. Each has a block there, so a run has no more.
    ramps: [Ramps; RUN],
    bench: Bench,
}

impl Painter {
    /// Draws a tile's lists, and gives how many fragments they had.
    pub fn paint<W: Lanes>(
        &mut self,
        mut plot: Plot,
        parts: &[Bins],
        shaders: &[Compiled],
        readable: &Readable,
    ) -> u64 {
        self.tile.start(&plot);
        let (this, drawn) = (&mut *self, &plot);
        let fragments = apart!(W, this.draw::<W>(drawn, parts, shaders, readable));
        self.tile.store::<W>(&mut plot);
        fragments
    }

    #[inline(always)]
    fn draw<W: Lanes>(
        &mut self,
        plot: &Plot,
        parts: &[Bins],
        shaders: &[Compiled],
        readable: &Readable,
    ) -> u64 {
        let (mut fragments, mut queued) = (0, (u32::MAX, Varyings::default()));
        for bins in parts {
            let list = bins.list(plot.tile);
            for at in 0..list.len() {
                if let Some(&entry) = list.get(at + AHEAD) {
                    bins.prefetch::<W>(entry);
                }
                let binned = match bins.item(list[at]) {
                    Item::Primitive(binned) => binned,
                    Item::Clear(state, area) => {
                        self.flush::<W>(shaders, queued, readable);
                        self.tile.clear::<W>(plot, state, area);
                        continue;
                    }
                };
                let primitive = &binned.primitive;
                if queued != (primitive.state, primitive.varyings) {
                    self.flush::<W>(shaders, queued, readable);
                    queued = (primitive.state, primitive.varyings);
                    let [colour, depth] = shaders[primitive.state as usize].accesses;
                    self.tile.prepare::<W>(plot, COLOUR, colour);
                    self.tile.prepare::<W>(plot, DEPTH_STENCIL, depth);
                }
                bins.prefetch_records::<W>(binned);
                let (shader, before) = (&shaders[primitive.state as usize], self.queue.count);
                fragments += rasterize::draw::<W>(
                    primitive,
                    &shader.timing,
                    &mut self.tile,
                    &mut self.queue,
                );
                if !shader.needs_fragments {
                    self.queue.count = 0;
                } else if self.queue.count > before {
                    let ramps = &mut self.ramps[usize::from(self.queue.primitives)];
                    ramps.set::<W>(binned, &bins.words, self.tile.area.start);
                    self.queue.primitives += 1;
                    if self.queue.count >= RUN {
                        self.flush::<W>(shaders, queued, readable);
                    }
                }
            }
        }
        self.flush::<W>(shaders, queued, readable);
        fragments
    }

    /// Shades what is queued, with the shader of an index.
    #[inline(never)]
    fn flush<W: Lanes>(
        &mut self,
        shaders: &[Compiled],
        (shader, varyings): (u32, Varyings),
        readable: &Readable,
    ) {
        let Self { tile, queue, ramps, bench } = self;
        let has_smooth = ramps[..queue.primitives.into()].iter().any(|it| it.is_smooth);
        for start in (0..queue.count).step_by(RUN) {
            let blocks = start..queue.count.min(start + RUN);
            let mut run = Run {
                blocks: &mut queue.blocks[blocks.clone()],
                depths: &mut queue.depths[blocks.clone()],
                coverages: &queue.coverages[blocks],
                ramps,
                varyings,
                has_smooth,
                corner: tile.area.start,
            };
            shaders[shader as usize].shade::<W>(&mut run, bench, readable, tile);
        }
        (queue.count, queue.primitives) = (0, 0);
    }
}

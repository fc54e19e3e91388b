//! The stages from rasterization to the tile, for runs of blocks.
//!
//! A block is two quads side by side, of one primitive. The rasterizer queues those that survive
//! the early tests. Of these, what a later primitive hides is dropped, and the others are shaded in
//! runs, each stage a loop over the run. So state is looked at once a run, however small the
//! primitives are.

mod backlog;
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
use crate::occlusion::Passed;
use backlog::Backlog;
use tile::{COLOUR, DEPTH_STENCIL, Tile};

/// How many entries of a list lie between the one that is drawn and the one that is prefetched.
const AHEAD: usize = 2;

/// What the tiles of a pass read.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub parts: &'a [Bins],
    pub shaders: &'a [Compiled],
    pub readable: &'a Readable<'a>,
}

/// What one thread needs to draw tiles.
#[derive(Default)]
pub struct Painter {
    tile: Tile,
    backlog: Backlog,
}

impl Painter {
    /// Draws a tile's lists, and gives how many fragments they had.
    pub fn paint<W: Lanes>(&mut self, mut plot: Plot, scene: Scene) -> u64 {
        self.tile.start(&plot);
        let (this, drawn) = (&mut *self, &plot);
        let fragments = apart!(W, this.draw::<W>(drawn, scene));
        self.backlog.shade::<W>(scene, &mut self.tile);
        self.tile.store::<W>(&mut plot);
        fragments
    }

    /// What the occlusion counts gain from the tiles that it has drawn.
    pub fn passed(&mut self) -> &mut Passed {
        &mut self.tile.passed
    }

    #[inline(always)]
    fn draw<W: Lanes>(&mut self, plot: &Plot, scene: Scene) -> u64 {
        let Self { tile, backlog } = self;
        let (mut fragments, mut last, mut is_patient) = (0, None, true);
        for (part, bins) in scene.parts.iter().enumerate() {
            let list = bins.list(plot.tile);
            for at in 0..list.len() {
                if let Some(&entry) = list.get(at + AHEAD) {
                    bins.prefetch::<W>(entry);
                }
                let binned = match bins.item(list[at]) {
                    Item::Primitive(binned) => binned,
                    Item::Clear(state, area) => {
                        backlog.shade::<W>(scene, tile);
                        tile.clear::<W>(plot, state, area);
                        continue;
                    }
                };
                let primitive = &binned.primitive;
                let shader = &scene.shaders[primitive.state as usize];
                if last != Some((primitive.state, primitive.smooth)) {
                    last = Some((primitive.state, primitive.smooth));
                    // Late tests must be made before another shader's early ones.
                    let may_wait = shader.timing.late.is_none()
                        && shader.late_count.is_none()
                        && !primitive.smooth;
                    if !(is_patient && may_wait) {
                        backlog.shade::<W>(scene, tile);
                    }
                    is_patient = may_wait;
                    tile.prepare::<W>(plot, COLOUR, shader.accesses[COLOUR]);
                    tile.prepare::<W>(plot, DEPTH_STENCIL, shader.accesses[DEPTH_STENCIL]);
                }
                let before = backlog.queue.count;
                fragments +=
                    rasterize::draw::<W>(primitive, &shader.timing, tile, &mut backlog.queue);
                if let Some(address) = shader.early_count {
                    let queued = &backlog.queue.blocks[before..backlog.queue.count];
                    tile.passed.add(address, block::fragments(queued));
                }
                if !shader.needs_fragments {
                    backlog.queue.count = before;
                } else if backlog.queue.count > before {
                    bins.prefetch_records::<W>(binned);
                    backlog.close(part, list[at], shader.is_opaque && is_patient);
                    if backlog.queue.is_full(is_patient) {
                        backlog.shade::<W>(scene, tile);
                    }
                }
            }
        }
        fragments
    }
}
